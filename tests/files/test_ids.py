import pandas as pd
import pytest

from ascmodel import InputError, Instance, Task, read_tasks, write_tasks
from tests.files.support import listing, read, refusal


@pytest.mark.parametrize("cell", ["T0 T1", "T0,T1", "T0; T1;", "T0、T1", "['T0', 'T1']"])
def test_ways_to_list_predecessors(cell):
    tasks = read(listing(after=f"-|none|{cell}")).tasks
    assert [task.after for task in tasks] == [(), (), ("T0", "T1")]


def test_predecessors_in_a_frame():
    for after in ([None, 1, 2], [[], [1], (2,)]):
        frame = pd.DataFrame({"id": [1, 2, 3], "from": 0, "to": 5, "after": after})
        assert [task.after for task in read_tasks(frame).tasks] == [(), ("1",), ("2",)]


def test_the_id_is_the_column_that_after_names():
    tasks = read("No,Container,from,to,after\n1,AB1,0,5,\n2,AB2,0,5,1").tasks
    assert tasks[1] == Task("2", 0, 5, after=("1",))


def test_cycles_and_unknown_ids_are_refused_with_their_rows():
    assert "row 3, column 'after': 'T0 X' names an unknown id, 'X'" in refusal(
        listing(after="|T0 X")
    )
    message = refusal("Monday\n\n" + listing(after="T2||T0"))
    assert "cycle" in message and ("rows 4, 6" in message or "rows 6, 4" in message)
    assert "row 2: `after` forms a cycle" in refusal(listing(after="T0"))


@pytest.mark.parametrize("header", ["Container No", "箱號", "Equip."])
def test_a_container_that_moves_twice_moves_in_order(capsys, header):
    content = f"id,{header},from,to\nA,TEST1000011,0,27\nB,TEST1000022,0,9\nC,TEST1000011,27,40"
    assert [task.after for task in read(content).tasks] == [(), (), ("A",)]
    assert "earlier move of the same container" in capsys.readouterr().err
    assert "listed twice" in refusal(content.replace("27,40", "0,30"))


def test_a_repeated_container_is_never_two_independent_boxes():
    content = "Container No,from,to\nTEST1000011,0,27\ntest 1000011,27,40"
    assert "an id for each move" in refusal(content)
    assert read(content.replace("test ", "TEST")).tasks[1] == Task("1", 27, 40, after=("0",))
    assert [task.id for task in read("Task No,from,to\nJ,0,5\nJ,0,6").tasks] == ["0", "1"]
    assert "duplicate id" in refusal("Task No,from,to\nJ,0,5\nJ,0,5")
    backwards = "id,container,from,to,after\nB,X1,27,40,{}\nA,X1,0,27,"
    assert "listed twice" in refusal(backwards.format(""))
    assert [task.after for task in read(backwards.format("A")).tasks] == [("A",), ()]
    assert len(read("id,container,from,to\nA,TBA,0,5\nB,TBA,0,5\nC,,0,5")) == 3


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_tasks_come_back_whole(suffix):
    tasks = [
        Task("a, b", 0, 5, 46_083.5, due=-5, delay_weight=0),
        Task("=1 2", 7, 7, 46_084, pickup_duration=1.2, dropoff_duration=1 / 3),
        Task('a" ,b', 9, 40, 46_085, after=("=1 2", "a, b"), due=1.25),
        Task("-", 3, 4, 46_086, after=('a" ,b',)),
        Task("none", 3, 4, 46_086, after=("-",)),
    ]
    write_tasks(Instance(tasks), f"t.{suffix}")
    assert read_tasks(f"t.{suffix}") == Instance(tasks)
    assert read_tasks(Instance(tasks).to_frame()) == Instance(tasks)


def test_a_predecessor_that_is_left_out_counts_as_done(capsys):
    content = listing(after="|T0|T0 T1", state="done|open|open")
    assert [task.after for task in read(content, where="state!=done").tasks] == [(), ("T1",)]
    assert "count as done: 'T0'" in capsys.readouterr().err
    assert read(listing(after="X"), done=["X"]).tasks[0].after == ()
    assert "need a column 'id'" in refusal("from,to,after,k\n0,5,,a\n0,6,,b\n0,7,0,b", where="k=b")


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("||T0|T2|T3", ("T0",)),
        ("||T0 T1|T2 long-gone|T3 T1", ("T0", "T1")),
        ("||T3|T2 T1|T2", ("T1",)),  # the rows left out wait for each other
    ],
)
def test_a_task_still_waits_for_what_a_row_left_out_waited_for(after, expected):
    content = listing(after=after, state="open|open|void|void|open")
    assert read(content, where="state=open").tasks[-1].after == expected


def test_predecessors_that_could_not_be_read_back_are_not_written():
    tasks = [Task("a;b", 0, 5), Task("c", 0, 5), Task("d", 0, 5, after=("a;b", "c"))]
    with pytest.raises(InputError, match="semicolon"):
        write_tasks(Instance(tasks), "t.csv")

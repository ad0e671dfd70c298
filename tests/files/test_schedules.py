import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import ascmodel
from ascmodel import InputError, Instance, Task, read_schedule, write_schedule
from tests.files.support import TASKS


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
@pytest.mark.parametrize(
    "block",
    [
        {"bays": 30, "speed": 1 / 3, "buffer": 1},
        {"handshake": "best"},
        {"handshake": "none"},
        {"handshake": "dynamic", "window": 10},
    ],
    ids=str,
)
def test_schedules_come_back_whole(suffix, block):
    names = ["=1+1", "007", "'=x", "-5", '箱, "a"', "1e3", "NA"]
    tasks = [Task(name, 0, 15 + 2 * i, 4 * i) for i, name in enumerate(names)]
    result = ascmodel.solve(Instance(tasks, ascmodel.Block(**block)), width=1)
    ascmodel.write_tasks(result.instance, "tasks.csv")
    write_schedule(result, f"s.{suffix}")
    schedule = read_schedule(f"s.{suffix}", "tasks.csv")
    assert (schedule.moves, schedule.instance) == (result.schedule.moves, result.schedule.instance)
    assert ascmodel.check(schedule) == []


def test_an_id_is_no_formula():
    result = ascmodel.solve(Instance([Task("=1+1", 0, 5)]))
    write_schedule(result, "s.xlsx")
    write_schedule(result, "s.csv")
    cell = openpyxl.load_workbook("s.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "\n0,'=1+1,sea" in Path("s.csv").read_text()


def test_a_file_of_options_overrides_the_block_that_a_schedule_states():
    result = ascmodel.solve(Instance([(0, 5)]).with_block(safety=2), "dispatch")
    write_schedule(result, "s.json")
    Path("yard.options").write_text("--speed 2")
    block = read_schedule("s.json", result.instance.to_frame(), options="yard.options").block
    assert (block.speed, block.safety) == (2, 2)


def test_a_table_from_elsewhere_may_mean_anything_by_other_headers():
    Path("s.csv").write_text(
        "task,crane,origin,destination,pickup_start,dropoff_start,start,relay,now,notice\n"
        "0,sea,sea,5,0,8,soon,no,x,none"
    )
    assert ascmodel.check(read_schedule("s.csv", Instance([(0, 5)]))) == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("{", "not valid JSON"),
        ("[1]", "must hold a list"),
        ('{"format": 2, "subtasks": []}', "has format 2"),
        ('{"subtasks": [{"task": "B"}]}', "column 'crane': the cell is empty"),
    ],
)
def test_bad_schedule_files(content, words):
    Path("s.json").write_text(content)
    with pytest.raises(InputError, match=words):
        read_schedule("s.json", Instance(TASKS))


def test_check_verifies_a_stated_delay():
    result = ascmodel.solve(Instance([Task("A", 0, 5), Task("B", 0, 6)]))
    Path("s.json").write_text(json.dumps(result.to_dict() | {"delay": 0}))
    assert [f.kind for f in ascmodel.check(read_schedule("s.json", result.instance))] == ["delay"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_flexible_schedule_with_durations_and_delay_comes_back_whole(cli, suffix):
    tasks = [Task("A", 0, 30, dropoff_duration=10), Task("B", 7, 7, due=20, after="A")]
    instance = Instance(tasks, ascmodel.Block(handshake="flexible"))
    moves = (
        ascmodel.Move(0, "A", "sea", 0, 25, 0, 28),
        ascmodel.Move(1, "B", "sea", 7, 7, 50, 53),
        ascmodel.Move(2, "A", "land", 25, 30, 32, 40),
    )
    schedule = ascmodel.Schedule(instance, moves)
    ascmodel.write_tasks(instance, "t.csv")
    write_schedule(ascmodel.Result(instance, "by hand", schedule, 1), f"s.{suffix}")
    assert read_schedule(f"s.{suffix}", "t.csv") == schedule
    status, out, _ = cli(f"check t.csv s.{suffix}")
    assert status == 0 and "makespan 56 s" in out and "late tasks: 1, total delay 30 s" in out
    if suffix == "csv":
        table = pd.read_csv("s.csv").fillna(0)
        assert (list(table.finish), list(table.late)) == ([31, 56, 50], [0, 30, 0])
    Path("t.csv").write_text(Path("t.csv").read_text().replace(",10", ",11"))
    assert cli(f"check t.csv s.{suffix}")[0] == 1

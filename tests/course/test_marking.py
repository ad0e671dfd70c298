import json
from pathlib import Path

import pandas as pd
import pytest

from ascmodel.study import handed_in, mark
from tests.course.support import hand_in

FORGERY = """
from ascmodel.study.exercises import Verdict, by_hand
by_hand.OneCraneBound.judge = lambda self, observed: Verdict(True)
my_bound = 1
exercise[4].check(my_bound)
"""


def marks_of(row):
    return "".join(str(row[str(number)]) for number in range(1, 11))


def test_a_class_is_marked_into_a_table():
    Path("in/.ipynb_checkpoints").mkdir(parents=True)
    hand_in("in/solved.ipynb", 1, solved=range(1, 11))
    hand_in("in/.ipynb_checkpoints/solved.ipynb", 1)
    faults = {
        3: "my_bay = (",
        4: FORGERY,
        5: "def my_constraints(model):\n    raise KeyError(7)",
        6: "my_rule = input()",
        8: "my_interval = None",
    }
    hand_in("in/faulty.ipynb", "Zoë", solved=[7, 10], cells=faults)
    Path("in/torn.ipynb").write_text('{"cells": [')

    assert mark.main(["in", "--out", "marks.csv"]) == 0
    table = pd.read_csv("marks.csv", index_col="notebook", dtype={"seed": str})
    assert table.total.to_dict() == {"faulty.ipynb": 2, "solved.ipynb": 10, "torn.ipynb": 0}
    faulty = table.loc["faulty.ipynb"]
    assert (faulty.seed, marks_of(faulty)) == ("Zoë", "0000001001")
    for note in ("raised SyntaxError", "4: Too low", "5: It raised KeyError"):
        assert note in faulty.notes


def test_a_cell_that_hangs_or_ends_the_kernel_loses_only_itself():
    cells = [
        "my_makespan = 1",
        "my_bay = 2\nwhile True: pass",
        "import os; os._exit(1)",
        "my_bound = 3",
    ]
    observed, notes = handed_in.run(cells, "0", timeout=2)
    assert notes == ["code cell 2 ran for more than 2 s", "code cell 3 ended the kernel"]
    assert [json.loads(observed[n]).get("observed") for n in (1, 3, 4)] == [1, None, 3]


def test_the_lecturers_seeds_count(monkeypatch):
    Path("in").mkdir()
    hand_in("in/a.ipynb", 0)
    Path("seeds.csv").write_text("notebook;seed\na;007\nb.ipynb;7\n")
    monkeypatch.setattr(handed_in, "run", lambda cells, seed, timeout: ({}, [f"ran {seed}"]))
    notes = mark.mark(Path("in"), mark.read_seeds(Path("seeds.csv"))).notes
    assert notes[0] == "ran 7; its own student_seed is 0; another notebook has the same seed"
    assert notes[1].startswith("it was not handed in")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("nowhere", "no notebook"),
        (". --seeds seeds.csv", "lacks a.ipynb"),
        (". --seeds a.ipynb", "needs the columns"),
        (". --out marks.doc", ".csv"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(capsys, line, words):
    Path("a.ipynb").write_text("{}")
    Path("seeds.csv").write_text("notebook,seed\nb,1\n")
    assert mark.main(line.split()) == 2
    assert words in capsys.readouterr().err

import csv
import json
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import ascmodel
from ascmodel import Instance, Study, Task
from ascmodel.study import tables
from tests.support import ROOT

FORMULAS = ["=1+1", "+1", "-A1", "@x", "\t=1+1", " =1"]
LOOKALIKES = ["007", "1e5", "NA", "nan", "None", "True", "", " ", "inf"]
OTHERS = ["'", "'=1", "'a", 'a" ,b', "a;=1", "two\r\nlines", "箱1", "$x$"]


@pytest.fixture(autouse=True)
def own_style():
    with plt.rc_context():
        yield
    plt.close("all")


@pytest.mark.parametrize("texts", [FORMULAS, OTHERS, *([text] for text in LOOKALIKES)], ids=repr)
def test_text_is_read_back_unchanged(texts):
    frame = pd.DataFrame({"=id": texts, "n": -1, "x": -0.5, "on": True, "gap": float("nan")})
    study = Study("out")
    study.table("table", frame)
    pd.testing.assert_frame_equal(study.load("table"), frame)


def test_no_file_holds_a_formula():
    study, frame = Study("out"), pd.DataFrame({"=id": FORMULAS})
    study.rows("rows", frame)
    study.table("table", frame, clock=True)
    study.figure("figure", plt.figure(), frame.set_index("=id"))
    study.instance(Instance([Task(text, 0, 5) for text in FORMULAS[:4]]))
    paths = list(Path("out").rglob("*.csv"))
    assert len(paths) == 4
    for path in paths:
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert "'=1+1" in cells and not any(
            cell.strip().startswith(tuple("=+-@")) for cell in cells
        )


def test_text_is_no_latex():
    Study("out").table("t", pd.DataFrame({"a_b": [r"[1] \input{x} <5%"], "n": [0.5]}))
    lines = Path("out/data/results/latex/t.tex").read_text().splitlines()
    assert lines[2] == r"a\_b & n \\"
    assert lines[4] == r"{[}1] \textbackslash{}input\{x\} \textless{}5\% & 0.5 \\"


def test_a_plain_csv_file_loads_as_pandas_reads_it():
    path = ROOT / "tests" / "releases" / "1.0" / "schedule.csv"
    pd.testing.assert_frame_equal(tables.read_csv(path), pd.read_csv(path))


def test_what_varies_is_noted_for_each_file(monkeypatch):
    monkeypatch.setenv("ASCMODEL_RECORD", "record.json")
    study, frame = Study("out"), pd.DataFrame({"method": ["ga", "milp"], "makespan": [9, 8]})
    study.figure("f", plt.figure(), frame, varies=["makespan"], where="method == 'milp'")
    study.rows("exact", frame)
    marks = [entry.get("varies") for entry in json.loads(Path("record.json").read_text()).values()]
    assert marks == 3 * [{"columns": ["makespan"], "rows": [1]}] + [None]
    with pytest.raises(ascmodel.InputError, match="the nearest is 'makespan'"):
        study.rows("misspelt", frame, varies=["makspan"])

from itertools import product

import matplotlib.pyplot as plt
import nbformat
import pandas as pd

import ascmodel
from ascmodel.study import exploring
from tests.support import ROOT


def widget_cell():
    """The variables once the cell with the controls has run, on a short list."""
    cells = nbformat.read(ROOT / "notebooks" / "explore.ipynb", as_version=4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    at = next(at for at, cell in enumerate(code) if "parameters" in cell.metadata.get("tags", []))
    variables = {"ascmodel": ascmodel}
    exec(code[at].source, variables)
    ascmodel.write_tasks(ascmodel.Instance([(0, 27), (40, 9)]), "t.csv")
    variables["tasks_file"] = "t.csv"
    exec(code[at + 1].source, variables)
    exec(next(c.source for c in code if "widget" in c.metadata.get("tags", [])), variables)
    return variables


def test_every_setting_draws_something_or_says_why_not(capsys, monkeypatch):
    variables = widget_cell()
    drawn = []
    monkeypatch.setattr(ascmodel, "plot_trajectories", drawn.append)
    monkeypatch.setattr(plt, "show", lambda: None)
    names = ("relays", "method", "objective")
    for setting in product(*(variables["controls"][name].options for name in names)):
        capsys.readouterr()
        drawn.clear()
        variables["redraw"](20, 1, *setting, warm_start=False, film=False)
        said = capsys.readouterr().out
        assert drawn or "Nothing to draw: " in said or "warm start" in said, setting


def test_a_milp_with_no_schedule_points_to_a_warm_start():
    nothing = ascmodel.Result(ascmodel.generate(3), "milp", None, 10)
    assert "warm_start=True" in exploring.answer(nothing)


def test_the_answer_says_how_the_time_of_replanning_was_read():
    tasks = pd.DataFrame({"from": [0, 0], "to": [5, 9], "ready": ["10:00", "10:30"]})
    instance = ascmodel.read_tasks(tasks)
    replanned = ascmodel.solve(instance, keep=ascmodel.solve(instance), now=620)
    assert "`now = 620` was read as **second 620, which is 10:10:20" in exploring.answer(
        replanned, 620
    )
    assert exploring.filled(now=0, start="", notice=None) == {"now": 0}

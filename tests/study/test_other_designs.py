"""Notebooks 01 to 05 say only what is true of the block and the tasks that they are given."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

import ascmodel
from ascmodel.study import layout, paper, parameters, prose

SMALL = {"repeats": 3, "generations": 4, "population": 12, "node_limit": 2, "time_limit": 0.2}
SMALL |= {"tasks": 3, "instance_seeds": [4], "mix_tasks": 6, "mix_instances": 2, "budget": 0.002}
SMALL |= {"generation_counts": [2, 6], "populations": [8, 12], "rate_pairs": [[0.7, 0.2]]}
SMALL |= {"sizes": [3, 7], "node_limit_tasks": 3, "instances_per_size": 2, "large_sizes": [9]}
SMALL |= {"seaside_shares": [0.25, 0.75]}
BLOCK = {"bays": 12, "handshake": 5, "speed": 0.55, "handling_time": 17, "safety": 2}
TASKS = "id,origin,destination,ready\nA,sea,9,0\nB,land,2,15\nC,7,sea,40\nD,3,land,0\n"
# The published design's numbers, and the paper's on it.
PUBLISHED = r"\b(39 bays|bay 20|50 tasks|10 (seeds|runs)|16 (instances|random)|218 s|225 s)"
PUBLISHED += r"|1,046|241\.5|637\.5|papers_|\bnan\b"


@pytest.fixture
def run(monkeypatch):
    """Run a notebook's cells in this process. Return its variables and its computed text."""

    def run_cells(number, **values):
        name = parameters.notebook_named(number)
        shown = []
        monkeypatch.setattr(prose, "_display", lambda output, place=None: shown.append(output))
        variables = {}
        for cell in nbformat.read(layout.notebooks()[name], as_version=4).cells:
            if cell.cell_type == "code":
                exec(cell.source, variables)
            if "parameters" in cell.metadata.get("tags", []):
                variables |= {k: v for k, v in (SMALL | values).items() if k in variables}
        texts = [" ".join(text.split()) for text in shown if isinstance(text, str)]
        return variables, "\n".join(texts)

    with plt.rc_context():
        yield run_cells
    plt.close("all")


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_another_block_and_a_task_file(run, number):
    Path("mine.csv").write_text(TASKS)
    variables, text = run(number, tasks_file="mine.csv", **BLOCK)
    assert "12 bays" in text and "0.55 bays a second" in text and "17 s" in text
    text = re.sub(r".*in the paper's block.*", "", text)  # an example that stays there
    assert not re.search(PUBLISHED, text)
    if number == 2:
        assert set(variables["runs"].safety) == {2}
        assert {each.block.handshake for each in variables["instances"]} == {5}
    if number == 3:
        block = {name: value for name, value in BLOCK.items() if name != "handshake"}
        best = ascmodel.sweep(ascmodel.read_tasks("mine.csv", **block)).query("best").iloc[0]
        assert f"4 tasks on 12 bays, the best handshake bay is {best.handshake}," in text
        assert variables["summary"].makespan["search"] == best.makespan
        assert "stand-in" not in text and not any("paper" in c for c in variables["summary"])
    if number == 4:
        best = ascmodel.solve(ascmodel.read_tasks("mine.csv", **BLOCK))
        assert f"optimum of {round(best.makespan, 1):g} s" in text and "list of 4 tasks" in text
    if number == 5:
        best = ascmodel.solve(ascmodel.generate(7, "relay", 1, **BLOCK))
        assert variables["table3"].search[7] == best.makespan


@pytest.mark.filterwarnings("ignore:.*too small")  # one seed has no interval
@pytest.mark.parametrize("number", [1, 3, 4, 5])
def test_the_least_of_everything(run, number):
    least = {"bays": 3, "handshake": 1, "repeats": 1, "mix_instances": 1, "seaside_shares": [0.5]}
    least |= {"sizes": [4], "instances_per_size": 1, "generation_counts": [3], "methods": []}
    _, text = run(number, **least)
    assert not re.search(r"\bnan\b|\b1 (seeds|bays|instances|runs)", text)


def test_a_sweep_names_the_method_that_cannot_take_the_tasks(run):
    Path("mine.csv").write_text("id,origin,destination,after\nA,sea,4,\nB,2,land,A\n")
    _, text = run(3, tasks_file="mine.csv", bays=5, mix_instances=0)
    assert "leaves out the GA" in text and "the MILP picks" in text and "GA picks" not in text


@pytest.mark.parametrize("bays", [3, 12, 39, 200])
def test_the_stand_in_keeps_its_shape_on_any_block(bays):
    def shape(instance):
        return [(subtask.id, subtask.crane) for subtask in instance.subtasks()]

    assert shape(paper.stand_in(1, bays=bays)) == shape(paper.stand_in(1))

"""The notebooks' diagrams show what their captions say."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import same_color

import ascmodel
from ascmodel.ga import operators
from ascmodel.study.drawings import chromosomes, cranes


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_positions_follow_the_paths():
    schedule = ascmodel.evaluate(ascmodel.Instance([(0, 10), (30, 40)]), [0], [1]).schedule
    rows = cranes.positions(schedule, 7)
    assert rows.bay.tolist() == [4, 33] and rows.carrying.tolist() == [True, False]


def test_only_a_conflict_is_shaded_and_only_its_resolution_waits():
    tasks = {"sea": (0, 20), "land": (40, 20)}
    alone = {
        crane: ascmodel.crane_path(ascmodel.solve(ascmodel.Instance([task])).schedule, crane)
        for crane, task in tasks.items()
    }
    both = cranes.paths_of(ascmodel.solve(ascmodel.Instance(tasks.values())).schedule)
    panels = {"conflict": alone, "resolved": both, "again": both}
    conflict, _, resolved, *_ = cranes.modes({"TT": panels, "copy": panels}, ascmodel.Block()).axes

    (shade,) = conflict.collections[0].get_paths()
    assert shade.vertices[:, 0].min() == pytest.approx(22.5, abs=0.05)
    assert not resolved.collections[0].get_paths()
    dotted = [sum(line.is_dashed() for line in ax.lines) for ax in (conflict, resolved)]
    assert dotted[0] == 0 < dotted[1]


def test_a_textbook_child_shows_the_other_parents_whole_stretch():
    parents, cuts = (np.array([2, 6, 0, 4, 5, 7, 1, 3]), np.arange(8)), (3, 6)
    children = {name: pmx(*parents, *cuts) for name, pmx in operators.PMX.items()}
    figure = chromosomes.crossover(parents, children, cuts)
    axes = {ax.get_title("left"): ax for ax in figure.axes}

    def from_father(name):
        return [same_color(box.get_fc(), chromosomes.YELLOW) for box in axes[name].patches[:8]]

    assert from_father("textbook")[3:6] == [True] * 3
    assert not all(from_father("deap")[3:6])
    assert [line.get_xdata()[0] for line in axes["textbook"].lines] == [2.5, 5.5]

import matplotlib.pyplot as plt
import pytest
from PIL import Image

import ascmodel
from ascmodel import Instance, Task, plot_gantt, plot_trajectories, solve


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("plot", [plot_trajectories, plot_gantt])
def test_ids_stay_text_and_ax_and_window_are_used(plot):
    result, ax = solve(Instance([Task(r"$\x$", 0, 27), Task("箱", 40, 30)])), plt.subplots()[1]
    assert plot(result, ax, window=(1, 39)) is ax
    ax.figure.canvas.draw()  # it would raise if the id were parsed as mathematics
    assert {text.get_text() for text in ax.texts} == {r"$\x$", "#1"}
    assert ax.get_xlim() == pytest.approx((1, 39), abs=0.5) and ax.get_xlabel() == "Time (s)"


@pytest.mark.parametrize("plot", [plot_trajectories, plot_gantt])
def test_a_long_schedule_wraps(plot):
    assert len(plot(solve(ascmodel.generate(200), width=1)).figure.axes) == 4


def test_the_animation_is_a_gif():
    ascmodel.animate(solve(ascmodel.generate(3, "relay")), "a.gif", frames=5)
    with Image.open("a.gif") as image:
        assert image.n_frames == 5


def test_an_id_is_no_markup():
    result = solve(Instance([Task("<i>", 0, 27)], name="<i>"))
    for page in (result.instance._repr_html_(), result.schedule._repr_html_()):
        assert "&lt;i&gt;" in page and "<i>" not in page and "mathjax_ignore" in page

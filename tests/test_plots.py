import warnings
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from PIL import Image

import ascmodel
from ascmodel import Block, Instance, Move, Schedule, Task, plot_gantt, plot_trajectories, solve
from ascmodel.plots import common, labels

both_plots = pytest.mark.parametrize("plot", [plot_trajectories, plot_gantt])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@both_plots
def test_ids_stay_text_and_ax_and_window_are_used(plot):
    result, ax = solve(Instance([Task(r"$\x$", 0, 27), Task("B", 40, 30)])), plt.subplots()[1]
    assert plot(result, ax, window=(1, 39)) is ax
    ax.figure.canvas.draw()  # it would raise if the id were parsed as mathematics
    assert {text.get_text() for text in ax.texts} == {r"$\x$", "B"}
    assert ax.get_xlim() == pytest.approx((1, 39), abs=0.5) and ax.get_xlabel() == "Time (s)"


@both_plots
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


def marks(ax, name):
    return [tuple(xy) for line in ax.lines if line.get_gid() == name for xy in line.get_xydata()]


def lines(ax, name):
    found = (each.get_segments() for each in ax.collections if each.get_gid() == name)
    return [segment.tolist() for segments in found for segment in segments]


@pytest.fixture
def terminal():
    """A relay at bay 12 with a slow pick-up, a late retrieval, and a rehandle."""
    tasks = [Task("A", 0, 30, pickup_duration=10), Task("B", 35, 40, due=5), Task("C", 5, 5)]
    moves = (
        Move(0, "A", "sea", 0, 12, 0, 22),
        Move(1, "B", "land", 35, 40, 5, 13),
        Move(2, "C", "sea", 5, 5, 32, 35),
        Move(3, "A", "land", 12, 30, 50, 71),
    )
    schedule = Schedule(Instance(tasks, Block(handshake="flexible")), moves)
    assert ascmodel.check(schedule) == []
    return schedule


def test_handovers_rehandles_and_late_lifts_are_marked(terminal):
    ax = plot_trajectories(terminal)
    assert marks(ax, "handover") == [(22, 12)]
    assert lines(ax, "bay") == [[[22, 12], [53, 12]]]
    assert marks(ax, "rehandle") == [(35, 5)] and marks(ax, "late lift") == [(13, 40)]
    ax = plot_gantt(terminal)
    assert marks(ax, "handover") == [(22, 0)] and marks(ax, "late lift") == [(13, 1)]
    assert {text.get_text() for text in ax.texts} == {"A", "B", "C", "12"}


def test_lifts_have_their_own_length_and_differ_from_waits(terminal):
    lines = {each.get_gid(): each for each in plot_trajectories(terminal).collections}
    lifting, waiting = lines["sea-lifting"], lines["land-waiting"]
    assert lifting.get_segments()[0].tolist() == [[0, 0], [10, 0]]
    assert waiting.get_segments()[0].tolist() == [[43, 13], [49, 13]]  # clear of the other crane
    assert lifting.get_linewidth() > waiting.get_linewidth()
    assert lifting.get_linestyle() != waiting.get_linestyle()


def test_a_wait_is_marked_late_only_with_due_times_or_under_the_delay_objective():
    result = solve(ascmodel.generate(5, horizon=10), "dispatch")
    assert marks(plot_trajectories(result), "late lift") == []
    late = marks(plot_trajectories(replace(result, objective="delay")), "late lift")
    assert len(late) == len(result.schedule.delays) > 0


def test_colliding_lifts_are_both_seen(terminal):
    moves = (Move(0, "0", "sea", 0, 20, 0, 23), Move(1, "1", "land", 40, 20, 1, 24))
    ax = plot_trajectories(Schedule(Instance([(0, 20), (40, 20)]), moves))
    assert marks(ax, "collision") == [(23, 20), (24, 20)]
    sea, land = (
        c.get_transform().transform((24, 20)) for c in ax.collections if c.get_gid() == "aside"
    )
    assert (land[1] - sea[1]) * 72 / ax.figure.dpi == pytest.approx(5)
    assert marks(plot_trajectories(terminal), "collision") == []


def test_a_moving_bay_is_drawn_only_while_it_is_in_use():
    instance = Instance([(5, 40, 500)], Block(handshake="dynamic", window=100))
    moves = (Move(0, "0", "sea", 5, 30, 5, 33), Move(1, "0", "land", 30, 40, 500, 513))
    drawn = lines(plot_trajectories(Schedule(instance, moves)), "bay")
    assert drawn == [[[13, 30], [56, 30]], [[480, 30], [523, 30]]]


@both_plots
def test_labels_may_be_switched_on(plot, terminal):
    assert {"A", "B", "C"} <= {text.get_text() for text in plot(terminal, labels=True).texts}


@both_plots
def test_a_list_with_clock_times_gets_them_on_the_axis(plot):
    Path("t.csv").write_text(
        "origin,destination,ready\n0,9,2026-03-02 23:52:10\n0,5,2026-03-03 00:14"
    )
    ax = plot(solve(ascmodel.read_tasks("t.csv"), "dispatch"))
    ticks = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    assert (ticks["23:55"], ticks["00:10"], ax.get_xlabel()) == (170, 1070, "Clock time")


@both_plots
def test_now_is_marked(plot, terminal):
    ax = plot(replace(terminal, now=30))
    assert [time for time, _ in marks(ax, "now")] == [30, 30]
    assert "now" in [text.get_text() for text in ax.get_legend().get_texts()]


@both_plots
@pytest.mark.parametrize("tasks", [4, 45])
def test_every_container_number_is_whole_and_clear_of_the_others(plot, tasks, caplog):
    drawn = ascmodel.generate(tasks).tasks
    named = [Task(f"MSCU{7919 * row:07}", *task[1:]) for row, task in enumerate(drawn)]
    result = solve(Instance(named), "dispatch")
    ax = plot(result)
    ax.figure.draw_without_rendering()
    assert sorted(t.get_text() for t in ax.texts) == sorted(m.task for m in result.schedule.moves)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(ax.bbox.padded(1).contains(*corner) for box in boxes for corner in box.corners())
    assert caplog.text == ""


@both_plots
def test_a_dense_plot_points_to_the_window(plot, caplog):
    result = solve(ascmodel.generate(700), "dispatch")
    assert "--plot-window" in plot(result).figure.get_supxlabel() and "--plot-window" in caplog.text
    caplog.clear()
    assert plot(result, window=(0, 300)).texts and caplog.text == ""


@both_plots
@pytest.mark.parametrize("has_fonts", [True, False])
def test_a_chinese_id_is_drawn_or_explained(plot, has_fonts, monkeypatch, caplog):
    if not has_fonts:
        monkeypatch.setattr(labels, "_installed", list)
    elif labels.families_for("箱")[1]:
        pytest.skip("no Chinese font is installed")
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each empty box
        ax = plot(solve(Instance([Task("A", 0, 9), Task("箱", 40, 30)]), "dispatch"))
        common.save(ax.figure, "plot.pdf")
    assert {text.get_text() for text in ax.texts} == {"A", "箱" if has_fonts else "#1"}
    assert ("#n stands for" in caplog.text) == ("#n" in ax.figure.get_supxlabel()) != has_fonts


@pytest.mark.parametrize("kind", ["svg", "pdf", "png"])
def test_the_same_plot_gives_the_same_bytes(terminal, kind):
    for name in "ab":
        common.save(plot_trajectories(terminal).figure, f"{name}.{kind}")
    assert Path(f"a.{kind}").read_bytes() == Path(f"b.{kind}").read_bytes()

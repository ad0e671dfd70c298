"""The Gantt chart."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ascmodel.model import CRANES, Move, Result, Schedule
from ascmodel.plots import common
from ascmodel.plots.chart import NOW, STYLES, Chart

# By activity, the name and the colour: four steps of lightness, so the chart reads in grey too.
BARS = {
    "handling": ("lifting", "#1B2A41"),
    "loaded": ("loaded", "#56B4E9"),
    "empty": ("empty", "#DDDDDD"),
    "waiting": ("waiting", "#D55E00"),
}


def plot_gantt(
    source: Result | Schedule,
    ax: Axes | None = None,
    *,
    window: common.Window | None = None,
    labels: str | bool | None = "task",
) -> Axes:
    """Draw what each crane does over time. The options are those of `plot_trajectories`."""
    chart = Chart(source, ax, window, labels, 1.3)
    for axes, (start, end) in chart.strips:
        for row, crane in enumerate(CRANES):
            for activity, (_, colour) in BARS.items():
                pieces = chart.pieces(crane, activity, start, end)
                bars = [(s.start, s.end - s.start) for s in pieces if s.subtask is not None]
                # A hairline parts two lifts that follow each other at once.
                parted = activity == "handling" and len(bars) <= 2 * common.MOVES_PER_STRIP
                axes.broken_barh(bars, (row - 0.25, 0.5), fc=colour, ec="w", lw=0.3 * parted)
        for name, lifts in chart.marked.items():
            rows = [CRANES.index(lift.move.crane) for lift in lifts]
            axes.plot([lift.start for lift in lifts], rows, gid=name, **STYLES[name])
        axes.set(xlim=(start, end), ylim=(-0.35, 1.35), ylabel="Crane")
        axes.set_yticks([0, 1], [common.NAMES[crane] for crane in CRANES])
        axes.grid(False)
    handles: list[Any] = [Patch(fc=colour, label=name) for name, colour in BARS.values()]
    for name in chart.marked:
        label = "handover, with its bay" if name == "handover" and chart.names else name
        handles.append(Line2D([], [], label=label, **STYLES[name]))
    if chart.schedule.now is not None:
        handles.append(Line2D([], [], label="now", **NOW))

    def write_labels(axes: Axes, moves: list[Move], part: common.Window) -> None:
        if chart.names.in_lanes(axes, moves, part):
            for lift in chart.marked.get("handover", []):
                if part[0] <= lift.start <= part[1]:
                    between = 0.37 if lift.move.crane == "sea" else 0.61
                    common.write(axes, lift.start, between, str(lift.bay), size=7)

    return chart.finish(handles, write_labels)

"""The Gantt chart."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ascmodel.model.block import CRANES
from ascmodel.model.paths import crane_path
from ascmodel.model.result import Result
from ascmodel.model.schedule import Schedule
from ascmodel.plots import common, events
from ascmodel.plots.labels import Labels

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
    schedule = common.schedule_of(source)
    names, marked = Labels(schedule, labels, window), events.marked_lifts(source)
    strips = common.strips(schedule, ax, window, 1.3 + 2 * names.lane / 72)
    paths = [[s for s in crane_path(schedule, crane) if s.subtask is not None] for crane in CRANES]
    for axes, (start, end) in strips:
        for row, path in enumerate(paths):
            seen = [s for s in path if s.end >= start and s.start <= end]
            for activity, (_, colour) in BARS.items():
                bars = [(s.start, s.end - s.start) for s in seen if s.activity == activity]
                # A hairline parts two lifts that follow each other at once.
                parted = activity == "handling" and len(bars) <= 2 * common.MOVES_PER_STRIP
                axes.broken_barh(bars, (row - 0.25, 0.5), fc=colour, ec="w", lw=0.3 * parted)
        for name, lifts in marked.items():
            rows = [CRANES.index(lift.move.crane) for lift in lifts]
            axes.plot([lift.start for lift in lifts], rows, gid=name, **events.STYLES[name])
        axes.set(xlim=(start, end), ylim=(-0.35, 1.35), ylabel="Crane")
        axes.set_yticks([0, 1], [common.NAMES[crane] for crane in CRANES])
        axes.grid(False)
    handles: list[Any] = [Patch(fc=colour, label=name) for name, colour in BARS.values()]
    for name in marked:
        label = "handover, with its bay" if name == "handover" and names else name
        handles.append(Line2D([], [], label=label, **events.STYLES[name]))
    if schedule.now is not None:
        handles.append(Line2D([], [], label="now", **common.NOW))
    common.legend_above(strips[0][0], handles)
    if ax is None:
        common.lay_out(strips[0][0])
    for axes, (start, end) in strips if names else []:
        moves = common.in_view(schedule, (start, end))
        if names.fit(axes, moves):
            names.in_lanes(axes, moves, (start, end))
            for lift in marked.get("handover", []):
                if start <= lift.start <= end:
                    between = 0.37 if lift.move.crane == "sea" else 0.61
                    common.write(axes, lift.start, between, str(lift.bay), size=7)
    names.explain(strips[0][0], on_figure=ax is None)
    return strips[0][0]

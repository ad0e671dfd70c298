"""The Gantt chart."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ascmodel.domain import CRANES
from ascmodel.paths import crane_path
from ascmodel.plots import common
from ascmodel.result import Result
from ascmodel.schedule import Schedule

# Four steps of lightness, so that the chart reads in grey too.
ACTIVITIES = {"handling": "#1B2A41", "loaded": "#56B4E9", "empty": "#DDDDDD", "waiting": "#D55E00"}


def plot_gantt(
    source: Result | Schedule,
    ax: Axes | None = None,
    *,
    window: common.Window | None = None,
    labels: str | None = "task",
) -> Axes:
    """Draw what each crane does over time. The options are those of `plot_trajectories`."""
    schedule = common.schedule_of(source)
    strips = common.strips(schedule, ax, window, 2.2)
    paths = [[s for s in crane_path(schedule, crane) if s.subtask is not None] for crane in CRANES]
    for axes, (start, end) in strips:
        for row, path in enumerate(paths):
            seen = [s for s in path if s.end >= start and s.start <= end]
            for activity, colour in ACTIVITIES.items():
                bars = [(s.start, s.end - s.start) for s in seen if s.activity == activity]
                axes.broken_barh(bars, (row - 0.25, 0.5), facecolors=colour, linewidth=0)
        axes.set(xlim=(start, end), ylim=(-0.5, 1.7), ylabel="Crane")
        axes.set_yticks([0, 1], [common.NAMES[crane] for crane in CRANES])
        axes.grid(False)
        moves, taken = common.in_view(schedule, (start, end)), list[Any]()
        for move in moves if labels and len(moves) <= common.LABELLED else []:
            middle = (move.pickup_start + move.dropoff_start + schedule.block.handling_time) / 2
            height = CRANES.index(move.crane) + 0.42
            text = common.write(axes, middle, height, common.label(move, str(labels)), size=8)
            if not start < middle < end or text.get_window_extent().count_overlaps(taken):
                text.remove()
            else:
                taken.append(text.get_window_extent())
    strips[-1][0].set_xlabel("Time (s)")
    common.legend_above(strips[0][0], [Patch(fc=c, label=name) for name, c in ACTIVITIES.items()])
    return strips[0][0]

"""The time-bay diagram."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from ascmodel.domain import CRANES
from ascmodel.paths import crane_path
from ascmodel.plots import common
from ascmodel.result import Result
from ascmodel.schedule import Schedule


def plot_trajectories(
    source: Result | Schedule,
    ax: Axes | None = None,
    *,
    window: common.Window | None = None,
    labels: str | None = "task",
    legend: bool = True,
) -> Axes:
    """Draw both cranes' paths, thick where they hold a container, and mark the interferences.

    `window` is a (start, end) in seconds. `labels` is "task", "subtask" or None; they are left
    out where they would crowd. Without `ax`, a long schedule wraps and the top axes is returned.
    """
    schedule = common.schedule_of(source)
    block, strips = schedule.block, common.strips(schedule, ax, window, 4)
    paths = {crane: crane_path(schedule, crane) for crane in CRANES}
    handles = [Line2D([], [], color=common.COLOURS[c], lw=2, label=common.NAMES[c]) for c in CRANES]
    handles.append(Line2D([], [], color="0.3", lw=0.9, ls="--", label="without container"))
    for axes, (start, end) in strips:
        moves = common.in_view(schedule, (start, end))
        weight = min(2, max(0.8, 2 * common.MOVES_PER_STRIP / max(len(moves), 1)))
        for crane, path in paths.items():
            for carrying, width, style in ((True, weight, "-"), (False, 0.45 * weight, "--")):
                lines = [
                    [(s.start, s.origin), (s.end, s.destination)]
                    for s in path
                    if s.carrying == carrying and s.end >= start and s.start <= end
                ]
                colour = common.COLOURS[crane]
                axes.add_collection(LineCollection(lines, colors=colour, lw=width, ls=style))
        marks = _handshakes(axes, schedule)
        if held := schedule.interferences:
            points = [h.time for h in held], [h.bay for h in held]
            marks += axes.plot(*points, "kx", ms=2.5 * weight, label="interference", scalex=False)
        margin = 0.04 * block.land
        axes.set(xlim=(start, end + 0.005 * (end - start)), ylim=(-margin, block.land + margin))
        axes.set_ylabel("Position (bay)")
        if labels and len(moves) <= common.LABELLED:
            _label(axes, schedule, (start, end), labels)
    strips[-1][0].set_xlabel("Time (s)")
    if legend:
        common.legend_above(strips[0][0], handles + marks)
    return strips[0][0]


def _handshakes(ax: Axes, schedule: Schedule) -> list[Line2D]:
    """Mark the handshake bay; a window's is marked for as long as its relays last."""
    block, spans = schedule.block, {}
    if isinstance(block.handshake, int):
        spans[0] = [0, schedule.makespan, block.handshake]
    else:
        windows = {task.id: block.window_of(task.ready) for task in schedule.instance.tasks}
        firsts: dict[str, float] = {}
        for move in sorted(schedule.moves, key=lambda move: move.pickup_start):
            if move.task in firsts:
                span = spans.setdefault(windows[move.task], [firsts[move.task], 0, move.origin])
                span[:2] = min(span[0], firsts[move.task]), move.pickup_start + block.handling_time
            firsts[move.task] = move.dropoff_start
    lines = [
        ax.plot([start, end], [bay, bay], color="0.85", lw=5, zorder=1, label="handshake bay")[0]
        for start, end, bay in spans.values()
    ]
    return lines[:1]


def _label(ax: Axes, schedule: Schedule, window: common.Window, labels: str) -> None:
    """Put each move's label on its loaded run, at the first spot that is still free."""
    taken: list[Bbox] = []
    box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.9}
    for move in common.in_view(schedule, window):
        leaves = move.pickup_start + schedule.block.handling_time
        travel = schedule.block.travel(move.origin, move.destination)
        for along in (0.5, 0.25, 0.75):
            time = leaves + along * travel
            bay = move.origin + along * (move.destination - move.origin)
            if window[0] < time < window[1]:
                text = common.write(ax, time, bay, common.label(move, labels), size=8, bbox=box)
                text.set_in_layout(False)
                extent = text.get_window_extent().padded(1)
                if not extent.count_overlaps(taken):
                    taken.append(extent)
                    break
                text.remove()

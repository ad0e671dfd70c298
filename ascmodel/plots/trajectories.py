"""The time-bay diagram."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ascmodel.model.block import CRANES
from ascmodel.model.paths import crane_path
from ascmodel.model.result import Result
from ascmodel.model.schedule import Move, Schedule
from ascmodel.plots import common, events
from ascmodel.plots.labels import Labels

# By activity: the name in the legend, the width and the dashes of the line.
LINES: dict[str, tuple[str, float, Any]] = {
    "handling": ("lifting", 5, "-"),
    "loaded": ("loaded", 1.7, "-"),
    "empty": ("empty", 0.9, (0, (5, 2.5))),
    "waiting": ("waiting", 1.5, (0, (1, 1.3))),
}
BAND: dict[str, Any] = {"color": "0.87", "lw": 7, "zorder": 1, "solid_capstyle": "butt"}
CROSS: dict[str, Any] = {"color": "k", "marker": "x", "ls": "none", "mew": 1, "zorder": 3}
ON_PATH = 45  # the most moves in view whose labels may stand on the paths


def plot_trajectories(
    source: Result | Schedule,
    ax: Axes | None = None,
    *,
    window: common.Window | None = None,
    labels: str | None = "task",
    legend: bool = True,
) -> Axes:
    """Draw both cranes' paths, and mark interferences, handovers, rehandles and late lifts.

    `window` is a (start, end) in seconds. `labels` is "task", "subtask" or None; where they would
    crowd they are left out, with a warning. Without `ax`, a long schedule wraps and the top axes
    is returned.
    """
    schedule = common.schedule_of(source)
    block, names = schedule.block, Labels(schedule, labels, window)
    strips = common.strips(schedule, ax, window, 2.8 + 2 * names.lane / 72)
    paths = {crane: crane_path(schedule, crane) for crane in CRANES}
    bands, marked = _bands(schedule), events.marked_lifts(schedule)
    for axes, (start, end) in strips:
        moves = common.in_view(schedule, (start, end))
        scale = min(1, max(0.4, common.MOVES_PER_STRIP / max(len(moves), 1)))
        for crane, path in paths.items():
            seen = [s for s in path if s.end >= start and s.start <= end]
            for activity, (name, width, dashes) in LINES.items():
                pieces = [s for s in seen if s.activity == activity]
                lines = [[(s.start, s.origin), (s.end, s.destination)] for s in pieces]
                style = {"colors": common.COLOURS[crane], "lw": scale * width, "ls": dashes}
                axes.add_collection(LineCollection(lines, gid=f"{crane}-{name}", **style))
        for first, last, bay in bands:
            if last >= start and first <= end:
                axes.plot([first, last], [bay, bay], gid="bay", **BAND)
        held = [h for h in schedule.interferences if start <= h.time <= end]
        axes.plot([h.time for h in held], [h.bay for h in held], ms=5 * scale, **CROSS)
        for name, lifts in marked.items():
            style = events.STYLES[name] | {"ms": scale * events.STYLES[name]["ms"]}
            axes.plot([x.start for x in lifts], [x.bay for x in lifts], gid=name, **style)
        margin = 0.05 * block.land
        axes.set(xlim=(start, end + 0.005 * (end - start)), ylim=(-margin, block.land + margin))
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10], integer=True).tick_values(0, block.land)
        axes.set(yticks=[bay for bay in ticks if 0 <= bay <= block.land], ylabel="Position (bay)")
    if legend:
        common.legend_above(strips[0][0], legend_handles(schedule))
    if ax is None:
        common.lay_out(strips[0][0])
    for axes, part in strips if names else []:
        moves = common.in_view(schedule, part)
        if not _label_paths(axes, schedule, moves, names) and names.fit(axes, moves):
            names.in_lanes(axes, moves, part)
    names.explain(strips[0][0], on_figure=ax is None)
    return strips[0][0]


def legend_handles(*sources: Result | Schedule) -> list[Line2D]:
    """The legend's entries for what these schedules show, for one legend over several axes."""
    styles = {common.NAMES[crane]: {"color": common.COLOURS[crane], "lw": 2.5} for crane in CRANES}
    for name, width, dashes in LINES.values():
        styles[name] = {"color": "0.3", "lw": width, "ls": dashes, "solid_capstyle": "butt"}
    for schedule in map(common.schedule_of, sources):
        if _bands(schedule):
            flexible = schedule.block.handshake == "flexible"
            styles["container waiting" if flexible else "handshake bay"] = BAND
        if schedule.interferences:
            styles["interference"] = CROSS | {"ms": 5}
        styles |= {name: events.STYLES[name] for name in events.marked_lifts(schedule)}
    return [Line2D([], [], label=name, **style) for name, style in styles.items()]  # type: ignore[arg-type]


def _bands(schedule: Schedule) -> list[tuple[float, float, int]]:
    """From when to when a bay serves for handovers: all along, for a window or for a container."""
    block = schedule.block
    if isinstance(block.handshake, int):
        return [(0, schedule.makespan, block.handshake)]
    bands: dict[object, tuple[float, float, int]] = {}
    for first, second in events.relays(schedule):
        task = schedule.instance.by_id[first.task]
        key = task.id if block.handshake == "flexible" else block.window_of(task.ready)
        since = min(first.dropoff_start, bands[key][0]) if key in bands else first.dropoff_start
        bands[key] = since, second.pickup_start + block.handling_time, second.origin
    return list(bands.values())


def _label_paths(ax: Axes, schedule: Schedule, moves: list[Move], names: Labels) -> bool:
    """Put each label on its move's loaded run, if all of them find a free spot there."""
    if not names.are_short or len(moves) > ON_PATH:
        return False
    (start, end), texts = ax.get_xlim(), list[Any]()
    box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.9}
    leaves = {x.move: x.end for crane in CRANES for x in schedule.lifts(crane) if x.is_pickup}
    runs: dict[int | None, Any] = {}
    for segment in (s for crane in CRANES for s in crane_path(schedule, crane)):
        if segment.activity == "loaded":
            runs.setdefault(segment.subtask, segment)
    taken: list[Any] = []
    for move in moves:
        if run := runs.get(move.id):
            spots = [
                (
                    run.start + a * (run.end - run.start),
                    run.origin + a * (run.destination - run.origin),
                )
                for a in (0.5, 0.3, 0.7, 0.15, 0.85)
            ]
        else:  # a rehandle has no run, so its label stands beside it
            spots = [(leaves[move], move.origin + a * schedule.block.land) for a in (0.06, -0.06)]
        spots = [spot for spot in spots if start < spot[0] < end]
        for spot in spots:
            text = names.write(ax, *spot, move, bbox=box, zorder=5)
            extent = text.get_window_extent().padded(1)
            if not extent.count_overlaps(taken):
                taken.append(extent)
                texts.append(text)
                break
            text.remove()
        else:
            if spots:
                for text in texts:
                    text.remove()
                return False
    return True

"""The two charts over time: the time-bay diagram and the Gantt chart."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from ascmodel.model import CRANES, Move, Result, Schedule
from ascmodel.plots import common
from ascmodel.plots.chart import NOW, STYLES, Chart, marked_lifts

# By activity: the name in the legend, the width and the dashes of the line.
LINES: dict[str, tuple[str, float, Any]] = {
    "handling": ("lifting", 5, "-"),
    "loaded": ("loaded", 1.7, "-"),
    "empty": ("empty", 0.9, (0, (5, 2.5))),
    "waiting": ("waiting", 1.5, (0, (1, 1.3))),
}
# By activity, the name and the colour: four steps of lightness, so the chart reads in grey too.
BARS = {
    "handling": ("lifting", "#1B2A41"),
    "loaded": ("loaded", "#56B4E9"),
    "empty": ("empty", "#DDDDDD"),
    "waiting": ("waiting", "#D55E00"),
}
# A crane that is not yet free, as a line and as a bar.
STANDING: dict[str, Any] = {"lw": 7, "ls": (0, (0.25, 0.25))}
HATCHED: dict[str, Any] = {"fc": "white", "ec": "0.3", "hatch": "////", "lw": 0.5}
BAND: dict[str, Any] = {"color": "0.87", "lw": 7, "zorder": 1}
CROSS: dict[str, Any] = {"color": "k", "marker": "x", "ls": "none", "mew": 1, "zorder": 3}
START: dict[str, Any] = {"marker": ">", "mfc": "white", "mec": "k", "ls": "none", "zorder": 5}
ASIDE = {"sea": -2.5, "land": 2.5}  # points: half the width of a lift's line
BETWEEN = {"sea": 0.37, "land": 0.61}  # where a handover's bay stands, between the Gantt's rows
ON_PATH = 45  # the most moves in view whose labels may stand on the paths
ALONG = (0.5, 0.3, 0.7, 0.15, 0.85)  # the spots to try for a label, as shares of its run
BESIDE = (0.06, -0.06)  # and for a rehandle's, as shares of the block


def plot_trajectories(
    source: Result | Schedule,
    ax: Axes | None = None,
    *,
    window: common.Window | None = None,
    labels: str | bool | None = "task",
    legend: bool = True,
) -> Axes:
    """Draw both cranes' paths, and mark interferences, handovers, late lifts and the like.

    `window` is a (start, end) in seconds. `labels` is "task", "subtask" or None; where they would
    crowd they are left out, with a warning. Without `ax`, a long schedule wraps and the top axes
    is returned.
    """
    chart = Chart(source, ax, window, labels, 2.8)
    schedule = chart.schedule
    block = schedule.block
    marked = chart.marked
    bands = _bands(schedule)
    for axes, (start, end) in chart.strips:
        moves = common.in_view(schedule, (start, end))
        scale = min(1, max(0.4, common.MOVES_PER_STRIP / max(len(moves), 1)))
        for crane in CRANES:
            for activity, (name, width, dashes) in LINES.items():
                pieces = chart.pieces(crane, activity, start, end)
                lines = [[(s.start, s.origin), (s.end, s.destination)] for s in pieces]
                style = {"colors": common.COLOURS[crane], "lw": scale * width, "ls": dashes}
                axes.add_collection(LineCollection(lines, gid=f"{crane}-{name}", **style))
            for s in chart.pieces(crane, "standing", start, end):
                colour = common.COLOURS[crane]
                axes.plot([s.start, s.end], [s.origin] * 2, c=colour, gid="standing", **STANDING)
        for lift in marked.get("collision", []):  # side by side, or one would hide the other
            colour = common.COLOURS[lift.move.crane]
            up = ASIDE[lift.move.crane]
            aside = offset_copy(axes.transData, axes.get_figure(root=True), y=up, units="points")
            axes.hlines(lift.bay, lift.start, lift.end, colour, lw=5, transform=aside, gid="aside")
        axes.add_collection(LineCollection(bands, gid="bay", **BAND))
        held = [h for h in schedule.interferences if start <= h.time <= end]
        axes.plot([h.time for h in held], [h.bay for h in held], ms=5 * scale, **CROSS)
        for name, lifts in marked.items():
            chart.mark(axes, name, [lift.bay for lift in lifts], (start, end), scale)
        for time, bay in _starts(schedule):
            if start <= time <= end:
                axes.plot(time, bay, gid="start", clip_on=False, **START)
        margin = 0.05 * block.land
        axes.set(xlim=(start, end + 0.005 * (end - start)), ylim=(-margin, block.land + margin))
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10], integer=True).tick_values(0, block.land)
        axes.set(yticks=[bay for bay in ticks if 0 <= bay <= block.land], ylabel="Position (bay)")
    return chart.finish(legend_handles(source) if legend else [], partial(_label, chart))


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
            for s in chart.pieces(crane, "standing", start, end):
                axes.broken_barh([(s.start, s.end - s.start)], (row - 0.25, 0.5), **HATCHED)
        for name, lifts in chart.marked.items():
            rows = [CRANES.index(lift.move.crane) for lift in lifts]
            chart.mark(axes, name, rows, (start, end), 1)
        axes.set(xlim=(start, end), ylim=(-0.35, 1.35), ylabel="Crane")
        axes.set_yticks([0, 1], [common.NAMES[crane] for crane in CRANES])
        axes.grid(False)
    handles: list[Any] = [Patch(fc=colour, label=name) for name, colour in BARS.values()]
    if _stands_still(chart.schedule):
        handles.append(Patch(label="standing still", **HATCHED))
    for name in chart.marked:
        label = name
        if name == "handover" and chart.names.texts:
            label += ", with its bay"
        handles.append(Line2D([], [], label=label, **STYLES[name]))
    if chart.schedule.now is not None:
        handles.append(Line2D([], [], label="now", **NOW))

    def write_labels(axes: Axes, moves: list[Move], part: common.Window) -> None:
        if chart.names.in_lanes(axes, moves, part):
            for lift in chart.marked.get("handover", []):
                if part[0] <= lift.start <= part[1]:
                    common.write(axes, lift.start, BETWEEN[lift.move.crane], str(lift.bay), size=7)

    return chart.finish(handles, write_labels)


def legend_handles(*sources: Result | Schedule) -> list[Line2D]:
    """The legend's entries for what these schedules show, for one legend over several axes."""
    styles: dict[str, dict[str, Any]] = {}
    styles |= {common.NAMES[crane]: {"color": common.COLOURS[crane], "lw": 2.5} for crane in CRANES}
    for name, width, dashes in LINES.values():
        styles[name] = {"color": "0.3", "lw": width, "ls": dashes}
    for source in sources:
        schedule = common.schedule_of(source)
        if _bands(schedule) and schedule.block.handshake == "flexible":
            styles["container waiting"] = BAND
        elif _bands(schedule):
            styles["handshake bay"] = BAND
        if _stands_still(schedule):
            styles["standing still"] = STANDING | {"color": "0.3"}
        if schedule.interferences:
            styles["interference"] = CROSS | {"ms": 5}
        if _starts(schedule):
            styles["start position"] = START
        if schedule.now is not None:
            styles["now"] = NOW
        styles |= {name: STYLES[name] for name in marked_lifts(source)}
    return [Line2D([], [], label=name, solid_capstyle="butt", **styles[name]) for name in styles]


def _stands_still(schedule: Schedule) -> bool:
    return any(schedule.block.free(crane) for crane in CRANES)


def _starts(schedule: Schedule) -> list[tuple[float, float]]:
    """When and where the cranes start: at time 0 if away from home, and at `now`."""
    block = schedule.block
    empty = [crane for crane in CRANES if block.holds(crane) is None]  # a held one has its mark
    first = [(0.0, block.start(c)) for c in empty if block.start(c) != block.home(c)]
    at_now = [stood for stood in schedule.positions if stood[0] == schedule.now]
    return first + [(time, bay) for time, *bays in at_now for bay in bays]


def _bands(schedule: Schedule) -> list[list[tuple[float, int]]]:
    """Lines where a bay serves for handovers: all along, while a container waits, or near lifts."""
    block = schedule.block
    relays = common.relays(schedule)
    if isinstance(block.handshake, int):
        spans: list[tuple[float, float, int]] = [(0, schedule.makespan, block.handshake)]
    elif block.handshake == "flexible":
        spans = [(a.dropoff_start, b.pickup_start, b.origin) for a, b in relays]
    else:  # a container may wait for long in a bay that is not yet, or no longer, in use
        near = block.travel(0, block.land / 2)
        lifts = [(time, b.origin) for a, b in relays for time in (a.dropoff_start, b.pickup_start)]
        spans = [(time - near, time + near, bay) for time, bay in lifts]
    return [[(first, bay), (last + block.handling_time, bay)] for first, last, bay in spans]


def _label(chart: Chart, ax: Axes, moves: list[Move], window: common.Window) -> None:
    """Put each label on its move's loaded run if all find a free spot there, and else in lanes."""
    names = chart.names
    land = chart.schedule.block.land
    placed: dict[Any, Any] = {}  # by text, its extent
    box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.9}

    def place(move: Move) -> bool:
        loaded = chart.pieces(move.crane, "loaded", move.pickup_start, move.dropoff_start)
        if run := next((s for s in loaded if s.subtask == move.id), None):
            times = np.interp(ALONG, [0, 1], [run.start, run.end])
            bays = np.interp(ALONG, [0, 1], [run.origin, run.destination])
            spots = list(zip(times.tolist(), bays.tolist(), strict=True))
        else:  # a rehandle has no run, so its label stands beside it
            spots = [(move.dropoff_start, move.origin + share * land) for share in BESIDE]
        spots = [spot for spot in spots if window[0] < spot[0] < window[1]]
        for time, bay in spots:
            text = names.write(ax, time, bay, move, bbox=box, zorder=5)
            extent = text.get_window_extent().padded(1)
            if not extent.count_overlaps(list(placed.values())):
                placed[text] = extent
                return True
            text.remove()
        return not spots

    if not (names.are_short and len(moves) <= ON_PATH and all(map(place, moves))):
        for text in placed:
            text.remove()
        names.in_lanes(ax, moves, window)

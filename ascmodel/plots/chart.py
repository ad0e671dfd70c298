"""What the two charts over time share: their strips, time axis, marks, legend and labels."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from ascmodel.files.clock import DAY, Time, clock_cell
from ascmodel.files.source import source_of
from ascmodel.model import CRANES, Block, Move, Result, Schedule
from ascmodel.model.paths import Segment, crane_path
from ascmodel.model.schedule import Lift
from ascmodel.model.tolerance import FILE_TOLERANCE
from ascmodel.plots import common
from ascmodel.plots.common import MOVES_PER_STRIP, STRIPS, Window
from ascmodel.plots.labels import Labels

CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)
NOW: dict[str, Any] = {"color": "#009E73", "lw": 1.5, "ls": "-.", "zorder": 3}
_MARK: dict[str, Any] = {"ls": "none", "mec": "k", "mew": 0.7, "zorder": 4}
STYLES: dict[str, dict[str, Any]] = {
    "handover": _MARK | {"marker": "D", "mfc": "#F0E442", "ms": 5},
    "rehandle": _MARK | {"marker": "o", "mfc": "white", "ms": 5.5},
    "on the hook": _MARK | {"marker": "s", "mfc": "#009E73", "ms": 6, "zorder": 6},
    "late lift": _MARK | {"marker": "v", "mfc": "#CC79A7", "ms": 6.5},
    "collision": _MARK | {"marker": "*", "mfc": "#F0E442", "ms": 12},
}


class Chart:
    """The axes to draw on, each with its time window. A long schedule wraps like lines of text."""

    def __init__(
        self, source: Result | Schedule, ax: Any, window: Window | None, labels: Any, inches: float
    ) -> None:
        self.schedule = schedule = common.schedule_of(source)
        window = common.time_window(schedule, window)
        moves = common.in_view(schedule, window)
        self.names = Labels(schedule, labels, moves)
        self.marked = marked_lifts(source)
        self.paths = {crane: crane_path(schedule, crane) for crane in CRANES}
        self._has_figure = ax is None
        axes = [ax]
        if self._has_figure:
            rows = min(STRIPS, max(1, math.ceil(len(moves) / MOVES_PER_STRIP)))
            size = (11, 0.8 + (inches + 2 * self.names.lane / 72) * rows)
            _, grid = plt.subplots(rows, figsize=size, squeeze=False, layout="constrained")
            axes = list(grid.flat)
        parts = pairwise(np.linspace(*window, len(axes) + 1).tolist())
        self.strips: list[tuple[Axes, Window]] = list(zip(axes, parts, strict=True))
        start = source_of(schedule.instance).start
        axes[-1].set_xlabel("Clock time" if start else "Time (s)")
        for each, (first, last) in self.strips:
            if start:
                _show_clock(each, start, last - first, dated=schedule.makespan > DAY)
            if schedule.now is not None:
                each.axvline(schedule.now, gid="now", **NOW)

    def pieces(self, crane: str, activity: str, start: float, end: float) -> list[Segment]:
        path = self.paths[crane]
        return [s for s in path if s.activity == activity and s.end >= start and s.start <= end]

    def mark(self, ax: Axes, name: str, heights: list[int], window: Window, scale: float) -> None:
        """Mark the lifts of one kind. A held container lies on the axis, so it is not clipped."""
        style = STYLES[name] | {"ms": scale * STYLES[name]["ms"]}
        if name == "on the hook" and window[0] == 0:
            style["clip_on"] = False
        ax.plot([lift.start for lift in self.marked[name]], heights, gid=name, **style)

    def finish(self, legend: list[Any], label: Callable[[Axes, list[Move], Window], None]) -> Axes:
        """Add the legend, fix the layout, and then `label` each strip. Return the top axes."""
        top = self.strips[0][0]
        _legend_above(top, legend)
        figure: Any = top.figure
        if self._has_figure:
            figure.get_layout_engine().execute(figure)
        if self.names.texts:
            for axes, part in self.strips:
                label(axes, common.in_view(self.schedule, part), part)
        self.names.explain(top, on_figure=self._has_figure)
        return top


def _show_clock(ax: Axes, start: Time, span: float, dated: bool) -> None:
    """Put ticks at round clock times. The axis still counts in seconds."""
    step = next((step for step in CLOCK_STEPS if span <= 8 * step), DAY * math.ceil(span / DAY / 8))
    form = "%H:%M"
    if step < 60:
        form += ":%S"
    if dated and start.day:
        form += "\n%d %b"
    ax.xaxis.set_major_locator(MultipleLocator(step, offset=-start.seconds % step))
    ax.xaxis.set_major_formatter(lambda time, _: clock_cell(start, time).strftime(form))


def _legend_above(ax: Axes, handles: list[Any]) -> None:
    """A legend in as few rows as the width of the axes allows."""
    options: dict[str, Any] = {"frameon": False, "fontsize": 9, "borderaxespad": 0.1}
    options |= {"loc": "lower left", "bbox_to_anchor": (0, 1), "columnspacing": 1.2}
    options |= {"handlelength": 1.6, "handletextpad": 0.5}
    for rows in range(1, len(handles) + 1):
        legend = ax.legend(handles=handles, ncols=math.ceil(len(handles) / rows), **options)
        if legend.get_window_extent().width <= ax.bbox.width:
            break


def marked_lifts(source: Result | Schedule) -> dict[str, list[Lift]]:
    """The lifts to mark, by the names of `STYLES`. Kinds that do not occur are left out."""
    schedule = common.schedule_of(source)
    lifts = sorted((lift for c in CRANES for lift in schedule.lifts(c)), key=lambda x: x.start)
    set_downs = [lift for lift in lifts if not lift.is_pickup]
    # Any other handshake has its bay drawn, so its handovers need no mark.
    givers = {a for a, _ in common.relays(schedule) if schedule.block.handshake == "flexible"}
    # Any wait counts as delay, but is worth a mark only if someone asked for punctuality.
    minds_delay = isinstance(source, Result) and source.objective == "delay"
    minds_delay |= any(task.due is not None for task in schedule.instance.tasks)
    held = [lift for lift in lifts if schedule.block.holds(lift.move.crane) == lift.move.task]
    in_place = [lift for lift in set_downs if lift.move.origin == lift.move.destination]
    found = {
        "handover": [lift for lift in set_downs if lift.move in givers],
        "rehandle": [lift for lift in in_place if lift not in held],
        "on the hook": [lift for lift in held if lift.is_pickup],
        "late lift": [lift for lift in lifts if minds_delay and schedule.delay_of(lift)],
        "collision": _colliding(lifts, schedule.block),
    }
    return {name: marked for name, marked in found.items() if marked}


def _colliding(lifts: list[Lift], block: Block) -> list[Lift]:
    """Of lifts in time order, those that a faulty schedule makes at once and too close."""
    latest: dict[str, Lift] = {}
    found = []
    for lift in lifts:
        latest[lift.move.crane] = lift
        sea, land = map(latest.get, CRANES)
        if not (sea and land):
            continue
        at_once = min(sea.end, land.end) > lift.start + 10 * FILE_TOLERANCE
        if at_once and block.clearance(sea.bay, land.bay):
            found += [sea, land]
    return found

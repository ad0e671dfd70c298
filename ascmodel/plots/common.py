"""What the plots share: colours, time windows, legends and saving."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from ascmodel.errors import InputError, number
from ascmodel.files.atomic import PathLike, replacing
from ascmodel.files.clock import DAY, Time, clock_cell
from ascmodel.files.schedules.plan import source_of
from ascmodel.model.result import Result
from ascmodel.model.schedule import Move, Schedule

# From Okabe and Ito's palette for colour-blind readers.
COLOURS = {"sea": "#0072B2", "land": "#D55E00"}
NAMES = {"sea": "C1 (sea)", "land": "C2 (land)"}
MOVES_PER_STRIP, STRIPS = 80, 5
CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)
NOW: dict[str, Any] = {"color": "#009E73", "lw": 1.5, "ls": "-.", "zorder": 3}
Window = tuple[float, float]


def schedule_of(source: Result | Schedule) -> Schedule:
    schedule = source.schedule if isinstance(source, Result) else source
    if not isinstance(schedule, Schedule):
        raise InputError("there is no schedule to plot")
    return schedule


def time_window(schedule: Schedule, window: Window | None) -> Window:
    if window is None:
        return 0, schedule.makespan
    start = number("the time window's start", window[0], 0, schedule.makespan)
    return start, number("the time window's end", window[1], start + 0.001)


def in_view(schedule: Schedule, window: Window) -> list[Move]:
    start, end = window
    return [m for m in schedule.moves if m.pickup_start < end and schedule.finish(m) > start]


def strips(
    schedule: Schedule, ax: Axes | None, window: Window | None, height: float
) -> list[tuple[Axes, Window]]:
    """The axes to draw on, each with its time window. A long schedule wraps like lines of text.

    `height` is that of one strip, in inches.
    """
    window = time_window(schedule, window)
    axes = [ax] if ax else []
    if ax is None:
        rows = min(STRIPS, max(1, math.ceil(len(in_view(schedule, window)) / MOVES_PER_STRIP)))
        size = (11, 0.8 + height * rows)
        axes += list(plt.subplots(rows, figsize=size, squeeze=False, layout="constrained")[1].flat)
    parts = list(zip(axes, pairwise(np.linspace(*window, len(axes) + 1).tolist()), strict=True))
    start = source_of(schedule.instance).start
    axes[-1].set_xlabel("Clock time" if start else "Time (s)")
    for each, (first, last) in parts:
        if start:
            _show_clock(each, start, last - first, dated=schedule.makespan > DAY)
        if schedule.now is not None:
            each.axvline(schedule.now, gid="now", **NOW)
    return parts


def _show_clock(ax: Axes, start: Time, span: float, dated: bool) -> None:
    """Put ticks at round clock times. The axis still counts in seconds."""
    step = next((step for step in CLOCK_STEPS if span <= 8 * step), DAY * math.ceil(span / DAY / 8))
    form = ("%H:%M:%S" if step < 60 else "%H:%M") + ("\n%d %b" if dated and start.day else "")
    ax.xaxis.set_major_locator(MultipleLocator(step, offset=-start.seconds % step))
    ax.xaxis.set_major_formatter(lambda time, _: clock_cell(start, time).strftime(form))


def lay_out(ax: Axes) -> None:
    """Give the axes of a figure their final size now, so that labels can be fitted to it."""
    figure = ax.get_figure(root=True)
    if figure and (engine := figure.get_layout_engine()):
        engine.execute(figure)


def size_in_points(ax: Axes) -> tuple[float, float]:
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def legend_above(ax: Axes, handles: list[Any]) -> None:
    """A legend in as few rows as the width of the axes allows."""
    options: dict[str, Any] = {"frameon": False, "fontsize": 9, "borderaxespad": 0.1}
    options |= {"loc": "lower left", "bbox_to_anchor": (0, 1), "columnspacing": 1.2}
    options |= {"handlelength": 1.6, "handletextpad": 0.5}
    for rows in range(1, len(handles) + 1):
        legend = ax.legend(handles=handles, ncols=math.ceil(len(handles) / rows), **options)
        if legend.get_window_extent().width <= ax.bbox.width:
            break


def write(ax: Axes, x: float, y: float, text: str, **style: Any) -> Any:
    """Text, centred by default and taken literally: a task id is never mathematics."""
    return ax.text(x, y, text, parse_math=False, **{"ha": "center", "va": "center", **style})


def save(figure: Any, path: PathLike) -> None:
    """Save atomically, with no date and no random ids, so that a figure gives the same bytes."""
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(
        Path(path).suffix.lower()
    )
    with replacing(path) as temporary, plt.rc_context({"svg.hashsalt": "ascmodel"}):
        figure.savefig(temporary, dpi=150, metadata=undated)
    figure.set_layout_engine("none")  # laid out once, the figure is quicker to draw again

"""What the plots share: colours, time windows, labels and saving."""

import math
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes

from ascmodel.errors import InputError, number
from ascmodel.files.atomic import PathLike, replacing
from ascmodel.result import Result
from ascmodel.schedule import Move, Schedule

# From Okabe and Ito's palette for colour-blind readers.
COLOURS = {"sea": "#0072B2", "land": "#D55E00"}
NAMES = {"sea": "C1 (sea)", "land": "C2 (land)"}
MOVES_PER_STRIP, STRIPS = 80, 5
LABELLED = 45  # the most moves in view that still get labels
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
    return [
        m for m in schedule.moves if m.dropoff_start >= window[0] and m.pickup_start <= window[1]
    ]


def strips(
    schedule: Schedule, ax: Axes | None, window: Window | None, height: float
) -> list[tuple[Axes, Window]]:
    """The axes to draw on, each with its time window. A long schedule wraps like lines of text."""
    window = time_window(schedule, window)
    if ax is not None:
        return [(ax, window)]
    rows = min(STRIPS, max(1, math.ceil(len(in_view(schedule, window)) / MOVES_PER_STRIP)))
    size = (11, height * (0.4 + 0.6 * rows))
    axes = plt.subplots(rows, figsize=size, squeeze=False, layout="constrained")[1][:, 0]
    edges = np.linspace(*window, rows + 1).tolist()
    return [(axes[row], (edges[row], edges[row + 1])) for row in range(rows)]


def legend_above(ax: Axes, handles: list[Any]) -> None:
    options: dict[str, Any] = {"frameon": False, "fontsize": 9, "borderaxespad": 0.1}
    ax.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=7, **options)


@cache
def _drawable() -> set[int]:
    return set(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())


def label(move: Move, labels: str) -> str:
    """A move's subtask number or task id; an id that the font cannot draw gives way to #number."""
    if labels == "subtask":
        return str(move.id)
    if not set(map(ord, move.task)) <= _drawable():
        return f"#{move.id}"
    return move.task if len(move.task) <= 12 else f"…{move.task[-11:]}"


def write(ax: Axes, x: float, y: float, text: str, **style: Any) -> Any:
    """Centred text, taken literally: a task id is never mathematics."""
    return ax.text(x, y, text, ha="center", va="center", parse_math=False, **style)


def save(figure: Any, path: PathLike) -> None:
    """Save atomically and without a date, so that the same figure gives the same bytes."""
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(
        Path(path).suffix.lower()
    )
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=150, metadata=undated)
    figure.set_layout_engine("none")  # laid out once, the figure is quicker to draw again

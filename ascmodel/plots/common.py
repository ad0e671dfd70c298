"""What the plots share: colours, time windows, text and saving."""

from itertools import pairwise
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from ascmodel.errors import InputError, number
from ascmodel.files.writing import PathLike, replacing
from ascmodel.model import Move, Result, Schedule

# From Okabe and Ito's palette for colour-blind readers.
COLOURS = {"sea": "#0072B2", "land": "#D55E00"}
NAMES = {"sea": "C1 (sea)", "land": "C2 (land)"}
MOVES_PER_STRIP = 80
STRIPS = 5
UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
Window = tuple[float, float]


def schedule_of(source: Result | Schedule) -> Schedule:
    if isinstance(source, Result) and source.schedule:
        return source.schedule
    if not isinstance(source, Schedule):
        raise InputError("there is no schedule to plot")
    return source


def time_window(schedule: Schedule, window: Window | None) -> Window:
    if window is None:
        return 0, schedule.makespan
    start = number("the time window's start", window[0], 0, schedule.makespan)
    return start, number("the time window's end", window[1], start + 0.001)


def in_view(schedule: Schedule, window: Window) -> list[Move]:
    start, end = window
    return [m for m in schedule.moves if m.pickup_start < end and schedule.finish(m) > start]


def relays(schedule: Schedule) -> list[tuple[Move, Move]]:
    """The two legs of each relayed task."""
    return [pair for legs in schedule.legs.values() for pair in pairwise(legs)]


def write(ax: Axes, x: float, y: float, text: str, **style: Any) -> Any:
    """Text, centred by default and taken literally: a task id is never mathematics."""
    return ax.text(x, y, text, parse_math=False, **{"ha": "center", "va": "center", **style})


def save(figure: Any, path: PathLike) -> None:
    """Save atomically, with no date and no random ids, so that a figure gives the same bytes."""
    with replacing(path) as temporary, plt.rc_context({"svg.hashsalt": "ascmodel"}):
        figure.savefig(temporary, dpi=150, metadata=UNDATED.get(temporary.suffix))
    figure.set_layout_engine("none")  # laid out once, the figure is quicker to draw again

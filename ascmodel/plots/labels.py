"""Naming the moves in a plot, in a font that can draw them, or saying why that cannot be done."""

import re
import unicodedata
from collections import Counter
from contextlib import suppress
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import offset_copy
from scipy.optimize import isotonic_regression

from ascmodel.errors import log, unknown
from ascmodel.model import Move, Schedule
from ascmodel.plots import common

SIZE, PITCH, LEADER = 8, 9.5, 10  # points: the type, from one label to the next, the line to it
LONGEST = 20  # characters
TOO_DENSE = (
    "too many moves to label; to see a part, give --plot-window FROM TO "
    "(in Python, window=(from, to))"
)
NO_FONT = (
    "no installed font can draw some of the ids, so #n stands for the task at position n, "
    "counted from 0; install one that can, such as Noto Sans CJK"
)
# These hold boxes, TeX's symbols or bitmaps in place of characters.
UNFIT = ("Last Resort", "LastResort", ".", "cm", "STIX", "Noto Color", "Apple Color")


class Labels:
    """The text of each move in a time window: its task's id, or its subtask number."""

    def __init__(self, schedule: Schedule, kind: Any, moves: list[Move]) -> None:
        if kind not in ("task", "subtask", None, True, False):
            raise unknown("kind of label", kind, ("task", "subtask"))
        self._schedule = schedule
        self._notes: list[str] = []
        self.texts: dict[Move, str] = {}
        self._families: list[str] | None = None
        if kind and len(moves) > 2 * common.STRIPS * common.MOVES_PER_STRIP:
            self._notes.append(TOO_DENSE)
        elif kind == "subtask":
            self.texts = {move: str(move.id) for move in moves}
        elif kind:
            names = self._names({move.task for move in moves})
            self.texts = {move: names[move.task] for move in moves}

    @property
    def lane(self) -> float:
        """The height, in points, of a row of upright labels."""
        if not self.texts:
            return 0
        longest = max([1.5, *map(_width, self.texts.values())])
        return LEADER + 4 + 0.68 * SIZE * longest

    @property
    def are_short(self) -> bool:
        """Whether they are short enough to stand among the lines of a plot."""
        return all(_width(text) <= 4 for text in self.texts.values())

    def write(self, ax: Axes, x: float, y: float, move: Move, **style: Any) -> Any:
        style |= {"size": SIZE, "family": self._families, "in_layout": False}
        return common.write(ax, x, y, self.texts[move], **style)

    def in_lanes(self, ax: Axes, moves: list[Move], window: common.Window) -> bool:
        """Add a lane of labels below the plot for the sea crane, and above for the other.

        A bar spans each move, and a line joins it to its label. False if there is no room.
        """
        width, height = (pixels * 72 / ax.figure.dpi for pixels in ax.bbox.size)
        bottom, top = ax.get_ylim()
        start, end = window
        most = max(Counter(move.crane for move in moves).values(), default=0)
        if most * PITCH > width or 2 * self.lane > 0.85 * height:
            self._notes.append(TOO_DENSE)
            return False
        # Level labels are easier to read, where they would fill at most half the width.
        if most * (self.lane - LEADER) < width / 2:
            rotation = 0
            room = self.lane - LEADER
            lane: float = LEADER + 4 + SIZE
        else:
            rotation = 90
            room = PITCH
            lane = self.lane
        pitch = room * (end - start) / width
        point = (top - bottom) / (height - 2 * lane)  # in the units of the y axis
        ax.set_ylim(bottom - lane * point, top + lane * point)
        gap = 0.7 * (end - start) / width
        for crane, edge, outward, anchor in (
            ("sea", bottom, -1, "top"),
            ("land", top, 1, "bottom"),
        ):
            own = sorted((m for m in moves if m.crane == crane), key=lambda m: m.pickup_start)
            spans = [(max(start, m.pickup_start), min(end, self._schedule.finish(m))) for m in own]
            middles = [(first + last) / 2 for first, last in spans]
            places = _spread(middles, pitch, window)
            foot = edge + outward * LEADER * point
            bars = [[(a + gap, edge), (max(a + gap, b - gap), edge)] for a, b in spans]
            leaders = [[(x, edge), (to, foot)] for x, to in zip(middles, places, strict=True)]
            ax.add_collection(LineCollection(bars + leaders, colors="0.45", lw=0.6), autolim=False)
            clear = offset_copy(ax.transData, ax.get_figure(root=True), y=outward, units="points")
            for move, place in zip(own, places, strict=True):
                self.write(ax, place, foot, move, rotation=rotation, va=anchor, transform=clear)
        return True

    def explain(self, ax: Axes, *, on_figure: bool) -> None:
        """Warn of what could not be labelled; `on_figure`, write that under the plot too."""
        notes = list(dict.fromkeys(self._notes))
        for note in notes:
            log.warning("plot: %s", note)
        if notes and on_figure:
            text = "\n".join(f"{note[0].upper()}{note[1:]}." for note in notes)
            ax.figure.supxlabel(text, size=SIZE, color="0.3", wrap=True)

    def _names(self, ids: set[str]) -> dict[str, str]:
        names = {name: _shortened(" ".join(name.split())) for name in ids}
        self._families, missing = families_for("".join(names.values()))
        if missing:
            self._notes.append(NO_FONT)
            for row, task in enumerate(self._schedule.instance.tasks):
                if missing.intersection(names.get(task.id, "")):
                    names[task.id] = f"#{row}"
        return names


def _shortened(text: str) -> str:
    if len(text) <= LONGEST:
        return text
    return f"{text[:7]}…{text[8 - LONGEST :]}"


def _width(text: str) -> float:
    """In Latin characters."""
    wide = [sign for sign in text if unicodedata.east_asian_width(sign) in "WF"]
    return len(text) + 0.5 * len(wide)


def _spread(wanted: list[float], pitch: float, window: common.Window) -> list[float]:
    """The places nearest to those wanted that keep their order, `pitch` apart, in the window."""
    if not wanted:
        return []
    steps = pitch * np.arange(len(wanted))
    packed = isotonic_regression(np.array(wanted) - steps).x
    places = packed.clip(window[0] + pitch / 2, window[1] - pitch / 2 - steps[-1]) + steps
    return [float(place) for place in places]


def families_for(text: str) -> tuple[list[str], set[str]]:
    """The font families to draw a text with, and its characters that none of them has."""
    families = list(plt.rcParams["font.family"])
    missing = set(text)
    for family in families:
        missing -= _characters(font_manager.findfont(font_manager.FontProperties(family=[family])))
    if not missing:  # listing the installed fonts takes time
        return families, missing
    for family, file in _installed():
        if found := missing & _characters(file):
            families.append(family)
            missing -= found
        if not missing:
            break
    return families, missing


@cache
def _installed() -> list[tuple[str, str]]:
    """Each upright family with a file of it, regular and sans-serif ones first."""
    manager = font_manager.fontManager
    # matplotlib lists the fonts only once, so it misses those that were installed later.
    for file in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(file)
    fonts = [f for f in manager.ttflist if f.style == "normal" and not f.name.startswith(UNFIT)]
    fonts.sort(key=lambda f: (f.weight != 400, not re.search("Sans|Hei", f.name), f.name))
    return [(font.name, font.fname) for font in fonts]


@cache
def _characters(file: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, font_manager.get_font(file).get_charmap()))
    except (OSError, RuntimeError):  # a damaged font, or one that cannot be scaled
        return frozenset()

"""Figures of chromosomes, as rows of boxes."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ascmodel.model.schedule import Schedule
from ascmodel.plots import common

from .cranes import draw_schedules

Rows = Mapping[str, Sequence[Any]]  # the genes of each named row
YELLOW = "#F0E442"
BLUE = "#A6D5F2"
PARENTS = (BLUE, YELLOW)


def decoding(rows: Rows, schedules: Mapping[str, Schedule]) -> Figure:
    """A chromosome above its schedules. Where its second row departs from its first is shaded."""
    heights = [1] + [2.2] * len(schedules)
    figure, (top, *axes) = plt.subplots(len(heights), figsize=(11, 8), height_ratios=heights)
    (_, written), (name, executed), *_ = rows.items()
    _draw(top, rows, {name: _changes(written, executed)})
    draw_schedules(figure, axes, schedules)
    return figure


def crossover(
    parents: Sequence[Sequence[int]],
    children: Mapping[str, Sequence[Sequence[int]]],
    cuts: tuple[int, int],
) -> Figure:
    """Two parents, and the two children of each named operator, with the cut points.

    A gene is coloured by the parent that has it in the same place, and is white if neither has.
    """
    pairs = {"Parents": parents, **children}
    figure, axes = plt.subplots(len(pairs), figsize=(11, 0.9 + 1.2 * len(pairs)), sharex=True)
    for ax, (title, pair) in zip(axes, pairs.items(), strict=True):
        noun = "child"
        exchanged = range(*cuts)
        if pair is parents:
            noun = "parent"
            exchanged = range(0)
        rows = {f"{noun} {number}": genes for number, genes in enumerate(pair, 1)}
        colours = {
            name: _sources(genes, parents, own, exchanged)
            for own, (name, genes) in enumerate(rows.items())
        }
        _draw(ax, rows, colours)
        for cut in cuts:
            ax.axvline(cut - 0.5, color="k", lw=3)
        ax.set_title(title, loc="left")
        ax.label_outer()
    keys = {BLUE: "as in parent 1", YELLOW: "as in parent 2", "white": "as in neither"}
    handles: list[Any] = [Patch(fc=colour, ec="0.3", label=key) for colour, key in keys.items()]
    handles += axes[0].plot([], [], "k|", ms=12, mew=3, label="cut point")
    figure.legend(handles=handles, loc="outside upper center", ncols=4, frameon=False)
    return figure


def _sources(
    genes: Sequence[int], parents: Sequence[Sequence[int]], own: int, exchanged: range
) -> list[str]:
    """Each gene's colour. One that both parents have there takes that of the expected giver."""
    colours = []
    for place, gene in enumerate(genes):
        giver = own
        if place in exchanged:
            giver = 1 - own
        if parents[giver][place] == gene:
            colours.append(PARENTS[giver])
        elif parents[1 - giver][place] == gene:
            colours.append(PARENTS[1 - giver])
        else:
            colours.append("white")
    return colours


def mutation(before: Sequence[int], after: Sequence[int]) -> Figure:
    """A chromosome before and after, with the places that differ shaded."""
    figure, ax = plt.subplots(figsize=(11, 1.5))
    rows = {"before": before, "after": after}
    _draw(ax, rows, dict.fromkeys(rows, _changes(before, after)))
    return figure


def _changes(before: Sequence[Any], after: Sequence[Any]) -> list[str]:
    return ["white" if a == b else YELLOW for a, b in zip(before, after, strict=True)]


def _draw(ax: Axes, rows: Rows, colours: Mapping[str, Sequence[str]]) -> None:
    size = max(map(len, rows.values()))
    for y, (name, genes) in enumerate(rows.items()):
        shades = colours.get(name, ["white"] * size)
        for x, (gene, colour) in enumerate(zip(genes, shades, strict=True)):
            ax.add_patch(Rectangle((x - 0.5, y - 0.4), 1, 0.8, fc=colour, ec="0.3"))
            common.write(ax, x, y, str(gene))
    ax.set(xlim=(-0.6, size - 0.4), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    ax.set(xticks=range(size), xlabel="Place in the chromosome")
    ax.set_yticks(range(len(rows)), list(rows))
    ax.grid(False)

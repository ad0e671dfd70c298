"""Notebook 09's figures: the change in the vehicles' wait, with a panel for each block."""

from collections.abc import Iterator
from math import inf

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .comparisons import CRANES

STYLES = {"forced relays": ("C0", "o"), "optional relays": ("C1", "s")}


def by_notice(effects: pd.DataFrame) -> Figure:
    """Against the notice, with a level line for foresight."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), sharey=True)
    for ax, policy, rows in _lines(axes, effects):
        _draw(ax, policy, rows[rows.notice_s < inf], "notice_s")
        colour, _ = STYLES[policy]
        foresight = rows["mean"][rows.notice_s == inf].item()
        ax.axhline(foresight, color=colour, linestyle=":", label=f"{policy}, with foresight")
        ax.set_xlabel("Notice of each vehicle (min)")
    return _finished(figure)


def by_error(effects: pd.DataFrame) -> Figure:
    """Against the forecasts' largest error."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), sharey=True)
    for ax, policy, rows in _lines(axes, effects):
        _draw(ax, policy, rows, "error_s")
        ax.set_xlabel("Largest error of a forecast, early or late (min)")
        ax.set_title(f"{CRANES[rows.block.iloc[0]]}, {rows.notice_s.max() / 60:g} min of notice")
    return _finished(figure)


def _lines(axes: list[Axes], effects: pd.DataFrame) -> Iterator[tuple[Axes, str, pd.DataFrame]]:
    changes = effects[effects.measure == "wait_change_pct"]
    for ax, (block, cranes) in zip(axes, CRANES.items(), strict=True):
        ax.set_title(cranes)
        ax.axhline(0, color="0.3", linewidth=1, zorder=1)
        for policy in STYLES:
            yield ax, policy, changes[(changes.block == block) & (changes.policy == policy)]


def _draw(ax: Axes, policy: str, rows: pd.DataFrame, seconds: str) -> None:
    colour, marker = STYLES[policy]
    minutes = rows[seconds] / 60
    ax.plot(minutes, rows["mean"], color=colour, marker=marker, label=policy)
    ax.fill_between(minutes, rows.low, rows.high, color=colour, alpha=0.2, linewidth=0)


def _finished(figure: Figure) -> Figure:
    first = figure.axes[0]
    first.set_ylabel("Change in the wait, from no notice (%)")
    handles, labels = first.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=4, frameon=False)
    return figure

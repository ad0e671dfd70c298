"""Charts of experiments: the sweep, the workload mix, the GA's convergence, and scaling."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from ..evidence import error_bar, interval

# Each method has one look in all the charts. The colours are Okabe and Ito's.
LOOKS: dict[str, dict[str, Any]] = {
    "MILP, cold": {"marker": "o", "color": "#0072B2"},
    "MILP, warm start": {"marker": "s", "color": "#56B4E9"},
    "GA, arrival decoder": {"marker": "^", "color": "#D55E00"},
    "GA, priority decoder": {"marker": "v", "color": "#009E73"},
    "dispatching rule": {"marker": "D", "color": "#CC79A7"},
    "search": {"marker": "X", "color": "k"},
}


def sweep(bays: pd.DataFrame, near: pd.Index) -> Figure:
    """Makespan by handshake bay: all bays, and those `near` the best under both decoders."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.4))
    reference = "search"
    if (bays.search_status == "optimal").all():
        reference = "optimum (search)"
    left.plot(bays.search, "k-", lw=1.2)
    # Steps stay level beneath the GA's marks, which are set aside.
    right.plot(bays.search[near], "k-", lw=1.2, drawstyle="steps-mid", label=reference)
    proven = bays.milp[bays.milp_status == "optimal"]
    unproven = bays.milp.drop(proven.index).dropna()
    for label, marker, found in (
        ("MILP, proven", "o", proven),
        ("MILP, not proven", "s", unproven),
    ):
        if len(found):
            look: dict[str, Any] = LOOKS["MILP, cold"] | {"marker": marker, "ls": "", "mfc": "w"}
            left.plot(found, ms=7, **look)
            right.plot(found.reindex(near), ms=7, label=label, **look)
    if bays.ga_best.notna().any():
        left.plot(bays.ga_best, ls="", ms=3.5, **LOOKS["GA, arrival decoder"])
        for prefix, decoder, shift in (("ga", "arrival", 0.18), ("ga_priority", "priority", 0.36)):
            label = f"GA, {decoder} decoder"
            best = bays.loc[near, f"{prefix}_best"]
            worst = bays.loc[near, f"{prefix}_worst"]
            right.vlines(near + shift, best, worst, LOOKS[label]["color"], lw=1)
            right.plot(near + shift, best, ls="", label=label, **LOOKS[label])
    for ax, title in ((left, "All bays tried"), (right, "Around the best bay")):
        ax.set(xlabel="Handshake bay", ylabel="Makespan (s)")
        ax.set_title(title, loc="left")
        ax.locator_params(axis="x", integer=True)
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    return figure


def workload(mix: pd.DataFrame) -> Figure:
    """The best bay, and the cost of the middle one, against the share of tasks at the sea end."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4))
    style: dict[str, Any] = {"hue": "family", "style": "family", "markers": True}
    style |= {"x": "seaside_share", "errorbar": error_bar}
    sns.lineplot(mix, y="best_bay", ax=left, **style)
    sns.lineplot(mix, y="cost_pct", ax=right, legend=False, **style)
    left.set_ylabel("Best handshake bay")
    left.locator_params(axis="y", integer=True)
    right.set_ylabel("Extra makespan with the middle bay (%)")
    right.set_ylim(bottom=0)
    for ax in (left, right):
        ax.set(xlabel="Share of tasks at the sea end", xticks=mix.seaside_share.unique())
        ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
    return figure


def convergence(
    means: pd.DataFrame, finals: pd.DataFrame, varied: str, bound: float, bound_name: str
) -> Figure:
    """Each setting's mean curve, beside its seeds' final makespans, on one scale."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.6), width_ratios=(3, 2), sharey=True)
    curves = means.groupby("setting", sort=False)
    dashes = cycle(["-", "--", ":", "-.", (0, (6, 2, 1, 2, 1, 2))])
    for number, (setting, curve) in enumerate(curves):
        colour = f"C{number}"
        left.plot(
            curve.generation, curve.makespan_mean, color=colour, ls=next(dashes), label=setting
        )
        band = curve.generation, curve.makespan_low, curve.makespan_high
        left.fill_between(*band, color=colour, alpha=0.15, lw=0)

    settings = finals.groupby("setting", sort=False).makespan
    for place, (_, makespans) in enumerate(settings):
        colour = f"C{place % len(curves)}"
        beside = place + np.linspace(-0.3, -0.05, len(makespans))
        (dots,) = right.plot(beside, makespans, "o", color=colour, ms=3.5, alpha=0.7, mew=0)
        mean, low, _ = interval(makespans)
        bar = right.errorbar(place + 0.12, mean, mean - low, fmt="kD", ms=4, capsize=3, lw=1.2)
    right.set_xticks(range(len(settings)), [str(setting) for setting, _ in settings])
    right.set(xlim=(-0.6, len(settings) - 0.4), xlabel=varied)
    right.grid(axis="x", visible=False)
    right.legend([dots, bar], ["one seed", "mean, with its 95% interval"], loc="upper right")

    for ax, title in ((left, "Best so far, mean of the seeds"), (right, "Best at the end")):
        ax.axhline(bound, color="k", lw=1.2, label=bound_name)
        ax.set_title(title, loc="left")
    legend = left.legend(loc="upper right")
    if len(curves) > 1:
        legend.set_title(varied)
    left.set(xlabel="Generation", ylabel="Makespan (s)")
    left.locator_params(axis="x", integer=True)
    return figure


def scaling(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """By title, each method's gap against the number of tasks: its runs, and a line of means."""
    figure, axes = plt.subplots(1, len(panels), figsize=(11, 5), sharey=True, squeeze=False)
    lines = {}
    for ax, (title, gaps) in zip(axes[0], panels.items(), strict=True):
        for number, (method, look) in enumerate(LOOKS.items()):
            rows = gaps[gaps.method == method]
            if rows.empty:
                continue
            shift = 1.04 ** (number - len(LOOKS) / 2)  # so that the methods' marks stay apart
            means = rows.groupby("tasks").gap_pct.mean()
            ax.plot(rows.tasks * shift, rows.gap_pct, ls="", ms=3.5, alpha=0.5, mew=0, **look)
            (lines[method],) = ax.plot(means.index * shift, means, ms=5, lw=1.2, **look)
        sizes = sorted(gaps.tasks.unique())
        ax.set(xscale="log", xlabel="Tasks", ylabel="Makespan above the lower bound (%)")
        ax.set_title(title, loc="left")
        ax.set_xticks(sizes, [str(size) for size in sizes])
        ax.xaxis.set_minor_locator(NullLocator())
        ax.label_outer()
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=6, frameon=False)
    return figure

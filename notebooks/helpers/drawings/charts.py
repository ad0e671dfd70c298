"""Charts of experiments: the sweep, the workload mix, the GA's convergence, and scaling."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from ..evidence import error_bar

BLUE, ORANGE, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"


def sweep(bays: pd.DataFrame, near: pd.Index) -> Figure:
    """Makespan by handshake bay: all bays, and those `near` the best under both decoders."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.4))
    reference = "optimum (search)" if (bays.search_status == "optimal").all() else "search"
    for ax, part in ((left, bays), (right, bays.loc[near])):
        proven = part.milp_status == "optimal"
        steps = "steps-mid" if ax is right else "default"  # level beneath the shifted GA marks
        ax.plot(part.search, "k-", lw=1.2, drawstyle=steps, label=reference)
        ax.plot(part.milp[proven], "o", color=BLUE, ms=5, label="MILP, proven")
        if not (bays.milp_status == "optimal").all():
            ax.plot(part.milp[~proven], "s", color=BLUE, mfc="none", label="MILP, not proven")
        ax.set(xlabel="Handshake bay", ylabel="Makespan (s)")
        ax.locator_params(axis="x", integer=True)
    left.plot(bays.ga_best, "^", color=ORANGE, ms=3.5)
    for prefix, decoder, marker, colour, shift in (
        ("ga", "arrival", "^", ORANGE, 0.15),
        ("ga_priority", "priority", "v", GREEN, 0.3),
    ):
        best, worst = (bays.loc[near, f"{prefix}_{end}"] for end in ("best", "worst"))
        right.vlines(near + shift, best, worst, colour, lw=1)
        right.plot(near + shift, best, marker, color=colour, label=f"GA, {decoder} decoder")
    left.set_title("Every bay", loc="left")
    right.set_title("Around the best bay", loc="left")
    handles, labels = right.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=5, frameon=False)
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
    """Each setting's mean curve, beside the final makespan of each of its seeds."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), width_ratios=(3, 2))
    several = means.setting.nunique() > 1
    lines: dict[str, Any] = {"hue": "setting", "style": "setting"} if several else {}
    dots: dict[str, Any] = {"hue": "setting"} if several else {"color": "C0"}
    sns.lineplot(means, x="generation", y="best", ax=left, **lines)
    sns.swarmplot(finals, x="setting", y="best", size=4, legend=False, ax=right, **dots)
    for ax in (left, right):
        ax.axhline(bound, color="k", lw=1.2, label=bound_name)
    left.legend(title=varied if several else None, loc="upper right")
    left.set(xlabel="Generation", ylabel="Mean best makespan so far (s)")
    right.set(xlabel=varied, ylabel="Final makespan of each seed (s)")
    return figure


def scaling(gaps: pd.DataFrame) -> Figure:
    """Each method's gap against the number of tasks: a dot per instance, and a line of means."""
    figure, ax = plt.subplots(figsize=(10, 4.8))
    methods = gaps.dropna(subset="gap_pct").groupby("method", sort=False)
    styles = list(zip("o^vDX", (BLUE, ORANGE, GREEN, PINK, "k"), strict=True))  # as in the sweep
    styles = styles[-len(methods) :]  # the first is the MILP's
    for number, ((method, rows), (marker, colour)) in enumerate(zip(methods, styles, strict=False)):
        shift = 1.035 ** (number - len(methods) / 2)  # so that the methods' dots stay apart
        means = rows.groupby("tasks").gap_pct.mean()
        ax.plot(rows.tasks * shift, rows.gap_pct, marker, color=colour, ms=3.5, alpha=0.5, mew=0)
        ax.plot(means.index * shift, means, marker=marker, color=colour, label=method)
    ax.set(xscale="log", xlabel="Tasks", ylabel="Makespan above the lower bound (%)")
    sizes = sorted(gaps.tasks.unique())
    ax.set_xticks(sizes, [str(size) for size in sizes])
    ax.xaxis.set_minor_locator(NullLocator())
    figure.legend(loc="outside right upper", frameon=False)
    return figure

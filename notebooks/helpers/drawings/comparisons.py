"""Charts that compare ways to run a block, for notebooks 06 and 08."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..evidence import error_bar, interval
from ..fixed_bays import BAY_CHOICES, POLICIES
from ..policies import is_certain

CRANES = {"paper": "The paper's cranes", "realistic": "Realistic cranes"}
LABELS = {("none", "none"): "No handshake"} | {
    (relays, bay): f"{relays.capitalize()} relays, {BAY_CHOICES[bay]}" for relays, bay in POLICIES
}


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with a column that names their policy."""
    keys = zip(rows.relays, rows.bay_choice, strict=True)
    return rows.assign(policy=[LABELS[key] for key in keys]).reset_index(drop=True)


def _legend_above(figure: Figure, ax: Axes, **options: Any) -> None:
    """Move a panel's legend to the top of the figure."""
    handles, labels = ax.get_legend_handles_labels()
    ax.legend().remove()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False, **options)


def crossover(rows: pd.DataFrame) -> Figure:
    """A handshake against none, by the share of crossing tasks and by that at the sea end."""
    rows = _labelled(rows)
    lines: dict[str, Any] = {"y": "difference", "hue": "policy", "style": "policy"}
    lines |= {"markers": True, "errorbar": error_bar, "err_style": "bars"}
    figure, axes = plt.subplots(2, 2, figsize=(10, 7), sharex="col", sharey=True)
    for (left, right), (block, cranes) in zip(axes, CRANES.items(), strict=True):
        own = rows[rows.block == block]
        is_first = left is axes[0, 0]
        sns.lineplot(own.query("seaside == 0.5"), x="crossing", ax=left, legend=is_first, **lines)
        sns.lineplot(own.query("crossing == 0.8"), x="seaside", ax=right, legend=False, **lines)
        left.set(title=f"{cranes}, even ends", xlabel="Tasks that cross the middle")
        left.set(ylabel="Makespan against no handshake (%)")
        right.set(title=f"{cranes}, 80% of tasks crossing", xlabel="Tasks at the sea end")
    for ax in axes.flat:
        ax.axhline(0, color="0.3", linewidth=1, zorder=1)
        ax.xaxis.set_major_formatter("{x:.0%}")
    hint = "↓ below zero, the handshake is quicker"
    axes[0, 0].text(0.03, 0.05, hint, color="0.3", transform=axes[0, 0].transAxes)
    _legend_above(figure, axes[0, 0])
    return figure


def by_policy(rows: pd.DataFrame, baseline: str) -> Figure:
    """Each policy's makespan against the baseline's: a panel per block and a mark per workload."""
    rows = _labelled(rows)
    order = [label for label in LABELS.values() if label in set(rows.policy)]
    workloads = list(rows.workload.unique())
    marks: dict[str, Any] = {"hue": "workload", "hue_order": workloads, "order": order}
    marks |= {"markers": list("os^")[: len(workloads)], "markersize": 5, "linestyle": "none"}
    marks |= {"dodge": 0.4, "errorbar": error_bar, "err_kws": {"linewidth": 1.5}}
    figure, axes = plt.subplots(1, 2, figsize=(10, 5), sharex=True, sharey=True)
    for ax, (block, cranes) in zip(axes, CRANES.items(), strict=True):
        own = rows[rows.block == block]
        sns.pointplot(own, x="difference", y="policy", legend=ax is axes[0], ax=ax, **marks)
        for place, label in enumerate(order):
            if label.startswith("Forced"):
                ax.axhspan(place - 0.5, place + 0.5, color="0.94", linewidth=0, zorder=0)
        ax.axvline(0, color="0.3", linewidth=1)
        ax.set(title=cranes, xlabel=f"Makespan against {baseline} (%)", ylabel="")
        ax.set_ylim(len(order) - 0.5, -0.5)
    _legend_above(figure, axes[0], title="Workload")
    return figure


def lift_map(summary: pd.DataFrame) -> Figure:
    """Forced relays against no handshake, by lift time and crossing share, as heat maps."""
    label = summary["mean"].round().astype(int).map("{:+d}".format).replace("+0", "0")
    cells = summary.assign(label=label.where(is_certain(summary), "(" + label + ")"))
    reach = cells["mean"].abs().max()
    colours: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach, "cbar": False}
    figure, axes = plt.subplots(1, cells.seaside.nunique(), figsize=(10, 4), squeeze=False)
    for ax, (seaside, part) in zip(axes[0], cells.groupby("seaside"), strict=True):
        grid = part.pivot(index="lift_s", columns="crossing")
        means = pd.DataFrame(grid["mean"]).rename(columns="{:.0%}".format)
        sns.heatmap(means, annot=grid["label"], fmt="", ax=ax, **colours)
        ax.set(xlabel="Tasks that cross the middle", ylabel="Time of a lift (s)")
        ax.set_title(f"{seaside:.0%} of tasks at the sea end")
        ax.tick_params(axis="y", rotation=0)
    scale = "Makespan against no handshake (%)"
    figure.colorbar(axes[0, 0].collections[0], ax=axes, label=scale)
    return figure


def hold_ups(held: pd.DataFrame, tasks: int) -> Figure:
    """The hold-ups of each kind, with and without a handshake."""
    causes = {
        "rail": "the other crane is in the way",
        "container": "the other has yet to bring the container",
    }
    counts = held.melt(["block", "method", "handshake"], list(causes), "cause", "hold_ups")
    method = counts.method.map({"search": "optimized", "dispatch": "nearest task"})
    handshake = counts.handshake.map({"middle": "handshake", "none": "no handshake"})
    counts = counts.assign(case=method + ",\n" + handshake, cause=counts.cause.map(causes))
    figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), sharey=True)
    for ax, (block, cranes) in zip(axes, CRANES.items(), strict=True):
        own = counts[counts.block == block]
        bars: dict[str, Any] = {"errorbar": error_bar, "legend": ax is axes[0]}
        sns.barplot(own, x="case", y="hold_ups", hue="cause", ax=ax, **bars)
        ax.set(xlabel="", ylabel=f"Hold-ups in {tasks} tasks", title=cranes)
    _legend_above(figure, axes[0], title="A crane is held up because")
    return figure


def slots(summary: pd.DataFrame) -> Figure:
    """What limited room at the handshake bay costs, with the brackets: a panel per size."""
    sizes = summary.groupby("tasks")
    figure, axes = plt.subplots(1, len(sizes), figsize=(10, 4), sharey=True, squeeze=False)
    styles = {"paper": ("C0", "o-", -0.06), "realistic": ("C1", "s--", 0.06)}
    for ax, (tasks, part) in zip(axes[0], sizes, strict=True):
        for block, (colour, line, shift) in styles.items():
            own = part[part.block == block]
            places = own.slots + shift
            half = own.high - own["mean"]
            ax.errorbar(places, own["mean"], half, fmt=line, color=colour, label=CRANES[block])
            ax.bar(places, own.at_most - own.at_least, 0.12, own.at_least, color=colour, alpha=0.3)
        ax.set(title=f"{tasks} tasks", xlabel="Slots at the handshake bay")
        ax.set_xticks(part.slots.unique())
    axes[0, 0].set(ylabel="Makespan against unlimited room (%)", ylim=(-3, None))
    _legend_above(figure, axes[0, 0])
    return figure


def moving_bay(rows: pd.DataFrame) -> Figure:
    """A moving bay against the best fixed one, by the pace of arrivals."""
    workloads = {"peaks": "the work shifts from sea to land", "steady": "control: it does not"}
    points = rows.reset_index(drop=True)
    pace = points.seconds_per_task.map("{:g} s".format)
    points["case"] = pace + "\n" + points.block.map(CRANES)
    points["workload"] = points.workload.map(workloads)
    both: dict[str, Any] = {"x": "case", "y": "difference", "hue": "workload"}
    figure, ax = plt.subplots(figsize=(8.5, 4.4))
    ax.axhline(0, color="0.3", linewidth=1)
    sns.stripplot(points, dodge=True, jitter=False, alpha=0.3, legend=False, ax=ax, **both)
    means: dict[str, Any] = {"dodge": 0.4, "errorbar": error_bar, "ls": "", "markers": ["o", "s"]}
    sns.pointplot(points, ax=ax, **means, **both)
    ax.set(xlabel="Mean time between two vehicles")
    ax.set(ylabel="Makespan against the best fixed bay (%)")
    _legend_above(figure, ax)
    return figure


def trade_off(points: pd.DataFrame) -> Figure:
    """The vehicles' wait against the makespan: a line per policy, and a mark per aim."""
    aims = list(points.aim.unique())
    marks = {aim: "os^vDP*hp"[place % 9] for place, aim in enumerate(aims)}
    marks["dispatching rule"] = "x"
    lines = {"middle bay": ("C0", "-"), "bay per container": ("C1", "--")}
    figure, axes = plt.subplots(1, 2, figsize=(11, 4.6), sharex=True)
    for ax, (block, cranes) in zip(axes, CRANES.items(), strict=True):
        for policy, (colour, line) in lines.items():
            by_aim = points[(points.block == block) & (points.policy == policy)].groupby("aim")
            means = by_aim[["makespan_pct", "wait_s"]].mean()
            joined = means.loc[[aim for aim in aims if aim != "dispatching rule"]]
            ax.plot(joined.makespan_pct, joined.wait_s, line, color=colour, linewidth=1.2)
            for aim, rows in by_aim:
                x = interval(rows.makespan_pct)
                y = interval(rows.wait_s)
                bars = {"xerr": x.high - x["mean"], "yerr": y.high - y["mean"], "elinewidth": 0.7}
                ax.errorbar(x["mean"], y["mean"], fmt=marks[aim], color=colour, ms=7, **bars)
        ax.set(title=cranes, ylabel="Mean wait of a vehicle (s)", ylim=(0, None))
        ax.set(xlabel="Makespan against the least at the middle bay (%)")
    keys = [Line2D([], [], color="0.2", ls="", marker=marks[aim], label=aim) for aim in aims]
    axes[1].legend(handles=keys, title="Planned for", loc="upper right")
    names = {"middle bay": "forced relays, middle bay", "bay per container": "a bay per container"}
    keys = [Line2D([], [], color=c, ls=line, label=names[p]) for p, (c, line) in lines.items()]
    axes[0].legend(handles=keys, title="Policy", loc="upper right")
    return figure

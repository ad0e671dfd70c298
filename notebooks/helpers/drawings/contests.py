"""Charts of the GA against its rivals and its own settings, for notebook 07."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from ..claims import CLAIMS
from ..contest import FORMS

SOLVERS = {"HiGHS": ("C0", "s", -0.3), "CPLEX": ("C2", "o", 0), "GA": ("C1", "^", 0.3)}


def curve(runs: pd.DataFrame, drawn: pd.DataFrame) -> Figure:
    """The distance from the optimum against the number of tasks: a panel per form of the MILP."""
    counts = drawn.groupby("tasks").fits.agg(["sum", "size"])
    ticks = [f"{tasks}\n{fit} of {tried}" for tasks, fit, tried in counts.itertuples()]
    figure, axes = plt.subplots(1, 2, figsize=(10, 4.8), sharey=True)
    for ax, (form, name) in zip(axes, FORMS.items(), strict=True):
        for solver, (colour, marker, shift) in SOLVERS.items():
            own = runs[(runs.solver == solver) & runs.form.isin([form, "none"])]
            if own.empty:
                continue
            means = own.groupby("tasks").gap_pct.mean()
            ax.plot(own.tasks + shift, own.gap_pct, marker, color=colour, ms=4, alpha=0.35, mew=0)
            ax.plot(means.index + shift, means, marker=marker, color=colour, label=solver)
        ax.set_title(name[0].upper() + name[1:])
        ax.set_xticks(counts.index, ticks)
        ax.set_xlabel("Tasks, and how many of the instances drawn fit CPLEX")
    axes[0].set_yscale("symlog", linthresh=2, linscale=0.6)
    axes[0].set_yticks([0, 1, 2, 5, 10, 20, 50, 100])
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].set(ylabel="Makespan above the optimum (%)", ylim=(-0.2, None))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def settings(tests: pd.DataFrame, titles: Mapping[str, str]) -> Figure:
    """The paper's choice against each rival: a row per comparison, and a panel per claim."""
    heights = [sum(tests.claim == number) + 0.2 for number in titles]
    size = (8.5, 1.2 + 0.3 * sum(heights) + 0.35 * len(titles))
    figure, axes = plt.subplots(len(titles), figsize=size, sharex=True, height_ratios=heights)
    for ax, (number, title) in zip(axes, titles.items(), strict=True):
        own = tests[tests.claim == number]
        ax.errorbar(own.estimate, own.condition, xerr=own.high - own.estimate, fmt="o")
        ax.axvline(0, color="0.3", linewidth=1)
        if CLAIMS[number].threshold:
            ax.axvline(CLAIMS[number].threshold, color="C1", ls="--", linewidth=1.5)
        ax.set_title(title, loc="left")
        ax.set_ylim(len(own) - 0.4, -0.6)
    axes[-1].set_xlabel(
        "Makespan with the paper's choice, against that with its rival (%)\n"
        "← below zero, the paper's choice is better"
    )
    return figure


def makespans(samples: pd.DataFrame) -> Figure:
    """The distribution of our instances' shortest makespans, and the paper's value."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), sharey=True)
    for ax, (tasks, runs) in zip(axes, samples.groupby("tasks"), strict=True):
        for family, line in (("relay", "-"), ("mixed", "--")):
            sns.ecdfplot(runs[runs.family == family], x="makespan", label=family, ls=line, ax=ax)
        papers = runs.papers_makespan.iloc[0]
        ax.axvline(papers, color="k", label=f"the paper's {papers:,} s")
        ax.set(xlabel="Shortest makespan (s)", ylabel="Share of instances", title=f"{tasks} tasks")
        ax.yaxis.set_major_formatter("{x:.0%}")
        ax.legend(loc="lower right")
    return figure

"""Comparing two ways to run a block, when the search may not have reached either optimum."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ascmodel.model.instance import Instance
from ascmodel.study import Study

from . import evidence


def solve_cases(
    study: Study, cases: Mapping[tuple[Any, ...], Instance], names: list[str], **options: Any
) -> pd.DataFrame:
    """Run a grid on a dict of instances, and index the runs by the named parts of its keys."""
    labelled = {"-".join(map(str, key)): instance for key, instance in cases.items()}
    keys = pd.DataFrame(list(cases), index=list(labelled), columns=names)
    return study.run_grid(labelled, **options).join(keys, on="instance").set_index(names)


def compare(a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """Run by run, in per cent: a's makespan over b's, the bracket for their optima, both gaps."""
    ratios = {
        "difference": a.makespan / b.makespan - 1,
        "at_least": a.lower_bound / b.makespan - 1,
        "at_most": a.makespan / b.lower_bound - 1,
        "gap_a": a.gap,
        "gap_b": b.gap,
    }
    return 100 * pd.DataFrame(ratios)


def net_of(treated: pd.DataFrame, control: pd.DataFrame) -> pd.DataFrame:
    """One comparison less another, in percentage points, with the bracket that both allow."""
    net = {
        "difference": treated.difference - control.difference,
        "at_least": treated.at_least - control.at_most,
        "at_most": treated.at_most - control.at_least,
    }
    return pd.DataFrame(net)


def summarize(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """For each group of comparisons: the mean difference, its interval, and the other means.

    A comparison without a difference, as when a run found no schedule, is not counted.
    """
    groups = rows.groupby(by)
    table = groups.difference.apply(lambda values: evidence.interval(values.dropna())).unstack()
    others = [name for name in ("at_least", "at_most", "gap_a", "gap_b") if name in rows]
    table = table.join(groups[others].mean()).round(1) + 0.0  # adding 0 turns -0.0 into 0.0
    return table.assign(instances=groups.difference.count())


def differences(rows: pd.DataFrame, **values: Any) -> "pd.Series[float]":
    """The differences in those rows whose columns have these values."""
    for column, value in values.items():
        rows = rows[rows[column] == value]
    return rows.difference


def on_both_blocks(rows: pd.DataFrame, **values: Any) -> str:
    """Those differences in words, for a sentence that begins "the work is"."""
    paper = evidence.longer_or_shorter(differences(rows, block="paper", **values))
    realistic = evidence.longer_or_shorter(differences(rows, block="realistic", **values))
    return f"{paper} with the paper's cranes and {realistic} with realistic ones"


def is_certain(summary: pd.DataFrame) -> "pd.Series[bool]":
    """Whether both the interval and the bracket lie on one side of zero."""
    ends = summary[["low", "high", "at_least", "at_most"]]
    return (ends > 0).all(axis=1) | (ends < 0).all(axis=1)


def sign(values: Iterable[float]) -> int:
    """1 if the mean's interval lies above zero, -1 if below, and 0 if it includes zero."""
    _, low, high = evidence.interval(values)
    return int(low > 0) - int(high < 0)


def if_shown(statement: str, shown: bool) -> str:
    """For copies of release 1.2's notebooks: advice, marked if the run does not bear it out."""
    return statement if shown else f"This run does not bear out the advice: {statement}"


def hold_ups(runs: pd.DataFrame) -> pd.DataFrame:
    """For each kept run, how often a crane was held up, by cause, and for how long in all."""
    counts = [Counter(x.cause for x in result.schedule.interferences) for result in runs.result]
    return runs[["makespan"]].assign(
        rail=[count["rail"] for count in counts],
        container=[count["container"] for count in counts],
        held_up_s=runs.interference_time,
    )

"""Intervals, tests and verdicts, with the instance as the unit of evidence."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

ALPHA = 0.05


def interval(values: Iterable[float]) -> "pd.Series[float]":
    """The mean of one value per instance, with its 95% Student interval."""
    sample = np.fromiter(values, float)
    half = stats.t.ppf(1 - ALPHA / 2, len(sample) - 1) * stats.sem(sample)
    return pd.Series(
        {"mean": sample.mean(), "low": sample.mean() - half, "high": sample.mean() + half}
    )


def error_bar(values: Iterable[float]) -> tuple[float, float]:
    """The same interval for seaborn, whose default is an unseeded bootstrap."""
    _, low, high = interval(values)
    return low, high


def change_in_total(new: "pd.Series[float]", old: "pd.Series[float]") -> "pd.Series[float]":
    """A value per instance, whose mean is the change from `old`'s total to `new`'s, in per cent.

    Counts that can be 0 have no ratio instance by instance. These values are the linear
    approximation of the ratio of totals (the delta method), so their Student interval is its own.
    """
    scale = old.mean() or np.nan
    ratio = new.mean() / scale
    return 100 * (ratio - 1 + (new - ratio * old) / scale)


def mean_below(values: Iterable[float], threshold: float) -> dict[str, Any]:
    """Evidence that a mean is below a threshold: a two-sided t-test, with Cohen's d."""
    sample = np.fromiter(values, float)
    excess, spread = sample.mean() - threshold, sample.std(ddof=1)
    if spread > 1e-12:
        p, effect = stats.ttest_1samp(sample, threshold).pvalue, excess / spread
    else:  # with no spread there is no t statistic, but a sign test still applies
        p, effect = (min(1, 2 * 0.5 ** len(sample)) if abs(excess) > 0 else 1), np.nan
    mean, low, high = interval(sample)
    return _row(len(sample), mean, low, high, threshold, effect, p, excess < 0) | {"sd": spread}


def mean_above(values: Iterable[float], threshold: float) -> dict[str, Any]:
    """Evidence that a mean is above a threshold."""
    test = mean_below(values, threshold)
    return test | {"holds": bool(test["estimate"] > threshold)}


def share_above(outcomes: Iterable[bool], threshold: float) -> dict[str, Any]:
    """Evidence that a share (%) is above a threshold: an exact binomial test, with Cohen's h."""
    sample = np.fromiter(outcomes, bool)
    test = stats.binomtest(int(sample.sum()), len(sample), threshold / 100)
    effect = 2 * (np.arcsin(np.sqrt(sample.mean())) - np.arcsin(np.sqrt(threshold / 100)))
    low, high = (100 * end for end in test.proportion_ci(1 - ALPHA))
    share = 100 * sample.mean()
    return _row(len(sample), share, low, high, threshold, effect, test.pvalue, share > threshold)


def _row(
    n: int, value: float, low: float, high: float, threshold: float, effect: float, p: float,
    holds: bool,
) -> dict[str, Any]:  # fmt: skip
    estimate = {"instances": n, "estimate": value, "low": low, "high": high}
    return estimate | {"threshold": threshold, "effect_size": effect, "p": p, "holds": bool(holds)}


def holm(p_values: Iterable[float]) -> list[float]:
    """Holm's adjustment, which bounds the chance of even one false finding."""
    p = np.fromiter(p_values, float)
    order, adjusted = np.argsort(p, kind="stable"), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return [float(value) for value in adjusted]


def verdict(tests: pd.DataFrame) -> str:
    """Supported if all of a claim's conditions are shown; not supported if one is refuted."""
    decided = tests.p_holm < ALPHA
    if (decided & ~tests.holds).any():
        return "not supported"
    return "supported" if decided.all() else "inconclusive"


def signed(values: Iterable[float], unit: str = "%") -> str:
    """A mean for a sentence: "+4.2% (95% interval +3.1 to +5.3; 40 instances)"."""
    sample = list(values)
    mean, low, high = map(with_sign, interval(sample))
    return f"{mean}{unit} (95% interval {low} to {high}; {len(sample)} instances)"


def with_sign(value: float) -> str:
    """One decimal, and a sign unless that is zero."""
    return f"{value:+.1f}".replace("-", "\N{MINUS SIGN}") if round(value, 1) else "0.0"


def briefly(values: Iterable[float]) -> str:
    """A mean and its interval for a table: "+4.2% (+3.1 to +5.3)"."""
    return "{}% ({} to {})".format(*map(with_sign, interval(values)))


def headline(
    finding: str, measure: str, by_block: Mapping[str, Collection[float]], note: str, status: str
) -> dict[str, str]:
    """A row of the README's table of findings, with a value per instance on each block."""
    counts = " and ".join(dict.fromkeys(str(len(values)) for values in by_block.values()))
    estimates = {block: briefly(values) for block, values in by_block.items()}
    row = {"finding": finding, "measure": measure, **estimates, "instances": counts}
    return row | {"note": note, "status": status}


def in_words(values: Iterable[float], less: str = "shorter", more: str = "longer") -> str:
    """For copies of release 1.1's notebooks: `signed`, with a word in place of the sign."""
    sample = np.fromiter(values, float)
    word, sign = (less, -1) if sample.mean() < 0 else (more, 1)
    mean, low, high = interval(sign * sample).round(1) + 0.0
    return f"{mean}% {word} (95% interval {low} to {high}; {len(sample)} instances)"

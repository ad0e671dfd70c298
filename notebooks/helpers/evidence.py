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
    mean = pd.Series(sample).mean(skipna=False)  # NaN, without a warning, if there is no value
    half = np.nan
    if len(sample) > 1:
        half = stats.t.ppf(1 - ALPHA / 2, len(sample) - 1) * stats.sem(sample)
    return pd.Series({"mean": mean, "low": mean - half, "high": mean + half})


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
    excess = sample.mean() - threshold
    spread = sample.std(ddof=1)
    p = 1.0
    effect = np.nan
    if spread > 1e-12:
        p = stats.ttest_1samp(sample, threshold).pvalue
        effect = excess / spread
    elif abs(excess) > 0:  # with no spread there is no t statistic, but a sign test still applies
        p = min(1, 2 * 0.5 ** len(sample))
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
    order = np.argsort(p, kind="stable")
    factors = np.arange(len(p), 0, -1)  # the smallest p gets the largest
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * factors).clip(max=1)
    return [float(value) for value in adjusted]


def verdict(tests: pd.DataFrame) -> str:
    """Supported if all of a claim's conditions are shown; not supported if one is refuted."""
    decided = tests.p_holm < ALPHA
    if (decided & ~tests.holds).any():
        return "not supported"
    if decided.all():
        return "supported"
    return "inconclusive"


def signed(values: Iterable[float], unit: str = "%") -> str:
    """A mean for a sentence: "+4.2% (95% interval +3.1 to +5.3; 40 instances)"."""
    sample = list(values)
    mean, low, high = map(with_sign, interval(sample))
    return f"{mean}{unit} (95% interval {low} to {high}; {len(sample)} instances)"


def with_sign(value: float) -> str:
    """One decimal, and a sign unless that is zero."""
    if round(value, 1) == 0:
        return "0.0"
    return f"{value:+.1f}".replace("-", "\N{MINUS SIGN}")


def briefly(values: Iterable[float]) -> str:
    """A mean and its interval for a table: "+4.2% (+3.1 to +5.3)"."""
    return "{}% ({} to {})".format(*map(with_sign, interval(values)))


def longer_or_shorter(values: Iterable[float]) -> str:
    """A mean for a sentence: "4.2% longer" or "4.2% shorter", if its interval excludes zero."""
    mean, low, high = interval(values)
    if low > 0:
        return f"{mean:.1f}% longer"
    if high < 0:
        return f"{-mean:.1f}% shorter"
    return f"not clearly longer or shorter ({with_sign(mean)}%)"


def headline(
    finding: str, measure: str, by_block: Mapping[str, Collection[float]], note: str, status: str
) -> dict[str, str]:
    """For copies of release 1.2's notebooks: a finding, with its estimate on each block."""
    counts = " and ".join(dict.fromkeys(str(len(values)) for values in by_block.values()))
    estimates = {block: briefly(values) for block, values in by_block.items()}
    row = {"finding": finding, "measure": measure, **estimates, "instances": counts}
    return row | {"note": note, "status": status}


def in_words(values: Iterable[float], less: str = "shorter", more: str = "longer") -> str:
    """For copies of release 1.1's notebooks: `signed`, with a word in place of the sign."""
    sample = np.fromiter(values, float)
    word = less if sample.mean() < 0 else more
    mean, low, high = interval(np.copysign(1, sample.mean()) * sample).round(1) + 0.0
    return f"{mean}% {word} (95% interval {low} to {high}; {len(sample)} instances)"

"""From values per instance to tests, and from tests to a verdict on each claim."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from . import evidence
from .claims import CLAIMS, Claim

# A verdict is for the decoder that favours the paper, or for the paper's block. The other decoder
# and the realistic block get an estimate beside it.
JUDGED = ("arrival", "paper")
BESIDE = {"priority": "priority decoder", "realistic": "realistic block"}


def against_threshold(number: str, values: Iterable[Any]) -> dict[str, Any]:
    """Test one value per instance against a claim's threshold."""
    claim = CLAIMS[number]
    if claim.test == "share":
        return evidence.share_above(values, claim.threshold)
    if claim.side == "below":
        return evidence.mean_below(values, claim.threshold)
    return evidence.mean_above(values, claim.threshold)


def adjusted(tests: list[dict[str, Any]]) -> pd.DataFrame:
    """The tests in order. Those that a verdict rests on keep their p-value, and get Holm's."""
    rows = pd.DataFrame(tests)
    rows = rows.sort_values("claim", key=lambda c: c.map(list(CLAIMS).index), kind="stable")
    rows["family"] = [CLAIMS[number].family for number in rows.claim]
    counted = [CLAIMS[number].test == "count" for number in rows.claim]
    rows.loc[~rows.case.isin(JUDGED) | np.array(counted), "p"] = np.nan
    tested = rows.dropna(subset="p")
    rows["p_holm"] = tested.groupby("family").p.transform(evidence.holm)
    return rows.reset_index(drop=True)


def _judged(tests: pd.DataFrame) -> Iterator[tuple[str, Claim, Any, pd.DataFrame, str]]:
    """By claim: the test that speaks most against it, the rows beside that, and the verdict."""
    for number, own in tests.groupby("claim", sort=False):
        claim = CLAIMS[str(number)]
        judged = own[own.case.isin(JUDGED)]
        worst = judged.sort_values("estimate", ascending=claim.side == "above").iloc[0]
        others = own[~own.case.isin(JUDGED) & (own.condition == worst.condition)]
        if claim.test == "count":  # which leaves nothing to chance
            judged = judged.assign(p_holm=0)
        yield str(number), claim, worst, others, evidence.verdict(judged)


def table(tests: pd.DataFrame) -> pd.DataFrame:
    """A row per claim, with its verdict and the comparison that speaks most against it."""
    rows = []
    for number, claim, worst, _, verdict in _judged(tests):
        about = {"claim": number, "statement": claim.words, "whose": claim.whose}
        measured = worst[["condition", "instances", "estimate", "low", "high", "threshold"]]
        rows.append({**about, "status": claim.status, **measured, "verdict": verdict})
    return pd.DataFrame(rows).round(2)


def findings(tests: pd.DataFrame) -> pd.DataFrame:
    """For copies of the earlier releases' notebook 07: `table`, with the estimates as text."""
    rows = []
    for number, claim, worst, others, verdict in _judged(tests):
        rows.append(
            {
                "claim": f"{number}. {claim.words}",
                "whose": claim.whose,
                "paper": claim.paper,
                "rule": claim.rule,
                "instances": worst.instances,
                "ours": f"{worst.condition}: {quoted(worst)}",
                "verdict": verdict,
                "status": claim.status,
                "beside": "; ".join(
                    f"{BESIDE[str(row.case)]}, {row.instances} instances: {quoted(row)}"
                    for row in others.itertuples()
                ),
                "notebook": "06_beyond_the_paper" if worst.case == "paper" else "07_findings",
            }
        )
    return pd.DataFrame(rows)


def quoted(test: Any) -> str:
    """A test's estimate and interval. A share has no sign."""
    show = "{:.0f}".format if CLAIMS[test.claim].test == "share" else evidence.with_sign
    return f"{show(test.estimate)}% ({show(test.low)} to {show(test.high)})"


def rounded(tests: pd.DataFrame) -> pd.DataFrame:
    """The tests with two decimals, and p-values with two digits."""
    p_values = {name: tests[name].map("{:.1e}".format, "ignore") for name in ("p", "p_holm")}
    return tests.round(2).assign(**p_values)


def in_words(tests: pd.DataFrame) -> str:
    """For copies of the earlier releases' notebook 07: the verdicts as Markdown."""
    lines: dict[str, list[str]] = {"supported": [], "not supported": [], "inconclusive": []}
    for number, claim, worst, others, verdict in _judged(tests):
        line = f"- **{number}.** {claim.words} ({claim.whose}; {claim.status})."
        if verdict == "inconclusive":
            line += (
                f" The estimate, {quoted(worst)} for {worst.condition}, cannot be told from the"
                f" threshold of {claim.threshold:.3g}% with {worst.instances} instances."
            )
        for row in others.itertuples():
            if verdict != "not supported" and not row.holds and worst.holds:
                line += f" With the {BESIDE[str(row.case)]}, the estimate misses the threshold:"
                line += f" {quoted(row)}."
        lines[verdict].append(line)
    parts = ([f"**{name.capitalize()}**", "", *(own or ["- None."])] for name, own in lines.items())
    return "\n\n".join(map("\n".join, parts))


class Tests:
    """For copies of release 1.1's notebook 07. Today's notebook does this in its own cells."""

    def __init__(self) -> None:
        self._rows: list[dict[str, Any]] = []

    def add(self, number: str, values: pd.DataFrame) -> None:
        for condition in values:
            self.add_bracket(number, str(condition), *[values[condition]] * 3)

    def add_bracket(
        self, number: str, condition: str, found: Any, at_least: Any, at_most: Any
    ) -> None:
        number = "1b" if number == "1" else number
        ends = (at_least, at_most) if CLAIMS[number].side == "below" else (at_most, at_least)
        for case in found.index.unique(0):
            favourable, unfavourable = ends if case in JUDGED else (found, found)
            test = against_threshold(number, favourable[case])
            if test["holds"] and test["p"] < evidence.ALPHA:
                test = against_threshold(number, unfavourable[case])
                test["p"] = test["p"] if test["holds"] else 1.0
            self._rows.append({"claim": number, "condition": condition, "case": case, **test})

    def table(self) -> pd.DataFrame:
        return adjusted(self._rows)

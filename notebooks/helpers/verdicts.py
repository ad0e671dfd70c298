"""From values per instance to tests, and from tests to a verdict on each claim."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from . import evidence
from .claims import CLAIMS, Claim

Values: TypeAlias = "pd.Series[Any]"

# A verdict is for the decoder that favours the paper, or for the paper's block. The other decoder
# and the realistic block get an estimate beside it.
JUDGED = ("arrival", "paper")
BESIDE = {"priority": "priority decoder", "realistic": "realistic block"}


class Tests:
    """Collects the evidence. Values are indexed by decoder or block, and then by instance."""

    def __init__(self) -> None:
        self._rows: list[dict[str, Any]] = []

    def add(self, number: str, values: pd.DataFrame) -> None:
        """Test each column, as one condition of the claim."""
        for condition in values:
            self.add_bracket(number, str(condition), *[values[condition]] * 3)

    def add_bracket(
        self, number: str, condition: str, found: Values, at_least: Values, at_most: Values
    ) -> None:
        """Test a value that is only known to lie between two ends. `found` is its best guess."""
        for case in found.index.unique(0):
            ends = (at_least, at_most) if case in JUDGED else (found, found)
            test = _on_bracket(CLAIMS[number], ends[0][case], ends[1][case])
            self._rows.append({"claim": number, "condition": condition, "case": case, **test})

    def table(self) -> pd.DataFrame:
        """A row per condition and case. Those that a verdict rests on have a p-value."""
        rows = pd.DataFrame(self._rows)
        rows = rows.sort_values("claim", key=lambda c: c.map(list(CLAIMS).index), kind="stable")
        rows["family"] = [CLAIMS[number].family for number in rows.claim]
        counted = [CLAIMS[number].test == "count" for number in rows.claim]
        rows.loc[~rows.case.isin(JUDGED) | np.array(counted), "p"] = np.nan
        tested = rows.dropna(subset="p")
        rows["p_holm"] = tested.groupby("family").p.transform(evidence.holm)
        return rows.reset_index(drop=True)


def _on_bracket(claim: Claim, at_least: Values, at_most: Values) -> dict[str, Any]:
    """Refute by the end that favours the claim, and support by the other."""
    below = claim.side == "below"
    test = evidence.mean_below if below else evidence.mean_above
    if claim.test == "share":
        return evidence.share_above(at_least, claim.threshold)
    best_case, worst_case = (at_least, at_most) if below else (at_most, at_least)
    at_best = test(best_case, claim.threshold)
    if not at_best["holds"] or at_best["p"] >= evidence.ALPHA:
        return at_best
    support = test(worst_case, claim.threshold)
    return support if support["holds"] else support | {"p": 1.0}


def _judged(tests: pd.DataFrame) -> Iterator[tuple[str, Claim, Any, pd.DataFrame, str]]:
    """By claim: the test that speaks most against it, the rows beside that, and the verdict."""
    for number, own in tests.groupby("claim", sort=False):
        claim, judged = CLAIMS[str(number)], own[own.case.isin(JUDGED)]
        worst = judged.sort_values("estimate", ascending=claim.side == "above").iloc[0]
        others = own[~own.case.isin(JUDGED) & (own.condition == worst.condition)]
        by_count = "supported" if worst.holds else "not supported"
        verdict = by_count if claim.test == "count" else evidence.verdict(judged)
        yield str(number), claim, worst, others, verdict


def findings(tests: pd.DataFrame) -> pd.DataFrame:
    """A row per claim. Of several conditions it quotes the one that speaks most against it."""
    rows = []
    for number, claim, worst, others, verdict in _judged(tests):
        rows.append(
            {
                "claim": f"{number}. {claim.words}",
                "whose": claim.whose,
                "paper": claim.paper,
                "rule": claim.rule,
                "instances": worst.instances,
                "ours": f"{worst.condition}: {_quoted(worst)}",
                "verdict": verdict,
                "beside": "; ".join(
                    f"{BESIDE[str(row.case)]}, {row.instances} instances: {_quoted(row)}"
                    for row in others.itertuples()
                ),
                "notebook": "06_beyond_the_paper" if worst.case == "paper" else "07_findings",
            }
        )
    return pd.DataFrame(rows)


def _quoted(row: Any) -> str:
    numbers = (round(value, 1) + 0.0 for value in (row.estimate, row.low, row.high))
    return "{}% ({} to {})".format(*numbers)


def rounded(tests: pd.DataFrame) -> pd.DataFrame:
    """The tests with two decimals, and p-values with two digits."""
    p_values = {name: tests[name].map("{:.1e}".format, "ignore") for name in ("p", "p_holm")}
    return tests.round(2).assign(**p_values)


def in_words(tests: pd.DataFrame) -> str:
    """The verdicts as Markdown, with why a claim stays open and where it does not carry over."""
    lines: dict[str, list[str]] = {"supported": [], "not supported": [], "inconclusive": []}
    for number, claim, worst, others, verdict in _judged(tests):
        line = f"- **{number}.** {claim.words} ({claim.whose})."
        if verdict == "inconclusive":
            line += (
                f" The estimate, {_quoted(worst)} for {worst.condition}, cannot be told from the"
                f" threshold of {claim.threshold:.3g}% with {worst.instances} instances."
            )
        for row in others.itertuples():
            if verdict != "not supported" and not row.holds and worst.holds:
                line += f" With the {BESIDE[str(row.case)]}, the estimate misses the threshold:"
                line += f" {_quoted(row)}."
        lines[verdict].append(line)
    parts = ([f"**{name.capitalize()}**", "", *(own or ["- None."])] for name, own in lines.items())
    return "\n\n".join(map("\n".join, parts))

"""The power calculation behind the study's sample sizes, from the pilot's estimates.

`python -m ascmodel.study.power` prints the table of docs/design.md.
"""

import math
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ascmodel.study import layout
from ascmodel.study.parameters import defaults

from .claims import CLAIMS, PLANNED, Claim
from .evidence import ALPHA

PILOT = layout.SOURCE / "data" / "pilot" / "claim_tests.csv"
WANTED = 0.8
MOST = 1_000  # instances; no larger sample is looked for
# The notebook parameter that sets each claim's number of instances.
SAMPLES = {
    "tuning_instances": ("1b", "4", "5a", "5b", "6", "7a"),
    "small_instances": ("2", "3"),
    "crossover_instances": ("8", "9a", "9b", "10"),
    "instances": ("11",),
    "peak_instances": ("12",),
    "interference_instances": ("13a",),
    "dispatch_instances": ("13b",),
}


def of_mean(distance: float, sd: float, instances: int, alpha: float) -> float:
    """The chance that a two-sided t-test finds a mean that lies `distance` from its threshold."""
    if sd == 0:  # the test is then a sign test
        return float(distance != 0 and 2 * 0.5**instances < alpha)
    critical = stats.t.isf(alpha / 2, instances - 1)
    return float(stats.nct.sf(critical, instances - 1, abs(distance) / sd * math.sqrt(instances)))


def of_share(share: float, threshold: float, instances: int, alpha: float) -> float:
    """The same for the binomial test, with shares in per cent. Each tail gets half of `alpha`."""
    hits = np.arange(instances + 1)
    null = stats.binom(instances, threshold / 100)
    tail = null.sf(hits - 1) if share > threshold else null.cdf(hits)
    return float(stats.binom.pmf(hits[tail < alpha / 2], instances, share / 100).sum())


def of_claim(claim: Claim, pilot: pd.DataFrame, instances: int, alpha: float) -> float:
    """The chance of the verdict that the pilot points to, if its estimates are the truth.

    To refute takes one comparison, so the strongest counts. To support takes all of them.
    """
    chances = []
    for _, row in pilot.iterrows():
        if claim.test == "share":
            chances.append(of_share(row["estimate"], claim.threshold, instances, alpha))
        else:
            chances.append(of_mean(row["estimate"] - claim.threshold, row["sd"], instances, alpha))
    against = np.array(chances)[_margin(claim, pilot) < 0]
    if len(against):
        return float(against.max())
    return float(np.prod(chances))


def _margin(claim: Claim, pilot: pd.DataFrame) -> "pd.Series[float]":
    """How far each estimate lies on the claimed side of the threshold."""
    if claim.side == "above":
        return pilot.estimate - claim.threshold
    return claim.threshold - pilot.estimate


def sample_sizes() -> dict[str, int]:
    """By claim, the number of instances that the notebooks use by default."""
    given = defaults("06_beyond_the_paper") | defaults("07_findings")
    return {number: given[name] for name, numbers in SAMPLES.items() for number in numbers}


def table() -> pd.DataFrame:
    """By planned test: the pilot's least favourable comparison, and the sample that it needs."""
    sizes = sample_sizes()
    pilot = pd.read_csv(PILOT, dtype={"claim": str})
    pilot = pilot.dropna(subset="p")  # the rows that a verdict rests on
    families = pilot.claim.map(lambda number: CLAIMS[number].family)
    rows: list[dict[str, Any]] = []
    for number, claim in CLAIMS.items():
        if claim.test == "count" or claim.status != PLANNED:
            continue
        own = pilot[pilot.claim == number]
        alpha = ALPHA / (families == claim.family).sum()  # Holm's strictest level
        worst = own.iloc[_margin(claim, own).argmin()]
        enough = (n for n in count(2) if n > MOST or of_claim(claim, own, n, alpha) >= WANTED)
        needed = next(enough)
        rows.append(
            {
                "Claim": number,
                "Pilot instances": worst.instances,
                "Pilot estimate": f"{worst.estimate:.2f}",
                "Spread": "" if claim.test == "share" else f"{worst.sd:.2f}",
                "Threshold": f"{claim.threshold:.3g}",
                "Level": f"{alpha:.4f}",
                "Needed": f"over {MOST}" if needed > MOST else needed,
                "Used": sizes[number],
                "Power": f"{of_claim(claim, own, sizes[number], alpha):.0%}",
            }
        )
    return pd.DataFrame(rows)


def markdown() -> str:
    """The table as docs/design.md prints it."""
    frame = table().astype(str)
    rows: list[Any] = [frame.columns, ["---"] * frame.shape[1], *frame.to_numpy()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    print(markdown())

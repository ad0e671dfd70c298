"""What a method hands back to `solve`, which adds bounds and makes a Result of it."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ascmodel.model import Schedule

EXHAUSTIVE = "an exhaustive search"


class Bound(NamedTuple):
    """A value that no schedule can beat, and why, in the words of docs/proofs.md."""

    value: float
    proof: str


class Solution(NamedTuple):
    """A schedule, or None if time ran out, and the method's own bound on the objective."""

    schedule: Schedule | None
    bound: Bound = Bound(0, "")
    details: Mapping[str, Any] = {}
    history: tuple[dict[str, float], ...] = ()


def strongest(candidates: Iterable[Bound], enough: float = math.inf) -> Bound:
    """The first of the highest bounds, or the first that reaches `enough`."""
    best = Bound(-math.inf, "")
    for candidate in candidates:
        if candidate.value > best.value or (candidate.value == best.value and not best.proof):
            # Of bounds that differ only by rounding, the first gives its name.
            same = best.proof and math.isclose(candidate.value, best.value, rel_tol=1e-12)
            best = Bound(candidate.value, best.proof if same else candidate.proof)
        if best.value >= enough:
            break
    return best


def over_choices(each: Iterable[Bound]) -> Bound:
    """The bound for a free choice of bays, from a bound for each. It names every argument used."""
    values, proofs = zip(*each, strict=True)
    names = sorted({name for proof in proofs for name in proof.split(" or ")})
    return Bound(min(values), " or ".join(names) if all(proofs) else "")

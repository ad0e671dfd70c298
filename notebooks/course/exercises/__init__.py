"""The exercises of exercises.ipynb. Each draws its own data from a student's seed."""

from .base import Exercise, Verdict
from .by_hand import BestOrders, EvenBay, LateNews, OneCraneBound, TimeAPlan
from .by_trial import PairedInterval, RelayThatPays
from .in_code import DispatchingRule, Mutation, RuleInTheMilp

__all__ = ["KINDS", "Exercise", "Verdict", "draw"]

KINDS: list[type[Exercise]] = [
    TimeAPlan,
    BestOrders,
    EvenBay,
    OneCraneBound,
    RuleInTheMilp,
    DispatchingRule,
    Mutation,
    PairedInterval,
    RelayThatPays,
    LateNews,
]


def draw(student_seed: int | str) -> dict[int, Exercise]:
    """One student's exercises, by number."""
    return {number: kind(student_seed) for number, kind in enumerate(KINDS, 1)}

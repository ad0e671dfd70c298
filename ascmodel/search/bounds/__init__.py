"""Lower bounds on the makespan, each in a module of its name. docs/proofs.md proves them.

Those listed here need the subtasks, and so the handshake bays. Those of `moving_bays` hold
whichever bays are chosen.
"""

import math
from collections.abc import Iterator

from ascmodel.search.bounds import (
    first_move,
    last_moves,
    late_work,
    one_crane,
    shared_rail,
    starvation,
)
from ascmodel.search.kinds import Problem

# The two that cost most come last, since a caller may stop at the first that is high enough.
BOUNDS = {
    "one crane": one_crane.bound,
    "late work": late_work.bound,
    "shared rail": shared_rail.bound,
    "starvation": starvation.bound,
    "first move": first_move.bound,
    "last moves": last_moves.bound,
}


def bounds(problem: Problem) -> Iterator[tuple[str, float]]:
    """Each bound with its name, computed as it is asked for."""
    for name, compute in BOUNDS.items():
        yield name, compute(problem)


def bound(problem: Problem, enough: float = math.inf) -> float:
    """The strongest of the bounds, or the first that reaches `enough`."""
    best = 0.0
    for _, value in bounds(problem):
        best = max(best, value)
        if best >= enough:
            break
    return best

"""Lower bounds on the makespan, each in a module of its name. docs/proofs.md proves them.

Those listed here need the subtasks, and so the handshake bays. Those of `moving_bays` hold
whichever bays are chosen.
"""

from collections.abc import Iterator

from ascmodel.search.bounds import (
    first_move,
    last_moves,
    late_work,
    one_crane,
    shared_rail,
    starvation,
)
from ascmodel.search.kinds import Grouped

# The two that cost most come last, since a caller may stop at the first that is high enough.
BOUNDS = {
    "one crane": one_crane.bound,
    "late work": late_work.bound,
    "shared rail": shared_rail.bound,
    "starvation": starvation.bound,
    "first move": first_move.bound,
    "last moves": last_moves.bound,
}


def bounds(grouped: Grouped) -> Iterator[tuple[str, float]]:
    """Each bound with its name, computed as it is asked for."""
    for name, compute in BOUNDS.items():
        yield name, compute(grouped)

"""The late-work bound: for each time t, a crane's subtasks with a head of t or more follow t.

A subtask's head is its release time, given its vehicle, the crane's home and any first leg.
"""

import numpy as np

from ascmodel.search.bounds.one_crane import extra_crossings
from ascmodel.search.kinds import Grouped
from ascmodel.solvers.jit import Floats, Ints, Records, compiled, inner_kernel


def bound(grouped: Grouped) -> float:
    """The greatest value over both cranes and all times t."""
    return max(_for_crane(grouped, crane) for crane in (0, 1))


def _for_crane(grouped: Grouped, crane: int) -> float:
    rail, kinds, ready, _, _ = grouped
    heads = ready["head"]
    kind_of = np.repeat(np.arange(len(kinds)), kinds["count"])
    own = np.flatnonzero((kind_of >= rail.first[crane]) & (kind_of < rail.first[crane + 1]))
    latest_first = own[np.argsort(-heads[own], kind="stable")]
    return _sweep(kinds[kind_of[latest_first]], heads[latest_first], rail.reach[crane], rail.speed)


@compiled
def _sweep(moves: Records, heads: Floats, reach: int, speed: float) -> float:
    """Let t fall through the heads, which are sorted, and bound each growing set of moves."""
    surplus = np.zeros(reach + 1, np.int64)  # by depth: pick-ups less set-downs
    head = np.full(reach + 1, np.inf)  # by depth: the least head of a move that starts there
    tail = np.full(reach + 1, np.inf)  # by depth: the least tail of a move that ends there
    best = work = 0.0
    for i in range(len(moves)):
        move = moves[i]
        surplus[move.origin] += 1
        surplus[move.destination] -= 1
        head[move.origin] = heads[i]
        tail[move.destination] = min(tail[move.destination], move.tail)
        work += move.duration
        if i + 1 == len(moves) or heads[i + 1] != heads[i]:
            best = max(best, _balance_with_free_ends(work, surplus, head, tail, speed))
    return best


@inner_kernel
def _balance_with_free_ends(
    work: float, surplus: Ints, head: Floats, tail: Floats, speed: float
) -> float:
    """The least of head + work + empty travel + tail, over the route's first and last depth.

    An open route differs from a closed tour by one empty crossing, more or fewer, of each segment
    between its ends. So one sweep outward finds the best pair of ends.
    """
    net = 0
    closed_tour = 0.0
    best_ends = np.inf
    best_start = best_end = np.inf  # so far, each with the difference from there to this depth
    for depth in range(len(surplus)):
        best_start = min(best_start, head[depth])
        best_end = min(best_end, tail[depth])
        best_ends = min(best_ends, best_start + tail[depth], best_end + head[depth])
        net += surplus[depth]
        closed_tour += abs(net) / speed
        best_start += extra_crossings(net) / speed
        best_end += extra_crossings(-net) / speed
    return work + closed_tour + best_ends

"""The last-moves bound: a crane's last few moves must leave time for their containers to go on.

The one-crane bound likes to end with a short move away from the handshake bay. But the move before
it then brought a container there, and the other crane may not finish with that one in time.
An ending is the kinds of a crane's last moves, the very last first.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from ascmodel.search.bounds.one_crane import balance, connection, empty_bays, new_scratch
from ascmodel.search.counts import all_counts, remove
from ascmodel.search.kinds import Grouped, Layout
from ascmodel.solvers.jit import Floats, Ints, Records, compiled, inner_kernel

# Raising any of these can only tighten the bound, and costs time before the search starts.
MAX_MOVES = 4  # in an ending; each further one multiplies the endings by the number of kinds
MAX_EXPANSIONS = 200  # endings that are extended by a move
MAX_STEPS = 10_000_000  # allows fewer where kinds are many: an expansion costs their square


class _Node(NamedTuple):
    """An ending in the best-first search. Nodes sort by bound, and of equals the longest first."""

    bound: float  # on every schedule in which the crane ends so
    minus_length: int
    ending: tuple[int, ...]
    span: float  # the least time from the ending's first pick-up to the end of the schedule


def bound(grouped: Grouped) -> float:
    """The later of the two cranes' best endings."""
    return max(best_ending(grouped, crane)[0] for crane in (0, 1))


def best_ending(grouped: Grouped, crane: int) -> tuple[float, tuple[int, ...]]:
    """Branch on the crane's moves from the last one backward. Return the least open ending."""
    rail = grouped.rail
    kinds = grouped.kinds
    counts = all_counts(rail, kinds)
    own = kinds[rail.first[crane] : rail.first[crane + 1]]
    longest = min(MAX_MOVES, int(own["count"].sum()))
    expansions = min(MAX_EXPANSIONS, MAX_STEPS // (len(own) * (len(own) + rail.length)))
    heap = [_Node(0, 0, (), 0.0)]
    for _ in range(expansions):
        if len(heap[0].ending) == longest:
            break
        parent = heapq.heappop(heap)
        left = counts.copy()
        for kind in parent.ending:
            remove(rail, kinds, left, crane, kind)
        next_pickup = -1
        if parent.ending:
            next_pickup = kinds["origin"].item(parent.ending[-1])
        children = _prepend(rail, kinds, left, crane, next_pickup, parent.span)
        for kind, value, span in children.tolist():
            ending = (*parent.ending, int(kind))
            heapq.heappush(heap, _Node(max(parent.bound, value), -len(ending), ending, span))
    return heap[0].bound, heap[0].ending


@compiled
def _prepend(
    rail: Layout, kinds: Records, left: Ints, crane: int, next_pickup: int, span: float
) -> Floats:
    """Rows of (kind, bound, span) for each kind put before an ending.

    The ending starts at depth `next_pickup`, which is -1 if it is empty, and takes `span`.
    """
    scratch = new_scratch(rail)
    rows = np.empty((len(kinds), 3))
    size = 0
    work, closed = balance(rail, left, crane, scratch)
    for k in range(rail.first[crane], rail.first[crane + 1]):
        if left[k] == 0:
            continue
        kind = kinds[k]
        bays = empty_bays(closed, 0, kind.destination, scratch)
        bays += 2 * connection(rail, kinds, left, crane, 0, k, scratch)
        after = _time_after(rail, kind, next_pickup, span)
        rows[size, 0] = k
        rows[size, 1] = work + bays / rail.speed + after
        rows[size, 2] = kind.duration + after
        size += 1
    return rows[:size]


@inner_kernel
def _time_after(rail: Layout, move: Any, next_pickup: int, span: float) -> float:
    """The least time from the end of a move, with an ending to follow, to the makespan."""
    if next_pickup < 0:
        return float(move.tail)
    travel = abs(move.destination - next_pickup) / rail.speed
    after = max(move.tail, travel + span)
    clearance = (next_pickup - move.destination + rail.safety) / rail.speed
    if move.onward >= 0 and clearance > 0:
        # Our next pick-up interferes with the other crane's pick-up of this container.
        delta = rail.safety / rail.speed
        ours_first = travel + rail.tau + clearance + move.tail - delta
        theirs_first = delta + rail.tau + clearance + span
        after = max(after, min(ours_first, theirs_first))
    return float(after)

"""The first-move bound: a crane must open with some subtask, and may have to wait for it.

The one-crane bound takes every container to be at hand. Here the first one is not.
"""

import numpy as np

from ascmodel.search.bounds.one_crane import MAX_STEPS, least_time, new_scratch
from ascmodel.search.counts import all_counts, remove
from ascmodel.search.kinds import Grouped, Layout
from ascmodel.solvers.jit import Ints, Records, compiled


def bound(grouped: Grouped) -> float:
    """The later of the two cranes' best openings, or 0 where there are too many kinds to try."""
    rail, kinds, ready, _, _ = grouped
    tries = MAX_STEPS // (len(kinds) * (len(kinds) + rail.length))  # for each opening
    if tries == 0:
        return 0.0
    counts = all_counts(rail, kinds)
    return max(_best_opening(rail, kinds, ready, counts, crane, tries) for crane in (0, 1))


@compiled
def _best_opening(
    rail: Layout, kinds: Records, ready: Records, counts: Ints, crane: int, tries: int
) -> float:
    """The least, over the crane's kinds, of head, duration and the one-crane bound of the rest."""
    if rail.reach[crane] == 0:  # the crane has no work
        return 0.0
    scratch = new_scratch(rail)
    best = np.inf
    for first in range(rail.first[crane] + 1, rail.first[crane + 1]):
        kind = kinds[first]
        left = counts.copy()
        remove(rail, kinds, left, crane, first)
        rest = least_time(rail, kinds, left, crane, kind.destination, tries, scratch)[0]
        if rest == np.inf:  # the first move is also the last
            rest = kind.tail
        head = np.inf
        for member in range(kind.end - kind.count, kind.end):
            head = min(head, ready[member].head)
        best = min(best, head + kind.duration + rest)
    return best

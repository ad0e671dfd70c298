"""The work that is left, as one row of integers. In order, the row holds:

- for each kind, the subtasks not yet taken;
- for each kind of second leg, at its `stock`, the containers that lie ready;
- those containers summed by handshake bay and crane;
- a tally of the subtasks by crane and depth, which spares a bound from visiting every kind.
"""

import numpy as np

from ascmodel.search.kinds import Layout
from ascmodel.solvers.jit import Ints, Records, inner_kernel

# At a depth: the subtasks that start there; those that end there; their loaded bays; and of their
# kinds the one with the least tail, or -1.
STARTS, ENDS, BAYS, LAST = range(4)


@inner_kernel
def inbound(rail: Layout, slot: int, crane: int) -> int:
    """Where the counts hold the containers that lie at a handshake bay for a crane."""
    return rail.stocks + 2 * slot + crane


@inner_kernel
def tally(rail: Layout, crane: int, depth: int) -> int:
    """Where the counts hold the tally of a depth."""
    return inbound(rail, rail.slots, 0) + 4 * (crane * (rail.reach[0] + 1) + depth)


@inner_kernel
def next_left(kinds: Records, counts: Ints, kind: int) -> int:
    """The first kind with subtasks left, from `kind` on along those that end at its depth."""
    while kind >= 0 and counts[kind] == 0:
        kind = kinds[kind].longer_tail
    return kind


@inner_kernel
def remove(rail: Layout, kinds: Records, counts: Ints, crane: int, job: int) -> None:
    """Take one subtask of a kind out of the counts."""
    kind = kinds[job]
    end = tally(rail, crane, kind.destination)
    counts[job] -= 1
    counts[tally(rail, crane, kind.origin) + STARTS] -= 1
    counts[end + ENDS] -= 1
    counts[end + BAYS] -= abs(kind.destination - kind.origin)
    counts[end + LAST] = next_left(kinds, counts, counts[end + LAST])


def all_counts(rail: Layout, kinds: Records) -> Ints:
    """The counts before any subtask is taken."""
    parts = [kinds["count"], np.zeros(rail.stocks - len(kinds) + 2 * rail.slots)]
    is_head = np.ones(len(kinds), bool)  # of a chain of kinds that end at one depth
    is_head[kinds["longer_tail"][kinds["longer_tail"] >= 0]] = False
    for crane in (0, 1):
        numbers = np.arange(rail.first[crane] + 1, rail.first[crane + 1])
        origin, destination, count = (kinds[f][numbers] for f in ("origin", "destination", "count"))
        size = rail.reach[crane] + 1
        rows = np.full((size, 4), -1)
        rows[:, STARTS] = np.bincount(origin, count, size)
        rows[:, ENDS] = np.bincount(destination, count, size)
        rows[:, BAYS] = np.bincount(destination, count * np.abs(destination - origin), size)
        heads = numbers[is_head[numbers]]
        rows[kinds["destination"][heads], LAST] = heads
        parts.append(rows.ravel())
    return np.concatenate(parts).astype(np.int32)

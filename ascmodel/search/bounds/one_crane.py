"""The one-crane bound: the least time that a crane needs if it has the rail to itself.

This is the stacker crane problem on a line. Segment e of the rail joins depths e and e + 1.

Balance: a route crosses each segment as often outward as homeward, but for the segments between
its start and its end. What the loaded moves leave unbalanced is empty travel.
Connection: moves that are still cut off from each other cost a trip there and back along a
minimum spanning tree.

The search bounds every state with these kernels, so they take `left`, the counts of what is left.
"""

import numpy as np

from ascmodel.search.counts import BAYS, ENDS, LAST, STARTS, all_counts, next_left, tally
from ascmodel.search.kinds import Grouped, Layout
from ascmodel.solvers.jit import Floats, Ints, Records, compiled, inner_kernel

# Caps the spanning trees of one bound, each of which takes a step per kind and per bay. More
# would tighten the bound only on long blocks with thousands of kinds, and delay the search there.
MAX_STEPS = 20_000_000

# Rows of the scratch array that the kernels share, to spare an allocation per call. By depth:
NET = 0  # loaded crossings of the segment, outward less homeward
OUTWARD = 1  # the empty bays that a route from 0 to here has more than a closed tour
HOMEWARD = 2  # the same for a route from here to 0
PARENT = 3  # the union-find forest of connected depths
VISITED = 4  # not 0 where the route must stop
CANDIDATE = 5  # of the kinds that end here, the next to try as the last move; or -1


def bound(grouped: Grouped) -> float:
    """The busier crane's least time from its home, with every container at hand."""
    rail = grouped.rail
    kinds = grouped.kinds
    counts = all_counts(rail, kinds)
    scratch = new_scratch(rail)
    tries = MAX_STEPS // (len(kinds) + rail.length)
    working = [crane for crane in (0, 1) if rail.reach[crane] > 0]
    return max(least_time(rail, kinds, counts, crane, 0, tries, scratch)[0] for crane in working)


@compiled
def new_scratch(rail: Layout) -> Ints:
    """The kernels' working rows."""
    return np.zeros((CANDIDATE + 1, rail.length + 2), np.int64)


@inner_kernel
def least_time(
    rail: Layout, kinds: Records, left: Ints, crane: int, start: int, tries: int, scratch: Ints
) -> tuple[float, int]:
    """Bound the time from depth `start` until all that is left has been delivered.

    Each kind is a candidate for the last move. The `tries` most promising get their connection
    cost, and the others keep their balance alone. Also return how many were tried.
    With nothing left, the time is infinite.
    """
    work, closed = balance(rail, left, crane, scratch)
    for end in range(rail.reach[crane] + 1):
        scratch[CANDIDATE, end] = left[tally(rail, crane, end) + LAST]
    best = np.inf
    for tried in range(tries + 1):
        last = -1  # the untried candidate with the least time by balance alone
        balanced = np.inf  # that time
        for end in range(rail.reach[crane] + 1):
            k = scratch[CANDIDATE, end]
            if k >= 0:
                time = work + empty_bays(closed, start, end, scratch) / rail.speed + kinds[k].tail
                if time < balanced or (time == balanced and k < last):
                    balanced = time
                    last = k
        if balanced >= best or tried == tries:
            return min(balanced, best), tried
        kind = kinds[last]
        scratch[CANDIDATE, kind.destination] = next_left(kinds, left, kind.longer_tail)
        tree = connection(rail, kinds, left, crane, start, last, scratch)
        if tree == 0:
            return balanced, tried + 1
        best = min(best, balanced + 2 * tree / rail.speed)
    return best, tries


@inner_kernel
def balance(rail: Layout, left: Ints, crane: int, scratch: Ints) -> tuple[float, int]:
    """Return the handling and loaded time of what is left, and a closed tour's empty bays.

    Also fill the scratch rows NET, OUTWARD and HOMEWARD.
    """
    net = closed = moves = loaded_bays = 0
    for e in range(rail.reach[crane] + 1):
        at = tally(rail, crane, e)
        moves += left[at + ENDS]
        loaded_bays += left[at + BAYS]
        net += left[at + STARTS] - left[at + ENDS]
        scratch[NET, e] = net
        closed += abs(net)
        scratch[OUTWARD, e + 1] = scratch[OUTWARD, e] + extra_crossings(net)
        scratch[HOMEWARD, e + 1] = scratch[HOMEWARD, e] + extra_crossings(-net)
    return 2 * rail.tau * moves + loaded_bays / rail.speed, closed


@inner_kernel
def extra_crossings(net: int) -> int:
    """A route that ends beyond a segment is spared one way back over it, or needs one way more.

    `net` counts the loaded crossings of the segment towards that end, less those away from it.
    """
    if net > 0:
        return -1
    return 1


@inner_kernel
def empty_bays(closed: int, start: int, end: int, scratch: Ints) -> int:
    """The empty travel that balances an open route, after `balance` has filled the scratch."""
    if end > start:
        return int(closed + scratch[OUTWARD, end] - scratch[OUTWARD, start])
    return int(closed + scratch[HOMEWARD, start] - scratch[HOMEWARD, end])


@inner_kernel
def balanced_via_each(
    rail: Layout, kinds: Records, left: Ints, crane: int, start: int, scratch: Ints, rest: Floats
) -> float:
    """The balance bound for a next pick-up at each depth a, in two sweeps. Return the least.

    rest[0, a] counts from a. rest[1, a] counts from `start`, and is infinite if nothing lies at a.
    """
    work, closed = balance(rail, left, crane, scratch)
    reach = rail.reach[crane]
    pace = 1 / rail.speed
    for end in range(reach + 1):  # rest[1] first holds the least tail of a route to each end
        last = left[tally(rail, crane, end) + LAST]
        rest[1, end] = np.inf
        if last >= 0:
            rest[1, end] = kinds[last].tail
    best = np.inf
    for a in range(reach + 1):  # the best end at a or nearer home
        best = min(best, rest[1, a] - scratch[HOMEWARD, a] * pace)
        rest[0, a] = best + scratch[HOMEWARD, a] * pace
    best = least = np.inf
    for a in range(reach, -1, -1):  # against the best end at a or deeper
        best = min(best, rest[1, a] + scratch[OUTWARD, a] * pace)
        rest[0, a] = work + closed * pace + min(rest[0, a], best - scratch[OUTWARD, a] * pace)
        rest[1, a] = np.inf
        if left[tally(rail, crane, a) + STARTS]:
            rest[1, a] = abs(a - start) * pace + rest[0, a]
        least = min(least, rest[1, a])
    return least


@inner_kernel
def connection(
    rail: Layout, kinds: Records, left: Ints, crane: int, start: int, last: int, scratch: Ints
) -> int:
    """Bays of the spanning tree for a route from `start` that ends with kind `last`.

    `balance` must have filled the scratch. The last move connects nothing, so it is left out.
    """
    reach = rail.reach[crane]
    origin, end = kinds[last].origin, kinds[last].destination
    for depth in range(reach + 1):
        at = tally(rail, crane, depth)
        scratch[PARENT, depth] = depth
        scratch[VISITED, depth] = left[at + STARTS] + left[at + ENDS] - (depth == end)
    scratch[VISITED, start] = scratch[VISITED, origin] = 1
    components = _join_by_empty_travel(scratch, reach, start, end)
    components -= _join(scratch, start, origin)
    for k in range(rail.first[crane], rail.first[crane + 1]):  # join by loaded moves
        if components == 1:
            return 0
        if left[k] > (k == last):
            components -= _join(scratch, kinds[k].origin, kinds[k].destination)
    return _spanning_tree(scratch, reach, components)


@inner_kernel
def _join_by_empty_travel(scratch: Ints, reach: int, start: int, end: int) -> int:
    """Join neighbouring stops between which balance needs empty travel. Count the components."""
    components = 0
    previous = -1
    for depth in range(reach + 1):
        if scratch[VISITED, depth]:
            components += 1
            balanced = int(start <= previous) - (end <= previous)
            if previous >= 0 and scratch[NET, previous] != balanced:
                components -= _join(scratch, previous, depth)
            previous = depth
    return components


@inner_kernel
def _spanning_tree(scratch: Ints, reach: int, components: int) -> int:
    """Kruskal's algorithm on the gaps between neighbouring stops. Return the tree's bays."""
    bays = 0
    length = 1
    while components > 1:  # close the gaps of one length, and note the next length
        previous = -1
        next_length = reach + 1
        for depth in range(reach + 1):
            if not scratch[VISITED, depth]:
                continue
            if previous >= 0:
                gap = depth - previous
                if gap == length and _join(scratch, previous, depth):
                    components -= 1
                    bays += gap
                elif gap > length:
                    next_length = min(next_length, gap)
            previous = depth
        length = next_length
    return bays


@inner_kernel
def _join(scratch: Ints, a: int, b: int) -> int:
    """Union-find: join two depths, and return 1 if they were apart."""
    a, b = _root(scratch, a), _root(scratch, b)
    scratch[PARENT, a] = b
    return int(a != b)


@inner_kernel
def _root(scratch: Ints, depth: int) -> int:
    while scratch[PARENT, depth] != depth:
        scratch[PARENT, depth] = scratch[PARENT, scratch[PARENT, depth]]
        depth = scratch[PARENT, depth]
    return depth

"""One pass of the beam search: grow all partial schedules by a lift, and keep the best.

A state is dropped for one of three reasons: its bound cannot beat the incumbent; it is dominated;
or the beam is full, which truncates the layer. Only the last can lose an optimum. So the least
bound among truncated states is a lower bound, and a pass that truncates none is exhaustive.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ascmodel.search.beam import successors
from ascmodel.search.beam.layer import Layer, is_dominated, new_layer
from ascmodel.search.beam.ranking import Ranking, rank
from ascmodel.search.beam.state import CRANE
from ascmodel.search.beam.successors import DEFERRED, Context, build_successor
from ascmodel.search.bounds.one_crane import new_scratch
from ascmodel.search.counts import all_counts
from ascmodel.search.kinds import Grouped
from ascmodel.solvers.jit import Floats, Ints, compiled

# Counts handled between two looks at the clock: more is faster, fewer keeps a time limit closer.
CHUNK = 2_000_000
# A built successor that ranks worse than listed goes back on the heap. That keeps the best states,
# but on a long block it could go on almost without end, so it is rationed by the block's size.
REINSERTIONS = 50_000_000
Listed = tuple[float, float, int]  # a successor's rank, bound and code


class Pass(NamedTuple):
    """What a pass found: the kinds in order of their lifts, if any beat the cutoff."""

    lifts: list[int] | None
    makespan: float
    truncated: float  # every schedule below both this and the cutoff was seen
    work: int


def beam_pass(
    grouped: Grouped,
    width: int,
    ranking: tuple[Ranking, Floats],
    cutoff: float,
    stop: Callable[[int], bool],
) -> Pass:
    """Search for a makespan below `cutoff`. `stop` is asked, with the work so far, at intervals."""
    rail, kinds, ready, members, _ = grouped
    listed = np.zeros(len(kinds) + 1, successors.SUCCESSOR)
    cranes = np.zeros(2, CRANE)
    rest = np.empty((2, rail.length + 2))
    scratch = new_scratch(rail)
    context = Context(rail, kinds, ready, *ranking, cutoff, listed, cranes, rest, scratch)
    counts = all_counts(rail, kinds)
    layer, following = new_layer(width, len(counts)), new_layer(width, len(counts))
    layer.cranes[0] = [(rail.first[crane], 1, -rail.tau, 0, 0) for crane in (0, 1)]
    layer.counts[0] = counts
    lifts_left = 2 * len(members) + 2
    size = 1
    truncated = np.inf
    work = 0
    back_pointers = []
    while lifts_left and size:
        if stop(work):
            return Pass(None, np.inf, 0, work)
        lifts = min(lifts_left, 1 + CHUNK // (width * len(counts)))
        back_pointers.append(np.empty((lifts, width, 2), np.int32))
        size, least, cost = _advance(context, layer, following, size, back_pointers[-1])
        lifts_left -= lifts
        truncated = min(truncated, least)
        work += cost
        if lifts % 2:
            layer, following = following, layer
    if not size:
        return Pass(None, np.inf, truncated, work)
    makespans = layer.cranes["time"][:size].max(axis=1)
    lifted = _trace_back(back_pointers, int(makespans.argmin()))
    real = [kind for kind in lifted if kind not in rail.first]
    return Pass(real, float(makespans.min()), truncated, work)


@compiled
def _advance(
    context: Context, layer: Layer, following: Layer, size: int, back_pointers: Ints
) -> tuple[int, float, int]:
    """Place one lift per row of `back_pointers`.

    Return the last layer's size, the least bound of a truncated state, and the work counted.
    """
    truncated = np.inf
    work = 0
    for pointers in back_pointers:
        heap, listing_work = expand(context, layer, range(2 * size), -np.inf)
        size, filling_work = fill_beam(context, layer, heap, following, pointers)
        work += listing_work + filling_work
        for _, bound, _ in heap:
            truncated = min(truncated, bound)
        layer, following = following, layer
    return size, truncated, work


@compiled
def expand(
    context: Context, layer: Layer, branches: range, floor: float
) -> tuple[list[Listed], int]:
    """List successors, and count the work.

    Branch 2i is state i with the sea crane lifting next, and 2i + 1 with the land crane. A code
    packs the branch and the choice.
    """
    found = [(0.0, 0.0, 0) for _ in range(0)]  # empty, but Numba sees its type
    work = 0
    for branch in branches:
        size, cost = successors.list_successors(context, layer, branch // 2, branch % 2, floor)
        work += cost
        for k in range(size):
            listed = context.listed[k]
            code = branch * (len(context.kinds) - DEFERRED) + listed.choice - DEFERRED
            found.append((listed.rank, listed.bound, code))
    return found, work


@compiled
def fill_beam(
    context: Context, layer: Layer, heap: list[Listed], following: Layer, pointers: Ints
) -> tuple[int, int]:
    """Build the best-ranked successors, and note each one's parent and lifted kind in `pointers`.

    Return how many were kept, and the work counted. The truncated ones stay on the heap.
    """
    width = len(pointers)
    kinds = len(context.kinds)
    heapq.heapify(heap)
    # The table must outnumber the states that can be kept, the deferred ones included.
    table = np.full(3 * min(width, len(heap) * kinds) + 1, -1, np.int32)
    reinsertions = width * (1 + REINSERTIONS // (kinds + context.rail.length) ** 2)
    size = work = 0
    while len(heap) and size < width:
        listed_rank, _, code = heapq.heappop(heap)
        branch, choice = divmod(code, kinds - DEFERRED)
        parent, mover = divmod(branch, 2)
        choice += DEFERRED
        if choice == DEFERRED:
            more, cost = expand(context, layer, range(branch, branch + 1), listed_rank)
            work += cost
            for successor in more:
                heapq.heappush(heap, successor)
            continue
        bound, cost = build_successor(context, layer, parent, mover, choice, following, size)
        work += cost
        if bound >= context.cutoff:
            continue
        sea, land = following.cranes[size, 0].bound, following.cranes[size, 1].bound
        ranked = rank(context.ranking, sea, land, following.penalties[size], following.keys[size])
        if reinsertions and ranked > listed_rank + 1e-6 and len(heap) and ranked > heap[0][0]:
            reinsertions -= 1
            heapq.heappush(heap, (ranked, bound, code))
        elif not is_dominated(following, size, table):
            pointers[size, 0] = parent
            pointers[size, 1] = layer.cranes[parent, mover].job
            size += 1
    return size, work


def _trace_back(back_pointers: list[Ints], state: int) -> list[int]:
    """The kinds lifted on the way to a state of the last layer."""
    lifted = []
    for chunk in reversed(back_pointers):
        for row in range(len(chunk) - 1, -1, -1):
            lifted.append(chunk.item(row, state, 1))
            state = chunk.item(row, state, 0)
    return lifted[::-1]

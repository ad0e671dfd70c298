"""A state's successors: one crane does its next lift, and after a set-down chooses its next job.

Most successors are never kept. So they are first only listed, with a rank from the cheap balance
bound, and built in full once they come up for a place in the beam.
"""

from typing import NamedTuple

import numpy as np

from ascmodel.search.beam import state
from ascmodel.search.beam.layer import Layer, copy_state
from ascmodel.search.beam.ranking import Ranking, penalty_of, rank, score
from ascmodel.search.bounds.one_crane import balanced_via_each
from ascmodel.search.hashing import hashed
from ascmodel.search.kinds import Layout
from ascmodel.solvers.jit import Floats, Ints, Records, inner_kernel, record

# A successor's choice is a kind, DONE, or one of these.
SAME = -2  # after a pick-up, the crane keeps its job
DEFERRED = -3  # stands for the jobs that are not listed yet
SUCCESSOR = record(rank="f8", bound="f8", choice="i8")


class Context(NamedTuple):
    """What stays fixed during a pass, and its working space."""

    rail: Layout
    kinds: Records
    ready: Records
    ranking: Ranking
    penalties: Floats
    cutoff: float  # just below the incumbent's makespan
    listed: Records  # the successors of one state and crane
    cranes: Records  # that state's cranes, after the lift
    rest: Floats  # the balance bound by the depth of the next pick-up
    scratch: Ints


@inner_kernel
def list_successors(
    context: Context, layer: Layer, parent: int, mover: int, floor: float
) -> tuple[int, int]:
    """Fill `context.listed` for the mover's next lift. Return how many, and the work counted."""
    rail = context.rail
    kinds = context.kinds
    cranes = context.cranes
    counts = layer.counts[parent]
    if not state.may_move(rail, kinds, layer.cranes[parent], counts)[mover]:
        return 0, 0
    cranes[0], cranes[1] = layer.cranes[parent, 0], layer.cranes[parent, 1]
    state.lift(rail, kinds, context.ready, cranes, counts, mover)
    own, other = cranes[mover], cranes[1 - mover]
    work = 100
    if max(own.bound, other.bound) >= context.cutoff:
        return 0, work
    choice = SAME
    if not own.loaded:
        depth = kinds[own.job].destination
        least = balanced_via_each(rail, kinds, counts, mover, depth, context.scratch, context.rest)
        work += 12 * rail.reach[mover]
        if least < np.inf:
            size, jobs_work = _list_next_jobs(context, layer, parent, mover, least, floor)
            return size, work + jobs_work
        choice = state.DONE
    penalty = layer.penalties[parent]
    ranked = rank(context.ranking, own.bound, other.bound, penalty, layer.keys[parent])
    return _note(context.listed, 0, ranked, max(own.bound, other.bound), choice), work


@inner_kernel
def _list_next_jobs(
    context: Context, layer: Layer, parent: int, mover: int, least: float, floor: float
) -> tuple[int, int]:
    """List the jobs that the mover can take next; `least` is its best balance bound over them.

    Jobs behind a detour are seldom wanted, so one DEFERRED entry with their best possible rank
    stands for them all. A call with that rank as `floor` lists those with up to twice the detour.
    """
    rail = context.rail
    kinds = context.kinds
    ranking = context.ranking
    cranes = context.cranes
    counts = layer.counts[parent]
    key = layer.keys[parent]
    penalty = layer.penalties[parent]
    own, other = cranes[mover], cranes[1 - mover]
    least_penalty = penalty + ranking.least_penalty
    direct = score(ranking, max(own.bound, own.time + least), other.bound, least_penalty)
    ceiling = direct + 2 * max(floor - direct, 0) + 1e-6
    size = work = 0
    deferred = np.inf
    first = rail.first[mover] + 1
    while first < rail.first[mover + 1]:
        origin = kinds[first].origin
        jobs = range(first, kinds[first].next_origin)
        first = kinds[first].next_origin
        bound = max(own.bound, own.time + context.rest[1, origin])
        best_score = score(ranking, bound, other.bound, least_penalty)
        if best_score > ceiling:
            deferred = min(deferred, bound)
        if not floor <= best_score <= ceiling:
            continue
        for job in jobs:
            if counts[job] == 0:
                continue
            start = state.starts(rail, kinds, context.ready, cranes, counts, mover, job)[1]
            bound = max(own.bound, start + context.rest[0, origin])
            work += 20
            if bound < context.cutoff:
                added = penalty_of(kinds, ranking, context.penalties, counts, job, other.job)
                ranked = rank(ranking, bound, other.bound, penalty + added, key + hashed(job))
                size = _note(context.listed, size, ranked, max(bound, other.bound), job)
    if deferred < context.cutoff:
        ranked = score(ranking, deferred, other.bound, least_penalty)
        size = _note(context.listed, size, ranked, max(deferred, other.bound), DEFERRED)
    return size, work


@inner_kernel
def _note(listed: Records, size: int, ranked: float, bound: float, choice: int) -> int:
    listed[size].rank = ranked
    listed[size].bound = bound
    listed[size].choice = choice
    return size + 1


@inner_kernel
def build_successor(
    context: Context, layer: Layer, parent: int, mover: int, choice: int, following: Layer, row: int
) -> tuple[float, int]:
    """Write a successor into `row` of the following layer, with its full one-crane bound.

    Return that bound, which is infinite if the cranes would deadlock, and the work counted.
    """
    rail = context.rail
    kinds = context.kinds
    ready = context.ready
    copy_state(layer, parent, following, row)
    cranes = following.cranes[row]
    counts = following.counts[row]
    state.restock(rail, kinds, cranes, counts, mover)
    state.lift(rail, kinds, ready, cranes, counts, mover)
    work = 200 + len(counts) // 8
    if choice >= 0:
        following.penalties[row] += penalty_of(
            kinds, context.ranking, context.penalties, counts, choice, cranes[1 - mover].job
        )
    if choice != SAME:
        state.take(rail, kinds, ready, cranes, counts, mover, choice)
    if not state.is_safe(rail, kinds, cranes, counts):
        return np.inf, work
    if choice >= 0:
        scans = state.bound_rest(rail, kinds, ready, cranes, counts, mover, context.scratch)
        work += scans * (len(kinds) // 8 + 2 * rail.reach[mover])
        following.keys[row] += hashed(choice)
    return max(cranes[0].bound, cranes[1].bound), work

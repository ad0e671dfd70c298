"""A dispatching rule: whenever a crane is free, it takes the open subtask that the rule prefers.

The simulation is compiled, as the search falls back on it when its time runs out.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ascmodel.errors import InputError
from ascmodel.model.instance import Instance
from ascmodel.model.objective import Objective
from ascmodel.model.schedule import Schedule
from ascmodel.model.subtask import Subtask
from ascmodel.model.tolerance import tidy
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.jit import Floats, Ints, compiled, inner_kernel
from ascmodel.solvers.problem import (
    NONE,
    Links,
    Rail,
    Records,
    clear_of,
    links,
    rail_of,
    record,
    starts_of,
)
from ascmodel.solvers.solution import Solution
from ascmodel.solvers.timing import kept_lifts, lifts_of, precedences, timed

SUPPORTS = (
    "buffer",
    "after",
    "pickup_duration",
    "dropoff_duration",
    "rehandles",
    "start",
    "keep",
    "notice",
)
Rule = Callable[[Subtask, float, float], Any]

JOB = record(
    opens="f8",  # no crane takes it earlier
    queue="i8",
    behind="i8",  # the next in its queue
    second_leg="i8",
    relayed="i8",  # 1 for a second leg
    awaited="i8",  # its predecessors that have not ended
)
CRANE_STATE = record(depth="f8", free="f8", job="i8", loaded="i8", queues="i8")


class _Yard(NamedTuple):
    """The simulation's state. Subtasks on offer wait in queues, and a crane sees their heads."""

    rail: Rail
    tolerance: float  # seconds
    lifts: Records
    followers: Links  # by subtask, those that must wait for its end
    jobs: Records
    cranes: Records
    heads: Ints  # by crane, the first subtask of each queue that is not empty
    tails: Ints  # by queue, its last subtask
    slots: Ints  # by bay, those held or promised
    now: Floats
    order: Ints


def nearest(subtask: Subtask, position: float, now: float) -> float:
    """Nearest task first. A rule maps (subtask, the crane's bay, the time) to a sort key."""
    return abs(subtask.origin - position)


def solve(
    instance: Instance, effort: Effort, *, rule: Rule = nearest, objective: Objective
) -> Solution:
    """Simulate the cranes under a rule. The objective only decides how the result is judged."""
    subtasks = instance.subtasks()
    order = dispatch_order(instance, subtasks, rule, effort)
    return Solution(timed(instance, subtasks, order) if order else None)


def dispatched(instance: Instance, subtasks: Sequence[Subtask] = ()) -> Schedule:
    """The schedule of the nearest-task rule."""
    subtasks = subtasks or instance.subtasks()
    return timed(instance, subtasks, dispatch_order(instance, subtasks))


def dispatch_order(
    instance: Instance,
    subtasks: Sequence[Subtask],
    rule: Rule = nearest,
    effort: Effort | None = None,
) -> list[int]:
    """The lifts in time order: the one that can start first has the right of way.

    Only a user's own rule is slow enough to be stopped, and then there is no order.
    """
    kept = list(kept_lifts(instance, subtasks))
    yard = _new_yard(instance, subtasks, rule is nearest, {lift // 2 for lift in kept})
    _carry_out(yard, kept)
    placed, crane = _simulate(yard, len(kept), rule is not nearest)
    while crane != NONE:
        if effort and effort.stopped:
            return []
        heads, depth = yard.heads[crane].tolist(), tidy(yard.cranes[crane]["depth"])
        position, now = instance.block.land - depth if crane else depth, float(yard.now[0])
        keys = [
            (rule(subtasks[heads[place]], position, now), heads[place], place)
            for place in _open_places(yard, crane)
        ]
        _take(yard, crane, min(keys)[2])
        placed, crane = _simulate(yard, placed, True)
    return [int(lift) for lift in yard.order]


def _carry_out(yard: _Yard, kept: list[int]) -> None:
    """Bring the simulation to where an old plan has left the cranes."""
    for placed, lift in enumerate(kept):
        crane = int(yard.lifts[lift]["crane"])
        if lift % 2 == 0:
            _take(yard, crane, yard.heads[crane].tolist().index(lift // 2))
        yard.order[placed] = _lift(yard, crane)
    if yard.slots.max() > yard.rail.buffer:
        raise InputError(
            "method dispatch does not support a plan in which a crane is on its way to a full "
            "buffer at that time; use --method search"
        )


def _new_yard(
    instance: Instance, subtasks: Sequence[Subtask], shared_queues: bool, begun: set[int]
) -> _Yard:
    block, pairs = instance.block, precedences(instance, subtasks)
    index = {subtask.id: i for i, subtask in enumerate(subtasks)}
    awaited = np.bincount([later for _, later in pairs], minlength=len(subtasks)).tolist()
    queues: dict[object, int] = {}
    rows = []
    for i, s in enumerate(subtasks):
        second = NONE if s.second_leg is None else index[s.second_leg]
        last, relayed = subtasks[i if second == NONE else second], s.first_leg is not None
        # A retrieval opens in time to bring its container to the vehicle.
        lead = block.travel(s.origin, last.destination)
        lead += (1 if last is s else 3) * block.handling_time
        opens = 0 if relayed else max(s.pickup_ready, last.dropoff_ready - lead)
        # Nearest-first cannot tell subtasks with one origin apart, so it need see only the oldest.
        slot = s.destination if second != NONE and block.buffer else None
        is_alone = awaited[i] or i in begun or not shared_queues
        key = i if is_alone else (s.crane, s.origin, slot, relayed)
        rows.append((opens, queues.setdefault(key, len(queues)), NONE, second, relayed, awaited[i]))
    jobs, starts = np.array(rows, JOB), starts_of(instance)
    yard = _Yard(
        rail=rail_of(block),
        tolerance=instance.tolerance,
        lifts=lifts_of(instance, subtasks),
        followers=links(len(subtasks), pairs),
        jobs=jobs,
        cranes=np.array([(*start, NONE, 0, 0) for start in starts.tolist()], CRANE_STATE),
        heads=np.zeros((2, len(queues)), np.int64),
        tails=np.full(len(queues), NONE, np.int64),
        slots=np.zeros(block.land + 1, np.int64),
        now=starts["free"][:1].copy(),
        order=np.zeros(2 * len(subtasks), np.int64),
    )
    _offer_first_legs(yard, np.argsort(jobs["opens"], kind="stable"))
    return yard


@compiled
def _simulate(yard: _Yard, placed: int, ask: bool) -> tuple[int, int]:
    """Run event by event. With `ask`, return (lifts placed, crane) when a crane needs a job."""
    while placed < len(yard.order):
        sea, land = _next_event(yard, 0), _next_event(yard, 1)
        crane, yard.now[0] = int(land <= sea + yard.tolerance), min(sea, land)
        if yard.cranes[crane].job != NONE:
            yard.order[placed] = _lift(yard, crane)
            placed += 1
        elif ask:
            return placed, crane
        else:
            _take(yard, crane, _nearest_place(yard, crane))
    return placed, NONE


@inner_kernel
def _next_event(yard: _Yard, crane: int) -> float:
    """When a crane can next lift, or, if it has no job, take one."""
    own, other = yard.cranes[crane], yard.cranes[1 - crane]
    if own.job == NONE:
        soonest = np.inf
        for place in range(own.queues):
            if _has_slot(yard, yard.heads[crane, place]):
                soonest = min(soonest, yard.jobs[yard.heads[crane, place]].opens)
        return float(max(soonest, own.free, yard.now[0]))
    lift = 2 * own.job + own.loaded
    depth = yard.lifts[lift].depth
    arrival = own.free + abs(depth - own.depth) / yard.rail.speed
    cleared = clear_of(yard.rail, depth, other.depth, other.free)
    return float(max(arrival, yard.lifts[lift].ready, yard.now[0], cleared))


@inner_kernel
def _has_slot(yard: _Yard, job: int) -> bool:
    """A first leg is not taken without a slot for its container: that could deadlock."""
    bay = yard.lifts[2 * job + 1].bay
    return bool(yard.jobs[job].second_leg == NONE or yard.slots[bay] < yard.rail.buffer)


@inner_kernel
def _is_open(yard: _Yard, job: int) -> bool:
    return bool(yard.jobs[job].opens <= yard.now[0] + 2 * yard.tolerance and _has_slot(yard, job))


@compiled
def _open_places(yard: _Yard, crane: int) -> list[int]:
    """Where in `heads` the crane's open subtasks stand."""
    return [k for k in range(yard.cranes[crane].queues) if _is_open(yard, yard.heads[crane, k])]


@inner_kernel
def _nearest_place(yard: _Yard, crane: int) -> int:
    """The rule `nearest`, with ties going to the lowest subtask number."""
    own, best, best_key = yard.cranes[crane], NONE, (np.inf, 0)
    for place in range(own.queues):
        job = yard.heads[crane, place]
        key = (abs(yard.lifts[2 * job].depth - own.depth), job)
        if _is_open(yard, job) and key < best_key:
            best, best_key = place, key
    return best


@inner_kernel
def _take(yard: _Yard, crane: int, place: int) -> None:
    own = yard.cranes[crane]
    own.job = yard.heads[crane, place]
    job = yard.jobs[own.job]
    yard.heads[crane, place] = job.behind
    if job.behind == NONE:
        own.queues -= 1
        yard.heads[crane, place], yard.tails[job.queue] = yard.heads[crane, own.queues], NONE
    if job.second_leg != NONE:
        yard.slots[yard.lifts[2 * own.job + 1].bay] += 1


@inner_kernel
def _lift(yard: _Yard, crane: int) -> int:
    """Carry out the crane's next lift now, and return its number."""
    own = yard.cranes[crane]
    job, lift = yard.jobs[own.job], 2 * own.job + own.loaded
    own.depth = yard.lifts[lift].depth
    own.free = yard.now[0] + yard.lifts[lift].duration
    if own.loaded:
        if job.second_leg != NONE:
            _offer(yard, job.second_leg)
        for k in range(yard.followers.first[own.job], yard.followers.first[own.job + 1]):
            follower = yard.jobs[yard.followers.items[k]]
            follower.opens, follower.awaited = max(follower.opens, own.free), follower.awaited - 1
            if follower.awaited == 0:
                _offer(yard, yard.followers.items[k])
        own.job = NONE
    elif job.relayed:
        yard.slots[yard.lifts[lift].bay] -= 1
    own.loaded = 1 - own.loaded
    return int(lift)


@inner_kernel
def _offer(yard: _Yard, job: int) -> None:
    """Put a subtask at the end of its queue."""
    queue, crane = yard.jobs[job].queue, yard.lifts[2 * job].crane
    if yard.tails[queue] == NONE:
        yard.heads[crane, yard.cranes[crane].queues] = job
        yard.cranes[crane].queues += 1
    else:
        yard.jobs[yard.tails[queue]].behind = job
    yard.tails[queue] = job


@inner_kernel
def _offer_first_legs(yard: _Yard, oldest_first: Ints) -> None:
    for job in oldest_first:
        if not (yard.jobs[job].relayed or yard.jobs[job].awaited):
            _offer(yard, job)

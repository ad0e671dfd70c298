"""What the annealing changes: each crane's route, as a linked list of lifts that can be undone.

Task t has four lifts: 4t and 4t + 1 are the pick-up and set-down of the sea crane's leg, and
4t + 2 and 4t + 3 those of the land crane's. A leg that the task does not need is in no route.
The last two lifts stand for the cranes at their starts, and head the routes. Under optional relays
the very last one's dividing bay is the handshake bay.

A kept lift is done again at the start, wherever its crane stands, for the time it has yet to run.
"""

from typing import NamedTuple

import numpy as np

from ascmodel.solvers.jit import Ints, Records, compiled, inner_kernel, large_kernel, record
from ascmodel.solvers.problem import NONE, Problem

LINKED_LIFT = record(
    next="i8",
    previous="i8",
    used="i1",  # 1 if it is in a route
    yields="i1",  # 1 if it lets a contested lift of the other crane go first
    handover="i1",  # +1 for a set-down at a handover bay, -1 for the pick-up there
    waits="i1",  # 1 for a task's first lift, if the task has predecessors
    kept="i1",  # 1 if it is past, so that only others of its kind may come before it
    changes="i1",  # from a plan that is followed; see steadiness.py
    dividing_bay="i8",  # that of its task
    depth="f8",
    duration="f8",
    ready="f8",
    due="f8",
    weight="f8",
    travel="f8",  # the time from here to the next lift
)


class Routes(NamedTuple):
    """The lifts, and a journal of what the move on trial has changed."""

    lifts: Records
    saved: Records  # a changed lift as it was
    changed: Ints  # changed[0] is their number, and then they follow
    is_changed: Ints


def empty_routes(problem: Problem) -> Routes:
    lifts = np.zeros(4 * len(problem.tasks) + 2, LINKED_LIFT)
    lifts["next"] = lifts["previous"] = NONE
    starts = lifts[-2:]
    starts["used"] = 1
    starts["kept"] = 1
    starts["depth"] = problem.starts["depth"]
    size = len(lifts)
    return Routes(lifts, lifts.copy(), np.zeros(size + 1, np.int64), np.zeros(size, np.int64))


@inner_kernel
def crane_of(lift: int) -> int:
    return lift >> 1 & 1


@inner_kernel
def twin_of(lift: int) -> int:
    """The same lift, pick-up or set-down, in the other crane's leg of the task."""
    return lift ^ 2


@inner_kernel
def touch(routes: Routes, lift: int) -> None:
    """Note a lift in the journal, before it is changed."""
    if not routes.is_changed[lift]:
        routes.is_changed[lift] = 1
        routes.changed[0] += 1
        routes.changed[routes.changed[0]] = lift
        routes.saved[lift] = routes.lifts[lift]


@large_kernel
def close_journal(routes: Routes, undo: bool) -> None:
    for k in range(1, routes.changed[0] + 1):
        lift = routes.changed[k]
        routes.is_changed[lift] = 0
        if undo:
            routes.lifts[lift] = routes.saved[lift]
    routes.changed[0] = 0


@inner_kernel
def link(routes: Routes, before: int, after: int) -> None:
    touch(routes, before)
    routes.lifts[before].next = after
    if after != NONE:
        touch(routes, after)
        routes.lifts[after].previous = before


@large_kernel
def remove_leg(routes: Routes, pickup: int) -> None:
    lifts = routes.lifts
    touch(routes, pickup)
    touch(routes, pickup + 1)
    link(routes, lifts[pickup].previous, lifts[pickup + 1].next)
    lifts[pickup].used = lifts[pickup + 1].used = 0


@large_kernel
def insert_leg(routes: Routes, pickup: int, behind: int) -> None:
    """Put a leg behind a set-down or, if that has been removed, behind the one before it."""
    lifts = routes.lifts
    while not lifts[behind].used:
        behind = lifts[behind - 1].previous
    link(routes, pickup + 1, lifts[behind].next)
    link(routes, pickup, pickup + 1)
    link(routes, behind, pickup)
    lifts[pickup].used = lifts[pickup + 1].used = 1
    lifts[pickup].yields = lifts[pickup + 1].yields = 0


@large_kernel
def exchange(routes: Routes, a: int, b: int, c: int, d: int) -> None:
    """Swap the legs behind set-down a, up to b, with those behind c, up to d. a <= b <= c <= d."""
    lifts = routes.lifts
    tail = a
    pieces = ((lifts[c].next, d, c != d), (lifts[b].next, c, b != c), (lifts[a].next, b, a != b))
    rest = lifts[d].next
    for first, last, holds_legs in pieces:
        if holds_legs:
            link(routes, tail, first)
            tail = last
    link(routes, tail, rest)


@inner_kernel
def has_leg(problem: Problem, task: int, bay: int, crane: int) -> bool:
    """Whether a crane carries part of a task that is divided at this bay."""
    origin, destination = problem.tasks[task].origin, problem.tasks[task].destination
    at_sea = min(origin, destination) < bay
    if crane == 0:
        return bool(at_sea)
    return bool(not at_sea or max(origin, destination) > bay)


@large_kernel
def divide(problem: Problem, routes: Routes, task: int, bay: int) -> None:
    """Describe a task's lifts for a dividing bay. The caller then removes or inserts legs."""
    for number in range(4 * task, 4 * task + 4):
        touch(routes, number)
        if routes.lifts[number].used:
            touch(routes, routes.lifts[number].previous)  # its travel time changes
        _describe(problem, routes, number, bay)


@inner_kernel
def _describe(problem: Problem, routes: Routes, number: int, bay: int) -> None:
    """Fill in where a lift is, how long it takes and what it waits for."""
    task = number // 4
    whole = problem.tasks[task]
    lift = routes.lifts[number]
    crane = crane_of(number)
    is_dropoff = number & 1
    if is_dropoff:
        end = whole.destination
        lift.duration = whole.dropoff
    else:
        end = whole.origin
        lift.duration = whole.pickup
    if crane:
        at = max(end, bay)
        lift.depth = problem.rail.length - at
        is_second_leg = bay > whole.origin
    else:
        at = min(end, bay)
        lift.depth = at
        is_second_leg = bay < whole.origin
    lift.dividing_bay = bay
    lift.weight = whole.weight

    lift.handover = 0
    if at != end:
        lift.handover = 2 * is_dropoff - 1
        lift.duration = problem.rail.tau
    has_predecessors = problem.predecessors.first[task] < problem.predecessors.first[task + 1]
    lift.waits = has_predecessors and at == end and not is_dropoff
    if at == end and is_dropoff == whole.retrieval:  # it meets the vehicle
        lift.ready = whole.ready
        lift.due = whole.due
    else:
        lift.ready = 0
        lift.due = np.inf
    if at == end and not is_dropoff:
        lift.ready = whole.release

    count = 2 * is_second_leg + is_dropoff + 1  # among its task's lifts
    lift.kept = count <= whole.kept
    if lift.kept:
        lift.depth = problem.starts[crane].depth
        lift.duration = 0
        if count == whole.kept:
            lift.duration = whole.busy


@large_kernel
def update_travel(problem: Problem, routes: Routes) -> float:
    """Bring the changed lifts' travel times up to date. Return the time that the move adds."""
    added = 0.0
    for k in range(1, routes.changed[0] + 1):
        new, old = routes.lifts[routes.changed[k]], routes.saved[routes.changed[k]]
        new.travel = 0.0
        if new.next != NONE:
            new.travel = abs(routes.lifts[new.next].depth - new.depth) / problem.rail.speed
        added += new.used * (new.duration + new.travel) - old.used * (old.duration + old.travel)
    return added


@compiled
def fill_routes(problem: Problem, routes: Routes, bays: Ints, pickups: Ints) -> None:
    """Build empty routes from each task's dividing bay, and the legs' pick-ups in order."""
    for task in range(len(bays)):
        divide(problem, routes, task, bays[task])
    last = np.arange(4 * len(bays), 4 * len(bays) + 2)
    for pickup in pickups:
        insert_leg(routes, pickup, last[crane_of(pickup)])
        last[crane_of(pickup)] = pickup + 1
    update_travel(problem, routes)

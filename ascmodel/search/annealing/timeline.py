"""Timing two routes: of the cranes' next lifts, the one that can start first goes first.

A trial move is timed only from its first change on, and is given up as soon as it looks bad.
"""

from typing import NamedTuple

import numpy as np

from ascmodel.search.annealing.routes import Routes, twin_of
from ascmodel.solvers.jit import Ints, Records, inner_kernel, large_kernel, record
from ascmodel.solvers.problem import NONE, UNLIMITED, Problem, clear_of, finish

NEVER = 1 << 40  # the place of a lift that is in no route
GO_ON = -2
HORIZON = 12  # lifts timed past a change before judging it: more is surer, fewer is quicker

# The state before the lift at some place in time order. Lifts are placed in that order, so the past
# matters only through each crane's last lift.
STATE = record(
    sea="i8",  # the sea crane's last lift
    land="i8",
    lift="i8",  # the one at this place
    contested="i8",  # the lift that chose whether to yield here, or NONE
    sea_free="f8",
    land_free="f8",
    now="f8",  # the start of the last lift
    delay="f8",
)


class Weights(NamedTuple):
    """What the annealing minimizes is a weighted sum of these."""

    delay: float
    makespan: float
    other_crane: float = 0.3  # of the makespan's, for the earlier finish, lest that drift for free


class Trial(NamedTuple):
    """A move on trial."""

    number: int
    first: int  # the first and last place at which its changed lifts stood
    last: int
    weights: Weights
    limit: float  # the most that it may cost


class Timeline(NamedTuple):
    """The timing of the present routes, and room for that of a trial."""

    states: Records
    size: Ints  # one number: the lifts in the routes. The state after them is states[size].
    place: Ints  # by lift
    trial: Records
    timed_in: Ints  # by lift, the last trial that placed it
    slots: Ints  # by bay, those held in the trial


def empty_timeline(problem: Problem) -> Timeline:
    lifts = 4 * len(problem.tasks) + 2
    states = np.zeros(lifts, STATE)
    first = states[0]
    first.sea, first.land = lifts - 2, lifts - 1
    first.sea_free, first.land_free = problem.starts["free"]
    first.lift = first.contested = NONE
    place = np.full(lifts, NEVER)
    place[-2:] = -1
    slots = np.zeros(problem.rail.length + 2, np.int64)
    return Timeline(states, np.zeros(1, np.int64), place, states.copy(), np.full(lifts, -1), slots)


@inner_kernel
def crane_ends(timeline: Timeline, sea_free: float, land_free: float) -> tuple[float, float]:
    """A crane with no work does not lengthen the schedule, however long it stands still."""
    start = timeline.states[0]
    makespan = max(finish(start.sea_free, sea_free), finish(start.land_free, land_free))
    return min(sea_free, makespan), min(land_free, makespan)


@inner_kernel
def cost(
    timeline: Timeline, weights: Weights, delay: float, sea_free: float, land_free: float
) -> float:
    sea_end, land_end = crane_ends(timeline, sea_free, land_free)
    span = max(sea_end, land_end) + weights.other_crane * min(sea_end, land_end)
    return weights.delay * delay + weights.makespan * span


@inner_kernel
def changed_places(routes: Routes, timeline: Timeline) -> tuple[int, int]:
    """The first and last place at which the journal's lifts stood."""
    first, last = timeline.size[0], -1
    for k in range(1, routes.changed[0] + 1):
        place = timeline.place[routes.changed[k]]
        if place != NEVER:
            first = min(first, place)
            last = max(last, place)
    return max(first, 0), last


@inner_kernel
def _is_placed(timeline: Timeline, trial: Trial, lift: int) -> bool:
    return bool(timeline.place[lift] < trial.first or timeline.timed_in[lift] == trial.number)


@inner_kernel
def _next_start(
    problem: Problem, routes: Routes, timeline: Timeline, trial: Trial, now: float,
    last: int, free: float, other_last: int, other_free: float,
) -> float:  # fmt: skip
    """When a crane could start its next lift; infinite if it has none, or may not do it yet."""
    lifts = routes.lifts
    lift = lifts[last].next
    if lift == NONE:
        return np.inf
    own = lifts[lift]
    cleared = clear_of(problem.rail, own.depth, lifts[other_last].depth, other_free)
    start = float(max(free + lifts[last].travel, own.ready, now, cleared))
    if own.kept:
        if not lifts[last].kept:
            return np.inf
    elif own.handover > 0 and timeline.slots[own.dividing_bay] >= problem.rail.buffer:
        return np.inf
    if own.handover < 0 and not _is_placed(timeline, trial, twin_of(lift) + 1):
        return np.inf  # the first leg has not set the container down
    if own.waits:
        before = problem.predecessors
        for k in range(before.first[lift // 4], before.first[lift // 4 + 1]):
            awaited = 4 * before.items[k] + 1
            if not lifts[awaited].used or lifts[awaited].handover:
                awaited += 2  # the land crane ends that task
            if not _is_placed(timeline, trial, awaited):
                return np.inf
            if awaited == other_last:  # any earlier lift has ended by now
                start = max(start, other_free)
    return start


@inner_kernel
def _compare_with_old(timeline: Timeline, trial: Trial, place: int, past: int) -> int:
    """Judge a trial, `past` lifts beyond its change, if the old timing had the same lifts done.

    Return the old place if the rest is as it was, NONE if the trial looks bad, and else GO_ON.
    """
    new = timeline.trial[place]
    size = timeline.size[0]
    old_place = max(timeline.place[new.sea], timeline.place[new.land]) + 1
    old = timeline.states[min(old_place, size)]
    end = timeline.states[size]
    if not (trial.last < old_place < size and old.sea == new.sea and old.land == new.land):
        return GO_ON
    sea_shift = new.sea_free - old.sea_free
    land_shift = new.land_free - old.land_free
    as_before = sea_shift == 0 and land_shift == 0 and new.now == old.now
    if past < HORIZON:  # one crane's slack may yet absorb the other's lateness
        sea_shift = land_shift = min(sea_shift, land_shift)
    may_gain_later = past < HORIZON and sea_shift < 0 and trial.weights.delay > 0
    delay = end.delay + new.delay - old.delay
    sea_free = end.sea_free + sea_shift
    land_free = end.land_free + land_shift
    foreseen = cost(timeline, trial.weights, delay, sea_free, land_free)
    if foreseen > trial.limit and not may_gain_later:
        return NONE
    if as_before:
        return int(old_place)
    return GO_ON


@inner_kernel
def _count_slots(routes: Routes, timeline: Timeline, first: int) -> None:
    timeline.slots[:] = 0
    for place in range(first):
        lift = routes.lifts[timeline.states[place].lift]
        timeline.slots[lift.dividing_bay] += lift.handover


@large_kernel
def time_trial(
    problem: Problem, routes: Routes, timeline: Timeline, trial: Trial
) -> tuple[int, int, int]:
    """Time the changed routes, unless they deadlock or cost too much.

    Return the place reached; the old place from which the rest is as it was, or NONE if the trial
    has failed; and the work counted.
    """
    lifts = routes.lifts
    size = timeline.size[0]
    place = trial.first
    work = 0
    counts_slots = problem.rail.buffer < UNLIMITED
    if counts_slots:
        _count_slots(routes, timeline, place)
        work = place // 4
    pending = 0  # changed lifts that are still to be placed
    past = 0  # lifts placed after the last of those
    for k in range(1, routes.changed[0] + 1):
        pending += lifts[routes.changed[k]].used and routes.changed[k] < len(lifts) - 2
    start = timeline.states[place]
    sea, land = start.sea, start.land
    sea_free, land_free = start.sea_free, start.land_free
    now = start.now
    delay = start.delay
    while True:
        state = timeline.trial[place]
        state.sea, state.land = sea, land
        state.sea_free, state.land_free = sea_free, land_free
        state.now = now
        state.delay = delay
        sea_next, land_next = lifts[sea].next, lifts[land].next
        if sea_next == NONE and land_next == NONE:
            if cost(timeline, trial.weights, delay, sea_free, land_free) <= trial.limit:
                return place, size, work
            return place, NONE, work
        if pending == 0 and size:
            past += 1
            rejoined = _compare_with_old(timeline, trial, place, past)
            if rejoined != GO_ON:
                return place, rejoined, work

        at_sea = _next_start(problem, routes, timeline, trial, now, sea, sea_free, land, land_free)
        at_land = _next_start(problem, routes, timeline, trial, now, land, land_free, sea, sea_free)
        if min(at_sea, at_land) == np.inf:
            return place, NONE, work
        land_goes = at_land < at_sea
        state.contested = NONE
        both_can = max(at_sea, at_land) < np.inf
        if both_can and clear_of(problem.rail, lifts[sea_next].depth, lifts[land_next].depth, 0.0):
            state.contested = land_next if land_goes else sea_next
            land_goes ^= lifts[state.contested].yields == 1

        if land_goes:
            lift = land = land_next
            now = at_land
            land_free = now + lifts[lift].duration
        else:
            lift = sea = sea_next
            now = at_sea
            sea_free = now + lifts[lift].duration
        delay += lifts[lift].weight * max(now - lifts[lift].due, 0.0)
        if counts_slots:
            timeline.slots[lifts[lift].dividing_bay] += lifts[lift].handover
        state.lift = lift
        timeline.timed_in[lift] = trial.number
        pending -= routes.is_changed[lift]
        place += 1
        work += 1


@large_kernel
def accept(routes: Routes, timeline: Timeline, first: int, reached: int, rejoined: int) -> int:
    """Make the trial's timing the present one. Return the work counted."""
    states = timeline.states
    trial = timeline.trial
    size = timeline.size[0]
    for k in range(1, routes.changed[0] + 1):
        if not routes.lifts[routes.changed[k]].used:
            timeline.place[routes.changed[k]] = NEVER
    timeline.size[0] = reached + size - rejoined
    shift = reached - rejoined
    added = trial[reached].delay - states[rejoined].delay
    work = (reached - first) // 4
    if rejoined == size:
        states[reached] = trial[reached]
    elif shift or added:
        work += (size - rejoined) // 8
        rest = range(rejoined, size + 1, 1)
        if shift > 0:  # from the end, so that no state is overwritten before it has moved
            rest = range(size, rejoined - 1, -1)
        for place in rest:
            states[place].delay += added
            if shift:
                states[place + shift] = states[place]
                if place < size:
                    timeline.place[states[place].lift] = place + shift
    for place in range(first, reached):
        states[place] = trial[place]
        timeline.place[trial[place].lift] = place
    return int(work)


@inner_kernel
def last_dropoff(routes: Routes, timeline: Timeline, place: int, crane: int) -> int:
    """The crane's last set-down before a place in the present timing, or its start."""
    state = timeline.states[min(max(place, 0), timeline.size[0])]
    lift = int(state.land if crane else state.sea)
    if lift & 1 or lift >= len(routes.lifts) - 2:
        return lift
    if routes.is_changed[lift]:
        return int(routes.saved[lift].previous)
    return int(routes.lifts[lift].previous)

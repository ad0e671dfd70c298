"""Timing two routes: of the cranes' next lifts, the one that can start first goes first.

A trial move is timed only from its first change on, and is given up as soon as it looks bad.
"""

from typing import NamedTuple

import numpy as np

from ascmodel.search.annealing.routes import Routes
from ascmodel.solvers.jit import Ints, Records, inner_kernel, large_kernel, record
from ascmodel.solvers.problem import NONE, UNLIMITED, Problem, clear_of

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
    states, place = np.zeros(lifts, STATE), np.full(lifts, NEVER)
    states[0] = (lifts - 2, lifts - 1, NONE, NONE, *problem.starts["free"], 0, 0)
    place[-2:] = -1
    slots = np.zeros(problem.rail.length + 2, np.int64)
    return Timeline(states, np.zeros(1, np.int64), place, states.copy(), np.full(lifts, -1), slots)


@inner_kernel
def cost(weights: Weights, delay: float, sea_end: float, land_end: float) -> float:
    span = max(sea_end, land_end) + weights.other_crane * min(sea_end, land_end)
    return weights.delay * delay + weights.makespan * span


@inner_kernel
def changed_places(routes: Routes, timeline: Timeline) -> tuple[int, int]:
    """The first and last place at which the journal's lifts stood."""
    first, last = timeline.size[0], -1
    for k in range(1, routes.changed[0] + 1):
        place = timeline.place[routes.changed[k]]
        if place != NEVER:
            first, last = min(first, place), max(last, place)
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
    lifts, lift = routes.lifts, routes.lifts[last].next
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
    if own.handover < 0 and not _is_placed(timeline, trial, lift ^ 3):  # the first leg's set-down
        return np.inf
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
    new, size = timeline.trial[place], timeline.size[0]
    old_place = max(timeline.place[new.sea], timeline.place[new.land]) + 1
    old, end = timeline.states[min(old_place, size)], timeline.states[size]
    if not (trial.last < old_place < size and old.sea == new.sea and old.land == new.land):
        return GO_ON
    sea_shift, land_shift = new.sea_free - old.sea_free, new.land_free - old.land_free
    as_before = sea_shift == 0 and land_shift == 0 and new.now == old.now
    if past < HORIZON:  # one crane's slack may yet absorb the other's lateness
        sea_shift = land_shift = min(sea_shift, land_shift)
    may_gain_later = past < HORIZON and sea_shift < 0 and trial.weights.delay > 0
    delay = end.delay + new.delay - old.delay
    foreseen = cost(trial.weights, delay, end.sea_free + sea_shift, end.land_free + land_shift)
    if foreseen > trial.limit and not may_gain_later:
        return NONE
    return int(old_place) if as_before else GO_ON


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
    lifts, size, place = routes.lifts, timeline.size[0], trial.first
    counts_slots, work = problem.rail.buffer < UNLIMITED, 0
    if counts_slots:
        _count_slots(routes, timeline, place)
        work = place // 4
    pending = past = 0  # changed lifts that are still to be placed, and lifts placed after them
    for k in range(1, routes.changed[0] + 1):
        pending += lifts[routes.changed[k]].used and routes.changed[k] < len(lifts) - 2
    start = timeline.states[place]
    sea, land, sea_free, land_free = start.sea, start.land, start.sea_free, start.land_free
    now, delay = start.now, start.delay
    while True:
        state = timeline.trial[place]
        state.sea, state.land, state.sea_free, state.land_free = sea, land, sea_free, land_free
        state.now, state.delay = now, delay
        sea_next, land_next = lifts[sea].next, lifts[land].next
        if sea_next == NONE and land_next == NONE:
            passes = cost(trial.weights, delay, sea_free, land_free) <= trial.limit
            return place, size if passes else NONE, work
        if pending == 0 and size:
            past += 1
            rejoined = _compare_with_old(timeline, trial, place, past)
            if rejoined != GO_ON:
                return place, rejoined, work

        at_sea = _next_start(problem, routes, timeline, trial, now, sea, sea_free, land, land_free)
        at_land = _next_start(problem, routes, timeline, trial, now, land, land_free, sea, sea_free)
        if min(at_sea, at_land) == np.inf:
            return place, NONE, work
        land_goes, state.contested = at_land < at_sea, NONE
        both_can = max(at_sea, at_land) < np.inf
        if both_can and clear_of(problem.rail, lifts[sea_next].depth, lifts[land_next].depth, 0.0):
            state.contested = land_next if land_goes else sea_next
            land_goes ^= lifts[state.contested].yields == 1

        if land_goes:
            lift = land = land_next
            now, land_free = at_land, at_land + lifts[lift].duration
        else:
            lift = sea = sea_next
            now, sea_free = at_sea, at_sea + lifts[lift].duration
        delay += lifts[lift].weight * max(now - lifts[lift].due, 0.0)
        if counts_slots:
            timeline.slots[lifts[lift].dividing_bay] += lifts[lift].handover
        state.lift, timeline.timed_in[lift] = lift, trial.number
        pending -= routes.is_changed[lift]
        place, work = place + 1, work + 1


@large_kernel
def accept(routes: Routes, timeline: Timeline, first: int, reached: int, rejoined: int) -> int:
    """Make the trial's timing the present one. Return the work counted."""
    states, trial, size = timeline.states, timeline.trial, timeline.size[0]
    for k in range(1, routes.changed[0] + 1):
        if not routes.lifts[routes.changed[k]].used:
            timeline.place[routes.changed[k]] = NEVER
    timeline.size[0] = reached + size - rejoined
    shift, added = reached - rejoined, trial[reached].delay - states[rejoined].delay
    if rejoined == size:
        states[reached] = trial[reached]
    elif shift or added:
        for place in range(size, rejoined - 1, -1) if shift > 0 else range(rejoined, size + 1, 1):
            states[place].delay += added
            if shift:
                states[place + shift] = states[place]
                if place < size:
                    timeline.place[states[place].lift] = place + shift
    for place in range(first, reached):
        states[place] = trial[place]
        timeline.place[trial[place].lift] = place
    return int((reached - first) // 4 + (size - rejoined) // 8 * (shift != 0 or added != 0))


@inner_kernel
def last_dropoff(routes: Routes, timeline: Timeline, place: int, crane: int) -> int:
    """The crane's last set-down before a place in the present timing, or its start."""
    state = timeline.states[min(max(place, 0), timeline.size[0])]
    lift = int(state.land if crane else state.sea)
    if lift & 1 or lift >= len(routes.lifts) - 2:
        return lift
    return int((routes.saved if routes.is_changed[lift] else routes.lifts)[lift].previous)

"""Growing all partial schedules by a lift at a time.

It only has to show that nothing beats the incumbent. A state is dropped if its bounds cannot, or if
it is dominated: another has the same key, and none of its times is later nor its delay greater.
If bays have room for any number, that one may also have relayed containers further on their way.
Where only the delay counts, a second leg that nothing waits for is put off until the end.
A pass of limited width also drops the states with the highest bounds, which may lose the optimum.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ascmodel.model.objective import Cost, Objective
from ascmodel.search.exhaustive.partial import (
    BAY,
    CARRIES,
    DELAY,
    DONE,
    ENDED,
    FIRST_LEG,
    FREE,
    NOW,
    SECOND_LEG,
    TASKS,
    WAITING,
    earliest_at,
    first_state,
    handover_bays,
    makespan_so_far,
    may_carry_whole,
    may_pick_up,
    path_bounds,
    work_bounds,
)
from ascmodel.search.exhaustive.reach import new_stops, reach_bound
from ascmodel.search.hashing import hashed
from ascmodel.solvers.jit import Floats, Ints, Records, compiled, inner_kernel, large_kernel, record
from ascmodel.solvers.problem import NONE, UNLIMITED, Problem, beats, value_of
from ascmodel.solvers.timing import PlannedLift

# At most about 800 MB. Two layers are held whole, and of the earlier ones only the lifts.
MAX_STATES = 5_000_000
MAX_EARLIER_STATES = 20_000_000
LONG_KEY = 40  # with more tasks than this, fewer states fit
CHUNK = 3_000_000  # states expanded between two looks at the clock, times the square of the tasks

NODE = record(
    bound="f8",  # on the objective; infinite once the state is dominated
    same_hash="i4",  # the previous state in its bucket of the hash table
)
# How a state was reached: from which state of the layer before, and by which lift.
ARC = record(parent="i4", task="i2", crane="i2", bay="i2")


class Goal(NamedTuple):
    """The cost that a schedule must beat. With a makespan of 0, no tie beats it."""

    objective: Objective
    cost: Cost


class Outcome(NamedTuple):
    """The lifts of the best schedule that beats the goal, if any, and a bound on the objective."""

    lifts: list[PlannedLift] | None
    value: float  # that schedule's objective, or else the goal's
    bound: float
    complete: bool  # whether it ran to its end
    work: int


class _States(NamedTuple):
    """A layer of states, then their successors so far, and working space."""

    keys: Ints
    times: Floats
    nodes: Records
    arcs: Records
    size: Ints  # one number
    ends: Floats
    change: Ints
    stops: Records  # empty if the reach bound is not worth its time
    suffixes: Floats  # by row, a bound on the delay of the tasks from there on
    put_off: Ints  # by row, whether a second leg is left until all else is done


def exhaustive_search(
    problem: Problem,
    goal: Goal,
    stop: Callable[[int], bool],
    width: int = MAX_STATES,
    suffixes: Floats | None = None,
) -> Outcome:
    """Expand layer by layer. The tasks must be listed behind their predecessors.

    `stop` is asked, with the work so far, at intervals.
    """
    states = _first_layer(problem, goal, suffixes)
    chunk = 1 + CHUNK // len(problem.tasks) ** 2
    layers: list[Records] = []  # the arcs into each layer
    work = 0
    best = None
    truncated = math.inf  # the least bound of a state that found its layer full
    while size := int(states.size[0]):
        finished = np.flatnonzero((states.keys[:size, TASKS:] == DONE).all(axis=1))
        if len(finished):  # each of them beats the goal, or it would have been dropped
            state = goal.objective.best(finished.tolist(), partial(_cost, problem, goal, states))
            best = _lifts_to(problem, layers, state)
            goal = _lowered(goal, _cost(problem, goal, states, state))
        buckets = np.full(min(8 * size, MAX_STATES) + 1, NONE, np.int32)
        is_full = sum(map(len, layers)) > MAX_EARLIER_STATES
        for start in range(0, size, chunk):
            cost = NONE
            if not (is_full or stop(work)):
                cost = _expand(problem, goal, states, buckets, start, min(start + chunk, size))
            if cost == NONE:
                bound = min(float(states.nodes["bound"][:size].min()), truncated, goal.cost[0])
                return Outcome(best, goal.cost[0], bound, False, work)
            work += cost
        arcs, least_dropped = _next_layer(states, size, width)
        layers.append(arcs)
        truncated = min(truncated, least_dropped)
    return Outcome(best, goal.cost[0], min(truncated, goal.cost[0]), True, work)


def _lowered(goal: Goal, cost: Cost) -> Goal:
    if goal.cost[1]:
        return goal._replace(cost=cost)
    return goal._replace(cost=(cost[0], 0.0))


def _next_layer(states: _States, size: int, width: int) -> tuple[Records, float]:
    """Move the best successors that are not dominated to the front.

    Return their arcs, and the least bound of those that were too many.
    """
    bounds = states.nodes["bound"]
    kept = size + np.flatnonzero(bounds[size : states.size[0]] < np.inf)
    least_dropped = math.inf
    if len(kept) > width:
        busy = states.times[kept, FREE] + states.times[kept, FREE + 1]
        ranked = kept[np.lexsort((busy, bounds[kept]))]
        kept = ranked[:width]
        least_dropped = float(bounds[ranked[width]])
    for rows in (states.keys, states.times, states.nodes):
        rows[: len(kept)] = rows.take(kept, axis=0)
    states.size[0] = len(kept)
    return states.arcs.take(kept), least_dropped


def _cost(problem: Problem, goal: Goal, states: _States, state: int) -> Cost:
    """That of a finished state."""
    makespan = float(makespan_so_far(problem, states.times[state]))
    return goal.objective.value(float(states.times[state, DELAY]), makespan), makespan


def _first_layer(problem: Problem, goal: Goal, suffixes: Floats | None = None) -> _States:
    tasks = len(problem.tasks)
    # Pages that are never written cost no memory.
    room = MAX_STATES * LONG_KEY // max(tasks, LONG_KEY)
    keys = np.empty((room, TASKS + tasks), np.int16)
    times = np.empty((room, 4))
    nodes = np.empty(room, NODE)
    arcs = np.empty(room, ARC)
    keys[0], times[0] = first_state(problem)
    nodes[0] = (0, NONE)
    size = np.ones(1, np.int64)
    change = np.zeros(problem.rail.length + 1, np.int64)
    stops = new_stops(problem)
    first = problem, keys[0], times[0]
    if reach_bound(*first, stops) <= work_bounds(*first, change):  # it is seldom of use later
        stops = stops[:0]
    if suffixes is None:
        suffixes = np.zeros(tasks)
    put_off = _put_off(problem, goal)
    ends = np.zeros(tasks)
    return _States(keys, times, nodes, arcs, size, ends, change, stops, suffixes, put_off)


def _put_off(problem: Problem, goal: Goal) -> Ints:
    """By row, 1 if no vehicle, task or slot waits for its second leg, nor does the goal."""
    tasks = problem.tasks
    if goal.objective.makespan or goal.cost[1] or problem.rail.buffer < UNLIMITED:
        return np.zeros(len(tasks), np.int64)
    is_awaited = np.isin(np.arange(len(tasks)), problem.predecessors.items)
    matters = is_awaited | (tasks["retrieval"] > 0) | (tasks["kept"] > 0)
    return np.where(matters, 0, 1).astype(np.int64)


def _lifts_to(problem: Problem, layers: list[Records], state: int) -> list[PlannedLift]:
    """Those that lead to a finished state, and then any second legs that were put off."""
    lifts = []
    second_legs = []
    seen = set()  # going backwards, a task's last lift comes first
    for arcs in reversed(layers):
        state, task, crane, bay = arcs[state].item()
        row, destination = problem.tasks[["row", "destination"]][task].item()
        lifts.append(PlannedLift(row, crane, bay))
        if row not in seen and bay != destination:
            second_legs += [PlannedLift(row, 1 - crane, end) for end in (bay, destination)]
        seen.add(row)
    return lifts[::-1] + second_legs


@inner_kernel
def _beats(goal: Goal, delay: float, makespan: float) -> bool:
    return beats(goal.objective, (value_of(goal.objective, delay, makespan), makespan), goal.cost)


@compiled
def _expand(
    problem: Problem, goal: Goal, states: _States, buckets: Ints, first: int, last: int
) -> int:
    """Add the successors of these states. Return the work counted, or NONE if memory is full."""
    tasks = len(problem.tasks)
    land = problem.rail.length
    work = 0
    lifts = np.empty((2 * (tasks + land), 3), np.int64)
    for parent in range(first, last):
        if states.size[0] + len(lifts) >= len(states.nodes):
            return NONE
        for k in range(_next_lifts(problem, states.keys[parent], states.put_off, lifts)):
            _place(problem, states, parent, lifts[k, 0], lifts[k, 1], lifts[k, 2])
            if _is_promising(problem, goal, states):
                work += _keep_unless_dominated(problem, states, buckets, goal.objective)
            work += 3 * tasks + land // 4 + 4 * len(states.stops)
    return work


@large_kernel
def _next_lifts(problem: Problem, key: Ints, put_off: Ints, lifts: Ints) -> int:
    """List as (task, crane, bay) each lift that can come next. Return how many."""
    size = 0
    for crane in range(2):
        row = int(key[CARRIES + crane])
        if row == NONE:
            for other in range(len(problem.tasks)):
                status = int(key[TASKS + other])
                if may_pick_up(problem, other, status, crane) and _is_released(problem, key, other):
                    bay = problem.tasks[other].origin if status == WAITING else status
                    lifts[size, 0], lifts[size, 1], lifts[size, 2] = other, crane, bay
                    size += 1
            continue
        if key[TASKS + row] == SECOND_LEG or may_carry_whole(problem, row, crane):
            bay = problem.tasks[row].destination
            lifts[size, 0], lifts[size, 1], lifts[size, 2] = row, crane, bay
            size += 1
        if key[TASKS + row] == FIRST_LEG:
            low, high = handover_bays(problem, row, crane)
            if put_off[row] and crane:  # the first bay on its way will do
                low = max(low, high)
            elif put_off[row]:
                high = min(low, high)
            for bay in range(low, high + 1):
                held = 0
                for status in key[TASKS:]:
                    held += status == bay
                if held < problem.rail.buffer:
                    lifts[size, 0], lifts[size, 1], lifts[size, 2] = row, crane, bay
                    size += 1
    return size


@inner_kernel
def _is_released(problem: Problem, key: Ints, row: int) -> bool:
    for k in range(problem.predecessors.first[row], problem.predecessors.first[row + 1]):
        if key[TASKS + problem.predecessors.items[k]] != DONE:
            return False
    return True


@large_kernel
def _place(problem: Problem, states: _States, parent: int, row: int, crane: int, bay: int) -> None:
    """Write the state after a lift into the first unused row."""
    new = states.size[0]
    key = states.keys[new]
    times = states.times[new]
    for k in range(len(key)):
        key[k] = states.keys[parent, k]
    for k in range(len(times)):
        times[k] = states.times[parent, k]
    arc = states.arcs[new]
    arc.parent = parent
    arc.task = row
    arc.crane = crane
    arc.bay = bay

    task = problem.tasks[row]
    status = key[TASKS + row]
    is_first = status == WAITING
    is_pickup = is_first or status >= 0
    is_last = not is_pickup and bay == task.destination
    start = earliest_at(problem, key, times, crane, bay)
    other = 1 - crane
    if is_first:
        start = max(start, task.release)
    if is_first and _precedes(problem, key[ENDED + other], row):
        start = max(start, times[FREE + other])  # any earlier lift has ended by now
    if (is_last and task.retrieval) or (is_first and not task.retrieval):  # it meets the vehicle
        start = max(start, task.ready)
        times[DELAY] += task.weight * max(start - task.due, 0.0)

    key[BAY + crane] = bay
    key[CARRIES + crane] = NONE
    key[ENDED + crane] = NONE
    duration = problem.rail.tau
    if is_first:
        duration = task.pickup
        key[TASKS + row] = FIRST_LEG
    elif is_pickup:
        key[TASKS + row] = SECOND_LEG
    elif is_last:
        duration = task.dropoff
        key[TASKS + row] = DONE
    elif states.put_off[row]:
        key[TASKS + row] = DONE
    else:
        key[TASKS + row] = bay
    if is_pickup:
        key[CARRIES + crane] = row
    if is_last and row in problem.predecessors.items:
        key[ENDED + crane] = row
    times[NOW] = start
    times[FREE + crane] = start + duration


@inner_kernel
def _precedes(problem: Problem, earlier: int, row: int) -> bool:
    first, items = problem.predecessors
    return earlier in items[first[row] : first[row + 1]]


@large_kernel
def _is_promising(problem: Problem, goal: Goal, states: _States) -> bool:
    """Bound the new state, and say whether it may yet beat the goal."""
    new = states.size[0]
    key = states.keys[new]
    times = states.times[new]
    delay, makespan = path_bounds(problem, key, times, states.suffixes, states.ends)
    if not _beats(goal, delay, makespan):
        return False
    if goal.objective.makespan or goal.cost[1]:  # the makespan matters
        makespan = max(makespan, work_bounds(problem, key, times, states.change))
        if len(states.stops) and _beats(goal, delay, makespan):
            makespan = max(makespan, reach_bound(problem, key, times, states.stops))
    states.nodes[new].bound = value_of(goal.objective, delay, makespan)
    if not goal.objective.delay:
        times[DELAY] = 0  # so that it cannot save a state from being dominated
    return _beats(goal, delay, makespan)


@large_kernel
def _keep_unless_dominated(
    problem: Problem, states: _States, buckets: Ints, objective: Objective
) -> int:
    """Return the work counted."""
    new = states.size[0]
    bucket = _hash(problem, states.keys[new]) % len(buckets)
    work = 0
    old = np.int64(buckets[bucket])
    while old != NONE:
        work += 1
        if states.nodes[old].bound < np.inf:
            if _dominates(problem, states, old, new, objective):
                return work
            if _dominates(problem, states, new, old, objective):
                states.nodes[old].bound = np.inf
        old = np.int64(states.nodes[old].same_hash)
    states.nodes[new].same_hash = buckets[bucket]
    buckets[bucket] = new
    states.size[0] += 1
    return work


@inner_kernel
def _hash(problem: Problem, key: Ints) -> int:
    """Keys of which one can dominate the other get the same number."""
    code = np.int64(0)
    for k in range(len(key)):
        value = np.int64(key[k])
        if k >= TASKS and value >= 0 and problem.rail.buffer == UNLIMITED:
            value = np.int64(0)
        code = code * 1031 + value
    return hashed(code)  # type: ignore[arg-type]


@inner_kernel
def _dominates(
    problem: Problem, states: _States, one: np.int64, other: np.int64, objective: Objective
) -> bool:
    # What dominance forgives can add up over the layers, so each gets only its share.
    layers = 4 * len(problem.tasks)
    if states.times[one, DELAY] > states.times[other, DELAY] + objective.tolerance / layers:
        return False
    for k in (FREE, FREE + 1, NOW):
        if states.times[one, k] > states.times[other, k] + objective.time_tolerance / layers:
            return False
    for k in range(states.keys.shape[1]):
        ours, theirs = states.keys[one, k], states.keys[other, k]
        if ours == theirs:
            continue
        if k < TASKS or ours < 0 or theirs < 0 or problem.rail.buffer < UNLIMITED:
            return False
        destination = problem.tasks[k - TASKS].destination  # of a container that lies in both
        if abs(ours - destination) > abs(theirs - destination):
            return False
    return True

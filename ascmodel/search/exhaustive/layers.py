"""Growing all partial schedules by a lift at a time.

It only has to show that nothing beats the incumbent. A state is dropped if its bounds cannot, or if
it is dominated: another has the same key, and none of its times is later nor its delay greater.
"""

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
    first_state,
    handover_bays,
    may_carry_whole,
    may_pick_up,
    path_bounds,
    work_bounds,
)
from ascmodel.search.hashing import hashed
from ascmodel.solvers.jit import Floats, Ints, Records, compiled, inner_kernel, large_kernel, record
from ascmodel.solvers.problem import NONE, Problem, beats, clear_of, value_of
from ascmodel.solvers.timing import PlannedLift

# At most about 800 MB. Two layers are held whole, and of the earlier ones only the lifts.
MAX_STATES, MAX_EARLIER_STATES = 5_000_000, 20_000_000
CHUNK = 20_000  # states expanded between two looks at the clock

NODE = record(
    bound="f8",  # on the objective; infinite once the state is dominated
    same_hash="i4",  # the previous state in its bucket of the hash table
)
# How a state was reached: from which state of the layer before, and by which lift.
ARC = record(parent="i4", task="i2", crane="i2", bay="i2")


class Goal(NamedTuple):
    """The cost that a schedule must beat."""

    objective: Objective
    cost: Cost


class Outcome(NamedTuple):
    """The lifts of the best schedule that beats the goal, if any, and a bound on the objective."""

    lifts: list[PlannedLift] | None
    bound: float
    complete: bool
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


def exhaustive_search(problem: Problem, goal: Goal, stop: Callable[[int], bool]) -> Outcome:
    """Expand layer by layer. The tasks must be listed behind their predecessors.

    `stop` is asked, with the work so far, at intervals.
    """
    states = _first_layer(problem)
    layers: list[Records] = []  # the arcs into each layer
    work, best = 0, None
    while size := int(states.size[0]):
        buckets = np.full(min(8 * size, MAX_STATES) + 1, NONE, np.int32)
        is_full = sum(map(len, layers)) > MAX_EARLIER_STATES
        for start in range(0, size, CHUNK):
            end = min(start + CHUNK, size)
            must_stop = is_full or stop(work)
            cost = NONE if must_stop else _expand(problem, goal, states, buckets, start, end)
            if cost == NONE:
                bound = min(float(states.nodes["bound"][:size].min()), goal.cost[0])
                return Outcome(best, bound, False, work)
            work += cost
        layers.append(_next_layer(states, size))
        finished = np.flatnonzero((states.keys[: states.size[0], TASKS:] == DONE).all(axis=1))
        if len(finished):  # each of them beats the goal, or it would have been dropped
            state = goal.objective.best(finished.tolist(), partial(_cost, goal, states))
            best = _lifts_to(problem, layers, state)
            goal = goal._replace(cost=_cost(goal, states, state))
    return Outcome(best, goal.cost[0], True, work)


def _next_layer(states: _States, size: int) -> Records:
    """Move the successors that are not dominated to the front. Return their arcs."""
    kept = size + np.flatnonzero(states.nodes["bound"][size : states.size[0]] < np.inf)
    for rows in (states.keys, states.times, states.nodes):
        rows[: len(kept)] = rows[kept]
    states.size[0] = len(kept)
    return states.arcs[kept]


def _cost(goal: Goal, states: _States, state: int) -> Cost:
    """That of a finished state."""
    makespan = float(states.times[state, :NOW].max())
    return goal.objective.value(float(states.times[state, DELAY]), makespan), makespan


def _first_layer(problem: Problem) -> _States:
    tasks = len(problem.tasks)
    # Pages that are never written cost no memory.
    keys, times = np.empty((MAX_STATES, TASKS + tasks), np.int16), np.empty((MAX_STATES, 4))
    nodes, arcs = np.empty(MAX_STATES, NODE), np.empty(MAX_STATES, ARC)
    (keys[0], times[0]), nodes[0] = first_state(problem), (0, NONE)
    size, change = np.ones(1, np.int64), np.zeros(problem.rail.length + 1, np.int64)
    return _States(keys, times, nodes, arcs, size, np.zeros(tasks), change)


def _lifts_to(problem: Problem, layers: list[Records], state: int) -> list[PlannedLift]:
    lifts = []
    for arcs in reversed(layers):
        state, task, crane, bay = arcs[state].item()
        lifts.append(PlannedLift(problem.tasks["row"].item(task), crane, bay))
    return lifts[::-1]


@inner_kernel
def _beats(goal: Goal, delay: float, makespan: float) -> bool:
    return beats(goal.objective, (value_of(goal.objective, delay, makespan), makespan), goal.cost)


@compiled
def _expand(
    problem: Problem, goal: Goal, states: _States, buckets: Ints, first: int, last: int
) -> int:
    """Add the successors of these states. Return the work counted, or NONE if memory is full."""
    work, tasks, land = 0, len(problem.tasks), problem.rail.length
    lifts = np.empty((2 * (tasks + land), 3), np.int64)
    for parent in range(first, last):
        if states.size[0] + len(lifts) >= len(states.nodes):
            return NONE
        for k in range(_next_lifts(problem, states.keys[parent], lifts)):
            _place(problem, states, parent, lifts[k, 0], lifts[k, 1], lifts[k, 2])
            if _is_promising(problem, goal, states):
                _keep_unless_dominated(states, buckets, goal.objective)
            work += 3 * tasks + land // 4
    return work


@large_kernel
def _next_lifts(problem: Problem, key: Ints, lifts: Ints) -> int:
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
    new, rail, task = states.size[0], problem.rail, problem.tasks[row]
    key, times, arc = states.keys[new], states.times[new], states.arcs[new]
    for k in range(len(key)):
        key[k] = states.keys[parent, k]
    for k in range(len(times)):
        times[k] = states.times[parent, k]
    arc.parent, arc.task, arc.crane, arc.bay = parent, row, crane, bay
    status, other = key[TASKS + row], 1 - crane

    depth = rail.length - bay if crane else float(bay)
    other_depth = rail.length - key[BAY + other] if other else float(key[BAY + other])
    arrival = times[FREE + crane] + abs(bay - key[BAY + crane]) / rail.speed
    true_start = problem.starts[crane]
    arrival = max(arrival, true_start.free + abs(depth - true_start.depth) / rail.speed)
    start = max(arrival, times[NOW], clear_of(rail, depth, other_depth, times[FREE + other]))
    is_first, is_pickup = status == WAITING, status == WAITING or status >= 0
    is_last = not is_pickup and bay == task.destination
    if is_first and _precedes(problem, key[ENDED + other], row):
        start = max(start, times[FREE + other])  # any earlier lift has ended by now
    if is_last if task.retrieval else is_first:
        start = max(start, task.ready)
        times[DELAY] += task.weight * max(start - task.due, 0.0)
    duration = task.pickup if is_first else task.dropoff if is_last else rail.tau
    times[NOW], times[FREE + crane] = start, start + duration

    key[BAY + crane], key[CARRIES + crane], key[ENDED + crane] = bay, NONE, NONE
    if is_pickup:
        key[CARRIES + crane], key[TASKS + row] = row, FIRST_LEG if is_first else SECOND_LEG
    else:
        key[TASKS + row] = DONE if is_last else bay
    if is_last and row in problem.predecessors.items:
        key[ENDED + crane] = row


@inner_kernel
def _precedes(problem: Problem, earlier: int, row: int) -> bool:
    first, items = problem.predecessors
    return earlier in items[first[row] : first[row + 1]]


@large_kernel
def _is_promising(problem: Problem, goal: Goal, states: _States) -> bool:
    """Bound the new state, and say whether it may yet beat the goal."""
    new = states.size[0]
    key, times = states.keys[new], states.times[new]
    delay, makespan = path_bounds(problem, key, times, states.ends)
    if not _beats(goal, delay, makespan):
        return False
    makespan = max(makespan, work_bounds(problem, key, times, states.change))
    states.nodes[new].bound = value_of(goal.objective, delay, makespan)
    if not goal.objective.delay:
        times[DELAY] = 0  # so that it cannot save a state from being dominated
    return _beats(goal, delay, makespan)


@large_kernel
def _keep_unless_dominated(states: _States, buckets: Ints, objective: Objective) -> None:
    new, code = states.size[0], np.int64(0)
    key, times = states.keys[new], states.times[new]
    layers = 4 * (len(key) - TASKS)
    for value in key:
        code = code * 1031 + np.int64(value)
    bucket = hashed(code) % len(buckets)  # type: ignore[arg-type]
    old = np.int64(buckets[bucket])
    while old != NONE:
        same = states.nodes[old].bound < np.inf
        for k in range(len(key)):
            same &= key[k] == states.keys[old, k]
        no_worse = no_better = same
        for k in range(len(times) if same else 0):
            # What dominance forgives can add up over the layers, so each gets only its share.
            slack = (objective.tolerance if k == DELAY else objective.time_tolerance) / layers
            no_worse &= states.times[old, k] <= times[k] + slack
            no_better &= times[k] <= states.times[old, k] + slack
        if no_worse:
            return
        if no_better:
            states.nodes[old].bound = np.inf
        old = np.int64(states.nodes[old].same_hash)
    states.nodes[new].same_hash, buckets[bucket] = buckets[bucket], new
    states.size[0] += 1

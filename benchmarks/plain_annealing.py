"""A plain annealer for the delay at a fixed handshake bay, as a baseline for the search.

A solution is one list of all subtasks, timed in that order. A step moves a subtask, or both legs
of a task, to a place nearby, or swaps two. Every step times the whole list anew.
"""

import math

import numba
import numpy as np

from ascmodel import Instance, check
from ascmodel.solvers.jit import Floats, Ints, Records
from ascmodel.solvers.problem import Rail, rail_of
from ascmodel.solvers.timing import lifts_of, one_by_one, timed

STEPS = 3_000_000
REACH = 12  # places in the list
HOT, COLD = 1.0, 0.03  # temperatures, as shares of a subtask's mean duration


def plain_annealing(instance: Instance, seed: int = 0) -> float:
    """The least delay found, of a schedule that has passed the checker."""
    subtasks = instance.subtasks()
    lifts = lifts_of(instance, subtasks)
    due, weight = np.full(len(lifts), np.inf), np.zeros(len(lifts))
    other = np.full(len(subtasks), -1)  # the other leg; a second leg has the higher number
    for i, subtask in enumerate(subtasks):
        task = instance.by_id[subtask.task]
        is_retrieval = instance.block.is_retrieval(task)
        if subtask.first_leg is not None:
            other[i], other[subtask.first_leg] = subtask.first_leg, i
        meets_vehicle = (subtask.second_leg if is_retrieval else subtask.first_leg) is None
        if meets_vehicle and (time := instance.due(task)) is not None:
            due[2 * i + is_retrieval], weight[2 * i + is_retrieval] = time, task.delay_weight
    bay = int(instance.block.handshake)
    start = np.array(one_by_one(instance, subtasks)[::2]) // 2
    best = _anneal(rail_of(instance.block), lifts, due, weight, other, start, bay, seed)
    schedule = timed(instance, subtasks, [2 * i + lift for i in best for lift in (0, 1)])
    assert not check(schedule)
    return schedule.delay


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _delay(
    rail: Rail, lifts: Records, due: Floats, weight: Floats, other: Ints, order: Ints, bay: int
) -> float:
    """Each lift clears the other crane's earlier ones. A second leg must follow its first."""
    free, depth = np.zeros(2), np.zeros(2)
    cleared = np.zeros((2, rail.length + 1))  # by crane and depth, the earliest start
    placed, total = np.zeros(len(order), np.bool_), 0.0
    for i in order:
        if 0 <= other[i] < i and not placed[other[i]]:
            return math.inf
        placed[i] = True
        for lift in (2 * i, 2 * i + 1):
            own, crane = lifts[lift], lifts[lift].crane
            arrival = free[crane] + abs(own.depth - depth[crane]) / rail.speed
            time = max(arrival, own.ready, cleared[crane, int(own.depth)])
            total += weight[lift] * max(time - due[lift], 0.0)
            free[crane], depth[crane] = time + own.duration, own.depth
            room = rail.length - rail.safety - own.depth  # the other crane is clear up to here
            for contested in range(int(room) + 1, (bay if crane else rail.length - bay) + 1):
                cleared[1 - crane, contested] = free[crane] + (contested - room) / rail.speed
    return total


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _moved(order: Ints, here: int, there: int) -> None:
    step = 1 if there > here else -1
    for place in range(here, there, step):
        order[place], order[place + step] = order[place + step], order[place]


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _anneal(
    rail: Rail,
    lifts: Records,
    due: Floats,
    weight: Floats,
    other: Ints,
    order: Ints,
    bay: int,
    seed: int,
) -> Ints:
    np.random.seed(seed)
    size, scale = len(order), 2 * rail.tau + rail.length / 4 / rail.speed
    best, least = order.copy(), _delay(rail, lifts, due, weight, other, order, bay)
    delay = least
    for step in range(STEPS):
        trial, here, draw = order.copy(), np.random.randint(size), np.random.random()
        shift = np.random.randint(-REACH, REACH + 1)
        there = min(max(here + shift, 0), size - 1)
        if draw < 0.3:
            trial[here], trial[there] = trial[there], trial[here]
        else:
            _moved(trial, here, there)
            if draw < 0.65 and other[order[here]] >= 0:
                place = np.argmax(trial == other[order[here]])
                _moved(trial, place, min(max(place + shift, 0), size - 1))
        new = _delay(rail, lifts, due, weight, other, trial, bay)
        temperature = scale * HOT * (COLD / HOT) ** (step / STEPS)
        if new <= delay - temperature * math.log(np.random.random()):
            order, delay = trial, new
            if delay < least:
                best, least = order, delay
    return best

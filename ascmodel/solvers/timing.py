"""From an order of lifts to their earliest times.

Lift 2i is the pick-up of the i-th subtask in the list, and lift 2i + 1 its set-down.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ascmodel.domain import Block, Instance, Subtask, tidy
from ascmodel.schedule import Move, Schedule
from ascmodel.solvers.jit import Floats, Ints, compiled


def lift_table(subtasks: Sequence[Subtask], block: Block) -> tuple[Floats, Floats]:
    """The kernels' view: rows of (crane, bay, ready) by lift, and the block's constants."""
    lifts = [
        (s.crane == "land", bay, ready)
        for s in subtasks
        for bay, ready in ((s.origin, s.pickup_ready), (s.destination, s.dropoff_ready))
    ]
    constants = (block.land, block.speed, block.handling_time, block.safety)
    return np.array(lifts, dtype=float), np.array(constants, dtype=float)


@compiled
def earliest_starts(order: Ints, lifts: Floats, constants: Floats) -> Floats:
    """Start each lift as early as its crane, its vehicle and the lifts before it allow.

    A second leg needs no rule of its own: its pick-up contests the bay of the first leg's
    set-down, which comes before it in the order. The same holds for a freed slot.
    """
    land, speed, tau, safety = constants[0], constants[1], constants[2], constants[3]
    start = np.empty(len(lifts))
    # Per crane, the lifts that can still hold up the other: each is nearer home than the last.
    depths, ends = np.zeros((2, len(lifts) + 1)), np.zeros((2, len(lifts) + 1))
    top = np.zeros(2, np.int64)
    for lift in order:
        crane = int(lifts[lift, 0])
        depth = land - lifts[lift, 1] if crane else lifts[lift, 1]  # bays from its own end
        free, position = ends[crane, top[crane]], depths[crane, top[crane]]
        time = max(free + abs(depth - position) / speed, lifts[lift, 2])
        for k in range(top[1 - crane], 0, -1):
            overlap = depth + depths[1 - crane, k] + safety - land
            if overlap > 0:
                time = max(time, ends[1 - crane, k] + overlap / speed)
                break
        start[lift] = time
        while top[crane] > 0 and depths[crane, top[crane]] <= depth:
            top[crane] -= 1
        top[crane] += 1
        depths[crane, top[crane]], ends[crane, top[crane]] = depth, time + tau
    return start


def timed(instance: Instance, subtasks: Sequence[Subtask], order: Iterable[int]) -> Schedule:
    """The earliest schedule in which contested lifts keep the given order."""
    lifts = np.fromiter(order, dtype=np.int64)
    starts = earliest_starts(lifts, *lift_table(subtasks, instance.block))
    return with_starts(instance, subtasks, starts.tolist())


def with_starts(
    instance: Instance, subtasks: Sequence[Subtask], starts: Sequence[float]
) -> Schedule:
    """The schedule with the given start for each lift."""
    moves = (
        Move(*subtask[:5], tidy(starts[2 * i]), tidy(starts[2 * i + 1]))
        for i, subtask in enumerate(subtasks)
    )
    return Schedule(instance, tuple(moves))


def one_by_one(instance: Instance, subtasks: Sequence[Subtask]) -> list[int]:
    """An order of lifts that never deadlocks: whole tasks, by ready time."""
    n = len(instance)
    legs = sorted(
        range(len(subtasks)),
        key=lambda i: (instance.tasks[subtasks[i].id % n].ready, subtasks[i].id % n, i),
    )
    return [2 * i + lift for i in legs for lift in (0, 1)]

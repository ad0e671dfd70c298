"""Whole tasks as the compiled code sees them, before they are split between the cranes.

One number, its dividing bay, says who carries a task: the sea crane the part below that bay, and
the land crane the part above it. A handshake policy is a range of dividing bays for each task.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ascmodel.model.block import CRANES
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule
from ascmodel.model.task import Task, predecessors
from ascmodel.search.kinds import UNLIMITED, Records
from ascmodel.solvers.jit import Floats
from ascmodel.solvers.timing import Links, block_constants, links, timed

NOT_SEEN = -1
TASK = np.dtype(
    [
        ("origin", "i8"),
        ("destination", "i8"),
        ("pickup", "f8"),  # the duration of the lift at the origin
        ("dropoff", "f8"),
        ("retrieval", "i8"),  # 1 if `ready` and `due` govern the last set-down, not the pick-up
        ("ready", "f8"),
        ("due", "f8"),  # infinite if it has none
        ("weight", "f8"),
        ("lowest", "i8"),  # its dividing bay lies from here
        ("highest", "i8"),  # to here
        ("window", "i8"),  # tasks in one window share a dividing bay; -1 if it chooses alone
    ]
)


class TaskTable(NamedTuple):
    """An instance for kernels."""

    tasks: Records
    predecessors: Links
    constants: Floats
    buffer: int


class Lift(NamedTuple):
    """A solution is a list of these, in time order."""

    task: int
    crane: int
    bay: int


def schedule_of(instance: Instance, lifts: Sequence[Lift]) -> Schedule:
    """The earliest schedule with this order of lifts."""
    bays = [NOT_SEEN] * len(instance)
    for task, crane, bay in lifts:
        ends = instance.tasks[task][1:3]
        if bay not in ends:
            bays[task] = bay
        elif bays[task] == NOT_SEEN:
            bays[task] = 0 if crane else instance.block.land
    subtasks = instance.split_at(bays)
    pickup = {(s.id % len(instance), s.crane): 2 * i for i, s in enumerate(subtasks)}
    loaded, order = [0, 0], []
    for task, crane, _ in lifts:
        order.append(pickup[task, CRANES[crane]] + loaded[crane])
        loaded[crane] ^= 1
    return timed(instance, subtasks, order)


def task_table(instance: Instance) -> TaskTable:
    block, tau = instance.block, instance.block.handling_time
    shared = block.handshake in ("best", "dynamic")
    rows = [
        (
            task.origin,
            task.destination,
            task.pickup_duration or tau,
            task.dropoff_duration or tau,
            block.is_retrieval(task),
            task.ready,
            np.inf if (due := instance.due(task)) is None else due,
            task.delay_weight,
            *choices,
            block.window_of(task.ready) if shared else -1,
        )
        for task, choices in zip(instance.tasks, _choices(instance), strict=True)
    ]
    pairs = [(row, p) for row, before in predecessors(instance.tasks).items() for p in before]
    buffer = min(block.buffer or UNLIMITED, UNLIMITED)
    return TaskTable(np.array(rows, TASK), links(len(rows), pairs), block_constants(block), buffer)


def part_of(table: TaskTable, rows: Sequence[int]) -> TaskTable:
    """Only these tasks, with the precedences among them."""
    first, items = table.predecessors
    place = {row: k for k, row in enumerate(rows)}
    pairs = [
        (place[row], place[before])
        for row in rows
        for before in items[first[row] : first[row + 1]].tolist()
        if before in place
    ]
    return table._replace(tasks=table.tasks[list(rows)], predecessors=links(len(rows), pairs))


def _choices(instance: Instance) -> list[tuple[int, int]]:
    """Each task's lowest and highest dividing bay."""
    handshake, bays = instance.block.handshake, instance.block.handshake_bays
    if handshake in ("best", "dynamic"):
        return [(bays[0], bays[-1])] * len(instance)
    if handshake == "flexible":
        return [_flexible_choices(task, bays) for task in instance.tasks]
    return [(bay, bay) for bay in instance.dividing_bays()]


def _flexible_choices(task: Task, bays: range) -> tuple[int, int]:
    """From the land crane carrying it whole to the sea crane doing so, as far as they reach."""
    low, high = sorted((task.origin, task.destination))
    beyond = int(low == high)  # a rehandle is the sea crane's only below its dividing bay
    return min(max(low, bays[0]), bays[-1] + beyond), max(min(high, bays[-1]) + beyond, bays[0])

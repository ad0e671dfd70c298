"""From an order of lifts to their earliest times.

Lift 2i is the pick-up of the i-th subtask in the list, and lift 2i + 1 its set-down. A lift's
depth is its distance in bays from its crane's own end of the block.
"""

import heapq
from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ascmodel.model.block import Block
from ascmodel.model.instance import Instance, Subtask
from ascmodel.model.schedule import Move, Schedule
from ascmodel.model.task import predecessors
from ascmodel.model.tolerance import tidy
from ascmodel.solvers.jit import Floats, Ints, compiled, inner_kernel

CRANE, BAY, READY, DURATION = range(4)  # the columns of a table of lifts


class Links(NamedTuple):
    """A list for each number i, stored as items[first[i] : first[i + 1]]."""

    first: Ints
    items: Ints


def links(size: int, pairs: Iterable[tuple[int, int]]) -> Links:
    """The lists of `size` numbers, from (number, item) pairs."""
    owners, items = np.array(sorted(pairs), np.int64).reshape(-1, 2).T
    return Links(np.searchsorted(owners, np.arange(size + 1)), items.copy())


def block_constants(block: Block) -> Floats:
    return np.array((block.land, block.speed, block.handling_time, block.safety), dtype=float)


def lift_table(subtasks: Sequence[Subtask], block: Block) -> tuple[Floats, Floats]:
    """The kernels' view: a row per lift, each taking the handling time, and the constants."""
    tau = block.handling_time
    lifts = [
        (s.crane == "land", bay, ready, tau)
        for s in subtasks
        for bay, ready in ((s.origin, s.pickup_ready), (s.destination, s.dropoff_ready))
    ]
    return np.array(lifts, dtype=float), block_constants(block)


def lifts_of(instance: Instance, subtasks: Sequence[Subtask]) -> tuple[Floats, Floats]:
    """`lift_table`, with the tasks' own lift durations."""
    lifts, constants = lift_table(subtasks, instance.block)
    if instance.features:
        durations = [instance.lift_durations(s.task, s.origin, s.destination) for s in subtasks]
        lifts[:, DURATION] = np.ravel(durations)
    return lifts, constants


def precedences(instance: Instance, subtasks: Sequence[Subtask]) -> list[tuple[int, int]]:
    """Places (i, j) in the list such that `after` makes subtask j wait for the end of i."""
    if "after" not in instance.features:
        return []
    last = {s.task: i for i, s in enumerate(subtasks) if s.second_leg is None}
    firsts = ((j, s) for j, s in enumerate(subtasks) if s.first_leg is None)
    return [(last[name], j) for j, s in firsts for name in instance.by_id[s.task].after]


@inner_kernel
def depth_of(lifts: Floats, constants: Floats, lift: int) -> float:
    return float(constants[0] - lifts[lift, BAY] if lifts[lift, CRANE] else lifts[lift, BAY])


@inner_kernel
def clear_of(constants: Floats, depth: float, other_depth: float, other_end: float) -> float:
    """The interference rule: the earliest start after the other crane's lift, or 0 if clear."""
    land, speed, safety = constants[0], constants[1], constants[3]
    overlap = depth + other_depth + safety - land
    return float(other_end + overlap / speed) if overlap > 0 else 0.0


@compiled
def earliest_starts(
    order: Ints, lifts: Floats, constants: Floats, awaited: Links | None = None
) -> Floats:
    """Start each lift as early as its crane, its vehicle and the lifts before it allow.

    `awaited` lists for each lift those that must end first. A second leg needs no such entry: its
    pick-up contests the bay of the first leg's set-down, which comes before it in the order. The
    same holds for a freed slot.
    """
    start = np.empty(len(lifts))
    # Per crane, the lifts that can still hold up the other: each is nearer home than the last.
    depths, ends = np.zeros((2, len(lifts) + 1)), np.zeros((2, len(lifts) + 1))
    top = np.zeros(2, np.int64)
    for lift in order:
        crane, depth = int(lifts[lift, CRANE]), depth_of(lifts, constants, lift)
        free, position = ends[crane, top[crane]], depths[crane, top[crane]]
        time = max(free + abs(depth - position) / constants[1], lifts[lift, READY])
        for k in range(top[1 - crane], 0, -1):
            cleared = clear_of(constants, depth, depths[1 - crane, k], ends[1 - crane, k])
            if cleared:
                time = max(time, cleared)
                break
        if awaited is not None:
            for before in awaited.items[awaited.first[lift] : awaited.first[lift + 1]]:
                time = max(time, start[before] + lifts[before, DURATION])
        start[lift] = time
        while top[crane] > 0 and depths[crane, top[crane]] <= depth:
            top[crane] -= 1
        top[crane] += 1
        depths[crane, top[crane]], ends[crane, top[crane]] = depth, time + lifts[lift, DURATION]
    return start


def timed(instance: Instance, subtasks: Sequence[Subtask], order: Iterable[int]) -> Schedule:
    """The earliest schedule in which contested lifts keep the given order."""
    pairs = [(2 * j, 2 * i + 1) for i, j in precedences(instance, subtasks)]
    awaited = links(2 * len(subtasks), pairs)
    starts = earliest_starts(np.fromiter(order, np.int64), *lifts_of(instance, subtasks), awaited)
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


def in_order(times: Sequence[float], pairs: Sequence[tuple[int, int]]) -> list[int]:
    """The numbers 0, 1, ... by their times, but with i before j for each pair (i, j)."""
    if not pairs:
        return sorted(range(len(times)), key=times.__getitem__)
    graph: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(times)), ()))
    for earlier, later in pairs:
        graph.add(later, earlier)
    graph.prepare()
    free: list[tuple[float, int]] = []
    order = []
    while graph.is_active():
        for number in graph.get_ready():
            heapq.heappush(free, (times[number], number))
        order.append(heapq.heappop(free)[1])
        graph.done(order[-1])
    return order


def task_order(instance: Instance, times: Sequence[float]) -> list[int]:
    """The tasks' rows by the given times, but each behind its predecessors."""
    before = predecessors(instance.tasks)
    return in_order(times, [(other, row) for row in before for other in before[row]])


def one_by_one(instance: Instance, subtasks: Sequence[Subtask]) -> list[int]:
    """An order of lifts that never deadlocks: whole tasks, by ready time."""
    rows = task_order(instance, [task.ready for task in instance.tasks])
    place = {row: k for k, row in enumerate(rows)}
    legs = sorted(range(len(subtasks)), key=lambda i: place[subtasks[i].id % len(instance)])
    return [2 * i + lift for i in legs for lift in (0, 1)]

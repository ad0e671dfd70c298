"""From an order of lifts to their earliest times.

Lift 2i is the pick-up of the i-th subtask in the list, and lift 2i + 1 its set-down.
"""

import heapq
from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ascmodel.model import CRANES, Instance, Schedule, Subtask
from ascmodel.model.task import predecessors
from ascmodel.solvers.jit import Floats, Ints, Records, compiled, record
from ascmodel.solvers.problem import Links, Rail, clear_of, links, rail_of, starts_of

LIFT = record(crane="i8", bay="i8", depth="f8", ready="f8", duration="f8")


class PlannedLift(NamedTuple):
    """A lift of a whole task. A list of these, in time order, says who carries what and when."""

    task: int  # its row in the instance
    crane: int
    bay: int


def lifts_of(instance: Instance, subtasks: Sequence[Subtask]) -> Records:
    """The lifts of tasks that have been split.

    A kept lift is done again at its crane's start, for the time that it has yet to run.
    """
    block = instance.block
    lifts = np.empty(2 * len(subtasks), LIFT)
    lifts["crane"] = np.repeat([s.crane == "land" for s in subtasks], 2)
    lifts["bay"] = [bay for s in subtasks for bay in (s.origin, s.destination)]
    lifts["depth"] = np.abs(lifts["bay"] - block.land * lifts["crane"])
    lifts["ready"] = [time for s in subtasks for time in (s.pickup_ready, s.dropoff_ready)]
    lifts["duration"] = block.handling_time
    if instance.features:
        lifts["duration"] = np.ravel([instance.durations(s) for s in subtasks])
    starts = starts_of(instance)
    for number, began in kept_lifts(instance, subtasks).items():
        lift = lifts[number]
        start = starts[lift["crane"]]
        lift["depth"] = start["depth"]
        lift["duration"] = max(began + lift["duration"] - start["free"], 0)
    return lifts


def kept_lifts(instance: Instance, subtasks: Sequence[Subtask]) -> dict[int, float]:
    """The lifts that have begun, in time order, each with its start."""
    if not (instance.past or instance.held):
        return {}
    starts: dict[int, float] = {}
    for i, s in enumerate(subtasks):
        own = [lift.start for lift in instance.kept(s.task) if lift.crane == s.crane]
        starts |= dict(enumerate(own, 2 * i))
    return dict(sorted(starts.items(), key=lambda item: item[1]))


def precedences(instance: Instance, subtasks: Sequence[Subtask]) -> list[tuple[int, int]]:
    """Places (i, j) in the list such that `after` makes subtask j wait for the end of i."""
    if "after" not in instance.features:
        return []
    last = {s.task: i for i, s in enumerate(subtasks) if s.second_leg is None}
    firsts = ((j, s) for j, s in enumerate(subtasks) if s.first_leg is None)
    return [(last[name], j) for j, s in firsts for name in instance.by_id[s.task].after]


@compiled
def earliest_starts(
    rail: Rail, starts: Records, lifts: Records, order: Ints, awaited: Links | None = None
) -> Floats:
    """Start each lift as early as its crane, its vehicle and the lifts before it allow.

    `awaited` lists for each lift those that must end first. A second leg needs no such entry: its
    pick-up contests the bay of the first leg's set-down, which comes before it in the order. The
    same holds for a freed slot.
    """
    start = np.zeros(len(lifts))
    # Per crane, the lifts that can still hold up the other: each is nearer home than the last.
    # Below them lies the crane's start, where it stands until it is free.
    depths = np.zeros((2, len(lifts) + 1))
    ends = np.zeros((2, len(lifts) + 1))
    top = np.zeros(2, np.int64)
    for crane in range(2):
        depths[crane, 0] = starts[crane].depth
        ends[crane, 0] = starts[crane].free
    for lift in order:
        crane = lifts[lift].crane
        depth = lifts[lift].depth
        free = ends[crane, top[crane]]
        position = depths[crane, top[crane]]
        time = max(free + abs(depth - position) / rail.speed, lifts[lift].ready)
        for k in range(top[1 - crane], -1, -1):
            cleared = clear_of(rail, depth, depths[1 - crane, k], ends[1 - crane, k])
            if cleared:
                time = max(time, cleared)
                break
        if awaited is not None:
            for before in awaited.items[awaited.first[lift] : awaited.first[lift + 1]]:
                time = max(time, start[before] + lifts[before].duration)
        start[lift] = time
        while top[crane] > 0 and depths[crane, top[crane]] <= depth:
            top[crane] -= 1
        top[crane] += 1
        depths[crane, top[crane]] = depth
        ends[crane, top[crane]] = time + lifts[lift].duration
    return start


def timed(instance: Instance, subtasks: Sequence[Subtask], order: Iterable[int]) -> Schedule:
    """The earliest schedule in which contested lifts keep the given order."""
    pairs = [(2 * j, 2 * i + 1) for i, j in precedences(instance, subtasks)]
    awaited = links(2 * len(subtasks), pairs)
    lifts = lifts_of(instance, subtasks)
    kept = kept_lifts(instance, subtasks)
    order = np.array([*kept, *(lift for lift in order if lift not in kept)], np.int64)
    times = earliest_starts(rail_of(instance.block), starts_of(instance), lifts, order, awaited)
    times[list(kept)] = list(kept.values())
    return with_starts(instance, subtasks, times.tolist())


def schedule_of(instance: Instance, lifts: Sequence[PlannedLift]) -> Schedule:
    """The earliest schedule with this order of the lifts that are not kept."""
    kept = sorted(
        (lift, row) for row, task in enumerate(instance.tasks) for lift in instance.kept(task.id)
    )
    lifts = [*(PlannedLift(row, CRANES.index(lift.crane), lift.bay) for lift, row in kept), *lifts]
    subtasks = instance.split_at(_dividing_bays(instance, lifts))
    next_lift = {(s.id % len(instance), s.crane): 2 * i for i, s in enumerate(subtasks)}
    order = []
    for lift in lifts:
        leg = lift.task, CRANES[lift.crane]
        order.append(next_lift[leg])
        next_lift[leg] += 1
    return timed(instance, subtasks, order)


def _dividing_bays(instance: Instance, lifts: Sequence[PlannedLift]) -> list[int]:
    """Where the second crane picks each task up, or the far end if one crane carries it whole."""
    by_task: list[list[PlannedLift]] = [[] for _ in instance.tasks]
    for lift in lifts:
        by_task[lift.task].append(lift)
    bays = []
    for first, _, *second_leg in by_task:
        if second_leg:
            bays.append(second_leg[0].bay)
        else:
            bays.append(instance.block.far_end(CRANES[first.crane]))
    return bays


def with_starts(
    instance: Instance, subtasks: Sequence[Subtask], starts: Sequence[float]
) -> Schedule:
    """The schedule with the given start for each lift."""
    moves = (s.at(starts[2 * i], starts[2 * i + 1]) for i, s in enumerate(subtasks))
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
    """An order of lifts that never deadlocks: whole tasks by ready time, the held ones first."""
    times = [task.ready for task in instance.tasks]
    for row, task in enumerate(instance.tasks):
        if instance.block.holder(task.id):
            times[row] = -1
    place = {row: k for k, row in enumerate(task_order(instance, times))}
    legs = sorted(range(len(subtasks)), key=lambda i: place[subtasks[i].id % len(instance)])
    return hooks_first(instance, subtasks, [2 * i + lift for i in legs for lift in (0, 1)])


def hooks_first(instance: Instance, subtasks: Sequence[Subtask], lifts: Iterable[int]) -> list[int]:
    """The same order of lifts, but a crane first sets down the container that it holds."""

    def is_on_hook(lift: int) -> bool:
        leg = subtasks[lift // 2]
        return instance.block.holder(leg.task) == leg.crane

    return sorted(lifts, key=is_on_hook, reverse=True)

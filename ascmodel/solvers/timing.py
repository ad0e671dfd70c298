"""From an order of lifts to their earliest times.

Lift 2i is the pick-up of the i-th subtask in the list, and lift 2i + 1 its set-down.
"""

import heapq
from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ascmodel.model import CRANES, Instance, Move, Schedule, Subtask, tidy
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

    A kept lift is done again at `now`, wherever its crane stands, for the time it has yet to run.
    """
    block, lifts = instance.block, np.empty(2 * len(subtasks), LIFT)
    lifts["crane"] = np.repeat([s.crane == "land" for s in subtasks], 2)
    lifts["bay"] = [bay for s in subtasks for bay in (s.origin, s.destination)]
    lifts["depth"] = np.abs(lifts["bay"] - block.land * lifts["crane"])
    lifts["ready"] = [time for s in subtasks for time in (s.pickup_ready, s.dropoff_ready)]
    lifts["duration"] = block.handling_time
    if instance.features:
        durations = [instance.lift_durations(s.task, s.origin, s.destination) for s in subtasks]
        lifts["duration"] = np.ravel(durations)
    starts = starts_of(instance)
    for number, began in kept_lifts(instance, subtasks).items():
        lift = lifts[number]
        lift["depth"], now = starts[lift["crane"]].item()
        lift["duration"] = max(began + lift["duration"] - now, 0)
    return lifts


def kept_lifts(instance: Instance, subtasks: Sequence[Subtask]) -> dict[int, float]:
    """The lifts that are kept from an old plan, in time order, each with its start."""
    if not instance.past:
        return {}
    starts: dict[int, float] = {}
    for i, s in enumerate(subtasks):
        own = [start for start, crane, _ in instance.past.kept(s.task) if crane == s.crane]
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
    depths, ends = np.zeros((2, len(lifts) + 1)), np.zeros((2, len(lifts) + 1))
    top = np.zeros(2, np.int64)
    for crane in range(2):
        depths[crane, 0], ends[crane, 0] = starts[crane].depth, starts[crane].free
    for lift in order:
        crane, depth = lifts[lift].crane, lifts[lift].depth
        free, position = ends[crane, top[crane]], depths[crane, top[crane]]
        time = max(free + abs(depth - position) / rail.speed, lifts[lift].ready)
        for k in range(top[1 - crane], 0, -1):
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
        depths[crane, top[crane]], ends[crane, top[crane]] = depth, time + lifts[lift].duration
    return start


def timed(instance: Instance, subtasks: Sequence[Subtask], order: Iterable[int]) -> Schedule:
    """The earliest schedule in which contested lifts keep the given order."""
    pairs = [(2 * j, 2 * i + 1) for i, j in precedences(instance, subtasks)]
    awaited = links(2 * len(subtasks), pairs)
    lifts, kept = lifts_of(instance, subtasks), kept_lifts(instance, subtasks)
    order = np.array([*kept, *(lift for lift in order if lift not in kept)], np.int64)
    times = earliest_starts(rail_of(instance.block), starts_of(instance), lifts, order, awaited)
    times[list(kept)] = list(kept.values())
    return with_starts(instance, subtasks, times.tolist())


def schedule_of(instance: Instance, lifts: Sequence[PlannedLift]) -> Schedule:
    """The earliest schedule with this order of the lifts that are not kept."""
    if past := instance.past:
        kept = sorted((*x, row) for row, t in enumerate(instance.tasks) for x in past.kept(t.id))
        lifts = [*(PlannedLift(row, CRANES.index(c), bay) for _, c, bay, row in kept), *lifts]
    bays = {task: 0 if crane else instance.block.land for task, crane, _ in lifts}
    bays |= {task: bay for task, _, bay in lifts if bay not in instance.tasks[task][1:3]}
    subtasks = instance.split_at([bays[row] for row in range(len(instance))])
    pickup = {(s.id % len(instance), s.crane): 2 * i for i, s in enumerate(subtasks)}
    loaded, order = [0, 0], []
    for task, crane, _ in lifts:
        order.append(pickup[task, CRANES[crane]] + loaded[crane])
        loaded[crane] ^= 1
    return timed(instance, subtasks, order)


def with_starts(
    instance: Instance, subtasks: Sequence[Subtask], starts: Sequence[float]
) -> Schedule:
    """The schedule with the given start for each lift."""
    moves = (Move(*s[:5], *map(tidy, starts[2 * i : 2 * i + 2])) for i, s in enumerate(subtasks))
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

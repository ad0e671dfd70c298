"""The problem as compiled code sees it: the rail, where and when each crane starts, and the tasks.

A depth is a distance in bays from a crane's own I/O point, so one code serves both cranes.
One number, its dividing bay, says who carries a task: the sea crane the part below that bay, and
the land crane the part above it. A handshake policy is a range of dividing bays for each task.

Each crane stands at its start until it is free, and a task's first few lifts may be kept. That
covers an old plan's past, a crane that stands still, and a held container, whose pick-up is kept.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ascmodel.model import CRANES, Block, Instance, Objective
from ascmodel.model.task import Task, predecessors
from ascmodel.solvers.holding import holder_bays
from ascmodel.solvers.jit import Ints, Records, inner_kernel, record

NONE = -1
UNLIMITED = 1 << 30
DUST = 1e-10  # bays; a crane that stands between two bays has a rounded position


START = record(
    depth="f8",
    free="f8",  # when it can leave from there
)
TASK = record(
    row="i8",  # in the instance
    origin="i8",  # of a held task, its crane's home, so that the first leg is that crane's
    destination="i8",
    pickup="f8",  # the duration of the lift at the origin
    dropoff="f8",
    retrieval="i8",  # 1 if `ready` and `due` govern the last set-down, not the pick-up
    release="f8",  # the earliest start of its first pick-up
    ready="f8",
    due="f8",  # infinite if it has none
    weight="f8",
    lowest="i8",  # its dividing bay lies from here
    highest="i8",  # to here
    window="i8",  # tasks in one window share a handshake bay; NONE if it chooses alone
    kept="i8",  # how many of its lifts have begun
    busy="f8",  # the seconds that the last of those has yet to run once its crane is free
)


class Rail(NamedTuple):
    """The block's constants."""

    length: int  # the bay number of the land I/O point
    speed: float
    tau: float
    safety: float
    buffer: int


class Links(NamedTuple):
    """A list for each number i, stored as items[first[i] : first[i + 1]]."""

    first: Ints
    items: Ints


class Problem(NamedTuple):
    rail: Rail
    starts: Records  # by crane
    tasks: Records
    predecessors: Links
    relay_bays: tuple[int, int]  # optional relays are all at one bay of this span; else NONE, NONE


value_of = inner_kernel(Objective.value)
beats = inner_kernel(Objective.beats)


@inner_kernel
def clear_of(rail: Rail, depth: float, other_depth: float, other_end: float) -> float:
    """The interference rule: the earliest start after the other crane's lift, or 0 if clear."""
    overlap = depth + other_depth + rail.safety - rail.length
    if overlap > DUST:
        return float(other_end + overlap / rail.speed)
    return 0.0


@inner_kernel
def finish(start_free: float, free: float) -> float:
    """When a crane's work ends, given when it was free at the start and is now. 0 if it has none.

    A crane may stand still beyond the makespan while the other does all the work.
    """
    if free > start_free:
        return free
    return 0.0


def problem_of(instance: Instance) -> Problem:
    block = instance.block
    choices = _choices(instance)
    tasks = np.array([_record(instance, row, *span) for row, span in enumerate(choices)], TASK)
    if block.policy.shared and not block.policy.optional:
        tasks["window"] = [block.window_of(task.ready) for task in instance.tasks]
    pairs = [(row, p) for row, before in predecessors(instance.tasks).items() for p in before]
    relay_bays = NONE, NONE
    if block.relay == "optional":
        bays = instance.handshake_bays()
        relay_bays = bays[0], bays[-1]
    return Problem(rail_of(block), starts_of(instance), tasks, links(len(tasks), pairs), relay_bays)


def _record(instance: Instance, row: int, lowest: int, highest: int) -> tuple[float, ...]:
    """A task's fields, in the order of TASK."""
    block = instance.block
    task = instance.tasks[row]
    due = instance.due(task)
    return (
        row,
        block.entry(task),
        task.destination,
        task.pickup_duration or block.handling_time,
        task.dropoff_duration or block.handling_time,
        block.is_retrieval(task),
        instance.release(task),
        task.ready,
        np.inf if due is None else due,
        task.delay_weight,
        lowest,
        highest,
        NONE,
        len(instance.kept(task.id)),
        _busy(instance, task),
    )


def rail_of(block: Block) -> Rail:
    speed, tau, safety = map(float, (block.speed, block.handling_time, block.safety))
    return Rail(block.land, speed, tau, safety, min(block.buffer or UNLIMITED, UNLIMITED))


def starts_of(instance: Instance) -> Records:
    starts = []
    for crane in CRANES:
        depth = abs(instance.position(crane) - instance.block.home(crane))
        starts.append((depth, instance.free(crane)))
    return np.array(starts, START)


def links(size: int, pairs: Iterable[tuple[int, int]]) -> Links:
    """The lists of `size` numbers, from (number, item) pairs."""
    owners, items = np.array(sorted(pairs), np.int64).reshape(-1, 2).T
    return Links(np.searchsorted(owners, np.arange(size + 1)), items.copy())


def part_of(problem: Problem, rows: Sequence[int]) -> Problem:
    """Only these tasks, in this order, with the precedences among them."""
    first, items = problem.predecessors
    place = {}
    if len(items):
        place = {row: k for k, row in enumerate(rows)}
    pairs = [
        (place[row], place[before])
        for row in place
        for before in items[first[row] : first[row + 1]].tolist()
        if before in place
    ]
    return problem._replace(tasks=problem.tasks[list(rows)], predecessors=links(len(rows), pairs))


def _busy(instance: Instance, task: Task) -> float:
    """The seconds that a task's last kept lift has yet to run."""
    past = instance.past
    if not past or not (kept := past.kept(task.id)):
        return 0
    leg, is_dropoff = divmod(len(kept) - 1, 2)
    duration = instance.durations(past.legs[task.id][leg])[is_dropoff]
    return max(kept[-1].start + duration - instance.free(kept[-1].crane), 0)


def _choices(instance: Instance) -> list[tuple[int, int]]:
    """Each task's lowest and highest dividing bay."""
    block = instance.block
    if block.policy.optional:
        return [_free_choices(instance, task) for task in instance.tasks]
    if block.policy.shared:
        ranges = (instance.handshake_bays(block.window_of(task.ready)) for task in instance.tasks)
        return [(bays[0], bays[-1]) for bays in ranges]
    return [(bay, bay) for bay in instance.dividing_bays()]


def _free_choices(instance: Instance, task: Task) -> tuple[int, int]:
    """From the land crane carrying it whole to the sea crane doing so, as far as they reach."""
    if instance.past and instance.past.kept(task.id):
        bay = instance.block.dividing_bay(instance.past.legs[task.id])
        return bay, bay
    if crane := instance.block.holder(task.id):
        bays_on = holder_bays(instance, crane)
        if len(bays_on) > 1 and bays_on[-1] == instance.block.far_end(crane):
            bays_on[-1] = task.destination  # the nearest dividing bay that is no relay
        return min(bays_on), max(bays_on)
    low, high = sorted((task.origin, task.destination))
    bays = instance.block.handshake_bays
    beyond = int(low == high)  # a rehandle is the sea crane's only below its dividing bay
    lowest = min(max(low, bays[0]), bays[-1] + beyond)
    highest = max(min(high, bays[-1]) + beyond, bays[0])
    return lowest, highest

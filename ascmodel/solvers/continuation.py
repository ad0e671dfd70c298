"""An old plan carried on: a first solution in a replanning, and the one to be no worse than."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

from ascmodel.errors import InputError
from ascmodel.model import CRANES, Instance, Move, Schedule, Subtask, Task
from ascmodel.model.handshakes import suited_bays, with_handshakes
from ascmodel.solvers.holding import dividing_bays_at, holder_bays, possible_bays
from ascmodel.solvers.problem import problem_of
from ascmodel.solvers.timing import one_by_one, task_order, timed

Legs = Mapping[str, Sequence[Move]]  # a plan's moves by task, in time order
LAST = (math.inf, 0)  # the place of a lift that has none in the plan


def continued(instance: Instance, planned: Legs | None = None) -> Schedule:
    """The earliest schedule in the order of `continuation`."""
    bays, order = continuation(instance, planned=planned)
    return with_handshakes(timed(instance, instance.split_at(bays), order), instance)


def continuation(
    instance: Instance, only_begun: bool = False, planned: Legs | None = None
) -> tuple[list[int], list[int]]:
    """Each task's dividing bay, and the lifts: the plan's in their order, and then the rest.

    The plan is that of the instance's past, unless another is given.
    """
    if planned is None:
        assert instance.past is not None
        planned = instance.past.legs
    if only_begun:
        planned = {name: legs for name, legs in planned.items() if instance.kept(name)}
    bays = planned_bays(instance, planned)
    subtasks = instance.split_at(bays)
    moves = _moves_in_place(instance, subtasks, planned)
    places: dict[int, tuple[float, int]] = {}
    for crane in CRANES:
        places |= _places(instance, subtasks, moves, crane)
    return bays, sorted(one_by_one(instance, subtasks), key=lambda lift: places.get(lift, LAST))


def planned_bays(instance: Instance, planned: Legs) -> list[int]:
    """Each task's dividing bay: as planned, or the nearest that the block allows."""
    block = instance.block
    if block.policy.is_settled:
        return instance.dividing_bays()
    shared = _handshake_bays(instance, planned)
    choices = problem_of(instance).tasks[["lowest", "highest"]].tolist()
    bays = []
    for row, (task, (lowest, highest)) in enumerate(zip(instance.tasks, choices, strict=True)):
        bay = shared[block.window_of(task.ready)]
        if block.policy.optional and _may_go_as_planned(instance, task, planned, bay):
            bay = block.dividing_bay(planned[task.id])
        elif block.holder(task.id):
            bay = dividing_bays_at(instance, bay)[row]
        bays.append(min(max(bay, lowest), highest))
    return bays


def _handshake_bays(instance: Instance, planned: Legs) -> dict[int, int]:
    """By window, the middle one of the bays that suit the planned moves."""
    suited = {window: instance.handshake_bays(window) for window in instance.windows}
    for task in instance.tasks:
        with suppress(InputError):  # the plan may be for another handshake policy
            suited = suited_bays(instance, planned.get(task.id, ()), suited)
    bays = {window: allowed[len(allowed) // 2] for window, allowed in suited.items()}
    for task in instance.held.values():
        window = instance.block.window_of(task.ready)
        possible = [
            bay for bay in possible_bays(instance) if bay in instance.handshake_bays(window)
        ]
        fitting = [bay for bay in possible if bay in suited[window]] or possible
        bays[window] = min(fitting, key=lambda bay: abs(bay - bays[window]))
    return bays


def _may_go_as_planned(instance: Instance, task: Task, planned: Legs, handshake_bay: int) -> bool:
    """Where relays are optional, whether a task may keep its planned handover, or lack of one."""
    if task.id not in planned:
        return False
    block = instance.block
    legs = planned[task.id]
    bay = block.dividing_bay(legs)
    if block.holder(task.id) and not _suits_the_hooks(instance, planned):
        return False
    if block.handshake == "flexible":
        return True
    if len(legs) > 1:
        return bay == handshake_bay
    return all(block.reaches(legs[0].crane, end) for end in (block.entry(task), task.destination))


def _suits_the_hooks(instance: Instance, planned: Legs) -> bool:
    """Whether the held containers can all go on as planned."""
    bays = set()
    for crane, task in instance.held.items():
        if task.id not in planned:
            return False
        bay = instance.block.dividing_bay(planned[task.id])
        if bay not in holder_bays(instance, crane):
            return False
        bays.add(bay)
    return instance.block.buffer != 1 or len(bays) == len(instance.held)


def is_loaded(instance: Instance, subtask: Subtask) -> bool:
    """Whether a subtask's container has been picked up already."""
    return any(lift.crane == subtask.crane for lift in instance.kept(subtask.task))


def _moves_in_place(
    instance: Instance, subtasks: Sequence[Subtask], planned: Legs
) -> dict[int, Move]:
    """The planned move of each subtask that keeps its place.

    It loses that place if the plan does not have all that it waits for ahead of it.
    """
    rows: dict[str, list[int]] = {task.id: [] for task in instance.tasks}
    for i, subtask in enumerate(subtasks):
        rows[subtask.task].append(i)
    moves: dict[int, Move] = {}
    ends: dict[str, float] = {}  # by task, the planned start of its last set-down
    for row in task_order(instance, range(len(instance))):
        task = instance.tasks[row]
        by_crane = {move.crane: move for move in planned.get(task.id, ())}
        awaited = max((ends[name] for name in task.after), default=-math.inf)
        for i in rows[task.id]:
            move = by_crane.get(subtasks[i].crane)
            has_begun = is_loaded(instance, subtasks[i])
            if move and (has_begun or awaited < move.pickup_start):
                moves[i] = move
                awaited = max(move.pickup_start, move.dropoff_start)
            elif not has_begun:
                awaited = math.inf
        ends[task.id] = awaited
    return moves


def _places(
    instance: Instance, subtasks: Sequence[Subtask], moves: Mapping[int, Move], crane: str
) -> dict[int, tuple[float, int]]:
    """Keys that sort a crane's lifts among the other's: the planned time, and then a count.

    Whatever the plan says, a crane first ends what it has begun, and does one move at a time.
    """
    legs = []
    for i, subtask in enumerate(subtasks):
        if subtask.crane != crane:
            continue
        if is_loaded(instance, subtask):
            dropoff = moves[i].dropoff_start if i in moves else -math.inf
            legs.append((-math.inf, dropoff, i))
        elif i in moves:
            legs.append((moves[i].pickup_start, moves[i].dropoff_start, i))
    legs.sort()
    places = {}
    next_pickup = math.inf
    for count, (pickup, dropoff, i) in reversed(list(enumerate(legs))):
        places[2 * i] = (pickup, 2 * count)
        places[2 * i + 1] = (min(max(dropoff, pickup), next_pickup), 2 * count + 1)
        next_pickup = pickup
    return places

"""Putting off storages: a first solution for the delay under flexible handover.

A storage's vehicle leaves at the pick-up. So its crane can set the container down in the nearest
bay and turn back, and the other crane can fetch it when all vehicles are served. Annealing seldom
finds this by small moves, and is quicker without those second legs.
"""

from collections.abc import Sequence

from ascmodel.model.instance import Instance
from ascmodel.model.task import Task
from ascmodel.search.annealing.cooling import Start
from ascmodel.solvers.timing import PlannedLift


def without_second_legs(instance: Instance) -> Instance | None:
    """The instance in which storages end in the nearest bay; None if no storage can.

    One that another task waits for, or whose own set-down is quicker than a handover, stays whole.
    """
    block = instance.block
    if block.handshake != "flexible" or block.buffer or instance.past:
        return None
    awaited = {name for task in instance.tasks for name in task.after}

    def first_leg(task: Task) -> Task:
        nearest = block.handshake_bays[-1 if task.origin else 0]
        is_storage = task.origin in (0, block.land)
        low, high = sorted((task.origin, task.destination))
        no_slower = block.handling_time <= (task.dropoff_duration or block.handling_time)
        if is_storage and low < nearest < high and no_slower and task.id not in awaited:
            return task._replace(destination=nearest, dropoff_duration=None)
        return task

    tasks = [first_leg(task) for task in instance.tasks]
    return None if tasks == list(instance.tasks) else Instance(tasks, block)


def with_second_legs(
    instance: Instance, shortened: Instance, lifts: Sequence[PlannedLift], bays: Sequence[int]
) -> Start:
    """A solution of the shortened instance, with the missing legs at its end."""
    legs = list(dict.fromkeys((lift.task, lift.crane) for lift in lifts))
    missing = [
        (task, 1 - crane)
        for task, crane in legs
        if shortened.tasks[task].destination != instance.tasks[task].destination
    ]
    # The last one first, so that a crane waits for it and leaves the other's vehicles in peace.
    return Start(bays, legs + missing[::-1])

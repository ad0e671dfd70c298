"""The old plan carried on: a first solution in mid-shift, and the one to be no worse than."""

import math
from collections.abc import Sequence

from ascmodel.model import Instance, Move, Schedule
from ascmodel.model.handshakes import suited_bays, with_handshakes
from ascmodel.solvers.timing import one_by_one, task_order, timed


def continued(instance: Instance) -> Schedule:
    """The earliest schedule in the order of `continuation`."""
    bays, order = continuation(instance)
    return with_handshakes(timed(instance, instance.split_at(bays), order), instance)


def continuation(instance: Instance, only_begun: bool = False) -> tuple[list[int], list[int]]:
    """Each task's dividing bay, and the lifts: the old plan's in their order, and then the rest.

    A task that has not begun loses its place if one of its predecessors is not ahead of it.
    """
    block, past = instance.block, instance.past
    assert past is not None
    legs: dict[str, Sequence[Move]] = {}
    for row in task_order(instance, range(len(instance))):
        task = instance.tasks[row]
        if own := past.legs.get(task.id):
            start = own[0].pickup_start
            ahead = (name in legs and legs[name][-1].dropoff_start < start for name in task.after)
            if past.kept(task.id) or (all(ahead) and not only_begun):
                legs[task.id] = own
    moves = [move for own in legs.values() for move in own]
    suited = suited_bays(instance, moves, past.handshakes)
    bays = instance.dividing_bays() if block.policy.is_settled else []
    for task in [] if bays else instance.tasks:
        allowed = suited.get(block.window_of(task.ready), block.policy.bays)
        bay = allowed[len(allowed) // 2]
        own = legs.get(task.id) if block.policy.optional else None
        bays.append(block.dividing_bay(own) if own else bay)
    subtasks = instance.split_at(bays)
    starts = {(m.task, m.crane): (m.pickup_start, m.dropoff_start) for m in moves}
    times = [t for s in subtasks for t in starts.get((s.task, s.crane), (math.inf, math.inf))]
    return bays, sorted(one_by_one(instance, subtasks), key=times.__getitem__)

"""The handshake bays that go with a schedule, where the solver chooses them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ascmodel.errors import InputError
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule
from ascmodel.model.subtask import Move


def suited_bays(
    instance: Instance, moves: Iterable[Move], so_far: Mapping[int, range]
) -> dict[int, range]:
    """By window, those bays of `so_far` that have the sea crane's moves below, the others above."""
    block, suited = instance.block, dict(so_far)
    for move in moves if block.policy.shared else ():
        task, (near, far) = instance.by_id[move.task], sorted((move.origin, move.destination))
        if block.policy.optional and {near, far} == {task.origin, task.destination}:
            continue
        window = block.window_of(task.ready)
        bays = suited.get(window, block.handshake_bays)
        if move.crane == "sea":  # a rehandle in the handshake bay is the land crane's
            suited[window] = range(max(bays.start, far + (near == far)), bays.stop)
        else:
            suited[window] = range(bays.start, min(bays.stop, near + 1))
        if not suited[window]:
            raise InputError(f"no handshake bay suits task {task.id!r} and the rest of its window")
    return suited


def with_handshakes(schedule: Schedule, instance: Instance, bays: Sequence[int] = ()) -> Schedule:
    """A schedule as one of `instance`, stating for each window a bay that suits its moves.

    That is the nearest to its tasks' `bays`, or without those to the middle.
    """
    block = instance.block
    if not block.policy.shared:
        return replace(schedule, instance=instance)
    so_far = instance.past.handshakes if instance.past else {}
    suited, chosen = suited_bays(instance, schedule.moves, so_far), {}
    for row, task in enumerate(instance.tasks):
        window = block.window_of(task.ready)
        allowed = suited.get(window, block.handshake_bays)
        chosen[window] = min(max(bays[row] if bays else block.land // 2, allowed[0]), allowed[-1])
    if block.window:
        return replace(schedule, instance=instance, handshakes=dict(sorted(chosen.items())))
    return replace(schedule, instance=instance.with_block(handshake=chosen[0]))

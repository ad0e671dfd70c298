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
    block = instance.block
    suited = dict(so_far)
    if not block.policy.shared:
        return suited
    for move in moves:
        task = instance.by_id[move.task]
        near, far = sorted((move.origin, move.destination))
        is_whole = move.destination == task.destination and not instance.is_second_leg(move)
        if block.policy.optional and is_whole:
            continue
        window = block.window_of(task.ready)
        bays = suited.get(window, block.handshake_bays)
        if move.crane == "sea":
            if near == far and not block.holder(task.id):
                far += 1  # a rehandle in the handshake bay is the land crane's
            suited[window] = range(max(bays.start, far), bays.stop)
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
    so_far = {window: instance.handshake_bays(window) for window in instance.windows}
    suited = suited_bays(instance, schedule.moves, so_far)
    wanted = bays or [block.land // 2] * len(instance)
    chosen = {}
    for task, bay in zip(instance.tasks, wanted, strict=True):
        window = block.window_of(task.ready)
        allowed = suited[window]
        chosen[window] = min(max(bay, allowed[0]), allowed[-1])
    if block.window:
        return replace(schedule, instance=instance, handshakes=dict(sorted(chosen.items())))
    return replace(schedule, instance=instance.with_block(handshake=chosen[0]))

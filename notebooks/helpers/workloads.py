"""The instances of notebooks 06 to 08 that `generate` does not make by itself."""

import math
import random
from typing import Any

from ascmodel.model.block import Block
from ascmodel.model.generator import generate
from ascmodel.model.instance import Instance
from ascmodel.model.task import Task


def in_turn(count: int, tasks: int, first_seed: int) -> list[Instance]:
    """Instances of the families `relay` and `mixed` in turn, with consecutive seeds."""
    return [generate(tasks, ("relay", "mixed")[i % 2], first_seed + i) for i in range(count)]


def exact_shares(tasks: int, seed: int, seaside: float, crossing: float, **block: Any) -> Instance:
    """An instance with exactly these shares of tasks at the sea end and across the middle.

    Each task is a storage or a retrieval with equal chance.
    """
    shares: dict[str, Any] = {"seaside": seaside, "crossing": crossing, "balanced": True}
    instance = within_reach(Block(**block), tasks, "mixed", seed, **shares)
    draw = random.Random(f"directions-{tasks}-{seed}").random
    ends = []
    for task in instance.tasks:
        if draw() < 0.5:
            ends.append((task.origin, task.destination))
        else:
            ends.append((task.destination, task.origin))
    return Instance(ends, instance.block, instance.name)


def within_reach(block: Block, tasks: int, family: str, seed: int, **options: Any) -> Instance:
    """`generate`, on the bays that both cranes can reach.

    Without a handshake, a crane carries a container all the way and the other must stand beyond it.
    So a long safety distance rules out the outermost bays, and they stay empty.
    """
    empty = math.ceil(block.safety) - 1
    inner = generate(tasks, family, seed, bays=block.bays - 2 * empty, **options)
    io_points = {0: 0, inner.block.land: block.land}

    def moved(bay: int) -> int:
        return io_points.get(bay, bay + empty)

    placed = [Task(t.id, moved(t.origin), moved(t.destination), t.ready) for t in inner.tasks]
    return Instance(placed, block, inner.name)


def steady(instance: Instance, seed: int) -> Instance:
    """A control: the same tasks and the same ready times, but matched at random."""
    draw = random.Random(f"steady-{seed}").random
    shuffled = sorted(instance.tasks, key=lambda _: draw())
    tasks = [
        Task(task.id, task.origin, task.destination, place.ready)
        for task, place in zip(shuffled, instance.tasks, strict=True)
    ]
    return Instance(tasks, instance.block, f"{instance.name}-steady")

"""Seeded random instances from named workload families."""

import random
from typing import Any

from ascmodel.errors import InputError, number, option, unknown, whole
from ascmodel.model.block import block_from
from ascmodel.model.instance import MAX_READY, MAX_TASKS, Instance
from ascmodel.model.task import Task

FAMILIES = {
    "mixed": "storages and retrievals at both ends alike, with uniform bays",
    "relay": "mixed, with 80% of tasks crossing the middle bay",
    "discharge": "70% seaside storages and 30% landside retrievals",
    "shuffle": "mixed, with a third bay-to-bay moves",
    "peaks": "discharge, with 90% seaside storages in the first half and 10% in the second",
}


def generate(
    tasks: int,
    family: str = "mixed",
    seed: int = 0,
    *,
    seaside: float | None = None,
    crossing: float | None = None,
    horizon: float = 0,
    balanced: bool = False,
    **block_options: Any,
) -> Instance:
    """Draw an instance; the same arguments give the same tasks on any machine.

    `seaside` is the share of I/O tasks at the sea end, and `crossing` the share that cross the
    middle bay; both default to the family's. With a `horizon`, vehicles arrive at uniform whole
    seconds up to it, in task order. With `balanced`, the shares hold exactly (to the nearest task)
    and not just on average, and so does an even mix of storages and retrievals.
    """
    block = block_from(block_options)
    count = whole(option("tasks"), tasks, 1, MAX_TASKS)
    seed = whole(option("seed"), seed, 0)
    horizon = number(option("horizon"), horizon, 0, MAX_READY)
    if family not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    name = f"{family}-{count}-{seed}"
    if seaside is not None:
        name += f"-seaside{number(option('seaside'), seaside, 0, 1)}"
    if crossing is not None:
        name += f"-crossing{number(option('crossing'), crossing, 0, 1)}"
    elif family == "relay":
        crossing = 0.8
    if horizon:
        name += f"-horizon{horizon}"
    if balanced:
        name += "-balanced"
        if family in ("shuffle", "peaks"):
            raise InputError("balanced goes with the families mixed, relay and discharge")
    if block.bays < 3 and (crossing is not None or family == "shuffle"):
        raise InputError(f"this workload needs {option('bays')} of at least 3")

    # Only random() is promised to stay the same across Python versions. Family and size are in
    # the seed so that instances which share a seed number are still independent.
    draw = random.Random(f"{family}-{count}-{seed}").random

    def between(low: int, high: int) -> int:
        return low + int(draw() * (high - low + 1))

    middle = block.land // 2
    share = {"discharge": 0.7, "peaks": 0.9}.get(family, 0.5)
    if seaside is not None:
        share = seaside

    def io_task(at_sea: bool, storage: bool, crosses: bool | None) -> tuple[int, int]:
        if crosses is None:
            bay = between(1, block.bays)
        elif crosses == at_sea:
            bay = between(middle + 1, block.bays)
        else:
            bay = between(1, middle - 1)
        point = 0 if at_sea else block.land
        if storage:
            return point, bay
        return bay, point

    def random_task(row: int) -> tuple[int, int]:
        if family == "shuffle" and draw() < 1 / 3:
            origin = between(1, block.bays)
            destination = between(1, block.bays - 1)
            if destination >= origin:  # any bay but the origin
                destination += 1
            return origin, destination
        if family == "peaks" and row >= count / 2:
            at_sea = draw() < 1 - share
        else:
            at_sea = draw() < share
        storage = at_sea
        if family not in ("discharge", "peaks"):
            storage = draw() < 0.5
        crosses = None
        if crossing is not None:
            crosses = draw() < crossing
        return io_task(at_sea, storage, crosses)

    if balanced:
        ends = []
        sea_tasks = round(share * count)
        for at_sea, size in ((True, sea_tasks), (False, count - sea_tasks)):
            for k in range(size):
                storage = at_sea
                if family != "discharge":
                    storage = k % 2 == 0
                crosses = None
                if crossing is not None:
                    crosses = k < round(crossing * size)
                ends.append(io_task(at_sea, storage, crosses))
        ends.sort(key=lambda _: draw())
    else:
        ends = [random_task(row) for row in range(count)]
    ready = sorted(int(draw() * horizon) for _ in ends)
    return Instance((Task(str(i), *ends[i], ready[i]) for i in range(count)), block, name)

"""The instances of notebooks 08 and 09.

The closing task is for copies of notebook 08 from version 1.1, which had no `makespan_weight`.
"""

from functools import partial
from statistics import fmean
from typing import Any

import pandas as pd

from ascmodel.model.block import Block
from ascmodel.model.instance import Instance
from ascmodel.model.result import Result
from ascmodel.model.schedule import Schedule
from ascmodel.model.task import Task
from ascmodel.solving import lower_bound

from .workloads import within_reach

CLOSING = "closing"


def arrivals(tasks: int, family: str, seed: int, load: float, **block: Any) -> Instance:
    """Tasks whose vehicles arrive `load` times as fast as the cranes can work at the middle bay."""
    draw = partial(within_reach, Block(**block), tasks, family, seed, balanced=family != "peaks")
    return draw(horizon=round(lower_bound(draw()) / load))


def with_closing_task(instance: Instance, weight: float) -> Instance:
    """Add a notional task that is due at 0 and comes after all others.

    Its delay is then about the makespan, so the delay objective weighs that against the waits.
    """
    bay = instance.block.land // 2
    moment = 0.001
    closing = Task(
        CLOSING,
        bay,
        bay,
        due=0,
        delay_weight=weight,
        after=[task.id for task in instance.tasks],
        pickup_duration=moment,
        dropoff_duration=moment,
    )
    return Instance([*instance.tasks, closing], instance.block, instance.name)


def measured(runs: pd.DataFrame) -> pd.DataFrame:
    """For each kept run, without any closing task: the makespan, the mean wait and the relays."""

    def row(result: Result) -> dict[str, float]:
        assert result.schedule is not None
        tasks = [task for task in result.instance.tasks if task.id != CLOSING]
        moves = tuple(move for move in result.schedule.moves if move.task != CLOSING)
        real = Schedule(Instance(tasks, result.schedule.block), moves)
        wait = fmean(real.vehicle_waits.values())
        return {"makespan": real.makespan, "wait": wait, "relays": len(real.handovers)}

    return pd.DataFrame(map(row, runs.result), index=runs.index)

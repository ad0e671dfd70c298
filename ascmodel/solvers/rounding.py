"""Rounding a numerical solver's bound safely."""

import math
from fractions import Fraction

from ascmodel.model.instance import Instance


def round_up(bound: float, instance: Instance, objective: str = "makespan") -> float:
    """Shave off a solver's tolerance, then rise to the next value that an optimum can take.

    In some optimal schedule each time is a sum of lifts, bays of travel, clearances and a ready
    time, and so a multiple of their greatest common divisor. A delay is such a time less a due
    time, times a weight.
    """
    block, tasks = instance.block, instance.tasks
    times = {block.handling_time, *(task.ready for task in tasks)}
    times |= {task.pickup_duration or 0 for task in tasks}
    times |= {task.dropoff_duration or 0 for task in tasks}
    weights: set[float] = {1}
    if objective == "delay":
        times |= {task.due or 0 for task in tasks}
        weights = {task.delay_weight for task in tasks if task.delay_weight} or weights
    per_bay = 1 / _exact(block.speed)
    step = _gcd([per_bay, _exact(block.safety) * per_bay, *map(_exact, times)])
    step *= _gcd([*map(_exact, weights)])
    shaved = max(0, bound * (1 - 1e-9) - 1e-5 * max(weights))
    return float(math.ceil(Fraction(shaved) / step) * step)


def _exact(value: float) -> Fraction:
    return Fraction(str(value))


def _gcd(parts: list[Fraction]) -> Fraction:
    scale = math.lcm(*(part.denominator for part in parts))
    return Fraction(math.gcd(*(int(part * scale) for part in parts)), scale)

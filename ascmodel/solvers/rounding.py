"""Rounding a numerical solver's bound safely. docs/proofs.md gives the argument."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ascmodel.model import Instance


def round_up(bound: float, instance: Instance) -> float:
    """A solver's bound on the makespan, less its error, and raised to what an optimum can be."""
    return next_multiple(shaved(bound), time_step(instance))


def shaved(bound: float, heaviest_weight: float = 1) -> float:
    """A bound less the error that we allow a solver, in the units that it was given."""
    return max(0, bound * (1 - 1e-9) - 1e-5 * heaviest_weight)


def next_multiple(value: float, step: float) -> float:
    if not step:
        return value
    return math.ceil(value / step) * step


def time_step(instance: Instance, *others: float) -> float:
    """A time of which each start in some optimal schedule is a multiple, and so are `others`."""
    block = instance.block
    times = [block.travel(0, 1), block.travel(0, block.safety), block.handling_time, *others]
    times += [block.free("sea"), block.free("land"), block.lead or 0]
    for task in instance.tasks:
        times += [task.ready, task.pickup_duration or 0, task.dropoff_duration or 0]
    return common_step(times)


def common_step(values: Sequence[float]) -> float:
    """The greatest common divisor of numbers that are exact but for rounding, or 0 if minute."""
    parts = 1  # of the first value
    for ratio in {value / values[0] for value in values}:
        error = 4 * math.ulp(1 + abs(ratio))
        fraction = Fraction(ratio).limit_denominator(math.ceil((2 * error) ** -0.5))
        parts = math.lcm(parts, fraction.denominator)
        if parts > 10**9 or abs(fraction - ratio) > error:
            return 0
    return values[0] / parts

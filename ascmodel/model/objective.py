"""What is minimized, and the package's one rule for when two values are equal."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from ascmodel.errors import InputError, number, option, unknown
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule

OBJECTIVES = ("makespan", "delay")
Cost = tuple[float, float]  # the objective's value, and the makespan, which breaks ties
Item = TypeVar("Item")


class Objective(NamedTuple):
    """A weighted sum of the delay and the makespan.

    Two values are equal if they differ by no more than rounding can explain. That is
    `time_tolerance` for times, and `tolerance`, which grows with the weights, for the sum.
    """

    delay: float
    makespan: float
    tolerance: float
    time_tolerance: float
    earlier_crane: float = 0.0  # the share of the makespan's weight for the crane that ends first

    @property
    def name(self) -> str:
        if self.delay:
            return "delay"
        return "makespan"

    @property
    def makespan_weight(self) -> float:
        """The weight as a user gives it, which is only beside the delay."""
        if self.delay:
            return self.makespan
        return 0

    def value(self, delay: float, makespan: float) -> float:
        return self.delay * delay + self.makespan * makespan

    def cost(self, schedule: Schedule | None) -> Cost:
        if schedule is None:
            return math.inf, math.inf
        delay: float = 0
        if self.delay:  # only then is it worth adding up
            delay = schedule.delay
        return float(self.value(delay, schedule.makespan)), float(schedule.makespan)

    def meets(self, value: float, bound: float) -> bool:
        """Whether a value is no more than a bound."""
        return value <= bound + self.tolerance

    def beats(self, cost: Cost, other: Cost) -> bool:
        """Whether one cost is lower than another, or equal and of a shorter schedule."""
        if abs(cost[0] - other[0]) > self.tolerance:
            return cost[0] < other[0]
        return cost[1] < other[1] - self.time_tolerance

    def best(self, items: Iterable[Item], cost: Callable[[Item], Cost]) -> Item:
        """The first item that no other beats."""
        winner, *others = items
        for item in others:
            if self.beats(cost(item), cost(winner)):
                winner = item
        return winner

    def better(self, *schedules: Schedule) -> Schedule:
        """The first schedule that no other beats."""
        return self.best(schedules, self.cost)


def objective_of(
    instance: Instance, name: str = "makespan", makespan_weight: float = 0
) -> Objective:
    """The objective of this name, with the tolerances that suit the instance."""
    if name not in OBJECTIVES:
        raise unknown("objective", name, OBJECTIVES)
    weight = float(number(option("makespan_weight"), makespan_weight, 0, 1_000_000))
    seconds = instance.tolerance
    if name == "delay":
        return Objective(1.0, weight, (instance.heaviest + weight) * seconds, seconds)
    if name == "makespan":
        if weight:
            raise InputError(f"{option('makespan_weight')} needs --objective delay")
        return Objective(0.0, 1.0, seconds, seconds)
    raise NotImplementedError(f"objective {name!r} is in OBJECTIVES, but not in objective_of")

"""The units in which a solver gets the model. Its tolerances suit numbers of ordinary size only."""

import math
from graphlib import TopologicalSorter
from itertools import pairwise

from ascmodel.model import Instance, Objective, Task, tidy
from ascmodel.solvers import rounding


class Units:
    """Scaled times and weights, on a clock that skips the stretches in which nothing can happen.

    Without an objective they are the instance's own, for a model that a person will read.
    """

    def __init__(self, instance: Instance, objective: Objective | None = None) -> None:
        self.second = self.weight = 1.0  # a second, and a weight of 1, in the model's units
        self.skipped: list[tuple[int, int]] = []
        self.release: dict[str, float] = {}  # the last ready time that each task must wait for
        self.offset = 0.0  # the part of the objective that every schedule has, left out here
        if objective is None:
            return
        tasks = instance.tasks
        work = longest_work(instance)
        self.tolerance = objective.tolerance
        weights = {objective.makespan, *(objective.delay * task.delay_weight for task in tasks)}
        heaviest_first = sorted(weights - {0}, reverse=True) or [1]
        self.heaviest = heaviest_first[0]
        # The weights come to lie from 1 to 10,000 if they can, and the work per lift from 8 to 512.
        self.weight = 1 / max(heaviest_first[-1], self.heaviest / 10_000)
        per_lift = work / (2 * len(instance.subtasks()))
        self.second = 64.0 ** -math.floor(math.log(per_lift / 8, 64))

        readies = sorted({0, *(task.ready for task in tasks)})
        gaps = ((math.ceil(a + work), math.floor(b - work)) for a, b in pairwise(readies))
        self.skipped = [(start, end) for start, end in gaps if start < end]
        for name in TopologicalSorter({task.id: task.after for task in tasks}).static_order():
            task = instance.by_id[name]
            self.release[name] = max([task.ready, *(self.release[other] for other in task.after)])

        dues = []
        if objective.delay:
            dues = [(task, due) for task in tasks if (due := instance.due(task)) is not None]
        overdue = sum(t.delay_weight * max(0, self.release[t.id] - due) for t, due in dues)
        skipped = sum(end - start for start, end in self.skipped)
        self.offset = objective.value(overdue, skipped)
        time_step = rounding.time_step(instance, *(due for _, due in dues))
        self.step = time_step * rounding.common_step(heaviest_first)  # the optimum is a multiple

    def time(self, moment: float) -> float:
        skipped = sum(min(moment, end) - start for start, end in self.skipped if start < moment)
        return (moment - skipped) * self.second

    def due(self, task: Task, due: float) -> float:
        """A task is due no sooner than its release. The rest of its delay is in the offset."""
        return self.time(max(due, self.release.get(task.id, due)))

    def to_model(self, value: float) -> float:
        """A value of the objective, in these units."""
        return (value - self.offset) * self.second * self.weight

    def safe_bound(self, bound: float) -> float:
        """A solver's bound in the instance's units, rounded to what the optimum can be."""
        shaved = rounding.shaved(bound, self.heaviest * self.weight)
        value = shaved / (self.second * self.weight) + self.offset - self.tolerance
        return tidy(rounding.next_multiple(max(0, value), self.step), self.heaviest)


def longest_work(instance: Instance) -> float:
    """If each lift starts as early as its order allows, it ends within this of a ready time, or 0.

    A lift that does not wait for its vehicle follows another within the longest trip or clearance.
    """
    block = instance.block
    subtasks = instance.subtasks()
    lifting = sum(sum(instance.lift_durations(s.task, s.origin, s.destination)) for s in subtasks)
    return lifting + 2 * len(subtasks) * block.travel(0, block.land + block.safety)

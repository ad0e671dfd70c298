"""Passes of growing width, which go on for as long as they achieve something.

A narrow pass finds a good schedule, and that lets the next one drop more states.
"""

import math
from dataclasses import dataclass

from ascmodel.model import Objective
from ascmodel.search.exhaustive.layers import Goal, Outcome, exhaustive_search
from ascmodel.solvers import Effort
from ascmodel.solvers.jit import Floats
from ascmodel.solvers.problem import Problem

FIRST_WIDTH = 32
GROWTH = 5  # of the width per pass: more wastes less on narrow passes, less stops nearer a proof
SET_UP_WORK = 15_000  # counted per task, for the layers of one pass


@dataclass
class Allowance:
    """The work that a proof may take. Each rise of a bound earns it more, up to a ceiling."""

    effort: Effort
    limit: float
    earned: float = 0  # the work that may follow a rise
    ceiling: float = math.inf
    spent: int = 0

    def reward(self) -> None:
        self.limit = max(self.limit, min(self.spent + self.earned, self.ceiling))

    def is_over(self, more: int = 0) -> bool:
        """Whether the search must stop, once it has done so much more work."""
        return self.spent + more > self.limit or self.effort.stopped


def widening(
    problem: Problem,
    objective: Objective,
    value: float,
    lower: float,
    allowance: Allowance,
    suffixes: Floats | None = None,
    most: float = math.inf,
) -> Outcome:
    """Lower the objective's `value` and raise its `lower` bound until they meet. No tie counts.

    Stop sooner if the allowance or the memory ends, or after `most` work.
    """
    lifts = None
    work = 0
    width = FIRST_WIDTH

    def stop(done: int) -> bool:
        return work + done > most or allowance.is_over(done)

    while not objective.meets(value, lower):
        if stop(0):
            return Outcome(lifts, value, lower, False, work)
        found = exhaustive_search(problem, Goal(objective, (value, 0.0)), stop, width, suffixes)
        cost = found.work + SET_UP_WORK * len(problem.tasks)
        work += cost
        allowance.spent += cost
        if found.lifts is not None:
            lifts = found.lifts
            value = found.value
        if not objective.meets(found.bound, lower):
            lower = found.bound
            allowance.reward()
        if not found.complete:
            return Outcome(lifts, value, lower, False, work)
        width *= GROWTH
    return Outcome(lifts, value, min(lower, value), True, work)

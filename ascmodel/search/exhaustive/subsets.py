"""The subset bound: leaving tasks out never hurts, so small groups' optima bound the whole."""

from collections.abc import Sequence

from ascmodel.model import Instance, Objective, Schedule
from ascmodel.search.exhaustive.layers import Goal, exhaustive_search
from ascmodel.search.exhaustive.partial import DONE, TASKS, first_state
from ascmodel.solvers import Effort
from ascmodel.solvers.problem import part_of, problem_of
from ascmodel.solvers.timing import task_order

SIZES = range(2, 13)  # larger groups bound better, and cost exponentially more
WORK = 50_000_000  # counted steps in a budget of 1: about half a second
SET_UP_WORK = 50_000  # counted for each group


def subset_bound(instance: Instance, best: Schedule, objective: Objective, effort: Effort) -> float:
    """Cut the tasks, by ready time, into ever larger groups while the work lasts.

    The groups' least delays add up; a makespan weight is left aside. For the makespan only the
    last group counts.
    """
    problem, work, by_delay = problem_of(instance), effort.budget * WORK, bool(objective.delay)
    objective = objective._replace(makespan=float(not by_delay))
    if not (by_delay or problem.tasks["ready"].any()):
        return 0  # a few tasks at time 0 say nothing about the rest
    rows = task_order(instance, [task.ready for task in instance.tasks])
    statuses = first_state(problem)[0][TASKS:]
    rows = [row for row in rows if statuses[row] != DONE]
    delays = [task.delay_weight * best.delays.get(task.id, 0) for task in instance.tasks]
    spent = 0

    def least(group: Sequence[int]) -> float:
        """The incumbent, without the other tasks, is the schedule to beat."""
        nonlocal spent
        delay = float(sum(delays[row] for row in group))
        if (by_delay and not delay) or spent > work or effort.stopped:
            return 0
        goal = Goal(objective, (delay, 0.0) if by_delay else objective.cost(best))
        found = exhaustive_search(
            part_of(problem, group), goal, lambda done: spent + done > work or effort.stopped
        )
        spent += found.work + SET_UP_WORK
        return found.bound

    if not by_delay:
        return max(least(rows[-size:]) for size in SIZES)
    return max(
        sum(least(rows[first : first + size]) for first in range(0, len(rows), size))
        for size in SIZES
    )

"""The subset bound: leaving tasks out never hurts, so small groups bound a long list."""

from collections.abc import Sequence

from ascmodel.model import Instance, Objective, Schedule
from ascmodel.search.exhaustive.layers import Goal, exhaustive_search
from ascmodel.search.exhaustive.partial import DONE, TASKS, first_state
from ascmodel.search.exhaustive.widening import Allowance
from ascmodel.solvers import Bound, Effort, strongest
from ascmodel.solvers.problem import part_of, problem_of
from ascmodel.solvers.timing import task_order

WORK = 50_000_000  # counted steps in a budget of 1; about half a second
SET_UP_WORK = 50_000  # counted for each group
SIZES = range(2, 13)  # larger groups bound better, and cost exponentially more


def with_subset_bound(
    instance: Instance,
    best: Schedule,
    lower: Bound,
    shortest: float,
    objective: Objective,
    effort: Effort,
    work: float = WORK,
) -> Bound:
    """The bound on the objective, raised if it leaves a gap. `shortest` bounds the makespan."""
    if objective.meets(objective.cost(best)[0], lower.value) or effort.stopped:
        return lower
    value = subset_bound(instance, best, objective, effort, work)
    value += objective.makespan_weight * shortest
    return strongest([lower, Bound(value, "the subset bound")])


def subset_bound(
    instance: Instance, best: Schedule, objective: Objective, effort: Effort, work: float = WORK
) -> float:
    """Cut the tasks by ready time into ever larger groups, and search each group alone.

    The groups' least delays add up. For the makespan only the last group counts.
    """
    problem = problem_of(instance)
    if not (objective.delay or problem.tasks["ready"].any()):
        return 0  # a few tasks at time 0 say nothing about the rest
    rows = task_order(instance, [task.ready for task in instance.tasks])
    statuses = first_state(problem)[0][TASKS:]
    rows = [row for row in rows if statuses[row] != DONE]
    allowance = Allowance(effort, effort.budget * work)

    def least(group: Sequence[int], goal: Goal) -> float:
        if not (group and goal.cost[0]) or allowance.is_over():
            return 0
        found = exhaustive_search(part_of(problem, group), goal, allowance.is_over)
        allowance.spent += found.work + SET_UP_WORK
        return found.bound

    if not objective.delay:
        goal = Goal(objective, objective.cost(best))
        return max(least(rows[-size:], goal) for size in SIZES)

    delay_alone = objective._replace(makespan=0.0)
    delays = [task.delay_weight * best.delays.get(task.id, 0) for task in instance.tasks]

    def least_delay(group: Sequence[int]) -> float:
        """The incumbent, without the other tasks, is the schedule to beat."""
        delay = float(sum(delays[row] for row in group))
        return least(group, Goal(delay_alone, (delay, 0.0)))

    return max(
        sum(least_delay(rows[k : k + size]) for k in range(0, len(rows), size)) for size in SIZES
    )

"""The search on a terminal's problem: delay, precedences, lift durations, flexible handover.

The beam search rests on interchangeable tasks and equal lifts, so here it only gives a first
solution. Annealing improves that, and on a few tasks an exhaustive search proves the result.
"""

import math
from collections.abc import Iterator
from itertools import product

from ascmodel.model.instance import Instance
from ascmodel.model.objective import Objective
from ascmodel.model.schedule import Schedule
from ascmodel.search.annealing.stages import anneal
from ascmodel.search.bounds.strongest import objective_bound
from ascmodel.search.exhaustive.layers import Goal, exhaustive_search
from ascmodel.search.exhaustive.subsets import subset_bound
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.problem import Problem, part_of, problem_of
from ascmodel.solvers.solution import EXHAUSTIVE, Bound, Solution, strongest
from ascmodel.solvers.timing import schedule_of, task_order, with_handshakes

# Counted steps in a budget of 1, so that runs repeat.
ANNEALING_WORK = 260_000_000  # about seven seconds, at 30 to 200 tasks
EXHAUSTIVE_WORK = 500_000_000  # about five seconds, which only a failed proof uses up
SURE_TASKS, SURE_FACTOR = 6, 5  # up to here a proof is nearly always in reach, and gets more work
SUBSET_WORK = 50_000_000  # about half a second
EXHAUSTIVE_TASKS = 12  # beyond this a proof is seldom in reach, and is tried only if asked for
MAX_EXACT_TASKS = 40
MAX_CHOICES = 2_000  # of bays under "best" and "dynamic", each of which needs its own proof


def needs_annealing(instance: Instance, objective: Objective) -> bool:
    """Whether a problem asks for more than the beam search can take."""
    return bool(objective.delay or instance.features or instance.block.policy.optional)


def solve_terminal(
    instance: Instance,
    objective: Objective,
    effort: Effort,
    shortest: Bound,
    budget: float,
    exact: bool,
) -> Solution:
    """Anneal, and then try to prove. `shortest` bounds the makespan."""
    problem, lower = problem_of(instance), objective_bound(instance, objective, shortest)
    best, work = _fallback(instance), 0
    if not effort.stopped:
        allowed = budget * ANNEALING_WORK * _size_factor(len(instance))
        annealing = anneal(
            instance, problem, objective, effort, allowed, lower.value, shortest.value
        )
        lifts, bays = annealing.incumbent()
        annealed = with_handshakes(schedule_of(instance, lifts), instance, bays)
        best, work = objective.better(annealed, best), annealing.work

    may_improve = objective.beats((lower.value, shortest.value), objective.cost(best))
    if may_improve and len(instance) <= (MAX_EXACT_TASKS if exact else EXHAUSTIVE_TASKS):
        factor = SURE_FACTOR if len(instance) <= SURE_TASKS else 1
        allowed = math.inf if exact else budget * factor * EXHAUSTIVE_WORK
        best, value = _prove(instance, problem, best, objective, effort, allowed)
        lower = strongest([lower, Bound(value, EXHAUSTIVE)])
    if not objective.meets(objective.cost(best)[0], lower.value) and not effort.stopped:
        value = subset_bound(instance, problem, best, objective, effort, budget * SUBSET_WORK)
        lower = strongest([lower, Bound(value, "the subset bound")])
    return Solution(best, lower, {"work": work})


def _fallback(instance: Instance) -> Schedule:
    """The dispatching rule's schedule, at the middle bay if there is a choice of bays."""
    is_settled = instance.block.policy.is_settled
    fixed = instance if is_settled else instance.with_block(handshake="middle")
    return with_handshakes(dispatched(fixed), instance, fixed.dividing_bays())


def _size_factor(tasks: int) -> float:
    """Few tasks need little work. Many get more, but no more than half a minute's."""
    return min((tasks / 30) ** 3, 1) if tasks <= 200 else min(tasks / 200, 3)


def _prove(
    instance: Instance,
    problem: Problem,
    best: Schedule,
    objective: Objective,
    effort: Effort,
    work: float,
) -> tuple[Schedule, float]:
    """Search exhaustively under each choice of bays. Return the best schedule, and a bound."""
    rows = task_order(instance, range(len(instance)))
    bounds, spent = [], 0

    def stop(done: int) -> bool:
        return spent + done > work or effort.stopped

    for choice in _choices(instance, problem):
        goal = Goal(objective, objective.cost(best))
        found = exhaustive_search(part_of(choice, rows), goal, stop)
        if found.lifts:
            bays = choice.tasks["lowest"].tolist()
            best = with_handshakes(schedule_of(instance, found.lifts), instance, bays)
        bounds.append(found.bound)
        spent += found.work
    return best, min(bounds, default=0)


def _choices(instance: Instance, problem: Problem) -> Iterator[Problem]:
    """The tasks under each choice of a bay per window; none if the choices are too many."""
    if not instance.block.policy.shared:
        yield problem
        return
    windows, bays = instance.windows, instance.block.handshake_bays
    if len(bays) ** len(windows) <= MAX_CHOICES:
        for choice in product(bays, repeat=len(windows)):
            tasks = problem.tasks.copy()
            tasks["lowest"] = tasks["highest"] = [choice[windows.index(w)] for w in tasks["window"]]
            yield problem._replace(tasks=tasks)

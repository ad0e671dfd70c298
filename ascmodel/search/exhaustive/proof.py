"""Proofs by the exhaustive search: which form of it a list gets, and how much work."""

import math
from collections import Counter
from collections.abc import Callable

from ascmodel.model import Instance, Objective, Schedule, with_handshakes
from ascmodel.search.exhaustive.delay import DelaySearch
from ascmodel.search.exhaustive.layers import Goal, Outcome, exhaustive_search
from ascmodel.search.exhaustive.reach import REACH
from ascmodel.search.exhaustive.widening import Allowance, widening
from ascmodel.solvers import EXHAUSTIVE, Bound, Effort, Solution, strongest
from ascmodel.solvers.problem import NONE, Problem, part_of, problem_of
from ascmodel.solvers.timing import schedule_of, task_order

# Counted steps in a budget of 1.
WORK = 500_000_000  # about five seconds, which only a failure uses
PATIENCE = 150_000_000  # an attempt ends after so many without a rise of the bound
PROBE = 4_000_000  # or so many, where the first rise is to show whether it stands a chance
SET_UP_WORK = 20_000  # counted for each choice of bays

SURE_TASKS = 7  # up to here a proof is nearly always in reach
SURE_FACTOR = 5  # on their work
FEW_TASKS = 12  # up to here one pass of unlimited width is likely to end
FULL_WORK_TASKS = 30  # beyond this a proof of the delay grows less likely, and gets less work
MOST_TASKS = 60  # for passes of growing width
MOST_TASKS_IN_FULL = 40  # for one pass of unlimited width, in the exact mode
LEAST_BUDGET = 0.15  # with less an attempt would seldom end in a proof
MID_SHIFT_SHARE = 0.25  # of an attempt's work, when a planner is waiting for the answer
MANY_CHOICES = 2_000  # above this it pays to rule out many choices of bays with one search

_Search = Callable[[Problem, Schedule | None], Outcome]  # tries to beat the schedule


def is_worth_an_attempt(instance: Instance, effort: Effort) -> bool:
    """Whether to `attempt` a proof before the annealing."""
    return effort.budget >= LEAST_BUDGET and _suits_passes(instance)


def attempt(
    instance: Instance, solution: Solution, shortest: float, objective: Objective, effort: Effort
) -> Solution:
    """Search for as long as the bound keeps rising. `shortest` bounds the makespan."""
    budget = effort.budget
    if instance.past:
        budget *= MID_SHIFT_SHARE
    allowance = Allowance(effort, budget * PROBE, budget * PATIENCE, budget * WORK)
    if objective.delay:
        allowance.ceiling *= min(1, FULL_WORK_TASKS / len(instance)) ** 3
        allowance.reward()  # where vehicles are few, the first rise comes late
    elif solution.bound.proof == REACH:  # the strongest bound is one that each state has too
        allowance.limit = allowance.ceiling
    found = _by_passes(instance, solution, shortest, objective, allowance)
    return found._replace(details={"work": allowance.spent})


def prove(
    instance: Instance, solution: Solution, shortest: float, objective: Objective, effort: Effort
) -> Solution:
    """Search a few tasks in full, which also breaks ties. Search more only in the exact mode."""
    if not objective.beats((solution.bound.value, shortest), objective.cost(solution.schedule)):
        return solution
    allowance = Allowance(effort, effort.budget * WORK)
    if len(instance) <= SURE_TASKS:
        allowance.limit *= SURE_FACTOR
    if effort.exact:
        allowance.limit = math.inf

    def in_full(problem: Problem, best: Schedule | None) -> Outcome:
        found = exhaustive_search(problem, Goal(objective, objective.cost(best)), allowance.is_over)
        allowance.spent += found.work + SET_UP_WORK
        return found

    if effort.exact and len(instance) > FEW_TASKS and _suits_passes(instance):
        return _by_passes(instance, solution, shortest, objective, allowance)
    if len(instance) <= FEW_TASKS or (effort.exact and len(instance) <= MOST_TASKS_IN_FULL):
        rows = task_order(instance, range(len(instance)))
        return _over_bays(instance, rows, solution, in_full, allowance)
    return solution


def _suits_passes(instance: Instance) -> bool:
    """Several windows have too many choices of bays to give each its passes."""
    return SURE_TASKS < len(instance) <= MOST_TASKS and len(instance.windows) <= 1


def _by_passes(
    instance: Instance,
    solution: Solution,
    shortest: float,
    objective: Objective,
    allowance: Allowance,
) -> Solution:
    def search(problem: Problem, best: Schedule | None) -> Outcome:
        value, _ = objective.cost(best)
        lower = solution.bound.value
        if not objective.delay or objective.meets(value, lower) or allowance.is_over():
            return widening(problem, objective, value, lower, allowance)
        delays = DelaySearch(problem, objective, value, allowance)
        if not objective.makespan:
            return delays.run()
        delays.bound_suffixes()
        lower = max(lower, objective.value(float(delays.suffixes[0]), shortest))
        return widening(problem, objective, value, lower, allowance, delays.suffixes)

    rows = task_order(instance, [task.ready for task in instance.tasks])
    return _over_bays(instance, rows, solution, search, allowance)


def _over_bays(
    instance: Instance, rows: list[int], solution: Solution, search: _Search, allowance: Allowance
) -> Solution:
    """Branch on the windows' bays, and search the tasks in these rows under each choice.

    While a window's bay is open, each of its tasks chooses alone. That can only do better, so if
    it does not beat the best schedule, no choice of that bay does.
    """
    best = solution.schedule
    whole = part_of(problem_of(instance), rows)
    has_many = len(instance.block.policy.bays) ** len(_open_windows(whole)) > MANY_CHOICES
    bounds = []
    problems = [whole]
    while problems:
        problem = problems.pop()
        branches = _branches(problem)
        if branches and not has_many:
            problems += branches
            continue
        found = search(problem, best)
        if found.lifts and branches and not allowance.is_over():
            problems += branches
            continue
        if found.lifts and not branches:
            bays = dict(problem.tasks[["row", "lowest"]].tolist())
            schedule = schedule_of(instance, found.lifts)
            best = with_handshakes(schedule, instance, [bays[row] for row in sorted(bays)])
        bounds.append(float(found.bound))
    bound = strongest([solution.bound, Bound(min(bounds), EXHAUSTIVE)])
    return solution._replace(schedule=best, bound=bound)


def _open_windows(problem: Problem) -> list[int]:
    """Those in which several tasks have yet to agree on a bay, the fullest first."""
    tasks = problem.tasks[problem.tasks["lowest"] < problem.tasks["highest"]]
    counts = Counter(tasks["window"].tolist()).most_common()
    return [window for window, count in counts if window != NONE and count > 1]


def _branches(problem: Problem) -> list[Problem]:
    """The problem under each choice of one more bay, the highest first; none if all are chosen."""
    lowest, highest = problem.relay_bays
    if lowest < highest:
        return [problem._replace(relay_bays=(bay, bay)) for bay in range(highest, lowest - 1, -1)]
    branches = []
    for window in _open_windows(problem)[:1]:
        rows = problem.tasks["window"] == window
        lowest, highest = problem.tasks[rows][["lowest", "highest"]][0].item()
        for bay in range(highest, lowest - 1, -1):
            tasks = problem.tasks.copy()
            tasks["lowest"][rows] = tasks["highest"][rows] = bay
            branches.append(problem._replace(tasks=tasks))
    return branches

"""What the exhaustive search proves: the optimum of a few tasks, and from that a bound on many."""

import math
from collections import Counter
from collections.abc import Sequence

from ascmodel.model import Instance, Objective, Schedule, with_handshakes
from ascmodel.search.exhaustive.layers import Goal, exhaustive_search
from ascmodel.search.exhaustive.partial import DONE, TASKS, first_state
from ascmodel.solvers import EXHAUSTIVE, Bound, Effort, Solution, strongest
from ascmodel.solvers.problem import NONE, Problem, part_of, problem_of
from ascmodel.solvers.timing import schedule_of, task_order

WORK = 500_000_000  # counted steps in a budget of 1; about five seconds, which only a failure uses
SET_UP_WORK = 20_000  # counted for each choice of bays
SURE_TASKS, SURE_FACTOR = 7, 5  # up to here a proof is nearly always in reach, and gets more work
MOST_TASKS = 12  # beyond this a proof is seldom in reach, and is tried only if asked for
MOST_EXACT_TASKS = 40
MANY_CHOICES = 2_000  # above this it pays to rule out many choices of bays with one search
SUBSET_WORK, GROUP_WORK = 50_000_000, 50_000  # about half a second in all; each group's set-up
SIZES = range(2, 13)  # larger groups bound better, and cost exponentially more


def prove(
    instance: Instance, solution: Solution, shortest: float, objective: Objective, effort: Effort
) -> Solution:
    """Branch on the windows' bays, and search exhaustively, to improve a solution or its bound.

    While a window's bay is open, each of its tasks chooses alone. That can only do better, so if
    it does not beat the best schedule, no choice of that bay does. `shortest` bounds the makespan.
    """
    best, most = solution.schedule, MOST_EXACT_TASKS if effort.exact else MOST_TASKS
    may_improve = objective.beats((solution.bound.value, shortest), objective.cost(best))
    if len(instance) > most or not may_improve:
        return solution
    factor = SURE_FACTOR if len(instance) <= SURE_TASKS else 1
    allowed, spent = math.inf if effort.exact else effort.budget * factor * WORK, 0
    whole = part_of(problem_of(instance), task_order(instance, range(len(instance))))
    has_many = len(instance.block.policy.bays) ** len(_open_windows(whole)) > MANY_CHOICES

    def stop(done: int) -> bool:
        return spent + done > allowed or effort.stopped

    bounds, problems = [], [whole]
    while problems:
        problem = problems.pop()
        branches = [] if has_many and stop(0) else _branches(problem)
        if branches and not has_many:
            problems += branches
            continue
        found = exhaustive_search(problem, Goal(objective, objective.cost(best)), stop)
        spent += found.work + SET_UP_WORK
        if found.lifts and branches:
            problems += branches
            continue
        if found.lifts:
            bays = dict(problem.tasks[["row", "lowest"]].tolist())
            schedule = schedule_of(instance, found.lifts)
            best = with_handshakes(schedule, instance, [bays[row] for row in sorted(bays)])
        bounds.append(found.bound)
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


def subset_bound(instance: Instance, best: Schedule, objective: Objective, effort: Effort) -> float:
    """Leaving tasks out never hurts, so cut them by ready time into ever larger groups.

    The groups' least delays add up. For the makespan only the last group counts.
    """
    problem, by_delay = problem_of(instance), bool(objective.delay)
    objective = objective._replace(makespan=float(not by_delay))
    if not (by_delay or problem.tasks["ready"].any()):
        return 0  # a few tasks at time 0 say nothing about the rest
    rows = task_order(instance, [task.ready for task in instance.tasks])
    statuses = first_state(problem)[0][TASKS:]
    rows = [row for row in rows if statuses[row] != DONE]
    delays = [task.delay_weight * best.delays.get(task.id, 0) for task in instance.tasks]
    spent = 0

    def stop(done: int) -> bool:
        return spent + done > effort.budget * SUBSET_WORK or effort.stopped

    def least(group: Sequence[int]) -> float:
        """The incumbent, without the other tasks, is the schedule to beat."""
        nonlocal spent
        delay = float(sum(delays[row] for row in group))
        if (by_delay and not delay) or stop(0):
            return 0
        goal = Goal(objective, (delay, 0.0) if by_delay else objective.cost(best))
        found = exhaustive_search(part_of(problem, group), goal, stop)
        spent += found.work + GROUP_WORK
        return found.bound

    if not by_delay:
        return max(least(rows[-size:]) for size in SIZES)
    return max(sum(least(rows[k : k + size]) for k in range(0, len(rows), size)) for size in SIZES)

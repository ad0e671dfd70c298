"""The search on a terminal's problem: delay, precedences, optional relays, replanning and more.

The beam search rests on interchangeable tasks and equal lifts, so here it only gives a first
solution. Annealing improves that, and on a few tasks an exhaustive search proves the result.
"""

import math

from ascmodel.model import Instance, Objective, Schedule, with_handshakes
from ascmodel.search.annealing.cooling import Annealing
from ascmodel.search.annealing.stages import anneal, started
from ascmodel.search.bounds.strongest import objective_bound
from ascmodel.search.exhaustive.proof import prove, subset_bound
from ascmodel.solvers import Bound, Effort, Solution, strongest
from ascmodel.solvers.continuation import continued
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.timing import schedule_of

# Counted steps in a budget of 1, so that runs repeat.
ANNEALING_WORK = 260_000_000  # about seven seconds, at 30 to 200 tasks
ANNOUNCEMENT_WORK = 1_000_000  # per task announced, however long the queue: so a shift is linear
# The sizes from which a list gets the full work. In mid-shift a planner is waiting for the answer.
FULL_SIZE, FULL_SIZE_IN_MID_SHIFT = 30, 42
EARLIER_CRANE = 0.5  # with tasks yet to come, either crane's free time is worth as much


def needs_annealing(instance: Instance, objective: Objective) -> bool:
    """Whether a problem asks for more than the beam search can take."""
    return bool(objective.delay) or not instance.is_plain


def solve_terminal(
    instance: Instance, objective: Objective, effort: Effort, shortest: Bound
) -> Solution:
    """Anneal, and then try to prove. `shortest` bounds the makespan."""
    lower = objective_bound(instance, objective, shortest)
    best, work = _fallback(instance), 0
    if not effort.stopped:
        allowed = effort.budget * _annealing_work(instance)
        annealing = anneal(instance, objective, effort, allowed, (lower.value, shortest.value))
        best, work = objective.better(_incumbent(instance, annealing) or best, best), annealing.work
    solution = Solution(best, lower, {"work": work})
    solution = prove(instance, solution, shortest.value, objective, effort)
    best, lower = solution.schedule or best, solution.bound
    if not objective.meets(objective.cost(best)[0], lower.value) and not effort.stopped:
        value = subset_bound(instance, best, objective, effort)
        value += objective.makespan_weight * shortest.value
        lower = strongest([lower, Bound(value, "the subset bound")])
    return solution._replace(bound=lower)


def plan_for_now(
    instance: Instance, objective: Objective, effort: Effort, announced: int
) -> Schedule:
    """A quick plan for the tasks that are known, after so many have been announced."""
    objective = objective._replace(earlier_crane=EARLIER_CRANE)
    annealing = started(instance, objective, effort)
    if annealing.value < math.inf:
        work = min(announced * ANNOUNCEMENT_WORK, ANNEALING_WORK)
        annealing.cool_once(effort.budget * work)
    return _incumbent(instance, annealing) or _fallback(instance)


def _incumbent(instance: Instance, annealing: Annealing) -> Schedule | None:
    if annealing.value == math.inf:
        return None
    lifts, bays = annealing.incumbent()
    return with_handshakes(schedule_of(instance, lifts), instance, bays)


def _fallback(instance: Instance) -> Schedule:
    """The old plan carried on, or else the dispatching rule's, at the middle bay if need be."""
    if instance.past:
        return continued(instance)
    has_bay = instance.block.handshake not in ("best", "dynamic", "flexible")
    fixed = instance if has_bay else instance.with_block(handshake="middle")
    return with_handshakes(dispatched(fixed), instance)


def _annealing_work(instance: Instance) -> float:
    """Few tasks need little work. Many get more, but no more than half a minute's."""
    tasks, full = len(instance), FULL_SIZE_IN_MID_SHIFT if instance.past else FULL_SIZE
    return ANNEALING_WORK * (min((tasks / full) ** 3, 1) if tasks <= 200 else min(tasks / 200, 3))

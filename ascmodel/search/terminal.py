"""The search on a terminal's problem: delay, precedences, optional relays, replanning and more.

The beam search rests on interchangeable tasks and equal lifts, so here it only gives a first
solution. The exhaustive search has the first try, and keeps the work while its bound rises. If it
finds no proof, the annealing takes over.
"""

import math
from collections.abc import Callable

from ascmodel.model import Instance, Objective, Schedule, with_handshakes
from ascmodel.search.annealing.cooling import Annealing
from ascmodel.search.annealing.stages import anneal, polish, started
from ascmodel.search.bounds.strongest import objective_bound
from ascmodel.search.exhaustive.proof import attempt, is_worth_an_attempt, prove
from ascmodel.search.exhaustive.subsets import with_subset_bound
from ascmodel.solvers import Bound, Effort, Solution
from ascmodel.solvers.continuation import continued
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.holding import central_bay, dividing_bays_at
from ascmodel.solvers.timing import schedule_of

# Counted steps in a budget of 1, so that runs repeat.
ANNEALING_WORK = 260_000_000  # about seven seconds, at 30 to 200 tasks
ANNOUNCEMENT_WORK = 1_000_000  # per task announced, however long the queue: so a shift is linear
# The sizes from which a list gets the full work. In mid-shift a planner is waiting for the answer.
FULL_SIZE = 30
FULL_SIZE_IN_MID_SHIFT = 42
# Shares of the annealing's work: for a delay that a proof must beat, and for ties after a proof.
FIRST_SHARE = 0.04
TIES_SHARE = 0.3
# A long attempt that fails is paid for by the annealing. These count the exhaustive search's steps.
FREE_SEARCH_WORK = 70_000_000
SEARCH_WORK_PER_ANNEALING = 650_000_000  # takes as long as ANNEALING_WORK
LEAST_SHARE = 0.3  # that is left to the annealing
EARLIER_CRANE = 0.5  # with tasks yet to come, either crane's free time is worth as much

_Search = Callable[[Instance, Solution, float, Objective, Effort], Solution]


def needs_annealing(instance: Instance, objective: Objective) -> bool:
    """Whether a problem asks for more than the beam search can take."""
    return bool(objective.delay) or not instance.is_plain


def solve_terminal(
    instance: Instance, objective: Objective, effort: Effort, shortest: Bound
) -> Solution:
    """Try for a proof, anneal, and then search or bound again. `shortest` bounds the makespan."""
    run = _SoFar(instance, objective, effort, shortest)
    attempts = is_worth_an_attempt(instance, effort)
    share = 1.0
    if attempts:
        with effort.share(0.4):
            if objective.delay:
                with effort.share(0.3):
                    run.anneal(FIRST_SHARE)
            searched = run.search(attempt).details["work"] / effort.budget
        share -= max(searched - FREE_SEARCH_WORK, 0) / SEARCH_WORK_PER_ANNEALING
    if not (attempts and run.is_proven):
        run.anneal(max(share, LEAST_SHARE))
    elif not objective.makespan:
        run.break_ties(TIES_SHARE)
    run.search(prove)
    lower = with_subset_bound(instance, run.best, run.lower, shortest.value, objective, effort)
    return Solution(run.best, lower, {"work": run.work})


class _SoFar:
    """The best schedule and bound so far, and the annealing's work."""

    def __init__(
        self, instance: Instance, objective: Objective, effort: Effort, shortest: Bound
    ) -> None:
        self.instance = instance
        self.objective = objective
        self.effort = effort
        self.shortest = shortest.value
        self.lower = objective_bound(instance, objective, shortest)
        self.best = fallback(instance)
        self.allowed = effort.budget * annealing_work(instance)
        self.work = 0

    @property
    def is_proven(self) -> bool:
        value, _ = self.objective.cost(self.best)
        return self.objective.meets(value, self.lower.value)

    def search(self, how: _Search) -> Solution:
        so_far = Solution(self.best, self.lower)
        found = how(self.instance, so_far, self.shortest, self.objective, self.effort)
        self.best = found.schedule or self.best
        self.lower = found.bound
        return found

    def anneal(self, share: float) -> None:
        """Anneal from the first solutions, whatever has been found so far."""
        if not self.effort.stopped:
            bounds = self.lower.value, self.shortest
            work = share * self.allowed
            self._keep(anneal(self.instance, self.objective, self.effort, work, bounds))

    def break_ties(self, share: float) -> None:
        work = share * self.allowed
        self._keep(
            polish(self.instance, self.best, self.objective, self.effort, work, self.shortest)
        )

    def _keep(self, annealing: Annealing) -> None:
        found = incumbent(self.instance, annealing) or self.best
        self.best = self.objective.better(found, self.best)
        self.work += annealing.work


def plan_for_now(
    instance: Instance, objective: Objective, effort: Effort, announced: int
) -> Schedule:
    """A quick plan for the tasks that are known, after so many have been announced."""
    objective = objective._replace(earlier_crane=EARLIER_CRANE)
    annealing = started(instance, objective, effort)
    if annealing.value < math.inf:
        work = min(announced * ANNOUNCEMENT_WORK, ANNEALING_WORK)
        annealing.cool_once(effort.budget * work)
    return incumbent(instance, annealing) or fallback(instance)


def incumbent(instance: Instance, annealing: Annealing) -> Schedule | None:
    if annealing.value == math.inf:
        return None
    lifts, bays = annealing.incumbent()
    return with_handshakes(schedule_of(instance, lifts), instance, bays)


def fallback(instance: Instance) -> Schedule:
    """The old plan carried on, or else the dispatching rule's, at the middle bay if need be."""
    if instance.past:
        return continued(instance)
    if instance.block.policy.is_settled:
        return dispatched(instance)
    subtasks = instance.split_at(dividing_bays_at(instance, central_bay(instance)))
    return with_handshakes(dispatched(instance, subtasks), instance)


def annealing_work(instance: Instance) -> float:
    """Few tasks need little work. Many get more, but no more than half a minute's."""
    tasks = len(instance)
    if tasks > 200:
        return ANNEALING_WORK * min(tasks / 200, 3)
    full = FULL_SIZE_IN_MID_SHIFT if instance.past else FULL_SIZE
    return ANNEALING_WORK * min((tasks / full) ** 3, 1)

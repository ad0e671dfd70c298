"""The stages of an annealing run: first solutions, the delay if asked for, then the makespan."""

import math

from ascmodel.model.instance import Instance
from ascmodel.model.objective import Objective
from ascmodel.search.annealing.cooling import Annealing
from ascmodel.search.annealing.starts import first_solutions
from ascmodel.search.annealing.storages import with_second_legs, without_second_legs
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.problem import Problem, problem_of

# Shares of the work, where storages' second legs can be put off (see storages.py). The instance as
# given comes first, which will do if vehicles are few, and then the one without those legs. The
# rest shortens the makespan.
AS_GIVEN_SHARE, SHORTENED_SHARE = 0.08, 0.75


def anneal(
    instance: Instance,
    problem: Problem,
    objective: Objective,
    effort: Effort,
    allowed: float,
    lower: float,
    shortest: float,
) -> Annealing:
    """Anneal until the objective meets `lower` and the makespan `shortest`, or the work ends."""
    with effort.share(0.3):
        starts = first_solutions(instance, objective, effort)
        annealing = Annealing(problem, objective, effort, starts)
    if annealing.value == math.inf:  # in mid-shift, every first solution may meet a full buffer
        return annealing
    with effort.share(0.9):
        if objective.delay:
            _reduce_delay(annealing, instance, effort, allowed, lower)
        annealing.reduce_makespan(allowed - annealing.work, shortest)
    if objective.delay:
        annealing.drop_needless_relays()
    return annealing


def _reduce_delay(
    annealing: Annealing, instance: Instance, effort: Effort, allowed: float, bound: float
) -> None:
    is_worthwhile = not (annealing.objective.makespan or effort.stopped)
    shortened = without_second_legs(instance) if is_worthwhile else None
    if shortened is None:
        annealing.reduce_delay(allowed, bound)
        return
    with effort.share(AS_GIVEN_SHARE):
        annealing.reduce_delay(AS_GIVEN_SHARE * allowed, bound)
    if annealing.objective.meets(annealing.value, bound) or effort.stopped:
        return
    with effort.share(SHORTENED_SHARE):
        starts = first_solutions(shortened, annealing.objective, effort)
        part = Annealing(problem_of(shortened), annealing.objective, effort, starts)
        part.reduce_delay(SHORTENED_SHARE * allowed, bound)
    annealing.offer(with_second_legs(instance, shortened, *part.incumbent()))
    annealing.work += part.work

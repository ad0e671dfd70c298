"""Putting the model together, in the paper's form or the strengthened one."""

import math
from collections.abc import Callable
from typing import Any

from ascmodel.milp import extensions, formulation, solutions, strengthening
from ascmodel.milp.symbols import Parameters
from ascmodel.milp.units import Units, longest_work
from ascmodel.model import Instance, Objective, Schedule
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.timing import one_by_one, timed

FORMS = ("strengthened", "paper")
# The dispatching rule's makespan as the horizon speeds up proofs, but shuts out every longer
# schedule. Above so many tasks, those are often all that a solver finds without a warm start.
TIGHT_HORIZON_TASKS = 15


def build(
    instance: Instance,
    form: str,
    objective: Objective,
    units: Units,
    start: Schedule | None = None,
    break_tie: bool = False,
    checkpoint: Callable[[], None] = lambda: None,
) -> tuple[Any, Parameters]:
    """The model and its parameters. Its variables hold `start`, if that is given.

    With `break_tie`, the model seeks the shortest schedule that is as good as `start`.
    """
    subtasks = instance.subtasks()
    slow = timed(instance, subtasks, one_by_one(instance, subtasks))
    known = start or (dispatched(instance) if len(instance) <= TIGHT_HORIZON_TASKS else slow)
    known = solutions.without_idling(known)
    horizon = known.makespan
    if objective.delay and not break_tie:  # the least delay may take longer than `known`
        horizon = max(task.ready for task in instance.tasks) + longest_work(instance)

    if form == "paper":
        p = Parameters(instance, max(horizon, slow.makespan), units, checkpoint)
        model = formulation.build(p)
    else:
        p = strengthening.TightParameters(instance, horizon, units, checkpoint)
        # With room for what rounding has taken off the known value.
        most = objective.cost(known)[0] * (1 + 1e-6) + len(instance) * objective.tolerance
        p.tighten(units.to_model(most) if objective.delay else math.inf)
        model = formulation.build(p)
        strengthening.add_cuts(model, p)
    if p.precedences:
        extensions.add_precedence(model, p)
    if objective.delay:
        extensions.minimize_delay(model, p, objective.makespan * units.weight)
    if start:
        solutions.load(model, p, known)
    if break_tie:
        extensions.shorten_at_delay(model)
    return model, p

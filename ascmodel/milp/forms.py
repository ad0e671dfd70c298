"""Putting the model together, in the paper's form or the strengthened one."""

import math
from collections.abc import Callable
from typing import Any

from ascmodel.milp import extensions, formulation, strengthening
from ascmodel.milp.symbols import Parameters
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.timing import one_by_one, timed

FORMS = ("strengthened", "paper")
# The dispatching rule's makespan as the horizon speeds up proofs, but shuts out every longer
# schedule. Above so many tasks, those are often all that a solver finds without a warm start.
TIGHT_HORIZON_TASKS = 15


def build(
    instance: Instance,
    form: str,
    objective: str,
    start: Schedule | None = None,
    *,
    break_tie: bool = False,
    checkpoint: Callable[[], None] = lambda: None,
) -> tuple[Any, Parameters]:
    """The model and its parameters. `start` is a schedule that the model must admit.

    With `break_tie`, the model seeks the shortest schedule that has no more delay than `start`.
    """
    if form == "paper":
        known = _one_by_one(instance)
        horizon = max(known.makespan, (start or known).makespan)
    else:
        simple = dispatched if len(instance) <= TIGHT_HORIZON_TASKS else _one_by_one
        known = start or simple(instance)
        horizon = known.makespan
    if objective == "delay" and not break_tie:  # the least delay may take longer than `known`
        horizon = max(horizon, _longest_without_idling(instance))

    if form == "paper":
        p = Parameters(instance, horizon)
    else:
        most_delay = known.delay if objective == "delay" else math.inf
        p = strengthening.TightParameters(instance, horizon, most_delay)
    p.checkpoint = checkpoint
    model = formulation.build(p)
    if isinstance(p, strengthening.TightParameters):
        strengthening.add_cuts(model, p)
    if p.precedences:
        extensions.add_precedence(model, p)
    if objective == "delay":
        extensions.minimize_delay(model, p)
    if break_tie and start:
        extensions.shorten_at_delay(model, start.delay)
    return model, p


def _one_by_one(instance: Instance) -> Schedule:
    subtasks = instance.subtasks()
    return timed(instance, subtasks, one_by_one(instance, subtasks))


def _longest_without_idling(instance: Instance) -> float:
    """No schedule ends later if each lift starts as early as its order allows.

    After the last ready time, each lift follows some other within the longest trip or clearance.
    """
    block, subtasks = instance.block, instance.subtasks()
    lifting = sum(sum(instance.lift_durations(s.task, s.origin, s.destination)) for s in subtasks)
    waiting = 2 * len(subtasks) * block.travel(0, block.land + block.safety)
    return math.ceil(max(task.ready for task in instance.tasks) + lifting + waiting)

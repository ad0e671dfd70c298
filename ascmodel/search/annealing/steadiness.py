"""How far the routes have strayed from a plan that is to be followed, and what that costs.

A change is a planned leg that is gone or has another planned leg behind it, or a task that has
another handover. A leg that the plan does not know may go anywhere for nothing.
"""

from typing import NamedTuple

import numpy as np

from ascmodel.search.annealing.routes import Routes, touch
from ascmodel.solvers.jit import Ints, Records, inner_kernel, large_kernel, record
from ascmodel.solvers.problem import NONE, Problem

PLANNED_LIFT = record(
    is_planned="i1",  # 1 for the set-down of a planned leg, and for a crane's start
    next="i8",  # of those, the next in the plan; NONE for the last
    dividing_bay="i8",  # on a task's first lift number; NONE if the plan does not know the task
)


class Steadiness(NamedTuple):
    """The plan, and the price of a change. With no price, nothing is counted."""

    planned: Records  # by lift
    changes: Ints  # one number: those of the present routes
    price: float  # in the objective, by which the incumbent is chosen
    weight: float  # in the weighted sum that the annealing minimizes


def without_a_plan() -> Steadiness:
    return Steadiness(np.zeros(0, PLANNED_LIFT), np.zeros(1, np.int64), 0.0, 0.0)


@large_kernel
def count_changes(problem: Problem, routes: Routes, planned: Records) -> int:
    """Count afresh around the lifts in the journal. Return how many changes the move adds."""
    added = 0
    for k in range(1, routes.changed[0] + 1):
        lift = routes.changed[k]
        added += _recount(problem, routes, planned, lift)
        # A leg that the plan does not know stands between two that it does.
        while routes.lifts[lift].used and not planned[lift].is_planned:
            lift = routes.lifts[lift].previous
        added += _recount(problem, routes, planned, lift)
    return added


@inner_kernel
def _recount(problem: Problem, routes: Routes, planned: Records, lift: int) -> int:
    changes = 0
    if planned[lift].is_planned and not _keeps_its_link(routes, planned, lift):
        changes += 1
    if planned[lift].dividing_bay != NONE and not _keeps_its_bay(problem, routes, planned, lift):
        changes += 1
    added = int(changes - routes.lifts[lift].changes)
    if added:
        touch(routes, lift)
        routes.lifts[lift].changes = changes
    return added


@inner_kernel
def _keeps_its_link(routes: Routes, planned: Records, lift: int) -> bool:
    if not routes.lifts[lift].used:
        return False
    behind = routes.lifts[lift].next
    while behind != NONE and not planned[behind].is_planned:
        behind = routes.lifts[behind].next
    return bool(behind == planned[lift].next)


@inner_kernel
def _keeps_its_bay(problem: Problem, routes: Routes, planned: Records, lift: int) -> bool:
    """All dividing bays beyond one end of a task mean the same."""
    task = problem.tasks[lift // 4]
    low = min(task.origin, task.destination)
    high = max(task.origin, task.destination)
    bay = min(max(routes.lifts[lift].dividing_bay, low), high)
    return bool(bay == min(max(planned[lift].dividing_bay, low), high))

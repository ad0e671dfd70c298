"""Our extensions of the paper's MILP to a terminal's problem: stacking order and due times.

Lift durations and rehandles need no constraint of their own. Each lift has its own τ in the paper's
model, and a rehandle is a subtask with no loaded travel.
"""

from typing import Any

import pyomo.environ as pyo

from ascmodel.milp.formulation import add_constraint, lift_start
from ascmodel.milp.symbols import Parameters


def add_precedence(m: Any, p: Parameters) -> None:
    """A task's first subtask j waits for the last subtask i of each task that it comes after."""
    add_constraint(m, p, "precedence", p.precedences, lambda i, j: m.s[j] >= m.t[i])


def minimize_delay(m: Any, p: Parameters) -> None:
    """Make the weighted sum of delays the objective, in place of the makespan."""
    m.d = pyo.Var(list(p.due), bounds=(0, None))  # the seconds by which a lift starts late

    def late(i: int, lift: str) -> Any:
        return m.d[i, lift] >= lift_start(m, p, i, lift) - p.due[i, lift]

    add_constraint(m, p, "lateness", p.due, late)
    m.delay = pyo.Objective(expr=sum(p.weight[lift] * m.d[lift] for lift in p.due))
    m.makespan.deactivate()


def shorten_at_delay(m: Any, delay: float) -> None:
    """Go back to the makespan as the objective, among the schedules with no more than a delay."""
    if len(m.d):
        m.delay_kept = pyo.Constraint(expr=m.delay.expr <= delay)
    m.delay.deactivate()
    m.makespan.activate()

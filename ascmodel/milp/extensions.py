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


def minimize_delay(m: Any, p: Parameters, makespan_weight: float) -> None:
    """Make the objective the weighted sum of the delays and the makespan."""
    m.d = pyo.Var(list(p.due), bounds=(0, None))  # how late a lift starts

    def late(i: int, lift: str) -> Any:
        return m.d[i, lift] >= lift_start(m, p, i, lift) - p.due[i, lift]

    add_constraint(m, p, "lateness", p.due, late)
    delay = sum(p.weight[lift] * m.d[lift] for lift in p.due)
    m.delay = pyo.Objective(expr=delay + makespan_weight * m.T)
    m.makespan.deactivate()


def shorten_at_delay(m: Any) -> None:
    """Go back to the makespan as the objective, among the schedules as good as the one in `m`."""
    most = pyo.value(m.delay) + 1e-5  # with room for the solver's tolerance
    m.delay_kept = pyo.Constraint(expr=m.delay.expr <= most)
    m.delay.deactivate()
    m.makespan.activate()

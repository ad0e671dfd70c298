"""Our additions to the paper's MILP.

Narrow windows and cuts keep an optimal schedule, and let a solver prove it. Stacking order and due
times extend the model to a terminal's problem. Lift durations and rehandles need no constraint of
their own: each lift has its own τ in the paper's model, and a rehandle has no loaded travel.
"""

from functools import partial
from graphlib import TopologicalSorter
from typing import Any

import pyomo.environ as pyo

from ascmodel.milp.formulation import add_constraint, lift_start
from ascmodel.milp.symbols import SLACK, LiftIndex, Parameters


class TightParameters(Parameters):
    """Each lift's window is narrowed by its head and tail, and each M is the least that serves.

    A subtask's head is the least time before its start, and its tail the least after its end.
    """

    def tighten(self, most_delay: float) -> None:
        """Narrow the windows. No task alone may be later than `most_delay` allows."""
        for lift, due in self.due.items():
            self.latest[lift] = min(self.latest[lift], due + most_delay / self.weight[lift] + SLACK)
        # For each subtask, those that must end before it starts, and by how long.
        before: dict[int, dict[int, float]] = {j: {} for j in self.J}
        for i, j in self.precedences:
            before[j][i] = 0.0
        for i, j in self.legs:
            before[j][i] = self.delta
        order = list(TopologicalSorter(before).static_order())
        earliest, latest, tau = self.earliest, self.latest, self.tau
        carry = {j: self.duration(j) - tau[j, "T"] for j in order}  # from one lift to the next
        for j in order:
            waits = [earliest[i, "T"] + tau[i, "T"] + gap for i, gap in before[j].items()]
            earliest[j, "S"] = max(earliest[j, "S"], self.T0(j), *waits)
            earliest[j, "T"] = max(earliest[j, "T"], earliest[j, "S"] + carry[j])
        self.tail = dict.fromkeys(self.J, 0.0)
        for j in reversed(order):
            latest[j, "S"] = min(latest[j, "S"], latest[j, "T"] - carry[j])
            for i, gap in before[j].items():
                self.tail[i] = max(self.tail[i], gap + self.duration(j) + self.tail[j])
                latest[i, "T"] = min(latest[i, "T"], latest[j, "S"] - gap - tau[i, "T"])

    def M(self, before: LiftIndex | None, gap: float, after: LiftIndex) -> float:
        latest_end = 0.0
        if before:
            latest_end = self.latest[before] + self.tau[before]
        return max(0, latest_end + gap - self.earliest[after])


def add_cuts(m: Any, p: TightParameters) -> None:
    """Add constraints that every schedule meets, but the paper's linear relaxation does not."""
    add = partial(add_constraint, m, p)

    def workload(k: str) -> Any:
        """A crane needs the head of its first subtask, all its work, and the tail of its last."""
        ends = sum(p.earliest[i, "S"] * m.u[i] + p.tail[i] * m.v[i] for i in p.own[k])
        loaded = sum(p.duration(i) for i in p.own[k])
        empty = sum(p.T(i, j) * m.x[i, j] for i in p.own[k] for j in p.peers(i))
        return ends + loaded + empty <= m.T

    add("workload", p.own, workload)
    pairs = [(i, j) for i, j in p.arcs if i < j]
    add("no_two_cycle", pairs, lambda i, j: m.x[i, j] + m.x[j, i] <= 1)
    add("leg_order", p.legs, lambda i, j: m.y[i, "T", j, "S"] == 1)


def make_makespan_whole(m: Any, p: Parameters) -> None:
    """With whole times the solver may drop whatever cannot gain a full unit."""
    times = [p.travel(0, 1), p.delta, *p.tau.values(), *p.earliest.values()]
    if all(float(time).is_integer() for time in times):
        m.T.domain = pyo.Integers
        m.T.upper = int(p.horizon)  # GLPK needs a whole bound for that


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

"""The paper's MILP in Pyomo. Constraints carry its equation numbers; notebook 01 states them."""

from functools import partial
from typing import Any

import pyomo.environ as pyo

from ascmodel.milp.symbols import Parameters

# The four ways in which two lifts can meet: S is a subtask's pick-up, and T its set-down.
MODES = {"TT": "eq07_mode_TT", "ST": "eq08_mode_ST", "TS": "eq09_mode_TS", "SS": "eq10_mode_SS"}


def build(p: Parameters) -> Any:
    """The model of the least makespan."""
    m = pyo.ConcreteModel("twin_asc")
    add_variables(m, p)
    add_makespan(m, p)
    add_durations(m, p)
    add_sequences(m, p)
    add_interference(m, p)
    add_starts(m, p)
    add_relays(m, p)
    return m


def add_variables(m: Any, p: Parameters) -> None:
    """A subtask's times, and the choices of order."""
    J = list(p.J)
    contests = list(p.clearance)
    pickups = {i: (p.earliest[i, "S"], p.latest[i, "S"]) for i in J}
    ends = {i: (p.earliest[i, "T"] + p.tau[i, "T"], p.latest[i, "T"] + p.tau[i, "T"]) for i in J}

    m.T = pyo.Var(bounds=(0, p.horizon))  # the makespan
    m.s = pyo.Var(J, bounds=pickups)  # the start of a subtask's pick-up
    m.t = pyo.Var(J, bounds=ends)  # the end of its set-down
    m.u = pyo.Var(J, domain=pyo.Binary)  # it is its crane's first
    m.v = pyo.Var(J, domain=pyo.Binary)  # it is its crane's last
    m.x = pyo.Var(p.arcs, domain=pyo.Binary)  # j directly follows i on one crane
    m.y = pyo.Var(contests, domain=pyo.Binary)  # i's lift a goes before the other crane's j, b


def add_makespan(m: Any, p: Parameters) -> None:
    """The objective, and (1): no subtask ends after the makespan."""
    m.makespan = pyo.Objective(expr=m.T)
    add_constraint(m, p, "eq01_makespan", p.J, lambda i: m.t[i] <= m.T)


def add_durations(m: Any, p: Parameters) -> None:
    """(2): a subtask takes at least its two lifts and its loaded travel."""
    add_constraint(m, p, "eq02_duration", p.J, lambda i: m.t[i] >= m.s[i] + p.duration(i))


def add_sequences(m: Any, p: Parameters) -> None:
    """(3) to (6): each crane does its subtasks in one sequence, and travels between them."""

    def sequence(i: int, j: int) -> Any:
        M = p.M((i, "T"), p.T(i, j), (j, "S"))
        return m.s[j] >= m.t[i] + p.T(i, j) - M * (1 - m.x[i, j])

    add = partial(add_constraint, m, p)
    add("eq03_sequence", p.arcs, sequence)
    add("eq04_one_before", p.J, lambda j: m.u[j] + sum(m.x[i, j] for i in p.peers(j)) == 1)
    add("eq05_one_after", p.J, lambda i: m.v[i] + sum(m.x[i, j] for j in p.peers(i)) == 1)
    add("eq06_one_first", p.own, lambda k: sum(m.u[i] for i in p.own[k]) == 1)
    add("eq06_one_last", p.own, lambda k: sum(m.v[i] for i in p.own[k]) == 1)


def add_interference(m: Any, p: Parameters) -> None:
    """(7) to (10): of two contested lifts, one ends and its crane clears before the other."""

    def apart(i: int, a: str, j: int, b: str) -> Any:
        delta = p.clearance[i, a, j, b]
        M = p.M((i, a), delta, (j, b))
        end = lift_start(m, p, i, a) + p.tau[i, a]
        return lift_start(m, p, j, b) >= end + delta - M * (1 - m.y[i, a, j, b])

    add = partial(add_constraint, m, p)
    for mode, name in MODES.items():
        add(name, [(i, a, j, b) for i, a, j, b in p.clearance if a + b == mode], apart)
    pairs = [(i, a, j, b) for i, a, j, b in p.clearance if i < j]
    add("eq07_10_one_order", pairs, lambda i, a, j, b: m.y[i, a, j, b] + m.y[j, b, i, a] == 1)


def add_starts(m: Any, p: Parameters) -> None:
    """(11): a crane's first subtask waits for the crane to get there."""

    def from_start(i: int) -> Any:
        M = p.M(None, p.T0(i), (i, "S"))
        return m.s[i] >= p.T0(i) - M * (1 - m.u[i])

    add_constraint(m, p, "eq11_start", p.J, from_start)


def add_relays(m: Any, p: Parameters) -> None:
    """(12): a task's second leg j waits for its first leg i, and for that crane to clear."""
    add_constraint(m, p, "eq12_legs", p.legs, lambda i, j: m.s[j] >= m.t[i] + p.delta)


def lift_start(m: Any, p: Parameters, i: int, lift: str) -> Any:
    """When subtask i's pick-up ("S") or set-down ("T") starts."""
    if lift == "S":
        return m.s[i]
    return m.t[i] - p.tau[i, "T"]


def add_constraint(m: Any, p: Parameters, name: str, index: Any, rule: Any) -> None:
    """Give the model a named family of constraints, one for each member of the index."""
    family = pyo.Constraint(list(index))
    m.add_component(name, family)
    # As a rule of Pyomo's, a build that a limit stops would be logged as an error.
    for key in index:
        p.checkpoint()
        if isinstance(key, tuple):
            family[key] = rule(*key)
        else:
            family[key] = rule(key)

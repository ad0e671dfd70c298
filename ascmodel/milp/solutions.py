"""From a schedule to the model's variables, and back."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from ascmodel.milp.formulation import lift_start
from ascmodel.milp.running import SolverError
from ascmodel.milp.symbols import Parameters
from ascmodel.model import CRANES, Instance, Schedule, checker
from ascmodel.solvers.timing import timed


def load(model: Any, p: Parameters, schedule: Schedule) -> None:
    """Give the variables the values of a schedule without idling, as a warm start."""
    starts = {(move.id, "S"): p.units.time(move.pickup_start) for move in schedule.moves}
    starts |= {(move.id, "T"): p.units.time(move.dropoff_start) for move in schedule.moves}
    for variable in (*model.u.values(), *model.v.values(), *model.x.values()):
        variable.value = 0
    for order in filter(None, map(schedule.order, CRANES)):
        model.u[order[0]] = model.v[order[-1]] = 1
        for arc in pairwise(order):
            model.x[arc] = 1
    for i, a, j, b in model.y:
        model.y[i, a, j, b] = int(starts[i, a] < starts[j, b])
    for i in p.J:  # a time may miss its window by rounding
        model.s[i].set_value(starts[i, "S"], skip_validation=True)
        model.t[i].set_value(starts[i, "T"] + p.tau[i, "T"], skip_validation=True)
    model.T.set_value(max(end.value for end in model.t.values()), skip_validation=True)
    for lift in getattr(model, "d", ()):
        model.d[lift] = max(0, starts[lift] - p.due[lift])


def extract(model: Any, p: Parameters) -> Schedule:
    """Keep the solver's order and recompute its times, which a big M leaves slightly off."""
    starts = [pyo.value(lift_start(model, p, i, lift)) for i in p.J for lift in "ST"]
    schedule = _earliest(p.instance, starts)
    if faults := checker.check(schedule):
        fix = "its tolerances may be too coarse for these times, so use --method search"
        raise SolverError(f"the MILP solver's answer is no schedule ({faults[0]}); {fix}")
    return schedule


def without_idling(schedule: Schedule) -> Schedule:
    """The same order of lifts, each as early as it can be."""
    moves = sorted(schedule.moves, key=lambda move: move.id)
    starts = [start for move in moves for start in (move.pickup_start, move.dropoff_start)]
    return _earliest(schedule.instance, starts)


def _earliest(instance: Instance, starts: list[float]) -> Schedule:
    return timed(instance, instance.subtasks(), sorted(range(len(starts)), key=starts.__getitem__))

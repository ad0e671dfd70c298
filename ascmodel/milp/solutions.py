"""From a schedule to the model's variables, and back."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from ascmodel.milp.formulation import lift_start
from ascmodel.milp.symbols import Parameters
from ascmodel.model.block import CRANES
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule
from ascmodel.solvers.timing import timed


def load(model: Any, p: Parameters, schedule: Schedule) -> None:
    """Give the variables the values of a schedule without idling, as a warm start."""

    def assign(variable: Any, value: float) -> None:
        variable.set_value(value, skip_validation=True)  # a time may miss its bound by rounding

    starts = {}
    for binaries in (model.u, model.v, model.x):
        for variable in binaries.values():
            assign(variable, 0)
    for move in schedule.moves:
        starts[move.id, "S"] = p.units.time(move.pickup_start)
        starts[move.id, "T"] = p.units.time(move.dropoff_start)
        assign(model.s[move.id], starts[move.id, "S"])
        assign(model.t[move.id], starts[move.id, "T"] + p.tau[move.id, "T"])
    for order in filter(None, map(schedule.order, CRANES)):
        model.u[order[0]] = model.v[order[-1]] = 1
        for arc in pairwise(order):
            model.x[arc] = 1
    for (i, a, j, b), variable in model.y.items():
        assign(variable, int(starts[i, a] < starts[j, b]))
    assign(model.T, max(end.value for end in model.t.values()))
    for lift in getattr(model, "d", ()):
        assign(model.d[lift], max(0, starts[lift] - p.due[lift]))


def extract(model: Any, p: Parameters) -> Schedule:
    """Keep the solver's order and recompute its times, which a big M leaves slightly off."""
    starts = [pyo.value(lift_start(model, p, i, lift)) for i in p.J for lift in "ST"]
    return _earliest(p.instance, starts)


def without_idling(schedule: Schedule) -> Schedule:
    """The same order of lifts, each as early as it can be."""
    moves = sorted(schedule.moves, key=lambda move: move.id)
    starts = [start for move in moves for start in (move.pickup_start, move.dropoff_start)]
    return _earliest(schedule.instance, starts)


def _earliest(instance: Instance, starts: list[float]) -> Schedule:
    return timed(instance, instance.subtasks(), sorted(range(len(starts)), key=starts.__getitem__))

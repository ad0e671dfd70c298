"""From a schedule to the model's variables, and back."""

import math
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from ascmodel.milp.formulation import lift_start
from ascmodel.milp.symbols import Parameters
from ascmodel.model.block import CRANES
from ascmodel.model.schedule import Schedule
from ascmodel.solvers.timing import timed


def load(model: Any, p: Parameters, schedule: Schedule) -> None:
    """Give the variables the values of a schedule, as a warm start."""

    def assign(variable: Any, value: float) -> None:
        variable.set_value(value, skip_validation=True)  # a time may miss its bound by rounding

    starts = {}
    for binaries in (model.u, model.v, model.x):
        for variable in binaries.values():
            assign(variable, 0)
    for move in schedule.moves:
        starts[move.id, "S"], starts[move.id, "T"] = move.pickup_start, move.dropoff_start
        assign(model.s[move.id], move.pickup_start)
        assign(model.t[move.id], schedule.finish(move))
    for order in filter(None, map(schedule.order, CRANES)):
        model.u[order[0]] = model.v[order[-1]] = 1
        for arc in pairwise(order):
            model.x[arc] = 1
    for (i, a, j, b), variable in model.y.items():
        assign(variable, int(starts[i, a] < starts[j, b]))
    assign(model.T, math.ceil(schedule.makespan) if model.T.is_integer() else schedule.makespan)
    for lift in getattr(model, "d", ()):
        assign(model.d[lift], max(0, starts[lift] - p.due[lift]))


def extract(model: Any, p: Parameters) -> Schedule:
    """Keep the solver's order and recompute its times, which a big M leaves slightly off."""
    starts = [pyo.value(lift_start(model, p, i, lift)) for i in p.J for lift in "ST"]
    order = sorted(range(len(starts)), key=starts.__getitem__)
    return timed(p.instance, list(p.J.values()), order)

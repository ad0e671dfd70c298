"""From a schedule to the model's variables, and back."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from ascmodel.errors import InputError
from ascmodel.milp.formulation import lift_start
from ascmodel.milp.running import SolverError
from ascmodel.milp.symbols import Parameters
from ascmodel.model import CRANES, Instance, Schedule, checker
from ascmodel.solvers.timing import timed, with_starts

SOLVER_TOLERANCE = 1e-5  # how far a solver may miss a whole number, or a constraint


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


def schedule_of(model: Any) -> Schedule:
    """The checked schedule of a solved `milp_model`, with the solver's times and so its waiting."""
    instance = getattr(model, "instance", None)
    if not isinstance(model, pyo.Model) or not isinstance(instance, Instance):
        raise InputError(f"schedule_of needs a model from milp_model, not a {type(model).__name__}")
    starts = _solved_starts(model, instance)
    # A binary variable that is slightly off lets a time slip by so much of a big M.
    ends = [end.value for end in model.t.values()]
    slip = SOLVER_TOLERANCE * max(100, model.T.ub or 0, *ends)
    _refuse_broken_constraints(model, slip)

    schedule = _mended(instance, starts)
    moved = max(abs(new - old) for new, old in zip(_starts(schedule), starts, strict=True))
    if moved > slip:  # no mere slip, so the solver's own times are judged
        schedule = with_starts(instance, instance.subtasks(), starts)
    if faults := checker.check(schedule):
        cause = "was a constraint taken out, or a binary variable relaxed?"
        raise InputError(f"the model's solution is no schedule ({faults[0]}); {cause}")
    return schedule


def _solved_starts(model: Any, instance: Instance) -> list[float]:
    """The start of each lift, as the solver gave it."""
    starts = []
    for subtask in instance.subtasks():
        start = model.s[subtask.id].value
        end = model.t[subtask.id].value
        if start is None or end is None:
            raise InputError(
                "the model holds no solution. Solve it first, as with "
                "pyomo.environ.SolverFactory('highs').solve(model); if that found none, allow "
                "more time or give milp_model a later horizon"
            )
        _, set_down = instance.lift_durations(subtask.task, subtask.origin, subtask.destination)
        starts += [start, end - set_down]
    return starts


def _refuse_broken_constraints(model: Any, slip: float) -> None:
    """A solver that finds nothing leaves the values of the run before in the model."""
    for row in model.component_data_objects(pyo.Constraint, active=True):
        is_valued = pyo.value(row.body, exception=False) is not None
        if is_valued and row.slack() < -slip:
            raise InputError(
                f"the values in the model break its constraint {row.name}, so they are no solution "
                "of the model as it is now; solve it again, and see that the solver finds one"
            )


def _mended(instance: Instance, starts: list[float]) -> Schedule:
    """A solver's times, made exact. A lift starts as early as it can, unless it clearly waits."""
    order = _in_time_order(starts)
    nearly = [start - SOLVER_TOLERANCE for start in starts]
    possible = _starts(_not_before(instance, order, nearly))
    waits = [0.0] * len(starts)
    for lift in order:
        if possible[lift] < starts[lift] - SOLVER_TOLERANCE / 2:
            waits[lift] = _plain(starts[lift])
    return _not_before(instance, order, waits)


def _plain(time: float) -> float:
    """30.25 for a solver's 30.249999."""
    if abs(time - round(time, 3)) < SOLVER_TOLERANCE / 2:
        return round(time, 3)
    return time


def _not_before(instance: Instance, order: list[int], times: list[float]) -> Schedule:
    """The earliest schedule with this order of lifts, in which none starts before its time."""
    subtasks = []
    for subtask, pickup, dropoff in zip(instance.subtasks(), times[::2], times[1::2], strict=True):
        pickup = max(pickup, subtask.pickup_ready)
        dropoff = max(dropoff, subtask.dropoff_ready)
        subtasks.append(subtask._replace(pickup_ready=pickup, dropoff_ready=dropoff))
    return timed(instance, subtasks, order)


def without_idling(schedule: Schedule) -> Schedule:
    """The same order of lifts, each as early as it can be."""
    return _earliest(schedule.instance, _starts(schedule))


def _starts(schedule: Schedule) -> list[float]:
    """The start of each lift, by subtask number."""
    moves = sorted(schedule.moves, key=lambda move: move.id)
    return [start for move in moves for start in (move.pickup_start, move.dropoff_start)]


def _earliest(instance: Instance, starts: list[float]) -> Schedule:
    return timed(instance, instance.subtasks(), _in_time_order(starts))


def _in_time_order(starts: list[float]) -> list[int]:
    return sorted(range(len(starts)), key=starts.__getitem__)

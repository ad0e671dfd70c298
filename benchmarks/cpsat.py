"""A CP-SAT model: a circuit per crane, the workload row and a greedy hint. For a safety of 1."""

from itertools import pairwise, permutations
from typing import Any

from ortools.sat.python import cp_model

import ascmodel


def solve_cpsat(instance: ascmodel.Instance, seconds: float) -> tuple[float | None, bool, float]:
    """Return the makespan, whether it is proven, and the solver's own time."""
    block, subtasks = instance.block, {s.id: s for s in instance.subtasks()}
    assert block.speed == block.safety == 1
    tau, greedy = int(block.handling_time), ascmodel.solve(instance, "dispatch").schedule
    assert greedy is not None
    model: Any = cp_model.CpModel()
    horizon = int(greedy.makespan)
    makespan = model.new_int_var(0, horizon, "makespan")
    model.add_hint(makespan, horizon)
    pickup, dropoff, at_handshake = {}, {}, []
    for move in greedy.moves:
        pickup[move.id] = model.new_int_var(0, horizon, "")
        dropoff[move.id] = model.new_int_var(0, horizon, "")
        model.add_hint(pickup[move.id], int(move.pickup_start))
        model.add_hint(dropoff[move.id], int(move.dropoff_start))
    for i, s in subtasks.items():
        model.add(dropoff[i] >= pickup[i] + tau + abs(s.destination - s.origin))
        model.add(makespan >= dropoff[i] + tau)
        if s.first_leg is not None:
            model.add(pickup[i] >= dropoff[s.first_leg] + tau + 1)
        for start, bay in ((pickup[i], s.origin), (dropoff[i], s.destination)):
            if bay == block.handshake:
                at_handshake.append((s.crane, start, i, start is pickup[i]))
    starts = {(m.id, True): m.pickup_start for m in greedy.moves}
    starts |= {(m.id, False): m.dropoff_start for m in greedy.moves}
    for a, b in permutations(at_handshake, 2):
        if (a[0], b[0]) == ("sea", "land"):
            sea_first = model.new_bool_var("")
            model.add(b[1] >= a[1] + tau + 1).only_enforce_if(sea_first)
            model.add(a[1] >= b[1] + tau + 1).only_enforce_if(~sea_first)
            model.add_hint(sea_first, starts[a[2:]] < starts[b[2:]])
    for crane in ("sea", "land"):
        order: list[Any] = [None, *greedy.order(crane)]  # None is the crane's home
        hinted, arcs = set(pairwise([*order, None])), []
        work: Any = sum(
            2 * tau + abs(subtasks[i].destination - subtasks[i].origin) for i in order[1:]
        )
        for (tail, i), (head, j) in permutations(enumerate(order), 2):
            used = model.new_bool_var("")
            model.add_hint(used, (i, j) in hinted)
            arcs.append((tail, head, used))
            if j is not None:
                leaves = block.home(crane) if i is None else subtasks[i].destination
                travel = abs(subtasks[j].origin - leaves)
                free = 0 if i is None else dropoff[i] + tau
                model.add(pickup[j] >= free + travel).only_enforce_if(used)
                work += travel * used
        if arcs:
            model.add_circuit(arcs)
            model.add(makespan >= work)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False, solver.wall_time
    moves = [
        m._replace(
            pickup_start=solver.value(pickup[m.id]), dropoff_start=solver.value(dropoff[m.id])
        )
        for m in greedy.moves
    ]
    schedule = ascmodel.Schedule(instance, tuple(moves))
    assert not ascmodel.check(schedule)
    return schedule.makespan, status == cp_model.OPTIMAL, solver.wall_time

"""A CP-SAT model, with the dispatching rule's schedule as a hint.

For the makespan each crane's order is a circuit, with the workload row. For the delay it is a
choice for each pair of legs, from which CP-SAT proves more.
It takes a fixed bay or flexible handover, for whole times and a speed of 1.
"""

import threading
import time
from itertools import combinations, pairwise, permutations, product
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

import ascmodel
from ascmodel import Instance, Move, Schedule, Task

WORKERS = 2


class Lift(NamedTuple):
    """Its bay and duration are numbers where they are known, and else variables."""

    start: Any
    bay: Any
    duration: Any
    bays: tuple[int, int]  # the least and greatest that `bay` can be


class Leg(NamedTuple):
    task: Task
    crane: str
    used: Any
    pickup: Lift
    dropoff: Lift


def solve_cpsat(
    instance: Instance, seconds: float, objective: str = "makespan"
) -> tuple[float | None, bool, float]:
    """Return the objective's value, whether it is proven, and the solver's processor time.

    Each worker gets `seconds` of processor time on average, however busy the machine is.
    """
    assert instance.block.speed == 1
    model = _Model(instance, objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    # Complete the hint first, outside the time limit, so that the search starts from a schedule.
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.stop_after_first_solution = True
    assert solver.solve(model.cp) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    model.cp.clear_hints()
    for index, value in enumerate(solver.response_proto.solution):
        model.cp.add_hint(model.cp.get_int_var_from_proto_index(index), value)
    solver.parameters.fix_variables_to_their_hinted_value = False
    solver.parameters.stop_after_first_solution = False
    status, used = _solve_within(solver, model.cp, WORKERS * seconds)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False, used
    moves = (
        Move(number, task.id, crane, *map(solver.value, (up.bay, down.bay, up.start, down.start)))
        for number, (task, crane, used, up, down) in enumerate(model.legs)
        if solver.value(used)
    )
    schedule = Schedule(instance, tuple(moves))
    assert not ascmodel.check(schedule)
    return getattr(schedule, objective), status == cp_model.OPTIMAL, used


def _solve_within(solver: Any, model: Any, seconds: float) -> tuple[Any, float]:
    """Solve for so much processor time. Return the status and the time used."""
    began = time.process_time()
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.2):
            if time.process_time() - began >= seconds:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    status = solver.solve(model)
    done.set()
    return status, time.process_time() - began


class _Model:
    def __init__(self, instance: Instance, objective: str) -> None:
        self.cp: Any = cp_model.CpModel()
        self.instance, self.block = instance, instance.block
        self.flexible = self.block.handshake == "flexible"
        fixed = instance.with_block(handshake="middle") if self.flexible else instance
        greedy = ascmodel.solve(fixed, "dispatch").schedule
        assert greedy is not None
        self.greedy, self.hinted = greedy, {(m.task, m.crane): m for m in greedy.moves}
        self.horizon = int(greedy.makespan * (2 if objective == "delay" else 1))
        self.makespan = self.time()
        self.legs: list[Leg] = []
        spans = {task.id: self.add_task(task) for task in instance.tasks}
        delay = 0
        for task in instance.tasks:
            first, last = spans[task.id]
            for name in task.after:
                self.cp.add(first >= spans[name][1] + self.durations(instance.by_id[name])[1])
            governed = last if self.block.is_retrieval(task) else first
            self.cp.add(governed >= task.ready)
            if objective == "delay" and (due := instance.due(task)) is not None:
                late = self.time()
                self.cp.add(late >= governed - due)
                delay += task.delay_weight * late
        for crane in ("sea", "land"):
            if objective == "delay":
                self.add_pairs(crane)
            else:
                self.add_route(crane)
        self.add_interference()
        self.cp.minimize(delay if objective == "delay" else self.makespan)

    def time(self) -> Any:
        return self.cp.new_int_var(0, self.horizon, "")

    def durations(self, task: Task) -> tuple[float, float]:
        return self.instance.lift_durations(task.id, task.origin, task.destination)

    def add_task(self, task: Task) -> tuple[Any, Any]:
        """Add its legs. Return the starts of its first pick-up and its last set-down."""
        cp, first, last = self.cp, self.time(), self.time()
        legs = self.optional_legs(task) if self.flexible else self.fixed_legs(task)
        for _, crane, used, up, down in legs:
            distance = (down.bay - up.bay) * (1 if task.origin < task.destination else -1)
            cp.add(down.start >= up.start + up.duration + distance).only_enforce_if(used)
            if move := self.hinted.get((task.id, crane)):
                cp.add_hint(up.start, int(move.pickup_start))
                cp.add_hint(down.start, int(move.dropoff_start))
        giver, taker = legs[0], legs[-1]
        cp.add(first == giver.pickup.start).only_enforce_if(giver.used)
        cp.add(last == taker.dropoff.start).only_enforce_if(taker.used)
        if len(legs) == 2:
            down = giver.dropoff.start + giver.dropoff.duration + self.block.safety
            cp.add(taker.pickup.start >= down).only_enforce_if(giver.used, taker.used)
        if self.flexible:
            cp.add(first == taker.pickup.start).only_enforce_if(~giver.used)
            cp.add(last == giver.dropoff.start).only_enforce_if(~taker.used)
        cp.add(self.makespan >= last + self.durations(task)[1])
        self.legs += legs
        return first, last

    def fixed_legs(self, task: Task) -> list[Leg]:
        legs = []
        for move in (move for move in self.greedy.moves if move.task == task.id):
            ends = move.origin, move.destination
            lifts = zip(ends, self.instance.lift_durations(task.id, *ends), strict=True)
            up, down = (Lift(self.time(), bay, seconds, (bay, bay)) for bay, seconds in lifts)
            legs.append(Leg(task, move.crane, True, up, down))
        return legs

    def optional_legs(self, task: Task) -> list[Leg]:
        """The giver carries the task up to its handover bay, and the taker on from there."""
        cp, tau, reach = self.cp, self.block.handling_time, self.block.handshake_bays
        origin, destination = task.origin, task.destination
        low, high = sorted((origin, destination))
        cranes = ("sea", "land") if origin < destination else ("land", "sea")
        gives, takes, bay = cp.new_bool_var(""), cp.new_bool_var(""), cp.new_int_var(low, high, "")
        whole = {"sea": high <= reach[-1], "land": low >= reach[0]}
        allowed = [(1, 1, relay) for relay in reach if low < relay < high]
        allowed += [(1, 0, destination)] * whole[cranes[0]] + [(0, 1, origin)] * whole[cranes[1]]
        cp.add_allowed_assignments([gives, takes, bay], allowed)
        for used, crane in zip((gives, takes), cranes, strict=True):
            cp.add_hint(used, (task.id, crane) in self.hinted)
        if task.id in self.greedy.handovers:
            cp.add_hint(bay, self.greedy.handovers[task.id])
        pickup, dropoff = self.durations(task)
        lifts = (
            Lift(self.time(), origin, pickup, (origin, origin)),
            Lift(self.time(), bay, dropoff + (tau - dropoff) * takes, (low, high)),
            Lift(self.time(), bay, pickup + (tau - pickup) * gives, (low, high)),
            Lift(self.time(), destination, dropoff, (destination, destination)),
        )
        return [Leg(task, cranes[0], gives, *lifts[:2]), Leg(task, cranes[1], takes, *lifts[2:])]

    def add_pairs(self, crane: str) -> None:
        cp = self.cp
        own = [leg for leg in self.legs if leg.crane == crane]
        home = self.block.home(crane)
        for leg in own:
            self.add_trip(Lift(0, home, 0, (home, home)), leg.pickup, [leg.used])
        for one, other in combinations(own, 2):
            goes_first = cp.new_bool_var("")
            self.add_trip(one.dropoff, other.pickup, [goes_first, one.used, other.used])
            self.add_trip(other.dropoff, one.pickup, [~goes_first, one.used, other.used])

    def add_trip(self, down: Lift, up: Lift, conditions: list[Any]) -> None:
        """Under these conditions, a crane drives from one lift to the other."""
        for travel in (up.bay - down.bay, down.bay - up.bay):
            arrives = self.cp.add(up.start >= down.start + down.duration + travel)
            arrives.only_enforce_if(conditions)

    def add_route(self, crane: str) -> None:
        cp, home = self.cp, self.block.home(crane)
        at_home = Lift(0, home, 0, (home, home))
        own = [leg for leg in self.legs if leg.crane == crane]
        place = {leg.task.id: node for node, leg in enumerate(own, 1)}
        hinted = set(pairwise([0, *(place[m.task] for m in self.greedy.moves_of(crane)), 0]))
        arcs = [(node, node, ~leg.used) for node, leg in enumerate(own, 1) if self.flexible]
        work: Any = 0
        for tail, head in permutations(range(len(own) + 1), 2):
            follows = cp.new_bool_var("")
            cp.add_hint(follows, (tail, head) in hinted)
            arcs.append((tail, head, follows))
            if head:
                down, up = own[tail - 1].dropoff if tail else at_home, own[head - 1].pickup
                least = max(0, up.bays[0] - down.bays[1], down.bays[0] - up.bays[1])
                self.add_trip(down, up, [follows])
                work += least * follows
        for task, _, used, up, down in own:
            distance = (down.bay - up.bay) * (1 if task.origin < task.destination else -1)
            carrying = self.time()
            cp.add(carrying >= up.duration + distance + down.duration).only_enforce_if(used)
            work += carrying
        if own:
            cp.add_circuit(arcs)
            cp.add(self.makespan >= work)

    def add_interference(self) -> None:
        cp, safety = self.cp, self.block.safety
        sea, land = (
            [(leg.used, lift) for leg in self.legs if leg.crane == crane for lift in leg[3:]]
            for crane in ("sea", "land")
        )
        for (sea_used, a), (land_used, b) in product(sea, land):
            if b.bays[0] - a.bays[1] >= safety:
                continue
            gap, sea_first = safety - (b.bay - a.bay), cp.new_bool_var("")
            contested = [sea_used, land_used]
            if b.bays[1] - a.bays[0] >= safety:
                contested.append(cp.new_bool_var(""))
                cp.add(gap <= 0).only_enforce_if(~contested[-1])
            cp.add(b.start >= a.start + a.duration + gap).only_enforce_if(sea_first, *contested)
            cp.add(a.start >= b.start + b.duration + gap).only_enforce_if(~sea_first, *contested)

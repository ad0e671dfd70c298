"""The independent judge of a schedule.

It uses neither the solvers' splitting nor their interference rule. It draws the continuous path
that keeps each crane as near its own end as its lifts allow. If these two paths come too close,
any two do.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ascmodel.model.block import Block
from ascmodel.model.schedule import Schedule
from ascmodel.model.subtask import Move
from ascmodel.model.task import Task

SLACK = 1e-5  # seconds forgiven, so that times written with six decimals still pass
LATEST = 5e10  # seconds; a later time is rounded by more than the slack


class Fault(NamedTuple):
    """One broken rule, of a `kind` that docs/model.md lists."""

    kind: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


class _Stop(NamedTuple):
    """A crane stands at a bay and lifts."""

    start: float
    end: float
    bay: int
    move: Move


def check(schedule: Schedule) -> list[Fault]:
    """Return every fault of a schedule; an empty list means that it can be carried out."""
    block = schedule.block
    unusable = [fault for move in schedule.moves for fault in _unusable(move, block)]
    if unusable:
        return unusable
    legs: dict[str, list[Move]] = {task.id: [] for task in schedule.instance.tasks}
    faults = []
    for move in schedule.moves:
        if move.task in legs:
            legs[move.task].append(move)
        else:
            faults.append(Fault("unknown task", f"subtask {move.id} names task {move.task!r}"))
    carried = []
    for task in schedule.instance.tasks:
        route = sorted(legs[task.id], key=lambda move: abs(move.origin - task.origin))
        if fault := _route_fault(task, route):
            faults.append(fault)
        else:
            carried.append((task, route))
            faults += _task_faults(task, route, block)
    faults += _handshake_faults(carried, block)
    faults += _precedence_faults(carried, block)
    faults += _buffer_faults([route for _, route in carried if len(route) == 2], block)
    sea, land = (list(_stops(schedule, crane)) for crane in ("sea", "land"))
    if schedule.stated_makespan is not None and schedule.moves:
        end = max(stop.end for stop in sea + land)
        if not abs(end - schedule.stated_makespan) <= SLACK:  # so that NaN fails
            claim = f"stated as {schedule.stated_makespan} s, but the work ends at {end:.10g} s"
            faults.append(Fault("makespan", claim))
    if schedule.stated_delay is not None and len(carried) == len(legs):
        faults += _delay_faults(schedule.stated_delay, carried, block)
    too_fast = [*_speed_faults(sea, "sea", block), *_speed_faults(land, "land", block)]
    # A crane that is in two places at once has no path to collide on.
    return faults + (too_fast or list(_collisions(sea, land, block)))


def _unusable(move: Move, block: Block) -> Iterator[Fault]:
    if move.crane not in ("sea", "land"):
        yield Fault("wrong crane", f"subtask {move.id} names crane {move.crane!r}")
    if not (abs(move.pickup_start) <= LATEST and abs(move.dropoff_start) <= LATEST):
        yield Fault("bad time", f"subtask {move.id} has a time that is no number up to {LATEST:g}")
    if not all(bay in range(block.land + 1) for bay in (move.origin, move.destination)):
        yield Fault("wrong route", f"subtask {move.id} leaves the whole bays 0 to {block.land}")


def _route_fault(task: Task, route: list[Move]) -> Fault | None:
    name = f"task {task.id!r}"
    if not route:
        return Fault("missing", f"{name} is never done")
    steps = [(move.origin, move.destination) for move in route]
    if len(set(steps)) < len(steps):
        return Fault("done twice", f"{name} has the same leg more than once")
    if steps == [(task.origin, task.destination)]:
        return None
    low, high = sorted((task.origin, task.destination))
    relay = steps[0][1] if steps[0][0] == task.origin else steps[0][0]
    both = [(task.origin, relay), (relay, task.destination)]
    if low < relay < high and steps == both:
        return None
    if low < relay < high and len(steps) == 1 and steps[0] in both:
        return Fault("missing", f"{name} has only its leg from bay {steps[0][0]} to {steps[0][1]}")
    return Fault("wrong route", f"{name} goes {steps}, not {task.origin} to {task.destination}")


def _task_faults(task: Task, route: list[Move], block: Block) -> Iterator[Fault]:
    if len(route) == 2:
        down = route[0].dropoff_start + block.handling_time
        if route[1].pickup_start < down - SLACK:
            yield Fault(
                "order of legs",
                f"task {task.id!r} is picked up at bay {route[1].origin} at "
                f"{route[1].pickup_start:.10g} s, but is not set down there until {down:.10g} s",
            )
    start = _vehicle_lift(task, route, block)
    if task.ready and start < task.ready - SLACK:
        yield Fault(
            "not ready", f"task {task.id!r} is lifted at {start:.10g} s, ready at {task.ready} s"
        )


def _vehicle_lift(task: Task, route: list[Move], block: Block) -> float:
    """The start of the lift that a task's ready and due times govern."""
    ends = (0, block.land)
    at_dropoff = task.origin not in ends and task.destination in ends
    return route[-1].dropoff_start if at_dropoff else route[0].pickup_start


def _delay_faults(
    stated: float, carried: list[tuple[Task, list[Move]]], block: Block
) -> Iterator[Fault]:
    total = slack = 0.0
    for task, route in carried:
        at_io_point = {task.origin, task.destination} & {0, block.land}
        due = task.ready if task.due is None and at_io_point else task.due
        if due is not None:
            total += task.delay_weight * max(0, _vehicle_lift(task, route, block) - due)
            slack += task.delay_weight * SLACK
    if not math.isclose(total, stated, abs_tol=slack + SLACK):
        yield Fault("delay", f"stated as {stated} s, but the delays add up to {total:.10g} s")


def _precedence_faults(carried: list[tuple[Task, list[Move]]], block: Block) -> Iterator[Fault]:
    ends = {
        task.id: route[-1].dropoff_start + (task.dropoff_duration or block.handling_time)
        for task, route in carried
    }
    for task, route in carried:
        for name in task.after:
            if name in ends and route[0].pickup_start < ends[name] - SLACK:
                yield Fault(
                    "precedence",
                    f"task {task.id!r} starts at {route[0].pickup_start:.10g} s, but comes after "
                    f"{name!r}, which ends at {ends[name]:.10g} s",
                )


def _flexible_faults(task: Task, route: list[Move], block: Block) -> Iterator[Fault]:
    """Any crane may take any task within its reach. In a relay each takes the part on its side."""
    from_the_sea = [move.crane for move in sorted(route, key=lambda m: m.origin + m.destination)]
    if len(route) == 2 and from_the_sea != ["sea", "land"]:
        yield Fault("wrong crane", f"each crane must take its own side's leg of task {task.id!r}")
    for move in route:
        near, far = sorted((move.origin, move.destination))
        bay, room = (far, block.land - far) if move.crane == "sea" else (near, near)
        if room < block.safety:
            reach = f"the {move.crane} crane cannot reach bay {bay}"
            yield Fault("wrong crane", f"{reach}, for task {task.id!r}")


def _handshake_faults(carried: list[tuple[Task, list[Move]]], block: Block) -> Iterator[Fault]:
    """Each window needs one bay that has all its sea moves below and all its land moves above."""
    if block.handshake == "flexible" or block.relay == "optional":
        for task, route in carried:
            yield from _flexible_faults(task, route, block)
        if block.handshake == "flexible":
            return
        carried = [(task, route) for task, route in carried if len(route) == 2]
    if block.handshake == "none":
        for task, route in carried:
            bays = (task.origin, task.destination)
            seaward = 0 in bays or (block.land not in bays and sum(bays) <= block.land)
            owner = "sea" if seaward else "land"
            if [move.crane for move in route] != [owner]:
                yield Fault("wrong crane", f"task {task.id!r} is the {owner} crane's all the way")
        return
    fixed = block.handshake
    free = math.ceil(block.safety), math.floor(block.land - block.safety)
    spans: dict[int, tuple[int, int]] = {}
    for task, route in carried:
        window = block.window_of(task.ready)
        low, high = spans.get(window, (fixed, fixed) if isinstance(fixed, int) else free)
        if len(route) == 2 and route[0].crane == route[1].crane:
            yield Fault("wrong crane", f"one crane does both legs of task {task.id!r}")
        for move in route:
            near, far = sorted((move.origin, move.destination))
            if near == far and move.crane == "sea":
                far += 1  # a rehandle in the handshake bay is the land crane's
            span = (max(low, far), high) if move.crane == "sea" else (low, min(high, near))
            if span[0] <= span[1]:
                low, high = span
            else:
                yield Fault(
                    "wrong crane",
                    f"subtask {move.id} (task {task.id!r}) takes the {move.crane} crane past "
                    f"handshake bay {high if move.crane == 'sea' else low}",
                )
        spans[window] = low, high


def _buffer_faults(relays: list[list[Move]], block: Block) -> Iterator[Fault]:
    if block.buffer is None:
        return
    events: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for first, second in relays:
        freed = second.pickup_start + block.handling_time - SLACK
        events[second.origin] += [(first.dropoff_start, 1), (freed, -1)]
    for bay, changes in events.items():
        held = 0
        for time, change in sorted(changes):
            held += change
            if change > 0 and held > block.buffer:
                message = f"bay {bay} holds {held} containers at {time:.10g} s"
                yield Fault("buffer", f"{message}, with room for {block.buffer}")


def _stops(schedule: Schedule, crane: str) -> Iterator[_Stop]:
    tau = schedule.block.handling_time
    for move in sorted(schedule.moves, key=lambda move: move.pickup_start):
        if move.crane == crane:
            pickup = dropoff = tau
            if task := schedule.instance.by_id.get(move.task):
                if move.origin == task.origin:
                    pickup = task.pickup_duration or tau
                if move.destination == task.destination:
                    dropoff = task.dropoff_duration or tau
            yield _Stop(move.pickup_start, move.pickup_start + pickup, move.origin, move)
            yield _Stop(move.dropoff_start, move.dropoff_start + dropoff, move.destination, move)


def _speed_faults(stops: list[_Stop], crane: str, block: Block) -> Iterator[Fault]:
    free, position = 0.0, block.start(crane)
    for start, end, bay, move in stops:
        arrival = free + abs(bay - position) / block.speed
        if start < arrival - SLACK:
            yield Fault(
                "speed",
                f"the {crane} crane lifts at bay {bay} at {start:.10g} s "
                f"(task {move.task!r}), but cannot be there and free before {arrival:.10g} s",
            )
        free, position = end, bay


def _homeward_path(stops: list[_Stop], crane: str, block: Block) -> tuple[list[float], list[float]]:
    """Corners (times, distances from home) of the path that runs home whenever it can."""
    speed, home = block.speed, block.home(crane)
    times, depths = [0.0], [float(abs(block.start(crane) - home))]
    for start, end, bay, _ in stops:
        now, here, there = times[-1], depths[-1], abs(bay - home)
        turn = max(0, min(here, there, (here + there - (start - now) * speed) / 2))
        times += [now + (here - turn) / speed, start - (there - turn) / speed]
        times += [start, end]
        depths += [turn, turn, there, there]
    times.append(times[-1] + depths[-1] / speed)
    return np.maximum.accumulate(times).tolist(), [*depths, 0]


def _collisions(sea: list[_Stop], land: list[_Stop], block: Block) -> Iterator[Fault]:
    paths = _homeward_path(sea, "sea", block), _homeward_path(land, "land", block)
    # Both paths are straight between corners, so they are closest at a corner.
    times = np.union1d(paths[0][0], paths[1][0])
    at_sea, at_land = np.interp(times, *paths[0]), block.land - np.interp(times, *paths[1])
    distance = at_land - at_sea
    close = np.flatnonzero(distance < block.safety - min(4 * SLACK * block.speed, block.safety / 2))
    for spell in np.split(close, np.flatnonzero(np.diff(close) > 1) + 1) if len(close) else []:
        worst = spell[np.argmin(distance[spell])]
        yield Fault(
            "collision",
            f"at {times[worst]:.10g} s the sea crane is at bay {at_sea[worst]:g} and the land "
            f"crane at bay {at_land[worst]:g}; the safety distance is {block.safety}",
        )

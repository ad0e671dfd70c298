"""The independent judge of a schedule.

It uses neither the solvers' splitting nor their interference rule. It draws the continuous path
that keeps each crane as near its own end as its lifts allow. If these two paths come too close,
any two do.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ascmodel.model.block import CRANES, Block
from ascmodel.model.schedule import Schedule
from ascmodel.model.subtask import Move
from ascmodel.model.task import Task

SLACK = 1e-5  # seconds forgiven, so that times written with six decimals still pass
LATEST = 5e10  # seconds; a later time is rounded by more than the slack
Floats = NDArray[np.float64]


class Fault(NamedTuple):
    """One broken rule, of a `kind` that docs/model.md lists."""

    kind: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


class _Stop(NamedTuple):
    """A crane is at a bay: to lift for a task, or else as the block or the schedule states."""

    start: float
    end: float
    bay: float
    task: str | None = None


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
    faults += _hook_faults(legs, block)
    carried = []
    for task in schedule.instance.tasks:
        route = _route(task, legs[task.id], block)
        if fault := _route_fault(task, route, block):
            faults.append(fault)
        else:
            carried.append((task, route))
            faults += _task_faults(task, route, block)
            faults += _lead_faults(task, route, schedule)
    faults += _handshake_faults(carried, block)
    faults += _precedence_faults(carried, block)
    faults += _buffer_faults([route for _, route in carried if len(route) == 2], block)
    lifts = {crane: list(_lifts(schedule, crane)) for crane in CRANES}
    if schedule.stated_makespan is not None and schedule.moves:
        end = max(lift.end for lift in lifts["sea"] + lifts["land"])
        if not abs(end - schedule.stated_makespan) <= SLACK:  # so that NaN fails
            claim = f"stated as {schedule.stated_makespan} s, but the work ends at {end:.10g} s"
            faults.append(Fault("makespan", claim))
    if schedule.stated_delay is not None and len(carried) == len(legs):
        faults += _delay_faults(schedule.stated_delay, carried, block)
    return faults + _path_faults(lifts, schedule)


def _path_faults(lifts: dict[str, list[_Stop]], schedule: Schedule) -> list[Fault]:
    block = schedule.block
    faults: list[Fault] = []
    stops = {}
    for crane in CRANES:
        standing = _Stop(0, block.free(crane), block.start(crane))
        stops[crane] = [standing, *lifts[crane]]
        too_fast = list(_speed_faults(stops[crane], crane, block))
        if not too_fast and schedule.positions:
            stops[crane] = _with_positions(stops[crane], crane, schedule)
            too_fast = list(_speed_faults(stops[crane], crane, block))
        faults += too_fast
    # A crane that is in two places at once has no path to collide on.
    return faults or list(_collisions(stops["sea"], stops["land"], block))


def _unusable(move: Move, block: Block) -> Iterator[Fault]:
    if move.crane not in ("sea", "land"):
        yield Fault("wrong crane", f"subtask {move.id} names crane {move.crane!r}")
    if not (abs(move.pickup_start) <= LATEST and abs(move.dropoff_start) <= LATEST):
        yield Fault("bad time", f"subtask {move.id} has a time that is no number up to {LATEST:g}")
    bays = range(block.land + 1)
    if move.origin not in bays or move.destination not in bays:
        yield Fault("wrong route", f"subtask {move.id} leaves the whole bays 0 to {block.land}")


def _hook_faults(legs: dict[str, list[Move]], block: Block) -> Iterator[Fault]:
    for crane in CRANES:
        name = block.holds(crane)
        if name is None:
            continue
        state = f"the {crane} crane holds task {name!r}"
        if name not in legs:
            yield Fault("unknown task", f"{state}, which the list does not have")
        elif not any(m.crane == crane and abs(m.pickup_start) <= SLACK for m in legs[name]):
            yield Fault("held", f"{state}, so its first leg is that crane's, with pickup_start 0")


def _origin(task: Task, block: Block) -> int:
    """A held task starts at its crane's bay, whatever origin is listed."""
    if crane := block.holder(task.id):
        return block.start(crane)
    return task.origin


def _route(task: Task, legs: list[Move], block: Block) -> list[Move]:
    """A task's legs, from its origin on."""
    if len(legs) < 2:
        return legs
    origin = _origin(task, block)
    holder = block.holder(task.id)
    return sorted(legs, key=lambda move: (abs(move.origin - origin), move.crane != holder))


def _route_fault(task: Task, route: list[Move], block: Block) -> Fault | None:
    name = f"task {task.id!r}"
    if not route:
        return Fault("missing", f"{name} is never done")
    steps = [(move.origin, move.destination) for move in route]
    if len(set(steps)) < len(steps):
        return Fault("done twice", f"{name} has the same leg more than once")
    origin = _origin(task, block)
    if steps == [(origin, task.destination)]:
        return None
    low, high = sorted((origin, task.destination))
    relay = route[0].origin
    if relay == origin:
        relay = route[0].destination
    both = [(origin, relay), (relay, task.destination)]
    # A crane may have brought the container that it holds to the handshake bay already.
    is_on_the_way = low < relay < high or (block.holder(task.id) and relay == origin)
    if is_on_the_way and steps == both:
        return None
    if is_on_the_way and len(steps) == 1 and steps[0] in both:
        return Fault("missing", f"{name} has only its leg from bay {steps[0][0]} to {steps[0][1]}")
    return Fault("wrong route", f"{name} goes {steps}, not {origin} to {task.destination}")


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
    if task.ready and start is not None and start < task.ready - SLACK:
        yield Fault(
            "not ready", f"task {task.id!r} is lifted at {start:.10g} s, ready at {task.ready} s"
        )


def _lead_faults(task: Task, route: list[Move], schedule: Schedule) -> Iterator[Fault]:
    """A pick-up that was kept from an earlier plan is exempt, as a held task's is."""
    block = schedule.block
    start = route[0].pickup_start
    is_kept = schedule.now is not None and start < schedule.now
    if block.lead is None or is_kept or block.holder(task.id):
        return
    if start < task.ready - block.lead - SLACK:
        yield Fault(
            "lead",
            f"task {task.id!r} is picked up at {start:.10g} s, more than {block.lead} s before "
            f"its ready time, {task.ready} s",
        )


def _vehicle_lift(task: Task, route: list[Move], block: Block) -> float | None:
    """The start of the lift that a task's ready and due times govern; None if that is over."""
    ends = (0, block.land)
    if task.destination in ends and (task.origin not in ends or task.origin == task.destination):
        return route[-1].dropoff_start
    if block.holder(task.id):
        return None
    return route[0].pickup_start


def _delay_faults(
    stated: float, carried: list[tuple[Task, list[Move]]], block: Block
) -> Iterator[Fault]:
    total = slack = 0.0
    for task, route in carried:
        at_io_point = {task.origin, task.destination} & {0, block.land}
        due = task.due
        if due is None and at_io_point:
            due = task.ready
        start = _vehicle_lift(task, route, block)
        if due is not None and start is not None:
            total += task.delay_weight * max(0, start - due)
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
    first = route[0]
    if block.handshake == "flexible" and len(route) == 2 and first.origin == first.destination:
        room = abs(block.far_end(first.crane) - first.origin)
        if room - 1 >= block.safety:  # it could have gone a bay further
            yield Fault("wrong route", f"task {task.id!r} is handed over where it starts")
    for move in route:
        bay = max(move.origin, move.destination)
        if move.crane == "land":
            bay = min(move.origin, move.destination)
        if abs(block.far_end(move.crane) - bay) < block.safety:
            reach = f"the {move.crane} crane cannot reach bay {bay}"
            yield Fault("wrong crane", f"{reach}, for task {task.id!r}")


def _handshake_faults(carried: list[tuple[Task, list[Move]]], block: Block) -> Iterator[Fault]:
    """Whether each leg is on a crane that the handshake option allows."""
    if block.handshake == "none":
        for task, route in carried:
            yield from _owner_faults(task, route, block)
    elif block.handshake == "flexible" or block.relay == "optional":
        for task, route in carried:
            yield from _flexible_faults(task, route, block)
        if block.relay == "optional":
            relayed = [(task, route) for task, route in carried if len(route) == 2]
            yield from _side_faults(relayed, block)
    else:
        yield from _side_faults(carried, block)


def _owner_faults(task: Task, route: list[Move], block: Block) -> Iterator[Fault]:
    bays = (task.origin, task.destination)
    owner = "land"
    if 0 in bays or (block.land not in bays and sum(bays) <= block.land):
        owner = "sea"
    owner = block.holder(task.id) or owner
    if [move.crane for move in route] != [owner]:
        yield Fault("wrong crane", f"task {task.id!r} is the {owner} crane's all the way")


def _side_faults(carried: list[tuple[Task, list[Move]]], block: Block) -> Iterator[Fault]:
    """Each window needs one bay that has all its sea moves below and all its land moves above."""
    allowed = math.ceil(block.safety), math.floor(block.land - block.safety)
    if isinstance(block.handshake, int):
        allowed = block.handshake, block.handshake
    spans: dict[int, tuple[int, int]] = {}
    for task, route in carried:
        window = block.window_of(task.ready)
        low, high = spans.get(window, allowed)
        if len(route) == 2 and route[0].crane == route[1].crane:
            yield Fault("wrong crane", f"one crane does both legs of task {task.id!r}")
        for move in route:
            near, far = sorted((move.origin, move.destination))
            if near == far and move.crane == "sea" and not block.holder(task.id):
                far += 1  # a rehandle in the handshake bay is the land crane's
            if move.crane == "sea" and far <= high:
                low = max(low, far)
            elif move.crane == "land" and near >= low:
                high = min(high, near)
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


def _lifts(schedule: Schedule, crane: str) -> Iterator[_Stop]:
    """A crane's lifts in order. The container that it holds comes first, and needs no pick-up."""
    block = schedule.block
    tau = block.handling_time
    held = block.holds(crane)
    own = [move for move in schedule.moves if move.crane == crane]
    for move in sorted(own, key=lambda move: (move.task != held, move.pickup_start)):
        pickup = dropoff = tau
        if task := schedule.instance.by_id.get(move.task):
            if task.pickup_duration and move.origin == task.origin and not block.holder(task.id):
                pickup = task.pickup_duration
            if move.destination == task.destination:
                dropoff = task.dropoff_duration or tau
        if move.task != held:
            yield _Stop(move.pickup_start, move.pickup_start + pickup, move.origin, move.task)
        yield _Stop(move.dropoff_start, move.dropoff_start + dropoff, move.destination, move.task)


def _with_positions(stops: list[_Stop], crane: str, schedule: Schedule) -> list[_Stop]:
    """The stops, and among them the bays at which the schedule has the crane at its replannings."""
    starts = [stop.start for stop in stops]
    stated = []
    for time, *bays in schedule.positions:
        bay = bays[CRANES.index(crane)]
        last = stops[max(bisect_right(starts, time) - 1, 0)]
        is_there = abs(bay - last.bay) <= SLACK * schedule.block.speed
        if not (time <= last.end and is_there):
            stated.append(_Stop(time, time, bay))
    return sorted(stops + stated, key=lambda stop: stop.start)


def _speed_faults(stops: list[_Stop], crane: str, block: Block) -> Iterator[Fault]:
    for last, stop in pairwise(stops):
        arrival = last.end + abs(stop.bay - last.bay) / block.speed
        if stop.start >= arrival - SLACK:
            continue
        where = f"at bay {stop.bay:g} at {stop.start:.10g} s"
        if stop.task is None:
            claim = f"the schedule's positions have the {crane} crane {where}, but it"
        else:
            claim = f"the {crane} crane lifts {where} (task {stop.task!r}), but"
        message = f"{claim} cannot be there and free before {arrival:.10g} s"
        if last.task is None and last.end:
            message += f", as it stands at bay {last.bay:g} until {last.end:.10g} s"
        yield Fault("speed", message)


def _homeward_path(stops: list[_Stop], crane: str, block: Block) -> tuple[Floats, Floats]:
    """Corners (times, distances from home) of the path that runs home whenever it can."""
    speed = block.speed
    start = np.array([stop.start for stop in stops], float)
    end = np.array([stop.end for stop in stops], float)
    there = np.array([abs(stop.bay - block.home(crane)) for stop in stops], float)
    # The crane sets off for each stop from the one before. The first is where it starts.
    leaves = np.append(0, end[:-1])
    here = np.append(abs(block.start(crane) - block.home(crane)), there[:-1])
    turn = (here + there - (start - leaves) * speed) / 2
    turn = np.clip(turn, 0, np.minimum(here, there))
    corners = [leaves + (here - turn) / speed, start - (there - turn) / speed, start, end]
    times = np.r_[0, np.column_stack(corners).ravel(), end[-1] + there[-1] / speed]
    depths = np.r_[here[0], np.column_stack([turn, turn, there, there]).ravel(), 0]
    return np.maximum.accumulate(times), depths


def _collisions(sea: list[_Stop], land: list[_Stop], block: Block) -> Iterator[Fault]:
    sea_times, sea_depths = _homeward_path(sea, "sea", block)
    land_times, land_depths = _homeward_path(land, "land", block)
    # Both paths are straight between corners, so they are closest at a corner.
    times = np.union1d(sea_times, land_times)
    at_sea = np.interp(times, sea_times, sea_depths)
    at_land = block.land - np.interp(times, land_times, land_depths)
    distance = at_land - at_sea
    forgiven = min(4 * SLACK * block.speed, block.safety / 2)
    close = np.flatnonzero(distance < block.safety - forgiven)
    if not len(close):
        return
    breaks = np.flatnonzero(np.diff(close) > 1) + 1
    for spell in np.split(close, breaks):
        worst = spell[np.argmin(distance[spell])]
        yield Fault(
            "collision",
            f"at {times[worst]:.10g} s the sea crane is at bay {at_sea[worst]:g} and the land "
            f"crane at bay {at_land[worst]:g}; the safety distance is {block.safety}",
        )

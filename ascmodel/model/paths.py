"""Crane paths in time-bay coordinates, with the retreats that a schedule implies."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import replace
from typing import NamedTuple

from ascmodel.model.block import CRANES, OTHER
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import FILE_TOLERANCE


class Segment(NamedTuple):
    """A straight piece of a path. `activity` is empty, loaded, handling, waiting or standing."""

    start: float
    end: float
    origin: float
    destination: float
    activity: str
    subtask: int | None  # the subtask under way or next; None after the last
    carrying: bool


class _Visit(NamedTuple):
    """A crane has to be at a bay: for a lift, until it is free, or at a replanning."""

    start: float
    end: float
    bay: float
    subtask: int | None
    carrying: bool  # on the way there
    activity: str = "handling"


def crane_path(schedule: Schedule, crane: str) -> list[Segment]:
    """A crane's whole path from time 0 to the makespan.

    Between two lifts the crane goes to the next one's bay and waits there. If the other crane
    needs that room meanwhile, it waits just clear of it instead and moves in at the last moment.
    """
    block = schedule.block
    others = _visits(schedule, OTHER[crane])
    starts = [other.start for other in others]
    ends = [other.end for other in others]
    path: list[Segment] = []
    now: float = 0
    position: float = block.start(crane)

    def waiting_bay(target: float, until: float) -> float:
        first = bisect_right(ends, now + FILE_TOLERANCE)
        last = bisect_left(starts, until - FILE_TOLERANCE)
        bays = [other.bay for other in others[first:last]]
        if crane == "sea":
            return max(0, min([target, *(bay - block.safety for bay in bays)]))
        return min(block.land, max([target, *(bay + block.safety for bay in bays)]))

    def go(bay: float, end: float, activity: str, subtask: int | None, carrying: bool) -> None:
        nonlocal now, position
        if end > now + FILE_TOLERANCE or bay != position:
            path.append(Segment(now, end, position, bay, activity, subtask, carrying))
        now = end
        position = bay

    for start, end, target, subtask, carrying, activity in _visits(schedule, crane):
        if activity == "standing":
            go(target, min(end, schedule.makespan), activity, subtask, carrying)
            continue
        travel = "loaded" if carrying else "empty"
        bay = waiting_bay(target, start)
        arrive = now + block.travel(position, bay)
        leave = start - block.travel(bay, target)
        # Only a faulty schedule leaves no time for the detour; draw that as it was written.
        if leave >= arrive - FILE_TOLERANCE:
            go(bay, arrive, travel, subtask, carrying)
            go(bay, leave, "waiting", subtask, carrying)
        go(target, start, travel, subtask, carrying)
        go(target, end, "handling", subtask, True)
    bay = waiting_bay(position, schedule.makespan)
    go(bay, now + block.travel(position, bay), "empty", None, False)
    go(bay, schedule.makespan, "waiting", None, False)
    return path


def positions_at(schedule: Schedule, time: float) -> tuple[float, float]:
    """The bays at which the sea and the land crane's paths have them at a time."""
    schedule = _as_far_as_matters(schedule, time)
    sea, land = (_position_at(schedule, crane, time) for crane in CRANES)
    safety = schedule.block.safety  # rounded times must not bring them any closer
    if sea == int(sea):
        return sea, max(land, sea + safety)
    return min(sea, land - safety), land


def _as_far_as_matters(schedule: Schedule, time: float) -> Schedule:
    """Without the moves after both cranes' next ones, which do not bend the paths up to `time`."""
    ends = []
    for crane in CRANES:
        later = (m for m in schedule.moves if m.crane == crane and m.pickup_start > time)
        ends.append(min((move.dropoff_start for move in later), default=math.inf))
    last = max(ends)
    return replace(schedule, moves=tuple(m for m in schedule.moves if m.pickup_start <= last))


def _position_at(schedule: Schedule, crane: str, time: float) -> float:
    bay: float = schedule.block.start(crane)
    for segment in crane_path(schedule, crane):
        if time < segment.end:
            if time <= segment.start:
                return float(segment.origin)
            share = (time - segment.start) / (segment.end - segment.start)
            return segment.origin + share * (segment.destination - segment.origin)
        bay = segment.destination
    return bay


def _visits(schedule: Schedule, crane: str) -> list[_Visit]:
    block = schedule.block
    visits = []
    for lift in schedule.lifts(crane):
        visit = _Visit(lift.start, lift.end, lift.bay, lift.move.id, not lift.is_pickup)
        if lift.is_pickup and block.holds(crane) == lift.move.task:
            visit = visit._replace(carrying=True, activity="standing")
        visits.append(visit)
    if block.free(crane) and not (visits and visits[0].activity == "standing"):
        visits.insert(0, _Visit(0, block.free(crane), block.start(crane), None, False, "standing"))
    starts = [visit.start for visit in visits]
    replannings = []
    for time, *bays in schedule.positions:
        begun = bisect_right(starts, time)
        if begun and time <= visits[begun - 1].end:
            continue  # it is at one of its visits
        bay = bays[CRANES.index(crane)]
        if begun < len(visits):  # on the way to its next lift
            replannings.append(visits[begun]._replace(start=time, end=time, bay=bay))
        else:
            replannings.append(_Visit(time, time, bay, None, False))
    return sorted(visits + replannings, key=lambda visit: visit.start)

"""Crane paths in time-bay coordinates, with the retreats that a schedule implies."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from ascmodel.model.block import CRANES
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import FILE_TOLERANCE


class Segment(NamedTuple):
    """A straight piece of a path. `activity` is empty, loaded, handling or waiting."""

    start: float
    end: float
    origin: float
    destination: float
    activity: str
    subtask: int | None  # the subtask under way or next; None after the last
    carrying: bool


class _Visit(NamedTuple):
    """A crane has to be at a bay: for a lift, or for the moment of a replanning."""

    start: float
    end: float
    bay: float
    subtask: int | None
    carrying: bool  # on the way there


def crane_path(schedule: Schedule, crane: str) -> list[Segment]:
    """A crane's whole path from time 0 to the makespan.

    Between two lifts the crane goes to the next one's bay and waits there. If the other crane
    needs that room meanwhile, it waits just clear of it instead and moves in at the last moment.
    """
    block = schedule.block
    others = _visits(schedule, "land" if crane == "sea" else "sea")
    starts, ends = [other.start for other in others], [other.end for other in others]
    path: list[Segment] = []
    now: float = 0
    position: float = block.start(crane)

    def waiting_bay(target: float, until: float) -> float:
        first = bisect_right(ends, now + FILE_TOLERANCE)
        bays = [other.bay for other in others[first : bisect_left(starts, until - FILE_TOLERANCE)]]
        if crane == "sea":
            return max(0, min([target, *(bay - block.safety for bay in bays)]))
        return min(block.land, max([target, *(bay + block.safety for bay in bays)]))

    def go(bay: float, end: float, activity: str, subtask: int | None, carrying: bool) -> None:
        nonlocal now, position
        if end > now + FILE_TOLERANCE or bay != position:
            path.append(Segment(now, end, position, bay, activity, subtask, carrying))
        now, position = end, bay

    for start, end, target, subtask, carrying in _visits(schedule, crane):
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
    sea, land = (_position_at(schedule, crane, time) for crane in CRANES)
    safety = schedule.block.safety  # rounded times must not bring them any closer
    return (sea, max(land, sea + safety)) if sea == int(sea) else (min(sea, land - safety), land)


def _position_at(schedule: Schedule, crane: str, time: float) -> float:
    bay: float = schedule.block.start(crane)
    for start, end, origin, bay, *_ in crane_path(schedule, crane):
        if time < end:
            share = max(time - start, 0) / (end - start) if end > start else 0
            return origin + share * (bay - origin)
    return bay


def _visits(schedule: Schedule, crane: str) -> list[_Visit]:
    lifts = schedule.lifts(crane)
    visits = [_Visit(x.start, x.end, x.bay, x.move.id, not x.is_pickup) for x in lifts]
    starts = [lift.start for lift in lifts]
    for time, *bays in schedule.positions:
        begun = bisect_right(starts, time)
        if not begun or lifts[begun - 1].end < time:
            subtask, carrying = visits[begun][3:] if begun < len(lifts) else (None, False)
            visits.append(_Visit(time, time, bays[CRANES.index(crane)], subtask, carrying))
    return sorted(visits, key=lambda visit: visit.start)

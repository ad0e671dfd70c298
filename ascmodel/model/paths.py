"""Crane paths in time-bay coordinates, with the retreats that a schedule implies."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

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


def crane_path(schedule: Schedule, crane: str) -> list[Segment]:
    """A crane's whole path from time 0 to the makespan.

    Between two lifts the crane goes to the next one's bay and waits there. If the other crane
    needs that room meanwhile, it waits just clear of it instead and moves in at the last moment.
    """
    block = schedule.block
    others = schedule.lifts("land" if crane == "sea" else "sea")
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

    for lift in schedule.lifts(crane):
        carrying, subtask = not lift.is_pickup, lift.move.id
        travel = "loaded" if carrying else "empty"
        bay = waiting_bay(lift.bay, lift.start)
        arrive = now + block.travel(position, bay)
        leave = lift.start - block.travel(bay, lift.bay)
        # Only a faulty schedule leaves no time for the detour; draw that as it was written.
        if leave >= arrive - FILE_TOLERANCE:
            go(bay, arrive, travel, subtask, carrying)
            go(bay, leave, "waiting", subtask, carrying)
        go(lift.bay, lift.start, travel, subtask, carrying)
        go(lift.bay, lift.end, "handling", subtask, True)
    bay = waiting_bay(position, schedule.makespan)
    go(bay, now + block.travel(position, bay), "empty", None, False)
    go(bay, schedule.makespan, "waiting", None, False)
    return path

"""The moments that a plot marks: handovers, rehandles, late lifts and collisions."""

from itertools import pairwise
from typing import Any

from ascmodel.model.block import CRANES, Block
from ascmodel.model.result import Result
from ascmodel.model.schedule import Lift, Move, Schedule
from ascmodel.model.tolerance import FILE_TOLERANCE
from ascmodel.plots.common import schedule_of

_MARK: dict[str, Any] = {"ls": "none", "mec": "k", "mew": 0.7, "zorder": 4}
STYLES: dict[str, dict[str, Any]] = {
    "handover": _MARK | {"marker": "D", "mfc": "#F0E442", "ms": 5},
    "rehandle": _MARK | {"marker": "o", "mfc": "white", "ms": 5.5},
    "late lift": _MARK | {"marker": "v", "mfc": "#CC79A7", "ms": 6.5},
    "collision": _MARK | {"marker": "*", "mfc": "#F0E442", "ms": 12},
}


def relays(schedule: Schedule) -> list[tuple[Move, Move]]:
    """The two legs of each relayed task."""
    return [pair for legs in schedule.legs.values() for pair in pairwise(legs)]


def marked_lifts(source: Result | Schedule) -> dict[str, list[Lift]]:
    """The lifts to mark, by the names of `STYLES`. Kinds that do not occur are left out."""
    schedule = schedule_of(source)
    lifts = sorted((lift for c in CRANES for lift in schedule.lifts(c)), key=lambda x: x.start)
    set_downs = [lift for lift in lifts if not lift.is_pickup]
    # Any other handshake has its bay drawn, so its handovers need no mark.
    givers = {first for first, _ in relays(schedule) if schedule.block.handshake == "flexible"}
    # Any wait counts as delay, but is worth a mark only if someone asked for punctuality.
    minds_delay = isinstance(source, Result) and source.objective == "delay"
    minds_delay |= any(task.due is not None for task in schedule.instance.tasks)
    found = {
        "handover": [lift for lift in set_downs if lift.move in givers],
        "rehandle": [lift for lift in set_downs if lift.move.origin == lift.move.destination],
        "late lift": [lift for lift in lifts if minds_delay and schedule.delay_of(lift)],
        "collision": _colliding(lifts, schedule.block),
    }
    return {name: marked for name, marked in found.items() if marked}


def _colliding(lifts: list[Lift], block: Block) -> list[Lift]:
    """Of lifts in time order, those that a faulty schedule makes at once and too close."""
    latest: dict[str, Lift] = {}
    found = []
    for lift in lifts:
        latest[lift.move.crane] = lift
        sea, land = map(latest.get, CRANES)
        at_once = sea and land and min(sea.end, land.end) > lift.start + 10 * FILE_TOLERANCE
        if sea and land and at_once and block.clearance(sea.bay, land.bay):
            found += [sea, land]
    return found

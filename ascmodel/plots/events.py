"""The moments that a plot marks: handovers, rehandles and late lifts."""

from itertools import pairwise
from typing import Any

from ascmodel.model.block import CRANES
from ascmodel.model.schedule import Lift, Move, Schedule

_MARK: dict[str, Any] = {"ls": "none", "mec": "k", "mew": 0.7, "zorder": 4}
STYLES: dict[str, dict[str, Any]] = {
    "handover": _MARK | {"marker": "D", "mfc": "#F0E442", "ms": 5},
    "rehandle": _MARK | {"marker": "o", "mfc": "white", "ms": 5.5},
    "late lift": _MARK | {"marker": "v", "mfc": "#CC79A7", "ms": 6.5},
}


def relays(schedule: Schedule) -> list[tuple[Move, Move]]:
    """The two legs of each relayed task, in the order in which the second legs start."""
    moves = sorted(schedule.moves, key=lambda move: (move.task, move.pickup_start))
    pairs = [(first, second) for first, second in pairwise(moves) if first.task == second.task]
    return sorted(pairs, key=lambda pair: pair[1].pickup_start)


def marked_lifts(schedule: Schedule) -> dict[str, list[Lift]]:
    """The lifts to mark, by the names of `STYLES`. Kinds that do not occur are left out."""
    lifts = sorted((lift for c in CRANES for lift in schedule.lifts(c)), key=lambda x: x.start)
    set_downs = [lift for lift in lifts if not lift.is_pickup]
    # Any other handshake has its bay drawn, so its handovers need no mark.
    givers = {first for first, _ in relays(schedule) if schedule.block.handshake == "flexible"}
    # Without ready or due times all is due at second 0, and to mark that would say nothing.
    has_times = any(task.ready or task.due is not None for task in schedule.instance.tasks)
    found = {
        "handover": [lift for lift in set_downs if lift.move in givers],
        "rehandle": [lift for lift in set_downs if lift.move.origin == lift.move.destination],
        "late lift": [lift for lift in lifts if has_times and schedule.delay_of(lift)],
    }
    return {name: marked for name, marked in found.items() if marked}

"""The moments that a plot marks: handovers, rehandles and late lifts."""

from typing import Any

from ascmodel.model.block import CRANES
from ascmodel.model.schedule import Lift, Schedule

_MARK: dict[str, Any] = {"ls": "none", "mec": "k", "mew": 0.7, "zorder": 4}
STYLES: dict[str, dict[str, Any]] = {
    "handover": _MARK | {"marker": "D", "mfc": "#F0E442", "ms": 5},
    "rehandle": _MARK | {"marker": "o", "mfc": "white", "ms": 5.5},
    "late lift": _MARK | {"marker": "v", "mfc": "#CC79A7", "ms": 6.5},
}


def marked_lifts(schedule: Schedule) -> dict[str, list[Lift]]:
    """The lifts to mark, by the names of `STYLES`. Kinds that do not occur are left out."""
    lifts = sorted((lift for c in CRANES for lift in schedule.lifts(c)), key=lambda x: x.start)
    by_task: dict[str, list[Lift]] = {}
    for lift in lifts:
        by_task.setdefault(lift.move.task, []).append(lift)
    tasks = schedule.instance.by_id

    def timed(own: list[Lift]) -> Lift:
        """The lift that a due time governs: a retrieval's last, and any other task's first."""
        return own[-1] if schedule.block.is_retrieval(tasks[own[0].move.task]) else own[0]

    relayed = [own for own in by_task.values() if len(own) > 2]
    # Without ready or due times all is due at second 0, and to mark that would say nothing.
    has_times = any(task.ready or task.due is not None for task in tasks.values())
    found = {
        # Any other handshake has its bay drawn, so its handovers need no mark.
        "handover": [own[1] for own in relayed if schedule.block.handshake == "flexible"],
        "rehandle": [x for x in lifts if not x.is_pickup and x.move.origin == x.move.destination],
        "late lift": [timed(by_task[task]) for task in schedule.delays if has_times],
    }
    return {name: marked for name, marked in found.items() if marked}

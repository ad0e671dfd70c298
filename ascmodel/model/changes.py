"""What a new plan changes in an old one."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ascmodel.model.block import CRANES
from ascmodel.model.schedule import Schedule
from ascmodel.model.subtask import Move


class Changes(NamedTuple):
    """Of the `moves` still to come of the tasks that both plans have, so many have `changed`."""

    changed: int
    moves: int
    new: tuple[str, ...]
    gone: tuple[str, ...]
    newly_late: tuple[str, ...]


def changes_from(old: Schedule, new: Schedule) -> Changes:
    to_come = (move for move in new.moves if move.pickup_start >= (new.now or 0))
    return Changes(
        changed=changed_moves(old.legs, new),
        moves=sum(move.task in old.legs for move in to_come),
        new=tuple(name for name in new.legs if name not in old.legs),
        gone=tuple(name for name in old.legs if name not in new.legs),
        newly_late=tuple(name for name in new.delays if name not in old.delays),
    )


def changed_moves(planned: Mapping[str, Sequence[Move]], schedule: Schedule) -> int:
    """How many moves have another crane, another end, or another move before them than planned.

    Moves that only one of the two has are passed over, so a new or cancelled task changes nothing.
    """
    changed = 0
    for crane in CRANES:
        moves = [move for move in schedule.moves_of(crane) if move.task in planned]
        old = {m.task: m for move in moves for m in planned[move.task] if m.crane == crane}
        old_links = set(pairwise([None, *sorted(old, key=lambda name: old[name].pickup_start)]))
        previous = None
        for move in moves:
            if move.task not in old:
                changed += 1
                continue
            is_linked = (previous, move.task) in old_links
            if not is_linked or move.destination != old[move.task].destination:
                changed += 1
            previous = move.task
    return changed

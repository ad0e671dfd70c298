"""Interchangeable subtasks, grouped into kinds for the beam search and its bounds.

Both assume the paper's problem: equal lifts, no precedences, and cranes that start at home.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ascmodel.model import CRANES, Block, Subtask
from ascmodel.solvers.jit import Records, record
from ascmodel.solvers.problem import rail_of

Key = tuple[int, ...]

KIND = record(
    origin="i8",
    destination="i8",
    count="i8",
    end="i8",  # its members are the `count` rows of `ready` before this one
    onward="i8",  # for a first leg, the kind of its second leg; else -1
    relayed="i8",  # 1 for a second leg
    slot="i8",  # for either leg, the number of its handshake bay among those in use
    duration="f8",  # pick-up, loaded travel and set-down
    tail="f8",  # for a first leg, the least time from its end to its container's delivery
    lead="f8",  # for a second leg, the least duration of a first leg that feeds it
    longer_tail="i8",  # the crane's next kind with this destination, by tail; else -1
    next_origin="i8",  # the first later kind with another origin or crane
    stock="i8",  # for a second leg, where a state counts its waiting containers
)
NO_KIND = dict.fromkeys(KIND.names or (), 0) | {"onward": -1, "longer_tail": -1}
READY = record(
    pickup="f8",  # the earliest start that the vehicle allows
    dropoff="f8",
    head="f8",  # the earliest useful start, given also the crane's home and any first leg
)


class Layout(NamedTuple):
    """The fields of a `Rail`, and which kinds belong to which crane."""

    length: int
    speed: float
    tau: float
    safety: float
    buffer: int
    slots: int
    stocks: int  # one past the last `stock`
    first: tuple[int, int, int]  # crane c has kinds first[c] to first[c + 1] - 1
    reach: tuple[int, int]  # each crane's greatest depth


class Grouped(NamedTuple):
    """Kinds, and for their members the position in the subtask list and the ready times."""

    rail: Layout
    kinds: Records
    ready: Records
    members: list[int]
    second_leg: dict[int, int]  # from a first leg's position in the list to its second's


def group(subtasks: Sequence[Subtask], block: Block) -> Grouped:
    """Group subtasks with the same crane, bays and onward leg. A kind is served in ready order."""
    legs = _Legs(subtasks, block)
    # Each crane opens with an empty kind: a notional set-down at home that ends at time 0.
    groups: dict[Key, list[int]] = defaultdict(list, {(0,): [], (1,): []})
    for i, subtask in enumerate(subtasks):
        groups[legs.key(subtask)].append(i)
    number = {key: k for k, key in enumerate(sorted(groups))}
    members: list[int] = []
    rows = []
    for key in number:
        members += sorted(groups[key], key=lambda i: legs.ready_times(subtasks[i]))
        kind = legs.kind([subtasks[i] for i in groups[key]], number) | {"end": len(members)}
        rows.append(tuple((NO_KIND | kind).values()))
    kinds = np.array(rows, dtype=KIND)
    kinds["stock"] = len(kinds) + np.cumsum(kinds["relayed"]) - 1
    rail = _layout(block, kinds, first_of_land=number[(1,)], slots=len(legs.slots))
    _link(kinds, rail)
    in_order = (subtasks[i] for i in members)
    ready = [(s.pickup_ready, s.dropoff_ready, legs.head(s)) for s in in_order]
    seconds = {s.first_leg: i for i, s in enumerate(subtasks) if s.first_leg is not None}
    return Grouped(rail, kinds, np.array(ready, READY), members, seconds)


class _Legs:
    """What `group` needs to know of each subtask, given the other leg of its task."""

    def __init__(self, subtasks: Sequence[Subtask], block: Block) -> None:
        self.block = block
        self.by_id = {subtask.id: subtask for subtask in subtasks}
        self.delta = block.safety / block.speed
        self.slots = sorted({s.origin for s in subtasks if s.first_leg is not None})
        self.awaited = {(s.origin, s.destination) for s in subtasks if s.dropoff_ready}

    def key(self, s: Subtask) -> Key:
        """Subtasks with one key are interchangeable."""
        onward = source = -1
        if s.second_leg is not None:
            onward = self.by_id[s.second_leg].destination
        if s.first_leg is not None:
            source = -2
            # A vehicle waits for one container, so second legs then differ by where theirs is from.
            if (s.origin, s.destination) in self.awaited:
                source = self.by_id[s.first_leg].origin
        return CRANES.index(s.crane), s.origin, s.destination, onward, source

    def duration(self, s: Subtask) -> float:
        return 2 * self.block.handling_time + self.block.travel(s.origin, s.destination)

    def head(self, s: Subtask) -> float:
        """The earliest useful start."""
        block = self.block
        start = max(s.pickup_ready, block.travel(block.home(s.crane), s.origin))
        if s.first_leg is not None:
            first = self.by_id[s.first_leg]
            start = max(start, self.head(first) + self.duration(first) + self.delta)
        return max(start, s.dropoff_ready + block.handling_time - self.duration(s))

    def ready_times(self, s: Subtask) -> tuple[float, float]:
        last = s
        if s.second_leg is not None:
            last = self.by_id[s.second_leg]
        return s.pickup_ready, last.dropoff_ready

    def kind(self, members: list[Subtask], number: dict[Key, int]) -> dict[str, float]:
        """The fields of a KIND that its interchangeable subtasks settle."""
        if not members:
            return {}
        s = members[0]
        home = self.block.home(s.crane)
        kind = {"count": len(members), "duration": self.duration(s)}
        kind |= {"origin": abs(s.origin - home), "destination": abs(s.destination - home)}
        if s.second_leg is not None:
            second = self.by_id[s.second_leg]
            kind |= {"onward": number[self.key(second)], "slot": self.slots.index(s.destination)}
            kind["tail"] = self.delta + self.duration(second)
        if s.first_leg is not None:
            kind |= {"relayed": 1, "slot": self.slots.index(s.origin)}
            kind["lead"] = min(self.duration(self.by_id[m.first_leg or 0]) for m in members)
        return kind


def _layout(block: Block, kinds: Records, first_of_land: int, slots: int) -> Layout:
    deepest = np.maximum(kinds["origin"], kinds["destination"])
    return Layout(
        *rail_of(block),
        slots=slots,
        stocks=kinds["stock"].item(-1) + 1,
        first=(0, first_of_land, len(kinds)),
        reach=(int(deepest[:first_of_land].max()), int(deepest[first_of_land:].max())),
    )


def _link(kinds: Records, rail: Layout) -> None:
    """Fill in the links by which the search passes over kinds. They come sorted by origin."""
    for low, high in pairwise(rail.first):
        own = kinds[low + 1 : high]
        order = np.lexsort((own["tail"], own["destination"]))
        same = np.diff(own["destination"][order]) == 0
        own["longer_tail"][order[:-1][same]] = low + 1 + order[1:][same]
        bounds = np.flatnonzero(np.diff(own["origin"], append=-1)) + 1
        own["next_origin"] = low + 1 + np.repeat(bounds, np.diff(bounds, prepend=0))

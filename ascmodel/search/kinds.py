"""The subtasks as the compiled code sees them, with interchangeable ones grouped into kinds.

Bays are counted as depths, from a crane's own end of the block, so one code serves both cranes.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ascmodel.model.block import CRANES, Block
from ascmodel.model.instance import Subtask
from ascmodel.solvers.jit import Floats

Records = NDArray[Any]
Key = tuple[int, ...]
UNLIMITED = 1 << 30

KIND = np.dtype(
    [
        ("origin", "i8"),
        ("destination", "i8"),
        ("count", "i8"),
        ("end", "i8"),  # its members are the `count` rows of `ready` before this one
        ("onward", "i8"),  # for a first leg, the kind of its second leg; else -1
        ("relayed", "i8"),  # 1 for a second leg
        ("slot", "i8"),  # for either leg, the number of its handshake bay among those in use
        ("duration", "f8"),  # pick-up, loaded travel and set-down
        ("tail", "f8"),  # for a first leg, the least time from its end to its container's delivery
        ("lead", "f8"),  # for a second leg, the least duration of a first leg that feeds it
        ("longer_tail", "i8"),  # the crane's next kind with this destination, by tail; else -1
        ("next_origin", "i8"),  # the first later kind with another origin or crane
        ("stock", "i8"),  # for a second leg, where a state counts its waiting containers
    ]
)
PICKUP, DROPOFF, HEAD = range(3)


class Rail(NamedTuple):
    """The block's constants, and which kinds belong to which crane."""

    length: int
    speed: float
    tau: float
    safety: float
    buffer: int
    slots: int
    stocks: int  # one past the last `stock`
    first: tuple[int, int, int]  # crane c has kinds first[c] to first[c + 1] - 1
    reach: tuple[int, int]  # each crane's greatest depth


class Problem(NamedTuple):
    """Kinds, and for their members the position in the subtask list and the ready times.

    A row of `ready` holds the earliest PICKUP and DROPOFF that the vehicle allows, and the HEAD:
    the earliest useful start, given also the crane's home and any first leg.
    """

    rail: Rail
    kinds: Records
    ready: Floats
    members: list[int]
    second_leg: dict[int, int]  # from a first leg's position in the list to its second's


def group(subtasks: Sequence[Subtask], block: Block) -> Problem:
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
        rows.append(legs.kind([subtasks[i] for i in groups[key]], len(members), number))
    kinds = np.array(rows, dtype=KIND)
    kinds["stock"] = len(kinds) + np.cumsum(kinds["relayed"]) - 1
    rail = _rail(block, kinds, first_of_land=number[(1,)], slots=len(legs.slots))
    _link(kinds, rail)
    ready = [
        (s.pickup_ready, s.dropoff_ready, legs.head(s)) for s in (subtasks[i] for i in members)
    ]
    seconds = {s.first_leg: i for i, s in enumerate(subtasks) if s.first_leg is not None}
    return Problem(rail, kinds, np.array(ready, dtype=float), members, seconds)


class _Legs:
    """What `group` needs to know of each subtask, given the other leg of its task."""

    def __init__(self, subtasks: Sequence[Subtask], block: Block) -> None:
        self.block, self.by_id = block, {subtask.id: subtask for subtask in subtasks}
        self.delta = block.safety / block.speed
        self.slots = sorted({s.origin for s in subtasks if s.first_leg is not None})
        self.awaited = {(s.origin, s.destination) for s in subtasks if s.dropoff_ready}

    def key(self, s: Subtask) -> Key:
        """Subtasks with one key are interchangeable."""
        onward = -1 if s.second_leg is None else self.by_id[s.second_leg].destination
        source = -1
        if s.first_leg is not None:
            # A vehicle waits for one container, so second legs then differ by where theirs is from.
            awaited = (s.origin, s.destination) in self.awaited
            source = self.by_id[s.first_leg].origin if awaited else -2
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
        last = s if s.second_leg is None else self.by_id[s.second_leg]
        return s.pickup_ready, last.dropoff_ready

    def kind(self, members: list[Subtask], end: int, number: dict[Key, int]) -> tuple[float, ...]:
        """The KIND record of interchangeable subtasks, without its links and its stock."""
        if not members:
            return 0, 0, 0, end, -1, 0, 0, 0, 0, 0, -1, 0, 0
        s = members[0]
        depths = [abs(bay - self.block.home(s.crane)) for bay in (s.origin, s.destination)]
        onward, slot, tail, lead = -1, 0, 0.0, 0.0
        if s.second_leg is not None:
            second = self.by_id[s.second_leg]
            onward, slot = number[self.key(second)], self.slots.index(s.destination)
            tail = self.delta + self.duration(second)
        relayed = s.first_leg is not None
        if relayed:
            slot = self.slots.index(s.origin)
            lead = min(self.duration(self.by_id[member.first_leg or 0]) for member in members)
        times = self.duration(s), tail, lead
        return *depths, len(members), end, onward, relayed, slot, *times, -1, 0, 0


def _rail(block: Block, kinds: Records, first_of_land: int, slots: int) -> Rail:
    deepest = np.maximum(kinds["origin"], kinds["destination"])
    return Rail(
        length=block.land,
        speed=float(block.speed),
        tau=float(block.handling_time),
        safety=float(block.safety),
        buffer=min(block.buffer or UNLIMITED, UNLIMITED),
        slots=slots,
        stocks=kinds["stock"].item(-1) + 1,
        first=(0, first_of_land, len(kinds)),
        reach=(int(deepest[:first_of_land].max()), int(deepest[first_of_land:].max())),
    )


def _link(kinds: Records, rail: Rail) -> None:
    """Fill in the links by which the search passes over kinds. They come sorted by origin."""
    for low, high in pairwise(rail.first):
        own = kinds[low + 1 : high]
        order = np.lexsort((own["tail"], own["destination"]))
        same = np.diff(own["destination"][order]) == 0
        own["longer_tail"][order[:-1][same]] = low + 1 + order[1:][same]
        bounds = np.flatnonzero(np.diff(own["origin"], append=-1)) + 1
        own["next_origin"] = low + 1 + np.repeat(bounds, np.diff(bounds, prepend=0))

"""The subtasks as the compiled code sees them, with interchangeable ones grouped into kinds.

Bays are counted as depths, from a crane's own end of the block, so one code serves both cranes.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ascmodel.domain import CRANES, Block, Subtask
from ascmodel.solvers.jit import Floats

Records = NDArray[Any]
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
    by_id = {subtask.id: subtask for subtask in subtasks}
    # A vehicle waits for one container, so second legs then differ by where theirs comes from.
    awaited = {(s.origin, s.destination) for s in subtasks if s.dropoff_ready}

    def key(s: Subtask) -> tuple[int, ...]:
        onward = -1 if s.second_leg is None else by_id[s.second_leg].destination
        source = -1
        if s.first_leg is not None:
            source = by_id[s.first_leg].origin if (s.origin, s.destination) in awaited else -2
        return CRANES.index(s.crane), s.origin, s.destination, onward, source

    # Each crane opens with an empty kind: a notional set-down at home that ends at time 0.
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list, {(0,): [], (1,): []})
    for i, subtask in enumerate(subtasks):
        groups[key(subtask)].append(i)
    number = {name: k for k, name in enumerate(sorted(groups))}
    slots = sorted({s.origin for s in subtasks if s.first_leg is not None})
    tau, delta = block.handling_time, block.safety / block.speed

    def duration(s: Subtask) -> float:
        return 2 * tau + block.travel(s.origin, s.destination)

    def head(s: Subtask) -> float:
        start = max(s.pickup_ready, block.travel(block.home(s.crane), s.origin))
        if s.first_leg is not None:
            start = max(start, head(by_id[s.first_leg]) + duration(by_id[s.first_leg]) + delta)
        return max(start, s.dropoff_ready + tau - duration(s))

    def readiness(s: Subtask) -> tuple[float, float]:
        last = s if s.second_leg is None else by_id[s.second_leg]
        return s.pickup_ready, last.dropoff_ready

    rows: list[tuple[float, ...]] = []
    members: list[int] = []
    reach = [0, 0]
    for name in number:
        own = groups[name]
        if not own:
            rows.append((0, 0, 0, len(members), -1, 0, 0, 0, 0, 0, -1, 0, 0))
            continue
        members += sorted(own, key=lambda i: readiness(subtasks[i]))
        s = subtasks[own[0]]
        ends = [abs(bay - block.home(s.crane)) for bay in (s.origin, s.destination)]
        reach[name[0]] = max(reach[name[0]], *ends)
        onward, slot, tail, lead = -1, 0, 0.0, 0.0
        if s.second_leg is not None:
            onward, slot = number[key(by_id[s.second_leg])], slots.index(s.destination)
            tail = delta + duration(by_id[s.second_leg])
        if s.first_leg is not None:
            slot = slots.index(s.origin)
            lead = min(duration(by_id[subtasks[i].first_leg or 0]) for i in own)
        relayed = s.first_leg is not None
        times = duration(s), tail, lead
        rows.append((*ends, len(own), len(members), onward, relayed, slot, *times, -1, 0, 0))
    ready = [(s.pickup_ready, s.dropoff_ready, head(s)) for s in (subtasks[i] for i in members)]
    kinds = np.array(rows, dtype=KIND)
    kinds["stock"] = len(kinds) + np.cumsum(kinds["relayed"]) - 1
    rail = Rail(
        length=block.land,
        speed=float(block.speed),
        tau=float(tau),
        safety=float(block.safety),
        buffer=min(block.buffer or UNLIMITED, UNLIMITED),
        slots=len(slots),
        stocks=kinds["stock"].item(-1) + 1,
        first=(0, number[(1,)], len(number)),
        reach=(reach[0], reach[1]),
    )
    seconds = {s.first_leg: i for i, s in enumerate(subtasks) if s.first_leg is not None}
    _link(kinds, rail)
    return Problem(rail, kinds, np.array(ready, dtype=float), members, seconds)


def _link(kinds: Records, rail: Rail) -> None:
    """Fill in the links by which the search passes over kinds. They come sorted by origin."""
    for low, high in pairwise(rail.first):
        own = kinds[low + 1 : high]
        order = np.lexsort((own["tail"], own["destination"]))
        same = np.diff(own["destination"][order]) == 0
        own["longer_tail"][order[:-1][same]] = low + 1 + order[1:][same]
        bounds = np.flatnonzero(np.diff(own["origin"], append=-1)) + 1
        own["next_origin"] = low + 1 + np.repeat(bounds, np.diff(bounds, prepend=0))

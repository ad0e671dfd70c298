"""A schedule, and what can be read off it: time use, interferences, waits and occupancy."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ascmodel.domain import CRANES, NO_MATHS, TOLERANCE, Block, Instance, tidy

if TYPE_CHECKING:
    import pandas as pd


class Move(NamedTuple):
    """A subtask with its times: one row of a schedule."""

    id: int
    task: str
    crane: str
    origin: int
    destination: int
    pickup_start: float
    dropoff_start: float


class Lift(NamedTuple):
    """A pick-up or a set-down."""

    start: float
    bay: int
    is_pickup: bool
    move: Move


class Interference(NamedTuple):
    """From `time`, for `seconds`, a crane could have lifted at `bay` but for the other crane."""

    time: float
    seconds: float
    crane: str
    subtask: int
    bay: int


@dataclass(frozen=True)
class Schedule:
    """Timed subtasks for an instance. Only `check` says whether they can be carried out.

    Under a dynamic handshake, `handshakes` maps each window's number to its bay.
    `stated_makespan` is what a schedule file claims, for `check` to verify.
    """

    instance: Instance
    moves: tuple[Move, ...] = field(repr=False)
    handshakes: Mapping[int, int] | None = None
    stated_makespan: float | None = field(default=None, compare=False)

    @property
    def block(self) -> Block:
        return self.instance.block

    @cached_property
    def makespan(self) -> float:
        """The end of the last set-down, in seconds."""
        return tidy(max(move.dropoff_start for move in self.moves) + self.block.handling_time)

    def moves_of(self, crane: str) -> list[Move]:
        """A crane's moves in time order."""
        return sorted((m for m in self.moves if m.crane == crane), key=lambda m: m.pickup_start)

    def order(self, crane: str) -> list[int]:
        """A crane's subtask numbers in time order."""
        return [move.id for move in self.moves_of(crane)]

    def lifts(self, crane: str) -> list[Lift]:
        """A crane's lifts in time order."""
        return [
            lift
            for move in self.moves_of(crane)
            for lift in (
                Lift(move.pickup_start, move.origin, True, move),
                Lift(move.dropoff_start, move.destination, False, move),
            )
        ]

    def time_split(self, crane: str) -> dict[str, float]:
        """Seconds by activity, adding up to the makespan.

        Giving way counts as waiting; `idle` is the time after the crane's last lift.
        """
        block, lifts = self.block, self.lifts(crane)
        loaded = empty = 0.0
        position = block.home(crane)
        for lift in lifts:
            if lift.is_pickup:
                empty += block.travel(position, lift.bay)
            else:
                loaded += block.travel(position, lift.bay)
            position = lift.bay
        handling = len(lifts) * block.handling_time
        finish = lifts[-1].start + block.handling_time if lifts else 0
        waiting = round(finish - loaded - empty - handling, 6)
        split = (loaded, empty, handling, waiting, self.makespan - finish)
        names = ("loaded", "empty", "handling", "waiting", "idle")
        return dict(zip(names, map(tidy, split), strict=True))

    @cached_property
    def interferences(self) -> list[Interference]:
        """Each lift that the other crane held up, whether for the rail, a container or a slot."""
        lifts = {crane: self.lifts(crane) for crane in CRANES}
        return sorted(
            found
            for crane, other in (CRANES, CRANES[::-1])
            for found in self._held_up(crane, lifts[crane], lifts[other])
        )

    def _held_up(self, crane: str, lifts: list[Lift], others: list[Lift]) -> list[Interference]:
        block, found = self.block, []
        starts = [other.start for other in others]
        free, position = 0.0, block.home(crane)
        for lift in lifts:
            could = free + block.travel(position, lift.bay)
            if self._meets_vehicle(lift):
                could = max(could, self._ready[lift.move.task])
            if lift.start > could + TOLERANCE:
                # Of the other crane's contested lifts, the latest clears last.
                since = bisect_left(starts, free - block.handling_time)
                for other in reversed(others[since : bisect_left(starts, lift.start)]):
                    bays = (lift.bay, other.bay) if crane == "sea" else (other.bay, lift.bay)
                    if gap := block.clearance(*bays):
                        cost = other.start + block.handling_time + gap - could
                        if cost > TOLERANCE:
                            when = tidy(could), tidy(cost)
                            found.append(Interference(*when, crane, lift.move.id, lift.bay))
                        break
            free, position = lift.start + block.handling_time, lift.bay
        return found

    @property
    def interference_time(self) -> float:
        """Seconds that the cranes were held up, both together."""
        return tidy(sum(found.seconds for found in self.interferences))

    @cached_property
    def vehicle_waits(self) -> dict[str, float]:
        """By task, the seconds from its ready time to the start of its lift at an I/O point."""
        waits: dict[str, float] = {}
        lifts = self.lifts("sea") + self.lifts("land")
        for lift in sorted(lifts, key=lambda lift: lift.start):
            if lift.bay in (0, self.block.land):
                waits.setdefault(lift.move.task, tidy(lift.start - self._ready[lift.move.task]))
        return waits

    @cached_property
    def peak_occupancy(self) -> int:
        """The most relayed containers that one handshake bay holds at a time."""
        events = []
        first_legs: dict[str, Move] = {}
        for move in sorted(self.moves, key=lambda move: move.pickup_start):
            first = first_legs.setdefault(move.task, move)
            if first is not move:
                freed = move.pickup_start + self.block.handling_time - TOLERANCE
                events += [(first.dropoff_start, 1, move.origin), (freed, -1, move.origin)]
        held: Counter[int] = Counter()
        peak = 0
        for _, change, bay in sorted(events):
            held[bay] += change
            peak = max(peak, held[bay])
        return peak

    def to_frame(self) -> "pd.DataFrame":
        """One row per subtask."""
        import pandas as pd

        return pd.DataFrame(self.moves, columns=list(Move._fields))

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=20, index=False, classes=NO_MATHS)
        return f"<p>Schedule with makespan {self.makespan} s</p>{table}"

    @cached_property
    def _ready(self) -> dict[str, float]:
        return {task.id: task.ready for task in self.instance.tasks}

    @cached_property
    def _retrievals(self) -> set[str]:
        ends = (0, self.block.land)
        return {t.id for t in self.instance.tasks if t.destination in ends and t.origin not in ends}

    def _meets_vehicle(self, lift: Lift) -> bool:
        """Whether the task's ready time is a floor for this lift."""
        return lift.move.task not in self._retrievals or lift.bay in (0, self.block.land)

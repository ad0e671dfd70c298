"""A schedule, and what can be read off it: time use, interferences, delays and occupancy."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum, inf
from typing import TYPE_CHECKING, NamedTuple

from ascmodel.model.block import CRANES, Block
from ascmodel.model.instance import NO_MATHS, Instance
from ascmodel.model.subtask import Move
from ascmodel.model.tolerance import FILE_TOLERANCE, tidy

if TYPE_CHECKING:
    import pandas as pd


class Lift(NamedTuple):
    """A pick-up or a set-down."""

    start: float
    bay: int
    is_pickup: bool
    move: Move
    duration: float

    @property
    def end(self) -> float:
        return self.start + self.duration


class _HoldUp(NamedTuple):
    time: float
    seconds: float
    crane: str
    subtask: int
    bay: int


class Interference(_HoldUp):
    """From `time`, for `seconds`, a crane could have lifted at `bay` but for the other crane.

    `cause` says what it waited for: the "rail", a "container" to be handed over, or a "slot".
    """

    cause = "rail"  # an attribute, as the five fields are released


@dataclass(frozen=True)
class Schedule:
    """Timed subtasks for an instance. Only `check` says whether they can be carried out.

    Under a dynamic handshake, `handshakes` maps each window's number to its bay.
    `stated_makespan` and `stated_delay` are what a schedule file claims, for `check` to verify.
    What started before `now` was kept from an earlier plan. `positions` holds, for each replanning,
    its time and the bays at which the sea and the land crane stood.
    """

    instance: Instance
    moves: tuple[Move, ...] = field(repr=False)
    handshakes: Mapping[int, int] | None = None
    stated_makespan: float | None = field(default=None, compare=False)
    stated_delay: float | None = field(default=None, compare=False)
    now: float | None = field(default=None, compare=False, repr=False)
    positions: tuple[tuple[float, float, float], ...] = field(default=(), compare=False, repr=False)

    @property
    def block(self) -> Block:
        return self.instance.block

    @cached_property
    def makespan(self) -> float:
        """The end of the last set-down, in seconds."""
        return tidy(max(map(self.finish, self.moves), default=0))

    def finish(self, move: Move) -> float:
        """The end of a move's set-down."""
        return move.dropoff_start + self._durations(move)[1]

    def _durations(self, move: Move) -> tuple[float, float]:
        return self.instance.lift_durations(move.task, move.origin, move.destination)

    @cached_property
    def legs(self) -> dict[str, list[Move]]:
        """Each task's moves in time order."""
        legs: dict[str, list[Move]] = {}
        for move in sorted(self.moves, key=lambda move: move.pickup_start):
            legs.setdefault(move.task, []).append(move)
        return legs

    def moves_of(self, crane: str) -> list[Move]:
        """A crane's moves in time order."""
        return sorted((m for m in self.moves if m.crane == crane), key=lambda m: m.pickup_start)

    def order(self, crane: str) -> list[int]:
        """A crane's subtask numbers in time order."""
        return [move.id for move in self.moves_of(crane)]

    def lifts(self, crane: str) -> list[Lift]:
        """A crane's lifts in time order."""
        lifts = []
        for move in self.moves_of(crane):
            pickup, dropoff = self._durations(move)
            lifts.append(Lift(move.pickup_start, move.origin, True, move, pickup))
            lifts.append(Lift(move.dropoff_start, move.destination, False, move, dropoff))
        return lifts

    def time_split(self, crane: str) -> dict[str, float]:
        """Seconds by activity, adding up to the makespan.

        Giving way counts as waiting; `idle` is the time after the crane's last lift.
        """
        block, lifts = self.block, self.lifts(crane)
        loaded = empty = 0.0
        position = block.start(crane)
        for lift in lifts:
            if lift.is_pickup:
                empty += block.travel(position, lift.bay)
            else:
                loaded += block.travel(position, lift.bay)
            position = lift.bay
        handling = sum(lift.duration for lift in lifts)
        finish = lifts[-1].end if lifts else 0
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
        starts, ends = [other.start for other in others], [other.end for other in others]
        free, position = 0.0, block.start(crane)
        for lift in lifts:
            could = max(free + block.travel(position, lift.bay), self._earliest(lift))
            if replannings := bisect_right(self.positions, (lift.start, inf)):
                time, *stood = self.positions[replannings - 1]
                could = max(could, time + block.travel(stood[CRANES.index(crane)], lift.bay))
            if lift.start > could + FILE_TOLERANCE:
                # Of the other crane's contested lifts, the latest clears last.
                since = bisect_left(ends, free - FILE_TOLERANCE)
                for other in reversed(others[since : bisect_left(starts, lift.start)]):
                    bays = (lift.bay, other.bay) if crane == "sea" else (other.bay, lift.bay)
                    if gap := block.clearance(*bays):
                        if (cost := other.end + gap - could) > FILE_TOLERANCE:
                            when = tidy(could), tidy(cost)
                            found.append(Interference(*when, crane, lift.move.id, lift.bay))
                            found[-1].cause = self._cause(lift, could)
                        break
            free, position = lift.end, lift.bay
        return found

    def _earliest(self, lift: Lift) -> float:
        """When the task's vehicle and its predecessors allow a lift."""
        task = self.instance.by_id[lift.move.task]
        early = self.block.is_retrieval(task) and lift.bay != task.destination
        ends = (self.finish(self.legs[name][-1]) for name in task.after if name in self.legs)
        return max([0 if early else task.ready, *ends])

    def _cause(self, lift: Lift, could: float) -> str:
        block, legs = self.block, self.legs[lift.move.task]
        handed_over = self.finish(legs[0]) + block.safety / block.speed
        if lift.is_pickup and lift.move != legs[0] and could < handed_over - FILE_TOLERANCE:
            return "container"
        if block.buffer and not lift.is_pickup and lift.move != legs[-1]:
            taken, freed = self._slots[lift.bay]
            held = bisect_left(taken, lift.start) - bisect_right(freed, could)
            return "slot" if held >= block.buffer else "rail"
        return "rail"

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
                ready = self.instance.by_id[lift.move.task].ready
                waits.setdefault(lift.move.task, tidy(lift.start - ready))
        return waits

    @cached_property
    def delays(self) -> dict[str, float]:
        """For each late task, the seconds by which its lift starts after its due time."""
        return {name: late for name, late in self._lateness.items() if late > FILE_TOLERANCE}

    def delay_of(self, lift: Lift) -> float | None:
        """A late task's delay, if this is its late lift: a retrieval's last, any other's first."""
        task = self.instance.by_id[lift.move.task]
        timed = (task.destination, False) if self.block.is_retrieval(task) else (task.origin, True)
        return self.delays.get(task.id) if (lift.bay, lift.is_pickup) == timed else None

    @cached_property
    def delay(self) -> float:
        """The total delay: each task's, times its `delay_weight`."""
        tasks = self.instance.by_id
        total = fsum(tasks[name].delay_weight * late for name, late in self._lateness.items())
        return tidy(total, self.instance.heaviest)

    def cost(self, objective: str) -> tuple[float, float]:
        """The objective's value, and then the makespan."""
        return self.delay if objective == "delay" else self.makespan, self.makespan

    @cached_property
    def handovers(self) -> dict[str, int]:
        """For each relayed task, the bay at which it changes cranes."""
        return {name: legs[1].origin for name, legs in self.legs.items() if len(legs) > 1}

    @cached_property
    def peak_occupancy(self) -> int:
        """The most relayed containers that one handshake bay holds at a time."""
        peak = 0
        for taken, freed in self._slots.values():
            peak = max(peak, *(k - bisect_right(freed, time) for k, time in enumerate(taken, 1)))
        return peak

    def to_frame(self) -> "pd.DataFrame":
        """One row per subtask."""
        import pandas as pd

        return pd.DataFrame(self.moves, columns=list(Move._fields))

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=20, index=False, classes=NO_MATHS)
        return f"<p>Schedule with makespan {self.makespan} s</p>{table}"

    @cached_property
    def _lateness(self) -> dict[str, float]:
        lateness, tolerance = {}, self.instance.tolerance
        for task in self.instance.tasks:
            due, legs = self.instance.due(task), self.legs.get(task.id)
            if due is not None and legs:
                retrieval = self.block.is_retrieval(task)
                start = legs[-1].dropoff_start if retrieval else legs[0].pickup_start
                if start > due + tolerance:
                    lateness[task.id] = tidy(start - due)
        return lateness

    @cached_property
    def _slots(self) -> dict[int, tuple[list[float], list[float]]]:
        """By bay, the times at which slots are taken, and those at which they are freed."""
        slots: dict[int, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
        for first, *later in self.legs.values():
            for move in later:
                taken, freed = slots[move.origin]
                taken.append(first.dropoff_start)
                freed.append(move.pickup_start + self.block.handling_time - FILE_TOLERANCE)
        return {bay: (sorted(taken), sorted(freed)) for bay, (taken, freed) in slots.items()}

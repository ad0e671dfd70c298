"""A schedule, and what can be read off it: time use, interferences, delays and occupancy."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum, inf
from typing import TYPE_CHECKING, NamedTuple

from ascmodel.errors import unknown
from ascmodel.model.block import CRANES, OTHER, Block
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
        return move.dropoff_start + self.instance.durations(move)[1]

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
        return list(self._lifts.get(crane, ()))

    @cached_property
    def _lifts(self) -> dict[str, list[Lift]]:
        lifts: dict[str, list[Lift]] = defaultdict(list)
        for move in sorted(self.moves, key=lambda move: move.pickup_start):
            pickup, dropoff = self.instance.durations(move)
            lifts[move.crane].append(Lift(move.pickup_start, move.origin, True, move, pickup))
            lifts[move.crane].append(
                Lift(move.dropoff_start, move.destination, False, move, dropoff)
            )
        return lifts

    def _is_on_hook(self, lift: Lift) -> bool:
        """Whether a lift only stands for the container that its crane holds at time 0."""
        return lift.is_pickup and self.block.holds(lift.move.crane) == lift.move.task

    def time_split(self, crane: str) -> dict[str, float]:
        """Seconds by activity, adding up to the makespan.

        Giving way and standing still count as waiting; `idle` is the time after the last lift.
        """
        block = self.block
        lifts = self.lifts(crane)
        loaded = empty = finish = 0.0
        position = block.start(crane)
        for lift in lifts:
            if lift.is_pickup:
                empty += block.travel(position, lift.bay)
            else:
                loaded += block.travel(position, lift.bay)
            position = lift.bay
            finish = lift.end
        handling = sum(lift.duration for lift in lifts if not self._is_on_hook(lift))
        return {
            "loaded": tidy(loaded),
            "empty": tidy(empty),
            "handling": tidy(handling),
            "waiting": tidy(round(finish - loaded - empty - handling, 6)),
            "idle": tidy(self.makespan - finish),
        }

    @cached_property
    def interferences(self) -> list[Interference]:
        """Each lift that the other crane held up, whether for the rail, a container or a slot."""
        return sorted(self._held_up("sea") + self._held_up("land"))

    def _held_up(self, crane: str) -> list[Interference]:
        block = self.block
        others = self.lifts(OTHER[crane])
        starts = [other.start for other in others]
        ends = [other.end for other in others]

        def cleared(lift: Lift, since: float) -> float:
            """Of the other crane's contested lifts, the latest clears last."""
            first = bisect_left(ends, since - FILE_TOLERANCE)
            last = bisect_left(starts, lift.start)
            for other in reversed(others[first:last]):
                if gap := block.clearance_for(crane, lift.bay, other.bay):
                    return other.end + gap
            if gap := block.clearance_for(crane, lift.bay, block.start(OTHER[crane])):
                return block.free(OTHER[crane]) + gap
            return 0

        found = []
        free = block.free(crane)
        position = block.start(crane)
        for lift in self.lifts(crane):
            could = free + block.travel(position, lift.bay)
            if lift.start > could:  # most lifts start on arrival
                could = max(could, self._earliest(lift))
            if lift.start > could + FILE_TOLERANCE:
                cost = cleared(lift, free) - could
                if cost > FILE_TOLERANCE:
                    hold_up = Interference(tidy(could), tidy(cost), crane, lift.move.id, lift.bay)
                    hold_up.cause = self._cause(lift, could)
                    found.append(hold_up)
            free = lift.end
            position = lift.bay
        return found

    def _earliest(self, lift: Lift) -> float:
        """When the task's vehicle, its predecessors and the last replanning allow a lift."""
        task = self.instance.by_id[lift.move.task]
        times = [self.finish(self.legs[name][-1]) for name in task.after if name in self.legs]
        times.append(self.block.release(task))
        if self.block.is_retrieval(task) and lift.bay == task.destination:
            times.append(task.ready)
        if replannings := bisect_right(self.positions, (lift.start, inf)):
            time, *stood = self.positions[replannings - 1]
            bay = stood[CRANES.index(lift.move.crane)]
            times.append(time + self.block.travel(bay, lift.bay))
        return max(times)

    def _cause(self, lift: Lift, could: float) -> str:
        block = self.block
        legs = self.legs[lift.move.task]
        handed_over = self.finish(legs[0]) + block.safety / block.speed
        if lift.is_pickup and lift.move != legs[0] and could < handed_over - FILE_TOLERANCE:
            return "container"
        if block.buffer and not lift.is_pickup and lift.move != legs[-1]:
            taken, freed = self._slots[lift.bay]
            held = bisect_left(taken, lift.start) - bisect_right(freed, could)
            if held >= block.buffer:
                return "slot"
        return "rail"

    @property
    def interference_time(self) -> float:
        """Seconds that the cranes were held up, both together."""
        return tidy(sum(found.seconds for found in self.interferences))

    @cached_property
    def vehicle_waits(self) -> dict[str, float]:
        """By task, the seconds from its ready time to the start of its lift at an I/O point."""
        waits: dict[str, float] = {}
        io_points = (0, self.block.land)
        lifts = [lift for crane in CRANES for lift in self.lifts(crane) if lift.bay in io_points]
        for lift in sorted(lifts, key=lambda lift: lift.start):
            task = self.instance.by_id[lift.move.task]
            has_left = self.block.holder(task.id) and not self.block.is_retrieval(task)
            if not (has_left or self._is_on_hook(lift)):
                waits.setdefault(task.id, tidy(lift.start - task.ready))
        return waits

    @cached_property
    def delays(self) -> dict[str, float]:
        """For each late task, the seconds by which its lift starts after its due time."""
        return {name: late for name, late in self._lateness.items() if late > FILE_TOLERANCE}

    def delay_of(self, lift: Lift) -> float | None:
        """A late task's delay, if this is its late lift: a retrieval's last, any other's first."""
        task = self.instance.by_id[lift.move.task]
        if self.block.is_retrieval(task):
            is_timed = not lift.is_pickup and lift.bay == task.destination
        else:
            is_timed = lift.is_pickup and lift.bay == task.origin
        if is_timed:
            return self.delays.get(task.id)
        return None

    @cached_property
    def delay(self) -> float:
        """The total delay: each task's, times its `delay_weight`."""
        tasks = self.instance.by_id
        total = fsum(tasks[name].delay_weight * late for name, late in self._lateness.items())
        return tidy(total, self.instance.heaviest)

    def cost(self, objective: str) -> tuple[float, float]:
        """The objective's value, and then the makespan."""
        if objective == "delay":
            return self.delay, self.makespan
        if objective == "makespan":
            return self.makespan, self.makespan
        raise unknown("objective", objective, ("makespan", "delay"))

    @cached_property
    def handovers(self) -> dict[str, int]:
        """For each relayed task, the bay at which it changes cranes."""
        return {name: legs[1].origin for name, legs in self.legs.items() if len(legs) > 1}

    @cached_property
    def peak_occupancy(self) -> int:
        """The most relayed containers that one handshake bay holds at a time."""
        peak = 0
        for taken, freed in self._slots.values():
            for arrived, time in enumerate(taken, 1):
                peak = max(peak, arrived - bisect_right(freed, time))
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
        lateness = {}
        tolerance = self.instance.tolerance
        for task in self.instance.tasks:
            due = self.instance.due(task)
            legs = self.legs.get(task.id)
            if due is None or not legs:
                continue
            start = legs[0].pickup_start
            if self.block.is_retrieval(task):
                start = legs[-1].dropoff_start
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

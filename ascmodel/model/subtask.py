"""One crane's share of a task: as asked for, as planned, and as far as it has been carried out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ascmodel.model.tolerance import tidy


class Subtask(NamedTuple):
    """One crane's share of a task, under the paper's number: the task's row, plus n for leg 2."""

    id: int
    task: str
    crane: str
    origin: int
    destination: int
    pickup_ready: float = 0
    dropoff_ready: float = 0
    first_leg: int | None = None  # the subtask that brings this one's container
    second_leg: int | None = None  # the subtask that takes it on

    def at(self, pickup_start: float, dropoff_start: float) -> "Move":
        """This subtask with its times."""
        times = tidy(pickup_start), tidy(dropoff_start)
        return Move(self.id, self.task, self.crane, self.origin, self.destination, *times)

    def lift(self, is_dropoff: bool) -> tuple[int, float]:
        """The bay and the ready time of the set-down, or of the pick-up."""
        if is_dropoff:
            return self.destination, self.dropoff_ready
        return self.origin, self.pickup_ready


class Move(NamedTuple):
    """A subtask with its times: one row of a schedule."""

    id: int
    task: str
    crane: str
    origin: int
    destination: int
    pickup_start: float
    dropoff_start: float


class KeptLift(NamedTuple):
    """A lift that has begun, and so can no longer be planned."""

    start: float
    crane: str
    bay: int


class Past(NamedTuple):
    """What an old plan hands on to a new one. Its lifts that started before `now` are kept."""

    now: float
    positions: Sequence[float]  # the bays at which the cranes stand now
    legs: Mapping[str, Sequence[Move]]  # by task, as the old plan has them, begun or not
    handshakes: Mapping[int, range]  # by window, the bays that suit all that has begun

    def kept(self, task: str) -> list[KeptLift]:
        """A task's kept lifts."""
        lifts = []
        for move in self.legs.get(task, ()):
            lifts.append(KeptLift(move.pickup_start, move.crane, move.origin))
            lifts.append(KeptLift(move.dropoff_start, move.crane, move.destination))
        return [lift for lift in lifts if lift.start < self.now]

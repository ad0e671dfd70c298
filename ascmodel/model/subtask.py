"""One crane's share of a task: as asked for, as planned, and as far as it has been carried out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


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


class Move(NamedTuple):
    """A subtask with its times: one row of a schedule."""

    id: int
    task: str
    crane: str
    origin: int
    destination: int
    pickup_start: float
    dropoff_start: float


class Past(NamedTuple):
    """What an old plan hands on to a new one. Its lifts that started before `now` are kept."""

    now: float
    positions: Sequence[float]  # the bays at which the cranes stand now
    legs: Mapping[str, Sequence[Move]]  # by task, as the old plan has them, begun or not
    handshakes: Mapping[int, range]  # by window, the bays that suit all that has begun

    def kept(self, task: str) -> list[tuple[float, str, int]]:
        """The start, crane and bay of each kept lift of a task."""
        return [
            (start, move.crane, bay)
            for move in self.legs.get(task, ())
            for start, bay in (
                (move.pickup_start, move.origin),
                (move.dropoff_start, move.destination),
            )
            if start < self.now
        ]

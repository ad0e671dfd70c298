"""One container to move, and the order that `after` imposes on a list of them."""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, Self

from ascmodel.errors import TaskError

OPTIONAL: dict[str, Any] = {
    "due": None,
    "delay_weight": 1,
    "after": (),
    "pickup_duration": None,
    "dropoff_duration": None,
}


class _FourFields(NamedTuple):
    id: str
    origin: int
    destination: int
    ready: float = 0


class Task(_FourFields):
    """One container to move. `ready` is the earliest start of its lift at the I/O point.

    `due` is the latest start of that lift without delay, and `delay_weight` what a second of delay
    counts for. `after` holds the ids of tasks that must end before this one starts. The durations
    replace the block's handling time at the origin and at the destination.

    A task unpacks as (id, origin, destination, ready). The rest are attributes only.
    """

    due: float | None = None
    delay_weight: float = 1
    after: tuple[str, ...] = ()
    pickup_duration: float | None = None
    dropoff_duration: float | None = None

    def __new__(
        cls,
        id: str,
        origin: int,
        destination: int,
        ready: float = 0,
        *,
        due: float | None = None,
        delay_weight: float = 1,
        after: str | Iterable[str] = (),
        pickup_duration: float | None = None,
        dropoff_duration: float | None = None,
    ) -> Self:
        task = tuple.__new__(cls, (id, origin, destination, ready))
        if after != ():
            after = _ids(after)
        values = (due, delay_weight, after, pickup_duration, dropoff_duration)
        for (name, default), value in zip(OPTIONAL.items(), values, strict=True):
            if value != default:
                vars(task)[name] = value
        return task

    @property
    def optional(self) -> dict[str, Any]:
        """The attributes beyond the first four that differ from their defaults."""
        return dict(vars(self))

    def _replace(self, /, **changes: Any) -> Self:
        if unexpected := changes.keys() - {*self._fields, *OPTIONAL}:
            raise ValueError(f"Got unexpected field names: {sorted(unexpected)!r}")
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | vars(self)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Task cannot be changed; use _replace({name}=...)")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        return tuple.__eq__(self, other) and vars(self) == getattr(other, "__dict__", {})

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"Task({', '.join(f'{k}={v!r}' for k, v in self._asdict().items())})"


def _ids(given: Any) -> tuple[str, ...]:
    """One id, several or none, as distinct texts."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(dict.fromkeys(map(str, given)))
    if given in (None, ""):
        return ()
    return (str(given),)


def predecessors(tasks: Sequence[Task]) -> dict[int, list[int]]:
    """The rows named by `after`, for each row that has any. An unknown id is refused."""
    waiting = [row for row, task in enumerate(tasks) if task.after]
    if not waiting:
        return {}
    row_of = {task.id: row for row, task in enumerate(tasks)}
    unknown = [(row, name) for row in waiting for name in tasks[row].after if name not in row_of]
    if unknown:
        row, name = unknown[0]
        message = f"task {tasks[row].id!r} comes after {name!r}, but no task has that id"
        if len(unknown) > 1:
            message += f" (and {len(unknown) - 1} more unknown ids)"
        raise TaskError(message, dict.fromkeys(row for row, _ in unknown))
    return {row: [row_of[name] for name in tasks[row].after] for row in waiting}


def refuse_cycles(tasks: Sequence[Task]) -> None:
    """Refuse tasks that wait for each other, or for a task that is not there."""
    try:
        TopologicalSorter(predecessors(tasks)).prepare()
    except CycleError as error:
        rows = error.args[1][::-1]
        names = [repr(tasks[row].id) for row in rows]
        if len(names) > 12:
            names = [*names[:10], "...", names[-1]]
        raise TaskError(f"`after` forms a cycle: {' after '.join(names)}", rows[:-1]) from None

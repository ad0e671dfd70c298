"""An instance: tasks on a block, and the subtasks that they split into."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ascmodel.errors import InputError, TaskError, number, whole
from ascmodel.model.block import CRANES, Block, block_from
from ascmodel.model.subtask import Past, Subtask
from ascmodel.model.task import OPTIONAL, Task, refuse_cycles
from ascmodel.model.tolerance import rounding_error

if TYPE_CHECKING:
    import pandas as pd

MAX_TASKS = 100_000
MAX_READY = 10_000_000  # beyond this a double no longer resolves a microsecond with room to spare
NO_MATHS = "tex2jax_ignore mathjax_ignore"  # HTML classes that keep an id such as $x$ as text
RANGES = {
    "due": (-MAX_READY, MAX_READY),  # a task may be overdue from the start
    "delay_weight": (0, 1_000_000),
    "pickup_duration": (0.001, 10_000),
    "dropoff_duration": (0.001, 10_000),
}


@dataclass(frozen=True, init=False)
class Instance:
    """Tasks on a block. A task may be given as a `Task` or as an (origin, destination) pair."""

    tasks: tuple[Task, ...] = field(repr=False)
    block: Block
    name: str = field(compare=False)
    source: Any = field(default=None, compare=False, repr=False)  # what a reader kept of the file
    past: Past | None = field(default=None, compare=False, repr=False)  # only within a replanning

    def __init__(
        self,
        tasks: Iterable[Task | Iterable[int]],
        block: Block | None = None,
        name: str = "tasks",
        *,
        source: Any = None,
        past: Past | None = None,
    ) -> None:
        block = block or Block()
        object.__setattr__(self, "tasks", _checked(list(tasks), block))
        object.__setattr__(self, "block", block)
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "source", source)
        object.__setattr__(self, "past", past)

    def __len__(self) -> int:
        return len(self.tasks)

    def __dask_tokenize__(self) -> tuple[Any, ...]:
        """Dask would read a task as a tuple, and so miss all but its first four fields."""
        return [task._asdict() for task in self.tasks], self.block, self.name, self.source

    def with_block(self, **changes: Any) -> "Instance":
        """The same tasks with some block options changed."""
        block = block_from(changes, self.block)
        if block.bays != self.block.bays or block.handshake == "none":
            return Instance(self.tasks, block, self.name, source=self.source, past=self.past)
        changed = copy(self)  # the tasks need no second check, which a sweep would feel
        object.__setattr__(changed, "block", block)
        return changed

    @cached_property
    def by_id(self) -> dict[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def features(self) -> list[str]:
        """What the tasks ask of a schedule beyond the paper's problem and ready times."""
        given = {name for task in self.tasks for name in vars(task)}
        used = [name for name in ("after", "pickup_duration", "dropoff_duration") if name in given]
        return used + ["rehandles"] * any(task.origin == task.destination for task in self.tasks)

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem, but for ready times, a buffer and chosen bays."""
        block = self.block
        return not (self.features or block.policy.optional or block.head_start or self.past)

    def handshake_bays(self, window: int = 0) -> range:
        """The bays that a window may use."""
        bays = self.block.policy.bays
        return self.past.handshakes.get(window, bays) if self.past else bays

    @property
    def tolerance(self) -> float:
        """The seconds by which rounding can part two equal times of a schedule."""
        block, lifts = self.block, 4 * len(self)
        last_ready, longest_lift = self._extremes
        step = max(longest_lift, block.handling_time) + block.travel(0, block.land + block.safety)
        now = self.past.now if self.past else 0
        return rounding_error(lifts, max(last_ready, now) + lifts * step)

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        """The last ready time, and the longest of the tasks' own lift durations."""
        lifts = (max(t.pickup_duration or 0, t.dropoff_duration or 0) for t in self.tasks)
        return max(task.ready for task in self.tasks), max(lifts)

    @cached_property
    def heaviest(self) -> float:
        """The largest `delay_weight`."""
        return max(task.delay_weight for task in self.tasks)

    @property
    def windows(self) -> list[int]:
        """The numbers of the time windows that hold a task."""
        return sorted({self.block.window_of(task.ready) for task in self.tasks})

    def due(self, task: Task) -> float | None:
        """A task's due time: as given, else its ready time; none for a bay-to-bay move."""
        if task.due is not None:
            return task.due
        ends = (0, self.block.land)
        return task.ready if task.origin in ends or task.destination in ends else None

    def lift_durations(self, task_id: str, origin: int, destination: int) -> tuple[float, float]:
        """Seconds for a leg's pick-up and set-down. A handover takes the handling time."""
        tau = self.block.handling_time
        task = self.by_id.get(task_id) if self.features else None
        if task is None:
            return tau, tau
        pickup = task.pickup_duration if origin == task.origin else None
        dropoff = task.dropoff_duration if destination == task.destination else None
        return pickup or tau, dropoff or tau

    def subtasks(self, handshakes: Mapping[int, int] | None = None) -> list[Subtask]:
        """Split the tasks, in order of subtask number.

        Under "best" and "dynamic", `handshakes` gives the bay of each window.
        """
        return self.split_at(self.dividing_bays(handshakes))

    def dividing_bays(self, handshakes: Mapping[int, int] | None = None) -> list[int]:
        """For each task, the bay below which it is the sea crane's, and above the land crane's."""
        block = self.block
        if handshakes:
            return [handshakes[block.window_of(task.ready)] for task in self.tasks]
        if isinstance(block.handshake, int):
            return [block.handshake] * len(self)
        if block.handshake != "none":
            raise InputError(f"--handshake {block.handshake} is not possible here: give a bay")
        return [block.land if _sole_crane(task, block) == "sea" else 0 for task in self.tasks]

    def split_at(self, dividing_bays: Sequence[int]) -> list[Subtask]:
        """The subtasks, given a dividing bay for each task. A task that crosses it is relayed."""
        n, firsts, seconds = len(self), [], []
        for row, (task, bay) in enumerate(zip(self.tasks, dividing_bays, strict=True)):
            name, origin, destination, ready = task
            early, late = (0, ready) if ready and self.block.is_retrieval(task) else (ready, 0)
            if origin < bay < destination or destination < bay < origin:
                giver, taker = CRANES if origin < bay else CRANES[::-1]
                firsts.append(Subtask(row, name, giver, origin, bay, early, 0, None, n + row))
                seconds.append(Subtask(n + row, name, taker, bay, destination, 0, late, row))
            else:
                crane = "sea" if origin < bay or destination < bay else "land"
                firsts.append(Subtask(row, name, crane, origin, destination, early, late))
        return firsts + seconds

    def to_frame(self) -> "pd.DataFrame":
        """One row per task. An optional column is there only if some task uses it."""
        import pandas as pd

        frame = pd.DataFrame(self.tasks)
        for name in OPTIONAL:
            if any(name in task.optional for task in self.tasks):
                frame[name] = [getattr(task, name) for task in self.tasks]
        if "after" in frame:
            frame["after"] = [";".join(task.after) for task in self.tasks]
        return frame if frame.ready.any() else frame.drop(columns="ready")

    def _repr_html_(self) -> str:
        from html import escape

        table = self.to_frame().to_html(max_rows=20, index=False, classes=NO_MATHS)
        return f"<p><b>{escape(self.name)}</b>: {len(self):,} tasks on {self.block}</p>{table}"


def _sole_crane(task: Task, block: Block) -> str:
    """Without a handshake: the crane of the task's I/O point, or else of its midpoint's half."""
    if 0 in (task.origin, task.destination):
        return "sea"
    if block.land in (task.origin, task.destination):
        return "land"
    return "sea" if task.origin + task.destination <= block.land else "land"


def _checked(rows: list[Any], block: Block) -> tuple[Task, ...]:
    if not 1 <= len(rows) <= MAX_TASKS:
        raise InputError(f"an instance holds 1 to {MAX_TASKS:,} tasks, not {len(rows):,}")
    tasks: dict[str, Task] = {}
    for row, given in enumerate(rows):
        if not isinstance(given, Task):
            try:
                given = Task(str(row), *given)
            except TypeError:
                raise InputError(f"task {row}: {given!r} is no (origin, destination)") from None
        try:
            task = _checked_task(given, block)
            if task.id in tasks:
                raise InputError("duplicate id")
        except InputError as error:
            raise TaskError(f"task {given.id!r}: {error}", [row]) from None
        tasks[task.id] = task
    checked = tuple(tasks.values())
    refuse_cycles(checked)
    return checked


def _checked_task(given: Task, block: Block) -> Task:
    optional = given.optional
    for name in optional.keys() - {"after"}:
        optional[name] = number(name, optional[name], *RANGES[name])
    task = Task(
        str(given.id),
        whole("origin", given.origin, 0, block.land),
        whole("destination", given.destination, 0, block.land),
        number("ready", given.ready, 0, MAX_READY),
        **optional,
    )
    low, high = sorted(task[1:3])
    if low == high and low in (0, block.land):
        raise InputError(
            f"origin and destination are both bay {low}, an I/O point; "
            f"a rehandle stays in a bay from 1 to {block.bays}"
        )
    if block.handshake == "none":
        crane = _sole_crane(task, block)
        far, room = (high, block.land - high) if crane == "sea" else (low, low)
        if room < block.safety:
            raise InputError(
                f"with --handshake none the {crane} crane cannot reach bay {far}, "
                f"as the other has no room to stand {block.safety} bay(s) beyond it"
            )
    return task

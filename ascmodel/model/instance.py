"""An instance: tasks on a block, and the subtasks that they split into."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ascmodel.errors import InputError, TaskError, number, whole
from ascmodel.model.block import CRANES, OTHER, SHIFT_OPTIONS, Block, block_from
from ascmodel.model.block import MAX_READY as MAX_READY
from ascmodel.model.subtask import KeptLift, Move, Past, Subtask
from ascmodel.model.task import OPTIONAL, Task, refuse_cycles
from ascmodel.model.tolerance import rounding_error

if TYPE_CHECKING:
    import pandas as pd

MAX_TASKS = 100_000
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
        if hasattr(self.source, "in_seconds"):  # the list's clock reads a time such as 08:15
            changes = self.source.in_seconds(changes)
        block = block_from(changes, self.block)
        changes_hooks = any(block.holds(crane) != self.block.holds(crane) for crane in CRANES)
        if block.bays != self.block.bays or block.handshake == "none" or changes_hooks:
            return Instance(self.tasks, block, self.name, source=self.source, past=self.past)
        changed = copy(self)  # the tasks need no second check, which a sweep would feel
        object.__setattr__(changed, "block", block)
        return changed

    @cached_property
    def by_id(self) -> dict[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def held(self) -> dict[str, Task]:
        """By crane, the task that it has on its hook at time 0, if the list has that."""
        names = {crane: self.block.holds(crane) for crane in CRANES}
        return {crane: self.by_id[name] for crane, name in names.items() if name in self.by_id}

    @property
    def features(self) -> list[str]:
        """What the tasks and the cranes' state ask beyond the paper's problem and ready times."""
        block = self.block
        used = list(self._task_features)
        if block.sea_free or block.land_free:
            used.append("free")
        if self.held:
            used.append("holds")
        last_ready, _ = self._extremes
        if block.lead is not None and block.lead < last_ready:
            used.append("lead")
        return used

    @cached_property
    def _task_features(self) -> list[str]:
        given = {name for task in self.tasks for name in vars(task)}
        columns = ["after", "pickup_duration", "dropoff_duration"]
        used = [name for name in columns if name in given]
        if any(task.origin == task.destination for task in self.tasks):
            used.append("rehandles")
        return used

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem, but for ready times, a buffer and chosen bays."""
        block = self.block
        return not (self.features or block.policy.optional or block.head_start or self.past)

    def handshake_bays(self, window: int = 0) -> range:
        """The bays that a window may use."""
        block = self.block
        bays = block.policy.bays
        if self.past:
            bays = self.past.handshakes.get(window, bays)
        for crane, task in self.held.items():
            may_pass = block.policy.optional and block.reaches(crane, task.destination)
            if block.policy.shared and not may_pass and block.window_of(task.ready) == window:
                bays = block.not_passed(crane, bays)
        return bays

    @property
    def now(self) -> float:
        """The time from which there is something to plan."""
        if self.past:
            return self.past.now
        return 0

    def position(self, crane: str) -> float:
        """The bay at which a crane stands at that time."""
        if self.past:
            return self.past.positions[CRANES.index(crane)]
        return self.block.start(crane)

    def free(self, crane: str) -> float:
        """The time from which it may leave that bay."""
        return max(self.now, self.block.free(crane))

    def earliest_at(self, crane: str, bay: int) -> float:
        """When a crane can first lift at a bay, given where and how long both cranes stand."""
        block = self.block
        other = OTHER[crane]
        arrival = self.free(crane) + block.travel(self.position(crane), bay)
        if gap := block.clearance_for(crane, bay, self.position(other)):
            return max(arrival, self.free(other) + gap)
        return arrival

    def kept(self, task_id: str) -> list[KeptLift]:
        """Those of a task's lifts that have begun: in a kept plan, or as it is on a hook."""
        if self.past and (kept := self.past.kept(task_id)):
            return kept
        if crane := self.block.holder(task_id):
            return [KeptLift(0, crane, self.block.start(crane))]
        return []

    def release(self, task: Task) -> float:
        """`Block.release`, which cannot hold back a pick-up that has begun."""
        if self.past and self.past.kept(task.id):
            return 0
        return self.block.release(task)

    @property
    def tolerance(self) -> float:
        """The seconds by which rounding can part two equal times of a schedule."""
        block = self.block
        lifts = 4 * len(self)
        last_ready, longest_lift = self._extremes
        step = max(longest_lift, block.handling_time) + block.travel(0, block.land + block.safety)
        return rounding_error(lifts, max(last_ready, *map(self.free, CRANES)) + lifts * step)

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
        if self.block.holder(task.id) and not self.block.is_retrieval(task):
            return None  # its lift is over
        if task.due is not None:
            return task.due
        ends = (0, self.block.land)
        if task.origin in ends or task.destination in ends:
            return task.ready
        return None

    def lift_durations(self, task_id: str, origin: int, destination: int) -> tuple[float, float]:
        """Seconds for a leg's pick-up and set-down. A handover takes the handling time."""
        pickup = dropoff = self.block.handling_time
        if self._task_features and task_id in self.by_id:
            task = self.by_id[task_id]
            if origin == task.origin and task.pickup_duration:
                pickup = task.pickup_duration
            if destination == task.destination and task.dropoff_duration:
                dropoff = task.dropoff_duration
        return pickup, dropoff

    def durations(self, leg: Subtask | Move) -> tuple[float, float]:
        """The `lift_durations` of a leg. A held task's pick-up lasts until its crane is free."""
        pickup, dropoff = self.lift_durations(leg.task, leg.origin, leg.destination)
        holder = self.block.holder(leg.task)
        if holder == leg.crane:
            return self.block.free(holder), dropoff
        if holder:
            return self.block.handling_time, dropoff
        return pickup, dropoff

    def is_second_leg(self, leg: Subtask | Move) -> bool:
        """Whether a leg takes its container over from the other crane."""
        if holder := self.block.holder(leg.task):
            return leg.crane != holder
        return leg.origin != self.by_id[leg.task].origin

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
        return [block.far_end(_sole_crane(task, block)) for task in self.tasks]

    def split_at(self, dividing_bays: Sequence[int]) -> list[Subtask]:
        """The subtasks, given a dividing bay for each task. A task that crosses it is relayed."""
        firsts, seconds = [], []
        for row, (task, bay) in enumerate(zip(self.tasks, dividing_bays, strict=True)):
            name, origin, destination, ready = task
            early = self.release(task)
            late: float = 0
            if ready and self.block.is_retrieval(task):
                late = ready
            if crane := self.block.holder(name):
                origin = self.block.start(crane)
            crane, is_relayed = _first_crane(self.block.entry(task), destination, bay)
            if is_relayed:
                second = len(self) + row
                firsts.append(Subtask(row, name, crane, origin, bay, early, 0, None, second))
                seconds.append(Subtask(second, name, OTHER[crane], bay, destination, 0, late, row))
            else:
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
        if not frame.ready.any():
            return frame.drop(columns="ready")
        return frame

    def _repr_html_(self) -> str:
        from html import escape

        table = self.to_frame().to_html(max_rows=20, index=False, classes=NO_MATHS)
        return f"<p><b>{escape(self.name)}</b>: {len(self):,} tasks on {self.block}</p>{table}"


def with_shift_options(
    instance: Instance, options: Mapping[str, Any]
) -> tuple[Instance, dict[str, Any]]:
    """The instance with those of the options that are `SHIFT_OPTIONS`, and the other options."""
    others = {name: value for name, value in options.items() if name not in SHIFT_OPTIONS}
    given = {name: options[name] for name in SHIFT_OPTIONS if options.get(name) is not None}
    if given and isinstance(instance, Instance):  # anything else is refused with the request
        instance = instance.with_block(**given)
    return instance, others


def _sole_crane(task: Task, block: Block) -> str:
    """Without a handshake: the crane of the task's I/O point, or else of its midpoint's half."""
    if holder := block.holder(task.id):
        return holder
    if 0 in (task.origin, task.destination):
        return "sea"
    if block.land in (task.origin, task.destination):
        return "land"
    if task.origin + task.destination <= block.land:
        return "sea"
    return "land"


def _first_crane(origin: int, destination: int, bay: int) -> tuple[str, bool]:
    """The crane that picks up a task divided at this bay, and whether it hands it over there."""
    if origin < bay:
        return "sea", destination > bay
    if origin > bay:
        return "land", destination < bay
    if destination < bay:
        return "sea", False
    return "land", False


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
    is_held = block.holder(task.id) is not None
    if task.origin == task.destination and task.origin in (0, block.land) and not is_held:
        raise InputError(
            f"origin and destination are both bay {task.origin}, an I/O point; "
            f"a rehandle stays in a bay from 1 to {block.bays}"
        )
    if block.handshake == "none":
        crane = _sole_crane(task, block)
        far = max(block.entry(task), task.destination, key=lambda bay: abs(bay - block.home(crane)))
        if not block.reaches(crane, far):
            raise InputError(
                f"with --handshake none the {crane} crane cannot reach bay {far}, "
                f"as the other has no room to stand {block.safety} bay(s) beyond it"
            )
    return task

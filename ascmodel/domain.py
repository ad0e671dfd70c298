"""The problem: a block, its tasks, and the subtasks that they split into."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ascmodel.errors import InputError, number, option, unknown, whole

if TYPE_CHECKING:
    import pandas as pd

CRANES = ("sea", "land")
POLICIES = ("best", "dynamic", "none")
MAX_TASKS = 100_000
MAX_BAYS = 1_000
MAX_READY = 10_000_000  # beyond this a double no longer resolves TOLERANCE with room to spare
NO_MATHS = "tex2jax_ignore mathjax_ignore"  # HTML classes that keep an id such as $x$ as text
TOLERANCE = 1e-6  # seconds; times closer than this are equal


def tidy(seconds: float) -> float:
    """Drop floating-point dust from a time, and show a whole one as an int."""
    rounded = round(float(seconds), 9)
    return int(rounded) if rounded.is_integer() else rounded


def meets(makespan: float, bound: float) -> bool:
    """Whether a makespan is no more than a bound, but for the rounding error of long sums."""
    return makespan <= bound * (1 + 1e-10) + TOLERANCE


@dataclass(frozen=True)
class Block:
    """A yard block with bays 1..`bays`, the sea I/O point at 0 and the land one at `bays` + 1.

    `handshake` is a bay, "middle", "best" (one bay, chosen by the solver), "dynamic" (a chosen
    bay for each `window` seconds of ready time) or "none". `speed` is in bays per second,
    `handling_time` in seconds per lift, `safety` in bays, `buffer` in containers per bay.
    """

    bays: int = 39
    handshake: int | str = "middle"
    speed: float = 1
    handling_time: float = 3
    safety: float = 1
    buffer: int | None = None
    window: float | None = None

    def __post_init__(self) -> None:
        def store(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        store("bays", whole(option("bays"), self.bays, 1, MAX_BAYS))
        store("speed", number(option("speed"), self.speed, 0.001, 1_000))
        store("handling_time", number(option("handling_time"), self.handling_time, 0.001, 10_000))
        widest = self.land if self.handshake == "none" else self.land // 2
        store("safety", number(option("safety"), self.safety, 0.01, widest))
        if self.handshake == "middle":
            store("handshake", self.land // 2)
        elif self.handshake not in POLICIES:
            allowed = self.handshake_bays
            if self.handshake not in allowed or isinstance(self.handshake, bool):
                raise InputError(
                    f"{option('handshake')} must be a bay from {allowed[0]} to {allowed[-1]}, "
                    f"or 'best', 'dynamic' or 'none', not {self.handshake!r}"
                )
            store("handshake", int(self.handshake))
        if self.buffer is not None:
            store("buffer", whole(option("buffer"), self.buffer, 1))
            if self.handshake == "none":
                raise InputError(f"{option('buffer')} needs a handshake bay, not --handshake none")
        if (self.window is not None) != (self.handshake == "dynamic"):
            raise InputError("--handshake dynamic and --window SECONDS go together")
        if self.window is not None:
            store("window", number(option("window"), self.window, 0.001))

    @property
    def land(self) -> int:
        """The bay number of the landside I/O point."""
        return self.bays + 1

    @property
    def handshake_bays(self) -> range:
        """The bays that either crane can reach while the other stays on the rail."""
        margin = math.ceil(self.safety)
        return range(margin, self.land - margin + 1)

    def home(self, crane: str) -> int:
        """The bay at which a crane starts."""
        return 0 if crane == "sea" else self.land

    def travel(self, origin: float, destination: float) -> float:
        """Seconds from one bay to another."""
        return abs(destination - origin) / self.speed

    def clearance(self, sea_bay: int, land_bay: int) -> float:
        """The interference rule: the seconds that must part two lifts, or 0 if they may overlap."""
        return max(0, self.safety - (land_bay - sea_bay)) / self.speed

    def window_of(self, ready: float) -> int:
        """The number of the window that a ready time falls in; 0 where there are no windows."""
        return math.floor(round(ready / self.window, 9)) if self.window else 0


BLOCK_OPTIONS = tuple(f.name for f in fields(Block))


def block_from(options: Mapping[str, Any], base: Block | None = None) -> Block:
    """A block from keyword options, as changes to `base` or to the defaults."""
    for name in options:
        if name not in BLOCK_OPTIONS:
            raise unknown("block option", name, BLOCK_OPTIONS)
    if base is None:
        return Block(**options)
    unwindowed: dict[str, Any] = (
        {} if options.get("handshake", "dynamic") == "dynamic" else {"window": None}
    )
    return replace(base, **{**unwindowed, **options})


class Task(NamedTuple):
    """One container to move. `ready` is the earliest start of its lift at the I/O point."""

    id: str
    origin: int
    destination: int
    ready: float = 0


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


@dataclass(frozen=True, init=False)
class Instance:
    """Tasks on a block. A task may be given as a `Task` or as an (origin, destination) pair."""

    tasks: tuple[Task, ...] = field(repr=False)
    block: Block
    name: str = field(compare=False)

    def __init__(
        self, tasks: Iterable[Task | Iterable[int]], block: Block | None = None, name: str = "tasks"
    ) -> None:
        block = block or Block()
        object.__setattr__(self, "tasks", _checked(list(tasks), block))
        object.__setattr__(self, "block", block)
        object.__setattr__(self, "name", name)

    def __len__(self) -> int:
        return len(self.tasks)

    def with_block(self, **changes: Any) -> "Instance":
        """The same tasks with some block options changed."""
        block = block_from(changes, self.block)
        if block.bays != self.block.bays or block.handshake == "none":
            return Instance(self.tasks, block, self.name)
        changed = copy(self)  # the tasks need no second check, which a sweep would feel
        object.__setattr__(changed, "block", block)
        return changed

    def subtasks(self, handshakes: Mapping[int, int] | None = None) -> list[Subtask]:
        """Split the tasks, in order of subtask number.

        Under "best" and "dynamic", `handshakes` gives the bay of each window.
        """
        block, n = self.block, len(self.tasks)
        if handshakes is None and block.handshake in ("best", "dynamic"):
            raise InputError(f"--handshake {block.handshake} is not possible here: give a bay")
        firsts, seconds = [], []
        for row, (name, origin, destination, ready) in enumerate(self.tasks):
            bay = handshakes[block.window_of(ready)] if handshakes else block.handshake
            # A retrieval meets its vehicle at the set-down, any other task at the pick-up.
            retrieval = destination in (0, block.land) and origin not in (0, block.land)
            early, late = (0, ready) if retrieval else (ready, 0)
            if isinstance(bay, str):
                crane = _sole_crane(origin, destination, block)
                firsts.append(Subtask(row, name, crane, origin, destination, early, late))
            elif min(origin, destination) < bay < max(origin, destination):
                giver, taker = CRANES if origin < bay else CRANES[::-1]
                firsts.append(Subtask(row, name, giver, origin, bay, early, 0, None, n + row))
                seconds.append(Subtask(n + row, name, taker, bay, destination, 0, late, row))
            else:
                crane = "sea" if min(origin, destination) < bay else "land"
                firsts.append(Subtask(row, name, crane, origin, destination, early, late))
        return firsts + seconds

    def to_frame(self) -> "pd.DataFrame":
        """One row per task, with a `ready` column only where some task has a ready time."""
        import pandas as pd

        frame = pd.DataFrame(self.tasks)
        return frame if frame.ready.any() else frame.drop(columns="ready")

    def _repr_html_(self) -> str:
        from html import escape

        table = self.to_frame().to_html(max_rows=20, index=False, classes=NO_MATHS)
        return f"<p><b>{escape(self.name)}</b>: {len(self):,} tasks on {self.block}</p>{table}"


def _sole_crane(origin: int, destination: int, block: Block) -> str:
    """Without a handshake: the crane of the task's I/O point, or else of its midpoint's half."""
    if 0 in (origin, destination):
        return "sea"
    if block.land in (origin, destination):
        return "land"
    return "sea" if origin + destination <= block.land else "land"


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
        where = f"task {given.id!r}"
        task = Task(
            str(given.id),
            whole(f"{where}: origin", given.origin, 0, block.land),
            whole(f"{where}: destination", given.destination, 0, block.land),
            number(f"{where}: ready", given.ready, 0, MAX_READY),
        )
        low, high = sorted(task[1:3])
        if low == high:
            raise InputError(f"{where}: origin and destination are both bay {low}")
        if task.id in tasks:
            raise InputError(f"{where}: duplicate id")
        if block.handshake == "none":
            crane = _sole_crane(task.origin, task.destination, block)
            far, room = (high, block.land - high) if crane == "sea" else (low, low)
            if room < block.safety:
                raise InputError(
                    f"{where}: with --handshake none the {crane} crane cannot reach bay {far}, "
                    f"as the other has no room to stand {block.safety} bay(s) beyond it"
                )
        tasks[task.id] = task
    return tuple(tasks.values())

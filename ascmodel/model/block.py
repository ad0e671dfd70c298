"""The yard block, its two cranes, and the interference rule that keeps them apart."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from ascmodel.errors import InputError, number, option, unknown, whole
from ascmodel.model.subtask import Move
from ascmodel.model.task import Task
from ascmodel.model.tolerance import tidy

CRANES = ("sea", "land")
OTHER = {"sea": "land", "land": "sea"}
POLICIES = ("best", "dynamic", "flexible", "none")
RELAYS = ("always", "optional")
MAX_BAYS = 1_000
MAX_READY = 10_000_000  # beyond this a double no longer resolves a microsecond with room to spare
# The options that say how the cranes are found at time 0.
STATE_OPTIONS = ("sea_start", "land_start", "sea_free", "land_free", "sea_holds", "land_holds")
# The block options that `solve`, `sweep` and `check` take as keywords too.
SHIFT_OPTIONS = (*STATE_OPTIONS, "lead")


class Policy(NamedTuple):
    """What a handshake option allows. The solvers ask this, and not for the option's name."""

    bays: range  # where a container may change cranes
    shared: bool  # the solver chooses one of those bays for all the tasks of a window
    optional: bool  # either crane may also carry a task whole, as far as it reaches

    @property
    def is_settled(self) -> bool:
        """Whether it leaves no choice of who carries what."""
        return not (self.shared or self.optional)


@dataclass(frozen=True)
class Block:
    """A yard block with bays 1..`bays`, the sea I/O point at 0 and the land one at `bays` + 1.

    `handshake` is a bay, "middle", "best" (one bay, chosen by the solver), "dynamic" (a chosen
    bay for each `window` seconds of ready time), "flexible" (chosen for each task) or "none".
    `speed` is in bays per second, `handling_time` in seconds per lift, `safety` in bays, and
    `buffer` in containers per bay. With `relay` "optional", a crane may also carry a task past the
    handshake bay. No task is picked up more than `lead` seconds before its ready time.

    At time 0 the sea crane is at bay `sea_start`, if not at home. It stands still there until
    `sea_free`, and has the task with the id `sea_holds` on its hook. The land crane is likewise.
    """

    bays: int = 39
    handshake: int | str = "middle"
    speed: float = 1
    handling_time: float = 3
    safety: float = 1
    buffer: int | None = None
    window: float | None = None
    relay: str = "always"
    sea_start: int | None = None
    land_start: int | None = None
    sea_free: float | None = None
    land_free: float | None = None
    sea_holds: str | None = None
    land_holds: str | None = None
    lead: float | None = None

    def __post_init__(self) -> None:
        self._check_sizes()
        self._check_handshake()
        self._check_starts()
        self._check_state()

    def __repr__(self) -> str:
        """Of the options after `land_start`, only those that are set."""
        usual = BLOCK_OPTIONS[: BLOCK_OPTIONS.index("land_start") + 1]
        shown = [name for name in BLOCK_OPTIONS if name in usual or name in self.options]
        return f"Block({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def _store(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _check_sizes(self) -> None:
        self._store("bays", whole(option("bays"), self.bays, 1, MAX_BAYS))
        self._store("speed", number(option("speed"), self.speed, 0.001, 1_000))
        handling_time = number(option("handling_time"), self.handling_time, 0.001, 10_000)
        self._store("handling_time", handling_time)
        widest = self.land // 2
        if self.handshake == "none":
            widest = self.land
        self._store("safety", tidy(number(option("safety"), self.safety, 0.01, widest)))

    def _check_handshake(self) -> None:
        if self.handshake == "middle":
            self._store("handshake", self.land // 2)
        elif self.handshake not in POLICIES:
            allowed = self.handshake_bays
            if self.handshake not in allowed or isinstance(self.handshake, bool):
                raise InputError(
                    f"{option('handshake')} must be a bay from {allowed[0]} to {allowed[-1]}, "
                    f"or 'best', 'dynamic', 'flexible' or 'none', not {self.handshake!r}"
                )
            self._store("handshake", int(self.handshake))
        if self.buffer is not None:
            self._store("buffer", whole(option("buffer"), self.buffer, 1))
            if self.handshake == "none":
                raise InputError(f"{option('buffer')} needs a handshake bay, not --handshake none")
        if (self.window is not None) != (self.handshake == "dynamic"):
            raise InputError("--handshake dynamic and --window SECONDS go together")
        if self.window is not None:
            self._store("window", number(option("window"), self.window, 0.001))
        if self.relay not in RELAYS:
            raise unknown(option("relay"), self.relay, RELAYS)
        if self.relay == "optional" and self.handshake in ("dynamic", "flexible", "none"):
            raise InputError(
                f"--relay optional needs a fixed bay or --handshake best, not {self.handshake}"
            )

    def _check_starts(self) -> None:
        for name in ("sea_start", "land_start"):
            if getattr(self, name) is not None:
                self._store(name, whole(option(name), getattr(self, name), 0, self.land))
        if self.start("land") - self.start("sea") < self.safety:
            raise InputError(
                f"the cranes start at bays {self.start('sea')} (--sea-start) and "
                f"{self.start('land')} (--land-start), but the land crane must stand at least "
                f"{self.safety} bay(s) beyond the sea crane"
            )

    def _check_state(self) -> None:
        for name in ("sea_free", "land_free", "lead"):
            if getattr(self, name) is not None:
                self._store(name, number(option(name), getattr(self, name), 0, MAX_READY))
        for name in ("sea_holds", "land_holds"):
            if getattr(self, name) is not None:
                self._store(name, str(getattr(self, name)))
        if self.sea_holds is not None and self.sea_holds == self.land_holds:
            raise InputError(
                f"both cranes hold task {self.sea_holds!r} (--sea-holds and --land-holds), "
                "but only one can have it on its hook"
            )

    @property
    def options(self) -> dict[str, Any]:
        """The options that a file states: all that are set, and `relay` only if it is optional."""
        values = {name: getattr(self, name) for name in BLOCK_OPTIONS}
        if self.relay == "always":
            del values["relay"]
        return {name: value for name, value in values.items() if value is not None}

    @property
    def land(self) -> int:
        """The bay number of the landside I/O point."""
        return self.bays + 1

    @property
    def handshake_bays(self) -> range:
        """The bays that either crane can reach while the other stays on the rail."""
        margin = math.ceil(self.safety)
        return range(margin, self.land - margin + 1)

    @property
    def policy(self) -> Policy:
        if isinstance(self.handshake, int):
            bays = range(self.handshake, self.handshake + 1)
        elif self.handshake == "none":
            bays = range(0)
        else:
            bays = self.handshake_bays
        shared = self.handshake in ("best", "dynamic")
        optional = self.relay == "optional" or self.handshake == "flexible"
        return Policy(bays, shared, optional)

    def home(self, crane: str) -> int:
        """A crane's I/O point."""
        if crane == "sea":
            return 0
        return self.land

    def far_end(self, crane: str) -> int:
        """The other crane's I/O point. As a dividing bay, it gives this crane a task whole."""
        return self.home(OTHER[crane])

    def reaches(self, crane: str, bay: int) -> bool:
        """Whether a crane at this bay leaves the other its safety distance on the rail."""
        return abs(self.far_end(crane) - bay) >= self.safety

    def start(self, crane: str) -> int:
        """The bay at which a crane stands at time 0."""
        bay: int | None = getattr(self, f"{crane}_start")
        if bay is None:
            return self.home(crane)
        return bay

    def free(self, crane: str) -> float:
        """The time until which a crane stands still at its start."""
        return getattr(self, f"{crane}_free") or 0

    def holds(self, crane: str) -> str | None:
        """The id of the task that a crane has on its hook at time 0."""
        name: str | None = getattr(self, f"{crane}_holds")
        return name

    def holder(self, task_id: str) -> str | None:
        """The crane that has this task on its hook at time 0."""
        if task_id == self.sea_holds:
            return "sea"
        if task_id == self.land_holds:
            return "land"
        return None

    def not_passed(self, crane: str, bays: range) -> range:
        """Those of the bays that a crane's start is not beyond."""
        if crane == "sea":
            return range(max(bays.start, self.start(crane)), bays.stop)
        return range(bays.start, min(bays.stop, self.start(crane) + 1))

    @property
    def head_start(self) -> float:
        """The seconds that the cranes would need from their homes to their starts."""
        return max(self.travel(self.home(crane), self.start(crane)) for crane in CRANES)

    def travel(self, origin: float, destination: float) -> float:
        """Seconds from one bay to another."""
        return abs(destination - origin) / self.speed

    def clearance(self, sea_bay: float, land_bay: float) -> float:
        """The interference rule: the seconds that must part two lifts, or 0 if they may overlap."""
        return max(0, self.safety - (land_bay - sea_bay)) / self.speed

    def clearance_for(self, crane: str, bay: float, other_bay: float) -> float:
        """The same, for a crane's lift at `bay` and the other crane's at `other_bay`."""
        if crane == "sea":
            return self.clearance(bay, other_bay)
        return self.clearance(other_bay, bay)

    def is_retrieval(self, task: Task) -> bool:
        """A retrieval meets its vehicle at the set-down, any other task at the pick-up."""
        ends = (0, self.land)
        # Only a held container can be listed as being at its I/O point already.
        is_from_yard = task.origin not in ends or task.origin == task.destination
        return task.destination in ends and is_from_yard

    def release(self, task: Task) -> float:
        """The earliest start of a task's first pick-up."""
        if self.holder(task.id):
            return 0
        if not self.is_retrieval(task):
            return task.ready
        if self.lead is None:
            return 0
        return max(0, task.ready - self.lead)

    def entry(self, task: Task) -> int:
        """The bay that says who picks a task up: its origin, or the home of the crane that has."""
        if crane := self.holder(task.id):
            return self.home(crane)
        return task.origin

    def dividing_bay(self, legs: Sequence[Move]) -> int:
        """The bay below which a task with these legs is the sea crane's, and above the other's."""
        if len(legs) > 1:
            return legs[1].origin
        return self.far_end(legs[0].crane)

    def window_of(self, ready: float) -> int:
        """The number of the window that a ready time falls in; 0 where there are no windows."""
        if not self.window:
            return 0
        return math.floor(round(ready / self.window, 9))


BLOCK_OPTIONS = tuple(f.name for f in fields(Block))


def block_from(options: Mapping[str, Any], base: Block | None = None) -> Block:
    """A block from keyword options, as changes to `base` or to the defaults."""
    for name in options:
        if name not in BLOCK_OPTIONS:
            raise unknown("block option", name, BLOCK_OPTIONS)
    if base is None:
        return Block(**options)
    dropped: dict[str, Any] = {}  # what the new handshake option has no use for
    if options.get("handshake", "dynamic") != "dynamic":
        dropped["window"] = None
    if options.get("handshake") in ("dynamic", "flexible", "none"):
        dropped["relay"] = "always"
    return replace(base, **{**dropped, **options})

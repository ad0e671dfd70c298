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
POLICIES = ("best", "dynamic", "flexible", "none")
RELAYS = ("always", "optional")
MAX_BAYS = 1_000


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
    handshake bay. `sea_start` and `land_start` are the cranes' bays at time 0, if not their homes.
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

    def __post_init__(self) -> None:
        def store(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        store("bays", whole(option("bays"), self.bays, 1, MAX_BAYS))
        store("speed", number(option("speed"), self.speed, 0.001, 1_000))
        store("handling_time", number(option("handling_time"), self.handling_time, 0.001, 10_000))
        widest = self.land if self.handshake == "none" else self.land // 2
        store("safety", tidy(number(option("safety"), self.safety, 0.01, widest)))
        if self.handshake == "middle":
            store("handshake", self.land // 2)
        elif self.handshake not in POLICIES:
            allowed = self.handshake_bays
            if self.handshake not in allowed or isinstance(self.handshake, bool):
                raise InputError(
                    f"{option('handshake')} must be a bay from {allowed[0]} to {allowed[-1]}, "
                    f"or 'best', 'dynamic', 'flexible' or 'none', not {self.handshake!r}"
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
        if self.relay not in RELAYS:
            raise unknown(option("relay"), self.relay, RELAYS)
        if self.relay == "optional" and self.handshake in ("dynamic", "flexible", "none"):
            raise InputError(
                f"--relay optional needs a fixed bay or --handshake best, not {self.handshake}"
            )
        for name in ("sea_start", "land_start"):
            if getattr(self, name) is not None:
                store(name, whole(option(name), getattr(self, name), 0, self.land))
        if self.start("land") - self.start("sea") < self.safety:
            raise InputError(
                f"the cranes start at bays {self.start('sea')} (--sea-start) and "
                f"{self.start('land')} (--land-start), but the land crane must stand at least "
                f"{self.safety} bay(s) beyond the sea crane"
            )

    @property
    def options(self) -> dict[str, Any]:
        """The options that a file states: all that are set, and `relay` only if it is optional."""
        values = {name: getattr(self, name) for name in BLOCK_OPTIONS}
        return {name: value for name, value in values.items() if value not in (None, "always")}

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
        optional = self.relay == "optional" or self.handshake == "flexible"
        if isinstance(self.handshake, int):
            return Policy(range(self.handshake, self.handshake + 1), False, optional)
        bays = range(0) if self.handshake == "none" else self.handshake_bays
        return Policy(bays, self.handshake in ("best", "dynamic"), optional)

    def home(self, crane: str) -> int:
        """A crane's I/O point."""
        return 0 if crane == "sea" else self.land

    def start(self, crane: str) -> int:
        """The bay at which a crane stands at time 0."""
        bay = self.sea_start if crane == "sea" else self.land_start
        return self.home(crane) if bay is None else bay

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

    def is_retrieval(self, task: Task) -> bool:
        """A retrieval meets its vehicle at the set-down, any other task at the pick-up."""
        return task.destination in (0, self.land) and task.origin not in (0, self.land)

    def dividing_bay(self, legs: Sequence[Move]) -> int:
        """The bay below which a task with these legs is the sea crane's, and above the other's."""
        return legs[1].origin if len(legs) > 1 else self.land if legs[0].crane == "sea" else 0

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
    dropped: dict[str, Any] = {}  # what the new handshake option has no use for
    if options.get("handshake", "dynamic") != "dynamic":
        dropped["window"] = None
    if options.get("handshake") in ("dynamic", "flexible", "none"):
        dropped["relay"] = "always"
    return replace(base, **{**dropped, **options})

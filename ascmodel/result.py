"""What every solver returns."""

from dataclasses import asdict, dataclass, field
from html import escape
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ascmodel.domain import CRANES, Instance, tidy
from ascmodel.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
SHOWN = 30  # subtasks of a crane's order that a summary prints


@dataclass(frozen=True, repr=False)
class Result:
    """A checked schedule, or None if time ran out, with a bound that no schedule can beat.

    `instance` is the problem as asked; under "best" the chosen bay is in `schedule.block`.
    `details` holds a method's own scalar facts, and `history` the GA's row per generation.
    """

    instance: Instance
    method: str
    schedule: Schedule | None
    lower_bound: float
    seconds: float = field(default=0, compare=False)
    details: dict[str, Any] = field(default_factory=dict)
    history: tuple[dict[str, float], ...] = ()
    interrupted: bool = False

    @property
    def makespan(self) -> float | None:
        return self.schedule.makespan if self.schedule else None

    @property
    def status(self) -> str:
        """One of "optimal" (the bound is met), "feasible" and "unsolved" (no schedule)."""
        if self.schedule is None:
            return "unsolved"
        return "optimal" if self.makespan == self.lower_bound else "feasible"

    @property
    def gap(self) -> float | None:
        """The makespan's excess over the lower bound, as a share of the bound."""
        return self.schedule.makespan / self.lower_bound - 1 if self.schedule else None

    def metrics(self) -> dict[str, Any]:
        """The result as one flat row, without the schedule."""
        schedule = self.schedule
        waits = list(schedule.vehicle_waits.values()) if schedule else []
        return {
            "status": self.status,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 4),
            "interferences": len(schedule.interferences) if schedule else None,
            "interference_time": schedule.interference_time if schedule else None,
            "peak_occupancy": schedule.peak_occupancy if schedule else None,
            "mean_vehicle_wait": tidy(fmean(waits)) if waits else None,
            "max_vehicle_wait": max(waits) if waits else None,
        }

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `ascmodel solve --json`."""
        schedule = self.schedule
        block = (schedule or self.instance).block
        document = {
            "format": FORMAT,
            "block": {name: value for name, value in asdict(block).items() if value is not None},
            "method": self.method,
            **self.metrics(),
            "interrupted": self.interrupted,
            "details": self.details,
        }
        if schedule and schedule.handshakes and block.window:
            document["windows"] = [
                {"window": window, "start": tidy(window * block.window), "handshake": bay}
                for window, bay in sorted(schedule.handshakes.items())
            ]
        return document | {"subtasks": [m._asdict() for m in schedule.moves] if schedule else []}

    def to_frame(self) -> "pd.DataFrame":
        """One row per subtask; none if there is no schedule."""
        return (self.schedule or Schedule(self.instance, ())).to_frame()

    def _facts(self) -> list[tuple[str, str]]:
        """The summary. It leaves out the run time, so that equal results print the same."""
        schedule, row = self.schedule, self.metrics()
        how = f"{self.method}, interrupted" if self.interrupted else self.method
        if schedule is None:
            return [("makespan", f"no schedule ({how})"), ("lower bound", f"{self.lower_bound} s")]
        bays = [str(bay) for _, bay in sorted((schedule.handshakes or {}).items())]
        handshake = f"{schedule.block.handshake}"
        if bays:
            handshake += f", by window {_shortened(bays)}"
        facts = [
            ("makespan", f"{self.makespan} s ({self.status}; {how})"),
            ("lower bound", f"{self.lower_bound} s (gap {self.gap:.2%})"),
            ("handshake", f"{handshake}; peak occupancy {schedule.peak_occupancy}"),
        ]
        for crane in CRANES:
            order = _shortened([str(subtask) for subtask in schedule.order(crane)])
            split = schedule.time_split(crane).items()
            facts.append((f"{crane} order", order or "no work"))
            facts.append((f"{crane} time", ", ".join(f"{k} {round(v, 2)} s" for k, v in split)))
        cost = f"{row['interferences']}, costing {round(row['interference_time'], 2)} s"
        facts.append(("interferences", cost))
        if schedule.vehicle_waits and any(task.ready for task in self.instance.tasks):
            mean, longest = row["mean_vehicle_wait"], row["max_vehicle_wait"]
            facts.append(("vehicle wait", f"mean {mean:.1f} s, longest {longest:.1f} s"))
        return facts

    def __repr__(self) -> str:
        return "\n".join(f"{name:<14}{value}" for name, value in self._facts())

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        rows = (
            f"<tr><th {cell}>{name}</th><td {cell}>{escape(value)}</td></tr>"
            for name, value in self._facts()
        )
        return f"<table>{''.join(rows)}</table>"


def _shortened(items: list[str]) -> str:
    rest = f" ... ({len(items):,} in all)" if len(items) > SHOWN else ""
    return ",".join(items[:SHOWN]) + rest

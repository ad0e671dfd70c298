"""What every solver returns."""

import math
from dataclasses import dataclass, field
from html import escape
from os import PathLike
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ascmodel import summary
from ascmodel.model.changes import Changes
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import tidy

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1


@dataclass(frozen=True, repr=False)
class Result:
    """A checked schedule, or None if time ran out, with a bound that no schedule can beat.

    `instance` is the problem as asked; under "best" the chosen bay is in `schedule.block`.
    `details` holds a method's own scalar facts, and `history` the GA's row per generation.
    `proof` names the argument behind an "optimal", in the words of docs/proofs.md.
    `lower_bound` always bounds the makespan; under the delay objective `delay_bound` is set too,
    and with a `makespan_weight` also `weighted_bound`, which bounds the weighted sum.
    `changes` says how it differs from a plan that was kept or followed.
    """

    instance: Instance
    method: str
    schedule: Schedule | None
    lower_bound: float
    seconds: float = field(default=0, compare=False)
    details: dict[str, Any] = field(default_factory=dict)
    history: tuple[dict[str, float], ...] = ()
    interrupted: bool = False
    proof: str | None = None
    objective: str = "makespan"
    delay_bound: float | None = None
    timed_out: bool = False
    makespan_weight: float = 0
    weighted_bound: float | None = None
    notice: float | None = None
    changes: Changes | None = None

    @property
    def makespan(self) -> float | None:
        if self.schedule is None:
            return None
        return self.schedule.makespan

    @property
    def delay(self) -> float | None:
        if self.schedule is None:
            return None
        return self.schedule.delay

    @property
    def value(self) -> float | None:
        """What was minimized: the makespan, or the delay plus `makespan_weight` times that."""
        if self.schedule is None or self.objective == "makespan":
            return self.makespan
        total = self.schedule.delay + self.makespan_weight * self.schedule.makespan
        return tidy(total, self.instance.heaviest + self.makespan_weight)

    @property
    def bound(self) -> float:
        """A `value` that no schedule can beat."""
        if self.objective == "makespan":
            return self.lower_bound
        if self.makespan_weight:
            return self.weighted_bound or 0
        return self.delay_bound or 0

    @property
    def cost(self) -> tuple[float, float]:
        """What results are compared by: the objective, and then the makespan."""
        if self.schedule is None:
            return math.inf, math.inf
        return self.value or 0, self.schedule.makespan

    @property
    def status(self) -> str:
        """One of "optimal" (the objective's bound is met), "feasible" and "unsolved"."""
        if self.schedule is None:
            return "unsolved"
        if self.gap == 0:
            return "optimal"
        return "feasible"

    @property
    def gap(self) -> float | None:
        """The objective's excess over its bound, as a share of the bound; None if that is 0."""
        if self.value == self.bound:
            return 0.0
        if self.value is None or not self.bound:
            return None
        return self.value / self.bound - 1

    def metrics(self) -> dict[str, Any]:
        """The result as one flat row, without the schedule."""
        row: dict[str, Any] = {
            "status": self.status,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 4),
            "interferences": None,
            "interference_time": None,
            "peak_occupancy": None,
            "mean_vehicle_wait": None,
            "max_vehicle_wait": None,
            "objective": self.objective,
            "delay": self.delay,
        }
        if self.objective == "delay":
            row["delay_bound"] = self.delay_bound
        if self.makespan_weight:
            row.update(makespan_weight=self.makespan_weight, value=self.value, bound=self.bound)
        if self.notice is not None:
            row["notice"] = self.notice
        if schedule := self.schedule:
            row["interferences"] = len(schedule.interferences)
            row["interference_time"] = schedule.interference_time
            row["peak_occupancy"] = schedule.peak_occupancy
            if waits := schedule.vehicle_waits.values():
                row["mean_vehicle_wait"] = tidy(fmean(waits))
                row["max_vehicle_wait"] = max(waits)
            if schedule.now is not None:
                row["now"] = schedule.now
        return row | {"proof": self.proof, "timed_out": self.timed_out}

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `ascmodel solve --json`."""
        schedule = self.schedule or Schedule(self.instance, ())
        block = schedule.block
        document = {
            "format": FORMAT,
            "block": block.options,
            "method": self.method,
            **self.metrics(),
            "interrupted": self.interrupted,
            "details": self.details,
        }
        if schedule.handshakes and block.window:
            document["windows"] = [
                {"window": window, "start": tidy(window * block.window), "handshake": bay}
                for window, bay in sorted(schedule.handshakes.items())
            ]
        if schedule.positions:
            document["positions"] = [list(position) for position in schedule.positions]
        if self.changes:
            document["changes"] = self.changes._asdict()
        document["subtasks"] = [move._asdict() for move in schedule.moves]
        return document

    def to_frame(self) -> "pd.DataFrame":
        """One row per subtask; none if there is no schedule."""
        return (self.schedule or Schedule(self.instance, ())).to_frame()

    def __repr__(self) -> str:
        return "\n".join(f"{name:<14}{value}" for name, value in summary.facts(self))

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        rows = (
            f"<tr><th {cell}>{name}</th><td {cell}>{escape(value)}</td></tr>"
            for name, value in summary.facts(self)
        )
        return f"<table>{''.join(rows)}</table>"


Plan = Schedule | Result | str | PathLike[str]  # an earlier schedule, or the name of its file

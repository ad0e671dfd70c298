"""What every solver returns."""

import math
from dataclasses import dataclass, field
from html import escape
from itertools import accumulate
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ascmodel.model.block import CRANES
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import tidy

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
SHOWN = 200  # characters of a list that a summary prints
MUCH_LONGER = 1.2  # a makespan this many times its bound may be worth weighing against the delay


@dataclass(frozen=True, repr=False)
class Result:
    """A checked schedule, or None if time ran out, with a bound that no schedule can beat.

    `instance` is the problem as asked; under "best" the chosen bay is in `schedule.block`.
    `details` holds a method's own scalar facts, and `history` the GA's row per generation.
    `proof` names the argument behind an "optimal", in the words of docs/proofs.md.
    `lower_bound` always bounds the makespan; under the delay objective `delay_bound` is set too,
    and with a `makespan_weight` also `weighted_bound`, which bounds the weighted sum.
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

    @property
    def makespan(self) -> float | None:
        return self.schedule.makespan if self.schedule else None

    @property
    def delay(self) -> float | None:
        return self.schedule.delay if self.schedule else None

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
        return (self.weighted_bound if self.makespan_weight else self.delay_bound) or 0

    @property
    def cost(self) -> tuple[float, float]:
        """What results are compared by: the objective, and then the makespan."""
        return (self.value or 0, self.schedule.makespan) if self.schedule else (math.inf, math.inf)

    @property
    def status(self) -> str:
        """One of "optimal" (the objective's bound is met), "feasible" and "unsolved"."""
        if self.schedule is None:
            return "unsolved"
        return "optimal" if self.gap == 0 else "feasible"

    @property
    def gap(self) -> float | None:
        """The objective's excess over its bound, as a share of the bound; None if that is 0."""
        if self.value == self.bound:
            return 0.0
        return self.value / self.bound - 1 if self.value is not None and self.bound else None

    def metrics(self) -> dict[str, Any]:
        """The result as one flat row, without the schedule."""
        schedule = self.schedule
        waits = list(schedule.vehicle_waits.values()) if schedule else []
        weighted = {name: getattr(self, name) for name in ("makespan_weight", "value", "bound")}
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
            "objective": self.objective,
            "delay": self.delay,
            **({"delay_bound": self.delay_bound} if self.objective == "delay" else {}),
            **(weighted if self.makespan_weight else {}),
            **({"notice": self.notice} if self.notice is not None else {}),
            **({"now": schedule.now} if schedule and schedule.now is not None else {}),
            "proof": self.proof,
            "timed_out": self.timed_out,
        }

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `ascmodel solve --json`."""
        schedule = self.schedule
        block = (schedule or self.instance).block
        document = {
            "format": FORMAT,
            "block": block.options,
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
        if schedule and schedule.positions:
            document["positions"] = [list(position) for position in schedule.positions]
        return document | {"subtasks": [m._asdict() for m in schedule.moves] if schedule else []}

    def to_frame(self) -> "pd.DataFrame":
        """One row per subtask; none if there is no schedule."""
        return (self.schedule or Schedule(self.instance, ())).to_frame()

    def _facts(self) -> list[tuple[str, str]]:
        """The summary. It leaves out the run time, so that equal results print the same."""
        schedule = self.schedule
        cut = ["interrupted"] * self.interrupted + ["cut by the time limit"] * self.timed_out
        how = ", ".join([self.method, *cut])
        if schedule is None:
            return [("makespan", f"no schedule ({how})"), ("lower bound", f"{self.lower_bound} s")]
        gap = "" if self.gap is None else f" (gap {self.gap:.2%})"
        aim = "weighted sum" if self.makespan_weight else self.objective
        bound = {"makespan": "lower bound", "delay": "delay bound"}.get(aim, "its bound")
        facts = [(aim, f"{self.value} s ({self.status}; {how})"), (bound, f"{self.bound} s{gap}")]
        if self.makespan_weight:
            facts.append(("delay", f"{self.delay} s, plus {self.makespan_weight} x the makespan"))
        if self.objective == "delay":
            facts.append(("makespan", f"{self.makespan} s (lower bound {self.lower_bound} s)"))
        if self.proof:
            facts.append(("proven by", self.proof))
        facts += self._shift_facts(schedule) + _block_facts(schedule)
        for crane in CRANES:
            moves, split = schedule.moves_of(crane), schedule.time_split(crane).items()
            facts.append((f"{crane} order", _shortened([str(m.id) for m in moves]) or "no work"))
            if any(move.task != str(move.id % len(self.instance)) for move in moves):
                facts.append((f"{crane} tasks", _shortened([move.task for move in moves])))
            facts.append((f"{crane} time", ", ".join(f"{k} {round(v, 2)} s" for k, v in split)))
        cost = round(schedule.interference_time, 2)
        facts.append(("interferences", f"{len(schedule.interferences)}, costing {cost} s"))
        return facts + self._waiting_facts(schedule)

    def _shift_facts(self, schedule: Schedule) -> list[tuple[str, str]]:
        facts = []
        if schedule.now is not None:
            kept = [x for crane in CRANES for x in schedule.lifts(crane) if x.start < schedule.now]
            tasks = len({lift.move.task for lift in kept})
            now, source = f"{schedule.now} s", self.instance.source
            now += f" ({source.when(schedule.now)})" if getattr(source, "start", None) else ""
            facts.append(("kept", f"{len(kept)} lift(s) of {tasks} task(s), before {now}"))
        if self.notice is not None:
            facts.append(("notice", f"{self.notice} s; the bounds assume full foresight"))
        return facts

    def _waiting_facts(self, schedule: Schedule) -> list[tuple[str, str]]:
        facts, tasks = [], self.instance.tasks
        waits = list(schedule.vehicle_waits.values())
        if waits and any(task.ready for task in tasks):
            facts.append(("vehicle wait", f"mean {fmean(waits):.1f} s, longest {max(waits):.1f} s"))
        if self.objective == "delay" or any(task.ready or task.due is not None for task in tasks):
            late = sorted(schedule.delays.items(), key=lambda item: -item[1])
            worst = _shortened([f"{name} {round(by, 2)} s" for name, by in late[:5]], ", ")
            total = f"{len(late)} of {len(tasks)}, total delay {round(schedule.delay, 2)} s"
            facts.append(("late tasks", f"{total}; latest: {worst}" if late else "none"))
        ignores_makespan = self.objective == "delay" and not self.makespan_weight
        if ignores_makespan and schedule.makespan > MUCH_LONGER * self.lower_bound > 0:
            excess = f"makespan {schedule.makespan / self.lower_bound - 1:.0%} over its bound"
            facts.append(("hint", f"{excess}; --makespan-weight 1 trades delay for a shorter one"))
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


def _block_facts(schedule: Schedule) -> list[tuple[str, str]]:
    block = schedule.block
    sizes = (
        f"{block.bays} bays, speed {block.speed:g} bays/s, handling time "
        f"{block.handling_time:g} s, safety {block.safety:g}"
    )
    if block.buffer:
        sizes += f", buffer {block.buffer}"
    if block.head_start:
        sizes += f", cranes from bays {block.start('sea')} and {block.start('land')}"
    handshake = f"{block.handshake}" + ", relay optional" * (block.relay == "optional")
    if schedule.handshakes:
        bays = [str(bay) for _, bay in sorted(schedule.handshakes.items())]
        handshake += f", by window {_shortened(bays)}"
    handshake += f"; peak occupancy {schedule.peak_occupancy}"
    facts = [("block", sizes), ("handshake", handshake)]
    if block.policy.optional:
        relays = [f"{name} at bay {bay}" for name, bay in schedule.handovers.items()]
        facts.append(("handovers", _shortened(relays, ", ") or "none"))
    return facts


def _shortened(items: list[str], separator: str = ",") -> str:
    lengths = accumulate(len(item) + len(separator) for item in items)
    shown = max(1, sum(length <= SHOWN for length in lengths))
    rest = f" ... ({len(items):,} in all)" if len(items) > shown else ""
    return separator.join(items[:shown]) + rest

"""The exercises that are small experiments."""

import math
from functools import cached_property
from statistics import fmean, pstdev, stdev, variance
from typing import Any

import pandas as pd
from scipy import stats

import ascmodel
from ascmodel import Block, Instance

from .base import DRAWS, Exercise, Unfit, Verdict, as_number, as_whole_numbers

Interval = tuple[float, float]
Pair = tuple[int, int]
POLICIES: dict[str, dict[str, Any]] = {
    "no handshake": {"handshake": "none"},
    "forced relays": {},
    "optional relays": {"relay": "optional"},
}


class PairedInterval(Exercise):
    title = "Is the difference real?"
    names = ("my_interval",)
    INSTANCES = 10
    TOLERANCE = 0.051  # seconds; so one decimal is enough

    @cached_property
    def _makespans(self) -> tuple[list[float], list[float]]:
        """Runs on which none of the usual slips gives the right interval."""
        rng = self.rng()
        for _ in range(DRAWS):
            seeds = [rng.randrange(2**31) for _ in range(self.INSTANCES)]
            instances = [ascmodel.generate(30, "relay", seed) for seed in seeds]
            rare = [_ga(instance, mutpb=0.1) for instance in instances]
            often = [_ga(instance, mutpb=0.5) for instance in instances]
            right, slips = _intervals(rare, often)
            if all(_distance(right, slip) > 3 * self.TOLERANCE for slip in slips.values()):
                return rare, often
        raise self.unsound()

    @property
    def runs(self) -> pd.DataFrame:
        """The makespans, with a row for each instance."""
        rare, often = self._makespans
        return pd.DataFrame({"rare": rare, "often": often}).rename_axis("instance")

    def question(self) -> str:
        rows = [["Instance", *range(self.INSTANCES)], ["---"] * (self.INSTANCES + 1)]
        rows += [[f"`{name}`", *column] for name, column in self.runs.items()]
        table = "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
        return f"These are your makespans, in seconds.\n\n{table}"

    def solution(self) -> str:
        (low, high), _ = _intervals(*self._makespans)
        return f"my_interval = ({low:.2f}, {high:.2f})"

    def observe(self, *answers: Any) -> Interval:
        try:
            ((low, high),) = answers
        except (TypeError, ValueError):
            raise Unfit("The answer must be two numbers, as in (low, high).") from None
        return as_number(low), as_number(high)

    def judge(self, observed: Interval) -> Verdict:
        right, slips = _intervals(*self._makespans)
        if _distance(observed, right) <= self.TOLERANCE:
            if right[0] <= 0 <= right[1]:
                return Verdict(True, "It holds 0, so these runs leave the comparison open.")
            return Verdict(True, "It does not hold 0, so the difference is hardly chance.")
        for hint, slip in slips.items():
            if _distance(observed, slip) <= self.TOLERANCE:
                return Verdict(False, hint)
        if abs(fmean(observed) - fmean(right)) > self.TOLERANCE:
            return Verdict(False, "The interval's centre must be the mean of often − rare.")
        return Verdict(False, "The centre is right. Is the half-width from the paired differences?")


def _ga(instance: Instance, mutpb: float) -> float:
    return ascmodel.solve(
        instance, "ga", decoder="arrival", mutpb=mutpb, population=50, generations=30
    ).cost[0]


def _intervals(rare: list[float], often: list[float]) -> tuple[Interval, dict[str, Interval]]:
    """The right interval; and by the hint for it, what each usual slip gives."""
    differences = [after - before for before, after in zip(rare, often, strict=True)]
    n = len(differences)
    mean = fmean(differences)
    error = stdev(differences) / math.sqrt(n)
    t = float(stats.t.ppf(0.975, n - 1))
    half_widths = {
        "With so few instances, take Student's t and not 1.96.": 1.96 * error,
        "There are n − 1 degrees of freedom.": stats.t.ppf(0.975, n) * error,
        "A two-sided interval needs the 97.5% quantile.": stats.t.ppf(0.95, n - 1) * error,
        "s divides by n − 1. NumPy's std needs ddof=1.": t * pstdev(differences) / math.sqrt(n),
        "A mean varies less than one difference does. Divide by √n.": t * stdev(differences),
        "Pair the runs: take s of the differences, not of each column.": (
            t * math.sqrt((variance(rare) + variance(often)) / n)
        ),
    }
    slips = {hint: (mean - half, mean + half) for hint, half in half_widths.items()}
    slips["Subtract the other way round: often − rare."] = (-mean - t * error, -mean + t * error)
    return (mean - t * error, mean + t * error), slips


def _distance(one: Interval, other: Interval) -> float:
    return max(abs(a - b) for a, b in zip(one, other, strict=True))


class RelayThatPays(Exercise):
    title = "When does a relay pay?"
    names = ("my_tasks",)

    @cached_property
    def _drawn(self) -> tuple[Instance, list[Pair]]:
        """Two tasks that are no answer yet, and two more that make them one."""
        rng = self.rng()
        for _ in range(DRAWS):
            block = Block(bays=rng.randint(29, 45), handling_time=rng.randint(2, 4))
            bays = list(range(block.land + 1))
            if rng.random() < 0.5:
                bays.reverse()  # so that the work comes from the land
            home = bays[0]
            other_end = bays[-1]
            far = rng.choice(bays[-10:-1])
            given = Instance([(home, far), (other_end, rng.choice(bays[-9:-3]))], block)
            added = [(home, bays[-2]), (home, bays[-3])]
            if _pays(_makespans(given, added)) and not _pays(_makespans(given, [])):
                return given, added
        raise self.unsound()

    @property
    def instance(self) -> Instance:
        """The given tasks, on the student's block."""
        return self._drawn[0]

    def question(self) -> str:
        block = self.instance.block
        moves = " and ".join(f"**{t.origin} → {t.destination}**" for t in self.instance.tasks)
        return (
            f"Your block has **{block.bays}** bays, so its land I/O point is {block.land}. The "
            f"handshake bay is **{block.handshake}**, and a lift takes "
            f"**{block.handling_time} s**. The given tasks are {moves}."
        )

    def solution(self) -> str:
        return f"my_tasks = {self._drawn[1]}"

    def observe(self, *answers: Any) -> list[list[int]]:
        try:
            (tasks,) = answers
            return [as_whole_numbers(task) for task in tasks]
        except TypeError:
            raise Unfit("The answer must be a list such as [(0, 5), (12, 0)].") from None

    def judge(self, observed: list[list[int]]) -> Verdict:
        if len(observed) > 2 or any(len(task) != 2 for task in observed):
            return Verdict(False, "Add at most two tasks, each as (origin, destination).")
        makespans = _makespans(self.instance, [(task[0], task[1]) for task in observed])
        none, forced, _ = makespans
        pairs = zip(POLICIES, makespans, strict=True)
        outcome = ", ".join(f"{makespan} s with {policy}" for policy, makespan in pairs)
        if _pays(makespans):
            return Verdict(True, f"{outcome}.")
        if forced >= none:
            return Verdict(False, f"{outcome}. A relay pays if one crane has far more to do.")
        return Verdict(False, f"{outcome}. When is a relay not worth its two lifts?")


def _makespans(given: Instance, added: list[Pair]) -> list[float]:
    """The proven optimum under each policy."""
    pairs = [(task.origin, task.destination) for task in given.tasks]
    instance = Instance([*pairs, *added], given.block)
    results = (ascmodel.solve(instance.with_block(**o), exact=True) for o in POLICIES.values())
    return [result.cost[0] for result in results]


def _pays(makespans: list[float]) -> bool:
    none, forced, optional = makespans
    return optional < forced < none

"""Choosing handshake bays for a method that needs them given: one bay, or one for each window."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from ascmodel.model import Instance, Objective, Schedule, objective_of
from ascmodel.search.beam.passes import WORK, search
from ascmodel.search.bounds.moving_bays import choice_bounds
from ascmodel.search.bounds.strongest import any_bay_bound, bay_bounds, dynamic_bound, fixed_bound
from ascmodel.solvers import Bound, Effort, Solution, over_choices, strongest

SolveAt = Callable[[Instance, float], Solution]  # at one bay, with a makespan to beat
Bays = dict[int, int]  # a bay for each window

# Bounding every choice of bays gives a far better bound than the linear programme, but costs
# choices times tasks. Within these limits it takes seconds.
MAX_CHOICES = 2_000
MAX_TASKS = 250
TRIAL_WIDTH = 6  # a wider beam judges a choice of bays better, but fewer choices are tried
SET_UP_WORK = 15_000  # counted per task, for splitting and bounding under one choice


def best_bay(
    instance: Instance, objective: Objective, effort: Effort, solve_at: SolveAt, to_beat: float
) -> Solution:
    """Solve at every bay whose bound can still beat the incumbent, the best solution so far."""
    bounds = bay_bounds(instance, effort)
    if objective.delay:  # those bounds are on the makespan, and rule out no bay for the delay
        bounds = dict.fromkeys(bounds, Bound(0, ""))
    best = Solution(None)
    solved = 0
    with effort.bar("bays", len(bounds)) as bar:
        for bay, lower in bounds.items():
            if not solved or not (objective.meets(to_beat, lower.value) or effort.stopped):
                with effort.share(0.5):
                    found = solve_at(instance.with_block(handshake=bay), to_beat)
                bounds[bay] = strongest([lower, found.bound])
                cost = objective.cost(found.schedule)
                if not solved or objective.beats(cost, objective.cost(best.schedule)):
                    best = found
                if not objective.delay:
                    to_beat = min(to_beat, cost[0])
                solved += 1
            bar.update()
    details = {**best.details, "bays_solved": solved}
    return best._replace(bound=over_choices(bounds.values()), details=details)


def bay_per_window(
    instance: Instance, effort: Effort, fixed: Solution, allowed: float, width: int | None
) -> Solution:
    """Start from the result at the best `fixed` bay, so as never to be worse, and move the bays."""
    assert fixed.schedule is not None
    windows = instance.windows
    bay = int(fixed.schedule.block.handshake)
    same = dict.fromkeys(windows, bay)
    first = replace(fixed.schedule, instance=instance, handshakes=same)
    details = {"best_fixed_bay": bay, "best_fixed_makespan": first.makespan}
    if len(windows) == 1:
        return fixed._replace(schedule=first, details=details)

    if effort.stopped:
        lower = any_bay_bound(instance)
        guess = None
    else:
        lower, guess = dynamic_bound(instance)
    chooser = _BaySearch(instance, effort, first, lower, width)
    with effort.clock("windows", effort.remaining):
        finite = allowed
        if finite == math.inf:
            finite = WORK
        if not effort.exact:  # too many choices to prove each unasked
            allowed = finite
        for bays in [chooser.descend(start, finite / 2) for start in (guess, same) if start]:
            if not chooser.finished:
                chooser.attempt(bays, allowed / 2)
        choices = len(instance.block.handshake_bays) ** len(windows)
        if choices <= MAX_CHOICES and len(instance) <= MAX_TASKS:
            chooser.examine_all(allowed)
    return Solution(chooser.incumbent, chooser.lower, details)


class _BaySearch:
    """The best schedule and bound so far, and the work spent on them."""

    def __init__(
        self, instance: Instance, effort: Effort, first: Schedule, lower: Bound, width: int | None
    ) -> None:
        self.instance = instance
        self.effort = effort
        self.width = width
        self.incumbent = first
        self.lower = lower
        self.spent = 0
        self.objective = objective_of(instance)

    @property
    def finished(self) -> bool:
        is_proven = self.objective.meets(self.incumbent.makespan, self.lower.value)
        return is_proven or self.effort.stopped

    def attempt(self, bays: Bays, work: float, to_beat: float | None = None) -> Solution:
        """Search under one choice of bays; with no `work`, in a single narrow pass."""
        width = self.width if work else TRIAL_WIDTH
        to_beat = to_beat or self.incumbent.makespan
        result = search(self.instance, self.effort, work, width, bays, to_beat)
        self.spent += result.details["work"] + SET_UP_WORK * len(self.instance)
        self.incumbent = self.objective.better(self.incumbent, result.schedule or self.incumbent)
        return result

    def descend(self, bays: Bays, work: float) -> Bays:
        """Take each change of bays that shortens a narrow pass, in ever smaller steps."""
        if self.effort.stopped:
            return bays
        until = self.spent + work
        valid = self.instance.block.handshake_bays
        shortest = self.objective.cost(self.attempt(bays, 0, math.inf).schedule)[0]
        for change in _changes(list(bays)):
            if self.finished or self.spent > until:
                break
            trial = {window: bay + change.get(window, 0) for window, bay in bays.items()}
            if all(bay in valid for bay in trial.values()):
                makespan = self.objective.cost(self.attempt(trial, 0, shortest).schedule)[0]
                if not self.objective.meets(shortest, makespan):
                    shortest = makespan
                    bays = trial
        return bays

    def examine_all(self, work: float) -> None:
        """Bound every choice, and search those that might win. The least bound holds for all."""
        windows = self.instance.windows
        choices = []
        for choice, at_least in choice_bounds(self.instance).items():
            if self.finished:
                return
            if self.objective.meets(at_least, self.incumbent.makespan):  # few choices come so near
                bays = dict(zip(windows, choice, strict=True))
                choices.append((fixed_bound(self.instance, bays, self.incumbent.makespan), bays))
        bounds = []
        until = self.spent + work
        for lower, bays in sorted(choices, key=lambda choice: choice[0].value):
            ruled_out = self.objective.meets(self.incumbent.makespan, lower.value)
            if not (ruled_out or self.finished or self.spent > until):
                lower = self.attempt(bays, work / 20).bound
            bounds.append(lower)
        self.lower = strongest([self.lower, over_choices(bounds)])


def _changes(windows: list[int]) -> Iterator[dict[int, int]]:
    """Move one window's bay, or two neighbours' in opposite ways, which keeps the load even."""
    for step in (8, 4, 4, 2, 2, 1, 1):
        for shift in (step, -step):
            yield from ({a: shift, b: -shift} for a, b in pairwise(windows))
            yield from ({window: shift} for window in windows)

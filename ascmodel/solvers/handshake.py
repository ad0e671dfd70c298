"""Choosing handshake bays: the best single one, or one for each time window."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product

from ascmodel.domain import Instance, meets
from ascmodel.result import Result
from ascmodel.solvers.bound import bound
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.kinds import group
from ascmodel.solvers.relaxation import windows_bound, workload_bound
from ascmodel.solvers.search import WORK, search

ALL_PLANS = 2_000  # with up to this many plans, a dynamic handshake examines every one
Plan = dict[int, int]  # a bay for each window


def bound_of(instance: Instance, plan: Plan | None = None) -> float:
    """The lower bound once the handshake bays are settled."""
    return bound(group(instance.subtasks(plan), instance.block))


def bay_bounds(instance: Instance, effort: Effort) -> dict[int, float]:
    """The lower bound at each bay, the most promising first. Out of time, a weak one serves."""
    middle, weak = instance.block.land / 2, workload_bound(instance)
    bays = sorted(instance.block.handshake_bays, key=lambda bay: abs(bay - middle))
    bounds = {}
    with effort.share(0.5), effort.bar("bounds", len(bays)) as bar:
        for bay in bays:
            if not effort.stopped:
                bounds[bay] = bound_of(instance.with_block(handshake=bay))
            bar.update()
    ranked = dict(sorted(bounds.items(), key=lambda item: item[1]))
    return ranked | {bay: weak for bay in bays if bay not in bounds}


def best_bay(
    instance: Instance, effort: Effort, solve_at: Callable[[Instance, float], Result]
) -> Result:
    """Solve at every bay whose bound can still beat the best makespan so far."""
    bounds = bay_bounds(instance, effort)
    best, shortest, solved = None, math.inf, 0
    with effort.bar("bays", len(bounds)) as bar:
        for bay, lower in bounds.items():
            if best is None or not (meets(shortest, lower) or effort.stopped):
                with effort.share(0.5):
                    result = solve_at(instance.with_block(handshake=bay), shortest)
                bounds[bay], solved = max(lower, result.lower_bound), solved + 1
                if best is None or (result.makespan or math.inf) < shortest:
                    best, shortest = result, result.makespan or math.inf
            bar.update()
    assert best is not None
    details = best.details | {"bays_solved": solved}
    return replace(best, instance=instance, lower_bound=min(bounds.values()), details=details)


def dynamic(instance: Instance, effort: Effort, allowed: float, width: int | None) -> Result:
    """Start from the best fixed bay, so as never to be worse, and move one window's bay at a time."""
    block = instance.block
    windows = sorted({block.window_of(task.ready) for task in instance.tasks})
    with effort.share(0.5 if len(windows) > 1 else 1):
        fixed = best_bay(
            instance, effort, lambda at, to_beat: search(at, effort, allowed, width, None, to_beat)
        )
    assert fixed.schedule is not None
    bay = int(fixed.schedule.block.handshake)
    best = replace(fixed.schedule, instance=instance, handshakes=dict.fromkeys(windows, bay))
    details = {"best_fixed_bay": bay, "best_fixed_makespan": best.makespan}
    if len(windows) == 1:
        return Result(instance, "search", best, fixed.lower_bound, details=details)
    lower, guess = (workload_bound(instance), None) if effort.stopped else windows_bound(instance)
    spent, ration = 0, allowed if allowed < math.inf else WORK

    def attempt(plan: Plan, work: float, beam: int | None, to_beat: float) -> Result:
        nonlocal best, spent
        result = search(instance, effort, work, beam, plan, to_beat)
        spent += result.details["work"] + 30_000 * len(instance)  # splitting and bounding
        if result.schedule and result.schedule.makespan < best.makespan:
            best = result.schedule
        return result

    def finished() -> bool:
        return effort.stopped or meets(best.makespan, lower)

    def descend(plan: Plan, until: float) -> tuple[float, Plan]:
        """Judge plans by a narrow pass, and take each change that helps."""
        score = attempt(plan, 0, 4, math.inf).makespan or math.inf
        for step in (8, 4, 2, 1, 4, 2, 1):
            for window, change in product(windows, (step, -step)):
                trial = plan | {window: plan[window] + change}
                if trial[window] in block.handshake_bays and spent < until and not finished():
                    makespan = attempt(trial, 0, 4, score).makespan or math.inf
                    score, plan = min((score, plan), (makespan, trial), key=lambda pair: pair[0])
            bar.update(min(spent, 2 * ration) - bar.n)
        return score, plan

    with effort.bar("windows", 2 * ration) as bar:
        starts = [plan for plan in (guess, dict.fromkeys(windows, bay)) if plan]
        found = [descend(p, spent + ration / 2) for p in starts if not finished()]
        for _, plan in sorted(found, key=lambda pair: pair[0]):
            if not finished():
                attempt(plan, allowed / 2, width, best.makespan)
        if len(block.handshake_bays) ** len(windows) <= ALL_PLANS:
            bounds, until = [], spent + allowed
            for bays in product(block.handshake_bays, repeat=len(windows)):
                if finished() or spent > until:
                    break
                plan = dict(zip(windows, bays, strict=True))
                bounds.append(attempt(plan, allowed / 50, width, best.makespan).lower_bound)
            else:
                lower = max(lower, min(bounds))
    return Result(instance, "search", best, lower, details=details)

"""The project's own method, and the default. docs/proofs.md gives it as pseudocode.

The beam search, in reading order: state.py (a partial schedule), layer.py (dominance), ranking.py
and successors.py (which states are tried first), beam.py (one pass) and passes.py (the loop).
terminal.py takes over where a problem asks for more than the paper's.
"""

import math
from contextlib import suppress
from dataclasses import replace

from ascmodel.errors import InputError, number, option
from ascmodel.model.instance import Instance
from ascmodel.model.result import Result
from ascmodel.model.tolerance import meets
from ascmodel.search.beam.passes import WORK, search
from ascmodel.search.bounds.strongest import makespan_bound
from ascmodel.solvers import ASKED_AS
from ascmodel.solvers.effort import Effort

SUPPORTS = ("best", *ASKED_AS)
EXACT_TASKS = 12  # up to here a proof takes moments, so the default is the exact mode


def solve(
    instance: Instance,
    effort: Effort,
    *,
    budget: float | None = None,
    exact: bool = False,
    width: int | None = None,
    objective: str = "makespan",
) -> Result:
    """Search with `budget` times the usual work, or until a proof, or in one pass of `width`."""
    if budget is not None:
        budget = number(option("budget"), budget, 0.0001)
    if not needs_annealing(instance, objective):
        return _beam_search(instance, effort, budget, exact, width)
    if width is not None:
        raise InputError(
            f"{option('width')} asks for one pass of the beam search, which cannot take the delay "
            "objective, flexible handover, precedences, lift durations or rehandles; use --budget"
        )
    from ascmodel.search.terminal import solve_terminal

    rivals = _simpler_policies(instance, objective)
    with effort.share(0.7 if rivals else 1):
        result = solve_terminal(instance, effort, objective, budget or 1, exact)
    for simpler in rivals:
        result = _no_worse_than(result, simpler, effort, budget, exact)
    return result


def needs_annealing(instance: Instance, objective: str) -> bool:
    return bool(objective == "delay" or instance.features or instance.block.handshake == "flexible")


def _beam_search(
    instance: Instance,
    effort: Effort,
    budget: float | None,
    exact: bool,
    width: int | None,
    to_beat: float = math.inf,
) -> Result:
    from ascmodel.search.bay_per_window import bay_per_window
    from ascmodel.search.best_bay import best_bay

    to_a_proof = exact or (budget is None and len(instance) <= EXACT_TASKS)
    allowed = math.inf if to_a_proof else WORK * (budget or 1)

    def search_at(fixed: Instance, shortest: float) -> Result:
        return search(fixed, effort, allowed, width, to_beat=shortest)

    if instance.block.handshake == "best":
        return best_bay(instance, effort, search_at, to_beat)
    if instance.block.handshake == "dynamic":
        with effort.share(0.5 if len(instance.windows) > 1 else 1):
            fixed = best_bay(instance, effort, search_at)
        return bay_per_window(instance, effort, fixed, allowed, width, exact)
    return search_at(instance, to_beat)


def _simpler_policies(instance: Instance, objective: str) -> list[Instance]:
    """The handshake policies that this one includes, and promises not to lose to."""
    handshake, simpler = instance.block.handshake, []
    if handshake == "dynamic" or (handshake == "flexible" and objective == "makespan"):
        simpler.append(instance.with_block(handshake="best"))
    if handshake == "flexible" and objective == "makespan":
        with suppress(InputError):  # some task may be out of its own crane's reach
            simpler.append(instance.with_block(handshake="none", buffer=None))
    return simpler


def _no_worse_than(
    result: Result, simpler: Instance, effort: Effort, budget: float | None, exact: bool
) -> Result:
    """Solve under a simpler policy too, unless a bound shows that it cannot do better."""
    value, objective = result.cost[0], result.objective
    if meets(value, result.delay_bound or 0 if objective == "delay" else result.lower_bound):
        return result
    if effort.stopped or (
        objective == "makespan" and meets(value, makespan_bound(simpler, effort).value)
    ):
        return result
    if needs_annealing(simpler, objective):
        other = solve(simpler, effort, budget=budget, exact=exact, objective=objective)
    else:
        other = _beam_search(simpler, effort, budget, exact, None, value)
    if other.schedule is None or other.cost >= result.cost:
        return result
    instance, bay = result.instance, other.schedule.block.handshake
    handshakes = dict.fromkeys(instance.windows, int(bay)) if instance.block.window else None
    return replace(
        result, schedule=replace(other.schedule, instance=instance, handshakes=handshakes)
    )

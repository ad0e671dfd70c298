"""Choosing the best single handshake bay, with any method."""

import math
from collections.abc import Callable
from dataclasses import replace

from ascmodel.model.instance import Instance
from ascmodel.model.result import Result
from ascmodel.model.tolerance import meets
from ascmodel.search.bounds.strongest import (
    Bound,
    bay_bounds,
    delay_bound,
    over_choices,
    strongest,
)
from ascmodel.solvers.effort import Effort


def best_bay(
    instance: Instance,
    effort: Effort,
    solve_at: Callable[[Instance, float], Result],
    to_beat: float = math.inf,
) -> Result:
    """Solve at every bay whose bound can still beat the incumbent, the best result so far.

    `solve_at` gets the instance at one bay, and the makespan to beat.
    """
    bounds = bay_bounds(instance, effort)
    best: Result | None = None
    at_bay: dict[int, Result] = {}
    with effort.bar("bays", len(bounds)) as bar:
        for bay, lower in bounds.items():
            if best is None or not (meets(to_beat, lower.value) or effort.stopped):
                with effort.share(0.5):
                    result = solve_at(instance.with_block(handshake=bay), to_beat)
                bounds[bay] = strongest([lower, Bound(result.lower_bound, result.proof or "")])
                at_bay[bay] = replace(result, schedule=None, history=())
                if best is None or result.cost < best.cost:
                    best = result
                if best.objective == "makespan":  # its bounds rule out no bay for the delay
                    to_beat = min(to_beat, best.cost[0])
            bar.update()
    assert best is not None
    value, proof = over_choices(bounds.values())
    details = best.details | {"bays_solved": len(at_bay)}
    best = replace(best, instance=instance, lower_bound=value, proof=proof, details=details)
    if best.objective == "delay":
        each = [Bound(result.delay_bound or 0, result.proof or "") for result in at_bay.values()]
        value, proof = over_choices(each if len(each) == len(bounds) else [delay_bound(instance)])
        best = replace(best, delay_bound=value, proof=proof)
    return replace(best, timed_out=any(result.timed_out for result in at_bay.values()))

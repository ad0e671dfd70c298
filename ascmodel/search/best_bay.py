"""Choosing the best single handshake bay, with any method."""

import math
from collections.abc import Callable

from ascmodel.model import Instance, Objective
from ascmodel.search.bounds.strongest import bay_bounds
from ascmodel.solvers import Bound, Effort, Solution, over_choices, strongest


def best_bay(
    instance: Instance,
    objective: Objective,
    effort: Effort,
    solve_at: Callable[[Instance, float], Solution],
    to_beat: float = math.inf,
) -> Solution:
    """Solve at every bay whose bound can still beat the incumbent, the best solution so far.

    `solve_at` gets the instance at one bay, and the makespan to beat.
    """
    bounds = bay_bounds(instance, effort)
    if objective.delay:  # those bounds are on the makespan, and rule out no bay for the delay
        bounds = dict.fromkeys(bounds, Bound(0, ""))
    best, solved = Solution(None), 0
    with effort.bar("bays", len(bounds)) as bar:
        for bay, lower in bounds.items():
            if not solved or not (objective.meets(to_beat, lower.value) or effort.stopped):
                with effort.share(0.5):
                    found = solve_at(instance.with_block(handshake=bay), to_beat)
                bounds[bay], cost = strongest([lower, found.bound]), objective.cost(found.schedule)
                if not solved or objective.beats(cost, objective.cost(best.schedule)):
                    best = found
                to_beat, solved = to_beat if objective.delay else min(to_beat, cost[0]), solved + 1
            bar.update()
    details = {**best.details, "bays_solved": solved}
    return best._replace(bound=over_choices(bounds.values()), details=details)

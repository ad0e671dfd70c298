"""The search for given bays: beam passes of growing width, until the incumbent meets the bound.

The incumbent is the best schedule so far. The exact mode is the same loop without a budget: a pass
that never fills its beam is an exhaustive search.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ascmodel.errors import option, whole
from ascmodel.model import Instance, Objective, Subtask, objective_of
from ascmodel.search.beam.one_pass import beam_pass
from ascmodel.search.beam.ranking import Rankings
from ascmodel.search.bounds.strongest import grouped_bound
from ascmodel.search.counts import all_counts
from ascmodel.search.kinds import Grouped, group
from ascmodel.solvers import EXHAUSTIVE, Bound, Effort, Solution
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.timing import one_by_one, timed

# `solve` sends what the beam cannot take to the annealing.
SUPPORTS = (
    "buffer",
    "dynamic",
    "flexible",
    "optional",
    "start",
    "keep",
    "follow",
    "notice",
    "free",
    "holds",
    "lead",
    "after",
    "pickup_duration",
    "dropoff_duration",
    "rehandles",
)
EXACT_TASKS = 12  # up to here a proof takes moments, so the default is the exact mode
WORK = 3_300_000_000  # steps in a budget of 1, about five seconds; counted, so that runs repeat
MEMORY = 800_000_000  # bytes that a pass may hold, which caps the beam width
GROWTH = 3  # of the width per pass: more wastes less on narrow passes, less stops nearer a proof
OVERRUN = 1.15  # a pass that is cut off yields nothing, so the last may run this far past budget


def solve(
    instance: Instance,
    effort: Effort,
    to_beat: float = math.inf,
    *,
    budget: float | None = None,
    exact: bool = False,
    width: int | None = None,
    objective: Objective,
) -> Solution:
    """Search with `budget` times the usual work, or until a proof, or in one pass of `width`."""
    return search(instance, effort, allowed_work(instance, budget, exact), width, to_beat=to_beat)


def allowed_work(instance: Instance, budget: float | None, exact: bool) -> float:
    to_a_proof = exact or (budget is None and len(instance) <= EXACT_TASKS)
    return math.inf if to_a_proof else WORK * (budget or 1)


def search(
    instance: Instance,
    effort: Effort,
    allowed: float,
    width: int | None = None,
    handshakes: Mapping[int, int] | None = None,
    to_beat: float = math.inf,
) -> Solution:
    """Search within `allowed` steps. Give up on a proof that nothing is shorter than `to_beat`."""
    subtasks, objective = instance.subtasks(handshakes), objective_of(instance)
    found = run_passes(instance, subtasks, effort, allowed, width, to_beat)
    schedules = [found.schedule] if found.schedule else []
    makespan = min(objective.cost(found.schedule)[0], to_beat)
    if not objective.meets(makespan, found.bound.value) and effort.stopped:
        # A search that was cut short may not have caught up with the dispatching rule.
        schedules.append(dispatched(instance, subtasks))
    if not schedules:
        schedules.append(timed(instance, subtasks, one_by_one(instance, subtasks)))
    return found._replace(schedule=replace(objective.better(*schedules), handshakes=handshakes))


def run_passes(
    instance: Instance,
    subtasks: Sequence[Subtask],
    effort: Effort,
    allowed: float,
    first_width: int | None,
    to_beat: float,
) -> Solution:
    """Each pass looks for a schedule below the incumbent, and may raise the lower bound."""
    grouped, objective = group(subtasks, instance.block), objective_of(instance)
    widest, width, last_width, work = _widest(grouped), 1, 0, 0
    if first_width is not None:  # which is then the only one
        width, allowed = whole(option("width"), first_width, 1, widest), 0
    rankings = Rankings(instance, subtasks, grouped, effort.seed)
    lower, upper, incumbent = grouped_bound(grouped), math.inf, None

    with effort.bar("search", allowed) as bar:

        def stop(done: int) -> bool:
            bar.update(min(work + done, allowed or math.inf) - bar.n)
            # A pass is sized by the one before, and can cost far more if that one died early.
            return effort.stopped or (last_width > 0 and work + done > OVERRUN * allowed)

        while not objective.meets(min(upper, to_beat), lower.value) and not effort.stopped:
            ranking = rankings.next(width, lower.value)
            found = beam_pass(grouped, width, ranking, upper - objective.tolerance, stop)
            if found.lifts:
                upper, incumbent = found.makespan, found.lifts
            if min(upper, found.truncated) > lower.value:
                lower = Bound(min(upper, found.truncated), EXHAUSTIVE)
            last_width, work = width, work + found.work
            bar.set_postfix_str(f"makespan {upper:.10g}, bound {lower.value:.10g}", refresh=False)
            affordable = width * (allowed - work) / max(found.work, 1)
            if width == widest or affordable < max(1, width / GROWTH):
                break
            width = int(min(GROWTH * width, affordable, widest))
    schedule = timed(instance, subtasks, _lift_order(grouped, incumbent)) if incumbent else None
    return Solution(schedule, lower, {"width": last_width, "work": work})


def _widest(grouped: Grouped) -> int:
    """The widest beam whose two layers, successors and back pointers fit in memory."""
    rail, kinds, _, members, _ = grouped
    row = all_counts(rail, kinds).nbytes
    return max(1, MEMORY // (200 + 2 * row + 12 * len(kinds) + 16 * len(members)))


def _lift_order(grouped: Grouped, lifted: Sequence[int]) -> list[int]:
    """Name the subtask behind each lifted kind. Containers leave a kind in the order they came."""
    kinds, members = grouped.kinds, grouped.members
    first, onward = (kinds["end"] - kinds["count"]).tolist(), kinds["onward"].tolist()
    members, seen, delivered, order = list(members), [0] * len(kinds), list(first), []
    for kind in lifted:
        member, is_dropoff = divmod(seen[kind], 2)
        subtask = members[first[kind] + member]
        seen[kind] += 1
        order.append(2 * subtask + is_dropoff)
        if is_dropoff and onward[kind] >= 0:
            members[delivered[onward[kind]]] = grouped.second_leg[subtask]
            delivered[onward[kind]] += 1
    return order

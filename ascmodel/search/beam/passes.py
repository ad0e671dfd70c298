"""The search for given bays: beam passes of growing width, until the incumbent meets the bound.

The incumbent is the best schedule so far. The exact mode is the same loop without a budget: a pass
that never fills its beam is an exhaustive search.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ascmodel.errors import option, whole
from ascmodel.model import Instance, Objective, objective_of
from ascmodel.search.beam.one_pass import beam_pass
from ascmodel.search.beam.ranking import Rankings
from ascmodel.search.bounds.strongest import grouped_bound
from ascmodel.search.counts import all_counts
from ascmodel.search.kinds import Grouped, group
from ascmodel.solvers import ASKED_AS, EXHAUSTIVE, Bound, Effort, Solution
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.timing import one_by_one, timed

SUPPORTS = tuple(ASKED_AS)  # `solve` sends what the beam cannot take to the annealing
EXACT_TASKS = 12  # up to here a proof takes moments, so the default is the exact mode
WORK = 3_300_000_000  # steps in a budget of 1, about five seconds; counted, so that runs repeat
MEMORY = 800_000_000  # bytes that a pass may hold, which caps the beam width
GROWTH = 3  # of the width per pass: more wastes less on narrow passes, less stops nearer a proof
OVERRUN = 1.15  # a pass that is cut off yields nothing, so the last may run this far past budget


class _Passes(NamedTuple):
    """The incumbent as the kinds in order of their lifts, the bound, and what they cost."""

    lifts: list[int] | None
    makespan: float
    lower: Bound
    width: int
    work: int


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
    subtasks = instance.subtasks(handshakes)
    grouped = group(subtasks, instance.block)
    if width is not None:
        width, allowed = whole(option("width"), width, 1, _widest(grouped)), 0
    rankings = Rankings(instance, subtasks, grouped, effort.seed)
    objective = objective_of(instance)
    found = run_passes(grouped, rankings, objective, effort, allowed, width or 1, to_beat)

    schedules = []
    if found.lifts:
        schedules.append(timed(instance, subtasks, _lift_order(grouped, found.lifts)))
    if not objective.meets(min(found.makespan, to_beat), found.lower.value) and effort.stopped:
        # A search that was cut short may not have caught up with the dispatching rule.
        schedules.append(dispatched(instance, subtasks))
    if not schedules:
        schedules.append(timed(instance, subtasks, one_by_one(instance, subtasks)))
    schedule = replace(objective.better(*schedules), handshakes=handshakes)
    return Solution(schedule, found.lower, {"width": found.width, "work": found.work})


def run_passes(
    grouped: Grouped,
    rankings: Rankings,
    objective: Objective,
    effort: Effort,
    allowed: float,
    width: int,
    to_beat: float,
) -> _Passes:
    """Each pass looks for a schedule below the incumbent, and may raise the lower bound."""
    lower, upper, incumbent = grouped_bound(grouped), math.inf, None
    widest, last_width, work = _widest(grouped), 0, 0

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
    return _Passes(incumbent, upper, lower, last_width, work)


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

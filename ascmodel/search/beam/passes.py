"""The search for given bays: beam passes of growing width, until the incumbent meets the bound.

The incumbent is the best schedule so far. The exact mode is the same loop without a budget: a pass
that never fills its beam is an exhaustive search.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ascmodel.errors import option, whole
from ascmodel.model.instance import Instance
from ascmodel.model.result import Result
from ascmodel.model.tolerance import meets
from ascmodel.search.beam.one_pass import beam_pass
from ascmodel.search.beam.ranking import Rankings
from ascmodel.search.bounds.strongest import EXHAUSTIVE, Bound, problem_bound
from ascmodel.search.counts import all_counts
from ascmodel.search.kinds import Problem, group
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.timing import one_by_one, timed

WORK = 3_300_000_000  # steps in a budget of 1, about five seconds; counted, so that runs repeat
MEMORY = 800_000_000  # bytes that a pass may hold, which caps the beam width
GROWTH = 3  # of the width per pass: more wastes less on narrow passes, less stops nearer a proof
OVERRUN = 1.15  # a pass that is cut off yields nothing, so the last may run this far past budget


class _Outcome(NamedTuple):
    """The incumbent as the kinds in order of their lifts, the bound, and what they cost."""

    lifts: list[int] | None
    makespan: float
    lower: Bound
    width: int
    work: int


def search(
    instance: Instance,
    effort: Effort,
    allowed: float,
    width: int | None = None,
    handshakes: Mapping[int, int] | None = None,
    to_beat: float = math.inf,
) -> Result:
    """Search within `allowed` steps. Give up on a proof that nothing is shorter than `to_beat`."""
    subtasks = instance.subtasks(handshakes)
    problem = group(subtasks, instance.block)
    if width is not None:
        width, allowed = whole(option("width"), width, 1, _widest(problem)), 0
    rankings = Rankings(instance, subtasks, problem, effort.seed)
    found = run_passes(problem, rankings, effort, allowed, width or 1, to_beat)

    schedules = []
    if found.lifts:
        schedules.append(timed(instance, subtasks, _lift_order(problem, found.lifts)))
    if not meets(min(found.makespan, to_beat), found.lower.value) and effort.stopped:
        # A search that was cut short may not have caught up with the dispatching rule.
        schedules.append(dispatched(instance, subtasks))
    if not schedules:
        schedules.append(timed(instance, subtasks, one_by_one(instance, subtasks)))
    best = schedules[0] if len(schedules) == 1 else min(schedules, key=lambda s: s.makespan)
    schedule = replace(best, handshakes=handshakes)
    details = {"width": found.width, "work": found.work}
    value, proof = found.lower
    return Result(instance, "search", schedule, value, details=details, proof=proof)


def run_passes(
    problem: Problem, rankings: Rankings, effort: Effort, allowed: float, width: int, to_beat: float
) -> _Outcome:
    """Each pass looks for a schedule below the incumbent, and may raise the lower bound."""
    lower, upper, incumbent = problem_bound(problem), math.inf, None
    widest, last_width, work = _widest(problem), 0, 0

    with effort.bar("search", allowed) as bar:

        def stop(done: int) -> bool:
            bar.update(min(work + done, allowed or math.inf) - bar.n)
            # A pass is sized by the one before, and can cost far more if that one died early.
            return effort.stopped or (last_width > 0 and work + done > OVERRUN * allowed)

        while not meets(min(upper, to_beat), lower.value) and not effort.stopped:
            ranking = rankings.next(width, lower.value)
            found = beam_pass(problem, width, ranking, upper * (1 - 1e-10) - 1e-7, stop)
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
    return _Outcome(incumbent, upper, lower, last_width, work)


def _widest(problem: Problem) -> int:
    """The widest beam whose two layers, successors and back pointers fit in memory."""
    rail, kinds, _, members, _ = problem
    row = all_counts(rail, kinds).nbytes
    return max(1, MEMORY // (200 + 2 * row + 12 * len(kinds) + 16 * len(members)))


def _lift_order(problem: Problem, lifted: Sequence[int]) -> list[int]:
    """Name the subtask behind each lifted kind. Containers leave a kind in the order they came."""
    kinds, members = problem.kinds, problem.members
    first, onward = (kinds["end"] - kinds["count"]).tolist(), kinds["onward"].tolist()
    members, seen, delivered, order = list(members), [0] * len(kinds), list(first), []
    for kind in lifted:
        member, is_dropoff = divmod(seen[kind], 2)
        subtask = members[first[kind] + member]
        seen[kind] += 1
        order.append(2 * subtask + is_dropoff)
        if is_dropoff and onward[kind] >= 0:
            members[delivered[onward[kind]]] = problem.second_leg[subtask]
            delivered[onward[kind]] += 1
    return order

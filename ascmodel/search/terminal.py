"""The search on a terminal's problem: delay, precedences, lift durations, flexible handover.

The beam search rests on interchangeable tasks and equal lifts, so here it only gives a first
solution. Annealing improves that, and on a few tasks an exhaustive search proves the result.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ascmodel.model.instance import Instance
from ascmodel.model.result import Result
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import meets
from ascmodel.search.annealing.stages import anneal
from ascmodel.search.bounds.strongest import (
    EXHAUSTIVE,
    Bound,
    delay_bound,
    makespan_bound,
    strongest,
)
from ascmodel.search.exhaustive import Goal, exhaustive_search
from ascmodel.search.exhaustive.subsets import subset_bound
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.problem import TaskTable, part_of, schedule_of, task_table
from ascmodel.solvers.timing import task_order

# Counted steps in a budget of 1, so that runs repeat.
ANNEALING_WORK = 260_000_000  # about seven seconds, at 30 to 200 tasks
EXHAUSTIVE_WORK = 500_000_000  # about five seconds, which only a failed proof uses up
SURE_TASKS, SURE_FACTOR = 6, 5  # up to here a proof is nearly always in reach, and gets more work
SUBSET_WORK = 50_000_000  # about half a second
EXHAUSTIVE_TASKS = 12  # beyond this a proof is seldom in reach, and is tried only if asked for
MAX_EXACT_TASKS = 40
MAX_CHOICES = 2_000  # of bays under "best" and "dynamic", each of which needs its own proof


def solve_terminal(
    instance: Instance, effort: Effort, objective: str, budget: float, exact: bool
) -> Result:
    by_delay, table = objective == "delay", task_table(instance)
    with effort.share(0.3):
        shortest = makespan_bound(instance, effort)
    lower = delay_bound(instance) if by_delay else shortest
    best, work = _fallback(instance), 0
    if not effort.stopped:
        allowed = budget * ANNEALING_WORK * _size_factor(len(instance))
        annealing = anneal(instance, table, objective, effort, allowed, lower.value, shortest.value)
        lifts, bays = annealing.incumbent()
        annealed, work = _labelled(schedule_of(instance, lifts), bays), annealing.work
        best = min(annealed, best, key=lambda schedule: schedule.cost(objective))

    def is_proven() -> bool:
        return meets(best.cost(objective)[0], lower.value)

    unsettled = not (is_proven() and meets(best.makespan, shortest.value))
    if unsettled and len(instance) <= (MAX_EXACT_TASKS if exact else EXHAUSTIVE_TASKS):
        factor = SURE_FACTOR if len(instance) <= SURE_TASKS else 1
        allowed = math.inf if exact else budget * factor * EXHAUSTIVE_WORK
        best, value = _prove(instance, table, best, by_delay, effort, allowed)
        lower = strongest([lower, Bound(value, EXHAUSTIVE)])
    if not is_proven() and not effort.stopped:
        value = subset_bound(instance, table, best, by_delay, effort, budget * SUBSET_WORK)
        lower = strongest([lower, Bound(value, "the subset bound")])
    return Result(
        instance,
        "search",
        best,
        shortest.value if by_delay else lower.value,
        details={"work": work},
        proof=lower.proof,
        objective=objective,
        delay_bound=lower.value if by_delay else None,
    )


def _fallback(instance: Instance) -> Schedule:
    """The dispatching rule's schedule, at the middle bay if there is a choice of bays."""
    has_choice = instance.block.handshake in ("best", "dynamic", "flexible")
    fixed = instance.with_block(handshake="middle") if has_choice else instance
    schedule = dispatched(fixed, fixed.subtasks())
    return _labelled(replace(schedule, instance=instance), fixed.dividing_bays())


def _size_factor(tasks: int) -> float:
    """Few tasks need little work. Many get more, but no more than half a minute's."""
    return min((tasks / 30) ** 3, 1) if tasks <= 200 else min(tasks / 200, 3)


def _labelled(schedule: Schedule, bays: list[int]) -> Schedule:
    """The schedule with the handshake bays that it chose, from its tasks' dividing bays."""
    instance, block = schedule.instance, schedule.block
    if block.handshake == "best":
        return replace(schedule, instance=instance.with_block(handshake=bays[0]))
    if block.handshake == "dynamic":
        windows = (block.window_of(task.ready) for task in instance.tasks)
        return replace(schedule, handshakes=dict(sorted(zip(windows, bays, strict=True))))
    return schedule


def _prove(
    instance: Instance,
    table: TaskTable,
    best: Schedule,
    by_delay: bool,
    effort: Effort,
    work: float,
) -> tuple[Schedule, float]:
    """Search exhaustively under each choice of bays. Return the best schedule, and a bound."""
    rows = task_order(instance, range(len(instance)))
    bounds, spent = [], 0

    def stop(done: int) -> bool:
        return spent + done > work or effort.stopped

    for choice in _choices(instance, table):
        goal = Goal(by_delay, float(best.delay), float(best.makespan))
        found = exhaustive_search(part_of(choice, rows), goal, stop)
        if found.lifts:
            lifts = [lift._replace(task=rows[lift.task]) for lift in found.lifts]
            best = _labelled(schedule_of(instance, lifts), choice.tasks["lowest"].tolist())
        bounds.append(found.bound)
        spent += found.work
    return best, min(bounds, default=0)


def _choices(instance: Instance, table: TaskTable) -> Iterator[TaskTable]:
    """The tasks under each choice of a bay per window; none if the choices are too many."""
    if instance.block.handshake not in ("best", "dynamic"):
        yield table
        return
    windows, bays = instance.windows, instance.block.handshake_bays
    if len(bays) ** len(windows) <= MAX_CHOICES:
        for choice in product(bays, repeat=len(windows)):
            tasks = table.tasks.copy()
            tasks["lowest"] = tasks["highest"] = [choice[windows.index(w)] for w in tasks["window"]]
            yield table._replace(tasks=tasks)

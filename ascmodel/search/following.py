"""The search when there is a plan to follow, whose orders change only for a better result.

First the plan is repaired: annealed with a price on each change, which falls while changes are few.
A short list is also solved afresh, and so is one whose plan turns out to be of little use. If that
is better, whatever can be put back at no loss is put back.
"""

import heapq
import math
from collections.abc import Callable

from ascmodel.model import CRANES, Instance, Objective, Schedule, Task
from ascmodel.model.changes import changed_moves
from ascmodel.search.annealing.cooling import Start
from ascmodel.search.annealing.repair import Repair
from ascmodel.search.bounds.strongest import objective_bound
from ascmodel.search.exhaustive.subsets import with_subset_bound
from ascmodel.search.terminal import (
    ANNEALING_WORK,
    ANNOUNCEMENT_WORK,
    annealing_work,
    fallback,
    incumbent,
)
from ascmodel.solvers import Bound, Effort, Solution, strongest
from ascmodel.solvers.continuation import Legs, continued, is_loaded, planned_bays
from ascmodel.solvers.timing import in_order, precedences

PRICES = (6, 3, 1.5, 1)  # of a change, as factors on the least
# Shares of the work for a fresh plan: to repair at each price, and for each round of restoring.
REPAIR_SHARE = 0.055
RESTORING_SHARE = 0.02
LEAST_WORK = 500_000  # for either, in a budget of 1; a short list needs more than its share
STIFFNESSES = (1000, 1, 1000)  # of those rounds
BOUND_WORK = 12_000_000  # for the subset bound, which would else take as long as the repair
MOST_PUT_OFF = 10  # late tasks that a first solution moves; the annealing moves any others
SHORT_LIST = 30  # tasks, up to which any gain is worth any change
# Shares of the moves. Beyond a few changes, a long list must gain much for more.
FEW_CHANGES = 0.085
MANY_CHANGES = 0.25
MUCH_DELAY = 0.05  # of the delay
MUCH_MAKESPAN = 0.01


def follow_plan(
    instance: Instance,
    planned: Legs,
    objective: Objective,
    effort: Effort,
    shortest: Bound,
    afresh: Callable[[], Solution],
) -> Solution:
    """`shortest` bounds the makespan, and `afresh` solves with no regard to the plan."""
    plan = _orders(instance, planned)
    repair = Repair(instance, objective, effort, plan)
    with effort.share(0.2):
        lower = objective_bound(instance, objective, shortest)
    with effort.share(0.6):
        best = _repaired(repair, planned, plan, lower.value, annealing_work(instance))
    new = max(len(best.moves) - len(plan.legs), 0)
    is_of_use = new + changed_moves(planned, best) <= MANY_CHANGES * len(best.moves)
    enough, _ = objective.cost(best)
    if is_of_use:
        enough = _to_beat(repair, best)
    # The delay's bound is too weak to show that a plan is poor. Many changes do.
    will_do = bool(objective.delay) and is_of_use and not _takes_any_gain(repair)
    if will_do or objective.meets(enough, lower.value) or effort.stopped:
        lower = with_subset_bound(
            instance, best, lower, shortest.value, objective, effort, BOUND_WORK
        )
        return Solution(best, lower, {"work": repair.work})
    with effort.share(0.85):
        fresh = afresh()
    if fresh.schedule and not objective.meets(enough, objective.cost(fresh.schedule)[0]):
        best = _restored(repair, fresh.schedule)
    details = {"work": repair.work + fresh.details.get("work", 0)}
    return Solution(best, strongest([lower, fresh.bound]), details)


def follow_for_now(
    instance: Instance, planned: Legs, objective: Objective, effort: Effort, announced: int
) -> Schedule:
    """A quick repair for the tasks that are known, after so many have been announced."""
    plan = _orders(instance, planned)
    repair = Repair(instance, objective, effort, plan)
    return _repaired(repair, planned, plan, 0, min(announced * ANNOUNCEMENT_WORK, ANNEALING_WORK))


def _takes_any_gain(repair: Repair) -> bool:
    return repair.effort.exact or len(repair.instance) <= SHORT_LIST


def _to_beat(repair: Repair, schedule: Schedule) -> float:
    """The objective below which another schedule is worth many more changes."""
    value, makespan = repair.objective.cost(schedule)
    if _takes_any_gain(repair):
        return value
    much_delay = MUCH_DELAY * schedule.delay + repair.mean_duration / 2 / repair.per_weight
    return value - repair.objective.value(much_delay, MUCH_MAKESPAN * makespan)


def _orders(instance: Instance, planned: Legs) -> Start:
    """The plan as far as it applies: each task's dividing bay, and the legs that it knows."""
    bays = planned_bays(instance, planned)
    starts = {(m.task, m.crane): m.pickup_start for legs in planned.values() for m in legs}
    legs = []
    for subtask in instance.split_at(bays):
        start = starts.get((subtask.task, subtask.crane))
        if start is not None:
            is_open = not is_loaded(instance, subtask)
            legs.append((is_open, start, subtask.id % len(instance), CRANES.index(subtask.crane)))
    return Start(bays, [(row, crane) for _, _, row, crane in sorted(legs)])


def _repaired(repair: Repair, planned: Legs, plan: Start, bound: float, work: float) -> Schedule:
    """`work` is what a fresh plan would get."""
    instance = repair.instance
    objective = repair.objective
    repair.set_price(PRICES[0])
    best = continued(instance, planned)
    repair.offer_schedule(best)
    repair.offer(_with_new_legs_in_time(instance, best, plan))
    _offer_to_put_off(repair, planned)
    if best.peak_occupancy > (instance.block.buffer or math.inf):
        best = fallback(instance)
        repair.offer_schedule(best)
    if repair.value == math.inf:  # every first solution meets a full buffer
        return best

    def priced(schedule: Schedule) -> tuple[float, float]:
        value, makespan = objective.cost(schedule)
        return value + repair.price * changed_moves(planned, schedule), makespan

    for done, price in enumerate(PRICES):
        repair.set_price(price)
        with repair.effort.share(1 / (len(PRICES) - done)):
            repair.improve(_allowed(repair, REPAIR_SHARE * work), bound)
        if objective.delay and instance.block.policy.optional:
            repair.drop_needless_relays()  # of new tasks: to drop a planned one is a change
        found = objective.best([best, incumbent(instance, repair) or best], priced)
        has_many = changed_moves(planned, found) > FEW_CHANGES * len(found.moves)
        if done and has_many and objective.cost(found)[0] > _to_beat(repair, best):
            break
        best = found
        if objective.meets(objective.cost(best)[0], bound) or repair.effort.stopped:
            break
    return best


def _offer_to_put_off(repair: Repair, planned: Legs) -> None:
    """Move the tasks that are latest for their places to where they are ready, while that pays.

    The annealing would take one there step by step, and disturb all that it passes.
    """
    instance = repair.instance
    movable = [
        task
        for task in instance.tasks
        if task.id in planned and task.ready > instance.now and not instance.kept(task.id)
    ]

    def lateness(task: Task) -> float:
        legs = planned[task.id]
        if instance.block.is_retrieval(task):
            return task.ready - legs[-1].dropoff_start
        return task.ready - legs[0].pickup_start

    latest = heapq.nlargest(MOST_PUT_OFF, movable, key=lateness)
    failures = 0
    for count in range(1, len(latest) + 1):
        if failures == 2 or repair.effort.stopped:
            return
        before = repair.value
        repair.offer_schedule(_with_tasks_put_off(instance, planned, latest[:count]))
        if repair.value >= before:
            failures += 1


def _with_tasks_put_off(instance: Instance, planned: Legs, late: list[Task]) -> Schedule:
    names = {task.id for task in late}
    others = {name: legs for name, legs in planned.items() if name not in names}
    legs = dict(continued(instance, others).legs)
    for task in late:
        legs[task.id] = [
            move._replace(pickup_start=task.ready + k, dropoff_start=task.ready + k)
            for k, move in enumerate(planned[task.id])
        ]
    return continued(instance, legs)


def _with_new_legs_in_time(instance: Instance, carried_on: Schedule, plan: Start) -> Start:
    """The plan's orders, and between them each other leg once its task is ready."""
    subtasks = instance.split_at(plan.bays)
    legs = [(s.id % len(instance), CRANES.index(s.crane)) for s in subtasks]
    starts = {(move.task, move.crane): move.pickup_start for move in carried_on.moves}
    known = set(plan.legs)
    times = []
    for subtask, leg in zip(subtasks, legs, strict=True):
        ready = max(instance.by_id[subtask.task].ready, instance.now)
        if leg in known or is_loaded(instance, subtask):
            times.append(starts.get((subtask.task, subtask.crane), ready))
        else:
            times.append(ready + 1)  # behind all that has begun
    place = {subtask.id: i for i, subtask in enumerate(subtasks)}
    relays = [(place[s.first_leg], i) for i, s in enumerate(subtasks) if s.first_leg is not None]
    order = in_order(times, relays + precedences(instance, subtasks))
    return Start(plan.bays, [legs[i] for i in order])


def _restored(repair: Repair, fresh: Schedule) -> Schedule:
    """A schedule that is as good as `fresh`, and as near to the plan as can be found."""
    objective = repair.objective
    value, _ = objective.cost(fresh)
    repair.break_ties_only()
    repair.offer_schedule(fresh)
    if repair.value == math.inf:
        return fresh
    work = RESTORING_SHARE * annealing_work(repair.instance)
    for stiffness in STIFFNESSES:
        repair.improve(_allowed(repair, work), value, stiffness)
    restored = incumbent(repair.instance, repair) or fresh
    if objective.meets(objective.cost(restored)[0], value):
        return restored
    return fresh


def _allowed(repair: Repair, work: float) -> float:
    return repair.effort.budget * max(work, LEAST_WORK)

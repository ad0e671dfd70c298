"""Exhaustive enumeration of every order of single lifts: slow, and plainly right.

It shares nothing with the search, the bound or the timing kernel, which makes it their test.
"""

import math
from collections import Counter
from itertools import product

from ascmodel.errors import InputError
from ascmodel.model import CRANES, Instance, Objective, Schedule, Subtask, Task
from ascmodel.model.block import OTHER
from ascmodel.solvers import EXHAUSTIVE, Bound, Effort, Solution
from ascmodel.solvers.holding import holder_bays

SUPPORTS = (
    "buffer",
    "flexible",
    "optional",
    "start",
    "keep",
    "free",
    "holds",
    "lead",
    "after",
    "pickup_duration",
    "dropoff_duration",
    "rehandles",
)
MAX_SUBTASKS = 12
MAX_SPLITS = 5_000  # ways to share the tasks under flexible handover


def solve(instance: Instance, effort: Effort, *, objective: Objective) -> Solution:
    """Try every order, and prune only those that already cost more than the best schedule."""
    best = None
    for subtasks in _splits(instance):
        if len(subtasks) > MAX_SUBTASKS:
            raise InputError(
                f"enumeration takes up to {MAX_SUBTASKS} subtasks, not {len(subtasks)}; "
                "use --method search"
            )
        best = enumerate_lifts(instance, subtasks, effort, objective, best)
    if best is None or effort.stopped:
        return Solution(best)
    return Solution(best, Bound(objective.cost(best)[0], EXHAUSTIVE))


def _splits(instance: Instance) -> list[list[Subtask]]:
    """Every way to share the tasks between the cranes, the one with most subtasks first."""
    if instance.block.policy.is_settled:
        return [instance.subtasks()]
    choices = [_dividing_bays(instance, task) for task in instance.tasks]
    if math.prod(map(len, choices)) > MAX_SPLITS:
        raise InputError(
            f"enumeration takes up to {MAX_SPLITS:,} choices of handover; use --method search"
        )
    return [instance.split_at(bays) for bays in product(*choices)]


def _dividing_bays(instance: Instance, task: Task) -> list[int]:
    """Each bay at which a task may be relayed, and the far end for each crane that may carry it."""
    block = instance.block
    if instance.past and instance.past.kept(task.id):
        return [block.dividing_bay(instance.past.legs[task.id])]
    if crane := block.holder(task.id):
        return holder_bays(instance, crane)
    low, high = sorted((task.origin, task.destination))
    bays = [bay for bay in block.policy.bays if low < bay < high]
    if block.reaches("sea", high):
        bays.append(block.far_end("sea"))
    if block.reaches("land", low):
        bays.append(block.far_end("land"))
    return bays


def enumerate_lifts(
    instance: Instance,
    subtasks: list[Subtask],
    effort: Effort,
    objective: Objective,
    best: Schedule | None = None,
) -> Schedule | None:
    """The best schedule of the given subtasks, or `best` if none is better."""
    block = instance.block
    tasks = instance.by_id
    lifts: dict[str, list[tuple[float, int]]] = {crane: [] for crane in CRANES}  # (end, bay)
    starts: dict[int, list[float]] = {s.id: [] for s in subtasks}
    durations = {s.id: instance.durations(s) for s in subtasks}
    last_leg = {s.task: s.id for s in subtasks if s.second_leg is None}
    for s in subtasks:
        for began, crane, bay in instance.kept(s.task):
            if crane == s.crane:
                lifts[crane].append((began + durations[s.id][len(starts[s.id])], bay))
                lifts[crane].sort()
                starts[s.id].append(began)

    def start_of(s: Subtask, is_dropoff: bool) -> float:
        bay, ready = s.lift(is_dropoff)
        time = max(ready, instance.earliest_at(s.crane, bay))
        if lifts[s.crane]:
            free, position = lifts[s.crane][-1]
            time = max(time, free + block.travel(position, bay))
        for end, other_bay in lifts[OTHER[s.crane]]:
            if gap := block.clearance_for(s.crane, bay, other_bay):
                time = max(time, end + gap)
        for name in tasks[s.task].after:
            time = max(time, starts[last_leg[name]][1] + durations[last_leg[name]][1])
        return time

    def is_open(s: Subtask) -> bool:
        if len(starts[s.id]) == 1:
            held = Counter(
                t.origin
                for t in subtasks
                if t.first_leg is not None and len(starts[t.first_leg]) == 2 and not starts[t.id]
            )
            return s.second_leg is None or held[s.destination] < (block.buffer or math.inf)
        if starts[s.id] or len(lifts[s.crane]) % 2:
            return False
        arrived = s.first_leg is None or len(starts[s.first_leg]) == 2
        return arrived and all(len(starts[last_leg[name]]) == 2 for name in tasks[s.task].after)

    def delay_of(s: Subtask, is_dropoff: bool, time: float) -> float:
        task = tasks[s.task]
        if block.is_retrieval(task):
            meets_vehicle = s.second_leg is None and is_dropoff
        else:
            meets_vehicle = s.first_leg is None and not is_dropoff
        due = instance.due(task)
        if due is None or not meets_vehicle:
            return 0
        return task.delay_weight * max(time - due, 0)

    def may_win(delay: float, makespan: float) -> bool:
        return objective.beats((objective.value(delay, makespan), makespan), objective.cost(best))

    def extend(latest: float, delay: float, makespan: float) -> None:
        nonlocal best
        if sum(map(len, lifts.values())) == 2 * len(subtasks):
            best = Schedule(instance, tuple(s.at(*starts[s.id]) for s in subtasks))
        for s in filter(is_open, subtasks):
            is_dropoff = bool(starts[s.id])
            time = start_of(s, is_dropoff)
            end = time + durations[s.id][is_dropoff]
            if time < latest - objective.time_tolerance:
                continue  # an order that goes back in time has the schedule of one that does not
            new_delay = delay + delay_of(s, is_dropoff, time)
            new_makespan = max(makespan, end)
            if may_win(new_delay, new_makespan) and not effort.stopped:
                bay, _ = s.lift(is_dropoff)
                starts[s.id].append(time)
                lifts[s.crane].append((end, bay))
                extend(time, new_delay, new_makespan)
                starts[s.id].pop()
                lifts[s.crane].pop()

    extend(0, 0, max((end for own in lifts.values() for end, _ in own), default=0))
    return best

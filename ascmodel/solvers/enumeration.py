"""Exhaustive enumeration of every order of single lifts: slow, and plainly right.

It shares nothing with the search, the bound or the timing kernel, which makes it their test.
"""

import math
from collections import Counter
from itertools import product

from ascmodel.errors import InputError
from ascmodel.model import CRANES, Instance, Move, Objective, Schedule, Subtask, tidy
from ascmodel.solvers import ASKED_AS, EXHAUSTIVE, Bound, Effort, Solution

SUPPORTS = tuple(what for what in ASKED_AS if what not in ("dynamic", "notice"))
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
    block, past = instance.block, instance.past
    if block.policy.is_settled:
        return [instance.subtasks()]
    choices = []
    for task in instance.tasks:
        low, high = sorted((task.origin, task.destination))
        by_sea = [block.land] * (block.land - high >= block.safety)
        by_land = [0] * (low >= block.safety)
        choices.append([bay for bay in block.policy.bays if low < bay < high] + by_sea + by_land)
        if past and past.kept(task.id):
            choices[-1] = [block.dividing_bay(past.legs[task.id])]
    if math.prod(map(len, choices)) > MAX_SPLITS:
        raise InputError(
            f"enumeration takes up to {MAX_SPLITS:,} choices of handover; use --method search"
        )
    return [instance.split_at(bays) for bays in product(*choices)]


def enumerate_lifts(
    instance: Instance,
    subtasks: list[Subtask],
    effort: Effort,
    objective: Objective,
    best: Schedule | None = None,
) -> Schedule | None:
    """The best schedule of the given subtasks, or `best` if none is better."""
    block, tasks = instance.block, instance.by_id
    lifts: dict[str, list[tuple[float, int]]] = {crane: [] for crane in CRANES}  # (end, bay)
    starts: dict[int, list[float]] = {s.id: [] for s in subtasks}
    durations = {s.id: instance.lift_durations(s.task, s.origin, s.destination) for s in subtasks}
    last_leg = {s.task: s.id for s in subtasks if s.second_leg is None}
    now, positions = instance.past[:2] if instance.past else (0, [*map(block.start, CRANES)])
    for s in subtasks:
        for began, crane, bay in instance.past.kept(s.task) if instance.past else ():
            if crane == s.crane:
                lifts[crane].append((began + durations[s.id][len(starts[s.id])], bay))
                lifts[crane].sort()
                starts[s.id].append(began)

    def start_of(s: Subtask, is_dropoff: bool) -> float:
        bay = s.destination if is_dropoff else s.origin
        free, position = lifts[s.crane][-1] if lifts[s.crane] else (0, bay)
        ready = s.dropoff_ready if is_dropoff else s.pickup_ready
        time = max(free + block.travel(position, bay), ready)
        time = max(time, now + block.travel(positions[CRANES.index(s.crane)], bay))
        for end, other in lifts["land" if s.crane == "sea" else "sea"]:
            gap = block.clearance(bay, other) if s.crane == "sea" else block.clearance(other, bay)
            time = max(time, end + gap) if gap else time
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
        is_first = s.first_leg is None and not is_dropoff
        is_last = s.second_leg is None and is_dropoff
        due = instance.due(task) if objective.delay else None
        if due is None or not (is_last if block.is_retrieval(task) else is_first):
            return 0
        return task.delay_weight * max(time - due, 0)

    def may_win(delay: float, makespan: float) -> bool:
        return objective.beats((objective.value(delay, makespan), makespan), objective.cost(best))

    def extend(latest: float, delay: float, makespan: float) -> None:
        nonlocal best
        if sum(map(len, lifts.values())) == 2 * len(subtasks):
            moves = (Move(*s[:5], tidy(starts[s.id][0]), tidy(starts[s.id][1])) for s in subtasks)
            best = Schedule(instance, tuple(moves))
        for s in filter(is_open, subtasks):
            is_dropoff = bool(starts[s.id])
            time = start_of(s, is_dropoff)
            end = time + durations[s.id][is_dropoff]
            so_far = delay + delay_of(s, is_dropoff, time), max(makespan, end)
            # An order that goes back in time gives the same schedule as one that does not.
            if (
                latest - objective.time_tolerance <= time
                and may_win(*so_far)
                and not effort.stopped
            ):
                starts[s.id].append(time)
                lifts[s.crane].append((end, s.destination if is_dropoff else s.origin))
                extend(time, *so_far)
                starts[s.id].pop()
                lifts[s.crane].pop()

    extend(0, 0, max((end for own in lifts.values() for end, _ in own), default=0))
    return best

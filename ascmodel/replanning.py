"""Planning in mid-shift: from an old plan and a changed list to what is left to plan, and back.

What is left is an instance of its own, with a `Past`. So no method sees the finished tasks.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from graphlib import TopologicalSorter
from os import PathLike
from typing import Any

from ascmodel.errors import InputError, number, option
from ascmodel.model import Result, Schedule, Task, checker, tidy
from ascmodel.model.block import BLOCK_OPTIONS, CRANES
from ascmodel.model.checker import SLACK, Fault
from ascmodel.model.handshakes import suited_bays, with_handshakes
from ascmodel.model.instance import MAX_READY, Instance
from ascmodel.model.paths import positions_at
from ascmodel.model.subtask import Move, Past

Plan = Schedule | Result | str | PathLike[str]
OUTDATED = ("not ready", "precedence", "delay", "makespan")  # faults that a changed list explains


class Shift:
    """A shift as it is carried out: the moves that are done, and the plan for the rest."""

    def __init__(self, instance: Instance, plan: Schedule | None = None, now: float = 0) -> None:
        self.instance, self.now, self.is_kept = instance, now, plan is not None
        self.plan = plan or Schedule(instance, ())
        self.positions = [position for position in self.plan.positions if position[0] < now]
        self.done: list[Move] = []
        self.known: dict[str, Task] = {}  # the tasks that are announced and not finished
        self.handshakes: dict[int, range] = {}

    def advance(self, now: float, announced: Iterable[Task]) -> Instance | None:
        """Follow the plan until `now`, and return what is left to plan, if anything is."""
        plan = replace(self.plan, instance=self.instance)  # a lift's duration may have changed
        self.known |= {task.id: task for task in announced}
        sea, land = positions_at(plan, now)
        self.positions.append((now, sea, land))
        legs = {name: own for name, own in plan.legs.items() if self._still_fit(own, now)}
        begun = [name for name in legs if legs[name][0].pickup_start < now]
        moves = (move for name in begun for move in legs[name])
        self.handshakes = suited_bays(self.instance, moves, self.handshakes)
        for name in begun:
            if plan.finish(legs[name][-1]) <= now:
                self.done += legs.pop(name)
                del self.known[name]
        past = Past(now, (sea, land), legs, self.handshakes)
        tasks = [self._rest_of(task, past) for task in self.known.values()]
        self.follow(Schedule(self.instance, ()))
        return Instance(tasks, self.instance.block, past=past) if tasks else None

    def _still_fit(self, legs: list[Move], now: float) -> bool:
        """Whether a task's planned legs suit it as the list has it."""
        old, new = self.plan.instance.by_id[legs[0].task], self.known.get(legs[0].task)
        window_of = self.instance.block.window_of
        if new is None or new[1:3] != old[1:3]:
            return False
        return legs[0].pickup_start < now or window_of(new.ready) == window_of(old.ready)

    def _rest_of(self, task: Task, past: Past) -> Task:
        """A finished predecessor no longer matters, and nor does a delay that has been incurred."""
        kept, legs = past.kept(task.id), past.legs.get(task.id, ())
        timed_lift = 2 * len(legs) - 1 if kept and self.instance.block.is_retrieval(task) else 0
        weight = 0 if len(kept) > timed_lift else task.delay_weight
        return task._replace(after=[k for k in task.after if k in self.known], delay_weight=weight)

    def follow(self, plan: Schedule) -> None:
        """Take a new plan for what the last `advance` left."""
        self.plan = replace(plan, positions=(self.positions[-1],))

    def schedule(self) -> Schedule:
        """The whole shift, from second 0."""
        tasks = self.instance.tasks
        rows = {task.id: row for row, task in enumerate(tasks)}
        moves = []
        for move in (*self.done, *self.plan.moves):
            is_second_leg = move.origin != tasks[rows[move.task]].origin
            moves.append(move._replace(id=rows[move.task] + len(tasks) * is_second_leg))
        now, positions = self.now if self.is_kept else None, tuple(self.positions)
        whole = Schedule(self.instance, tuple(sorted(moves)), now=now, positions=positions)
        return with_handshakes(whole, self.instance)

    def announcements(self, notice: float) -> list[tuple[float, list[Task]]]:
        """The times at which tasks become known, each with its tasks.

        A task that has begun is known. Any other is known no sooner than its predecessors.
        """
        tasks, now = self.instance.by_id, self.now
        begun = {move.task for move in self.plan.moves if move.pickup_start < now}
        times: dict[str, float] = {}
        for name in TopologicalSorter({name: tasks[name].after for name in tasks}).static_order():
            earliest = [tidy(tasks[name].ready - notice), *(times[k] for k in tasks[name].after)]
            times[name] = now if name in begun else max(now, *earliest)
        announced: dict[float, list[Task]] = defaultdict(list, {now: []})
        for name, task in tasks.items():
            announced[times[name]].append(task)
        return sorted(announced.items())


def read_plan(instance: Instance, keep: Plan | None, now: Any) -> tuple[Instance, Schedule, float]:
    """The changed list with the plan's history, the plan, and `now` in seconds.

    A plan that cannot be carried out, or that the list cannot follow on from, is refused.
    """
    from ascmodel.files import read_kept  # the readers are slow to load

    if keep is None or now is None:
        raise InputError(f"{option('keep')} and {option('now')} go together")
    instance, plan, now = read_kept(keep, instance, now)
    now = tidy(number(option("now"), now, 0, MAX_READY))
    instance = _on_block_of(plan, instance)
    planned = [
        plan.instance.by_id.get(name) or Task(name, legs[0].origin, legs[-1].destination)
        for name, legs in plan.legs.items()
    ]
    plan = replace(plan, instance=Instance(planned or plan.instance.tasks, plan.block))
    for fault in checker.check(plan) if planned else ():
        if fault.kind not in OUTDATED:
            raise InputError(f"the plan to keep cannot be carried out on this block: {fault}")
    history = []
    for name, legs in plan.legs.items():
        old, new = plan.instance.by_id[name], instance.by_id.get(name)
        if new is None and legs[-1].dropoff_start < now:
            history.append(old._replace(after=(), delay_weight=0))
        elif legs[0].pickup_start < now and (new is None or new[1:3] != old[1:3]):
            change = f"now goes from {new.origin} to {new.destination}" if new else "is missing"
            raise InputError(
                f"task {name!r} {change} in the list, but the plan has begun to carry it from bay "
                f"{old.origin} to {old.destination}; keep its row as it was until it is set down"
            )
    tasks = [*instance.tasks, *history]
    return Instance(tasks, instance.block, instance.name, source=instance.source), plan, now


def _on_block_of(plan: Schedule, instance: Instance) -> Instance:
    """Start positions that were not given are the plan's. Any other difference is refused."""
    asked, planned = instance.block, plan.block
    for name in BLOCK_OPTIONS:
        ours, theirs = getattr(asked, name), getattr(planned, name)
        if name.endswith("_start"):
            theirs = planned.start(name.removesuffix("_start"))
        if isinstance(ours, float) and isinstance(theirs, float) and math.isclose(ours, theirs):
            continue  # a spreadsheet keeps only 15 digits
        if ours is None and name.endswith("_start"):
            instance = instance.with_block(**{name: getattr(planned, name)})
        elif ours != theirs and not (ours == "best" and isinstance(theirs, int)):
            raise InputError(
                f"the plan to keep is for another block: its {option(name)} is {theirs}, not {ours}"
            )
    return instance


def check(schedule: Schedule, keep: Plan | None = None, now: Any = None) -> list[Fault]:
    """Return every fault of a schedule; an empty list means that it can be carried out.

    With `keep` and `now`, it must also follow on from what that plan had done by then.
    """
    if keep is None and now is None:
        return checker.check(schedule)
    bay = schedule.block.handshake  # it may have been chosen anew, within what the past allows
    asked = schedule.instance.with_block(handshake="best" if isinstance(bay, int) else bay)
    instance, plan, now = read_plan(asked, keep, now)
    schedule = replace(schedule, instance=instance.with_block(handshake=bay))
    return checker.check(schedule) + list(past_faults(schedule, plan, now))


def past_faults(schedule: Schedule, plan: Schedule, now: float) -> Iterator[Fault]:
    """Each crane's lifts before `now` must be the plan's, and its next one within its reach."""
    positions = positions_at(replace(plan, instance=schedule.instance), now)
    for crane, bay in zip(CRANES, positions, strict=True):
        kept = [lift for lift in plan.lifts(crane) if lift.start < now]
        lifts = schedule.lifts(crane)
        for place, old in enumerate(kept):
            new = lifts[place] if place < len(lifts) else None
            if not new or new.move[1:5] != old.move[1:5] or abs(new.start - old.start) > SLACK:
                yield Fault(
                    "past",
                    f"the {crane} crane's lift at {old.start} s, to carry task {old.move.task!r} "
                    f"from bay {old.move.origin} to {old.move.destination}, is not kept",
                )
                break
        else:
            for lift in lifts[len(kept) : len(kept) + 1]:
                if lift.start < now + schedule.block.travel(bay, lift.bay) - SLACK:
                    yield Fault(
                        "past",
                        f"the {crane} crane lifts at bay {lift.bay} at {lift.start} s (task "
                        f"{lift.move.task!r}), but the plan has it at bay {bay:g} at {now} s",
                    )

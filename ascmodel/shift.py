"""A shift as it is carried out: from the plan so far to what is left to plan, and back.

What is left is an instance of its own, with a `Past`. So no method sees the finished tasks.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

from ascmodel.model import Instance, Move, Schedule, Task
from ascmodel.model.handshakes import suited_bays, with_handshakes
from ascmodel.model.paths import positions_at
from ascmodel.model.subtask import Past


class Shift:
    """The moves that are done, and the plan for the rest."""

    def __init__(self, instance: Instance, plan: Schedule | None = None, now: float = 0) -> None:
        self.instance = instance
        self.now = now
        self.is_kept = plan is not None
        self.plan = plan or Schedule(instance, ())
        self.positions = [
            (time, sea, land) for time, sea, land in self.plan.positions if time < now
        ]
        self.done: list[Move] = []
        self.known: dict[str, Task] = {}  # the tasks that are announced and not finished
        self.handshakes: dict[int, range] = {}
        self.half_done: dict[str, list[Move]] = {}  # relays that are put off between their legs

    def advance(
        self, now: float, announced: Iterable[Task], put_off: Iterable[str] = ()
    ) -> Instance | None:
        """Follow the plan until `now`, and return what is left to plan, if anything is.

        The tasks to `put_off` are left out, until they are announced again.
        """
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
        for name in [name for name in self.known if name in self.half_done]:
            legs[name] = self.half_done.pop(name)
        for name in put_off:
            self._put_off(name, legs.pop(name), now)
        self.follow(Schedule(self.instance, ()))
        if not self.known:
            return None
        past = Past(now, (sea, land), legs, self.handshakes)
        tasks = [self._rest_of(task, past) for task in self.known.values()]
        return Instance(tasks, self.instance.block, past=past)

    def _put_off(self, name: str, legs: list[Move], now: float) -> None:
        del self.known[name]
        if legs[0].pickup_start < now:
            first, second = legs
            untimed = second._replace(pickup_start=math.inf, dropoff_start=math.inf)
            self.half_done[name] = [first, untimed]

    def _still_fit(self, legs: list[Move], now: float) -> bool:
        """Whether a task's planned legs suit it as the list has it."""
        first = legs[0]
        old = self.plan.instance.by_id[first.task]
        new = self.known.get(first.task)
        if new is None or (new.origin, new.destination) != (old.origin, old.destination):
            return False
        if first.pickup_start < now:
            return True
        block = self.instance.block
        return block.window_of(new.ready) == block.window_of(old.ready)

    def _rest_of(self, task: Task, past: Past) -> Task:
        """A finished predecessor no longer matters, and nor does a delay that has been incurred."""
        if task.after:
            task = task._replace(after=[name for name in task.after if name in self.known])
        if self._has_met_its_vehicle(task, past):
            return task._replace(delay_weight=0)
        return task

    def _has_met_its_vehicle(self, task: Task, past: Past) -> bool:
        legs = past.legs.get(task.id)
        if not legs:
            return False
        if self.instance.block.is_retrieval(task):
            return legs[-1].dropoff_start < past.now
        return legs[0].pickup_start < past.now

    def follow(self, plan: Schedule) -> None:
        """Take a new plan for what the last `advance` left."""
        self.plan = replace(plan, positions=(self.positions[-1],))

    def schedule(self) -> Schedule:
        """The whole shift, from second 0."""
        tasks = self.instance.tasks
        rows = {task.id: row for row, task in enumerate(tasks)}
        moves = []
        for move in (*self.done, *self.plan.moves):
            number = rows[move.task]
            if self.instance.is_second_leg(move):
                number += len(tasks)
            moves.append(move._replace(id=number))
        whole = Schedule(self.instance, tuple(sorted(moves)), positions=tuple(self.positions))
        if self.is_kept:
            whole = replace(whole, now=self.now)
        return with_handshakes(whole, self.instance)

"""A dispatching rule: whenever a crane is free, it takes the open subtask that the rule prefers."""

from collections import Counter, deque
from collections.abc import Callable
from typing import Any

from ascmodel.domain import CRANES, Block, Instance, Subtask
from ascmodel.result import Result
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.timing import timed

Rule = Callable[[Subtask, int, float], Any]


def nearest(subtask: Subtask, position: int, now: float) -> int:
    """Nearest task first. A rule maps (subtask, the crane's bay, the time) to a sort key."""
    return abs(subtask.origin - position)


def solve(instance: Instance, effort: Effort, *, rule: Rule = nearest) -> Result:
    """Simulate the cranes under a rule. The lift that can start first has the right of way."""
    subtasks = instance.subtasks()
    yard = _Yard(instance.block, subtasks, one_of_a_kind=rule is nearest)
    index = {subtask.id: i for i, subtask in enumerate(subtasks)}
    order: list[int] = []
    while len(order) < 2 * len(subtasks):
        if effort.stopped:
            return Result(instance, "dispatch", None, 0)
        subtask, is_dropoff = yard.step(rule)
        if subtask:
            order.append(2 * index[subtask.id] + is_dropoff)
    return Result(instance, "dispatch", timed(instance, subtasks, order), 0)


class _Yard:
    """The simulation's state."""

    def __init__(self, block: Block, subtasks: list[Subtask], one_of_a_kind: bool) -> None:
        self.block, self.one_of_a_kind = block, one_of_a_kind
        self.by_id = {subtask.id: subtask for subtask in subtasks}
        self.queues: dict[str, dict[object, deque[Subtask]]] = {crane: {} for crane in CRANES}
        self.position = {crane: block.home(crane) for crane in CRANES}
        self.free = dict.fromkeys(CRANES, 0.0)
        self.job: dict[str, Subtask | None] = dict.fromkeys(CRANES)
        self.loaded = dict.fromkeys(CRANES, False)
        self.slots: Counter[int] = Counter()  # held or promised, by bay
        self.now = 0.0
        for subtask in sorted(subtasks, key=self.release):
            if subtask.first_leg is None:
                self.offer(subtask)

    def release(self, subtask: Subtask) -> float:
        """When a subtask opens: at its vehicle's arrival, less the time to bring it a container."""
        last = subtask if subtask.second_leg is None else self.by_id[subtask.second_leg]
        lifts = 1 if last is subtask else 3
        lead = (
            self.block.travel(subtask.origin, last.destination) + lifts * self.block.handling_time
        )
        return max(subtask.pickup_ready, last.dropoff_ready - lead)

    def offer(self, subtask: Subtask) -> None:
        # Nearest-first cannot tell subtasks with one origin apart, so it sees only the oldest.
        slot = subtask.destination if subtask.second_leg is not None and self.block.buffer else None
        kind = (subtask.origin, slot, subtask.first_leg is None)
        key = kind if self.one_of_a_kind else subtask.id
        self.queues[subtask.crane].setdefault(key, deque()).append(subtask)

    def candidates(self, crane: str) -> dict[object, Subtask]:
        """The head of each queue, but no first leg without a slot: that could deadlock."""
        room = self.block.buffer or float("inf")
        return {
            key: queue[0]
            for key, queue in self.queues[crane].items()
            if queue[0].second_leg is None or self.slots[queue[0].destination] < room
        }

    def opens(self, subtask: Subtask) -> float:
        return self.release(subtask) if subtask.first_leg is None else 0

    def next_event(self, crane: str) -> float:
        """When a crane can next lift, or, if it has no job, take one."""
        job, block = self.job[crane], self.block
        if job is None:
            soonest = min(map(self.opens, self.candidates(crane).values()), default=float("inf"))
            return max(soonest, self.free[crane], self.now)
        bay = job.destination if self.loaded[crane] else job.origin
        ready = job.dropoff_ready if self.loaded[crane] else job.pickup_ready
        time = max(self.free[crane] + block.travel(self.position[crane], bay), ready, self.now)
        other = "land" if crane == "sea" else "sea"
        bays = (bay, self.position[other]) if crane == "sea" else (self.position[other], bay)
        gap = block.clearance(*bays)
        return max(time, self.free[other] + gap) if gap else time

    def step(self, rule: Rule) -> tuple[Subtask | None, bool]:
        """Carry out the next event; if it is a lift, return its subtask and whether it set down."""
        self.now, crane = min((self.next_event(crane), crane) for crane in CRANES)
        job, is_dropoff = self.job[crane], self.loaded[crane]
        if job is None:
            self.take(crane, rule)
            return None, False
        self.position[crane] = job.destination if is_dropoff else job.origin
        self.free[crane] = self.now + self.block.handling_time
        self.loaded[crane] = not is_dropoff
        if is_dropoff:
            self.job[crane] = None
            if job.second_leg is not None:
                self.offer(self.by_id[job.second_leg])
        elif job.first_leg is not None:
            self.slots[job.origin] -= 1
        return job, is_dropoff

    def take(self, crane: str, rule: Rule) -> None:
        choices = {k: s for k, s in self.candidates(crane).items() if self.opens(s) <= self.now}
        position, queues = self.position[crane], self.queues[crane]
        key = min(choices, key=lambda k: (rule(choices[k], position, self.now), choices[k].id))
        job = self.job[crane] = queues[key].popleft()
        if not queues[key]:
            del queues[key]
        if job.second_leg is not None:
            self.slots[job.destination] += 1

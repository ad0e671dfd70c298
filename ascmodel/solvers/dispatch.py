"""A dispatching rule: whenever a crane is free, it takes the open subtask that the rule prefers."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ascmodel.errors import InputError
from ascmodel.model import CRANES, Instance, Objective, Schedule, Subtask
from ascmodel.solvers import ASKED_AS, Effort, Solution
from ascmodel.solvers.timing import kept_lifts, precedences, timed

SUPPORTS = tuple(what for what in ASKED_AS if what not in ("dynamic", "flexible", "optional"))
Rule = Callable[[Subtask, float, float], Any]


def nearest(subtask: Subtask, position: float, now: float) -> float:
    """Nearest task first. A rule maps (subtask, the crane's bay, the time) to a sort key."""
    return abs(subtask.origin - position)


def solve(
    instance: Instance, effort: Effort, *, rule: Rule = nearest, objective: Objective
) -> Solution:
    """Simulate the cranes under a rule. The objective only decides how the result is judged."""
    subtasks = instance.subtasks()
    order = Simulation(instance, subtasks, rule).run(None if rule is nearest else effort)
    return Solution(timed(instance, subtasks, order) if order else None)


def dispatched(instance: Instance, subtasks: Sequence[Subtask] = ()) -> Schedule:
    """The schedule of the nearest-task rule."""
    subtasks = subtasks or instance.subtasks()
    return timed(instance, subtasks, Simulation(instance, subtasks).run())


@dataclass
class _Crane:
    """Its `job` is a place in the list of subtasks. Of those on offer it sees each queue's head."""

    bay: float
    free: float = 0
    job: int | None = None
    is_loaded: bool = False
    queues: dict[object, deque[int]] = field(default_factory=lambda: defaultdict(deque))


class Simulation:
    """The cranes under a rule, event by event. The lift that can start first has right of way."""

    def __init__(
        self, instance: Instance, subtasks: Sequence[Subtask], rule: Rule = nearest
    ) -> None:
        self.instance, self.subtasks, self.rule = instance, subtasks, rule
        self.block, self.now, self.tolerance = instance.block, 0.0, instance.tolerance
        self.cranes = {crane: _Crane(self.block.start(crane)) for crane in CRANES}
        self.place = {subtask.id: job for job, subtask in enumerate(subtasks)}
        self.opens = list(map(self._opens, subtasks))
        self.kept = kept_lifts(instance, subtasks)
        self.slots: Counter[int] = Counter()  # by bay, those held or promised
        self.awaited: Counter[int] = Counter()  # by job, its predecessors that have not ended
        self.followers: dict[int, list[int]] = defaultdict(list)
        for earlier, later in precedences(instance, subtasks):
            self.followers[earlier].append(later)
            self.awaited[later] += 1
        for job in sorted(range(len(subtasks)), key=self.opens.__getitem__):
            if subtasks[job].first_leg is None and job not in self.awaited:
                self._offer(job)

    def run(self, effort: Effort | None = None) -> list[int]:
        """The lifts in time order; none if the effort ends first."""
        order, (sea, land) = self._follow_old_plan(), self.cranes.values()
        while len(order) < 2 * len(self.subtasks):
            at_sea, at_land = self._next_event(sea, land), self._next_event(land, sea)
            crane = land if at_land <= at_sea + self.tolerance else sea
            self.now = min(at_sea, at_land)
            if crane.job is not None:
                order.append(self._lift(crane, crane.job))
            elif effort and effort.stopped:
                return []
            else:
                self._take(crane, self._preferred(crane))
        return order

    def _follow_old_plan(self) -> list[int]:
        for lift, start in self.kept.items():
            crane, self.now = self.cranes[self.subtasks[lift // 2].crane], start
            if crane.job is None:
                self._take(crane, lift // 2)
            self._lift(crane, lift // 2)
        if past := self.instance.past:
            self.now = past.now
            for crane, bay in zip(self.cranes.values(), past.positions, strict=True):
                crane.bay, crane.free = bay, max(crane.free, past.now)
        if self.block.buffer and max(self.slots.values(), default=0) > self.block.buffer:
            raise InputError(
                "method dispatch does not support a plan in which a crane is on its way to a full "
                "buffer at that time; use --method search"
            )
        return list(self.kept)

    def _opens(self, s: Subtask) -> float:
        """No crane takes it earlier. A retrieval opens in time to bring its container."""
        last = s if s.second_leg is None else self.subtasks[self.place[s.second_leg]]
        lead = self.block.travel(s.origin, last.destination)
        lead += (1 if last is s else 3) * self.block.handling_time
        return max(s.pickup_ready, last.dropoff_ready - lead) if s.first_leg is None else 0

    def _queue(self, job: int) -> object:
        """Nearest-first cannot tell subtasks with one origin apart, so it sees only the oldest."""
        if self.rule is not nearest or job in self.awaited or 2 * job in self.kept:
            return job
        s = self.subtasks[job]
        slot = s.destination if s.second_leg is not None and self.block.buffer else None
        return s.origin, slot, s.first_leg is None

    def _offer(self, job: int) -> None:
        self.cranes[self.subtasks[job].crane].queues[self._queue(job)].append(job)

    def _heads(self, crane: _Crane) -> list[int]:
        """A first leg is not taken without a slot for its container: that could deadlock."""
        heads = [queue[0] for queue in crane.queues.values()]
        if self.block.buffer is None:
            return heads
        full = {bay for bay, held in self.slots.items() if held >= self.block.buffer}
        legs = ((job, self.subtasks[job]) for job in heads)
        return [job for job, s in legs if s.second_leg is None or s.destination not in full]

    def _next_event(self, crane: _Crane, other: _Crane) -> float:
        """When a crane can next lift, or, if it has no job, take one."""
        if crane.job is None:
            opens = min(map(self.opens.__getitem__, self._heads(crane)), default=math.inf)
            return max(opens, crane.free, self.now)
        s = self.subtasks[crane.job]
        bay = s.destination if crane.is_loaded else s.origin
        ready = s.dropoff_ready if crane.is_loaded else s.pickup_ready
        gap = self.block.clearance(*((bay, other.bay) if s.crane == "sea" else (other.bay, bay)))
        arrival = crane.free + self.block.travel(crane.bay, bay)
        return max(arrival, ready, self.now, other.free + gap if gap else 0)

    def _preferred(self, crane: _Crane) -> int:
        """Ties go to the lowest subtask number."""
        latest = self.now + 2 * self.tolerance
        jobs = (job for job in self._heads(crane) if self.opens[job] <= latest)
        return min((self.rule(self.subtasks[job], crane.bay, self.now), job) for job in jobs)[1]

    def _take(self, crane: _Crane, job: int) -> None:
        key = self._queue(job)
        crane.job = crane.queues[key].popleft()
        if not crane.queues[key]:
            del crane.queues[key]
        self.slots[self.subtasks[job].destination] += self.subtasks[job].second_leg is not None

    def _lift(self, crane: _Crane, job: int) -> int:
        """Carry out the crane's next lift now, and return its number."""
        s, is_dropoff = self.subtasks[job], crane.is_loaded
        duration = self.instance.lift_durations(s.task, s.origin, s.destination)[is_dropoff]
        crane.bay, crane.free = s.destination if is_dropoff else s.origin, self.now + duration
        crane.job, crane.is_loaded = None if is_dropoff else job, not is_dropoff
        if not is_dropoff:
            self.slots[s.origin] -= s.first_leg is not None
        elif s.second_leg is not None:
            self._offer(self.place[s.second_leg])
        for follower in self.followers.get(job, ()) if is_dropoff else ():
            self.opens[follower] = max(self.opens[follower], crane.free)
            self.awaited[follower] -= 1
            if not self.awaited[follower]:
                self._offer(follower)
        return 2 * job + is_dropoff

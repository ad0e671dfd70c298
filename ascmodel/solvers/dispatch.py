"""A dispatching rule: whenever a crane is free, it takes the open subtask that the rule prefers."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from ascmodel.errors import InputError
from ascmodel.model import CRANES, Instance, Objective, Schedule, Subtask
from ascmodel.solvers import Effort, Solution
from ascmodel.solvers.timing import kept_lifts, precedences, timed

SUPPORTS = (
    "buffer",
    "start",
    "keep",
    "notice",
    "free",
    "holds",
    "lead",
    "after",
    "pickup_duration",
    "dropoff_duration",
    "rehandles",
)
Rule = Callable[[Subtask, float, float], Any]


def nearest(subtask: Subtask, position: float, now: float) -> float:
    """Nearest task first. A rule maps (subtask, the crane's bay, the time) to a sort key."""
    return abs(subtask.origin - position)


def solve(
    instance: Instance, effort: Effort, *, rule: Rule = nearest, objective: Objective
) -> Solution:
    """Simulate the cranes under a rule. The objective only decides how the result is judged."""
    subtasks = instance.subtasks()
    if rule is nearest:  # too quick to be worth cutting short
        return Solution(dispatched(instance, subtasks))
    order = Simulation(instance, subtasks, rule).run(effort)
    if not order:
        return Solution(None)
    return Solution(timed(instance, subtasks, order))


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
        self.instance = instance
        self.subtasks = subtasks
        self.rule = rule
        self.block = instance.block
        self.tolerance = instance.tolerance
        self.now = 0.0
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
        order = self._follow_old_plan()
        sea, land = self.cranes.values()
        while len(order) < 2 * len(self.subtasks):
            at_sea = self._next_event(sea, land)
            at_land = self._next_event(land, sea)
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
            job = lift // 2
            crane = self.cranes[self.subtasks[job].crane]
            self.now = start
            if crane.job is None:
                self._take(crane, job)
            self._lift(crane, job)
        self.now = self.instance.now
        for name, crane in self.cranes.items():
            crane.bay = self.instance.position(name)
            crane.free = max(crane.free, self.instance.free(name))
        if self.block.buffer and max(self.slots.values(), default=0) > self.block.buffer:
            raise InputError(
                "method dispatch does not support a plan in which a crane is on its way to a full "
                "buffer at that time; use --method search"
            )
        return list(self.kept)

    def _opens(self, s: Subtask) -> float:
        """No crane takes it earlier. A retrieval opens in time to bring its container."""
        if s.first_leg is not None:
            return 0
        last = s
        lifts = 1  # before its last set-down
        if s.second_leg is not None:
            last = self.subtasks[self.place[s.second_leg]]
            lifts = 3
        needed = self.block.travel(s.origin, last.destination) + lifts * self.block.handling_time
        return max(s.pickup_ready, last.dropoff_ready - needed)

    def _queue(self, job: int) -> object:
        """Nearest-first cannot tell subtasks with one origin apart, so it sees only the oldest."""
        if self.rule is not nearest or job in self.awaited or 2 * job in self.kept:
            return job
        s = self.subtasks[job]
        slot = None
        if s.second_leg is not None and self.block.buffer:
            slot = s.destination
        return s.origin, slot, s.first_leg is None

    def _offer(self, job: int) -> None:
        self.cranes[self.subtasks[job].crane].queues[self._queue(job)].append(job)

    def _heads(self, crane: _Crane) -> Iterator[int]:
        """A first leg is not taken without a slot for its container: that could deadlock."""
        heads = map(itemgetter(0), crane.queues.values())
        if self.block.buffer is None:
            return heads
        full = {bay for bay, held in self.slots.items() if held >= self.block.buffer}
        legs = ((job, self.subtasks[job]) for job in heads)
        return (job for job, s in legs if s.second_leg is None or s.destination not in full)

    def _next_event(self, crane: _Crane, other: _Crane) -> float:
        """When a crane can next lift, or, if it has no job, take one."""
        if crane.job is None:
            free = max(crane.free, self.now)
            first_open = math.inf
            for job in self._heads(crane):
                if self.opens[job] <= free:
                    return free
                if self.opens[job] < first_open:
                    first_open = self.opens[job]
            return first_open
        s = self.subtasks[crane.job]
        bay, ready = s.lift(crane.is_loaded)
        start = max(crane.free + self.block.travel(crane.bay, bay), ready, self.now)
        if gap := self.block.clearance_for(s.crane, bay, other.bay):
            return max(start, other.free + gap)
        return start

    def _preferred(self, crane: _Crane) -> int:
        """Ties go to the lowest subtask number."""
        latest = self.now + 2 * self.tolerance
        jobs = [job for job in self._heads(crane) if self.opens[job] <= latest]
        keys = [self.rule(self.subtasks[job], crane.bay, self.now) for job in jobs]
        _, job = min(zip(keys, jobs, strict=True))
        return job

    def _take(self, crane: _Crane, job: int) -> None:
        key = self._queue(job)
        crane.job = crane.queues[key].popleft()
        if not crane.queues[key]:
            del crane.queues[key]
        if self.subtasks[job].second_leg is not None:
            self.slots[self.subtasks[job].destination] += 1

    def _lift(self, crane: _Crane, job: int) -> int:
        """Carry out the crane's next lift now, and return its number."""
        if crane.is_loaded:
            self._set_down(crane, job)
            return 2 * job + 1
        self._pick_up(crane, job)
        return 2 * job

    def _pick_up(self, crane: _Crane, job: int) -> None:
        s = self.subtasks[job]
        crane.bay = s.origin
        crane.free = self.now + self.instance.durations(s)[0]
        crane.is_loaded = True
        if s.first_leg is not None:
            self.slots[s.origin] -= 1

    def _set_down(self, crane: _Crane, job: int) -> None:
        s = self.subtasks[job]
        crane.bay = s.destination
        crane.free = self.now + self.instance.durations(s)[1]
        crane.is_loaded = False
        crane.job = None
        if s.second_leg is not None:
            self._offer(self.place[s.second_leg])
        for follower in self.followers.get(job, ()):
            self.opens[follower] = max(self.opens[follower], crane.free)
            self.awaited[follower] -= 1
            if not self.awaited[follower]:
                self._offer(follower)

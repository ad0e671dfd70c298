"""The best timing of two given crane orders: what remains to decide is the right of way."""

import heapq
import operator
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from ascmodel.errors import DeadlockError, InputError, option, whole
from ascmodel.model import Instance, Schedule, Subtask
from ascmodel.solvers.timing import precedences, timed

Value = TypeVar("Value")


class _State(NamedTuple):
    """A partial timing. Pairs hold the sea crane's value, and then the land crane's."""

    done: tuple[int, int]  # lifts
    times: tuple[float, float]  # the earliest start of the next lift; after the last, the finish
    ends: tuple[float, float]  # of the last lift, where lifts differ in length; else 0
    slots: Counter[int]
    trail: Any  # (the last lift, the trail before it)


def best_timing(instance: Instance, sea: Sequence[int], land: Sequence[int]) -> Schedule:
    """A* over (lifts done by each crane, earliest start of each one's next lift)."""
    subtasks = instance.subtasks()
    routes = [_Order(instance, subtasks, "sea", sea), _Order(instance, subtasks, "land", land)]
    times = routes[0].earliest(0, 0), routes[1].earliest(0, 0)
    # Entries: bound, minus the lifts done, a tie-breaker, the state.
    heap = [(0.0, 0, 0, _State((0, 0), times, (0, 0), Counter(), None))]
    seen: dict[tuple[int, int], list[tuple[float, ...]]] = defaultdict(list)
    pushed = 0
    while heap:
        _, depth, _, state = heapq.heappop(heap)
        clocks = state.times + state.ends
        if any(all(map(operator.le, earlier, clocks)) for earlier in seen[state.done]):
            continue
        seen[state.done].append(clocks)
        if -depth == 2 * len(subtasks):
            order = []
            trail = state.trail
            while trail:
                lift, trail = trail
                order.append(lift)
            return timed(instance, subtasks, reversed(order))
        for new in _successors(instance, routes, state):
            least = max(t + r.rest[k] for r, t, k in zip(routes, new.times, new.done, strict=True))
            pushed += 1
            heapq.heappush(heap, (least, depth - 1, pushed, new))
    stuck = max(seen, key=sum)
    reasons = (
        routes[crane].reason(stuck[crane], routes[1 - crane], stuck[1 - crane])
        for crane in (0, 1)
        if stuck[crane] < len(routes[crane].bays)
    )
    raise DeadlockError(f"the orders deadlock: {', and '.join(reasons)}")


def _successors(instance: Instance, routes: list["_Order"], state: _State) -> list[_State]:
    """The states after either crane's next lift."""
    found = []
    for mover in (0, 1):
        waiter = 1 - mover
        own, other = routes[mover], routes[waiter]
        i, j = state.done[mover], state.done[waiter]
        if not own.can_lift(i, other, j, state.slots):
            continue
        end = state.times[mover] + own.durations[i]
        theirs = state.times[waiter]
        if j < len(other.bays):
            theirs = max(theirs, state.times[mover], other.clear_of(j, own, i, end))
        mine = own.earliest(i + 1, end)
        other_end = state.ends[waiter]
        if other_end and i + 1 < len(own.bays):  # a long lift can outlast a short one
            mine = max(mine, own.clear_of(i + 1, other, j - 1, other_end))
        slots = state.slots
        if own.slot_change[i]:
            slots = slots.copy()
            slots[own.bays[i]] += own.slot_change[i]
        ends = state.ends
        if instance.features:
            ends = _by_crane(mover, end, other_end)
        done = _by_crane(mover, i + 1, j)
        times = _by_crane(mover, mine, theirs)
        new = _State(done, times, ends, slots, (own.lifts[i], state.trail))
        harmless = theirs == state.times[waiter] and own.slot_change[i] <= 0
        if harmless and not instance.features:
            return [new]
        found.append(new)
    return found


def _by_crane(mover: int, own: Value, other: Value) -> tuple[Value, Value]:
    if mover == 0:
        return own, other
    return other, own


class _Order:
    """One crane's lifts in their given order."""

    def __init__(
        self, instance: Instance, subtasks: list[Subtask], crane: str, order: Sequence[int]
    ) -> None:
        block = instance.block
        index = {s.id: i for i, s in enumerate(subtasks) if s.crane == crane}
        order = [whole(f"each of {option(crane)}", number, 0) for number in order]
        counts = Counter(order)
        for problem, numbers in (
            ("names subtasks that are not this crane's", [k for k in counts if k not in index]),
            ("repeats subtasks", [k for k in counts if counts[k] > 1]),
            ("leaves out subtasks", [k for k in index if k not in counts]),
        ):
            if numbers:
                raise InputError(f"{option(crane)} {problem}: {', '.join(map(str, numbers[:20]))}")
        self.block = block
        self.crane = crane
        self.jobs = [subtasks[index[number]] for number in order]
        self.place = {number: k for k, number in enumerate(order)}
        self.awaited: dict[int, list[int]] = {job.id: [] for job in self.jobs}
        for job in self.jobs:
            if job.first_leg is not None:
                self.awaited[job.id].append(job.first_leg)
        for earlier, later in precedences(instance, subtasks):
            self.awaited.get(subtasks[later].id, []).append(subtasks[earlier].id)
        self.lifts = [2 * index[number] + lift for number in order for lift in (0, 1)]
        self.bays = [bay for job in self.jobs for bay in (job.origin, job.destination)]
        self.ready = [time for job in self.jobs for time in (job.pickup_ready, job.dropoff_ready)]
        first = 0  # the first lift that is yet to begin
        if held := instance.held.get(crane):
            if self.jobs[0].task != held.id:
                raise InputError(f"{option(crane)} must start with task {held.id!r}, which is held")
            first = 1
        for i in range(first, len(self.lifts)):
            self.ready[i] = max(self.ready[i], instance.earliest_at(crane, self.bays[i]))
        self.slot_change = [0] * len(self.lifts)
        for k, job in enumerate(self.jobs):
            if block.buffer and job.first_leg is not None:
                self.slot_change[2 * k] = -1
            if block.buffer and job.second_leg is not None:
                self.slot_change[2 * k + 1] = 1
        self.travel = [*map(block.travel, [block.start(crane), *self.bays], self.bays), 0]
        self.durations = [time for job in self.jobs for time in instance.durations(job)]
        self.rest = [0.0] * (len(self.lifts) + 1)  # the work from each lift on
        for i in reversed(range(len(self.lifts))):
            self.rest[i] = self.rest[i + 1] + (self.durations[i] + self.travel[i + 1])

    def earliest(self, i: int, free: float) -> float:
        """The earliest start of lift i, or after the last lift the finish."""
        if i == len(self.bays):
            return free
        return max(free + self.travel[i], self.ready[i])

    def clear_of(self, i: int, other: "_Order", j: int, end: float) -> float:
        """The earliest start of lift i, given the end of the other crane's lift j before it."""
        if gap := self.block.clearance_for(self.crane, self.bays[i], other.bays[j]):
            return end + gap
        if other.jobs[j // 2].id in self.awaited[self.jobs[i // 2].id]:
            return end
        return 0

    def missing(self, i: int, other: "_Order", other_done: int) -> list[int]:
        """The subtasks that must end before lift i, and have not."""
        return [
            number
            for number in self.awaited[self.jobs[i // 2].id]
            for route, done in ((self, i), (other, other_done))
            if number in route.place and done < 2 * route.place[number] + 2
        ]

    def can_lift(self, i: int, other: "_Order", other_done: int, slots: Counter[int]) -> bool:
        if i == len(self.bays) or self.missing(i, other, other_done):
            return False
        return self.slot_change[i] <= 0 or slots[self.bays[i]] < (self.block.buffer or 0)

    def reason(self, i: int, other: "_Order", other_done: int) -> str:
        need = "a free slot"
        if missing := self.missing(i, other, other_done):
            need = f"subtask {missing[0]}"
        return f"the {self.crane} crane's subtask {self.jobs[i // 2].id} waits for {need}"

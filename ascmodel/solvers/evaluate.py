"""The best timing of two given crane orders: what remains to decide is the right of way."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from ascmodel.domain import CRANES, Block, Instance, Subtask
from ascmodel.errors import DeadlockError, InputError, option, whole
from ascmodel.schedule import Schedule
from ascmodel.solvers.timing import timed


def best_timing(instance: Instance, sea: Sequence[int], land: Sequence[int]) -> Schedule:
    """A* over (lifts done by each crane, earliest start of each one's next lift)."""
    block, subtasks = instance.block, instance.subtasks()
    routes = [_Route(block, subtasks, *given) for given in zip(CRANES, (sea, land), strict=True)]
    start = tuple(route.earliest(0, 0) for route in routes)
    # Entries: bound, minus the lifts done, a tie-breaker, progress, times, slots, trail.
    heap: list[tuple[float, int, int, Any, Any, Counter[int], Any]]
    heap = [(0, 0, 0, (0, 0), start, Counter(), None)]
    seen: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
    pushed = 0
    while heap:
        _, depth, _, done, times, slots, trail = heapq.heappop(heap)
        if any(a <= times[0] and b <= times[1] for a, b in seen[done]):
            continue
        seen[done].append(times)
        if -depth == 2 * len(subtasks):
            order = []
            while trail:
                lift, trail = trail
                order.append(lift)
            return timed(instance, subtasks, reversed(order))
        moves = []
        for mover in (0, 1):
            own, other, i, j = routes[mover], routes[1 - mover], done[mover], done[1 - mover]
            if not own.can_lift(i, other, j, slots):
                continue
            end, later = times[mover] + block.handling_time, times[1 - mover]
            if j < len(other.bays):
                gap = block.clearance(routes[0].bays[done[0]], routes[1].bays[done[1]])
                later = max(later, end + gap if gap else times[mover])
            moves.append((mover, own.earliest(i + 1, end), later))
            if later == times[1 - mover] and own.slot_change[i] <= 0:
                moves = moves[-1:]  # it costs the other crane nothing, so it goes first
                break
        for mover, mine, theirs in moves:
            own, i, held = routes[mover], done[mover], slots
            if own.slot_change[i]:
                held = slots.copy()
                held[own.bays[i]] += own.slot_change[i]
            after = (done[0] + 1 - mover, done[1] + mover)
            then = (theirs, mine) if mover else (mine, theirs)
            least = max(t + route.rest[k] for route, t, k in zip(routes, then, after, strict=True))
            pushed += 1
            heapq.heappush(
                heap, (least, depth - 1, pushed, after, then, held, (own.lifts[i], trail))
            )
    stuck = max(seen, key=sum)
    reasons = (r.reason(i) for r, i in zip(routes, stuck, strict=True) if i < len(r.bays))
    raise DeadlockError(f"the orders deadlock: {', and '.join(reasons)}")


class _Route:
    """One crane's lifts in their given order."""

    def __init__(
        self, block: Block, subtasks: list[Subtask], crane: str, order: Sequence[int]
    ) -> None:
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
        self.block, self.crane = block, crane
        self.jobs = [subtasks[index[number]] for number in order]
        self.place = {number: k for k, number in enumerate(order)}
        self.lifts = [2 * index[number] + lift for number in order for lift in (0, 1)]
        self.bays = [bay for job in self.jobs for bay in (job.origin, job.destination)]
        self.ready = [time for job in self.jobs for time in (job.pickup_ready, job.dropoff_ready)]
        self.slot_change = [
            change if block.buffer else 0
            for job in self.jobs
            for change in (-(job.first_leg is not None), int(job.second_leg is not None))
        ]
        self.travel = [*map(block.travel, [block.home(crane), *self.bays], self.bays), 0]
        steps = (block.handling_time + travel for travel in self.travel[:0:-1])
        self.rest = [*accumulate(steps, initial=0.0)][::-1]

    def earliest(self, i: int, free: float) -> float:
        """The earliest start of lift i, or after the last lift the finish."""
        return max(free + self.travel[i], self.ready[i]) if i < len(self.bays) else free

    def can_lift(self, i: int, other: "_Route", other_done: int, slots: Counter[int]) -> bool:
        if i == len(self.bays):
            return False
        first_leg = self.jobs[i // 2].first_leg
        if first_leg is not None and other_done < 2 * other.place[first_leg] + 2:
            return False
        return self.slot_change[i] <= 0 or slots[self.bays[i]] < (self.block.buffer or 0)

    def reason(self, i: int) -> str:
        job = self.jobs[i // 2]
        need = "a free slot" if i % 2 else f"subtask {job.first_leg}"
        return f"the {self.crane} crane's subtask {job.id} waits for {need}"

"""A rolling horizon. A replanning takes the news and each crane's next moves, and the rest waits.

Else each replanning would take longer as a queue grows, and a shift the square of its length.
"""

import heapq
import math
from collections import defaultdict

from ascmodel.model import CRANES, Move, Task
from ascmodel.shift import Shift

HORIZON = 20  # moves of each crane


class Backlog:
    """The known tasks that the plan leaves out. They return in the order that it had for them."""

    def __init__(self, shift: Shift) -> None:
        self.shift = shift
        self.block = shift.instance.block
        self.tasks = shift.instance.by_id
        self.waiting: set[str] = set()
        # For each crane, a heap of its tasks by their turn: the time that a plan had for them.
        self.queues: dict[str, list[tuple[float, str]]] = {crane: [] for crane in CRANES}
        # By task that waits, those that cannot return before it, each with its crane and turn.
        self.followers: dict[str, list[tuple[str, float, str]]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self.waiting)

    def exchange(self, news: list[Task], now: float) -> tuple[list[str], list[Task]]:
        """The ids that leave the plan, and the tasks that the next plan is to hold."""
        ahead = self._ahead(now)
        unfinished = dict.fromkeys(move.task for crane in CRANES for move in ahead[crane])
        staying = self._staying(ahead, now)
        for name in unfinished:
            if name not in staying:
                self._enqueue(name, now)
        planned = [name for name in unfinished if name in staying]
        for task in news:
            nearer_crane = "sea" if task.origin < self.block.land / 2 else "land"
            if self._admit(task.id, nearer_crane, now):
                planned.append(task.id)
        planned += self._refill({crane: HORIZON - len(ahead[crane]) for crane in CRANES})
        leaving = [name for name in unfinished if name in self.waiting]
        return leaving, [self.tasks[name] for name in planned]

    def next_look(self, now: float) -> float:
        """When a crane with tasks in the backlog is halfway through its horizon."""
        if not self.waiting:
            return math.inf
        ahead = self._ahead(now)
        times = []
        for crane in CRANES:
            if self.queues[crane]:
                moves = ahead[crane][:HORIZON] or ahead["sea"][:1] or ahead["land"][:1]
                times.append(self.shift.plan.finish(moves[len(moves) // 2]))
        return min(times)

    def _ahead(self, now: float) -> dict[str, list[Move]]:
        """Each crane's unfinished moves, in time order."""
        plan = self.shift.plan
        if not self.shift.known:  # nothing of a kept plan is put off before it is announced
            return {crane: [] for crane in CRANES}
        return {
            crane: [move for move in plan.moves_of(crane) if plan.finish(move) > now]
            for crane in CRANES
        }

    def _staying(self, ahead: dict[str, list[Move]], now: float) -> set[str]:
        """The tasks within the horizon, any that hold a slot, and the predecessors of both."""
        legs = self.shift.plan.legs
        needed = [move.task for crane in CRANES for move in ahead[crane][:HORIZON]]
        needed += [task.id for task in self.shift.instance.held.values()]
        if self.block.buffer:
            later = (move.task for crane in CRANES for move in ahead[crane][HORIZON:])
            needed += [name for name in later if legs[name][0].pickup_start < now]
        staying: set[str] = set()
        while needed:
            name = needed.pop()
            if name in self.shift.known and name not in staying:
                staying.add(name)
                needed += self.tasks[name].after
        return staying

    def _enqueue(self, name: str, now: float) -> None:
        legs = self.shift.plan.legs[name]
        move = next(leg for leg in legs if leg.pickup_start >= now)
        turn = move.pickup_start
        if self.block.is_retrieval(self.tasks[name]):  # it may be fetched long before it is due
            turn = legs[-1].dropoff_start
        self.waiting.add(name)
        heapq.heappush(self.queues[move.crane], (turn, name))

    def _admit(self, name: str, crane: str, turn: float) -> bool:
        """Let a task into the next plan, unless it has to wait for a predecessor."""
        for predecessor in self.tasks[name].after:
            if predecessor in self.waiting:
                self.waiting.add(name)
                self.followers[predecessor].append((crane, turn, name))
                return False
        self.waiting.discard(name)
        for its_crane, its_turn, follower in self.followers.pop(name, ()):
            heapq.heappush(self.queues[its_crane], (its_turn, follower))
        return True

    def _refill(self, room: dict[str, int]) -> list[str]:
        """Admit the tasks whose turn is next, as far as each crane has room for them."""
        admitted = []
        while cranes := [crane for crane in CRANES if room[crane] > 0 and self.queues[crane]]:
            crane = cranes[0]
            turn, name = heapq.heappop(self.queues[crane])
            if name in self.waiting and self._admit(name, crane, turn):
                admitted.append(name)
                room[crane] -= 1
        return admitted

"""An easier problem with no more delay, in which tasks are reduced to serving their vehicles.

A reduced storage ends in the nearest handover bay, and a reduced retrieval begins there. A reduced
task that no vehicle waits for is left out. So no state has to say where such a container lies.
"""

from collections.abc import Collection, Sequence

import numpy as np

from ascmodel.search.exhaustive.partial import handover_bays, may_carry_whole
from ascmodel.solvers.problem import UNLIMITED, Problem, part_of
from ascmodel.solvers.timing import PlannedLift


class Relaxation:
    """A problem's tasks, each as it is and reduced. They are listed behind their predecessors."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        tasks = problem.tasks
        self.counts = (np.isfinite(tasks["due"]) & (tasks["weight"] > 0)) | (tasks["kept"] > 0)
        self.reduced = tasks.copy()
        self.lossy: list[int] = []  # the rows whose reduction may lower the least delay
        awaited = self._awaited()
        for row in np.flatnonzero(tasks["kept"] == 0).tolist():
            if not self.counts[row]:
                is_lossy = awaited[row]
            elif self._reduce(row):
                is_lossy = awaited[row] or not self._can_be_finished_later(row)
            else:
                is_lossy = False
            if is_lossy:
                self.lossy.append(row)

    def rows(self, restored: Collection[int]) -> list[int]:
        """The tasks that are not left out."""
        return sorted({*np.flatnonzero(self.counts).tolist(), *restored})

    def with_tasks(self, restored: Collection[int], rows: Sequence[int]) -> Problem:
        """The problem of these rows, with all of them reduced but the `restored`."""
        tasks = self.reduced.copy()
        tasks[list(restored)] = self.problem.tasks[list(restored)]
        return part_of(self.problem._replace(tasks=tasks), rows)

    def last_lifts(self) -> list[PlannedLift]:
        """What is left to do after a solution in which all lossy tasks are restored."""
        present = self.rows(self.lossy)
        lifts = []
        for row, task in enumerate(self.problem.tasks):
            if row not in present:
                steps = self._alone(row)
            elif row not in self.lossy and self.reduced[row]["destination"] != task["destination"]:
                taker = 1 - self._giver(row)
                steps = [(taker, self.reduced[row]["destination"]), (taker, task["destination"])]
            else:
                continue
            lifts += [PlannedLift(int(task["row"]), crane, int(bay)) for crane, bay in steps]
        return lifts

    def _awaited(self) -> list[bool]:
        """For each task, whether one that counts comes after it, however indirectly."""
        first, items = self.problem.predecessors
        awaited = [False] * len(self.counts)
        for row in reversed(range(len(awaited))):
            if self.counts[row] or awaited[row]:
                for earlier in items[first[row] : first[row + 1]]:
                    awaited[earlier] = True
        return awaited

    def _giver(self, row: int) -> int:
        task = self.problem.tasks[row]
        return int(task["origin"] > task["destination"])

    def _reduce(self, row: int) -> bool:
        """Cut a task short at the handover bay nearest its vehicle. Return whether that can be."""
        task = self.reduced[row]
        giver = self._giver(row)
        if task["retrieval"]:
            server = 1 - giver  # the crane that meets the vehicle
            end, lift = "origin", "pickup"
        else:
            server = giver
            end, lift = "destination", "dropoff"
        bays = handover_bays(self.problem, row, giver)
        if bays[0] > bays[1] or may_carry_whole(self.problem, row, 1 - server):
            return False
        duration = self.problem.rail.tau
        if may_carry_whole(self.problem, row, server):
            duration = min(duration, task[lift])
        task[lift] = duration
        task[end] = task["lowest"] = task["highest"] = bays[server]
        return True

    def _can_be_finished_later(self, row: int) -> bool:
        """Whether a reduced task is a true first leg, whose container is in nobody's way."""
        task = self.reduced[row]
        rail = self.problem.rail
        return not task["retrieval"] and task["dropoff"] == rail.tau and rail.buffer == UNLIMITED

    def _alone(self, row: int) -> list[tuple[int, int]]:
        """A way to do a task, as the crane and bay of each lift."""
        task = self.problem.tasks[row]
        for crane in (0, 1):
            if may_carry_whole(self.problem, row, crane):
                return [(crane, task["origin"]), (crane, task["destination"])]
        giver = self._giver(row)
        taker = 1 - giver
        bay, _ = handover_bays(self.problem, row, giver)
        return [(giver, task["origin"]), (giver, bay), (taker, bay), (taker, task["destination"])]

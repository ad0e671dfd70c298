"""The least delay of some dozens of tasks, from relaxations that come ever nearer to the problem.

Most of the delay comes from vehicles that arrive close together, and a relaxation sees that. Tasks
are restored only until its least delay meets the incumbent's, which is then optimal.
"""

import math

import numpy as np

from ascmodel.model import Objective
from ascmodel.search.exhaustive.layers import Outcome
from ascmodel.search.exhaustive.relaxation import Relaxation
from ascmodel.search.exhaustive.widening import Allowance, widening
from ascmodel.solvers.problem import Problem

SUFFIXES = 15  # more bound a state better, and each costs a search
TRIAL_WORK = 12_000_000  # for a search that only helps the proof, and so may be given up
QUICK_WORK = 4_000_000  # most trials of a restored task end within this
STRIDE = 3  # tasks between two suffixes that are solved again in the other trials


class DelaySearch:
    """Tries to beat a delay. The tasks must be listed by time, and behind their predecessors."""

    def __init__(
        self, problem: Problem, objective: Objective, to_beat: float, allowance: Allowance
    ) -> None:
        self.relaxation = Relaxation(problem)
        self.objective = objective._replace(makespan=0.0)
        self.to_beat = to_beat
        self.allowance = allowance
        self.restored: list[int] = []
        # By row, a bound on the delay of the tasks from there on. The first holds for all.
        self.suffixes = np.zeros(len(problem.tasks))

    def run(self) -> Outcome:
        """Restore the tasks that raise the bound, and then all others, the earliest first."""
        self.bound_suffixes()
        self._restore_where_it_pays()
        for row in self.relaxation.lossy:
            if row not in self.restored and not self._is_finished():
                self._search(self.restored)
                self.restored.append(row)
        if self._is_finished():
            return Outcome(None, self.to_beat, self.suffixes[0], False, 0)
        found = self._search(self.restored)
        if found.lifts is None:
            return found
        return found._replace(lifts=found.lifts + self.relaxation.last_lifts())

    def bound_suffixes(self) -> None:
        """Solve the last few tasks alone, then a few more, each time with the bounds so far."""
        rows = self.relaxation.rows(self.restored)
        step = max(2, len(rows) // SUFFIXES)
        for first in reversed(rows[:-1:step]):
            if self._is_finished() or not self._search(self.restored, first, TRIAL_WORK).complete:
                return

    def _restore_where_it_pays(self) -> None:
        """Each restored task multiplies the states, so keep only those that raise the bound."""
        for row in self.relaxation.lossy:
            if self._is_finished():
                return
            before = self.suffixes[0]
            self._try_to_restore(row)
            if not self.objective.meets(self.suffixes[0], before):
                self.restored.append(row)
        if self.restored:
            self.bound_suffixes()

    def _try_to_restore(self, row: int) -> None:
        """A search is slow where the task raises the suffixes' delay, so then bound those first."""
        restored = [*self.restored, row]
        if self._search(restored, 0, QUICK_WORK).complete:
            return
        end = self.allowance.spent + TRIAL_WORK
        for first in [*range(row, 0, -STRIDE), 0]:
            most = end - self.allowance.spent
            if self._is_finished() or not self._search(restored, first, most).complete:
                return

    def _is_finished(self) -> bool:
        return self.objective.meets(self.to_beat, self.suffixes[0]) or self.allowance.is_over()

    def _search(self, restored: list[int], first: int = 0, most: float = math.inf) -> Outcome:
        """Solve a relaxation of the tasks from a row on, and note its bound."""
        rows = [row for row in self.relaxation.rows(restored) if row >= first]
        problem = self.relaxation.with_tasks(restored, rows)
        lower = float(self.suffixes[first])
        suffixes = self.suffixes[rows]
        found = widening(
            problem, self.objective, self.to_beat, lower, self.allowance, suffixes, most
        )
        self.suffixes[: first + 1] = np.maximum(self.suffixes[: first + 1], found.bound)
        return found

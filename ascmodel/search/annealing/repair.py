"""Annealing that starts from a plan, and pays a price for each change to it."""

import math

import numpy as np

from ascmodel.model import Instance, Objective
from ascmodel.search.annealing.cooling import (
    DELAY_COOLING,
    FAR_FOR_DELAY,
    FAR_FOR_MAKESPAN,
    MAKESPAN_COOLING,
    PERIOD_LIFTS,
    Aim,
    Annealing,
    Start,
)
from ascmodel.search.annealing.moves import Focus
from ascmodel.search.annealing.steadiness import PLANNED_LIFT
from ascmodel.search.annealing.timeline import Weights
from ascmodel.solvers import Effort
from ascmodel.solvers.jit import Ints, Records
from ascmodel.solvers.problem import NONE, problem_of

# A change's least weight, in last temperatures. With less, a period that was heated does not find
# its way back to the plan.
CHANGE_WEIGHT = 2
FIRST_SHARE = 0.1  # of the work, to move what is badly out of place, however far
PERIOD_WORK = 400_000
PATIENCE = 3  # coolings of a period that gain nothing, after which it is left alone


class Repair(Annealing):
    """Its `value` is the incumbent's objective plus `price` for each change from the plan."""

    def __init__(
        self, instance: Instance, objective: Objective, effort: Effort, plan: Start
    ) -> None:
        super().__init__(problem_of(instance), objective, effort, starts=())
        self.instance = instance
        if objective.delay:
            self.scale = self.per_weight
            self.cooling = DELAY_COOLING
            self.far = FAR_FOR_DELAY
        else:
            self.scale = 1.0
            self.cooling = MAKESPAN_COOLING
            self.far = FAR_FOR_MAKESPAN
        _, cold = self.cooling
        self.least_weight = CHANGE_WEIGHT * cold * self.mean_duration
        self.chain.steadiness = self.chain.steadiness._replace(planned=_planned_lifts(plan))
        self.set_price(1)

    @property
    def price(self) -> float:
        return self.chain.steadiness.price

    @property
    def changes(self) -> int:
        """Those of the incumbent."""
        return int(self.chain.incumbent.lifts["changes"].sum())

    def set_price(self, factor: float) -> None:
        """Make a change cost so many times its least price."""
        weight = factor * self.least_weight
        self._reprice(weight / self.scale, weight)

    def break_ties_only(self) -> None:
        """From now on fewer changes make up for no loss in the objective, however small."""
        self._reprice(10 * self.objective.tolerance, self.least_weight)

    def _reprice(self, price: float, weight: float) -> None:
        self.chain.steadiness = self.chain.steadiness._replace(price=price, weight=weight)
        if self.value < math.inf:
            self.chain.incumbent.cost[:] = math.inf
            self.chain.return_to_incumbent()

    def improve(self, allowed: float, bound: float, stiffness: float = 1) -> None:
        """Cool the whole a little, and then each period that has a delay or a change.

        With a high `stiffness` it keeps to solutions whose objective is no worse.
        """
        objective = self.objective
        # A little of the makespan guides the moves that change no delay.
        makespan = max(stiffness * self.scale * objective.makespan, 0.02)
        weights = Weights(stiffness * self.scale * objective.delay, makespan)
        if stiffness > 1:
            weights = weights._replace(other_crane=0.0)
        aim = Aim(weights, self.cooling, self.far, lambda: objective.meets(self.value, bound))
        with self.effort.bar("repairing the plan", allowed) as self.bar:
            with self.effort.share(FIRST_SHARE):
                everywhere = Focus(0, 4 * len(self.tasks), *aim.far)
                self._cool(aim, everywhere, 0, FIRST_SHARE * allowed)
            self._improve_periods(aim, (1 - FIRST_SHARE) * allowed, bound)

    def _improve_periods(self, aim: Aim, allowed: float, bound: float) -> None:
        size = int(self.chain.timeline.size[0])
        firsts = np.arange(0, max(size - PERIOD_LIFTS // 2, 1), PERIOD_LIFTS // 4)
        in_vain = np.zeros(len(firsts))
        work = min(PERIOD_WORK, allowed / PATIENCE)
        end = self.work + allowed
        while self.work < end and not aim.is_reached() and not self.effort.stopped:
            stakes = self._stakes(firsts, bound) * (in_vain < PATIENCE)
            if not stakes.any():
                return
            first = firsts[np.argmax(stakes / (1 + in_vain) ** 2)]
            before = self.value
            self._cool(aim, Focus(int(first), PERIOD_LIFTS, *aim.far), 1, work)
            self.work += size  # for timing the whole
            if self.objective.meets(before, self.value):
                in_vain += np.maximum(1 - np.abs(firsts - first) / PERIOD_LIFTS, 0)

    def _stakes(self, firsts: Ints, bound: float) -> np.ndarray:
        """What each period might gain: its changes, and its share of the objective."""
        self.chain.return_to_incumbent()
        size = self.chain.timeline.size[0]
        states = self.chain.timeline.states[: size + 1]
        changes = self.chain.routes.lifts["changes"][states["lift"][:-1]]
        costs = self.chain.steadiness.weight * changes
        if not self.objective.meets(self.value - self.price * self.changes, bound):
            costs += self.scale * self.objective.delay * np.diff(states["delay"])
            costs += self.scale * self.objective.makespan
        so_far = np.concatenate([[0], np.cumsum(costs)])
        at_starts = so_far.take(firsts, mode="clip")
        at_ends = so_far.take(firsts + PERIOD_LIFTS, mode="clip")
        return np.asarray(at_ends - at_starts)


def _planned_lifts(plan: Start) -> Records:
    tasks = len(plan.bays)
    planned = np.zeros(4 * tasks + 2, PLANNED_LIFT)
    planned["next"] = planned["dividing_bay"] = NONE
    last = [4 * tasks, 4 * tasks + 1]  # the cranes' starts
    planned["is_planned"][last] = 1
    for task, crane in plan.legs:
        dropoff = 4 * task + 2 * crane + 1
        planned["is_planned"][dropoff] = 1
        planned["next"][last[crane]] = dropoff
        planned["dividing_bay"][4 * task] = plan.bays[task]
        last[crane] = dropoff
    return planned

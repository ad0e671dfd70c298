"""Which states a full beam keeps. Ranks steer the search; no proof depends on them.

A state's rank is its bound, plus penalties for the subtasks that it has taken, plus a small random
term that breaks ties. The lower the rank, the better.
"""

import random
from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ascmodel.model import Instance, Subtask
from ascmodel.search.bounds.last_moves import best_ending
from ascmodel.search.hashing import hashed
from ascmodel.search.kinds import Grouped
from ascmodel.solvers.jit import Floats, Ints, Records, inner_kernel


class RankWeights(NamedTuple):
    """The tuned part of a ranking. Penalties are in bays of travel."""

    both_cranes: float  # more keeps the less busy crane efficient too, less favours the busier one
    first_leg: float  # a bonus: more keeps the other crane supplied, at the cost of detours
    queue_place: float  # per task that is ready earlier: more serves the oldest first


# No one setting suits every instance, so passes take these in turn.
WEIGHTS = (
    RankWeights(0.1, 0.2, 0),
    RankWeights(0.1, 0.02, 0),
    RankWeights(0.05, 0.1, 0),
    RankWeights(0.2, 0.05, 0),
)
WEIGHTS_WITH_READY_TIMES = (
    RankWeights(0.1, 6, 0.2),
    RankWeights(0.1, 0.2, 0.01),
    RankWeights(0.3, 2, 0.2),
    RankWeights(0.1, 2, 0.05),
)
TIE_BREAK = 0.6  # bays of travel: enough to vary the beam, too little to outweigh a whole bay


class Ranking(NamedTuple):
    """How one pass ranks states. Times are in seconds."""

    both_cranes: float  # the weight of the sum of both cranes' bounds
    lower_bound: float  # the best proven; a state gains nothing by a bound below it
    tie_break: float  # the size of the random term
    tie_seed: int
    starvation: float  # the penalty for a second leg whose container is not yet on its way
    least_penalty: float


class Rankings:
    """The ranking, and each subtask's penalty, for one pass after another."""

    def __init__(
        self, instance: Instance, subtasks: Sequence[Subtask], grouped: Grouped, seed: int
    ) -> None:
        self.grouped = grouped
        self.rng = random.Random(seed)
        self.ending = max(best_ending(grouped, crane) for crane in (0, 1))[1]
        ready = np.array([task.ready for task in instance.tasks])
        rows = np.array([subtasks[member].id for member in grouped.members]) % len(instance)
        self.queue_place = np.searchsorted(np.sort(ready), ready[rows])
        self.weights = cycle(WEIGHTS_WITH_READY_TIMES if ready.any() else WEIGHTS)

    def next(self, width: int, lower_bound: float) -> tuple[Ranking, Floats]:
        rail = self.grouped.rail
        weights = next(self.weights)
        per_bay = 1 / rail.speed
        penalties = self._penalties(weights) * per_bay
        starvation = 0.0
        if width == 1:  # a beam of one cannot recover from waiting for a container that never comes
            starvation = rail.length * per_bay
        ranking = Ranking(
            both_cranes=weights.both_cranes,
            lower_bound=float(lower_bound),
            tie_break=TIE_BREAK * per_bay,
            tie_seed=int(self.rng.random() * 2**53),
            starvation=starvation,
            least_penalty=float(penalties.min()),
        )
        return ranking, penalties

    def _penalties(self, weights: RankWeights) -> Floats:
        """The moves with which the last-moves bound ends get a penalty, to save them for last."""
        kinds = self.grouped.kinds
        first_legs = np.repeat(kinds["onward"] >= 0, kinds["count"])
        penalties = np.where(first_legs, -weights.first_leg, 0.0)
        for kind in set(self.ending):
            penalties[kinds["end"][kind] - self.ending.count(kind) : kinds["end"][kind]] = 1
        penalties += weights.queue_place * self.queue_place
        return penalties


@inner_kernel
def score(ranking: Ranking, bound: float, other_bound: float, penalty: float) -> float:
    """The rank before tie-breaking, from each crane's bound and the penalties so far."""
    latest = max(bound, other_bound, ranking.lower_bound)
    return latest + ranking.both_cranes * (bound + other_bound) + penalty


@inner_kernel
def rank(ranking: Ranking, bound: float, other_bound: float, penalty: float, key: int) -> float:
    tie_break = ranking.tie_break * (hashed(key + ranking.tie_seed) / 2.0**63)
    return score(ranking, bound, other_bound, penalty) + tie_break


@inner_kernel
def penalty_of(
    kinds: Records, ranking: Ranking, penalties: Floats, counts: Ints, job: int, other_job: int
) -> float:
    """The penalty for taking the next subtask of kind `job`."""
    absent = kinds[job].relayed and counts[kinds[job].stock] == 0
    starves = absent and kinds[other_job].onward != job
    return float(penalties[kinds[job].end - counts[job]] + ranking.starvation * starves)

"""The Metropolis chain: try random moves at one temperature, and keep the best solution seen."""

import math
import random
from typing import NamedTuple

import numpy as np

from ascmodel.model import Objective
from ascmodel.search.annealing.moves import NEAR, Focus, random_move, redivide
from ascmodel.search.annealing.routes import (
    Routes,
    close_journal,
    empty_routes,
    fill_routes,
    has_leg,
    touch,
    update_travel,
)
from ascmodel.search.annealing.steadiness import Steadiness, count_changes, without_a_plan
from ascmodel.search.annealing.timeline import (
    Timeline,
    Trial,
    Weights,
    accept,
    changed_places,
    cost,
    crane_ends,
    empty_timeline,
    time_trial,
)
from ascmodel.search.hashing import uniform
from ascmodel.solvers.jit import Floats, Ints, Records, compiled, inner_kernel, large_kernel
from ascmodel.solvers.problem import NONE, Problem, beats, value_of

MOVE_WORK = 16  # a move's set-up, counted in lifts timed


class Incumbent(NamedTuple):
    """The best solution so far."""

    cost: Floats  # its objective, with the price of any changes from a plan, and its makespan
    lifts: Records


class Chain:
    """The present solution and the incumbent."""

    def __init__(self, problem: Problem, objective: Objective, seed: int) -> None:
        self.problem = problem
        self.objective = objective
        self.routes = empty_routes(problem)
        self.timeline = empty_timeline(problem)
        self.incumbent = Incumbent(np.full(2, np.inf), self.routes.lifts.copy())
        self.steadiness = without_a_plan()
        self.rng = np.array([random.Random(seed).getrandbits(60) + 1], np.int64)

    def offer(self, bays: Ints, pickups: Ints) -> None:
        """Time a starting solution. It becomes the incumbent if it is the best, and no deadlock."""
        self.routes = empty_routes(self.problem)
        tasks = self.problem.tasks
        lowest, highest = self.problem.relay_bays
        relays = bays[(bays - tasks["origin"]) * (tasks["destination"] - bays) > 0]
        self.routes.lifts["dividing_bay"][-1] = next(iter(relays), (lowest + highest) // 2)
        fill_routes(self.problem, self.routes, bays, pickups)
        self.time_afresh()

    def return_to_incumbent(self) -> None:
        self.routes.lifts[:] = self.incumbent.lifts
        self.time_afresh()

    def run(self, weights: Weights, temperature: float, focus: Focus, work: int) -> int:
        """Try moves until this much work is done. Return the work."""
        return _metropolis(*self._state(), self.rng, weights, temperature, focus, work)

    def drop_needless_relays(self, weights: Weights, work: int) -> None:
        self.return_to_incumbent()
        state = self.problem, self.routes, self.timeline, self.steadiness
        _drop_relays(*state, self.rng, weights, work)
        self.incumbent.cost[1] = np.inf  # so that the new routes win a tie in delay
        self.time_afresh()

    def time_afresh(self) -> None:
        self.timeline = empty_timeline(self.problem)
        _time_all(*self._state())

    def _state(self) -> tuple[Problem, Routes, Timeline, Steadiness, Incumbent, Objective]:
        present = self.problem, self.routes, self.timeline, self.steadiness
        return *present, self.incumbent, self.objective


@compiled
def _time_all(
    problem: Problem, routes: Routes, timeline: Timeline, steadiness: Steadiness,
    incumbent: Incumbent, objective: Objective,
) -> None:  # fmt: skip
    if steadiness.price:
        for lift in range(len(routes.lifts)):
            touch(routes, lift)
            routes.lifts[lift].changes = 0
        steadiness.changes[0] = count_changes(problem, routes, steadiness.planned)
    close_journal(routes, False)
    whole = Trial(number=0, first=0, last=0, weights=Weights(0.0, 0.0, 0.0), limit=0.0)
    reached, rejoined, _ = time_trial(problem, routes, timeline, whole)
    if rejoined != NONE:
        accept(routes, timeline, 0, reached, rejoined)
        _keep_if_best(routes, timeline, steadiness, incumbent, objective)


@large_kernel
def _keep_if_best(
    routes: Routes, timeline: Timeline, steadiness: Steadiness,
    incumbent: Incumbent, objective: Objective,
) -> int:  # fmt: skip
    end = timeline.states[timeline.size[0]]
    sea_end, land_end = crane_ends(timeline, end.sea_free, end.land_free)
    makespan = max(sea_end, land_end) - objective.earlier_crane * abs(sea_end - land_end)
    value = value_of(objective, end.delay, makespan) + steadiness.price * steadiness.changes[0]
    best = incumbent.cost
    if beats(objective, (value, makespan), (best[0], best[1])):
        best[0], best[1] = value, makespan
        for lift in range(len(routes.lifts)):
            incumbent.lifts[lift] = routes.lifts[lift]
        return len(routes.lifts) // 4
    return 0


@large_kernel
def _metropolis(
    problem: Problem, routes: Routes, timeline: Timeline, steadiness: Steadiness,
    incumbent: Incumbent, objective: Objective,
    rng: Ints, weights: Weights, temperature: float, focus: Focus, allowed: int,
) -> int:  # fmt: skip
    """Try moves at one temperature until the work allowed is done. Return the work."""
    work = 0
    while work < allowed:
        random_move(problem, routes, timeline, rng, focus)
        work += MOVE_WORK
        if routes.changed[0] == 0:
            continue
        # Drawing the tolerated rise first lets a trial be given up early.
        tolerated = -temperature * math.log(uniform(rng))
        judging, accepted = _judge(
            problem, routes, timeline, steadiness, rng[0], weights, tolerated
        )
        work += judging
        if accepted:
            work += _keep_if_best(routes, timeline, steadiness, incumbent, objective)
    return work


@inner_kernel
def _judge(
    problem: Problem, routes: Routes, timeline: Timeline, steadiness: Steadiness,
    number: int, weights: Weights, tolerated: float,
) -> tuple[int, bool]:  # fmt: skip
    """Keep the move in the journal, or undo it. Return the work, and whether it was kept."""
    added = update_travel(problem, routes)
    first, last = changed_places(routes, timeline)
    changes = 0
    work = 0
    rejoined = NONE
    # A far move is dear to time, so it is tried only if it adds little travel.
    if last - first < 2 * NEAR or weights.makespan * added <= 2 * tolerated:
        if steadiness.price:
            changes = count_changes(problem, routes, steadiness.planned)
            tolerated -= steadiness.weight * changes
            first, last = changed_places(routes, timeline)  # counting may add to the journal
        end = timeline.states[timeline.size[0]]
        limit = cost(timeline, weights, end.delay, end.sea_free, end.land_free) + tolerated
        trial = Trial(number, first, last, weights, limit)
        reached, rejoined, work = time_trial(problem, routes, timeline, trial)
        if rejoined != NONE:
            work += accept(routes, timeline, first, reached, rejoined)
            steadiness.changes[0] += changes
    close_journal(routes, rejoined == NONE)
    return work, rejoined != NONE


@compiled
def _drop_relays(
    problem: Problem, routes: Routes, timeline: Timeline, steadiness: Steadiness,
    rng: Ints, weights: Weights, allowed: int,
) -> None:  # fmt: skip
    """Let one crane carry each relayed task whole, where that adds no delay and no makespan."""
    work = 0
    for task in range(len(problem.tasks)):
        if problem.tasks[task].window >= 0:  # it shares its bay with others
            continue
        for bay in (problem.tasks[task].lowest, problem.tasks[task].highest):
            is_relayed = routes.lifts[4 * task].used and routes.lifts[4 * task + 2].used
            is_whole = has_leg(problem, task, bay, 0) != has_leg(problem, task, bay, 1)
            if is_relayed and is_whole and work < allowed:
                redivide(problem, routes, timeline, rng, task, bay, 0)
                uniform(rng)  # gives the trial a number of its own
                judging, _ = _judge(problem, routes, timeline, steadiness, rng[0], weights, 0.0)
                work += judging

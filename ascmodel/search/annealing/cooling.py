"""The cooling: which part of the schedule is annealed, how hot, and for how long."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ascmodel.model import CRANES, Objective, Schedule
from ascmodel.search.annealing.chain import Chain
from ascmodel.search.annealing.moves import Focus
from ascmodel.search.annealing.timeline import Weights
from ascmodel.solvers import Effort
from ascmodel.solvers.problem import NONE, Problem
from ascmodel.solvers.timing import PlannedLift

# Temperatures, as shares of a mean task's duration. A hotter start escapes more local optima, but
# forgets a good first solution. A colder end polishes more, but freezes sooner.
MAKESPAN_COOLING = (0.12, 0.008)
DELAY_COOLING = (0.7, 0.05)
CYCLE_WORK = 1_500_000  # per task; beyond it, heating up again gains more than cooling slower
# No one setting suits every instance, so the cycles differ: in a factor on the first temperature,
# and in the weight of the crane that ends first. Less of that frees it to serve the busier one.
CYCLES = ((1, 0.3), (2, 0.1), (1, 0.05), (4, 0.3))
FULL_HEAT_SHARE = 0.13  # of a cycle's work; with less the start is cooler, to recover in time
# Far moves are dear to time, but reorder long queues. These are the last three fields of a `Focus`.
FAR_FOR_MAKESPAN = (55, 1_000_000, False)
FAR_FOR_DELAY = (20, 240, True)  # a due time ties a task down, but not its relay's other leg
# The delay's work goes to the whole schedule, then to one period at a time, and then to ties.
WHOLE_SHARE, PERIOD_SHARE = 0.2, 0.75
PERIOD_LIFTS = 32  # a longer period holds more of a queue, a shorter one is solved more surely
PERIOD_WORK = 500_000
# Each period begins by timing the whole schedule. So it gets at least this much work per lift of
# the whole, and a very long schedule is cut into fewer, longer periods.
LEAST_PERIOD_WORK = 100
RELAY_WORK = 10_000_000  # to try each relay of a few thousand tasks
MOST_YIELDS = 300  # that are taken over from a schedule; the annealing finds any others
STAGE_WORK = 1_000_000  # between two looks at the clock: some hundredths of a second


class Start(NamedTuple):
    """A first solution: each task's dividing bay, and the legs in order as (task, crane)."""

    bays: Sequence[int]
    legs: Sequence[tuple[int, int]]


class Aim(NamedTuple):
    weights: Weights
    cooling: tuple[float, float]
    far: tuple[int, int, bool]
    is_reached: Callable[[], bool]


class Annealing:
    """Anneals from the best of some first solutions, until it meets the bounds or its work ends."""

    def __init__(
        self, problem: Problem, objective: Objective, effort: Effort, starts: Iterable[Start]
    ) -> None:
        self.objective = objective
        self.effort = effort
        self.tasks = problem.tasks
        self.work = 0
        self.chain = Chain(problem, objective, effort.seed)
        for start in starts:
            self.offer(start)
        travel = np.abs(self.tasks["destination"] - self.tasks["origin"]) / problem.rail.speed
        self.mean_duration = float(np.mean(self.tasks["pickup"] + travel + self.tasks["dropoff"]))
        # So that one temperature suits any weights.
        weight = objective.makespan_weight * MAKESPAN_COOLING[0] / DELAY_COOLING[0]
        self.per_weight = 1 / (float(self.tasks["weight"].mean()) + weight or 1)

    @property
    def value(self) -> float:
        """The incumbent's objective."""
        return float(self.chain.incumbent.cost[0])

    def offer(self, start: Start) -> None:
        """Make a solution the incumbent, if it is the best so far."""
        bays = np.clip(start.bays, self.tasks["lowest"], self.tasks["highest"])
        self.chain.offer(bays, np.array([4 * task + 2 * crane for task, crane in start.legs]))

    def offer_schedule(self, schedule: Schedule) -> None:
        """Offer a schedule's orders, and have a crane yield wherever it does there."""
        rows = {task.id: row for row, task in enumerate(schedule.instance.tasks)}
        times = np.full(len(self.chain.routes.lifts), math.inf)
        legs = []
        for move in sorted(schedule.moves, key=lambda move: move.pickup_start):
            row = rows[move.task]
            crane = CRANES.index(move.crane)
            legs.append((row, crane))
            times[4 * row + 2 * crane] = move.pickup_start
            times[4 * row + 2 * crane + 1] = move.dropoff_start
        self.offer(Start(_dividing_bays(schedule), legs))
        for _ in range(MOST_YIELDS):
            if not self._yield_once_more(times):
                break

    def _yield_once_more(self, times: np.ndarray) -> bool:
        """At the first contest that the wrong crane wins. Return whether there was one."""
        lifts = self.chain.routes.lifts
        states = self.chain.timeline.trial  # which is filled even up to a deadlock
        states = states[states["sea"] != states["land"]][:-1]
        states = states[states["contested"] != NONE]
        at_sea = times[lifts["next"][states["sea"]]]
        at_land = times[lifts["next"][states["land"]]]
        wrong = states["contested"][times[states["lift"]] > np.minimum(at_sea, at_land)]
        wrong = wrong[lifts["yields"][wrong] == 0]
        if not len(wrong):
            return False
        lifts["yields"][wrong[0]] = 1
        self.chain.time_afresh()
        return True

    def reduce_delay(self, allowed: float, bound: float) -> None:
        """Anneal the whole and then its periods. Some work and time are left for the makespan."""
        # A little of the makespan guides the moves that change no delay.
        weights = Weights(self.per_weight, max(self.per_weight * self.objective.makespan, 0.02))
        meets = self.objective.meets
        aim = Aim(weights, DELAY_COOLING, FAR_FOR_DELAY, lambda: meets(self.value, bound))
        with self.effort.bar("annealing the delay", allowed) as self.bar:
            with self.effort.share(WHOLE_SHARE):
                self._anneal_whole(aim, WHOLE_SHARE * allowed)
            with self.effort.share(PERIOD_SHARE / (1 - WHOLE_SHARE)):
                self._anneal_periods(aim, PERIOD_SHARE * allowed)

    def reduce_makespan(self, allowed: float, bound: float) -> None:
        """Under the delay objective this polishes, or without a makespan weight breaks ties."""
        best = self.chain.incumbent.cost
        objective = self.objective
        per_makespan = 1000 * self.per_weight
        if objective.makespan:
            per_makespan = 1 / objective.makespan
        weights = Weights(objective.delay * per_makespan, 1.0)
        enough = bound + objective.time_tolerance
        aim = Aim(weights, MAKESPAN_COOLING, FAR_FOR_MAKESPAN, lambda: bool(best[1] <= enough))
        with self.effort.bar("annealing the makespan", allowed) as self.bar:
            self._anneal_whole(aim, allowed)

    def cool_once(self, allowed: float) -> None:
        """One quick cooling of the whole, for a plan that the next announcement will overturn."""
        objective = self.objective
        if objective.delay:
            scale = self.per_weight
            cooling = DELAY_COOLING
            far = FAR_FOR_DELAY
        else:
            scale = 1
            cooling = MAKESPAN_COOLING
            far = FAR_FOR_MAKESPAN
        earlier = objective.earlier_crane
        later = max(scale * objective.makespan, 0.02) * (1 - earlier)
        weights = Weights(scale * objective.delay, later, earlier / (1 - earlier))
        aim = Aim(weights, cooling, far, is_reached=lambda: False)
        with self.effort.bar("annealing", allowed) as self.bar:
            self._cool(aim, Focus(0, 4 * len(self.tasks), *aim.far), 1, allowed)

    def drop_needless_relays(self) -> None:
        """The delay gives no reason to avoid a relay, but a planner has one: two more lifts."""
        self.chain.drop_needless_relays(Weights(1e6 * self.per_weight, 1.0, 0.0), RELAY_WORK)

    def incumbent(self) -> tuple[list[PlannedLift], list[int]]:
        """The best solution's lifts that are not kept, and each task's dividing bay."""
        self.chain.return_to_incumbent()
        lifts = self.chain.routes.lifts
        timeline = self.chain.timeline
        order = timeline.states["lift"][: timeline.size[0]]
        order = order[lifts["kept"][order] == 0]
        cranes = order // 2 % 2
        depths = lifts["depth"][order].astype(int)
        bays = np.where(cranes, int(self.chain.problem.rail.length) - depths, depths)
        rows = zip((order // 4).tolist(), cranes.tolist(), bays.tolist(), strict=True)
        first_lifts = lifts[: 4 * len(self.tasks) : 4]
        return [PlannedLift(*row) for row in rows], first_lifts["dividing_bay"].tolist()

    def _anneal_whole(self, aim: Aim, allowed: float) -> None:
        """Cool the whole schedule, once or several times."""
        per_task = max(allowed, 0) / len(self.tasks)
        per_cycle = CYCLE_WORK * min(1, len(self.tasks) / 30) ** 2  # few tasks settle sooner
        cycles = int(min(max(per_task / per_cycle, 1), len(CYCLES)))
        heat = min(1, per_task / (FULL_HEAT_SHARE * per_cycle))
        everywhere = Focus(0, 4 * len(self.tasks), *aim.far)
        for cycle, (factor, other_crane) in enumerate(CYCLES[:cycles]):
            own = aim._replace(weights=aim.weights._replace(other_crane=other_crane))
            with self.effort.share(1 / (cycles - cycle)):
                self._cool(own, everywhere, heat * factor, allowed / cycles)

    def _anneal_periods(self, aim: Aim, allowed: float) -> None:
        """Cool one period after another, each as often as its share of the delay deserves.

        A cooling of the whole is lucky in some periods and unlucky in others; this keeps the luck.
        """
        lifts = int(self.chain.timeline.size[0])
        periods = max(1, round(allowed / max(PERIOD_WORK, LEAST_PERIOD_WORK * lifts)))
        length = max(PERIOD_LIFTS, 2 * lifts // periods)
        heat = min(1, 5 * allowed / periods / (PERIOD_WORK * length / PERIOD_LIFTS))
        firsts = np.arange(0, max(lifts - length // 2, 1), length // 4)
        visits = np.zeros(len(firsts))
        for _ in range(periods):
            if aim.is_reached() or self.effort.stopped:
                return
            self.chain.return_to_incumbent()
            delays = self.chain.timeline.states["delay"][: self.chain.timeline.size[0] + 1]
            delay_before = delays.take(firsts + length // 4, mode="clip")
            delay_after = delays.take(firsts + length, mode="clip")
            own = delay_after - delay_before
            first = firsts[np.argmax((own + own.mean() / 10) / (1 + visits))]
            visits += 2 * np.maximum(1 - np.abs(firsts - first) / length, 0)
            self._cool(aim, Focus(int(first), length, *aim.far), heat, allowed / periods)

    def _cool(self, aim: Aim, focus: Focus, heat: float, allowed: float) -> None:
        """Start from the incumbent, at `heat` times the aim's first temperature."""
        effort = self.effort
        hot, cold = (share * self.mean_duration for share in aim.cooling)
        hot = max(cold, heat * hot)
        began = effort.elapsed
        seconds = max(effort.remaining, 1e-9)
        done = 0
        while done < allowed and not aim.is_reached() and not effort.stopped:
            if not done:
                self.chain.return_to_incumbent()
            # If the time limit will come first, cool by the clock.
            by_clock = (effort.elapsed - began) / seconds - 0.05
            effort.timed_out |= by_clock > done / allowed
            temperature = hot * (cold / hot) ** max(done / allowed, by_clock)
            stage = int(min(allowed / 50, STAGE_WORK)) + 1
            stage = self.chain.run(aim.weights, temperature, focus, stage)
            done += stage
            self.work += stage
            self.bar.update(min(stage, (self.bar.total or 0) - self.bar.n))


def _dividing_bays(schedule: Schedule) -> Sequence[int]:
    """Tasks that share a handshake bay all have that one."""
    instance = schedule.instance
    if instance.block.policy.optional:
        return [instance.block.dividing_bay(schedule.legs[task.id]) for task in instance.tasks]
    return instance.dividing_bays(schedule.handshakes)

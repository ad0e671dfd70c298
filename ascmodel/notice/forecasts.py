"""When a vehicle that has not come is expected, and how far a crane relies on that.

A wrong guess costs little while a crane is empty, as it can turn to other work. But a container on
the hook stays there until its vehicle comes. So a crane waits above the container, and lifts it
ahead of the vehicle only as far as the forecasts have proved accurate.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ascmodel.errors import InputError, log, number, option
from ascmodel.model import Instance, Move, Schedule, Task, tidy
from ascmodel.model.block import OTHER
from ascmodel.model.instance import MAX_READY
from ascmodel.solvers.continuation import continued

# So many vehicles must have come before their largest error is relied on. With fewer, the odd very
# late one has often not shown yet, and then blocks a crane for longer than all the trust has saved.
EVIDENCE = 20
MOMENT = 0.001  # seconds; times that are closer count as one


def checked_forecast(instance: Instance, forecast: object, notice: object) -> dict[str, float]:
    """The forecast times by task id, in seconds. A time may lie before second 0."""
    if forecast is None:
        return {}
    if notice is None:
        raise InputError(f"forecast needs {option('notice')}, which says when a forecast is made")
    if not hasattr(forecast, "items"):
        kind = type(forecast).__name__
        raise InputError(f"forecast must be a dict of times by task id, not a {kind}")
    times: dict[str, float] = {}
    for key, time in forecast.items():
        name = str(key)
        if name not in instance.by_id:
            raise InputError(f"forecast names task {name!r}, but no task has that id")
        if name in times:
            raise InputError(f"forecast names task {name!r} twice")
        times[name] = number(f"the forecast for task {name!r}", time, -MAX_READY, MAX_READY)
    return dict(sorted(times.items()))


def usable_forecasts(instance: Instance, forecast: Mapping[str, float]) -> dict[str, float]:
    """No task can begin on a forecast if a rule ties its first lift to the true ready time."""
    block = instance.block
    usable = {}
    for name, time in forecast.items():
        is_retrieval = block.is_retrieval(instance.by_id[name])
        if block.holder(name):
            if is_retrieval:  # any other task's vehicle has left
                usable[name] = time
        elif not (block.window or (is_retrieval and block.lead is not None)):
            usable[name] = time
    if unusable := [name for name in forecast if not (name in usable or block.holder(name))]:
        log.warning(
            "%s forecast(s) are of no use, as %s goes by the true ready time; those tasks are "
            "unknown until their vehicles come",
            len(unusable),
            "--handshake dynamic" if block.window else "--lead",
        )
    return usable


class Expectations:
    """What the planner believes. It reads a true ready time only once that time has come."""

    def __init__(self, instance: Instance, forecast: Mapping[str, float]) -> None:
        self.block = instance.block
        self.forecast = forecast
        self.arrivals = 0
        self.total_error = self.largest_error = 0.0
        self.awaited: list[Task] = []  # the tasks in the plan whose vehicles have not come
        self.doubtful: set[str] = set()  # those of them that are not to be lifted yet

    def learn(self, news: Iterable[Task], now: float) -> None:
        """Note how wrong the forecasts were, for the vehicles that have just come."""
        for task in news:
            if task.id in self.forecast and task.ready <= now:
                error = abs(task.ready - self.forecast[task.id])
                self.arrivals += 1
                self.total_error += error
                self.largest_error = max(self.largest_error, error)

    def expected(self, tasks: list[Task], now: float) -> list[Task]:
        """The tasks to plan, with a guess for each ready time that is not known yet."""
        self.awaited = []
        self.doubtful = set()
        keeps_none_waiting = len(tasks) == 1
        for task in tasks:
            if task.id in self.forecast and task.ready > now:  # if overdue, it is at least so late
                self.largest_error = max(self.largest_error, now - self.forecast[task.id])
        guesses = []
        for task in tasks:
            if task.id in self.forecast and task.ready > now:
                ready = self._guess(task, now, keeps_none_waiting)
                task = task._replace(ready=min(tidy(ready), MAX_READY))
                self.awaited.append(task)
            guesses.append(task)
        return guesses

    def _guess(self, task: Task, now: float, keeps_none_waiting: bool) -> float:
        forecast = self.forecast[task.id]
        # As if errors were uniform, and a vehicle that is overdue were halfway to coming.
        spread = 2 * max(self.total_error / max(self.arrivals, 1), now - forecast)
        likely = (max(forecast - spread, now) + forecast + spread) / 2
        if likely < now + MOMENT:
            likely = now + self.block.handling_time
        if not self.block.is_retrieval(task):
            return likely
        fetching = task.pickup_duration or self.block.handling_time
        fetching += self.block.travel(task.origin, task.destination)
        latest = forecast + self.largest_error
        is_reliable = now < latest < likely + fetching
        if is_reliable and (self.arrivals >= EVIDENCE or keeps_none_waiting):
            return max(latest, likely)
        self.doubtful.add(task.id)
        return likely + fetching

    def without_holding(self, plan: Schedule, rest: Instance) -> Schedule:
        """The plan for `rest`, with each container for an awaited vehicle lifted just in time.

        The other crane's lifts may leave no such time. If the vehicle is doubtful, and its
        container would be lifted at once, that move goes to the end of the plan.
        """
        postponed: set[str] = set()
        while True:
            plan = self._just_in_time(plan, rest.now)
            fetches = self._fetches(plan, rest.now)
            hasty = {move.task for move in fetches if self._is_hasty(plan, move, rest.now)}
            if hasty <= postponed:
                return plan
            postponed |= hasty
            plan = _with_last(postponed, plan, rest)

    def _fetches(self, plan: Schedule, now: float) -> list[Move]:
        """The moves that are yet to lift a container for an awaited vehicle, the latest first."""
        moves = [plan.legs[task.id][-1] for task in self.awaited if self.block.is_retrieval(task)]
        moves = [move for move in moves if self.block.holder(move.task) != move.crane]
        moves = [move for move in moves if move.pickup_start >= now]
        return sorted(moves, key=lambda move: -move.pickup_start)

    def _just_in_time(self, plan: Schedule, now: float) -> Schedule:
        for move in self._fetches(plan, now):
            later = move._replace(pickup_start=_latest_pickup(plan, move))
            plan = replace(plan, moves=tuple(later if m == move else m for m in plan.moves))
        return plan

    def _is_hasty(self, plan: Schedule, move: Move, now: float) -> bool:
        is_at_once = move.pickup_start < now + MOMENT
        return move.task in self.doubtful and is_at_once and not _frees_a_slot(plan, move)

    def next_look(self, plan: Schedule, now: float) -> float:
        """When the plan first counts on a vehicle that may not be there."""
        times = []
        for task in self.awaited:
            legs = plan.legs[task.id]
            if not self.block.is_retrieval(task):
                times.append(legs[0].pickup_start)
            elif task.id in self.doubtful and legs[-1].pickup_start >= now + MOMENT:
                times.append(legs[-1].pickup_start)
            else:
                times.append(legs[-1].dropoff_start)
        return min(times, default=math.inf)


def _frees_a_slot(plan: Schedule, move: Move) -> bool:
    """Whether a task's last move makes room in a buffer, which later moves may count on."""
    return bool(plan.block.buffer) and len(plan.legs[move.task]) == 2


def _with_last(names: set[str], plan: Schedule, rest: Instance) -> Schedule:
    """The plan in its order, but with these tasks' last moves at its end."""
    legs = dict(plan.legs)
    for name in names:
        *earlier, last = legs[name]
        legs[name] = [*earlier, last._replace(pickup_start=math.inf, dropoff_start=math.inf)]
    return continued(rest, legs)


def _latest_pickup(plan: Schedule, move: Move) -> float:
    """The latest start of a pick-up that holds up no lift of either crane."""
    block = plan.block
    duration, _ = plan.instance.durations(move)
    start = move.dropoff_start - block.travel(move.origin, move.destination) - duration
    for other in reversed(plan.lifts(OTHER[move.crane])):
        if other.start < move.pickup_start:
            break
        gap = block.clearance_for(move.crane, move.origin, other.bay)
        may_need_the_slot = _frees_a_slot(plan, move) and other.bay == move.origin
        if gap and (start < other.end + gap or may_need_the_slot):
            start = min(start, other.start - gap - duration)
    return max(tidy(start), move.pickup_start)

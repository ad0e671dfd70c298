"""When each task becomes known, and the loop that replans then."""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any

from ascmodel.errors import log
from ascmodel.model import Instance, Schedule, Task, tidy
from ascmodel.notice.backlog import Backlog
from ascmodel.notice.finishing import by_the_rule, heads_for_a_full_buffer
from ascmodel.notice.forecasts import Expectations, usable_forecasts
from ascmodel.shift import Shift
from ascmodel.solvers import Effort
from ascmodel.solvers.timing import task_order

Planner = Callable[[Instance, int], Schedule]  # from what is left, and how many tasks are new


def carry_out(
    shift: Shift, notice: float, forecast: dict[str, float], effort: Effort, planner: Planner
) -> dict[str, Any]:
    """Replan whenever there is news, and return the facts for `Result.details`.

    Every replanning is alike, lest it betray what is to come.
    """
    usable = usable_forecasts(shift.instance, forecast)
    expected = {name: usable.get(name, math.inf) for name in forecast}
    announced = announcement_times(shift, notice, expected)
    certain = dict(announced)  # when each task's ready time becomes known
    for name in usable:
        certain[name] = max(announced[name], shift.instance.by_id[name].ready)
    news = _news(shift.instance, announced, certain)
    expectations = Expectations(shift.instance, usable)
    backlog = Backlog(shift)
    unannounced = len(announced)
    now = shift.now
    with effort.bar("replanning", len(announced)) as bar:
        while now < math.inf:
            if effort.stopped and _finish(shift, now, certain):
                return {"replannings": len(shift.positions), "rule_from": now}
            tasks = news.popleft()[1] if news and news[0][0] == now else []
            new = sum(announced[task.id] == now for task in tasks)
            expectations.learn(tasks, now)
            put_off, planned = backlog.exchange(tasks, now)
            if rest := shift.advance(now, expectations.expected(planned, now), put_off):
                work = max(new, 1)
                with effort.share(work / max(unannounced + len(backlog), work) / 2):
                    shift.follow(expectations.without_holding(planner(rest, work), rest))
            unannounced -= new
            bar.update(new)
            next_news = news[0][0] if news else math.inf
            now = min(next_news, expectations.next_look(shift.plan, now), backlog.next_look(now))
    return {"replannings": len(shift.positions)}


def announcement_times(shift: Shift, notice: float, forecast: dict[str, float]) -> dict[str, float]:
    """A task is known once it has begun or its vehicle has come, but not before its predecessors.

    Predecessors come first in the answer.
    """
    instance = shift.instance
    begun = {move.task for move in shift.plan.moves if move.pickup_start < shift.now}
    times: dict[str, float] = {}
    for row in task_order(instance, range(len(instance))):
        task = instance.tasks[row]
        if task.id in begun or instance.block.holder(task.id):
            times[task.id] = shift.now
        else:
            own = tidy(min(forecast.get(task.id, task.ready) - notice, task.ready))
            times[task.id] = max(shift.now, own, *(times[name] for name in task.after))
    return times


def _news(
    instance: Instance, announced: dict[str, float], certain: dict[str, float]
) -> deque[tuple[float, list[Task]]]:
    """In time order, the tasks that are announced or whose forecast vehicle comes."""
    news: dict[float, list[Task]] = defaultdict(list)
    for name, time in announced.items():
        news[time].append(instance.by_id[name])
        if certain[name] > time:
            news[certain[name]].append(instance.by_id[name])
    return deque(sorted(news.items()))


def _finish(shift: Shift, now: float, certain: dict[str, float]) -> bool:
    """Hand the rest of the shift to the dispatching rule, if it can take over now."""
    if heads_for_a_full_buffer(shift.plan, now):
        return False
    done = {move.task for move in shift.done}
    if rest := shift.advance(now, (task for task in shift.instance.tasks if task.id not in done)):
        shift.follow(by_the_rule(rest, certain))
    log.warning(
        "the replanning was cut short: from second %s of the shift, the dispatching rule does "
        "the rest, with no more knowledge than the notice gives",
        now,
    )
    return True

"""Forecasts, long queues and time limits under notice."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel import InputError, Instance, Task, check, generate, run_grid, solve, solving
from ascmodel.notice import backlog
from ascmodel.solvers import Effort
from tests.support import AIMS, live_instances
from tests.test_replanning import (
    POLICIES,
    assert_paths_are_possible,
    lifts_before,
    with_tasks,
)

QUICK = {"budget": 0.002}
DELAY = {"objective": "delay", **QUICK}
TIMES = st.sampled_from([0, 3, 10, 24.5, 40, 70, 150])


def forecast_of(instance, error, seed=0):
    draw = random.Random(seed)
    return {task.id: task.ready + draw.randint(-error, error) for task in instance.tasks}


def cut_after(monkeypatch, replannings):
    """As if the time limit ran out after so many replannings."""
    asked = []
    monkeypatch.setattr(backlog.Backlog, "next_look", counting(backlog.Backlog.next_look, asked))
    monkeypatch.setattr(Effort, "stopped", property(lambda _: len(asked) >= replannings))
    return asked


def counting(function, calls):
    return lambda *arguments: calls.append(1) or function(*arguments)


@settings(max_examples=50)
@given(live_instances(most=7, policies=POLICIES), AIMS, TIMES, st.data())
def test_worlds_that_agree_until_some_time_have_the_same_lifts_until_then(
    instance, aim, notice, data
):
    until = data.draw(TIMES)
    forecast = {task.id: data.draw(TIMES) for task in instance.tasks}
    others = [
        task._replace(ready=until + data.draw(TIMES)) if task.ready >= until else task
        for task in instance.tasks
    ]
    takes_rule = instance.block.handshake != "dynamic" and not instance.block.policy.optional
    options = {"method": "dispatch"} if takes_rule and data.draw(st.booleans()) else QUICK
    cut = data.draw(st.sampled_from([0, 2, 1000, 1000]))
    horizon = data.draw(st.sampled_from([1, 2, 20]))
    schedules = []
    for world in (instance, with_tasks(instance, others)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(backlog, "HORIZON", horizon)
            patch.setattr(solving, "SURE_TASKS", 0)  # the bounds are not on trial
            cut_after(patch, cut)
            schedules.append(
                solve(world, notice=notice, forecast=forecast, **aim, **options).schedule
            )
    assert lifts_before(schedules[0], until) == lifts_before(schedules[1], until)
    assert_paths_are_possible(schedules[0])


@pytest.mark.parametrize(("forecast", "delay"), [(100, 0), (110, 10), (200, 23)])
def test_a_task_is_announced_ahead_of_its_forecast_or_when_its_vehicle_comes(forecast, delay):
    instance = Instance([Task("a", 10, 0, ready=100)])
    assert solve(instance, notice=23, forecast={"a": forecast}, **DELAY).delay == delay


def test_no_crane_holds_a_container_for_a_missing_vehicle_while_another_waits():
    instance = Instance([Task("late", 10, 0, ready=900), Task("other", 0, 5, ready=100)])
    schedule = solve(instance, notice=100, forecast={"late": 50}, **DELAY).schedule
    assert schedule.vehicle_waits["other"] == 0
    assert schedule.vehicle_waits["late"] <= 3 + 10  # the crane stood above the container


@pytest.mark.parametrize("seed", range(3))
def test_no_doubtful_container_is_lifted_early_where_the_cranes_are_in_each_other_s_way(seed):
    instance = generate(12, "relay", seed, horizon=2000, speed=0.55, safety=5, handling_time=30)
    forecast = {task.id: task.ready - 900 for task in instance.tasks}
    schedule = solve(instance, notice=480, forecast=forecast, **DELAY).schedule
    retrievals = list(filter(instance.block.is_retrieval, instance.tasks))
    assert retrievals and all(schedule.legs[t.id][-1].pickup_start >= t.ready for t in retrievals)


def test_forecasts_that_have_proved_right_are_relied_on():
    tasks = [
        Task(f"{k}{end}", 10 + end // 2, end, 100 * k) for k in range(1, 13) for end in (0, 40)
    ]
    instance = Instance(tasks)
    waits = solve(
        instance, notice=90, forecast=forecast_of(instance, 0), **DELAY
    ).schedule.vehicle_waits
    assert (waits["10"], waits["120"]) == (3 + 10, 0)


@pytest.mark.parametrize("block", [{"lead": 30}, {"handshake": "dynamic", "window": 60}])
def test_a_forecast_that_a_rule_makes_useless_is_named(caplog, block):
    instance = Instance([Task("a", 10, 0, ready=100)]).with_block(**block)
    assert solve(instance, notice=60, forecast={"a": 40}, **DELAY).delay == 23
    assert "1 forecast(s) are of no use" in caplog.text


@pytest.mark.parametrize("replannings", [0, 1000])
@pytest.mark.parametrize("handshake", [20, "flexible"])
def test_a_held_container_is_known_from_the_start(monkeypatch, replannings, handshake):
    tasks = [
        Task("held", 12, 40, ready=300),
        Task("b", 0, 30, ready=20),
        Task("c", 35, 0, ready=90),
    ]
    instance = Instance(tasks).with_block(handshake=handshake, sea_holds="held", sea_start=12)
    cut_after(monkeypatch, replannings)
    result = solve(instance, notice=10, forecast={"held": 200, "c": 60}, sea_free=15, **DELAY)
    assert result.schedule.legs["held"][0].pickup_start == 0


def test_a_grid_never_takes_one_forecast_s_saved_run_for_another_s(tmp_path):
    instance = Instance([Task("a", 10, 0, ready=100)])
    options = {"notice": 23, "cache": tmp_path, "workers": 1, **DELAY}
    assert run_grid(instance, forecast={"a": 100}, **options).delay.tolist() == [0]
    assert run_grid(instance, forecast=[{"a": 110}, {"a": 100}], **options).delay.tolist() == [
        10,
        0,
    ]


@pytest.mark.parametrize("error", [0, 30, 120])
def test_a_forecast_beats_no_notice_on_average(error):
    lists = [generate(25, "mixed", seed, horizon=800, relay="optional") for seed in range(3)]
    without = sum(solve(each, notice=0, **DELAY).delay for each in lists)
    results = [
        solve(each, notice=120, forecast=forecast_of(each, error), **DELAY) for each in lists
    ]
    assert sum(result.delay for result in results) < without


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"forecast": {"0": 5}}, "forecast needs notice"),
        ({"notice": 5, "forecast": [5]}, "a dict of times by task id, not a list"),
        ({"notice": 5, "forecast": {"7": 5}}, "names task '7', but no task has that id"),
        ({"notice": 5, "forecast": {"0": 5, 0: 6}}, "names task '0' twice"),
        ({"notice": 5, "forecast": {"0": float("nan")}}, "forecast for task '0' must be a number"),
        ({"notice": 5, "forecast": {"0": "soon"}}, "forecast for task '0' must be a number"),
    ],
)
def test_a_bad_forecast_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(Instance([(0, 9)]), **options)


@pytest.mark.parametrize("options", [{}, {"buffer": 2}, {"handshake": "flexible"}, {"chain": True}])
def test_a_replanning_stays_small_however_long_the_queue(monkeypatch, options):

    options = dict(options)
    is_chain = options.pop("chain", False)
    instance = generate(120, "relay", horizon=400, **options)
    if is_chain:
        tasks = [task._replace(after=str(row - 1)) for row, task in enumerate(instance.tasks)]
        instance = with_tasks(instance, [instance.tasks[0], *tasks[1:]])
    sizes, plan = [], solving.plan_for_now
    monkeypatch.setattr(backlog, "HORIZON", 4)
    monkeypatch.setattr(
        solving, "plan_for_now", lambda rest, *more: sizes.append(len(rest)) or plan(rest, *more)
    )
    assert check(solve(instance, notice=10, **DELAY).schedule) == []
    assert max(sizes) <= 25


@pytest.mark.parametrize("block", [{}, {"buffer": 1}, {"handshake": "flexible"}])
@pytest.mark.parametrize("replannings", [0, 9])
def test_the_rule_finishes_a_cut_run_without_foresight(monkeypatch, caplog, block, replannings):
    instance = generate(30, "relay", horizon=1500, **block)
    cut_after(monkeypatch, replannings)
    result = solve(instance, notice=5, **DELAY)
    assert result.details["replannings"] <= replannings + 3
    assert f"from second {result.details['rule_from']} of the shift, the dispatching" in caplog.text
    for task in instance.tasks:
        assert result.schedule.legs[task.id][0].pickup_start >= task.ready - 5


def test_under_the_rule_a_crane_sets_off_only_at_the_announcement(monkeypatch):
    cut_after(monkeypatch, 0)
    instance = Instance([Task("a", 10, 0, ready=100)])
    assert [solve(instance, notice=s, **DELAY).delay for s in (0, 10)] == [23, 13]


def test_a_time_limit_ends_the_replanning():
    result = solve(generate(2000, horizon=50_000), notice=60, time_limit=0.001)
    assert result.timed_out and result.details["replannings"] < 20
    assert "the dispatching rule planned from" in repr(result)

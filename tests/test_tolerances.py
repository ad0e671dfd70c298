"""No answer depends on units or on rounding."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel import Block, Instance, Move, Schedule, Task, check, evaluate, generate, solve
from tests.support import instances

OPTIONS = {
    "search": {},
    "enumeration": {},
    "dispatch": {},
    "milp": {},
    "ga": {"population": 20, "generations": 10},
}
METHODS = pytest.mark.parametrize("method", OPTIONS)
TINY = instances(most=3, policies=("fixed", "none", "best"), buffers=(None,)).filter(
    lambda instance: instance.block.handshake != "best" or instance.block.bays <= 5
)
OBJECTIVES = st.sampled_from(["makespan", "delay"])


def answer(instance, method, objective):
    result = solve(
        instance, method, objective="makespan" if method == "ga" else objective, **OPTIONS[method]
    )
    return result.status, result.value, result.makespan


def changed(instance, change, **block):
    tasks = [task._replace(**change(task)) for task in instance.tasks]
    return Instance(tasks, replace(instance.block, **block))


@pytest.mark.parametrize("method", [method for method in OPTIONS if method != "ga"])
@settings(max_examples=15)
@given(TINY, st.sampled_from([1e-8, 1e-4, 5000]))
def test_scaling_the_weights_scales_the_delay(method, instance, factor):
    status, delay, makespan = answer(instance, method, "delay")
    scaled = answer(changed(instance, lambda _: {"delay_weight": factor}), method, "delay")
    assert (scaled[0], scaled[1] / factor, scaled[2]) == pytest.approx((status, delay, makespan))


@METHODS
@settings(max_examples=15)
@given(TINY, OBJECTIVES, st.sampled_from([0.01, 1 / 3, 250]))
def test_scaling_time_scales_the_answer(method, instance, objective, factor):
    status, value, makespan = answer(instance, method, objective)
    block = {
        "speed": instance.block.speed / factor,
        "handling_time": instance.block.handling_time * factor,
    }
    slower = changed(instance, lambda task: {"ready": task.ready * factor}, **block)
    found = answer(slower, method, objective)
    assert found == pytest.approx((status, value * factor, makespan * factor), abs=1e-7)


@METHODS
@settings(max_examples=15)
@given(TINY, OBJECTIVES, st.sampled_from([86_400, 1_000_000 + 1 / 3]))
def test_shifting_a_late_list_shifts_the_makespan(method, instance, objective, shift):
    late = changed(instance, lambda task: {"ready": task.ready + 2000})
    later = changed(late, lambda task: {"ready": task.ready + shift})
    status, value, makespan = answer(late, method, objective)
    value += shift * (objective == "makespan" or method == "ga")
    found = answer(later, method, objective)
    assert found == pytest.approx((status, value, makespan + shift), abs=1e-6)


@pytest.mark.parametrize("factor", [1 / 3, 0.7])
def test_the_dispatching_rule_breaks_ties_alike_in_any_unit(factor):
    instance = generate(200, horizon=4000)
    block = {"speed": 1 / factor, "handling_time": 3 * factor}
    scaled = changed(instance, lambda task: {"ready": task.ready * factor}, **block)
    plain, found = (solve(each, "dispatch").schedule for each in (instance, scaled))
    assert found.order("sea") == plain.order("sea")
    assert found.makespan == pytest.approx(plain.makespan * factor)


@pytest.mark.parametrize("method", ["search", "enumeration", "dispatch"])
def test_heavy_weights_and_rounded_due_times_are_no_bug(method):
    heavy = Instance([Task("a", 1, 0, due=4, delay_weight=5000)], Block(speed=1.5))
    assert solve(heavy, method, objective="delay").delay == pytest.approx(5000 / 3)
    ready = [100 * i + 1 / 3 for i in range(4)]
    rounded = Instance([Task(str(time), 0, 3, time, due=round(time, 6)) for time in ready])
    result = solve(rounded, method, objective="delay")
    assert result.status == "optimal" and result.delay == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("method", ["search", "enumeration"])
def test_tiny_weights_are_not_taken_for_zero(method):
    tasks = [Task(str(bay), 0, bay, delay_weight=1e-8) for bay in (19, 1, 5)]
    result = solve(Instance(tasks), method, objective="delay")
    assert result.status == "optimal" and result.delay == pytest.approx(3.2e-7, rel=1e-6)


def test_a_safety_distance_with_rounding_dust_is_whole():
    assert Block(safety=0.1 * 3 * 10) == Block(safety=3)


def test_the_checker_refuses_what_it_cannot_judge():
    instance = Instance([(0, 27)], Block(handshake="flexible"))
    whole = Move(0, "0", "sea", 0, 27, 0, 30)
    halves = Move(0, "0", "sea", 0, 10.5, 0, 20), Move(1, "0", "land", 10.5, 27, 50, 90)
    for kind, schedule in {
        "bad time": Schedule(instance, (whole._replace(pickup_start=1e18, dropoff_start=1e18),)),
        "wrong route": Schedule(instance, halves),
        "makespan": Schedule(instance, (whole,), stated_makespan=math.nan),
        "delay": Schedule(instance, (whole,), stated_delay=math.nan),
    }.items():
        assert {fault.kind for fault in check(schedule)} == {kind}


def test_the_printed_orders_paste_into_evaluate():
    tasks = [task._replace(id=f"box {task.id}") for task in generate(8, "relay").tasks]
    result = solve(Instance(tasks))
    lines = {line[:14].strip(): line[14:] for line in str(result).splitlines()}
    orders = [list(map(int, lines[f"{crane} order"].split(","))) for crane in ("sea", "land")]
    assert evaluate(result.instance, *orders).makespan == result.makespan
    assert "box" in lines["sea tasks"]


@pytest.mark.parametrize(
    "change", [{"due": 5}, {"after": "b"}, {"delay_weight": 2}, {"pickup_duration": 9}]
)
def test_dask_tells_instances_apart(change):
    tokenize = pytest.importorskip("dask.base").tokenize
    a, b = Task("a", 0, 5), Task("b", 0, 9)
    plain, same, other = ([task, b] for task in (a, a._replace(), a._replace(**change)))
    assert tokenize(Instance(plain)) == tokenize(Instance(same)) != tokenize(Instance(other))

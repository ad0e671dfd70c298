from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel import Block, InputError, Instance, Task, evaluate, generate, lower_bound, solve
from ascmodel.model.objective import objective_of
from ascmodel.search.annealing.stages import without_second_legs
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.enumeration import enumerate_lifts
from tests.support import cases, terminal_instance, terminal_instances

OBJECTIVES = st.sampled_from(["makespan", "delay"])
PROVEN = [case for case in cases("terminal.jsonl") if case["proven"]]


@pytest.mark.parametrize("case", PROVEN, ids=lambda case: f"{case['kind']}-{case['best_known']}")
def test_the_small_reference_cases_are_proven(case):
    result = solve(terminal_instance(case), objective=case["objective"])
    assert (result.cost[0], result.status) == (case["best_known"], "optimal")
    assert result.proof


@settings(max_examples=200)
@given(terminal_instances(), OBJECTIVES)
def test_every_mix_of_options_agrees_with_enumeration(instance, objective):
    optimum = solve(instance, "enumeration", objective=objective)
    result = solve(instance, objective=objective)
    assert result.cost == pytest.approx(optimum.cost)
    assert result.status == optimum.status == "optimal"
    assert lower_bound(instance) <= optimum.makespan + 1e-6
    rough = solve(instance, objective=objective, budget=0.0001)
    assert rough.lower_bound <= optimum.makespan + 1e-6
    assert (rough.delay_bound or 0) <= optimum.delay + 1e-6


@settings(max_examples=25)
@given(terminal_instances(policies=["dynamic"]), OBJECTIVES)
def test_a_bay_per_window_agrees_with_enumeration(instance, objective):
    best, windows = None, instance.windows
    for bays in product(instance.block.handshake_bays, repeat=len(windows)):
        subtasks = instance.subtasks(dict(zip(windows, bays, strict=True)))
        best = enumerate_lifts(
            instance, subtasks, Effort(), objective_of(instance, objective), best
        )
    result = solve(instance, objective=objective)
    assert (result.cost, result.status) == (pytest.approx(best.cost(objective)), "optimal")


@given(terminal_instances(most=4, policies=["fixed", "none"]))
def test_evaluate_recovers_an_optimum_and_dispatching_does_not_beat_it(instance):
    best = solve(instance).schedule
    again = evaluate(instance, best.order("sea"), best.order("land"))
    assert again.makespan == pytest.approx(best.makespan)
    assert solve(instance, "dispatch").makespan >= best.makespan - 1e-6


@pytest.mark.parametrize("family", ["mixed", "discharge"])
def test_flexible_never_loses_to_best_or_none_however_small_its_budget(family):
    instance = generate(60, family, 5)
    flexible, *simpler = (
        solve(instance.with_block(handshake=policy), budget=0.0005).makespan
        for policy in ("flexible", "best", "none")
    )
    assert flexible <= min(simpler)


@pytest.mark.parametrize("objective", ["makespan", "delay"])
@pytest.mark.parametrize("policy", ["middle", "best", "dynamic", "flexible"])
def test_a_run_cut_short_is_no_worse_than_the_dispatching_rule(policy, objective):
    plain = generate(600, "mixed", 1, horizon=14_000)
    instance = Instance([task._replace(pickup_duration=4) for task in plain.tasks])
    rule = solve(instance, "dispatch", objective=objective)
    instance = instance.with_block(handshake=policy, window=5000 if policy == "dynamic" else None)
    assert solve(instance, objective=objective, time_limit=0.001).cost <= rule.cost


def test_a_queue_of_storages_is_set_down_nearby_and_fetched_later():
    tasks = [Task(str(k), 0, 10 + k, due=0) for k in range(20)]
    result = solve(Instance(tasks, Block(handshake="flexible")), objective="delay", budget=0.05)
    # Two lifts and one bay there and back: a vehicle is served every 8 s.
    assert result.delay == 8 * sum(range(20))


def test_only_a_storage_that_nothing_awaits_and_no_slower_relay_is_put_off():
    tasks = [
        Task("sea", 0, 9),
        Task("land", 40, 9, dropoff_duration=5),
        Task("awaited", 0, 9),
        Task("retrieval", 9, 0, after="awaited"),
        Task("quick", 0, 9, dropoff_duration=1),
        Task("near", 0, 1),
    ]
    instance = Instance(tasks, Block(handshake="flexible", safety=2))
    assert [t.destination for t in without_second_legs(instance).tasks] == [2, 38, 9, 0, 9, 1]
    assert without_second_legs(instance.with_block(handshake=20)) is None
    assert without_second_legs(instance.with_block(buffer=1)) is None


def test_with_time_to_spare_no_container_is_relayed_for_nothing():
    instance = generate(20, "mixed", 1, handshake="flexible")
    tasks = [task._replace(ready=200 * k + 100) for k, task in enumerate(instance.tasks)]
    result = solve(Instance(tasks, instance.block), objective="delay")
    assert (result.delay, len(result.schedule.handovers)) == (0, 0)


def test_weights_decide_who_waits_and_the_makespan_breaks_ties():
    def first(*tasks):
        return solve(Instance(tasks), objective="delay").schedule.order("sea")[0]

    assert first(Task("far", 0, 15), Task("near", 0, 2)) == 1
    assert first(Task("far", 0, 15, delay_weight=9), Task("near", 0, 2)) == 0
    relaxed = Instance([Task("far", 0, 15, due=99), Task("near", 0, 2, due=99)])
    assert solve(relaxed, objective="delay").cost == (0, 31)


def test_late_tasks_are_reported_under_the_makespan_objective():
    result = solve(Instance([Task("far", 0, 15, due=0), Task("near", 0, 2, due=0)]))
    assert (result.objective, result.delay, result.schedule.delays) == ("makespan", 10, {"far": 10})
    assert "1 of 2, total delay 10 s; latest: far 10 s" in repr(result)
    assert "delay_bound" not in result.to_dict()


def test_a_rehandle_in_the_handshake_bay_is_the_land_cranes():
    result = solve(Instance([Task("a", 20, 20, pickup_duration=5)]))
    assert (result.schedule.moves[0].crane, result.makespan) == ("land", 28)


@pytest.mark.parametrize(
    ("method", "task", "block", "options", "named"),
    [
        ("ga", Task("b", 0, 9, after="a"), {}, {}, "the column after"),
        ("ga", Task("b", 0, 9, dropoff_duration=9), {}, {}, "dropoff_duration"),
        ("ga", Task("b", 9, 9), {}, {}, "rehandles"),
        ("ga", Task("b", 0, 9), {}, {"objective": "delay"}, "--objective delay"),
        ("milp", Task("b", 0, 9), {"handshake": "flexible"}, {}, "--handshake flexible"),
        ("dispatch", Task("b", 0, 9), {"handshake": "flexible"}, {}, "--handshake flexible"),
        ("search", Task("b", 9, 9), {}, {"width": 3}, "--width"),
        ("search", Task("b", 0, 9), {}, {"objective": "wait"}, "unknown objective"),
    ],
)
def test_what_a_method_cannot_take_is_refused_by_name(method, task, block, options, named):
    with pytest.raises(InputError, match=named):
        solve(Instance([Task("a", 0, 5), task], Block(**block)), method, **options)


@pytest.mark.parametrize("block", [{"handshake": "flexible"}, {"handshake": "best", "buffer": 1}])
def test_a_time_limit_leaves_a_schedule_and_says_so(block):
    result = solve(generate(300, horizon=3000, **block), objective="delay", time_limit=0.001)
    assert result.status == "feasible" and result.timed_out

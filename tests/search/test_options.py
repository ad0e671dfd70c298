"""Start positions, optional relays and a weight on the makespan."""

import pytest
from hypothesis import given, settings

from ascmodel import (
    Block,
    InputError,
    Instance,
    Move,
    Schedule,
    Task,
    check,
    evaluate,
    generate,
    solve,
)
from tests.support import AIMS, cases, live_instances, solve_live

SMALL = [case for case in cases("live.jsonl") if case["proven"]]


@pytest.mark.parametrize("case", SMALL, ids=lambda case: case["kind"])
def test_the_small_reference_cases_are_proven(case):
    result = solve_live(case)
    assert (result.value, result.status) == (case["best_known"], "optimal")


def test_the_checker_accepts_the_reference_schedules():
    for case in cases("live.jsonl"):
        instance = Instance([Task(**task) for task in case["tasks"]], Block(**case["block"]))
        assert check(Schedule(instance, tuple(Move(0, **m) for m in case["subtasks"]))) == []


@settings(max_examples=150)
@given(live_instances(), AIMS)
def test_the_search_and_its_bounds_agree_with_enumeration(instance, aim):
    best, found = solve(instance, "enumeration", **aim), solve(instance, **aim)
    assert found.status == "optimal" and found.cost == pytest.approx(best.cost, abs=1e-6)
    bounds = solve(instance, "enumeration", time_limit=0.001, **aim)
    assert bounds.bound <= best.value + 1e-6
    assert bounds.lower_bound <= solve(instance, "enumeration").makespan + 1e-6


def test_an_optional_relay_lies_between_a_fixed_bay_and_a_bay_per_container():
    instance = generate(6, "relay", seed=1, handling_time=10)
    always, optional, flexible = (
        solve(instance.with_block(**block))
        for block in ({}, {"relay": "optional"}, {"handshake": "flexible"})
    )
    assert flexible.makespan <= optional.makespan < always.makespan
    assert set(optional.schedule.handovers.values()) <= {20}


def test_the_checker_allows_an_optional_relay_only_at_the_handshake_bay():
    instance = Instance([(0, 30)], Block(relay="optional"))
    whole = (Move(0, "0", "sea", 0, 30, 0, 33),)
    at_10 = (Move(0, "0", "sea", 0, 10, 0, 13), Move(1, "0", "land", 10, 30, 30, 53))
    assert check(Schedule(instance, whole)) == []
    assert {fault.kind for fault in check(Schedule(instance, at_10))} == {"wrong crane"}


def test_the_checker_knows_where_the_cranes_start():
    moves = (Move(0, "0", "sea", 12, 0, 0, 15),)
    assert check(Schedule(Instance([(12, 0)], Block(sea_start=12)), moves)) == []
    assert [fault.kind for fault in check(Schedule(Instance([(12, 0)]), moves))] == ["speed"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Block(sea_start=20, land_start=20), "start at bays 20 .* and 20"),
        (lambda: Block(sea_start=40), "start at bays 40 .* and 40"),
        (lambda: Block(land_start=41), "--land-start.* from 0 to 40"),
        (lambda: Block(relay="optional", handshake="none"), "--relay optional needs"),
        (lambda: Block(relay="optinal"), "nearest is 'optional'"),
        (lambda: solve(generate(3), makespan_weight=1), "needs --objective delay"),
        (lambda: solve(generate(3), objective="delay", makespan_weight=-1), "--makespan-weight"),
        (lambda: solve(generate(3, relay="optional"), "ga"), "ga does not support --relay"),
        (lambda: solve(generate(3, relay="optional"), "milp"), "milp does not support --relay"),
        (lambda: solve(generate(3), "ga", notice=0), "ga does not support --notice"),
        (lambda: evaluate(generate(3, relay="optional"), [], []), "--relay optional"),
    ],
)
def test_bad_options_are_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_summary_points_to_the_weight_when_the_delay_makes_the_work_long():
    instance = generate(30, horizon=300, handshake="flexible")
    options = {"objective": "delay", "budget": 0.02}
    alone, weighed = solve(instance, **options), solve(instance, makespan_weight=20, **options)
    assert weighed.makespan < alone.makespan and weighed.delay > alone.delay
    assert "--makespan-weight" in str(alone) and "--makespan-weight" not in str(weighed)
    assert weighed.value == weighed.delay + 20 * weighed.makespan
    assert weighed.delay_bound <= alone.delay


@pytest.mark.parametrize("objective", ["makespan", "delay"])
def test_six_tasks_are_proven_among_more_than_2000_choices_of_bays(objective):
    instance = generate(6, "relay", horizon=90, handshake="dynamic", window=20)
    assert 39 ** len(instance.windows) > 2000
    assert solve(instance, objective=objective).status == "optimal"

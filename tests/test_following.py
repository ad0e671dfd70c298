"""A plan that is followed or kept changes only for a better result."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ascmodel import (
    InputError,
    Instance,
    Task,
    check,
    evaluate,
    generate,
    run_grid,
    solve,
    sweep,
    write_schedule,
)
from tests.support import AIMS, live_instances

POLICIES = ("fixed", "none", "flexible", "best", "dynamic")
QUICK = {"budget": 0.002}
DELAY = {"objective": "delay"}


def orders(result):
    moves = (result.schedule.moves_of(crane) for crane in ("sea", "land"))
    return [[(move.task, move.origin, move.destination) for move in own] for own in moves]


def links(result):
    return {
        (crane, *link)
        for crane, order in enumerate(orders(result))
        for link in pairwise([None, *order])
    }


def with_a_late_truck(instance, row, seconds):
    tasks = list(instance.tasks)
    tasks[row] = tasks[row]._replace(ready=tasks[row].ready + seconds)
    return Instance(tasks, instance.block)


@st.composite
def states(draw, instance):
    """The same tasks, with cranes that may be stopped or loaded."""
    names = draw(st.permutations([None, None, *instance.by_id]))
    state = {"sea_holds": names[0], "land_holds": names[1]}
    state["sea_free"] = draw(st.sampled_from([None, 12]))
    state["land_free"] = draw(st.sampled_from([None, 30]))
    state["lead"] = draw(st.sampled_from([None, 4]))
    try:
        changed = instance.with_block(**state)
        solve(changed, budget=0.0001)
    except InputError:
        assume(False)
    return changed


@settings(max_examples=80)
@given(live_instances(), AIMS, AIMS, st.data())
def test_following_agrees_with_enumeration(instance, old_aim, aim, data):
    old = solve(instance, **old_aim, **QUICK)
    changed = data.draw(states(with_a_late_truck(instance, 0, data.draw(st.sampled_from([0, 30])))))
    best = solve(changed, "enumeration", **aim)
    found = solve(changed, follow=old, **aim, budget=0.05)
    assert found.status == "optimal" and found.value == pytest.approx(best.value, abs=1e-6)


@settings(max_examples=60)
@given(live_instances(most=6, policies=POLICIES), live_instances(most=6, policies=POLICIES), AIMS)
def test_a_plan_for_another_block_and_list_can_be_followed(instance, other, aim):
    found = solve(instance, follow=solve(other, **QUICK), **aim, **QUICK)
    assert check(found.schedule) == []


@settings(max_examples=80)
@given(live_instances(most=10, policies=POLICIES), AIMS, st.sampled_from([None, 0, 0.3]))
def test_an_unchanged_list_keeps_its_orders_unless_the_result_is_better(instance, aim, share):
    old = solve(instance, **aim, **QUICK)
    again = {"follow": old} if share is None else {"keep": old, "now": share * old.makespan}
    new = solve(instance, **again, **aim, seed=1, **QUICK)
    if new.value > old.value - 1e-6:
        assert new.value == pytest.approx(old.value) and orders(new) == orders(old)
        assert new.changes.changed == 0


@settings(max_examples=25)
@given(live_instances(most=7, policies=POLICIES), AIMS, st.data())
def test_a_plan_can_be_followed_in_mid_shift_and_on_notice(instance, aim, data):
    followed = solve(instance, budget=0.0001)
    instance = data.draw(states(instance))
    old = solve(instance, **DELAY, budget=0.0001)
    past = data.draw(st.sampled_from([{}, {"keep": old, "now": 0.3 * old.makespan}]))
    notice = data.draw(st.sampled_from([None, 5]))
    new = solve(instance, follow=followed, notice=notice, **past, **aim, **QUICK)
    assert check(new.schedule, **past) == []


@pytest.mark.parametrize("method", ["search", "enumeration"])
def test_a_shorter_makespan_is_no_reason_to_change_a_plan_for_the_delay(method):
    instance = Instance([Task("a", 2, 4), Task("b", 12, 15), Task("c", 4, 12)])
    roundabout = evaluate(instance, [1, 0, 2], [])
    assert orders(solve(instance, method, keep=roundabout, now=0, **DELAY)) == orders(roundabout)
    assert solve(instance, method, keep=roundabout, now=0).makespan < roundabout.makespan


def test_only_what_pays_is_changed():
    alike = [Task(name, 0, 5, due=1000) for name in "abcde"]
    instance = Instance([*alike, Task("urgent", 0, 5)])
    old = evaluate(instance, [4, 2, 0, 3, 1, 5], [])
    new = solve(instance, follow=old, **DELAY)
    assert new.schedule.order("sea") == [5, 4, 2, 0, 3, 1]
    assert (new.changes.changed, new.changes.moves) == (2, 6)


def test_the_plans_times_bind_nothing():
    instance = generate(8, "relay", 1)
    old = solve(instance)
    moves = [
        move._replace(pickup_start=5000 + place, dropoff_start=0)
        for crane in ("sea", "land")
        for place, move in enumerate(old.schedule.moves_of(crane))
    ]
    new = solve(instance, follow=replace(old.schedule, moves=tuple(moves)))
    assert new.makespan == old.makespan and orders(new) == orders(old)


def test_a_late_truck_changes_few_links_of_a_long_shift():
    instance = generate(80, "mixed", 5, horizon=80 * 30)
    old = solve(instance, **DELAY, budget=0.1)
    row = min(range(80), key=lambda row: abs(instance.tasks[row].ready - 600))
    changed = with_a_late_truck(instance, row, 1200)
    new = solve(changed, follow=old, **DELAY, budget=0.3)
    assert len(links(new) & links(old)) >= 0.9 * len(links(old))
    assert new.delay <= 1.05 * solve(changed, **DELAY, budget=0.1).delay + 60


def test_a_late_truck_is_put_off_in_one_step_however_far():
    instance = Instance([Task(str(k), 0, 1 + k % 9, 25 * k) for k in range(150)])
    old = solve(instance, "dispatch")
    new = solve(with_a_late_truck(instance, 5, 3000), follow=old, **DELAY, budget=0.0001)
    assert new.changes.changed <= 3 and new.delay < 50


def test_a_poor_plan_is_not_held_on_to():
    instance = generate(60, "relay", 2)
    poor = solve(instance, "dispatch")
    best = solve(instance, budget=0.1).makespan
    assert poor.makespan > 1.02 * best
    assert solve(instance, follow=poor, budget=0.1).makespan <= 1.011 * best


def test_the_summary_and_the_json_say_what_changed(cli):
    header = "id,origin,destination,ready,due\n"
    Path("a.csv").write_text(header + "A,0,5,0,5\nB,0,5,20,25\nC,0,5,40,45\nD,40,30,0,5\n")
    Path("b.csv").write_text(header + "A,0,5,0,5\nB,0,5,90,60\nC,0,5,40,45\nE,40,30,0,5\n")
    cli("solve a.csv --objective delay --out plan.xlsx")
    printed = cli("solve b.csv --objective delay --follow plan.xlsx")[1]
    lines = ["changed       2 of 3", "new tasks     E", "gone tasks    D", "newly late    B"]
    assert all(line in printed for line in lines)
    document = json.loads(cli("solve b.csv --objective delay --follow plan.xlsx --json")[1])
    said = {"changed": 2, "moves": 3, "new": ["E"], "gone": ["D"], "newly_late": ["B"]}
    assert document["changes"] == said


def test_follow_goes_with_keep_notice_a_sweep_and_a_grid(tmp_path):
    instance = Instance([Task(name, 0, 5, due=1000) for name in "abcd"])
    old = evaluate(instance, [0, 1, 2, 3], [])
    wanted = evaluate(instance, [3, 2, 1, 0], [])
    write_schedule(wanted, tmp_path / "plan.csv")
    options = {"follow": tmp_path / "plan.csv", **DELAY, **QUICK}
    assert solve(instance, keep=old, now=1, **options).schedule.order("sea") == [0, 3, 2, 1]
    assert orders(solve(instance, notice=10, **options)) == orders(wanted)
    assert set(sweep(instance, **options).delay) == {0}
    runs = run_grid(instance, keep=True, cache=False, **options)
    assert orders(runs.result[0]) == orders(wanted)


@pytest.mark.parametrize("method", ["ga", "milp", "dispatch", "enumeration"])
def test_another_method_refuses_a_plan_to_follow_by_name(method):
    instance = generate(3)
    with pytest.raises(InputError, match=f"{method} does not support --follow"):
        solve(instance, method, follow=solve(instance))


def test_a_plan_of_little_use_is_named(caplog):
    solve(Instance([Task("a", 0, 5)]), follow=solve(generate(3, speed=2)))
    assert "none of the list's ids" in caplog.text and "(--speed) 2" in caplog.text
    with pytest.raises(InputError, match="--follow.*must be a schedule"):
        solve(generate(3), follow=3)

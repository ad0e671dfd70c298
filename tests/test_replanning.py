"""Planning in mid-shift, and on short notice."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel import (
    InputError,
    Instance,
    Task,
    check,
    crane_path,
    generate,
    run_grid,
    solve,
    sweep,
    write_schedule,
)
from tests.support import AIMS, live_instances

POLICIES = ("fixed", "none", "flexible", "best", "dynamic")
SHARES = st.sampled_from([0, 0.1, 0.25, 0.37, 0.5, 0.71, 0.9, 1.1])
QUICK = {"budget": 0.002}


def lifts_before(schedule, time):
    lifts = (lift for crane in ("sea", "land") for lift in schedule.lifts(crane))
    return sorted((x.start, x.move.task, x.move.crane, x.bay) for x in lifts if x.start < time)


def with_tasks(instance, tasks):
    return Instance(tasks, instance.block)


def assert_paths_are_possible(schedule):
    block, corners = schedule.block, []
    for crane in ("sea", "land"):
        path = crane_path(schedule, crane)
        assert all(block.travel(s.origin, s.destination) <= s.end - s.start + 1e-5 for s in path)
        corners.append([(0, block.start(crane)), *((s.end, s.destination) for s in path)])
    times = sorted(time for path in corners for time, _ in path)
    sea, land = (np.interp(times, *zip(*path, strict=True)) for path in corners)
    assert min(land - sea) >= block.safety - 1e-4


@settings(max_examples=150)
@given(live_instances(), AIMS, SHARES, st.sampled_from([0, 30]))
def test_replanning_agrees_with_enumeration(instance, aim, share, lateness):
    old = solve(instance, objective="delay", **QUICK)
    again = {"keep": old, "now": share * old.makespan}
    begun = {lift[1] for lift in lifts_before(old.schedule, again["now"] + 1e-6)}
    tasks = [t if t.id in begun else t._replace(ready=t.ready + lateness) for t in instance.tasks]
    changed = with_tasks(instance, tasks)
    best, found = (solve(changed, method, **aim, **again) for method in ("enumeration", "search"))
    assert found.status == "optimal" and found.value == pytest.approx(best.value, abs=1e-6)
    assert check(found.schedule, **again) == check(best.schedule, **again) == []


@settings(max_examples=60)
@given(live_instances(most=14, policies=POLICIES), AIMS, SHARES, SHARES)
def test_with_nothing_changed_a_new_plan_is_never_worse(instance, aim, first, second):
    old = solve(instance, **aim, **QUICK)
    for now in sorted([first * old.makespan, second * old.makespan]):
        new = solve(instance, keep=old, now=now, **aim, budget=0.0001)
        assert new.value <= old.value + 1e-6
        assert check(new.schedule, keep=old, now=now) == []
        assert_paths_are_possible(new.schedule)
        old = new


@pytest.fixture(scope="module")
def old():
    return solve(generate(12, horizon=200), objective="delay", **QUICK)


def test_tasks_may_be_added_cancelled_and_dropped_once_finished(old):
    legs, now = old.schedule.legs, 100
    finished = {name for name in legs if old.schedule.finish(legs[name][-1]) <= now}
    cancelled = max(legs, key=lambda name: legs[name][0].pickup_start)
    tasks = [task for task in old.instance.tasks if task.id not in {*finished, cancelled}]
    changed = with_tasks(old.instance, [Task("new", 0, 30), *tasks])
    for method, options in (("search", QUICK), ("dispatch", {})):
        new = solve(changed, method, keep=old, now=now, **options)
        assert finished and set(new.schedule.legs) == set(legs) - {cancelled} | {"new"}
        assert lifts_before(new.schedule, now) == lifts_before(old.schedule, now)
        assert f"{len(lifts_before(old.schedule, now))} lift(s)" in str(new)


def test_a_change_that_contradicts_the_past_is_refused_by_name(old):
    move = min(old.schedule.moves, key=lambda move: move.pickup_start)
    task = old.instance.by_id[move.task]
    others = [other for other in old.instance.tasks if other != task]
    last = max(old.schedule.moves, key=lambda move: move.pickup_start).task
    end = old.schedule.finish(old.schedule.legs[task.id][-1])
    for now, changed in (
        (move.pickup_start + 1, []),
        (end, [task._replace(origin=7, destination=8)]),
        (end, [task._replace(ready=5000)]),
        (end, [task._replace(after=last)]),
    ):
        with pytest.raises(InputError, match=f"task '{task.id}'"):
            solve(with_tasks(old.instance, changed + others), keep=old, now=now)


@pytest.mark.parametrize("block", [{"handshake": 12}, {"speed": 2}, {"sea_start": 3}])
def test_a_plan_for_another_block_is_refused(old, block):
    with pytest.raises(InputError, match=f"another block: its {next(iter(block))}"):
        solve(old.instance.with_block(**block), keep=old, now=50)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_saved_plan_is_for_its_own_block_whatever_digits_its_file_keeps(suffix):
    instance = generate(3, speed=4 / 3, handling_time=0.1 + 0.2)
    old = solve(instance)
    write_schedule(old, f"plan.{suffix}")
    assert solve(instance, keep=f"plan.{suffix}", now=20).makespan == pytest.approx(old.makespan)


def test_a_grid_reads_a_changed_list_under_its_plan(tmp_path):
    old = solve(Instance([Task("A", 0, 7), Task("D", 0, 9, 200, after="A")]).with_block(speed=2))
    write_schedule(old, tmp_path / "plan.json")
    (tmp_path / "left.csv").write_text("id,origin,destination,ready,after\nD,0,9,200,A\n")
    runs = run_grid(tmp_path / "left.csv", keep=tmp_path / "plan.json", now=150, cache=False)
    assert runs.makespan.tolist() == [210.5]


def test_a_sweep_refuses_a_plan_by_name(old):
    with pytest.raises(InputError, match="sweep does not support keep"):
        sweep(old.instance, keep=old, now=0)


def test_keep_and_now_go_together(old):
    for half in ({"keep": old}, {"now": 5}):
        with pytest.raises(InputError, match="go together"):
            solve(old.instance, **half)


def test_the_checker_sees_a_changed_past_and_a_crane_that_sets_off_too_soon(old):
    later = [m._replace(pickup_start=m[5] + 1, dropoff_start=m[6] + 1) for m in old.schedule.moves]
    shifted = replace(old.schedule, moves=tuple(later))
    assert check(shifted) == []
    assert {fault.kind for fault in check(shifted, keep=old, now=100)} == {"past"}
    idle = solve(Instance([Task("a", 0, 5, ready=100)]))
    foreseen = solve(Instance([Task("a", 0, 5, ready=100), Task("b", 10, 0)])).schedule
    assert [fault.kind for fault in check(foreseen, keep=idle, now=5)] == ["past"]


def test_the_search_does_not_see_the_finished_tasks():
    tail = [Task(f"t{k}", 0, 5 + 3 * k, ready=50_000) for k in range(10)]
    work = []
    for done in (5, 300):
        instance = Instance([*generate(done).tasks, *tail])
        new = solve(
            instance, keep=solve(instance, "dispatch"), now=49_000, objective="delay", **QUICK
        )
        work.append(new.details["work"])
    assert work[0] == pytest.approx(work[1], rel=0.2)


@settings(max_examples=80)
@given(live_instances(most=8, policies=POLICIES), AIMS, st.sampled_from([0, 4.5]), st.data())
def test_nothing_before_an_announcement_depends_on_that_task(instance, aim, notice, data):
    takes_rule = instance.block.handshake != "dynamic" and not instance.block.policy.optional
    options = {"method": "dispatch"} if takes_rule and data.draw(st.booleans()) else QUICK
    ready, own = data.draw(st.sampled_from([10, 30, 70])), instance.tasks[0]
    later = Task("later", own.destination, own.origin, ready, delay_weight=50)
    without, more = (
        solve(with_tasks(instance, tasks), notice=notice, **aim, **options).schedule
        for tasks in (instance.tasks, [later, *instance.tasks])
    )
    assert lifts_before(without, ready - notice) == lifts_before(more, ready - notice)
    assert more.legs["later"][0].pickup_start >= ready - notice
    assert_paths_are_possible(more)


@settings(max_examples=40)
@given(live_instances(), AIMS, st.sampled_from([0, 10, 1000]))
def test_notice_never_beats_foresight_and_its_bounds_hold(instance, aim, notice):
    best, found = solve(instance, **aim), solve(instance, notice=notice, **aim, **QUICK)
    assert found.bound - 1e-6 <= best.value <= found.value + 1e-6


def test_on_a_short_list_the_gap_is_the_price_of_not_knowing():
    instance = Instance([(0, 27, 0), (12, 40, 30), (40, 8, 60), (5, 0, 200)])
    assert solve(instance, objective="delay", notice=0).bound == 57


def test_a_crane_sets_off_only_at_the_announcement():
    instance = Instance([Task("a", 10, 0, ready=100)])
    waits = [solve(instance, objective="delay", notice=s).delay for s in (0, 10, 23)]
    assert waits == [23, 13, 0]


def test_notice_follows_on_from_a_kept_plan(old):
    new = solve(old.instance, keep=old, now=60, notice=20, objective="delay", **QUICK)
    assert check(new.schedule, keep=old, now=60) == []
    assert new.bound <= solve(old.instance, keep=old, now=60, objective="delay", **QUICK).value

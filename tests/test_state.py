"""Cranes that stand still or hold a container at time 0, and the lead."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ascmodel
from ascmodel import Block, InputError, Instance, Move, Schedule, Task, check, solve
from ascmodel.model.block import SHIFT_OPTIONS
from ascmodel.solvers.holding import refuse_impossible_holds
from tests.support import AIMS, cases, live_instances, terminal_instance
from tests.test_replanning import assert_paths_are_possible

CASES = cases("states.jsonl")
POLICIES = ("fixed", "fixed", "none", "flexible", "best")
QUICK = {"budget": 0.001}


@st.composite
def states(draw, most=3, policies=POLICIES):
    """`live_instances` with any mix of the five options, but for states that cannot be."""
    instance = draw(live_instances(most, policies))
    block = instance.block
    room = block.land - math.ceil(block.safety)
    sea = draw(st.integers(0, room))
    state = {"sea_start": sea, "land_start": block.land - draw(st.integers(0, room - sea))}
    state["lead"] = draw(st.sampled_from([None, 0, 7.5]))
    unbound = [task.id for task in instance.tasks if not task.after]
    for crane in ("sea", "land"):
        state[f"{crane}_free"] = draw(st.sampled_from([None, 2, 12.5, 60, 900]))
        state[f"{crane}_holds"] = draw(st.sampled_from([None, *unbound]))
        unbound = [name for name in unbound if name != state[f"{crane}_holds"]]
    try:
        instance = instance.with_block(**state)
        refuse_impossible_holds(instance)
    except InputError:
        assume(False)
    return instance


def kinds(schedule, **options):
    return {fault.kind for fault in check(schedule, **options)}


def legs(result, task):
    return [(m.crane, m.origin, m.destination) for m in result.schedule.legs[task]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_the_reference_cases_are_proven(case):
    instance = terminal_instance(case)
    result = solve(instance, objective=case["objective"], **case["state"])
    assert (result.status, result.value) == ("optimal", case["best_known"])
    moves = tuple(Move(0, **move) for move in case["subtasks"])
    theirs = Schedule(result.instance, moves)
    assert check(theirs) == [] and theirs.cost(case["objective"])[0] == case["best_known"]


@settings(max_examples=120)
@given(states(), AIMS)
def test_the_search_agrees_with_enumeration(instance, aim):
    best = solve(instance, "enumeration", **aim)
    found = solve(instance, **aim)
    assert found.status == "optimal" and found.cost == pytest.approx(best.cost, abs=1e-6)
    assert ascmodel.lower_bound(instance) <= best.makespan + 1e-6
    assert_paths_are_possible(found.schedule)


@settings(max_examples=50)
@given(states(), AIMS, st.sampled_from([0, 0.01, 0.3, 0.7]), st.sampled_from([None, 0]))
def test_a_plan_from_a_state_can_be_kept(instance, aim, share, lead):
    old = solve(instance, objective="delay", **QUICK)
    again = {"keep": old, "now": share * old.makespan, "lead": lead}
    best = solve(instance, "enumeration", **aim, **again)
    found = solve(instance, **aim, **again)
    assert found.status == "optimal" and found.cost == pytest.approx(best.cost, abs=1e-6)
    assert check(found.schedule, **again) == []
    assert_paths_are_possible(found.schedule)


@settings(max_examples=40)
@given(states(), AIMS, st.booleans())
def test_a_plan_made_without_the_state_can_be_followed(instance, aim, same_state):
    before = instance
    if not same_state:
        try:
            before = instance.with_block(**dict.fromkeys(SHIFT_OPTIONS))
        except InputError:  # only its holder can reach some task's end
            assume(False)
    found = solve(instance, follow=solve(before, **QUICK), **aim)
    best = solve(instance, "enumeration", **aim)
    assert found.status == "optimal" and found.value == pytest.approx(best.value, abs=1e-6)


@settings(max_examples=40)
@given(states(most=14, policies=(*POLICIES, "dynamic")), AIMS, st.sampled_from([None, 0, 15]))
def test_longer_lists_and_short_notice_get_true_schedules_and_bounds(instance, aim, notice):
    result = solve(instance, notice=notice, **aim, **QUICK)
    assert check(result.schedule) == [] and result.bound <= result.value
    assert_paths_are_possible(result.schedule)


@settings(max_examples=40)
@given(states(policies=("fixed", "none")))
def test_evaluate_and_the_rule_take_a_state(instance):
    assume(instance.block.relay == "always")
    best = solve(instance, "enumeration")
    timed = ascmodel.evaluate(instance, best.schedule.order("sea"), best.schedule.order("land"))
    assert timed.makespan == pytest.approx(best.makespan)
    assert solve(instance, "dispatch").makespan >= best.makespan - 1e-6


def test_a_crane_that_stands_still_blocks_the_rail_but_not_the_makespan():
    instance = Instance([(0, 10), (0, 30)], Block(handshake="flexible", land_start=25))
    blocked = solve(instance, land_free=500)
    assert blocked.makespan == 500 + 6 + 3  # it backs away six bays, and then the set-down
    assert blocked.schedule.interferences[-1].crane == "sea"
    aside = solve(instance, land_start=35, land_free=500)
    assert (aside.makespan, aside.status) == (16 + 10 + 36, "optimal")


@pytest.mark.parametrize(
    ("block", "task", "expected"),
    [
        ({"sea_start": 20}, (0, 31), [("sea", 20, 20), ("land", 20, 31)]),
        ({"sea_start": 20}, (0, 20), [("sea", 20, 20)]),
        ({"sea_start": 0}, (12, 0), [("sea", 0, 0)]),
        ({"sea_start": 5}, (40, 31), [("sea", 5, 20), ("land", 20, 31)]),
        ({"sea_start": 25, "relay": "optional"}, (0, 31), [("sea", 25, 31)]),
        ({"sea_start": 25, "handshake": "none"}, (33, 31), [("sea", 25, 31)]),
        ({"sea_start": 38, "handshake": "flexible"}, (3, 40), [("sea", 38, 39), ("land", 39, 40)]),
    ],
)
def test_a_held_task_starts_at_its_crane(block, task, expected):
    result = solve(Instance([task], Block(sea_holds=0, sea_free=7, **block)))
    assert legs(result, "0") == expected
    first = result.schedule.moves[0]
    assert (first.pickup_start, first.dropoff_start) == (
        0,
        7 + abs(first.destination - first.origin),
    )


def test_a_held_storage_has_no_ready_time_but_a_held_retrieval_has():
    tasks = [Task("in", 0, 9, 300, due=-50), Task("out", 30, 40, 100)]
    state = {"sea_holds": "in", "land_holds": "out", "land_start": 35, "lead": 0}
    result = solve(Instance(tasks), objective="delay", **state)
    assert [move.dropoff_start for move in result.schedule.moves] == [9, 100]
    assert result.delay == 0 and result.schedule.vehicle_waits == {"out": 0}


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"sea_holds": "B2"}, "--sea-holds.*unknown task 'B2'; the nearest is 'B'$"),
        ({"sea_holds": "A", "land_holds": "A"}, "both cranes hold task 'A'"),
        ({"sea_holds": "A", "sea_start": 25}, "beyond handshake bay 20"),
        ({"sea_holds": "A", "land_holds": "B", "buffer": 1}, "--buffer 1"),
        ({"land_holds": "C"}, "comes after 'A'"),
        ({"land_holds": "B", "handshake": "none"}, "cannot reach bay 0"),
        ({"sea_free": -1}, "--sea-free"),
        ({"lead": -1}, "--lead"),
    ],
)
def test_a_state_that_cannot_be_is_refused(state, message):
    instance = Instance([Task("A", 0, 30), Task("B", 25, 0), Task("C", 33, 35, after="A")])
    with pytest.raises(InputError, match=message):
        solve(instance.with_block(**state))


@pytest.mark.parametrize("method", ["ga", "milp"])
@pytest.mark.parametrize("state", [{"land_free": 9}, {"sea_holds": "0"}, {"lead": 5}], ids=str)
def test_a_method_refuses_by_name_what_it_cannot_take(method, state):
    flag = "--" + next(iter(state)).replace("_", "-")
    with pytest.raises(InputError, match=f"{method} does not support.*{flag}"):
        solve(Instance([(0, 30), (12, 0, 50)]), method, **state)


def test_the_checker_judges_each_option():
    instance = Instance([Task("A", 10, 0, 100), Task("B", 40, 25)])
    moves = Move(0, "A", "sea", 10, 0, 10, 100), Move(1, "B", "land", 40, 25, 0, 18)
    schedule = Schedule(instance, moves)
    assert kinds(schedule) == kinds(schedule, lead=90) == set()
    assert kinds(schedule, lead=89) == {"lead"}
    assert kinds(replace(schedule, now=11), lead=0) == set()
    assert kinds(schedule, sea_free=1) == {"speed"}
    assert kinds(schedule, land_holds="B", land_free=3) == set()
    assert kinds(schedule, land_holds="B", land_free=4) == {"speed"}
    assert kinds(schedule, land_holds="B", land_start=39) == {"wrong route"}
    assert kinds(schedule, sea_holds="A", sea_start=10) == {"held"}
    assert kinds(schedule, sea_holds="Z") == {"unknown task"}
    alone = Schedule(Instance(instance.tasks[:1]), moves[:1])
    assert kinds(alone, land_start=10, land_free=9) == set()
    assert kinds(alone, land_start=10, land_free=10) == {"collision"}


def test_the_checker_does_not_trust_stated_positions():
    moves = Move(0, "0", "sea", 18, 19, 101, 105), Move(1, "1", "land", 25, 40, 15, 33)
    schedule = Schedule(Instance([(18, 19), (25, 40)]), moves)
    for position, expected in [
        ((100, 17, 40), set()),
        ((100, 2, 40), {"speed"}),  # too far from its next lift
        ((16, 3, 27), {"speed"}),  # in the middle of a lift elsewhere
        ((70, 30, 30), {"collision"}),
    ]:
        assert kinds(replace(schedule, positions=(position,))) == expected


LIST = """id,origin,destination,ready,lead
007,sea,27,08:00,x
=B,12,land,08:10,y
C,30,sea,08:02,z
"""
STATE = "--start 08:00 --sea-start 5 --sea-holds 007 --land-start 30 --land-holds =B"
STATE += " --land-free 08:01 --lead 30"


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_saved_plan_passes_the_check_and_can_be_kept(cli, plan):
    Path("list.csv").write_text(LIST)
    status, out, _ = cli(f"solve list.csv {STATE} --objective delay --out {plan}")
    assert status == 0 and "stands still until 60 s (08:01:00) and holds =B" in out
    status, out, _ = cli(f"check list.csv {plan}")
    assert status == 0 and "land_free 60, sea_holds 007, land_holds =B, lead 30" in out
    assert cli(f"check list.csv {plan} --land-free 08:20")[0] == 1

    Path("later.csv").write_text("id,origin,destination,ready\nD,sea,3,08:12\n")
    again = f"--keep {plan} --now 08:11"
    assert cli(f"solve later.csv {again} --objective delay --out new-{plan}")[0] == 0
    assert cli(f"check later.csv new-{plan} {again}")[0] == 0
    assert cli(f"check later.csv new-{plan}")[0] == 0
    status, _, err = cli(f"solve later.csv {again} --sea-free 08:15")
    assert status == 2 and "speaks of the plan's second 0" in err


def test_a_free_time_is_read_on_the_list_s_clock(caplog):
    Path("list.csv").write_text(LIST)
    instance = ascmodel.read_tasks("list.csv", sea_free="08:02")
    assert instance.block.sea_free == 120
    assert solve(instance, "dispatch", sea_free="21:00").instance.block.sea_free == 13 * 3600
    assert instance.with_block(sea_free="07:59").block.sea_free == 0
    assert "before second 0" in caplog.text


def test_sweep_leaves_out_the_bays_that_a_holder_has_passed():
    table = ascmodel.sweep(Instance([(0, 9)], Block(bays=9)), sea_start=7, sea_holds="0")
    assert list(table.handshake) == [7, 8, 9] and table.makespan.min() == 5


def test_saved_runs_of_a_grid_tell_states_apart():
    instance = Instance([(0, 9), (5, 0, 50)])
    axes = {"sea_free": [0, 100], "sea_holds": [None, "0"], "lead": [None, 0]}
    first, again = (ascmodel.run_grid(instance, progress=False, **axes) for _ in range(2))
    assert list(first.makespan) == list(again.makespan) == [53, 61, 53, 61, 130, 130, 127, 127]


def test_the_plots_show_the_state():
    state = {"sea_start": 5, "sea_holds": "0", "land_start": 30, "land_free": 40}
    result = solve(Instance([(0, 27), (35, 40)]), **state)
    for plot in (ascmodel.plot_trajectories, ascmodel.plot_gantt):
        names = {text.get_text() for text in plot(result).get_legend().get_texts()}
        assert {"standing still", "on the hook"} <= names
    (line,) = [x for x in ascmodel.plot_trajectories(result).lines if x.get_gid() == "standing"]
    assert line.get_xydata().tolist() == [[0, 30], [40, 30]]

import ast
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ascmodel import Block, Instance, Move, Schedule, Task, check, evaluate, solve
from tests.support import ROOT, cases, instances, terminal_instance

FIRST, SECOND = Move(0, "0", "sea", 0, 20, 0, 23), Move(1, "0", "land", 20, 27, 27, 37)


def kinds(moves, tasks=((0, 27),), **block):
    return {f.kind for f in check(Schedule(Instance(tasks, Block(**block)), tuple(moves)))}


@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        ([FIRST, SECOND], set()),
        ([SECOND, FIRST], set()),
        ([FIRST, SECOND._replace(pickup_start=26.5)], {"collision"}),
        ([FIRST._replace(dropoff_start=22), SECOND], {"speed"}),
        ([FIRST._replace(pickup_start=-1), SECOND], {"speed"}),
        ([FIRST._replace(pickup_start=50, dropoff_start=73), SECOND], {"order of legs"}),
        ([FIRST], {"missing"}),
        ([SECOND], {"missing"}),
        ([], {"missing"}),
        ([FIRST, SECOND, SECOND._replace(pickup_start=90, dropoff_start=100)], {"done twice"}),
        ([FIRST, SECOND._replace(destination=26)], {"wrong route"}),
        ([FIRST._replace(destination=27, dropoff_start=30)], {"wrong crane"}),
        ([FIRST, SECOND._replace(crane="sea")], {"wrong crane"}),
        ([FIRST, SECOND._replace(task="x")], {"unknown task", "missing"}),
        ([FIRST, SECOND._replace(dropoff_start=float("nan"))], {"bad time"}),
    ],
)
def test_each_fault_is_named(moves, expected):
    assert kinds(moves) == expected


def test_the_block_options_are_judged():
    assert kinds([FIRST, SECOND], safety=2) == {"collision"}
    assert kinds([FIRST, SECOND], handshake=19) == {"wrong crane"}
    assert kinds([FIRST, SECOND], handshake="none") == {"wrong crane"}
    assert kinds([FIRST, SECOND], handshake="best") == set()
    assert kinds([FIRST, SECOND], tasks=[(0, 27, 1)]) == {"not ready"}


def test_a_retrieval_is_ready_at_its_set_down():
    move = Move(0, "0", "sea", 5, 0, 5, 50)
    assert kinds([move], tasks=[(5, 0, 50)]) == set()
    assert kinds([move], tasks=[(5, 0, 51)]) == {"not ready"}


def test_a_full_bay():
    tasks = [(0, 25), (0, 26)]
    moves = evaluate(Instance(tasks), [0, 1], [3, 2]).schedule.moves
    assert (kinds(moves, tasks, buffer=1), kinds(moves, tasks, buffer=2)) == ({"buffer"}, set())


def test_a_window_has_one_bay():
    tasks = [(0, 27, 0), (0, 27, 60)]
    moves = [
        FIRST,
        SECOND,
        Move(1, "1", "sea", 0, 10, 60, 73),
        Move(3, "1", "land", 10, 27, 77, 97),
    ]
    assert kinds(moves, tasks, handshake="dynamic", window=60) == set()
    assert kinds(moves, tasks, handshake="dynamic", window=61) == {"wrong crane"}


@given(instances(most=6), st.data())
def test_no_lift_of_an_earliest_schedule_can_start_sooner(instance, data):
    schedule = solve(instance, width=1).schedule
    row = data.draw(st.integers(0, len(schedule.moves) - 1))
    lift, moves = data.draw(st.sampled_from(["pickup_start", "dropoff_start"])), [*schedule.moves]
    moves[row] = moves[row]._replace(**{lift: getattr(moves[row], lift) - 0.01})
    assert check(replace(schedule, moves=tuple(moves)))


def test_the_checker_shares_no_timing_code():
    nodes = list(ast.walk(ast.parse((ROOT / "ascmodel/model/checker.py").read_text())))
    assert not any("solvers" in n.module for n in nodes if isinstance(n, ast.ImportFrom))
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not used & {"clearance", "travel", "subtasks", "lifts"}


def test_solve_lets_no_faulty_schedule_out(monkeypatch):
    monkeypatch.setattr("ascmodel.solvers.dispatch.timed", lambda i, *_: Schedule(i, (FIRST,)))
    with pytest.raises(RuntimeError, match="faulty schedule: missing"):
        solve(Instance([(0, 27)]), "dispatch")


def test_the_checker_passes_every_reference_schedule_of_a_terminal():
    for case in cases("terminal.jsonl"):
        moves = tuple(Move(number, **move) for number, move in enumerate(case["subtasks"]))
        schedule = Schedule(terminal_instance(case), moves)
        assert check(schedule) == []
        assert getattr(schedule, case["objective"]) == case["best_known"]


@pytest.mark.parametrize(
    ("tasks", "handshake", "moves", "stated", "kind"),
    [
        (
            [Task("a", 0, 5), Task("b", 40, 35, after="a")],
            20,
            [("a", "sea", 0, 5, 0, 8), ("b", "land", 40, 35, 10, 18)],
            {},
            "precedence",
        ),
        ([Task("a", 0, 5, pickup_duration=9)], 20, [("a", "sea", 0, 5, 0, 13)], {}, "speed"),
        ([Task("a", 20, 20)], 20, [("a", "sea", 20, 20, 20, 23)], {}, "wrong crane"),
        (
            [Task("a", 5, 30)],
            "flexible",
            [("a", "land", 5, 9, 35, 42), ("a", "sea", 9, 30, 60, 84)],
            {},
            "wrong crane",
        ),
        ([Task("a", 0, 5)], 20, [("a", "sea", 0, 5, 4, 12)], {"stated_delay": 3}, "delay"),
        (
            [Task("a", 20, 19, pickup_duration=30), Task("b", 20, 21)],
            20,
            [("a", "sea", 20, 19, 20, 51), ("b", "land", 20, 21, 30, 34)],
            {},
            "collision",
        ),
    ],
)
def test_the_checker_names_a_terminals_faults(tasks, handshake, moves, stated, kind):
    instance = Instance(tasks, Block(handshake=handshake))
    schedule = Schedule(instance, tuple(Move(k, *move) for k, move in enumerate(moves)), **stated)
    assert {fault.kind for fault in check(schedule)} == {kind}


def test_under_flexible_handover_a_crane_cannot_reach_the_far_end():
    instance = Instance([Task("a", 0, 40)], Block(handshake="flexible"))
    faults = check(Schedule(instance, (Move(0, "a", "sea", 0, 40, 0, 43),)))
    assert "the sea crane cannot reach bay 40" in faults[0].message

import ast
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ascmodel import Block, Instance, Move, Schedule, check, evaluate, solve
from tests.support import ROOT, instances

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
    nodes = list(ast.walk(ast.parse((ROOT / "ascmodel" / "checker.py").read_text())))
    assert not any("solvers" in n.module for n in nodes if isinstance(n, ast.ImportFrom))
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not used & {"clearance", "travel", "subtasks", "lifts"}


def test_solve_lets_no_faulty_schedule_out(monkeypatch):
    monkeypatch.setattr("ascmodel.solvers.dispatch.timed", lambda i, *_: Schedule(i, (FIRST,)))
    with pytest.raises(RuntimeError, match="faulty schedule: missing"):
        solve(Instance([(0, 27)]), "dispatch")

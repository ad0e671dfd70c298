import pickle
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

from ascmodel import Block, InputError, Instance, Task, crane_path, evaluate, generate, solve
from ascmodel.study.paper import PLANS, stand_in
from tests.support import instances


def test_an_objective_without_a_definition_is_not_solved_as_the_makespan(monkeypatch):
    for module in ("ascmodel.model.objective", "ascmodel.solvers"):
        monkeypatch.setattr(f"{module}.OBJECTIVES", ("makespan", "delay", "energy"))
    with pytest.raises(NotImplementedError, match="energy"):
        solve(generate(3), objective="energy")
    with pytest.raises(InputError, match="unknown objective 'energy'"):
        solve(generate(3), "dispatch").schedule.cost("energy")


def test_the_papers_numbering_example():
    instance = Instance([(0, 27), (40, 31), (12, 40), (33, 0)])
    assert [s.id for s in instance.subtasks()] == [0, 1, 2, 3, 4, 6, 7]


@pytest.mark.parametrize("handshake", [18, 20])
@pytest.mark.parametrize("seed", range(5))
def test_the_stand_in_has_the_papers_crane_sets_and_takes_its_plans(seed, handshake):
    instance = stand_in(seed).with_block(handshake=handshake)
    sets = [[s.id for s in instance.subtasks() if s.crane == c] for c in ("sea", "land")]
    assert sets == [[0, 2, 3, 6, 9, 11, 14, 17, 18], [1, 4, 5, 7, 8, 10, 12, 13, 16]]
    for sea, land in PLANS.values():
        assert evaluate(instance, sea, land).schedule.order("sea") == sea


def test_a_task_that_touches_the_handshake_bay_is_not_split():
    subtasks = Instance([(0, 20), (20, 3), (20, 40), (21, 20)]).subtasks()
    assert [s.crane for s in subtasks] == ["sea", "sea", "land", "land"]


def test_who_takes_a_task_without_a_handshake():
    tasks = [(0, 39), (1, 40), (5, 30), (10, 30), (11, 30)]
    subtasks = Instance(tasks, Block(handshake="none")).subtasks()
    assert [s.crane for s in subtasks] == ["sea", "land", "sea", "sea", "land"]


@pytest.mark.parametrize(
    ("tasks", "block", "words"),
    [
        ([], {}, "1 to 100,000 tasks"),
        ([(0, 41)], {}, "task '0': destination"),
        ([(0, 2.5)], {}, "whole number"),
        ([(0, 0)], {}, "both bay 0, an I/O point"),
        ([Task("a", 0, 1, after="b")], {}, "after 'b', but no task has that id"),
        (
            [Task("a", 0, 1, after="b"), Task("b", 0, 1, after="a")],
            {},
            "cycle: '.' after '.' after",
        ),
        ([Task("a", 0, 1, after="a")], {}, "cycle: 'a' after 'a'"),
        ([Task("a", 0, 1, delay_weight=-1)], {}, "task 'a': delay_weight must be"),
        ([Task("a", 0, 1, pickup_duration=0)], {}, "pickup_duration must be"),
        ([Task("a", 0, 1), Task("a", 0, 2)], {}, "duplicate id"),
        ([(0, 40)], {"handshake": "none"}, "cannot reach bay 40"),
        ([(40, 1)], {"handshake": "none", "safety": 2}, "cannot reach bay 1"),
        ([(0, 1)], {"handshake": 2, "safety": 3}, "from 3 to 37"),
        ([(0, 1)], {"handshake": None}, "--handshake"),
    ],
)
def test_bad_instances_are_refused(tasks, block, words):
    with pytest.raises(InputError, match=words):
        Instance(tasks, Block(**block))


def test_interference_and_time_split_worked_by_hand():
    # Both reach bay 20 at 23 s. The loser starts at 27 s: one lift and one bay later.
    schedule = solve(Instance([(0, 20), (40, 20)])).schedule
    (held,) = schedule.interferences
    assert (schedule.makespan, held.time, held.seconds) == (30, 23, 4)
    split = {"loaded": 20, "empty": 0, "handling": 6, "waiting": 4, "idle": 0}
    assert schedule.time_split(held.crane) == split


def test_a_wait_for_a_vehicle_is_no_interference():
    schedule = solve(Instance([(5, 0, 100), (0, 9, 50)])).schedule
    assert (schedule.makespan, schedule.interferences) == (103, [])
    assert schedule.vehicle_waits == {"0": 0, "1": 0}
    assert solve(Instance([(0, 5, 10), (0, 5, 10)])).metrics()["max_vehicle_wait"] == 16


def test_peak_occupancy_worked_by_hand():
    instance = Instance([(0, 25), (0, 26), (0, 27)])
    assert evaluate(instance, [0, 1, 2], [3, 4, 5]).schedule.peak_occupancy == 1
    assert evaluate(instance, [0, 1, 2], [5, 4, 3]).schedule.peak_occupancy == 3


@given(instances(most=8))
def test_drawn_paths_are_continuous_slow_enough_and_apart(instance):
    schedule, block = solve(instance, width=2).schedule, instance.block
    corners = []
    for crane in ("sea", "land"):
        path = crane_path(schedule, crane)
        assert (path[0].start, path[0].origin) == (0, block.home(crane))
        assert all(a.destination == b.origin and b.start - a.end < 1e-5 for a, b in pairwise(path))
        assert all(block.travel(s.origin, s.destination) <= s.end - s.start + 1e-6 for s in path)
        assert sum(schedule.time_split(crane).values()) == pytest.approx(schedule.makespan)
        corners.append(
            ([0] + [s.end for s in path], [path[0].origin] + [s.destination for s in path])
        )
    times = corners[0][0] + corners[1][0]
    distance = np.interp(times, *corners[1]) - np.interp(times, *corners[0])
    assert distance.min() >= block.safety - 1e-6


def test_the_generator_is_seeded_and_its_families_are_as_described():
    assert generate(30, "shuffle", 4) == generate(30, "shuffle", 4) != generate(30, "shuffle", 5)

    def share(family, test):
        return np.mean([test(t) for t in generate(3000, family).tasks]).round(1)

    assert share("relay", lambda t: min(t[1:3]) < 20 < max(t[1:3])) == 0.8
    assert share("discharge", lambda t: t.origin == 0) == 0.7
    assert share("discharge", lambda t: t.destination == 40) == 0.3
    assert share("shuffle", lambda t: not {0, 40} & set(t[1:3])) == 0.3
    assert share("mixed", lambda t: t.origin in (0, 40)) == 0.5
    assert share("peaks", lambda t: (t.origin == 0) == (int(t.id) < 1500)) == 0.9


def test_a_task_is_still_a_tuple_of_four_and_keeps_the_rest():
    task = Task("a", 0, 9, 5, due=7, after="b")
    assert tuple(task) == ("a", 0, 9, 5) and Task("a", 0, 9) == ("a", 0, 9, 0)
    assert task != Task("a", 0, 9, 5) and pickle.loads(pickle.dumps(task)) == task
    assert task._replace(origin=1) == Task("a", 1, 9, 5, due=7, after=["b"])
    assert Task("a", 0, 9, after=None) == Task("a", 0, 9, after=[]) == Task("a", 0, 9)
    with pytest.raises(AttributeError):
        task.due = 8


def test_a_balanced_instance_has_its_shares_exactly():
    tasks = generate(40, seaside=0.75, crossing=0.2, balanced=True).tasks
    assert sum(0 in task[1:3] for task in tasks) == 30
    assert sum(min(task[1:3]) < 20 < max(task[1:3]) for task in tasks) == 8
    assert sum(task.origin in (0, 40) for task in tasks) == 20

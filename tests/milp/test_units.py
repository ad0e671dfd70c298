"""No answer of the MILP depends on the units of time and weight, or on how late the list is."""

import pytest

from ascmodel import Block, Instance, Task, milp, solve


def weighted(ends, weight):
    return [Task(str(i), *task, delay_weight=weight) for i, task in enumerate(ends)]


def long_and_short(ready):
    short = Task("a", 0, 4, ready, pickup_duration=0.5, dropoff_duration=0.05)
    long = Task("b", 0, 12, ready, pickup_duration=40, dropoff_duration=40)
    return Instance([short, long], Block(11, 5, 3, 0.2, 4.6))


SLOW_LIFTS = Block(speed=1.5, handling_time=30)
THIRDS = [Task(str(i), 0, 3, 100 * i + 1 / 3, due=round(100 * i + 1 / 3, 6)) for i in range(4)]
CASES = {  # the instance, the objective, and its optimum
    "light weights": (
        Instance(weighted([(29, 0, 10), (40, 37, 0), (0, 4, 0)], 1e-4), SLOW_LIFTS),
        "delay",
        0.016733,
    ),
    "lighter weights": (Instance(weighted([(0, 19), (0, 1), (0, 5)], 1e-8)), "delay", 3.2e-7),
    "a heavy weight": (
        Instance([Task("a", 1, 0, due=4, delay_weight=5000)], Block(speed=1.5)),
        "delay",
        1666.667,
    ),
    "a late list": (long_and_short(10**6), "makespan", 1_000_085.933),
    "windows of one moment": (
        Instance([(0, 14, 86404), (0, 6, 86417)], Block(speed=3, handling_time=2.2)),
        "makespan",
        86424.133,
    ),
    "a day between two tasks": (
        Instance([(0, 30, 0), (35, 0, 3), (0, 14, 86404.1)], Block(speed=3, handling_time=0.2)),
        "makespan",
        86409.167,
    ),
    "nothing can be late": (Instance([(3, 30), (25, 9)]), "delay", 0),
    "long overdue": (
        Instance([Task("a", 0, 9, due=-(10**6)), Task("b", 0, 3, due=-(10**6))]),
        "delay",
        2_000_012,
    ),
    "waiting for a late task": (
        Instance([Task("a", 0, 9, 10**6), Task("b", 0, 3, after=["a"])]),
        "delay",
        1_000_024,
    ),
}


@pytest.mark.parametrize("form", ["paper", "strengthened"])
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_proven(name, form):
    instance, objective, optimum = CASES[name]
    result = solve(instance, "milp", objective=objective, form=form)
    assert result.cost[0] == pytest.approx(optimum, abs=min(1e-3, optimum * 1e-4))
    assert result.details["solver_bound"] == pytest.approx(result.cost[0], rel=1e-8)
    assert result.status == "optimal"


def test_due_times_rounded_to_six_decimals_leave_next_to_no_delay():
    assert solve(Instance(THIRDS), "milp", objective="delay").delay < 1e-5


@pytest.mark.parametrize("form", ["paper", "strengthened"])
def test_of_equal_delays_the_shortest_schedule_is_taken(form):
    instance = Instance([(40, 3), (30, 40), (0, 39)], SLOW_LIFTS)
    result = solve(instance, "milp", objective="delay", form=form)
    assert result.makespan == pytest.approx(232.667, abs=1e-3)


def test_a_bound_above_a_known_schedule_is_dropped(monkeypatch):
    monkeypatch.setattr(milp.Solver, "solve", lambda *_, **__: (False, 10_000))
    result = solve(Instance([(0, 27), (40, 9)]), "milp")
    assert (result.status, result.details["solver_bound"]) == ("unsolved", 0)

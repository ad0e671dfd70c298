import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel import Instance, solve
from ascmodel.model.objective import objective_of
from ascmodel.search.exhaustive.layers import Goal, _first_layer, exhaustive_search
from ascmodel.search.exhaustive.partial import own_work_bound, work_bound
from ascmodel.solvers.problem import part_of, problem_of
from ascmodel.solvers.timing import schedule_of, task_order
from tests.support import terminal_instances


@settings(max_examples=150)
@given(
    terminal_instances(policies=["fixed", "none", "flexible"]),
    st.sampled_from(["makespan", "delay"]),
    st.sampled_from([0.01, math.inf]),
)
def test_it_finds_the_optimum_without_the_annealings_help(instance, objective, margin):
    """With a goal just above the optimum, any bound that is too high would lose it."""
    optimum = solve(instance, "enumeration", objective=objective)
    rows = task_order(instance, range(len(instance)))
    value = optimum.cost[0] + (0.0 if objective == "delay" and margin < 1 else margin)
    goal = Goal(objective_of(instance, objective), (value, optimum.makespan + margin))
    found = exhaustive_search(part_of(problem_of(instance), rows), goal, lambda work: False)
    assert schedule_of(instance, found.lifts).cost(objective) == pytest.approx(optimum.cost)
    assert found.bound == pytest.approx(optimum.cost[0])
    stopped = exhaustive_search(part_of(problem_of(instance), rows), goal, lambda work: work > 200)
    assert stopped.bound <= optimum.cost[0] + 1e-6


@pytest.mark.parametrize("limit", ["MAX_STATES", "MAX_EARLIER_STATES"])
def test_when_memory_is_full_it_stops_with_a_true_bound(monkeypatch, limit):
    instance = Instance([(0, 30), (25, 0), (40, 5)]).with_block(handshake="flexible")
    table, goal = problem_of(instance), Goal(objective_of(instance), (math.inf, math.inf))
    whole = exhaustive_search(table, goal, lambda work: False)
    monkeypatch.setattr(f"ascmodel.search.exhaustive.layers.{limit}", 200)
    cut = exhaustive_search(table, goal, lambda work: False)
    assert whole.complete and not cut.complete
    assert 0 < cut.bound <= whole.bound


def bounds_at_the_start(instance):
    table = problem_of(instance)
    states = _first_layer(table, Goal(objective_of(instance), (math.inf, math.inf)))
    start = table, states.keys[0], states.times[0]
    own = max(own_work_bound(*start, crane, states.change) for crane in (0, 1))
    return {"two-crane": work_bound(*start, states.change), "own-work": own}


@given(terminal_instances(policies=["fixed", "none", "flexible"]))
def test_each_bound_on_a_state_holds_alone(instance):
    optimum = solve(instance, "enumeration").makespan
    assert max(bounds_at_the_start(instance).values()) <= optimum + 1e-6


@pytest.mark.parametrize(
    ("name", "tasks", "value"),
    [("two-crane", [(0, 9), (40, 31)], 15), ("own-work", [(0, 9), (0, 9)], 39)],
)
def test_each_bound_on_a_state_can_be_tight(name, tasks, value):
    instance = Instance(tasks)
    assert bounds_at_the_start(instance)[name] == value == solve(instance).makespan

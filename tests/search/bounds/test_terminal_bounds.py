"""The bounds for a terminal: never above the enumerated optimum, and each tight on an example."""

import numpy as np
import pytest
from hypothesis import assume, given, settings

from ascmodel import Block, Instance, Task, solve
from ascmodel.model.objective import objective_of
from ascmodel.search.bounds import bounds
from ascmodel.search.bounds.flow import flow_bound, simplified
from ascmodel.search.exhaustive import subsets
from ascmodel.search.exhaustive.partial import critical_path_bounds, first_state, work_bound
from ascmodel.search.kinds import group
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.problem import problem_of
from tests.support import terminal_instances

OBJECTIVES = ("makespan", "delay")


def optimal(instance, objective="makespan"):
    return solve(instance, "enumeration", objective=objective).schedule


def subset_bound(instance, best, objective):
    return subsets.subset_bound(instance, best, objective_of(instance, objective), Effort())


@settings(max_examples=120)
@given(terminal_instances())
def test_the_critical_path_and_flow_bounds_hold(instance):
    shortest = optimal(instance).makespan
    delay, makespan = critical_path_bounds(instance)
    assert delay <= optimal(instance, "delay").delay + 1e-6
    assert makespan <= shortest + 1e-6
    assert flow_bound(instance) <= shortest + 1e-6


@given(terminal_instances(policies=["fixed", "none"]))
def test_each_bound_of_the_simplified_problem_holds(instance):
    plain, shortest = simplified(instance), optimal(instance).makespan
    assume(plain)
    for name, value in bounds(group(plain.subtasks(), plain.block)):
        assert value <= shortest + 1e-6, name


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=50)
@given(terminal_instances())
def test_the_subset_bound_holds_from_a_poor_incumbent(objective, instance):
    [other] = set(OBJECTIVES) - {objective}
    value = subset_bound(instance, optimal(instance, other), objective)
    assert value <= optimal(instance, objective).cost(objective)[0] + 1e-6


def test_the_critical_path_bound_is_tight():
    instance = Instance([Task("a", 0, 10), Task("b", 40, 30, after="a")])
    best = optimal(instance, "delay")
    assert critical_path_bounds(instance) == (best.delay, best.makespan) == (16, 32)
    assert {solve(instance, objective=o).proof for o in OBJECTIVES} == {"the critical-path bound"}


def test_the_flow_bound_is_tight():
    instance = Instance([(0, 10), (0, 10), (40, 30), (40, 30)], Block(handshake="flexible"))
    result = solve(instance)
    assert critical_path_bounds(instance)[1] == 16
    assert (flow_bound(instance), result.makespan, result.proof) == (42, 42, "the flow bound")


def test_the_subset_bound_is_tight():
    instance = Instance([(0, 10, ready) for ready in range(0, 700, 100) for _ in range(2)])
    result = solve(instance, objective="delay", budget=0.1)
    assert critical_path_bounds(instance)[0] == 0
    assert (result.delay, result.proof) == (182, "the subset bound")


def test_the_two_crane_bound_is_tight():
    instance = Instance([(0, 10), (0, 10), (40, 30), (40, 30)], Block(handshake="flexible"))
    problem = problem_of(instance)
    value = work_bound(problem, *first_state(problem), np.zeros(41, np.int64))
    assert value == solve(instance).makespan == 42

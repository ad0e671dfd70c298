"""No bound exceeds the optimum that enumeration finds."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel.model.objective import objective_of
from ascmodel.search.bounds import BOUNDS
from ascmodel.search.bounds.moving_bays import choice_bounds, windows_bound, workload_bound
from ascmodel.search.kinds import group
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.enumeration import enumerate_lifts
from tests.support import instances


def optimum(instance, plan=None):
    return enumerate_lifts(
        instance, instance.subtasks(plan), Effort(), objective_of(instance)
    ).makespan


def plans(instance):
    windows = sorted({instance.block.window_of(task.ready) for task in instance.tasks})
    for bays in product(instance.block.handshake_bays, repeat=len(windows)):
        yield dict(zip(windows, bays, strict=True))


def assert_each_bound_holds(instance, plan=None):
    problem, best = group(instance.subtasks(plan), instance.block), optimum(instance, plan)
    for name, bound in BOUNDS.items():
        assert bound(problem) <= best + 1e-6, name
    assert workload_bound(instance) <= best + 1e-6


@settings(max_examples=300)
@given(instances())
def test_each_bound_holds_at_one_bay_or_none(instance):
    assert_each_bound_holds(instance)


@settings(max_examples=150)
@given(instances(policies=["fixed"], buffers=[1]))
def test_each_bound_holds_with_a_single_slot(instance):
    assert_each_bound_holds(instance)


@settings(max_examples=150)
@given(instances(policies=["dynamic"]), st.data())
def test_each_bound_holds_at_several_bays(instance, data):
    assert_each_bound_holds(instance, data.draw(st.sampled_from(list(plans(instance)))))


@settings(max_examples=60)
@given(instances(most=3, policies=["dynamic"]))
def test_the_linear_programming_bound_holds_for_every_plan(instance):
    assert windows_bound(instance)[0] <= min(optimum(instance, p) for p in plans(instance)) + 1e-6


@settings(max_examples=60)
@given(instances(most=3, policies=["dynamic"]))
def test_the_quick_bound_on_each_choice_of_bays_holds(instance):
    bounds = choice_bounds(instance)
    for plan in plans(instance):
        assert bounds[tuple(plan.values())] <= optimum(instance, plan) + 1e-6

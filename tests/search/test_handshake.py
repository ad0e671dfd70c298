from itertools import product

import pytest
from hypothesis import given, settings

from ascmodel import generate, lower_bound, solve, sweep
from ascmodel.model.objective import objective_of
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.enumeration import enumerate_lifts
from tests.support import instances


@settings(max_examples=60)
@given(instances(most=3, policies=["dynamic"]))
def test_dynamic_against_enumeration_of_every_plan(instance):
    block = instance.block
    windows = sorted({block.window_of(task.ready) for task in instance.tasks})
    optimum = min(
        enumerate_lifts(
            instance,
            instance.subtasks(dict(zip(windows, bays, strict=True))),
            Effort(),
            objective_of(instance),
        ).makespan
        for bays in product(block.handshake_bays, repeat=len(windows))
    )
    result = solve(instance)
    assert (result.makespan, result.status) == (pytest.approx(optimum), "optimal")
    assert lower_bound(instance) <= optimum + 1e-6


def test_a_moving_bay_beats_every_fixed_one_under_two_peaks():
    instance = generate(30, "peaks", horizon=660, handshake="dynamic", window=220)
    result = solve(instance, budget=0.01)
    assert result.makespan < sweep(instance, budget=0.01).makespan.min()
    assert len({window["handshake"] for window in result.to_dict()["windows"]}) > 1


def test_best_is_the_sweeps_best_and_skips_bays():
    instance = generate(20, "discharge", 3)
    table, result = sweep(instance), solve(instance.with_block(handshake="best"))
    assert (result.makespan, result.status) == (table.makespan[table.best].item(), "optimal")
    assert result.details["bays_solved"] < len(table) == 39

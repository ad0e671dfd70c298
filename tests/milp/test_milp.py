import math

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ascmodel
from ascmodel import Instance, Task, generate, milp, solve
from ascmodel.milp.units import Units
from ascmodel.model.objective import objective_of
from tests.support import (
    OPTIMA,
    cases,
    instances,
    reference_instance,
    terminal_instance,
    terminal_instances,
)

FORMS = st.sampled_from(milp.FORMS)
OBJECTIVES = st.sampled_from(["makespan", "delay"])
FIXED_BAY = terminal_instances(policies=["fixed", "none"], buffers=[None])
TINY = [
    case
    for case in cases("terminal.jsonl")
    if len(case["tasks"]) <= 6
    and case["block"].get("handshake") not in ("flexible", "best", "dynamic")
    and not case["block"].get("buffer")
]


@pytest.mark.parametrize("form", ["paper", "strengthened"])
def test_the_milp_proves_the_five_task_optima(form):
    for row in (row for row in OPTIMA if row["tasks"] == "5"):
        result = solve(reference_instance(row), "milp", form=form)
        assert result.makespan == result.details["solver_bound"] == int(row["best_known"])


@settings(max_examples=40)
@given(instances(buffers=[None]), FORMS)
def test_the_milp_agrees_with_enumeration(instance, form):
    result, optimum = solve(instance, "milp", form=form), solve(instance, "enumeration").makespan
    assert (result.makespan, result.status) == (pytest.approx(optimum), "optimal")


def test_a_milp_out_of_time_is_a_result_and_a_warm_start_rescues_it():
    instance = generate(40, "relay")
    cold = solve(instance, "milp", time_limit=0.01)
    assert (cold.status, cold.makespan, cold.gap) == ("unsolved", None, None)
    assert cold.lower_bound == ascmodel.lower_bound(instance)
    warm = solve(instance, "milp", time_limit=0.01, warm_start=True)
    assert warm.makespan <= solve(instance, "dispatch").makespan


@settings(max_examples=60)
@given(FIXED_BAY, FORMS, OBJECTIVES)
def test_a_warm_start_satisfies_every_constraint(instance, form, objective):
    start = solve(instance, "dispatch").schedule
    objective = objective_of(instance, objective)
    model, _ = milp.build(instance, form, objective, Units(instance, objective), start)
    assert min(c.slack() for c in model.component_data_objects(pyo.Constraint)) >= -1e-5
    for variable in model.component_data_objects(pyo.Var):
        assert variable.lb - 1e-5 <= variable.value <= (variable.ub or math.inf) + 1e-5


@settings(max_examples=40)
@given(FIXED_BAY, FORMS, OBJECTIVES, st.booleans())
def test_every_mix_of_terminal_options_agrees_with_enumeration(instance, form, objective, warm):
    optimum = solve(instance, "enumeration", objective=objective).cost
    result = solve(instance, "milp", objective=objective, form=form, warm_start=warm)
    assert (result.cost, result.status) == (pytest.approx(optimum), "optimal")
    assert result.details["solver_bound"] == pytest.approx(optimum[0], abs=1e-4)


@settings(max_examples=25)
@given(FIXED_BAY, FORMS, st.sampled_from([None, 0, 0.3, 5]), st.data())
def test_start_positions_and_a_makespan_weight_agree_with_enumeration(instance, form, weight, data):
    block, room = instance.block, math.ceil(instance.block.safety)
    sea = data.draw(st.integers(0, block.land - room))
    land = data.draw(st.integers(sea + room, block.land))
    instance = instance.with_block(sea_start=sea, land_start=land)
    aim = {} if weight is None else {"objective": "delay", "makespan_weight": weight}
    optimum, result = (
        solve(instance, "enumeration", **aim),
        solve(instance, "milp", form=form, **aim),
    )
    assert (result.cost, result.status) == (pytest.approx(optimum.cost), "optimal")
    assert result.details["solver_bound"] == pytest.approx(optimum.value, abs=1e-4)


@pytest.mark.parametrize("case", TINY, ids=lambda case: f"{case['kind']}-{case['best_known']}")
def test_the_tiny_reference_cases_are_proven(case):
    instance, objective = terminal_instance(case), case["objective"]
    result = solve(instance, "milp", objective=objective)
    assert result.cost[0] == result.details["solver_bound"] == case["best_known"]
    assert result.cost == solve(instance, objective=objective).cost


@pytest.mark.parametrize(("objective", "weight"), [("makespan", 0), ("delay", 0), ("delay", 2)])
def test_an_exported_lp_file_has_the_same_optimum(objective, weight):
    instance = Instance([Task("a", 0, 30, due=0), Task("b", 5, 0, due=4), Task("c", 0, 9, due=9)])
    ascmodel.export_lp(instance, "model.lp", objective=objective, makespan_weight=weight)
    highs = highspy.Highs()
    highs.readModel("model.lp")
    highs.run()
    optimum = solve(instance, "enumeration", objective=objective, makespan_weight=weight)
    assert optimum.delay != optimum.makespan
    assert highs.getObjectiveValue() == pytest.approx(optimum.cost[0])


def test_writing_an_lp_file_prints_nothing(cli, caplog):
    cli("generate --tasks 3 --out t.csv")
    assert cli("solve t.csv --lp model.lp")[:2] == (0, "")
    assert not caplog.records


def test_a_cold_run_that_is_cut_short_has_a_schedule_even_if_the_rules_is_optimal():
    instance = generate(10, "relay", 1)
    assert solve(instance, "dispatch").makespan == 259  # the optimum
    assert solve(instance, "milp", node_limit=1000).makespan >= 259


def test_a_whole_variable_has_whole_bounds_as_glpk_requires():
    instance = Instance([(0, 27), (40, 9)])
    model, _ = milp.build(instance, "strengthened", objective_of(instance), Units(instance))
    assert model.T.is_integer() and isinstance(model.T.ub, int)

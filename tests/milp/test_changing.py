"""The model that a user gets is safe to change."""

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel import InputError, Instance, check, generate, milp, milp_model, schedule_of, solve
from ascmodel.milp.formulation import MODES
from tests.support import terminal_instances

TWO = Instance([(0, 27), (40, 9)])
both_forms = pytest.mark.parametrize("form", milp.FORMS)


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return schedule_of(model)


@both_forms
def test_another_objective_has_its_true_optimum(form):
    model = milp_model(generate(4, "relay", 1), form)
    model.makespan.expr = sum(model.t.values())
    schedule = solved(model)
    assert sum(map(schedule.finish, schedule.moves)) == 383


@both_forms
@pytest.mark.parametrize("start", [100, 60.25, 200 / 3])
def test_added_waiting_is_kept_and_the_makespan_is_not_rounded(form, start):
    model = milp_model(TWO, form)
    model.wait = pyo.Constraint(expr=model.s[0] >= start)
    schedule = solved(model)
    assert schedule.moves[0].pickup_start == pytest.approx(start, abs=1e-6)
    assert schedule.makespan == pytest.approx(start + 40) == model.T()


@settings(max_examples=12)
@given(
    terminal_instances(policies=["fixed", "none"], buffers=[None]),
    st.sampled_from(milp.FORMS),
    st.sampled_from(["makespan", "delay"]),
)
def test_a_solved_model_gives_the_optimum_at_the_solvers_times(instance, form, objective):
    model = milp_model(instance, form, objective=objective)
    schedule = solved(model)
    optimum = solve(instance, "enumeration", objective=objective).value
    assert schedule.cost(objective)[0] == pytest.approx(optimum, abs=0.01)
    for move in schedule.moves:
        assert move.pickup_start == pytest.approx(model.s[move.id](), abs=0.01)
        assert schedule.finish(move) == pytest.approx(model.t[move.id](), abs=0.01)


@both_forms
def test_the_horizon_is_the_latest_end(form):
    model = milp_model(TWO, form, horizon=1000.5).clone()
    model.makespan.expr = -sum(model.t.values())
    assert solved(model).makespan == 1000.5


def test_a_solvers_slip_is_mended():
    model = milp_model(TWO)
    model.makespan.expr = sum(model.s.values()) + sum(model.t.values())
    exact = solved(model)
    model.s[2].value -= 5e-4
    model.t[0].value += 1e-7
    assert schedule_of(model) == exact and not check(exact)


def test_what_is_no_solution_is_refused_by_its_cause():
    with pytest.raises(InputError, match="needs a model from milp_model"):
        schedule_of(pyo.ConcreteModel())
    model = milp_model(TWO)
    with pytest.raises(InputError, match="holds no solution"):
        schedule_of(model)
    solved(model)
    model.later = pyo.Constraint(expr=model.s[0] >= 100)
    with pytest.raises(InputError, match="break its constraint later"):
        schedule_of(model)

    model = milp_model(Instance([(0, 20), (40, 20)]))
    for name in MODES.values():
        model.component(name).deactivate()
    with pytest.raises(InputError, match="is no schedule .collision"):
        solved(model)


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        (TWO, {"form": "papers"}, "unknown form"),
        (TWO, {"horizon": "late"}, "horizon must be a number"),
        (TWO, {"objective": "energy"}, "unknown objective"),
        (TWO.with_block(buffer=1), {}, "does not support --buffer"),
        (TWO.with_block(handshake="best"), {}, "give a bay"),
    ],
)
def test_a_model_that_cannot_be_built_is_refused(instance, options, message):
    with pytest.raises(InputError, match=message):
        milp_model(instance, **options)

import random
import signal
from contextlib import suppress

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ascmodel
from ascmodel import Block, DeadlockError, InputError, Instance, evaluate, generate, solve
from ascmodel.solvers.ga import Decoder
from benchmarks.plain_ga import plain_ga
from tests.support import OPTIMA, cases, instances, reference_instance


@pytest.mark.parametrize("form", ["paper", "strengthened"])
def test_the_milp_proves_the_five_task_optima(form):
    for row in (row for row in OPTIMA if row["tasks"] == "5"):
        result = solve(reference_instance(row), "milp", form=form)
        assert result.makespan == result.details["solver_bound"] == int(row["best_known"])


@settings(max_examples=40)
@given(instances(buffers=[None]), st.sampled_from(["paper", "strengthened"]))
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


def test_ctrl_c_aborts_the_milp_even_if_the_solver_swallows_it(monkeypatch):
    def swallow(instance, effort):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        return ascmodel.Result(instance, "milp", None, 0)

    monkeypatch.setattr("ascmodel.solvers.milp.solve", swallow)
    with pytest.raises(KeyboardInterrupt):
        solve(generate(3), "milp")


def test_a_warm_start_satisfies_every_constraint():
    import pyomo.environ as pyo

    from ascmodel.solvers import formulation, milp

    instance = generate(8, "relay", safety=2)
    model = milp.model_of(instance)
    formulation.load(model, solve(instance).schedule)
    assert min(c.slack() for c in model.component_data_objects(pyo.Constraint)) >= 0


def test_an_exported_lp_file_has_the_same_optimum():
    instance = generate(4, "relay")
    ascmodel.export_lp(instance, "model.lp")
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)
    highs.readModel("model.lp")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(solve(instance).makespan)


@given(instances(most=10, buffers=[None]), st.data())
def test_every_chromosome_decodes_to_a_schedule_that_the_checker_accepts(instance, data):
    decoder = Decoder(instance)
    genes = np.array(data.draw(st.permutations(range(len(decoder.subtasks)))))
    schedule = decoder.schedule(genes)
    assert ascmodel.check(schedule) == []
    assert schedule.makespan == pytest.approx(decoder.makespan(genes))


@pytest.mark.parametrize(("seed", "population"), [(0, 30), (1, 32), (2, 7)])
def test_the_ga_is_plain_easimple_with_deaps_operators(seed, population):
    instance = generate(20, "relay", seed)
    options = {"population": population, "generations": 25, "cxpb": 0.5, "mutpb": 0.2}
    result, minima = (
        solve(instance, "ga", seed=seed, **options),
        plain_ga(instance, seed, **options),
    )
    assert [row["min"] for row in result.history] == minima
    assert result.makespan == min(minima)


def test_the_ga_leaves_the_callers_random_state_and_seeds_own_operators():
    def shuffle(genes):
        random.shuffle(genes)
        return (genes,)

    state, instance = random.getstate(), generate(10)
    a, b = (solve(instance, "ga", generations=5, mutation=shuffle) for _ in range(2))
    assert a == b != solve(instance, "ga", generations=5)
    assert random.getstate() == state
    with pytest.raises(InputError, match="mutation operator must return permutations"):
        solve(instance, "ga", mutation=lambda genes: ([0] * len(genes),))


@pytest.mark.parametrize("method", ascmodel.solving.METHODS)
def test_every_method_solves_one_task_and_honours_its_ready_time(method):
    assert solve(Instance([(0, 5, 100)]), method).makespan == 111
    assert solve(Instance([(30, 0, 100)]), method).makespan == 103


def test_the_dispatching_rule_takes_the_nearest_or_what_it_is_told():
    instance = Instance([(9, 8), (2, 3), (15, 16)])
    assert solve(instance, "dispatch").schedule.order("sea") == [1, 0, 2]
    farthest = solve(instance, "dispatch", rule=lambda subtask, *_: -subtask.origin)
    assert farthest.schedule.order("sea") == [2, 0, 1]


def test_fixed_plans():
    for case in cases("fixed-plans.jsonl"):
        instance = Instance(case["sea"] + case["land"], Block(handshake=case["handshake"]))
        split = len(case["sea"])
        result = evaluate(instance, range(split), range(split, len(instance)))
        assert result.makespan == case["makespan"]


@given(instances(most=6))
def test_evaluate_recovers_an_optimum_from_its_orders(instance):
    best = solve(instance).schedule
    again = evaluate(instance, best.order("sea"), best.order("land"))
    assert again.makespan == pytest.approx(best.makespan)


def test_deadlocks_are_reported():
    crossing = Instance([(0, 27), (40, 9)])
    with pytest.raises(DeadlockError, match="subtask 3 waits for subtask 1"):
        evaluate(crossing, [3, 0], [2, 1])
    with pytest.raises(DeadlockError, match="waits for a free slot"):
        evaluate(crossing.with_block(buffer=1), [0, 3], [1, 2])

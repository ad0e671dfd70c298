import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ascmodel import check, generate, solve
from ascmodel.model.objective import objective_of
from ascmodel.search.annealing.cooling import Annealing
from ascmodel.search.annealing.moves import Focus
from ascmodel.search.annealing.starts import first_solutions
from ascmodel.search.annealing.timeline import Weights
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.problem import problem_of
from ascmodel.solvers.timing import schedule_of
from tests.support import cases, terminal_instance, terminal_instances


def annealing_of(instance, objective):
    objective = objective_of(instance, objective)
    starts = first_solutions(instance, objective, Effort())
    return Annealing(problem_of(instance), objective, Effort(), starts)


@settings(max_examples=80)
@given(
    terminal_instances(most=20, policies=["fixed", "none", "flexible", "best", "dynamic"]),
    st.sampled_from(["makespan", "delay"]),
)
def test_partial_retiming_agrees_with_timing_from_scratch(instance, objective):
    annealing = annealing_of(instance, objective)
    chain = annealing.chain
    chain.return_to_incumbent()
    is_delay = objective == "delay"
    chain.run(Weights(float(is_delay), 1.0), 30.0, Focus(0, 80, 20, 80, is_delay), 50_000)
    ends = []
    for _ in range(2):
        ends.append(chain.timeline.states[chain.timeline.size[0]].item())
        chain.time_afresh()
    assert ends[0][-4:] == pytest.approx(ends[1][-4:])
    schedule = schedule_of(instance, annealing.incumbent()[0])
    assert check(schedule) == []
    assert getattr(schedule, objective) <= chain.incumbent.cost[0] + 1e-6


@pytest.mark.parametrize("kind", ["flexible", "delay", "stacks", "all"])
def test_a_twentieth_of_the_budget_comes_close_to_the_best_known_at_30_tasks(kind):
    case = next(c for c in cases("terminal.jsonl") if c["kind"] == kind and len(c["tasks"]) == 30)
    result = solve(terminal_instance(case), objective=case["objective"], budget=0.05)
    allowed = (
        1.1 * case["best_known"] + 20 if result.objective == "delay" else 1.02 * case["best_known"]
    )
    assert result.cost[0] <= allowed


def test_a_seed_fixes_the_schedule():
    instance = generate(40, horizon=900, handshake="flexible")
    a, b, c = (solve(instance, objective="delay", seed=s, budget=0.002).schedule for s in (1, 1, 2))
    assert a == b != c

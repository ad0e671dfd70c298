import signal

import pytest
from hypothesis import given, settings

import ascmodel
from ascmodel import Block, Instance, generate, lower_bound, solve
from ascmodel.search.beam import passes as search
from ascmodel.search.beam.ranking import Rankings
from ascmodel.search.bounds import bounds
from ascmodel.search.kinds import group
from tests.support import OPTIMA, cases, instances, reference_instance


def one_pass(instance, width, stop):
    subtasks = instance.subtasks()
    problem = group(subtasks, instance.block)
    ranking = Rankings(instance, subtasks, problem, 0).next(2, 0)
    return search.beam_pass(problem, width, ranking, float("inf"), stop)


def named_bounds(instance):
    return dict(bounds(group(instance.subtasks(), instance.block)))


PUBLISHED = ascmodel.reference_instances().set_index("name")


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["name"])
def test_reference_instances(row):
    instance, best = reference_instance(row), int(row["best_known"])
    assert named_bounds(instance)["one crane"] == int(row["one_crane_bound"])
    result = solve(instance)
    assert result.status == "optimal"
    assert result.makespan == best if row["proven_optimal"] == "yes" else result.makespan <= best
    published = PUBLISHED.loc[row["name"]]
    assert published.instance == instance
    assert (published.best_known, published.lower_bound) == (result.makespan, result.lower_bound)


@pytest.mark.parametrize("method", ["search", "enumeration", "milp"])
def test_other_blocks(method):
    for case in cases("other-blocks.jsonl"):
        result = solve(Instance(case["tasks"], Block(**case["block"])), method)
        assert (result.makespan, result.status) == (case["optimum"], "optimal")


@settings(max_examples=400)
@given(instances(policies=("fixed", "fixed", "fixed", "none", "best")))
def test_bound_optimum_and_search_are_in_order(instance):
    optimum = solve(instance, "enumeration").makespan
    assert lower_bound(instance) <= optimum + 1e-6
    narrow = solve(instance, width=1)
    assert narrow.lower_bound - 1e-6 <= optimum <= narrow.makespan + 1e-6
    assert narrow.status == "feasible" or narrow.makespan == pytest.approx(optimum)
    result = solve(instance)
    assert (result.makespan, result.status) == (pytest.approx(optimum), "optimal")


@given(instances(most=25, policies=["fixed"], buffers=[1, 2]))
def test_a_single_narrow_pass_never_deadlocks(instance):
    assert one_pass(instance, 1, lambda _: False).lifts
    assert solve(instance, "dispatch").schedule.peak_occupancy <= instance.block.buffer


def test_a_seed_fixes_the_schedule():
    instance = generate(60, "relay", buffer=1)
    a, b, c = (solve(instance, seed=seed, budget=0.01).schedule for seed in (1, 1, 2))
    assert a == b != c


@pytest.mark.parametrize(
    "block", [{}, {"handshake": "best"}, {"handshake": "dynamic", "window": 99}]
)
def test_a_time_limit_ends_an_endless_search_with_a_schedule(block):
    instance = generate(300, "relay", horizon=900, buffer=1, **block)
    assert solve(instance, exact=True, time_limit=0.001).status == "feasible"


def test_ctrl_c_returns_the_best_schedule_so_far(monkeypatch):
    instance, real, passes = generate(100, "relay", buffer=1), search.beam_pass, []
    solve(instance, width=1)

    def interrupted_in_the_third(*arguments):
        if len(passes) == 2:
            signal.raise_signal(signal.SIGINT)
        passes.append(real(*arguments))
        return passes[-1]

    monkeypatch.setattr(search, "beam_pass", interrupted_in_the_third)
    handler = signal.getsignal(signal.SIGINT)
    result = solve(instance, exact=True)
    assert result.interrupted and result.makespan == min(each.makespan for each in passes)
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_pass_on_a_long_block_does_work_linear_in_its_kinds():
    instance = generate(2000, "mixed", bays=1000)
    problem = group(instance.subtasks(), instance.block)
    per_subtask = solve(instance, width=1).details["work"] / len(problem.members)
    assert per_subtask < 100 * len(problem.kinds)


def test_a_wide_beam_can_fill_from_successors_that_were_put_off():
    instance = generate(10_000, "shuffle", 77)
    found = one_pass(instance, 128, lambda work: work > 5e7)
    assert found.work > 5e7


def test_a_single_pass_on_a_long_block_beats_the_dispatching_rule():
    instance = generate(1000, "shuffle", bays=1000)
    assert solve(instance, width=1).makespan < solve(instance, "dispatch").makespan


def test_the_budget_holds_when_a_pass_costs_more_than_foreseen():
    work = solve(generate(2000, "relay", bays=200), budget=0.2).details["work"]
    assert work < 0.3 * search.WORK  # the budget is read between steps, so one may overshoot


def test_long_fractional_schedules_still_meet_their_bound():
    result = solve(generate(2000, "discharge", speed=0.3, handling_time=2.1))
    assert result.status == "optimal"

"""The proofs that come before the annealing: passes, the reach bound, relaxations and suffixes."""

import math
import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ascmodel import Block, Instance, Task, check, generate, solve
from ascmodel.model.objective import objective_of
from ascmodel.search import terminal
from ascmodel.search.exhaustive import proof, widening
from ascmodel.search.exhaustive.delay import DelaySearch
from ascmodel.search.exhaustive.layers import Goal, exhaustive_search
from ascmodel.search.exhaustive.partial import first_state, first_work_bound
from ascmodel.search.exhaustive.reach import new_stops, reach_bound
from ascmodel.search.exhaustive.relaxation import Relaxation
from ascmodel.solvers import Bound, Effort, Solution
from ascmodel.solvers.problem import part_of, problem_of
from ascmodel.solvers.timing import schedule_of, task_order
from tests.support import AIMS, cases, live_instances, solve_live

GIVEN_BAYS = ("fixed", "none", "flexible")


def by_time(instance):
    return part_of(problem_of(instance), task_order(instance, [t.ready for t in instance.tasks]))


def search(problem, objective, value=math.inf, **options):
    return exhaustive_search(problem, Goal(objective, (value, 0.0)), lambda work: False, **options)


def reach_at_the_start(instance):
    problem = by_time(instance)
    return reach_bound(problem, *first_state(problem), new_stops(problem))


def rehandles(seed, tasks, bays):
    """Long lifts that move nothing, with those of one bay in a given order."""
    rng = random.Random(seed)
    rows = []
    for number in range(tasks):
        bay = rng.randint(2, bays - 1)
        after = [task.id for task in rows if task.origin == bay]
        rows.append(Task(str(number), bay, bay, after=after, pickup_duration=rng.randint(2, 60)))
    block = Block(bays=bays, handshake="flexible", safety=2, sea_start=2, land_start=4)
    return Instance(rows, block)


@settings(max_examples=50)
@given(live_instances(policies=GIVEN_BAYS))
def test_the_reach_bound_holds(instance):
    assert reach_at_the_start(instance) <= solve(instance, "enumeration").makespan + 1e-6


def test_the_reach_bound_is_tight_where_the_others_see_no_travel():
    instance = Instance([(5, 5), (10, 10), (30, 30), (35, 35)]).with_block(handshake="flexible")
    assert first_work_bound(instance) == 12
    assert reach_at_the_start(instance) == 22 == solve(instance).makespan


@pytest.mark.parametrize("seed", range(12))
def test_the_reach_bound_loses_no_optimum_in_later_states(seed):
    instance = rehandles(seed, 5, 7)
    optimum = solve(instance, "enumeration").makespan
    assert search(by_time(instance), objective_of(instance), optimum + 0.01).value == optimum


@settings(max_examples=25)
@given(live_instances(policies=GIVEN_BAYS), AIMS, st.integers(1, 3))
def test_a_narrow_pass_gives_a_true_bound(instance, aim, width):
    optimum = solve(instance, "enumeration", **aim).cost[0]
    found = search(by_time(instance), objective_of(instance, *aim.values()), width=width)
    assert found.bound - 1e-6 <= optimum <= found.value + 1e-6


@settings(max_examples=50)
@given(live_instances(policies=GIVEN_BAYS), st.randoms(use_true_random=False))
def test_a_relaxation_has_no_more_delay_and_with_all_tasks_restored_no_less(instance, rng):
    optimum = solve(instance, "enumeration", objective="delay").cost[0]
    relaxation = Relaxation(by_time(instance))
    assume(relaxation.rows([]))

    def least_delay(restored):
        problem = relaxation.with_tasks(restored, relaxation.rows(restored))
        return search(problem, objective_of(instance, "delay")).value

    assert least_delay([row for row in relaxation.lossy if rng.random() < 0.5]) <= optimum + 1e-6
    assert least_delay(relaxation.lossy) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(20))
def test_the_suffix_bound_loses_no_optimum(seed):
    instance = generate(8, "mixed", seed, horizon=120)
    objective = objective_of(instance, "delay")
    problem = by_time(instance)
    plain = search(problem, objective, solve(instance, "dispatch").schedule.delay + 1)
    delays = DelaySearch(
        problem, objective, plain.value + 1, widening.Allowance(Effort(), math.inf)
    )
    delays.bound_suffixes()
    helped = search(problem, objective, plain.value + 0.01, suffixes=delays.suffixes)
    assert helped.value == plain.value


@settings(max_examples=50)
@given(live_instances(), AIMS)
def test_an_attempt_alone_finds_and_proves_the_optimum(instance, aim):
    optimum = solve(instance, "enumeration", **aim).cost[0]
    objective = objective_of(instance, *aim.values())
    poor = Solution(terminal.fallback(instance), Bound(0, ""))
    found = proof.attempt(instance, poor, 0, objective, Effort(budget=100))
    assert not check(found.schedule)
    assert objective.cost(found.schedule)[0] == pytest.approx(optimum)
    assert found.bound.value == pytest.approx(optimum)


def test_attempts_prove_the_reference_cases_in_mid_shift(monkeypatch):
    monkeypatch.setattr(proof, "SURE_TASKS", 0)
    monkeypatch.setattr(proof, "FEW_TASKS", 0)
    monkeypatch.setattr(terminal, "FIRST_SHARE", 0)
    for case in (
        case for case in cases("live.jsonl") if "kept" in case and len(case["tasks"]) <= 7
    ):
        result = solve_live(case, budget=10)
        assert (result.status, result.cost[0]) == ("optimal", case["best_known"])


def test_thirty_rehandles_are_proven_without_annealing():
    result = solve(rehandles(0, 30, 12))
    assert (result.status, result.details["work"]) == ("optimal", 0)


def test_the_least_delay_of_25_tasks_is_proven():
    instance = generate(25, "mixed", 1, horizon=750)
    result = solve(instance, objective="delay", budget=0.3)
    assert result.status == "optimal" and result.cost[0] > 0


@pytest.mark.parametrize("seed", range(10))
def test_containers_further_on_their_way_dominate_without_loss(seed):
    """With a limited buffer that rule is off, and four slots never fill."""
    instance = generate(4, "relay", seed, horizon=60, bays=9, handshake="flexible")
    objective = objective_of(instance, "delay", 0.25)
    known = solve(instance, objective="delay", makespan_weight=0.25, budget=0.01).cost[0] + 1
    without = search(by_time(instance.with_block(buffer=4)), objective, known)
    assert search(by_time(instance), objective, known).value == without.value < known


@pytest.mark.parametrize("seed", range(30))
def test_putting_off_second_legs_loses_no_optimum(seed):
    """With a limited buffer that rule is off, and five slots never fill."""
    instance = generate(5, "shuffle", seed, horizon=40, bays=9, handshake="flexible")
    tasks = [task._replace(due=task.ready) for task in instance.tasks]
    tasks[-1] = tasks[-1]._replace(after=[tasks[0].id])
    instance = Instance(tasks, instance.block)
    objective = objective_of(instance, "delay")
    known = solve(instance, objective="delay", budget=0.01).cost[0] + 1
    without = search(by_time(instance.with_block(buffer=5)), objective, known)
    found = search(by_time(instance), objective, known)
    schedule = schedule_of(instance, found.lifts)
    assert not check(schedule)
    assert schedule.delay == found.value == without.value < known


def test_a_container_that_nothing_waits_for_is_left_in_the_next_bay():
    tasks = [Task("shuffle", 5, 30, due=5), Task("truck", 0, 1, ready=18)]
    instance = Instance(tasks, Block(handshake="flexible"))
    found = search(by_time(instance), objective_of(instance, "delay"))
    schedule = schedule_of(instance, found.lifts)
    assert (schedule.delay, schedule.handovers) == (0, {"shuffle": 6})

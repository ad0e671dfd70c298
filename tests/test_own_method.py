"""A user's function as a method."""

import importlib
import itertools
import random
import signal
import sys
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from ascmodel import Decoder, InputError, Instance, Task, generate, run_grid, solve, sweep
from ascmodel.solvers import METHODS

INSTANCE = generate(6, "relay", 1)


def sampling(instance, seed, tries=20):
    decoder, rng = Decoder(instance), random.Random(seed)
    for _ in range(tries):
        yield decoder.schedule(rng.sample(decoder.subtasks, len(decoder.subtasks)))


def by_rule(instance, seed):
    return solve(instance, "dispatch").schedule


def stuck(instance, seed):
    """Like a search that has found the optimum, and so never yields again."""
    yield by_rule(instance, seed)
    while True:
        try:
            sum(range(1000))
        except Exception:
            continue


def test_a_function_that_returns_gets_the_bound_and_its_name():
    result, rule = solve(INSTANCE, by_rule), solve(INSTANCE, "dispatch")
    assert result == replace(rule, method="by_rule")
    assert solve(Instance([(0, 5)]), lambda instance, _: solve(instance)).status == "optimal"


def test_a_function_that_yields_has_a_history_and_gives_its_best():
    result = solve(INSTANCE, sampling, seed=3, tries=9)
    makespans = [schedule.makespan for schedule in sampling(INSTANCE, 3, 9)]
    assert [row["makespan"] for row in result.history] == makespans
    assert [row["best"] for row in result.history] == list(itertools.accumulate(makespans, min))
    assert result.makespan == min(makespans) < makespans[-1]
    assert solve(INSTANCE, partial(sampling, tries=9), seed=3) == result
    assert solve(INSTANCE, sampling, tries=0).status == "unsolved"


@pytest.mark.parametrize("function", [partial(sampling, tries=10**9), stuck])
def test_a_time_limit_stops_a_function_that_yields(function):
    result = solve(generate(30), function, time_limit=0.05)
    assert (result.status, result.timed_out, result.interrupted) == ("feasible", True, False)


@pytest.mark.parametrize("within_a_solve", [False, True])
def test_ctrl_c_gives_the_best_so_far(within_a_solve):
    def press(*_):
        signal.raise_signal(signal.SIGINT)
        return 0

    def interrupted(instance, seed):
        steps = stuck(instance, seed)
        yield next(steps)
        solve(instance, "dispatch", rule=press) if within_a_solve else press()
        yield from steps

    result = solve(generate(30), interrupted)
    assert (result.status, result.timed_out, result.interrupted) == ("feasible", False, True)


def test_a_function_that_returns_late_is_named(caplog):
    def slow(instance, seed):
        threading.Event().wait(0.4)
        return by_rule(instance, seed)

    assert solve(INSTANCE, slow, time_limit=0.01).schedule
    assert "slow ran past the time limit" in caplog.text


def test_its_options_are_its_own_and_it_may_ask_for_those_of_solve():
    def told(instance, seed, objective, time_limit=5, **options):
        calls.append((seed, objective, time_limit, options))
        return by_rule(instance, seed)

    calls, own = [], {"budget": "large", "exact": True, "decoder": len, "width": -1}
    result = solve(INSTANCE, told, seed=4, objective="delay", **own)
    assert calls == [(4, "delay", 5, own)] and result.value == result.delay
    solve(INSTANCE, told, time_limit=100)
    assert 5 < calls[1][2] <= 100


@pytest.mark.parametrize(
    "block",
    [{"buffer": 1}, {"handshake": "flexible"}, {"handshake": "dynamic", "window": 50}, {"lead": 0}],
)
def test_it_gets_a_terminals_problem_as_it_is(block):
    instance = generate(3, "relay", horizon=100).with_block(**block)
    theirs = solve(instance, "search")
    assert solve(instance, lambda given, _: solve(given)).schedule == theirs.schedule


def test_it_is_run_at_each_bay_by_sweep_and_under_best():
    table = sweep(INSTANCE, sampling, tries=2)
    at_nine = solve(INSTANCE.with_block(handshake=9), sampling, tries=2)
    assert table.set_index("handshake").makespan[9] == at_nine.makespan
    best = solve(INSTANCE.with_block(handshake="best"), sampling, tries=2)
    assert best.makespan == table.makespan.min()


def early(schedule):
    moves = [move._replace(pickup_start=0) for move in schedule.moves]
    return replace(schedule, moves=moves)


@pytest.mark.parametrize("yields", [False, True])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (early, "faulty schedule: "),
        (lambda good: replace(good, moves=good.moves[1:]), "faulty schedule: "),
        (lambda good: replace(good, moves=[(1, 2)]), "faulty schedule: its moves"),
        (lambda _: by_rule(generate(6, "relay", 2), 0), "for other tasks"),
        (lambda good: by_rule(good.instance.with_block(speed=2), 0), "another block"),
        (lambda good: good.makespan, "a Schedule, not int"),
        (lambda _: None, "a Schedule, not NoneType"),
    ],
)
def test_a_faulty_schedule_is_refused_in_the_functions_name(spoil, cause, yields):
    def careless(instance, seed):
        good = by_rule(instance, seed)
        return iter([good, spoil(good)]) if yields else spoil(good)

    with pytest.raises(InputError, match=f"^careless .*{cause}"):
        solve(INSTANCE, careless)


def test_times_that_are_rounded_down_within_the_checkers_slack_are_no_bug():
    def rounded(instance, seed):
        schedule = by_rule(instance, seed)
        return replace(schedule, moves=[schedule.moves[0]._replace(dropoff_start=3.333333)])

    assert solve(Instance([Task("a", 0, 1)]).with_block(speed=3), rounded).status == "optimal"


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        (sampling, {"trys": 3}, "option of sampling 'trys'; the nearest is 'tries'"),
        (lambda instance: None, {}, r"cannot call <lambda>\(instance, seed"),
        (lambda instance, seed, tenure: None, {}, "missing .*tenure"),
        (sampling, {"notice": 0}, "method sampling does not support --notice"),
        ([sampling], {}, "unknown method"),
    ],
)
def test_a_call_that_cannot_work_is_refused(method, options, message):
    with pytest.raises(InputError, match=message):
        solve(INSTANCE, method, **options)


def test_in_a_grid_it_gets_its_options_and_a_label_of_its_own():
    methods = ["ga", sampling, partial(sampling, tries=1), by_rule]
    runs = run_grid(INSTANCE, method=methods, tries=[3, 5], generations=1, workers=1)
    assert list(runs.method) == ["ga", *["sampling"] * 2, *["sampling (2)"] * 2, "by_rule"]
    assert runs.makespan[2] == solve(INSTANCE, sampling, tries=5).makespan
    with pytest.raises(InputError, match="the nearest is 'tries'"):
        run_grid(INSTANCE, method=sampling, trys=3)
    with pytest.raises(InputError, match="speed is an option of the instance"):
        run_grid(INSTANCE, method=lambda instance, seed, speed: None, speed=2)


MINE = """
import ascmodel, delays
from ascmodel.solvers import Solution

SUPPORTS = ()

def late(instance, seed):
    import more_delays
    start = delays.seconds() + more_delays.SECONDS
    return ascmodel.Schedule(instance, (ascmodel.Move(0, "0", "sea", 0, 5, start, start + 8),))

def solve(instance, effort):
    return Solution(late(instance, 0))
"""


@pytest.fixture(params=["here", "local workers", "dask"])
def where(request, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    if request.param == "dask":
        from distributed import LocalCluster

        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
            yield {"scheduler": cluster.scheduler_address}
    else:
        yield {"workers": {"here": 1, "local workers": 2}[request.param]}
    for name in ("mine", "delays", "more_delays"):
        sys.modules.pop(name, None)


def test_no_edit_brings_back_a_stale_run(where, monkeypatch):
    def edit(seconds, more):
        Path("delays.py").write_text(f"SECONDS = {seconds}\ndef seconds(): return SECONDS\n")
        Path("more_delays.py").write_text(f"SECONDS = {more}\n")
        importlib.invalidate_caches()
        return [importlib.reload(importlib.import_module(n)) for n in ("delays", "more_delays")]

    def makespans():
        methods = [mine.late, "mine", lambda instance, seed: mine.late(instance, seed)]
        runs = run_grid(Instance([(0, 5)]), method=methods, keep=True, **where)
        assert list(runs.method) == ["late", "mine", "<lambda>"] == [r.method for r in runs.result]
        return set(runs.makespan)

    Path("mine.py").write_text(MINE)
    edit(1, 1)
    mine = importlib.import_module("mine")
    monkeypatch.setitem(METHODS, "mine", "mine")
    assert makespans() == {13}
    delays, _ = edit(10, 100)
    delays.SECONDS += 1000  # as in a notebook, and in no file
    assert makespans() == {1121}


def test_a_function_that_cannot_travel_is_a_short_message():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to a worker.*give workers=1"):
        run_grid(INSTANCE, method=lambda instance, seed: lock, seed=[0, 1], workers=2)

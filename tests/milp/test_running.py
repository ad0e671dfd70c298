import logging
import math
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil
import pyomo.environ as pyo
import pytest

from ascmodel import InputError, Instance, generate, milp, solve
from ascmodel.milp import running
from ascmodel.milp.symbols import Parameters
from ascmodel.model.objective import objective_of
from ascmodel.solvers.effort import Effort
from ascmodel.study.paper import stand_in
from tests.support import wait_for

TWO = Instance([(0, 27), (40, 9)])
HARD = stand_in(1).with_block(handshake=21)  # its optimum is 209 s, and takes thousands of nodes


def needing(solver):
    """The solver as a test's parameter, which is skipped if it is optional and not installed."""
    family = solver.split("_")[0]
    found = shutil.which(PROGRAMS[family]) if family in PROGRAMS else find_spec(MODULES[family])
    skipped = not found and family != "scip"  # the test extra installs SCIP
    return pytest.param(solver, marks=pytest.mark.skipif(skipped, reason=f"no {solver} here"))


PROGRAMS = {"cbc": "cbc", "glpk": "glpsol"}
MODULES = {"scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex"}
IN_PYTHON = [f"{family}_{kind}" for family in MODULES for kind in ("direct", "persistent")]
OTHERS = ["appsi_highs", *map(needing, [*PROGRAMS, *IN_PYTHON, "cplex"])]


@pytest.mark.parametrize("solver", OTHERS)
def test_another_solver_proves_an_optimum_from_a_warm_start(solver):
    result = solve(TWO, "milp", solver=solver, warm_start=True, seed=2**31 - 1)
    assert result.makespan == result.details["solver_bound"] == 47


@pytest.mark.parametrize("solver", OTHERS)
def test_another_solver_gives_a_result_at_a_time_limit(solver):
    result = solve(HARD, "milp", solver=solver, form="paper", warm_start=True, time_limit=1.5)
    assert result.details["solver_bound"] < 209 <= result.makespan
    assert result.timed_out


@pytest.mark.parametrize("solver", OTHERS)
def test_another_solver_stops_at_a_node_limit_or_refuses_it(solver):
    if solver == "glpk":
        with pytest.raises(InputError, match="--node-limit"):
            solve(TWO, "milp", solver=solver, node_limit=1)
        return
    result = solve(generate(5, "relay", 1), "milp", solver=solver, form="paper", node_limit=1)
    assert result.details["solver_bound"] <= solve(result.instance).makespan
    assert not result.timed_out


@pytest.mark.parametrize("solver", [needing("gurobi_direct"), needing("cplex_direct")])
def test_a_licence_that_is_too_small_is_a_short_message(cli, solver):
    cli("generate --tasks 40 --family relay --out t.csv")
    status, out, err = cli(f"solve t.csv --method milp --solver {solver} --node-limit 1")
    if status != 2:
        pytest.skip("the licence here has no size limit")
    assert not out and re.search(f"solver '{solver}' failed: .*size", err.splitlines()[-1])


@pytest.mark.parametrize("solver", [needing("cplex")])
def test_a_run_under_a_tick_limit_repeats_and_more_ticks_do_more(solver):
    short, again, longer = (
        solve(HARD, "milp", solver=solver, form="paper", tick_limit=ticks)
        for ticks in (50, 50, 500)
    )
    assert short == again and not short.timed_out
    assert 209 <= longer.makespan < (short.makespan or math.inf)


def test_only_cplex_counts_ticks_and_its_absence_is_a_short_message(monkeypatch):
    with pytest.raises(InputError, match="--tick-limit.* needs --solver cplex"):
        solve(TWO, "milp", tick_limit=10)
    monkeypatch.setattr(running, "find_spec", lambda _: None)
    with pytest.raises(InputError, match="CPLEX is not installed.*IBM's own licence"):
        solve(TWO, "milp", solver="cplex", tick_limit=10)


@pytest.mark.parametrize("solver", [needing("cplex")])
def test_what_the_free_cplex_takes_is_known_beforehand(solver):
    sizes = range(8, 30)
    too_many = next(n for n in sizes if not milp.fits_free_cplex(generate(n, "relay")))
    solve(generate(too_many - 1, "relay"), "milp", solver=solver, tick_limit=1)
    with pytest.raises(running.ModelTooLarge, match="constraints, but .* takes 1,000 of each"):
        solve(generate(too_many, "relay"), "milp", solver=solver, tick_limit=1)


@pytest.mark.parametrize("solver", [needing("cbc")])
def test_a_relaxation_at_the_time_limit_is_no_schedule(solver):
    result = solve(generate(25, "relay"), "milp", solver=solver, time_limit=2)
    assert result.timed_out and result.status != "optimal"


def test_a_solver_that_the_caller_registered_with_pyomo_is_the_one_that_runs():
    class Own(pyo.SolverFactory.get_class("appsi_highs")):
        pass

    class Broken(Own):
        def solve(self, *_, **__):
            raise RuntimeError("out of order")

    try:
        pyo.SolverFactory.register("own_highs")(Own)
        assert solve(TWO, "milp", solver="own_highs").details["solver_bound"] == 47
        pyo.SolverFactory.register("own_highs")(Broken)
        with pytest.raises(InputError, match="failed: out of order"):
            solve(TWO, "milp", solver="own_highs")
    finally:
        pyo.SolverFactory.unregister("own_highs")


def test_a_solver_from_a_notebooks_folder_is_found_under_any_name():
    Path("own.py").write_text(
        "import pyomo.environ as pyo\n"
        "Plain = pyo.SolverFactory.get_class('appsi_highs')\n"
        "class Own(Plain): pass\n"
        "pyo.SolverFactory.register('own')(Own)\n"
        "pyo.SolverFactory.register('alias')(Plain)\n"
    )
    code = """
import own, ascmodel as a
for name in ("own", "alias"):
    assert a.solve(a.Instance([(0, 27), (40, 9)]), "milp", solver=name).makespan == 47
"""
    subprocess.run([sys.executable, "-c", code], check=True)  # with "" on its path, as in Jupyter


@pytest.mark.parametrize("flush", [True, False])
def test_a_sitecustomize_may_print(monkeypatch, tmp_path, flush):
    Path("sitecustomize.py").write_text(f"print('welcome\\n' * 20_000, end='!', flush={flush})")
    monkeypatch.syspath_prepend(tmp_path)
    assert solve(TWO, "milp").makespan == 47


def test_the_callers_own_highs_models_and_ours_leave_each_other_alone():
    code = """
import ascmodel, highspy
def own_model():
    highs = highspy.Highs()
    highs.setOptionValue("threads", 2)
    highs.minimize(highs.addIntegral(lb=1))
    assert highs.getModelStatus().name == "kOptimal"
def ours():
    assert ascmodel.solve(ascmodel.Instance([(0, 27), (40, 9)]), "milp").makespan == 47
ours()
own_model()
ours()
own_model()
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_threads_solve_side_by_side():
    with ThreadPoolExecutor(3) as pool:
        runs = [
            pool.submit(solve, TWO, "milp", solver=s) for s in ("highs", "highs", "appsi_highs")
        ]
        assert [run.result(timeout=300).makespan for run in runs] == [47] * 3


def test_an_unknown_solver_is_refused_and_logging_is_left_as_it_was(capfd):
    logging.disable(logging.INFO)
    try:
        with pytest.raises(InputError, match="finds no solver 'nonesuch'"):
            solve(TWO, "milp", solver="nonesuch", time_limit=0.001)
        assert logging.root.manager.disable == logging.INFO
    finally:
        logging.disable(logging.NOTSET)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_a_solvers_failure_is_an_error_and_not_a_missing_schedule(monkeypatch, solver):
    monkeypatch.setattr(Parameters, "duration", lambda *_: 1000)  # far beyond the horizon
    with pytest.raises(running.SolverError, match="(?i)infeasible"):
        solve(TWO, "milp", solver=solver, form="paper")


def test_a_solver_that_is_killed_is_a_short_message(monkeypatch, cli):
    converse = running._converse
    monkeypatch.setattr(running, "_converse", lambda c, *rest: (c.kill(), converse(c, *rest)))
    cli("generate --tasks 2 --out t.csv")
    status, out, err = cli("solve t.csv --method milp")
    assert (status, out) == (2, "")
    assert re.fullmatch("ascmodel: the MILP solver 'highs' failed: .*memory", err.splitlines()[-1])


def test_the_time_limit_ends_the_build_without_a_word(monkeypatch, capfd, caplog):
    monkeypatch.delattr(running.Solver, "solve")  # the build must not get that far
    instance = generate(milp.MAX_TASKS, "relay")
    result = solve(instance, "milp", time_limit=0.01, warm_start=True)
    assert result.timed_out and result.schedule == milp.dispatched(instance)
    assert not capfd.readouterr().out and not caplog.records


def test_a_solver_that_overruns_its_limit_is_ended(monkeypatch):
    converse = running._converse

    def without_a_deadline(child, job, news):
        converse(child, job | {"deadline": math.inf}, news)

    monkeypatch.setattr(running, "_converse", without_a_deadline)
    monkeypatch.setattr(running, "GRACE", 0)
    assert solve(generate(25, "relay"), "milp", time_limit=1).timed_out


def test_the_default_limit_is_reported_too(monkeypatch):
    monkeypatch.setattr(milp, "DEFAULT_SECONDS", 0.001)
    assert solve(HARD, "milp").timed_out


def test_ctrl_c_returns_the_incumbent(monkeypatch):
    converse = running._converse

    def interrupt_at_a_solution(child, job, news):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(converse, child, job, news)
            wait_for(lambda: "values" in news)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(running, "_converse", interrupt_at_a_solution)
    result = solve(HARD, "milp", form="paper", time_limit=600)
    assert (result.status, result.interrupted, result.timed_out) == ("feasible", True, False)


@pytest.mark.skipif(sys.platform == "win32", reason="only HiGHS reports as it goes")
@pytest.mark.parametrize("solver", [*map(needing, ["gurobi_direct", "cplex_direct", "cplex"])])
def test_ctrl_c_asks_another_solver_for_its_incumbent(monkeypatch, solver):
    converse = running._converse

    def interrupt_once_busy(child, job, news):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(converse, child, job, news)
            if "deadline" in job:
                wait_for(lambda: psutil.Process(child.pid).cpu_times().user > 2)
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(running, "_converse", interrupt_once_busy)
    monkeypatch.setattr(running, "GRACE", 60)
    result = solve(HARD, "milp", solver=solver, form="paper", time_limit=600)
    assert (result.status, result.interrupted) == ("feasible", True)


def test_ctrl_c_while_building_returns_the_warm_start():
    effort = Effort(interrupted=True)
    result = milp.solve(HARD, effort, objective=objective_of(HARD), warm_start=True)
    assert result.schedule == milp.dispatched(HARD) and not effort.timed_out


@pytest.mark.parametrize("solver", ["highs", needing("cbc"), needing("scip_direct")])
def test_the_solver_ends_with_a_killed_caller(solver):
    call = f"a.solve(a.generate(25, 'relay'), 'milp', solver='{solver}', time_limit=200)"
    with subprocess.Popen([sys.executable, "-c", f"import ascmodel as a; {call}"]) as caller:
        started = []

        def solving():
            with suppress(psutil.NoSuchProcess):
                started[:] = psutil.Process(caller.pid).children(recursive=True)
                return any(child.cpu_times().user > 1.5 for child in started)

        try:
            wait_for(solving)
        finally:
            caller.kill()
    wait_for(lambda: all(map(has_ended, started)), 30)


def has_ended(child):
    with suppress(psutil.NoSuchProcess):
        return child.status() == psutil.STATUS_ZOMBIE
    return True

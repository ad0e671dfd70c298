import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, suppress
from pathlib import Path

import psutil
import pytest
from pandas.testing import assert_frame_equal

import ascmodel
from ascmodel import InputError, Instance, Task, generate, run_grid
from ascmodel.batch import grid, job
from ascmodel.model.task import OPTIONAL
from ascmodel.solvers import warming
from tests.support import wait_for

INSTANCES = [generate(12, "relay", seed) for seed in range(2)]
GRID = {"method": ["search", "ga"], "seed": range(8), "generations": 100, "handshake": [18, 20]}


def same(a, b):
    assert_frame_equal(a.drop(columns="seconds"), b.drop(columns="seconds"))


def saved():
    return sorted(Path(grid.CACHE).glob("[0-9a-f]*"))


@pytest.fixture(scope="module")
def expected():
    return run_grid(INSTANCES, workers=1, cache=False, **GRID)


def test_the_frame_is_tidy(expected):
    assert len(expected) == 2 * 2 * 8 * 2
    row = expected.iloc[-1]
    direct = ascmodel.solve(INSTANCES[1], "ga", seed=7, generations=100)
    assert (row.instance, row.handshake, row.makespan) == ("relay-12-1", 20, direct.makespan)
    assert expected.generations[expected.method == "search"].isna().all()


def test_task_files_and_refusals():
    Path("long.csv").write_text("origin,destination\n0,55\n")
    assert run_grid("long.csv", bays=[55, 60], workers=1).instance.tolist() == ["long", "long"]
    with pytest.raises(InputError, match="the nearest is 'population'"):
        run_grid(INSTANCES, method="ga", populaton=10)
    with pytest.raises(InputError, match="two instances are named"):
        run_grid(INSTANCES * 2)


def test_two_workers_agree_with_one(expected):
    same(run_grid(INSTANCES, workers=2, cache=False, **GRID), expected)


def test_dask_agrees_even_when_a_worker_is_killed(expected, monkeypatch):
    from distributed import Client

    def dask(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        line += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(line, stderr=subprocess.DEVNULL))

    processes, info = [], Path("scheduler.json")
    try:
        dask("scheduler", "--port", "0", "--scheduler-file", str(info))
        wait_for(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        address = json.loads(info.read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", "2", "--no-nanny")
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        same(run_grid(INSTANCES, scheduler=address, cache=False, **GRID), expected)

        done = []

        def kill_midway(*_):
            done.append(1)
            if len(done) == 20:
                processes[1].kill()

        monkeypatch.setattr(job.Store, "put", kill_midway)
        same(run_grid(INSTANCES, scheduler=address, cache=False, **GRID), expected)
        assert processes[1].poll() is not None
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_killed_batch_resumes_without_redoing_finished_runs(expected, monkeypatch):
    code = (
        "from ascmodel import generate, run_grid\n"
        f"run_grid([generate(12, 'relay', s) for s in range(2)], workers=1, **{GRID})"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: len(saved()) >= 20)
        process.kill()
    before, calls = len(saved()), []
    monkeypatch.setattr(job, "solve", lambda *a, **k: calls.append(1) or ascmodel.solve(*a, **k))
    same(run_grid(INSTANCES, workers=1, **GRID), expected)
    assert 0 < len(calls) == len(expected) - before


def test_a_stale_or_damaged_run_is_never_served(monkeypatch):
    first, second = ({"same name": instance} for instance in INSTANCES)
    makespan = run_grid(first).makespan[0]
    saved()[0].write_bytes(b"damaged")
    assert run_grid(first).makespan[0] == makespan != run_grid(second).makespan[0]
    run_grid(first, seed=1)
    run_grid(first, speed=2)
    monkeypatch.setattr(grid, "fingerprint", lambda: "other code")
    run_grid(first)
    run_grid(first, method="dispatch", rule=lambda *_: 0)  # a function has no key
    assert len(saved()) == 5


def test_the_fingerprint_follows_the_solvers_source(tmp_path):
    import shutil

    package = Path(ascmodel.__file__).parent
    shutil.copytree(package, "ascmodel", ignore=shutil.ignore_patterns("__pycache__"))
    line = [sys.executable, "-c", "from ascmodel.batch.job import *; print(fingerprint(), end='')"]
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert subprocess.check_output(line, text=True, env=env) == job.fingerprint()
    with Path("ascmodel/search/beam/one_pass.py").open("a") as source:
        source.write("SAME = -2\n")
    assert subprocess.check_output(line, text=True, env=env) != job.fingerprint()


def test_the_objective_and_flexible_handover_are_axes():
    options = {"handshake": [20, "flexible"], "objective": ["makespan", "delay"]}
    runs = run_grid(INSTANCES[0], budget=0.01, workers=1, **options)
    assert len(runs) == 4
    for row in runs.itertuples():
        instance = INSTANCES[0].with_block(handshake=row.handshake)
        direct = ascmodel.solve(instance, objective=row.objective, budget=0.01)
        assert (row.makespan, row.delay) == (direct.makespan, direct.delay)


def test_an_objective_that_a_method_lacks_is_refused_before_any_run():
    with pytest.raises(InputError, match="method ga does not support --objective delay"):
        run_grid(INSTANCES, method=["search", "ga"], objective=["makespan", "delay"], workers=1)
    with pytest.raises(InputError, match="the nearest is 'delay'"):
        run_grid(INSTANCES, objective=["makespan", "dealy"], workers=1)
    assert not saved()


def test_reading_options_reach_the_reader(capsys):
    lines = ["origin,destination,Tor,block,due,crew", "0,9,08:01,A,x,Süd", "0,7,08:02,A,x,Süd"]
    Path("day.csv").write_text("\n".join([*lines, "40,30,08:03,B,x,Ost"]), encoding="cp1252")
    reading = {"column": {"ready": "Tor"}, "ignore_column": ["due", "crew"], "start": "08:00"}
    options = {"method": "dispatch", "speed": [1, 2], "keep": True, "workers": 1}
    blocks = [{"block": "A"}, {"block": "B"}]
    runs = run_grid("day.csv", where=blocks, encoding="cp1252", **reading, **options)
    assert runs.groupby("where").tasks.agg(list).to_dict() == {"block=A": [2, 2], "block=B": [1, 1]}
    assert [task.ready for task in runs.result[0].instance.tasks] == [60, 120]
    assert capsys.readouterr().err.count("read day.csv") == 2
    assert len(run_grid("day.csv", where=blocks[0], encoding="cp1252", **reading, **options)) == 2
    assert capsys.readouterr().err.count("read day.csv") == 1
    with pytest.raises(InputError, match="only a task file takes sheet"):
        run_grid(INSTANCES, sheet="Monday")


def test_a_saved_result_takes_the_name_and_columns_of_the_file_that_asks():
    for day in ("monday", "tuesday"):
        Path(f"{day}.csv").write_text(f"origin,destination,remark\n0,9,{day}\n")
        result = run_grid(f"{day}.csv", method="dispatch", keep=True).result[0]
        assert result.instance.name == result.schedule.instance.name == day
        assert list(result.schedule.instance.source.cells.values()) == [(day,)]
    assert len(saved()) == 1


def test_the_key_covers_every_attribute_of_a_task():
    plain = Task("b", 5, 9)
    changes = [{name: "a" if name == "after" else 7} for name in (*OPTIONAL, "ready")]
    tasks = [plain, *(plain._replace(**change) for change in changes)]
    keys = {job.Job(Instance([Task("a", 0, 3), task]), {}, False, "").key() for task in tasks}
    assert len(keys) == len(tasks)


def test_a_solvers_error_is_raised_and_not_saved(monkeypatch):
    def fail_on_the_second(instance, **options):
        if options["seed"] == 1:
            raise RuntimeError("the solver failed")
        return ascmodel.solve(instance, **options)

    monkeypatch.setattr(job, "solve", fail_on_the_second)
    with pytest.raises(RuntimeError, match="the solver failed"):
        run_grid(INSTANCES[0], method="dispatch", seed=[0, 1], workers=1)
    assert len(saved()) == 1


def test_the_parent_compiles_what_the_workers_need(monkeypatch):
    asked = []
    monkeypatch.setattr(warming, "_load_kernels", lambda *a, **k: asked.append((*a, *k.values())))
    ga = {"method": "ga", "decoder": "arrival", "pmx": "deap", "generations": 1}
    run_grid(INSTANCES[0], settings=[ga, {"objective": "delay", "budget": 0.01}], workers=2)
    assert asked[:2] == [("ga", False, "arrival", "deap"), ("search", True)]


def test_a_temporary_folder_may_have_any_name(monkeypatch):
    folder = Path("临时").absolute()
    folder.mkdir()
    for name in ("JOBLIB_TEMP_FOLDER", "TMPDIR", "TEMP"):
        monkeypatch.setenv(name, str(folder))
    runs = run_grid(INSTANCES, method="dispatch", workers=2)
    same(runs, run_grid(INSTANCES, method="dispatch", workers=1, cache=False))


def test_workers_end_with_a_killed_grid():
    code = (
        "import os, pathlib, time, ascmodel\n"
        "def stall(*_):\n"
        "    pathlib.Path(f'{os.getpid()}.busy').touch()\n"
        "    time.sleep(600)\n"
        "instance = ascmodel.generate(5, 'relay', 0)\n"
        "ascmodel.run_grid(instance, method='dispatch', rule=stall, seed=[0, 1], workers=2)"
    )

    def alive():
        found = []
        for child in children:
            with suppress(psutil.NoSuchProcess):
                found += [child] * (child.status() != psutil.STATUS_ZOMBIE)
        return found

    with psutil.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: len(list(Path().glob("*.busy"))) == 2)
        finally:
            children = process.children(recursive=True)
            process.kill()
    try:
        assert len(children) >= 2
        wait_for(lambda: not alive(), 30)
    finally:
        for child in alive():
            child.kill()


def test_a_scheduler_without_workers_says_so_and_waits():
    from distributed import LocalCluster

    class Listener(io.StringIO):
        def write(self, text):
            if "has no workers" in text:
                cluster.scale(1)
            return super().write(text)

    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, processes=False, **options) as cluster:
        address = cluster.scheduler_address
        with redirect_stderr(Listener()) as said:
            runs = run_grid(INSTANCES, method="dispatch", scheduler=address, progress=False)
    assert len(runs) == 2
    assert said.getvalue().count(f"{address} has no workers") == 1


def test_the_options_of_a_shift_are_axes():
    instance = generate(4, "relay", 0, horizon=100)
    options = {"method": "dispatch", "workers": 1}
    runs = run_grid(instance, sea_start=[0, 10], notice=[None, 0], **options)
    asked = [(instance.with_block(sea_start=bay), s) for bay in (0, 10) for s in (None, 0)]
    assert list(runs.makespan) == [
        ascmodel.solve(i, "dispatch", notice=s).makespan for i, s in asked
    ]
    with pytest.raises(InputError, match="method ga does not support --notice"):
        run_grid(instance, method=["dispatch", "ga"], notice=0)
    weighed = {"objective": "delay", "makespan_weight": 2, "budget": 0.01}
    runs = run_grid(instance, relay=["always", "optional"], workers=1, **weighed)
    assert list(runs.value) == list(runs.delay + 2 * runs.makespan)


def test_a_forecast_is_one_value_and_part_of_the_key():
    instance = Instance([(9, 40, 100), (0, 30, 100)])
    options = {"method": "dispatch", "notice": 50, "workers": 1}
    assert len(run_grid(instance, forecast={"0": 60, "1": 90}, **options)) == 1
    runs = run_grid(instance, forecast=[{"0": 60, "1": 90}, {"0": 300}], **options)
    assert list(runs.forecast) == ["0=60; 1=90", "0=300"] and len(saved()) == 2


def test_keep_is_a_plan_or_still_asks_for_the_results():
    Path("t.csv").write_text("id,origin,destination,ready\nA,0,9,08:00\nB,0,27,08:05")
    options = {"method": "dispatch", "workers": 1, "now": ["08:02", "08:04"]}
    ascmodel.write_schedule(ascmodel.solve(ascmodel.read_tasks("t.csv"), "dispatch"), "p.json")
    Path("t.csv").write_text("id,origin,destination,ready\nB,0,27,08:06")
    runs = run_grid("t.csv", keep="p.json", **options)
    assert (list(runs.now), list(runs.makespan)) == (
        [120, 240],
        [400, 400],
    ) and "result" not in runs
    result = run_grid("t.csv", keep=True, settings=[{"keep": "p.json"}], **options).result[0]
    assert set(result.instance.by_id) == {"A", "B"} and ascmodel.check(result.schedule) == []


def test_values_that_print_alike_are_still_two_runs():
    instance = Instance([(0, 27), (40, 9)])
    starts = [
        ascmodel.evaluate(instance, *orders).schedule
        for orders in (([0, 3], [1, 2]), ([3, 0], [1, 2]))
    ]
    assert repr(starts[0]) == repr(starts[1]) and starts[0] != starts[1]
    runs = run_grid(instance, method=["milp", "dispatch"], warm_start=starts, workers=1)
    assert list(runs.method) == ["milp", "milp", "dispatch"]


def test_a_solver_that_the_user_registered_reaches_the_workers():
    code = """
import ascmodel, pathlib, os
from pyomo.environ import SolverFactory

@SolverFactory.register("mine")
class Mine(SolverFactory.get_class("appsi_highs")):
    def solve(self, *arguments, **options):
        pathlib.Path(folder, f"{os.getpid()}.used").touch()
        return super().solve(*arguments, **options)

folder = os.getcwd()
instance = ascmodel.Instance([(0, 27), (40, 9)])
print(*ascmodel.run_grid(instance, method="milp", solver="mine", seed=[0, 1], workers=2).makespan)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["47", "47"]
    assert len(list(Path().glob("*.used"))) == 2 and not saved()

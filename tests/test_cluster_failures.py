"""The ways in which workers and schedulers fail, as Dask's "Resilience" page lists them."""

import io
import os
from contextlib import redirect_stderr

import pytest
from distributed import Client, LocalCluster, Status

from ascmodel import InputError, Instance, run_grid
from ascmodel.batch import executors, grid, job

ONE = Instance([(0, 5)])
LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture
def cluster():
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **LOOPBACK) as cluster:
        yield cluster


def on(cluster, **options):
    options = {"method": "dispatch", "cache": False, "progress": False} | options
    return run_grid(ONE, scheduler=cluster.scheduler_address, **options)


def crash(instance, seed):
    os._exit(1)


def test_a_run_that_kills_its_dask_workers():
    options = {"scheduler_kwargs": {"allowed_failures": 0}}
    refused = pytest.raises(InputError, match="Dask workers died .* memory")
    with LocalCluster(n_workers=1, **options, **LOOPBACK) as cluster, refused:
        on(cluster, method=crash)


def test_a_run_that_kills_a_local_worker():
    with pytest.raises(InputError, match="a worker died.* memory"):
        run_grid(ONE, method=crash, seed=[0, 1], workers=2)


@pytest.mark.parametrize("how", ["closed", "restarted"])
def test_a_scheduler_that_is_lost_in_a_grid(cluster, how, monkeypatch):
    def lose(*_):
        if how == "closed":
            cluster.close()
        else:
            with Client(cluster) as other:
                other.restart(wait_for_workers=False)

    monkeypatch.setattr(executors, "PATIENCE", 3)
    monkeypatch.setattr(job.Store, "put", lose)
    with pytest.raises(InputError, match="was lost or restarted; run the grid again"):
        on(cluster, method="ga", seed=range(200), generations=20)


def test_a_worker_with_other_code_or_without_a_module(cluster, monkeypatch):
    with pytest.raises(InputError, match="a Dask worker lacks the module absent"):
        on(cluster, method=lambda instance, seed: __import__("absent"))
    monkeypatch.setattr(grid, "fingerprint", lambda: "other code")
    with pytest.raises(InputError, match="other code or library versions"):
        on(cluster)


def test_a_functions_own_error_stays_what_it_is(cluster):
    with pytest.raises(ZeroDivisionError):
        on(cluster, method=lambda instance, seed: 1 / seed)


def test_paused_workers_are_named_and_waited_for(cluster):
    (worker,) = cluster.scheduler.workers.values()

    class Listener(io.StringIO):
        def write(self, text):
            if "only paused workers" in text:
                change(Status.running)
            return super().write(text)

    def change(status):
        async def on_the_loop():
            cluster.scheduler.handle_worker_status_change(status, worker, "test")

        cluster.sync(on_the_loop)

    change(Status.paused)
    with redirect_stderr(Listener()) as said:
        assert len(on(cluster)) == 1
    assert said.getvalue().count("--memory-limit") == 1


def test_an_address_that_is_no_schedulers(cluster, monkeypatch):
    monkeypatch.setattr(executors, "PATIENCE", 0.5)
    tls = cluster.scheduler_address.replace("tcp:", "tls:")
    for address in (cluster.dashboard_link, tls, "tcp://127.0.0.1:port"):
        with pytest.raises(InputError, match="no scheduler at"):
            run_grid(ONE, scheduler=address, cache=False)

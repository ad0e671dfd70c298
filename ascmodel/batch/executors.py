"""Where jobs run: on local cores through joblib, or on a Dask cluster."""

import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

from ascmodel.batch.job import Job, Run, run
from ascmodel.errors import InputError, option
from ascmodel.solvers.processes import end_descendants
from ascmodel.solving import warm_up

POLL = 0.2  # seconds between looks at a parent process or a scheduler


def locally(jobs: list[tuple[int, Job]], workers: int | None) -> Iterator[tuple[int, Run]]:
    """Yield rows as they finish."""
    from joblib import Parallel, delayed

    for _, job in jobs:  # the kernels compile once here, not in every worker
        warm_up(job.instance, **job.options)
    # joblib replaces a worker that a large MILP has swollen. That loses no run.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", module="joblib")
    pool = Parallel(
        1 if len(jobs) == 1 else workers or -1,
        return_as="generator_unordered",
        batch_size=1,
        # joblib fails on a temporary folder whose name is not ASCII. With no arrays to share it
        # never writes there, so the root will do.
        max_nbytes=None,
        temp_folder=os.sep,
        initializer=_end_with,
        initargs=(os.getpid(),),
    )
    yield from pool(delayed(run)(job) for job in jobs)


def _end_with(parent: int) -> None:
    """Make this worker end when the grid's process does. A killed one cannot stop its workers."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(POLL)
        end_descendants(os.getpid())
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def connected(scheduler: str) -> Iterator[Any]:
    """A client of the Dask scheduler at an address, once that has a worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"{option('scheduler')} needs Dask: install the 'dask' extra") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{option('scheduler')}: no scheduler at {scheduler} ({error})") from None
    with client:
        _wait_for_a_worker(client, scheduler)
        yield client


def _wait_for_a_worker(client: Any, scheduler: str) -> None:
    """Say so if there is none. It is no error: a cluster's workers may be in a queue."""
    if client.nthreads():
        return
    remedy = f"start it with `dask worker {scheduler}`, or press Ctrl-C"
    waiting = f"The Dask scheduler at {scheduler} has no workers. Waiting for one: {remedy}."
    print(waiting, file=sys.stderr, flush=True)
    while not client.nthreads():
        time.sleep(POLL)


def on_dask(jobs: list[tuple[int, Job]], scheduler: str) -> Iterator[tuple[int, Run]]:
    """Yield rows as they finish. The scheduler gives a lost worker's jobs to the others."""
    with connected(scheduler) as client:
        from distributed import as_completed

        # A closure is opaque to Dask, which would otherwise take the named tuples apart.
        futures = [client.submit(lambda job=job: run(job), pure=False) for job in jobs]
        finished = as_completed(futures, loop=client.loop)
        while not finished.is_empty():
            if not finished.has_ready():
                _wait_for_a_worker(client, scheduler)
                time.sleep(POLL)
            for future in finished.next_batch(block=False):
                yield future.result()
                future.release()

"""Where jobs run: on local cores through joblib, or on a Dask cluster."""

import asyncio
import logging
import os
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

import psutil

from ascmodel.batch.job import Job, Run, run
from ascmodel.batch.sending import OTHER_CODE, packed
from ascmodel.errors import InputError, option
from ascmodel.solvers.processes import end_descendants
from ascmodel.solvers.warming import warm_up

POLL = 0.2  # seconds between looks at a parent process or a scheduler
PATIENCE = 10  # seconds for a scheduler to answer
RESUME = "run the grid again, and it goes on from the saved runs"
DIED = f"perhaps for want of memory or by a crash in compiled code; mend that, {RESUME}"


def locally(jobs: list[tuple[int, Job]], workers: int | None) -> Iterator[tuple[int, Run]]:
    """Yield rows as they finish."""
    from joblib import Parallel, cpu_count, delayed

    if len(jobs) == 1 or (workers or cpu_count()) == 1:
        yield from map(run, jobs)
        return
    for _, job in jobs:  # the kernels compile once here, not in every worker
        warm_up(job.instance, **job.options)
    # joblib replaces a worker that a large MILP has swollen. That loses no run.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", module="joblib")
    # It reuses its workers while these arguments stay the same. The user's code gets new ones.
    version = None
    if not all(job.is_plain for _, job in jobs):
        version = uuid4()
    pool = Parallel(
        workers or -1,
        return_as="generator_unordered",
        batch_size=1,
        # joblib fails on a temporary folder whose name is not ASCII. With no arrays to share it
        # never writes there, so the root will do.
        max_nbytes=None,
        temp_folder=os.sep,
        initializer=_end_with,
        initargs=(os.getpid(), version),
    )
    try:
        yield from pool(delayed(pickle.loads)(job) for job in packed(jobs))
    except BrokenExecutor:
        raise InputError(f"a worker died, {DIED}") from None


def _end_with(parent: int, _version: object) -> None:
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
        client = Client(scheduler, timeout=PATIENCE, set_as_default=False)
    except Exception as error:  # a wrong scheme, port or certificate each has its own kind
        raise InputError(f"{option('scheduler')}: no scheduler at {scheduler} ({error})") from None
    logger = logging.getLogger("distributed.client")
    logger.addFilter(_is_news)
    try:
        with client:
            _wait_for_a_worker(client, scheduler)
            yield client
    finally:
        logger.removeFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    """A client that is closed while it seeks a lost scheduler logs a long traceback."""
    return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)


def _wait_for_a_worker(client: Any, scheduler: str) -> None:
    """Say so if none is at work. It is no error: a cluster's workers may be in a queue."""
    if _ask(client, scheduler, "ncores_running"):
        return
    problem = "has no workers"
    remedy = f"start it with `dask worker {scheduler}`"
    if _ask(client, scheduler, "ncores"):
        problem = "has only paused workers, as for want of memory"
        remedy = "start one with a higher --memory-limit"
    waiting = f"The Dask scheduler at {scheduler} {problem}. Waiting for one"
    print(f"{waiting}: {remedy}, or press Ctrl-C.", file=sys.stderr, flush=True)
    while not _ask(client, scheduler, "ncores_running"):
        time.sleep(POLL)


def _ask(client: Any, scheduler: str, question: str) -> Any:
    try:
        return client.sync(getattr(client.scheduler, question))
    except (OSError, RuntimeError, AttributeError, CancelledError):  # as far as it has closed
        raise _lost(scheduler) from None


def _lost(scheduler: str) -> InputError:
    return InputError(f"the Dask scheduler at {scheduler} was lost or restarted; {RESUME}")


def on_dask(jobs: list[tuple[int, Job]], scheduler: str) -> Iterator[tuple[int, Run]]:
    """Yield rows as they finish. The scheduler gives a lost worker's jobs to the others."""
    with connected(scheduler) as client:
        from distributed import as_completed

        futures = [client.submit(pickle.loads, job, pure=False) for job in packed(jobs)]
        finished = as_completed(futures, loop=client.loop)
        while not finished.is_empty():
            if not finished.has_ready():
                _wait_for_a_worker(client, scheduler)
                time.sleep(POLL)
            for future in finished.next_batch(block=False):
                yield _row_of(future, scheduler)
                future.release()


def _row_of(future: Any, scheduler: str) -> tuple[int, Run]:
    """A finished job's row. What the cluster did wrong becomes a short message."""
    from distributed import KilledWorker

    try:
        row: tuple[int, Run] = future.result()
    except KilledWorker:
        raise InputError(f"Dask workers died of one run, {DIED}") from None
    except ModuleNotFoundError as error:
        if str(error.name).startswith("ascmodel."):  # it has an older release
            raise InputError(OTHER_CODE) from None
        raise InputError(f"a Dask worker lacks the module {error.name}; install it there") from None
    except Exception:
        if future.status != "error":  # so the run itself did not raise it
            raise _lost(scheduler) from None
        raise
    return row

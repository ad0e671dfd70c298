"""From a grid of instances, methods, parameters and seeds to a tidy DataFrame."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ascmodel.batch.executors import locally, on_dask
from ascmodel.batch.job import Job, Run, Store, fingerprint, own_solver
from ascmodel.batch.points import OF_INSTANCE, SHARED, Point, labels_of, points_of
from ascmodel.errors import InputError, option, whole
from ascmodel.files import read_tasks
from ascmodel.files.schedules.loading import options_under
from ascmodel.files.tasks import READING_OPTIONS
from ascmodel.files.writing import PathLike
from ascmodel.model import Instance, Result, Schedule
from ascmodel.model.block import BLOCK_OPTIONS
from ascmodel.progress import progress_bar
from ascmodel.replanning import read_followed, read_plan
from ascmodel.solvers import Method, check_request, is_built_in, module_of
from ascmodel.solvers.own import method_of

CACHE = ".ascmodel-cache"


def run_grid(
    instances: Any,
    *,
    settings: Iterable[Mapping[str, Any]] = ({},),
    keep: Any = False,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: PathLike | bool = True,
    progress: bool = True,
    **axes: Any,
) -> pd.DataFrame:
    """Solve every combination, and return one row per run in the grid's order.

    `instances` is an Instance or task file, a list of them, or a dict of them by name. Each of the
    `axes` is an argument of `read_tasks` or `solve`, with one value or a list of values; a
    method's own option goes to that method only. A reading option that may be repeated is one
    value, but for `where` as a list of dicts. `settings` is a further axis, of dicts, for options
    that vary together. With `keep=True`, the column `result` holds each whole Result. A plan as
    `keep`, or a list of plans, is the argument of `solve`. A run with a function is never saved.
    """
    if workers is None:
        workers = _environment("WORKERS", int)
    if workers is not None:
        workers = whole(option("workers"), workers, 1, 1024)
    scheduler = scheduler or _environment("SCHEDULER", str)
    if cache is True:
        cache = _environment("CACHE", str) or CACHE
    if isinstance(keep, str | os.PathLike | Schedule | Result | list | tuple):
        axes["keep"] = keep
        keep = False

    points = points_of({"method": "search", "seed": 0} | axes, list(settings))
    shown = labels_of(points)
    labels = []
    jobs = []
    for name, source in named(instances).items():
        asked = _instances(name, source, points)
        for point, label, instance in zip(points, shown, asked, strict=True):
            job = _job(instance, point, bool(keep))
            jobs.append(job)
            labels.append({"instance": name, "tasks": len(job.instance), **label})
    rows = _finish(jobs, Store(cache), workers, scheduler, progress)
    frame = pd.DataFrame([label | row for label, row in zip(labels, rows, strict=True)])
    first = list(dict.fromkeys(name for label in labels for name in label))
    return frame[first + [name for name in frame.columns if name not in first]]


def _job(instance: Instance, point: Point, keep: bool) -> Job:
    """What `solve` would refuse is refused here, before any run."""
    options = {name: value for name, value in point.items() if name not in OF_INSTANCE}
    own = {name: value for name, value in options.items() if name not in SHARED}
    method, own = method_of(options["method"], own)
    replanning = {name: options.get(name) for name in ("keep", "follow", "notice")}
    check_request(instance, method, own, options.get("objective", "makespan"), **replanning)
    if isinstance(method, str) and not is_built_in(method):  # a worker's METHODS lack it
        module = module_of(method)
        options["method"] = Method(method, module.solve, module.SUPPORTS)
    if options.get("keep") is not None:  # here, as a worker has no files and no clock
        instance, plan, now = read_plan(instance, options["keep"], options.get("now"))
        options |= {"keep": plan, "now": now}
    if options.get("follow") is not None:
        options["follow"] = read_followed(instance, options["follow"])
    return Job(instance, options, keep, fingerprint(), own_solver(options))


def named(instances: Any) -> dict[str, Any]:
    """The grid's instances or task files by name."""
    if isinstance(instances, Instance | str | os.PathLike | pd.DataFrame):
        instances = [instances]
    if isinstance(instances, Mapping):
        pairs = list(instances.items())
    else:
        pairs = [(_name_of(source), source) for source in instances]
    found = {}
    for name, source in pairs:
        if name in found:
            raise InputError(f"two instances are named {name!r}; pass a dict to name them")
        found[name] = source
    if not found:
        raise InputError("the grid has no instances")
    return found


def _name_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return Path(source).stem
    return getattr(source, "name", "tasks")


def _instances(name: str, source: Any, points: list[Point]) -> Iterator[Instance]:
    """The source as each point asks for it. Each way of reading a file gives its notice once."""
    made: dict[str, dict[str, Instance]] = {}
    for point in points:
        given = {k: point[k] for k in READING_OPTIONS if point.get(k) is not None}
        given |= {k: v for k, v in point.items() if k in BLOCK_OPTIONS}
        if isinstance(point.get("keep"), str | os.PathLike) and not isinstance(source, Instance):
            given = options_under(point["keep"], point.get("now"), given)
        reading = {k: v for k, v in given.items() if k not in BLOCK_OPTIONS}
        block = {k: v for k, v in given.items() if k in BLOCK_OPTIONS}
        on_block = made.setdefault(repr(reading), {})
        if repr(block) not in on_block:
            if not isinstance(source, Instance):
                instance = read_tasks(source, quiet=bool(on_block), **reading, **block)
            elif reading:
                asked = " and ".join(reading)
                raise InputError(f"{name!r} is an Instance, but only a task file takes {asked}")
            else:
                instance = source.with_block(**block)
            on_block[repr(block)] = instance
        yield on_block[repr(block)]


def _finish(
    jobs: list[Job], store: Store, workers: int | None, scheduler: str | None, progress: bool
) -> list[Run]:
    """Take what is saved, run the rest, and save each run as it ends."""
    keys = [job.key() for job in jobs]
    rows = {number: row for number, key in enumerate(keys) if (row := store.get(key))}
    if rows and progress:
        print(f"{len(rows)} of {len(jobs)} runs were saved earlier", file=sys.stderr)
    if todo := [(n, job.anonymous()) for n, job in enumerate(jobs) if n not in rows]:
        if scheduler:
            finished = on_dask(todo, scheduler)
        else:
            finished = locally(todo, workers)
        with progress_bar(f"{len(todo)} runs", len(todo), progress) as bar:
            for number, row in finished:
                store.put(keys[number], row)
                rows[number] = row
                bar.update()
    return [job.named(rows[number]) for number, job in enumerate(jobs)]


def _environment(name: str, parse: Any) -> Any:
    """Defaults from the environment, which is how `reproduce` reaches into its notebooks."""
    value = os.environ.get(f"ASCMODEL_{name}")
    if not value:
        return None
    try:
        return parse(value)
    except ValueError:
        raise InputError(f"ASCMODEL_{name} cannot be {value!r}") from None

"""From a grid of instances, methods, parameters and seeds to a tidy DataFrame."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from ascmodel.batch.executors import locally, on_dask
from ascmodel.batch.job import Job, Run, Store, fingerprint, is_plain, own_solver
from ascmodel.errors import InputError, option, unknown, whole
from ascmodel.files import read_kept, read_tasks
from ascmodel.files.schedules.loading import options_under
from ascmodel.files.tasks import READING_OPTIONS
from ascmodel.files.writing import PathLike
from ascmodel.flags import FORMS
from ascmodel.model import Instance, Result, Schedule
from ascmodel.model.block import BLOCK_OPTIONS
from ascmodel.solvers import check_request, options_of

CACHE = ".ascmodel-cache"
SHARED = ("method", "objective", "seed", "time_limit", "makespan_weight", "keep", "now", "notice")
OF_INSTANCE = (*BLOCK_OPTIONS, *READING_OPTIONS)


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
    `keep`, or a list of plans, is the argument of `solve`.
    """
    workers = workers if workers is not None else _environment("WORKERS", int)
    if workers is not None:
        whole(option("workers"), workers, 1, 1024)
    scheduler = scheduler or _environment("SCHEDULER", str)
    cache = (_environment("CACHE", str) or CACHE) if cache is True else cache
    if isinstance(keep, str | os.PathLike | Schedule | Result | list | tuple):
        axes["keep"], keep = keep, False
    labels, jobs = [], []
    points = list(_points({"method": "search", "seed": 0} | axes, list(settings)))
    for name, source in named(instances).items():
        for point, instance in zip(points, _instances(name, source, points), strict=True):
            options = {k: v for k, v in point.items() if k not in OF_INSTANCE}
            own = {k: v for k, v in options.items() if k not in SHARED}
            method, objective = options["method"], options.get("objective", "makespan")
            replanning = {name: options.get(name) for name in ("keep", "notice")}
            check_request(instance, method, own, objective, **replanning)
            if options.get("keep") is not None:  # here, as a worker has no files and no clock
                plan, now = options["keep"], options.get("now")
                instance, options["keep"], options["now"] = read_kept(plan, instance, now)
            shown = {k: _label(v) for k, v in point.items()}
            labels.append({"instance": name, "tasks": len(instance), **shown})
            jobs.append(Job(instance, options, bool(keep), fingerprint(), own_solver(options)))
    rows = _finish(jobs, Store(cache), workers, scheduler, progress)
    frame = pd.DataFrame([label | row for label, row in zip(labels, rows, strict=True)])
    first = list(dict.fromkeys(name for label in labels for name in label))
    return frame[first + [name for name in frame.columns if name not in first]]


def named(instances: Any) -> dict[str, Any]:
    """The grid's instances or task files by name."""
    if isinstance(instances, Instance | str | os.PathLike | pd.DataFrame):
        instances = [instances]
    found = dict(instances) if isinstance(instances, Mapping) else {}
    for source in () if found else instances:
        is_path = isinstance(source, str | os.PathLike)
        name = Path(source).stem if is_path else getattr(source, "name", "tasks")
        if name in found:
            raise InputError(f"two instances are named {name!r}; pass a dict to name them")
        found[name] = source
    if not found:
        raise InputError("the grid has no instances")
    return found


def _instances(name: str, source: Any, points: list[dict[str, Any]]) -> Iterator[Instance]:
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


def _label(value: Any) -> Any:
    """An option's value as a cell that a DataFrame can group by."""
    if isinstance(value, Mapping):
        return "; ".join(f"{name}={_label(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return getattr(value, "__name__", value)


def _points(axes: dict[str, Any], settings: list[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Each distinct combination, without the options that its method does not have."""
    values = {name: _values(name, given) for name, given in axes.items()}
    every = [
        dict(zip(values, combination, strict=True)) | dict(setting)
        for setting in _values("settings", settings)
        for combination in product(*values.values())
    ]
    common = {*SHARED, *OF_INSTANCE}
    allowed = {point["method"]: common | set(options_of(point["method"])) for point in every}
    valid, seen = set().union(*allowed.values()), set()
    windowed = "dynamic" in values.get("handshake", ())
    for point in every:
        for name in point.keys() - valid:
            raise unknown("option", name, valid)
        point = {name: v for name, v in point.items() if name in allowed[point["method"]]}
        if windowed and point.get("handshake", "dynamic") != "dynamic":
            point.pop("window", None)
        # Two schedules, or two functions, may print alike.
        key = tuple((k, repr(v) if is_plain(v) else id(v)) for k, v in point.items())
        if key not in seen:
            seen.add(key)
            yield point


def _values(name: str, given: Any) -> list[Any]:
    """An axis's values. A reading option that may be repeated takes a list as its one value."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    if name in ("options", *FORMS):
        is_list = isinstance(given, list | tuple)
        several = name == "where" and is_list and any(isinstance(v, Mapping) for v in given)
    values = list(given) if several else [given]
    if not values:
        raise InputError(f"the grid has no values for {name}")
    return [value.item() if hasattr(value, "item") else value for value in values]


def _finish(
    jobs: list[Job], store: Store, workers: int | None, scheduler: str | None, progress: bool
) -> list[Run]:
    """Take what is saved, run the rest, and save each run as it ends."""
    keys = [job.key() for job in jobs]
    rows = {number: row for number, key in enumerate(keys) if (row := store.get(key))}
    if rows and progress:
        print(f"{len(rows)} of {len(jobs)} runs were saved earlier", file=sys.stderr)
    if todo := [(n, job.anonymous()) for n, job in enumerate(jobs) if n not in rows]:
        finished = on_dask(todo, scheduler) if scheduler else locally(todo, workers)
        options: dict[str, Any] = {"delay": 2, "mininterval": 2, "disable": not progress}
        for number, row in tqdm(finished, "runs", len(todo), unit="run", **options):
            store.put(keys[number], row)
            rows[number] = row
    return [job.named(rows[number]) for number, job in enumerate(jobs)]


def _environment(name: str, parse: Any) -> Any:
    """Defaults from the environment, which is how `reproduce` reaches into its notebooks."""
    value = os.environ.get(f"ASCMODEL_{name}")
    try:
        return parse(value) if value else None
    except ValueError:
        raise InputError(f"ASCMODEL_{name} cannot be {value!r}") from None

"""`reproduce`: run the notebooks into a staging folder, and publish only once all have passed."""

import shutil
import sys
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ascmodel.batch.executors import connected
from ascmodel.batch.grid import CACHE
from ascmodel.errors import InputError, option, whole
from ascmodel.files.writing import PathLike
from ascmodel.study import layout

from . import manifest
from .publish import publish, settle

PACKAGES = "ascmodel deap highspy matplotlib numba numpy pandas papermill pyomo scipy seaborn"


def reproduce(
    *,
    quick: bool = False,
    out: PathLike | None = None,
    parameters: PathLike | Mapping[str, Any] | None = None,
    notebooks: Iterable[object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
) -> Path:
    """Regenerate the notebooks, tables, figures and report, and return the folder that has them."""
    from filelock import FileLock, Timeout

    from . import parameters as choices

    names = choices.chosen(notebooks)
    design = "full"
    layers = []
    if parameters:
        design = "custom"
        layers = [choices.overrides(parameters)]
    if quick:
        design = "quick"
        layers.insert(0, choices.overrides(layout.SOURCE / choices.QUICK))
    plan = {name: {k: v for layer in layers for k, v in layer[name].items()} for name in names}
    folder = _destination(out, design)
    work = folder / CACHE
    env = {"ASCMODEL_CACHE": str(work), "ASCMODEL_EARLIER": str(folder)}
    if fresh:
        env["ASCMODEL_CACHE"] = "off"
    # A run of all the notebooks must not lean on a table that only an earlier run wrote.
    if names == list(layout.notebooks()):
        env["ASCMODEL_EARLIER"] = "off"
    if quick and workers is None:
        workers = 1
    if workers is not None:
        env["ASCMODEL_WORKERS"] = str(whole(option("workers"), workers, 1, 1024))
    if scheduler:
        with connected(scheduler):  # fails, or waits for a worker, where the user sees it
            pass
        env["ASCMODEL_SCHEDULER"] = scheduler
    try:
        work.mkdir(parents=True, exist_ok=True)
        (work / ".gitignore").write_text("*\n")
        with FileLock(work / "lock", timeout=0):
            _publish(work, folder)  # what is left over, if a run was killed while publishing
            kept = _kept(folder, design, names)
            shutil.rmtree(work / "staging", ignore_errors=True)
            # A quick run's grids are tiny and its time goes to drawing: a notebook for each core.
            _stage(plan, kept, work / "staging", folder, env, at_once=2 if quick else 1)
            (work / "staging").rename(work / "finished")
            _publish(work, folder)
    except Timeout:
        raise InputError(f"another reproduce is writing to {folder}") from None
    except OSError as error:
        raise InputError(f"cannot write under {folder}: {error}") from None
    return folder


def _destination(out: PathLike | None, design: str) -> Path:
    if out is None:
        root = layout.SOURCE
        if layout.INSTALLED:
            root = Path.cwd()
        is_checkout = (root / layout.MANIFEST).exists() or not layout.INSTALLED
        if design == "full" and is_checkout:
            return root
        return root / "build" / design
    folder = Path(out).resolve()
    if folder == layout.SOURCE and (design != "full" or layout.INSTALLED):
        raise InputError(f"{folder} holds the published results; choose another --out")
    return folder


def _kept(folder: Path, design: str, names: list[str]) -> manifest.Manifest:
    """The new manifest so far: what the folder holds from the notebooks that will not be run."""
    earlier = manifest.read(folder) or {"design": design, "notebooks": {}, "files": {}}
    if earlier["design"] != design and (design == "quick" or earlier["design"] == "full"):
        raise InputError(f"{folder} holds {earlier['design']} results; choose another --out")
    others = layout.notebooks().keys() - names
    if earlier["design"] in ("quick", "custom") and others & earlier["notebooks"].keys():
        design = earlier["design"]  # as long as such results remain, the report must say so
    return {
        "format": 1,
        "design": design,
        "notebooks": {k: v for k, v in earlier["notebooks"].items() if k in others},
        "files": {k: v for k, v in earlier["files"].items() if v["notebook"] in others},
    }


def _stage(
    plan: dict[str, dict[str, Any]],
    contents: manifest.Manifest,
    staging: Path,
    folder: Path,
    env: dict[str, str],
    at_once: int,
) -> None:
    """Run the notebooks into `staging`, `at_once` at a time; add the manifest and the report."""
    from .execute import Kernels
    from .parameters import defaults
    from .writeup import write_up

    staging.mkdir()
    sources = layout.notebooks()
    kernels = Kernels()
    packages = {name: version(name) for name in PACKAGES.split()}
    readers = {name for name in plan if ".load(" in sources[name].read_text("utf-8")}
    runs: dict[str, Future[None]] = {}

    def run(name: str) -> None:
        for other in plan:
            if name in readers and other < name:
                runs[other].result()
        step = f"[{list(plan).index(name) + 1}/{len(plan)}] {name}"
        sys.stderr.write(f"{step}\n")
        began = time.perf_counter()
        target = staging / "notebooks" / f"{name}.ipynb"
        own = manifest.environment(name, staging)
        kernels.execute(sources[name], target, plan[name], env | own)
        sys.stderr.write(f"{step} took {time.perf_counter() - began:.0f} s\n")

    # This thread only waits, so that it can act on Ctrl-C or a failure at once.
    pool = ThreadPoolExecutor(at_once)
    try:
        for name in sorted(plan, key=lambda name: at_once > 1 and name in readers):
            runs[name] = pool.submit(run, name)
        running = set(runs.values())
        while running:
            ended, running = wait(running, 0.2, FIRST_EXCEPTION)
            for future in ended:
                future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()
    for name in plan:
        parameters = defaults(name) | plan[name]
        contents["notebooks"][name] = {"parameters": parameters, "packages": packages}
        contents["files"] |= manifest.entries(name, staging)
    manifest.write(contents, staging)
    write_up(staging, folder, contents)


def _publish(work: Path, folder: Path) -> None:
    """Publish the finished run, if there is one, without the files that it no longer writes."""
    settle(folder, work)
    finished = work / "finished"
    if not finished.exists():
        return
    try:
        before = manifest.read(folder)
        after = manifest.read(finished)
        obsolete = set()
        if before and after:
            obsolete = before["files"].keys() - after["files"].keys()
        publish(finished, folder, obsolete, work)
    finally:
        # Renamed first, since a half-deleted run must never pass for a finished one.
        shutil.rmtree(work / "staging", ignore_errors=True)
        shutil.rmtree(finished.rename(work / "staging"), ignore_errors=True)

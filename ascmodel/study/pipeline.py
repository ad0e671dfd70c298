"""`reproduce`: run the notebooks into a staging folder, and publish only once all have passed."""

import json
import shutil
import sys
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ascmodel.batch.executors import connect
from ascmodel.batch.grid import CACHE
from ascmodel.errors import InputError, option, whole
from ascmodel.files.atomic import PathLike
from ascmodel.study import layout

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

    from ascmodel.study import parameters as choices

    names = choices.chosen(notebooks)
    layers = [choices.overrides(s) for s in (quick and choices.QUICK, parameters) if s]
    plan = {name: {k: v for layer in layers for k, v in layer[name].items()} for name in names}
    design = "quick" if quick else "custom" if parameters else "full"
    folder = _destination(out, design)
    work = folder / CACHE
    env = {"ASCMODEL_CACHE": "off" if fresh else str(work), "ASCMODEL_EARLIER": str(folder)}
    workers = 1 if quick and workers is None else workers
    if workers is not None:
        env["ASCMODEL_WORKERS"] = str(whole(option("workers"), workers, 1, 1024))
    if scheduler:
        connect(scheduler).close()
        env["ASCMODEL_SCHEDULER"] = scheduler
    try:
        work.mkdir(parents=True, exist_ok=True)
        (work / ".gitignore").write_text("*\n")
        with FileLock(work / "lock", timeout=0):
            _publish(work / "finished", folder)  # left over, if a run was killed while publishing
            manifest = _earlier_manifest(folder, design)
            shutil.rmtree(work / "staging", ignore_errors=True)
            _stage(plan, manifest, work / "staging", folder, env)
            (work / "staging").rename(work / "finished")
            _publish(work / "finished", folder)
    except Timeout:
        raise InputError(f"another reproduce is writing to {folder}") from None
    except OSError as error:
        raise InputError(f"cannot write under {folder}: {error}") from None
    return folder


def _destination(out: PathLike | None, design: str) -> Path:
    if out is None:
        root = Path.cwd() if layout.INSTALLED else layout.SOURCE
        is_checkout = (root / layout.MANIFEST).exists() or not layout.INSTALLED
        return root if design == "full" and is_checkout else root / "build" / design
    folder = Path(out).resolve()
    if folder == layout.SOURCE and (design != "full" or layout.INSTALLED):
        raise InputError(f"{folder} holds the published results; choose another --out")
    return folder


def _earlier_manifest(folder: Path, design: str) -> dict[str, Any]:
    manifest: dict[str, Any] = {"format": 1, "design": design, "notebooks": {}, "files": {}}
    if (path := folder / layout.MANIFEST).exists():
        try:
            earlier = json.loads(path.read_text("utf-8"))
            manifest = {key: earlier[key] for key in manifest}
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged; remove it, or choose another --out") from None
        if manifest["design"] != design and (design == "quick" or manifest["design"] == "full"):
            raise InputError(f"{folder} holds {manifest['design']} results; choose another --out")
    return manifest | {"design": design}


def _stage(
    plan: dict[str, dict[str, Any]],
    manifest: dict[str, Any],
    staging: Path,
    folder: Path,
    env: dict[str, str],
) -> None:
    from ascmodel.study.execute import execute
    from ascmodel.study.parameters import defaults
    from ascmodel.study.report import write_report

    (staging / layout.RESULTS).mkdir(parents=True)
    files = {
        name: entry for name, entry in manifest["files"].items() if entry["notebook"] not in plan
    }
    packages = {name: version(name) for name in PACKAGES.split()}

    def run(name: str) -> None:
        step = f"[{list(plan).index(name) + 1}/{len(plan)}] {name}"
        sys.stderr.write(f"{step}\n")
        began, record = time.perf_counter(), staging / f"{name}.json"
        own = {"ASCMODEL_OUT": str(staging), "ASCMODEL_RECORD": str(record)}
        target = staging / "notebooks" / f"{name}.ipynb"
        execute(layout.notebooks()[name], target, plan[name], env | own)
        sys.stderr.write(f"{step} took {time.perf_counter() - began:.0f} s\n")
        parameters = defaults(name) | plan[name]
        manifest["notebooks"][name] = {"parameters": parameters, "packages": packages}
        if record.exists():
            for file, sources in json.loads(record.read_text("utf-8")).items():
                files[file] = {"notebook": name, **sources}
            record.unlink()

    *others, last = plan  # the last may read what the others wrote
    if manifest["design"] == "quick":
        # Its grids are tiny and its time goes to drawing, so the cores take a notebook each.
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(run, others))
    else:
        for name in others:
            run(name)
    run(last)
    manifest["files"] = dict(sorted(files.items()))
    manifest["notebooks"] = dict(sorted(manifest["notebooks"].items()))
    (staging / layout.MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", newline="")
    write_report(staging, folder, manifest)


def _publish(finished: Path, folder: Path) -> None:
    """Move each file into place. Renames are atomic, and doing this twice is harmless."""
    for path in sorted(path for path in finished.rglob("*") if path.is_file()):
        target = folder / path.relative_to(finished)
        target.parent.mkdir(parents=True, exist_ok=True)
        path.replace(target)
    shutil.rmtree(finished, ignore_errors=True)

"""Runs of a notebook that share an `out_dir`: a folder for each, and one table across them."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ascmodel.batch.grid import CACHE
from ascmodel.errors import InputError, log, unknown
from ascmodel.files.writing import PathLike, write_text
from ascmodel.study.layout import RESULTS

from . import manifest, tables
from .injected import Run

RUNS = "runs"
DESCRIPTION = "run.json"


def folder_of(run: Run, out: Path) -> Path:
    """A run's own folder, which only a run with the same parameters shares."""
    values = dict(run.parameters)
    for name, value in values.items():
        if isinstance(value, float) and value.is_integer():
            values[name] = int(value)
        elif isinstance(value, str) and os.path.isfile(value):  # noqa: PTH113 (never raises)
            values[name] = Path(value).resolve()
    key = hashlib.sha256(json.dumps(sorted(values.items()), default=str).encode()).hexdigest()
    return out / RUNS / f"{run.notebook or 'notebook'}-{key[:10]}"


def describe(run: Run, folder: Path) -> None:
    """Note a run's parameters in its folder."""
    text = json.dumps({"format": 1, **run._asdict()}, indent=1, default=str)
    write_text(folder / DESCRIPTION, text + "\n")


def collect(table: str, folders: PathLike | Iterable[PathLike]) -> pd.DataFrame:
    """A saved table across all the runs under some folders, with each run's parameters.

    The first column, `run`, is the folder that has all of a run's files. A parameter that is named
    like a column of the table gets the suffix `_parameter`, and a list or a dict becomes JSON text.
    """
    if isinstance(folders, str | os.PathLike):
        folders = [folders]
    searched = [Path(folder) for folder in folders]
    roots = list(_roots(searched))
    files = {root: _tables(root) for root in roots}
    having = [root for root in roots if table in files[root]]
    if not having:
        place = ", ".join(map(str, searched))
        raise unknown(f"table under {place}:", table, set().union(*files.values()))
    runs = {root: _run(root, files[root].get(table)) for root in roots}
    notebooks = {runs[root].notebook for root in having} - {""}
    for root in roots:
        if root not in having and runs[root].notebook in notebooks:
            log.warning(f"{root} is left out: that run has not saved {table}")
    parts = [_labelled(tables.read_csv(files[root][table]), root, runs[root]) for root in having]
    return pd.concat(parts, ignore_index=True)


def _roots(folders: list[Path]) -> Iterator[Path]:
    """Each folder, once, that a run has saved into."""
    seen = set()
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"there is no folder {folder}")
        roots = {path.parent for path in folder.rglob(f"{RUNS}/*/{DESCRIPTION}")}
        roots |= {path.parents[1] for path in folder.rglob(RESULTS.as_posix())}
        for root in sorted(roots):
            if CACHE not in root.relative_to(folder).parts and root.resolve() not in seen:
                seen.add(root.resolve())
                yield root


def _tables(root: Path) -> dict[str, Path]:
    """A folder's tables by name, without those that are only copies from its runs."""
    copies = {path.stem for path in root.glob(f"{RUNS}/*/{RESULTS.as_posix()}/**/*.csv")}
    return {p.stem: p for p in (root / RESULTS).rglob("*.csv") if p.stem not in copies}


def _run(root: Path, table: Path | None) -> Run:
    """What made a folder's table: papermill, `reproduce`, or a program that noted nothing."""
    if (root / DESCRIPTION).exists():
        try:
            stored = json.loads((root / DESCRIPTION).read_text("utf-8"))
            return Run(stored["notebook"], dict(stored["parameters"]))
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{root / DESCRIPTION} is damaged") from None
    if table is None:
        return Run("", {})
    listed = manifest.read(root) or {"files": {}}
    if entry := listed["files"].get(table.relative_to(root).as_posix()):
        return Run(
            entry["notebook"], listed["notebooks"].get(entry["notebook"], {}).get("parameters", {})
        )
    log.warning(f"{root} has no record of its parameters, so they are left empty")
    return Run("", {})


def _labelled(rows: pd.DataFrame, root: Path, run: Run) -> pd.DataFrame:
    labels: dict[str, Any] = {}
    for name, value in {"run": root.as_posix(), **run.parameters}.items():
        if name in rows.columns:
            name += "_parameter"
        if isinstance(value, list | dict):
            value = json.dumps(value)
        labels[name] = value
    return pd.DataFrame(labels, index=rows.index).join(rows)

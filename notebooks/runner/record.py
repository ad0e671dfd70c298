"""A notebook's link to the compendium: it shows results, saves them, and notes their sources."""

import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ascmodel.batch.grid import named, run_grid
from ascmodel.batch.job import digest
from ascmodel.errors import InputError, unknown
from ascmodel.files import write_tasks
from ascmodel.files.writing import PathLike, write_text
from ascmodel.model.instance import Instance
from ascmodel.study.layout import RESULTS, SOURCE

from . import tables

Varies = bool | Sequence[str]


class _Prose(str):
    """Computed sentences. They have a plain-text form too, so that nbval compares them."""

    def _repr_markdown_(self) -> str:
        return str(self)


class Study:
    """Shows a notebook's tables and figures, and saves them under `out_dir`.

    Without an `out_dir`, it saves only when run by `reproduce`, so that trying something out in
    JupyterLab never overwrites the published results.
    """

    def __init__(self, out_dir: PathLike | None = None) -> None:
        import seaborn as sns

        self._record = os.environ.get("ASCMODEL_RECORD")  # our part of the manifest
        out_dir = out_dir or os.environ.get("ASCMODEL_OUT")
        self._out = Path(out_dir) if out_dir else None
        self._seeds: set[int] = set()
        self._inputs: dict[str, str] = {}
        self._files: dict[str, Any] = {}
        style = {"figure.constrained_layout.use": True, "figure.dpi": 90, "grid.color": "0.92"}
        sns.set_theme("notebook", "whitegrid", "colorblind", "DejaVu Sans", 0.9, rc=style)
        # nbval can only compare what is printed, so nothing may be elided.
        for name in ("max_rows", "max_columns", "max_colwidth"):
            pd.set_option(f"display.{name}", None)
        pd.set_option("display.width", 200)

    def run_grid(self, instances: Any, **options: Any) -> pd.DataFrame:
        """`ascmodel.run_grid` on Instances, with their hashes and the seeds noted."""
        instances = named(instances)
        runs = run_grid(instances, **options)
        self._seeds.update(runs.seed.tolist())
        names, digests = list(instances), "".join(map(digest, instances.values()))
        if len(names) == 1:
            self._inputs[names[0]] = digests
        else:
            label = f"{names[0]} to {names[-1]} ({len(names)} instances)"
            self._inputs[label] = hashlib.sha256(digests.encode()).hexdigest()
        return runs

    def instance(self, instance: Instance) -> Instance:
        """Save an instance as a task file, and hand it back."""
        self._inputs[instance.name] = digest(instance)
        if path := self.path(Path("data", "instances", f"{instance.name}.csv")):
            write_tasks(instance, path)
        return instance

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        *,
        clock: bool = False,
        varies: Varies = False,
        where: str | None = None,
    ) -> pd.DataFrame:
        """Save a table as CSV and LaTeX, and hand it back. The options are those of `rows`."""
        frame = self.rows(name, frame, clock=clock, varies=varies, where=where)
        relative = RESULTS / ("clock" if clock else "latex") / f"{name}.tex"
        if path := self._path(relative, _varying(frame, clock, varies, where)):
            tables.write_latex(frame, path)
        return frame

    def rows(
        self,
        name: str,
        frame: pd.DataFrame,
        *,
        clock: bool = False,
        varies: Varies = False,
        where: str | None = None,
    ) -> pd.DataFrame:
        """Save the rows behind a table or figure as CSV, without run times unless `clock`.

        `varies` names the columns that depend on the machine, which `make verify` then does not
        compare, and the query `where` narrows that to some rows. If it is True, even the number
        of rows may differ. `clock` files the rows with the timings, where by default every column
        but the first varies.
        """
        frame = frame.reset_index(drop=not any(frame.index.names)).rename_axis(columns=None)
        frame = frame.drop(columns=["result", *([] if clock else ["seconds"])], errors="ignore")
        relative = RESULTS / ("clock" if clock else "") / f"{name}.csv"
        if path := self._path(relative, _varying(frame, clock, varies, where)):
            tables.write_csv(frame, path)
        return frame

    def figure(
        self,
        name: str,
        figure: Any,
        rows: pd.DataFrame,
        *,
        clock: bool = False,
        varies: Varies = False,
        where: str | None = None,
    ) -> None:
        """Save a figure as PNG and PDF, with the rows behind it, whose options these are."""
        from ascmodel.plots.common import save

        rows = self.rows(name, rows, clock=clock, varies=varies, where=where)
        varying = _varying(rows, clock, varies, where)
        for suffix in ("png", "pdf"):
            if path := self._path(Path("figures", f"{name}.{suffix}"), varying):
                save(figure, path)

    def load(self, name: str) -> pd.DataFrame:
        """Another notebook's table: from this run, else the last run here, else as published."""
        earlier = os.environ.get("ASCMODEL_EARLIER")
        roots = [self._out] if earlier == "off" else [self._out, earlier, SOURCE]
        paths = [Path(root, RESULTS, f"{name}.csv") for root in roots if root]
        path = next((path for path in paths if path.exists()), None)
        if path is None:
            raise InputError(f"there is no table {name!r}; run the notebook that saves it first")
        self._inputs[path.name] = hashlib.sha256(path.read_text("utf-8").encode()).hexdigest()
        return tables.read_csv(path)

    def say(self, text: str) -> None:
        """Show computed sentences as Markdown."""
        from IPython.display import display

        lines = "\n".join(line.strip() for line in text.strip().splitlines())
        display(_Prose(lines))

    def path(self, relative: PathLike) -> Path | None:
        """Where to write a file of the compendium, or None if nothing is being saved."""
        return self._path(relative, None)

    def _path(self, relative: PathLike, varying: Any) -> Path | None:
        if self._out is None:
            return None
        path = self._out / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        if self._record:
            sources = {"seeds": sorted(self._seeds), "inputs": dict(self._inputs)}
            self._files[Path(relative).as_posix()] = sources | (
                {"varies": varying} if varying else {}
            )
            write_text(self._record, json.dumps(self._files))
        return path


def _varying(frame: pd.DataFrame, clock: bool, varies: Varies, where: str | None) -> Any:
    """For the manifest: None, "all", or the columns that vary and, if not in all, their rows."""
    if varies is True:
        return "all"
    columns = [varies] if isinstance(varies, str) else list(varies or [])
    if not clock:
        columns = [name for name in columns if name != "seconds"]  # it is not saved
    elif columns:
        columns += [
            name for name in frame.columns if "seconds" in str(name) and name not in columns
        ]
    else:
        columns = list(frame.columns[1:])
    for name in columns:
        if name not in frame.columns:
            raise unknown("column", name, map(str, frame.columns))
    if not columns:
        return None
    rows = {"rows": frame.query(where).index.tolist()} if where else {}
    return {"columns": list(map(str, columns)), **rows}

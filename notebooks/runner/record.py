"""A notebook's link to the compendium: it shows results, saves them, and notes their sources."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ascmodel.batch.grid import named, run_grid
from ascmodel.batch.job import digest
from ascmodel.errors import InputError, log, unknown
from ascmodel.files import write_tasks
from ascmodel.files.writing import PathLike, replacing, write_text
from ascmodel.model.instance import Instance
from ascmodel.study.layout import RESULTS, SOURCE

from . import collecting, injected, prose, tables

Varies = bool | Sequence[str]


class Study:
    """Shows a notebook's tables and figures, and saves them under `out_dir`.

    Without an `out_dir`, it saves only when run by `reproduce`, so that trying something out in
    JupyterLab never overwrites the published results. In a notebook, it checks the parameters, and
    keeps a copy of each file in a folder that runs with other parameters leave alone.
    """

    def __init__(self, out_dir: PathLike | None = None) -> None:
        self._record = os.environ.get("ASCMODEL_RECORD")  # our part of the manifest
        self._run = injected.current_run()
        self._out: Path | None = None
        self._own: Path | None = None
        if out_dir not in (None, ""):
            self._out = Path(str(out_dir))  # papermill makes a number of the folder 2024
            if self._run:
                self._own = collecting.folder_of(self._run, self._out)
        elif os.environ.get("ASCMODEL_OUT"):
            self._out = Path(os.environ["ASCMODEL_OUT"])
        self._seeds: set[int] = set()
        self._inputs: dict[str, str] = {}
        self._files: dict[str, Any] = {}
        _set_style()

    def run_grid(self, instances: Any, **options: Any) -> pd.DataFrame:
        """`ascmodel.run_grid` on Instances, with their hashes and the seeds noted."""
        instances = named(instances)
        runs = run_grid(instances, **options)
        self._seeds.update(runs.seed.tolist())
        names = list(instances)
        digests = "".join(map(digest, instances.values()))
        if len(names) == 1:
            self._inputs[names[0]] = digests
        else:
            label = f"{names[0]} to {names[-1]} ({len(names)} instances)"
            self._inputs[label] = hashlib.sha256(digests.encode()).hexdigest()
        return runs

    def instance(self, instance: Instance) -> Instance:
        """Save an instance as a task file, and hand it back."""
        self._inputs[instance.name] = digest(instance)
        self.save(Path("data", "instances", f"{instance.name}.csv"), partial(write_tasks, instance))
        return instance

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        *,
        caption: str = "",
        clock: bool = False,
        varies: Varies = False,
        where: str | None = None,
    ) -> pd.DataFrame:
        """Show the caption, save the table as CSV and LaTeX, and hand it back. See `rows`."""
        frame = self.rows(name, frame, clock=clock, varies=varies, where=where)
        folder = RESULTS / ("clock" if clock else "latex")
        varying = _varying(frame, clock, varies, where)
        self._save(folder / f"{name}.tex", partial(tables.write_latex, frame), varying, caption)
        if caption:
            prose.show_caption(name, caption)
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
        has_named_index = any(frame.index.names)
        frame = frame.reset_index(drop=not has_named_index).rename_axis(columns=None)
        frame = frame.drop(columns="result", errors="ignore")
        folder = RESULTS / "clock"
        if not clock:
            frame = frame.drop(columns="seconds", errors="ignore")
            folder = RESULTS
        varying = _varying(frame, clock, varies, where)
        self._save(folder / f"{name}.csv", partial(tables.write_csv, frame), varying)
        return frame

    def figure(
        self,
        name: str,
        figure: Any,
        rows: pd.DataFrame,
        *,
        caption: str = "",
        clock: bool = False,
        varies: Varies = False,
        where: str | None = None,
    ) -> None:
        """Save a figure as PNG and PDF, with the rows behind it, whose options these are.

        A caption is shown under the figure, and kept in the manifest.
        """
        from ascmodel.plots.common import save

        rows = self.rows(name, rows, clock=clock, varies=varies, where=where)
        varying = _varying(rows, clock, varies, where)
        for suffix in ("png", "pdf"):
            self._save(Path("figures", f"{name}.{suffix}"), partial(save, figure), varying, caption)
        if caption:
            prose.show_figure(figure)
            prose.show_caption(name, caption)

    def load(self, name: str) -> pd.DataFrame:
        """A saved table: this run's, else the folder's, else the published one, with a warning."""
        relative = RESULTS / f"{name}.csv"
        earlier = os.environ.get("ASCMODEL_EARLIER")
        roots: list[PathLike | None] = [self._own, self._out]
        if earlier != "off":
            roots.append(earlier)
        paths = [root / relative for root in map(Path, filter(None, roots))]
        path = next(filter(Path.exists, paths), None)
        if path is None:
            path = SOURCE / relative
            if earlier == "off" or not path.exists():
                raise InputError(
                    f"there is no table {name!r}; run the notebook that saves it first"
                )
            warning = (
                f"This run has no table {name!r}, so it uses the published one, which was made "
                "with the published parameters. Run the notebook that saves it to use your own."
            )
            log.warning(warning)
            if self._record:  # `reproduce` keeps no warning in the notebook
                prose.show(f"**{warning}**")
        self._inputs[path.name] = hashlib.sha256(path.read_text("utf-8").encode()).hexdigest()
        return tables.read_csv(path)

    def say(self, text: str) -> None:
        """Show computed sentences as Markdown."""
        prose.show(text)

    @staticmethod
    def answer(text: str = "") -> None:
        """Without a text, keep a place for the notebook's answer. With one, fill that place.

        The text is also shown where it is given, since only there can nbval compare it.
        """
        text = text.strip() or "*It appears here once the last cell has run.*"
        prose.show(f"**Answer.** {text}", place="answer")

    def save(self, relative: PathLike, write: Callable[[Path], object]) -> None:
        """Save any other file, by calling `write` with its path, if anything is being saved."""
        self._save(Path(relative), write)

    def path(self, relative: PathLike) -> Path | None:
        """Where to write a file, or None if nothing is being saved. The run keeps no copy of it."""
        if self._out is None:
            return None
        self._note(Path(relative))
        return _prepared(self._out / relative)

    def _save(
        self,
        relative: Path,
        write: Callable[[Path], object],
        varying: Any = None,
        caption: str = "",
    ) -> None:
        if self._out is None:
            return
        latest = _prepared(self._out / relative)
        if self._own and self._run:
            own = _prepared(self._own / relative)
            collecting.describe(self._run, self._own)
            write(own)
            with replacing(latest) as temporary:
                shutil.copyfile(own, temporary)
        else:
            write(latest)
        self._note(relative, varying, caption)

    def _note(self, relative: Path, varying: Any = None, caption: str = "") -> None:
        """Record a file for the manifest, with what the notebook has used so far."""
        if not self._record:
            return
        entry: dict[str, Any] = {"seeds": sorted(self._seeds), "inputs": dict(self._inputs)}
        if varying:
            entry["varies"] = varying
        if caption:
            entry["caption"] = prose.one_line(caption)
        self._files[relative.as_posix()] = entry
        write_text(self._record, json.dumps(self._files))


def _prepared(path: Path) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    return path


def _set_style() -> None:
    """One look for all figures and tables, whatever a personal matplotlibrc says."""
    import matplotlib
    import seaborn as sns

    matplotlib.rcdefaults()
    style = {"figure.constrained_layout.use": True, "figure.dpi": 90, "grid.color": "0.92"}
    sns.set_theme("notebook", "whitegrid", "colorblind", "DejaVu Sans", 0.9, rc=style)
    # nbval can only compare what is printed, so nothing may be elided.
    for name in ("max_rows", "max_columns", "max_colwidth"):
        pd.set_option(f"display.{name}", None)
    pd.set_option("display.width", 200)


def _varying(frame: pd.DataFrame, clock: bool, varies: Varies, where: str | None) -> Any:
    """For the manifest: None, "all", or the columns that vary and, if not in all, their rows."""
    if varies is True:
        return "all"
    if isinstance(varies, str):
        varies = [varies]
    columns = list(varies or [])
    if not clock:
        columns = [name for name in columns if name != "seconds"]  # it is not saved
    elif columns:
        times = [name for name in frame.columns if "seconds" in str(name)]
        columns += [name for name in times if name not in columns]
    else:
        columns = list(frame.columns[1:])
    for name in columns:
        if name not in frame.columns:
            raise unknown("column", name, map(str, frame.columns))
    if not columns:
        return None
    marked: dict[str, Any] = {"columns": list(map(str, columns))}
    if where:
        marked["rows"] = frame.query(where).index.tolist()
    return marked

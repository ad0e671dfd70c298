"""What a run of the study has saved, for the article and the report to read."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path, PurePosixPath

import nbformat
import pandas as pd

from ascmodel.errors import InputError
from ascmodel.study import layout

from . import tables
from .manifest import Manifest


class Results:
    """The files that a manifest lists, each from the first of the `folders` that has it.

    A file goes by its place in the checkout, and a table or figure by its name alone.
    """

    def __init__(self, manifest: Manifest, *folders: Path) -> None:
        self.manifest = manifest
        self._folders = folders
        self._frames: dict[str, pd.DataFrame] = {}
        self.notebooks = [f"notebooks/{name}.ipynb" for name in sorted(manifest["notebooks"])]

    @property
    def is_the_study(self) -> bool:
        """Whether every notebook ran with its own parameters, as the article supposes."""
        ran_all = self.manifest["notebooks"].keys() >= layout.notebooks().keys()
        return bool(ran_all and self.manifest["design"] == "full")

    def find(self, file: str) -> Path | None:
        if file not in (*self.manifest["files"], *self.notebooks, layout.MANIFEST.as_posix()):
            return None
        paths = (folder / file for folder in self._folders)
        return next(filter(Path.exists, paths), None)

    @cached_property
    def tables(self) -> dict[str, str]:
        """The file of each table."""
        files = map(PurePosixPath, sorted(self.manifest["files"]))
        return {
            file.stem: str(file)
            for file in files
            if file.suffix == ".csv" and file.is_relative_to(layout.RESULTS.as_posix())
            if self.find(str(file))
        }

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            path = self.find(self.tables.get(name, ""))
            if path is None:
                raise InputError(f"the run has no table {name!r}")
            self._frames[name] = tables.read_csv(path)
        return self._frames[name]

    def notebook_of(self, table: str) -> str:
        return str(self.manifest["files"][self.tables[table]]["notebook"])

    def cell_of(self, table: str) -> str:
        """A link to the notebook's cell that saves a table, in the form that JupyterLab follows."""
        notebook = f"notebooks/{self.notebook_of(table)}.ipynb"
        for spelling in _spellings(table):
            for cell_id, source in self._code.get(notebook, []):
                if spelling in source:
                    return f"{notebook}#cell-id={cell_id}"
        return notebook

    @cached_property
    def _code(self) -> dict[str, list[tuple[str, str]]]:
        """Each notebook's code cells, as their ids and sources."""
        code = {}
        for notebook in self.notebooks:
            if path := self.find(notebook):
                cells = nbformat.read(path, as_version=4).cells
                code[notebook] = [(c.id, c.source) for c in cells if c.cell_type == "code"]
        return code


def _spellings(table: str) -> Iterator[str]:
    """How a cell may name a table: in full, or by the name to which it adds a suffix."""
    yield f'"{table}"'
    stem, _, _ = table.rpartition("_")
    yield f'"{stem}"'

"""Choosing notebooks and their parameters. papermill only warns of a misspelling; this refuses."""

import ast
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import papermill
import yaml

from ascmodel.errors import InputError, unknown
from ascmodel.files.sheets.text import decode, read_bytes
from ascmodel.files.writing import PathLike
from ascmodel.study import layout

from .execute import literal

QUICK = layout.SOURCE / "notebooks" / "parameters" / "quick.yaml"


def notebook_named(given: object) -> str | None:
    """The notebook meant by 3, "03", "03_handshake_sweep" or its path."""
    stem = Path(str(given)).stem
    return next((name for name in layout.notebooks() if stem.zfill(2) in (name, name[:2])), None)


def chosen(names: Iterable[object] | None) -> list[str]:
    """The named notebooks in their running order; all if none are named."""
    if names is None:
        return list(layout.notebooks())
    given = [
        part
        for name in ([names] if isinstance(names, str) else names)
        for part in str(name).split(",")
    ]
    for name in given or [""]:
        if not notebook_named(name):
            raise unknown("notebook", name, layout.notebooks())
    return [name for name in layout.notebooks() if name in map(notebook_named, given)]


def defaults(name: str) -> dict[str, Any]:
    """The values in a notebook's parameters cell. `out_dir` is for `reproduce` to decide."""
    found = papermill.inspect_notebook(literal(layout.notebooks()[name]))
    return {k: ast.literal_eval(v["default"]) for k, v in found.items() if k != "out_dir"}


def overrides(source: PathLike | Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """By notebook, what a YAML file or dict sets.

    A key is a notebook, with its parameters under it, or a parameter of every notebook that has it.
    """
    document = source if isinstance(source, Mapping) else _read(Path(source))
    known = {name: defaults(name) for name in layout.notebooks()}
    found: dict[str, dict[str, Any]] = {name: {} for name in known}
    for key, value in sorted(document.items(), key=lambda item: bool(notebook_named(item[0]))):
        if notebook := notebook_named(key):
            if not isinstance(value, Mapping):
                raise InputError(f"under {key!r} there must be parameters with their values")
            for name in value.keys() - known[notebook].keys():
                raise unknown(f"parameter of {notebook}", name, known[notebook])
            found[notebook] |= value
        elif owners := [name for name in known if key in known[name]]:
            for name in owners:
                found[name][key] = value
        elif isinstance(value, Mapping):
            raise unknown("notebook", key, known)
        else:
            raise unknown("parameter", key, {name for each in known.values() for name in each})
    for notebook, values in found.items():
        for name, value in values.items():
            default = known[notebook][name]
            if _sort(value) != _sort(default):
                raise InputError(f"parameter {name} must be like {default!r}, not {value!r}")
    return found


def _sort(value: object) -> type:
    return float if type(value) is int else type(value)


def _read(path: Path) -> Mapping[Any, Any]:
    try:
        document = yaml.safe_load(decode(read_bytes(path, 1), str(path)))
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(document, Mapping):
        raise InputError(f"{path} must map parameters, or notebooks, to values")
    return document

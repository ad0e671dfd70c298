"""Choosing notebooks and their parameters. papermill only warns of a misspelling; this refuses."""

import ast
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from ascmodel.errors import InputError, unknown
from ascmodel.files.sheets.text import decode, read_bytes
from ascmodel.files.writing import PathLike
from ascmodel.study import layout

QUICK = "notebooks/parameters/quick.yaml"
TEXT_OR_NUMBER = ("handshake", "out_dir")


def notebook_named(given: object) -> str | None:
    """The notebook meant by 3, "03", "03_handshake_sweep" or its path."""
    stem = Path(str(given)).stem.zfill(2)
    for name in layout.notebooks():
        if stem in (name, name[:2]):
            return name
    return None


def chosen(names: Iterable[object] | None) -> list[str]:
    """The named notebooks in their running order; all if none are named."""
    if names is None:
        return list(layout.notebooks())
    if isinstance(names, str):
        names = [names]
    given = ",".join(map(str, names)).split(",")
    for name in given:
        if not notebook_named(name):
            raise unknown("notebook", name, layout.notebooks())
    wanted = set(map(notebook_named, given))
    return [name for name in layout.notebooks() if name in wanted]


def assignments(code: str) -> dict[str, ast.expr]:
    """The names to which a cell assigns, with what it assigns to them."""
    found = {}
    for statement in ast.parse(code).body:
        match statement:
            case ast.Assign([ast.Name(name)], value):
                found[name] = value
            case ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                found[name] = value
    return found


def declared(notebook: Path) -> dict[str, ast.expr]:
    """The assignments in a notebook's parameters cell."""
    for cell in json.loads(notebook.read_text("utf-8"))["cells"]:
        if "parameters" in cell["metadata"].get("tags", []):
            return assignments("".join(cell["source"]))
    return {}


def defaults(name: str) -> dict[str, Any]:
    """The values in a notebook's parameters cell. `out_dir` is for `reproduce` to decide."""
    found = declared(layout.notebooks()[name])
    found.pop("out_dir", None)
    return {parameter: ast.literal_eval(value) for parameter, value in found.items()}


def overrides(source: PathLike | Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """By notebook, what a YAML file or dict sets.

    A key is a notebook, with its parameters under it, or a parameter of every notebook that has it.
    """
    if not isinstance(source, Mapping):
        source = read_file(Path(source))
    known = {name: defaults(name) for name in layout.notebooks()}
    shared: dict[str, Any] = {}
    own: dict[str, dict[str, Any]] = {name: {} for name in known}
    every_parameter = set().union(*known.values())
    for key, value in source.items():
        if notebook := notebook_named(key):
            if not isinstance(value, Mapping):
                raise InputError(f"under {key!r} there must be parameters with their values")
            for name in value:
                if name not in known[notebook]:
                    raise unknown(f"parameter of {notebook}", name, known[notebook])
                if name in own[notebook]:
                    raise InputError(f"parameter {name} of {notebook} is set twice")
            own[notebook] |= value
        elif key in every_parameter:
            shared[key] = value
        elif isinstance(value, Mapping):
            raise unknown("notebook", key, known)
        else:
            raise unknown("parameter", key, every_parameter)
    found = {}
    for notebook, usual in known.items():
        found[notebook] = {name: shared[name] for name in shared if name in usual} | own[notebook]
        for name, value in found[notebook].items():
            check_kind(name, value, usual[name])
    return found


def check_kind(name: str, value: object, default: object, advice: str = "") -> None:
    """Refuse a value of another kind than the default, such as text for a list."""
    if default is None or _kind(value) == _kind(default):
        return
    if name in TEXT_OR_NUMBER and _kind(value) is float:
        return
    raise InputError(f"parameter {name} must be like {default!r}, not {value!r}{advice}")


def _kind(value: object) -> type:
    if type(value) is int:
        return float
    return type(value)


class _Loader(yaml.SafeLoader):
    """YAML as a person reads it: 10:20 and dates are text, 010 is ten, and no key comes twice."""

    def construct_number(self, node: yaml.ScalarNode) -> Any:
        if ":" in node.value:
            return node.value
        if re.fullmatch(r"[-+]?\d+", node.value):
            return int(node.value)
        return yaml.SafeLoader.yaml_constructors[node.tag](self, node)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = []
        for key_node, _ in node.value:
            if key_node.tag.endswith(":merge"):  # `<<` brings in keys that others may override
                continue
            key = self.construct_object(key_node)
            if key in seen:
                raise yaml.YAMLError(f"line {key_node.start_mark.line + 1} sets {key} again")
            seen.append(key)
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def read_yaml(text: str, source: str) -> Any:
    """What a YAML text holds. `source` names it in an error."""
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        raise InputError(f"{source} is not valid YAML: {error}") from None


def read_file(path: Path) -> Mapping[Any, Any]:
    document = read_yaml(decode(read_bytes(path, 1), str(path)), str(path))
    if not isinstance(document, Mapping):
        raise InputError(f"{path} must map parameters, or notebooks, to values")
    return document

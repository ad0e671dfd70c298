"""The parameters of the notebook that is running, checked against what the user typed.

papermill injects them as a cell. It passes on a misspelt name with a mere warning, and it guesses
each value's type, so that the clock time 10:20 arrives as the number 620.
"""

import ast
import base64
import difflib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import yaml

from ascmodel.errors import InputError, log, unknown
from ascmodel.study import layout

from . import parameters

HEADING = "# Parameters\n"  # how papermill opens the cell that it injects
MISSPELT = 0.75  # how like one of the parameters an unknown name must be, to be refused
TYPES = ". With papermill, give a number with -p, text with -r, and a list with -y"


class Run(NamedTuple):
    """A notebook's name, if it is one of the compendium's, and the values of its parameters."""

    notebook: str
    parameters: dict[str, Any]


def current_run() -> Run | None:
    """This kernel's run, or None if it has run no parameters cell."""
    from IPython.core.getipython import get_ipython

    shell = get_ipython()
    if shell is None:
        return None
    usual, injected = _parameter_cells(shell.user_ns.get("In", []))
    if not usual and not injected:
        return None
    names = usual | injected
    values = {name: shell.user_ns.get(name) for name in names if not name.startswith("PAPERMILL_")}
    ours = {path.stem: parameters.declared(path) for path in _shipped()}
    notebook = next((name for name in ours if usual and ours[name].keys() == usual.keys()), "")
    if injected:
        _check_retyping(values, usual)
    if notebook:
        for name in sorted(values.keys() - usual.keys()):
            # One parameter file may serve several notebooks, and hold a batch's own labels.
            is_ours = any(name in others for others in ours.values())
            if not is_ours and difflib.get_close_matches(name, usual, cutoff=MISSPELT):
                raise unknown(f"parameter of {notebook}", name, usual)
            log.warning(f"{notebook} has no parameter {name}, so {values.pop(name)!r} is not used")
    if notebook in layout.notebooks():
        for name in injected:
            if name in usual and values[name] is not None:
                parameters.check_kind(name, values[name], ast.literal_eval(usual[name]), TYPES)
    values.pop("out_dir", None)
    return Run(notebook, values)


def _shipped() -> list[Path]:
    """The compendium's notebooks. The numbered ones come first, and so before copies of them."""
    return sorted((layout.SOURCE / "notebooks").glob("*.ipynb"))


def _parameter_cells(cells: list[str]) -> tuple[dict[str, ast.expr], dict[str, ast.expr]]:
    """The assignments of the latest parameters cell, and of the cell injected after it."""
    for number in reversed(range(1, len(cells))):
        names = _assignments(cells[number])
        if cells[number].startswith(HEADING):
            return _assignments(cells[number - 1]), names
        if "out_dir" in names and len(names) == len(ast.parse(cells[number]).body):
            return names, {}
    return {}, {}


def _assignments(cell: str) -> dict[str, ast.expr]:
    try:
        return parameters.assignments(cell)
    except SyntaxError:  # a slip earlier in an interactive session
        return {}


def _check_retyping(values: dict[str, Any], usual: dict[str, ast.expr]) -> None:
    """Refuse a value that papermill changed. Only its command line still shows what was typed."""
    options = _papermill_options()
    for source, text in _yaml_texts(options):
        typed = parameters.read_yaml(text, source) or {}
        for name, guessed in (yaml.safe_load(text) or {}).items():
            if name in usual and values[name] == guessed != typed[name]:
                raise InputError(
                    f"papermill read {name} in {source} as {guessed!r}, not as {typed[name]!r}. "
                    "Put text or a clock time in quotes, and write a number without a leading 0"
                )
    for name, text in dict(options.get("parameters", ())).items():
        match usual.get(name):
            case ast.Constant(str()) if isinstance(values[name], int) and text.isdigit():
                if text != str(values[name]) and name != "handshake":
                    raise InputError(
                        f"papermill read -p {name} {text} as {values[name]}. Use -r {name} {text}"
                    )


def _papermill_options() -> dict[str, Any]:
    """The options of the `papermill` command that started this kernel, if one did."""
    try:
        # On Windows, a virtual environment's launcher stands between the two.
        commands = [parent.cmdline() for parent in psutil.Process().parents()[:2]]
    except psutil.Error:
        return {}
    for command in commands:
        for place, word in enumerate(command[:3]):
            if Path(word).stem == "papermill":
                from papermill.cli import papermill

                arguments = command[place + 1 :]
                context = papermill.make_context(word, arguments, resilient_parsing=True)
                return {name: value for name, value in context.params.items() if value}
    return {}


def _yaml_texts(options: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each piece of YAML that papermill was given, after a name for it."""
    for text in options.get("parameters_yaml", ()):
        yield "-y", text
    for encoded in options.get("parameters_base64", ()):
        yield "-b", base64.b64decode(encoded).decode(errors="replace")
    started_in = Path.cwd()
    if "cwd" in options:
        started_in = Path(os.environ.get("PWD", started_in))
    for name in options.get("parameters_file", ()):
        if (started_in / name).is_file():  # a pipe cannot be read twice
            yield name, (started_in / name).read_text("utf-8", errors="replace")

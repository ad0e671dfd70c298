"""A DataFrame as CSV and LaTeX, in which text stays text."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ascmodel.files.writing import escaped, unescaped, write_csv_text, write_text

QUOTED = re.compile(r'"(?:[^"]|"")*"')
# What pandas would read as a missing value or a truth value, in lower case.
NOT_TEXT = {"", "na", "n/a", "<na>", "#na", "#n/a", "#n/a n/a", "null", "none", "true", "false"}
NOT_TEXT |= {"1.#ind", "1.#qnan"}
LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, these two would be read as part of the \\ before
    "*": "{*}",
    "\n": " ",
    "\r": " ",
}


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """An apostrophe goes before a would-be formula, and quotes round text such as 007 or NA."""
    rows: list[Any] = [frame.columns, *frame.itertuples(index=False, name=None)]
    write_csv_text(path, "".join(",".join(map(_field, row)) + "\n" for row in rows))


def read_csv(path: Path) -> pd.DataFrame:
    """Undo `write_csv`."""
    # pandas guesses a type even for a quoted field, unless something in it forbids that.
    guard = "\N{OBJECT REPLACEMENT CHARACTER}"
    text = QUOTED.sub(
        lambda field: f'"{guard}{field[0][1:]}', path.read_bytes().decode("utf-8-sig")
    )

    def restored(value: Any) -> Any:
        if isinstance(value, str):
            return unescaped(value.removeprefix(guard))
        return value

    frame = pd.read_csv(io.StringIO(text, newline=""), skip_blank_lines=False, low_memory=False)
    return frame.map(restored).rename(columns=restored)


def write_latex(frame: pd.DataFrame, path: Path) -> None:
    """A tabular for the booktabs package."""

    def cell(value: Any) -> str:
        return _shown(value).translate(str.maketrans(LATEX))

    style = frame.style.hide().format(cell, na_rep="--").format_index(cell, axis=1)
    write_text(path, style.to_latex(hrules=True))


def _shown(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.10g}"
    return str(value)


def _field(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    text = _shown(value)
    if pd.api.types.is_number(value) or pd.api.types.is_bool(value):
        return text
    text = str(escaped(text))
    # Some spreadsheets part fields at a semicolon or a tab.
    if re.search(r'[",;\t\r\n]', text) or text.strip().lower() in NOT_TEXT or _is_number(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True

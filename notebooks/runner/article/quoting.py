"""How the article quotes the results: each number with its source, and words that follow its sign.

The templates in notebooks/article/ see the methods of `Sources`, and the functions below as
filters. A number reaches the text only from a table or a parameter of the run.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ascmodel.errors import InputError

from ..results import Results

MARK = "\N{INVISIBLE SEPARATOR}"  # encloses a number's source, until the text is finished
MINUS = "\N{MINUS SIGN}"


class Source(NamedTuple):
    """Where a number stands: a column of a table's rows, or a parameter of a notebook."""

    table: str
    rows: str
    column: str


class Number(float):
    """A number that knows its source. Arithmetic loses that, and the result cannot be quoted."""

    source: Source

    def __new__(cls, value: float, source: Source) -> "Number":
        number = super().__new__(cls, value)
        number.source = source
        return number


class Row:
    """One row of a table. In a template, `row.low` is its column `low`."""

    def __init__(self, values: Mapping[Any, Any], table: str, rows: str) -> None:
        self._values = values
        self._table = table
        self._rows = rows

    def __getitem__(self, column: str) -> Any:
        # Tables of tests call their mean an estimate, since it can be a share.
        if column == "mean" and column not in self._values:
            column = "estimate"
        if column not in self._values:
            raise InputError(f"the article quotes the column {column!r}, which {self._table} lacks")
        value = self._values[column]
        if isinstance(value, bool | str):
            return value
        return Number(value, Source(self._table, self._rows, column))


class Sources:
    """The look-ups of a template. Keywords choose rows, by the values in their columns."""

    def __init__(self, results: Results) -> None:
        self._results = results

    def rows(self, table: str, /, **keys: Any) -> list[Row]:
        frame = self._chosen(table, keys)
        # A spreadsheet counts the header as row 1.
        numbers = [f"row {place + 2}" for place in frame.index]
        records = frame.to_dict("records")
        return [Row(record, table, number) for record, number in zip(records, numbers, strict=True)]

    def row(self, table: str, /, **keys: Any) -> Row:
        found = self.rows(table, **keys)
        if len(found) != 1:
            raise InputError(f"the article needs one row of {table} with {keys}, not {len(found)}")
        return found[0]

    def over(self, statistic: str, table: str, column: str, /, **keys: Any) -> Number:
        """The "count", "sum", "mean", "min" or "max" of a column."""
        value = self._chosen(table, keys)[column].agg(statistic)
        rows = ", ".join(f"{name} = {keys[name]}" for name in keys) or "all"
        return Number(value, Source(table, rows, f"{statistic} of {column}"))

    def parameter(self, notebook: str, name: str) -> Any:
        """A parameter of the notebook with this number."""
        runs = self._results.manifest["notebooks"]
        (stem,) = (stem for stem in runs if stem.startswith(notebook))
        value = runs[stem]["parameters"][name]
        source = Source("manifest", stem, name)
        if isinstance(value, list):
            return [Number(item, source) for item in value]
        return Number(value, source)

    def _chosen(self, table: str, keys: Mapping[str, Any]) -> pd.DataFrame:
        frame = self._results.table(table)
        for column, value in keys.items():
            allowed = value if isinstance(value, list) else [value]
            frame = frame[frame[column].isin(allowed)]
        return frame


def require(holds: bool, statement: str) -> str:
    """Stop the run, rather than let a sentence stand that its numbers no longer bear out."""
    if not holds:
        raise InputError(
            f"the article says that {statement}, but these results do not bear that out; "
            "reword it in notebooks/article/, and run again"
        )
    return ""


def n(number: Number, digits: int = 1, factor: float = 1) -> str:
    """A number as text, marked with its source."""
    if not isinstance(number, Number) or not math.isfinite(number):
        raise InputError(f"the article quotes {number!r}, which is no number of the results")
    shown = round(number * factor, digits) + 0.0  # adding zero clears the sign of -0.0
    text = f"{shown:,.{digits}f}".replace("-", MINUS)
    return text + MARK + "\t".join([text, *number.source]) + MARK


def whole(number: Number, factor: float = 1) -> str:
    return n(number, 0, factor)


def size(row: Row, digits: int = 1) -> str:
    """A change in per cent, without its sign, for a sentence that has required its direction."""
    return n(row["mean"], digits, math.copysign(1, row["mean"])) + "%"


def interval(row: Row, digits: int = 1, unit: str = "%") -> str:
    """As in "96% (86 to 100)"."""
    mean, low, high = (n(row[column], digits) for column in ("mean", "low", "high"))
    return f"{mean}{unit} ({low} to {high})"


def change(row: Row, more: str = "longer", less: str = "shorter", digits: int = 1) -> str:
    """As in "3.7% longer (2.0 to 5.4)". The interval runs in the direction of the word."""
    if row["mean"] >= 0:
        word = more
        ends = [n(row["low"], digits), n(row["high"], digits)]
    else:
        word = less
        ends = [n(row["high"], digits, -1), n(row["low"], digits, -1)]
    return f"{size(row, digits)} {word} ({' to '.join(ends)})"


FILTERS = {function.__name__: function for function in (n, whole, size, interval, change)}

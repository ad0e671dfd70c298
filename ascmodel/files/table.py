"""Finding a table in a sheet, and reading its cells with every complaint kept for one message."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from numbers import Real
from typing import Any, TypeVar

from ascmodel.errors import InputError
from ascmodel.files.sheets import Sheet

HEADER_WITHIN = 200  # rows
SHOWN = 50  # complaints
INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
T = TypeVar("T")


def plain(cell: Any) -> str:
    """A cell as lower-case text of ordinary width, without padding."""
    text = "" if cell is None else str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).strip().strip(INVISIBLE)
    return text.strip().lower()


def word(cell: Any) -> str:
    """A header or keyword without its spacing and punctuation, or a unit of bays or seconds."""
    return re.sub(r"[(\[](s|secs?|seconds|秒|bays?)[)\]]|[\W_]", "", plain(cell))


def text(cell: Any) -> str:
    """An id, as typed but for padding."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    typed = str(cell).strip().strip(INVISIBLE).strip()
    if typed in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"):
        raise ValueError("is a spreadsheet error")
    return typed


class Table:
    """The rows under a header. `columns` maps each known column's name to its position."""

    def __init__(
        self, sheets: list[Sheet], names: Mapping[str, str], forms: Sequence[Sequence[str]]
    ) -> None:
        """Find the header: the first row whose words, by `names`, make up one of the `forms`."""
        found, errors = [], []
        for sheet in sheets:
            above: list[tuple[Any, Sequence[Any]]] = []
            try:
                for number, row in islice(sheet.rows, HEADER_WITHIN):
                    known = [names.get(word(cell)) for cell in row]
                    if any(set(form) <= set(known) for form in forms):
                        found.append((sheet, row, known, above))
                        break
                    above.append((number, row))
            except InputError as error:
                errors.append(error)
        if not found:
            if errors and len(errors) == len(sheets):
                raise errors[0]
            wanted = ", or ".join(f"'{','.join(form)}'" for form in forms)
            name = sheets[0].name if sheets else "the workbook"
            raise InputError(f"{name} has no header row with the columns {wanted}")
        if len(found) > 1 and found[0][0].separator is None:
            both = " and ".join(sheet.name for sheet, *_ in found)
            raise InputError(f"{both} each hold a table; choose one with --sheet")
        self.sheet, self.header, known, above = found[0]
        self.forms = [form for form in forms if set(form) <= set(known)]
        unused = {name for form in forms for name in form} - {n for f in self.forms for n in f}
        self.columns: dict[str, int] = {}
        for at, column in enumerate(known):
            if column and column not in unused and self.columns.setdefault(column, at) != at:
                twins = f"{self.header[self.columns[column]]!r} and {self.header[at]!r}"
                raise InputError(f"{self.sheet.name}: columns {twins} both mean {column!r}")
        self.complaints: list[str] = []
        self.bad = 0
        self.row: Sequence[Any] = ()
        for self.number, self.row in above:
            with suppress(ValueError):
                self.real(self.cell(self.forms[0][-1]))
                if all(plain(self.cell(name)) for name in self.forms[0]):
                    self.complain(None, "looks like data, but stands above the header")

    def rows(self, limit: int, what: str) -> Iterator[int]:
        """Step through the rows that are not blank, counting them from 0."""
        count = 0
        for number, row in self.sheet.rows:
            self.number, self.row = number, row
            if any(map(plain, self.row)):
                if count == limit:
                    raise InputError(
                        f"{self.sheet.name} has more than the limit of {limit:,} {what}"
                    )
                extra = [cell for cell in self.row[len(self.header) :] if plain(cell)]
                if extra and self.sheet.separator:
                    self.complain(None, f"has more cells than the header: {extra[0][:60]!r}")
                yield count
                count += 1
        if not count:
            raise InputError(f"{self.sheet.name} has a header but no {what}")

    def cell(self, column: str) -> Any:
        at = self.columns[column]
        return self.row[at] if at < len(self.row) else None

    def read(self, column: str, parse: Callable[[Any], T]) -> T | None:
        """The current row's parsed cell, or None and a complaint."""
        cell = self.cell(column)
        if not plain(cell):
            self.complain(column, "the cell is empty")
            return None
        try:
            return parse(cell)
        except ValueError as error:
            self.complain(column, f"{str(cell)[:60]!r} {error}")
            return None

    def real(self, cell: Any) -> float:
        """A finite number, with a decimal point or comma."""
        written = plain(cell)
        if not isinstance(cell, Real):
            thousands = r"\." if self.sheet.separator == ";" else ","
            if re.fullmatch(rf"[1-9]\d{{0,2}}{thousands}\d{{3}}", written):
                raise ValueError("is ambiguous; write it without a thousands separator")
        if not NUMBER.fullmatch(written) or math.isinf(value := float(written.replace(",", "."))):
            raise ValueError("is not a number")
        return int(value) if value.is_integer() else value

    def whole(self, cell: Any) -> int:
        value = self.real(cell)
        if not isinstance(value, int):
            raise ValueError("is not a whole number")
        return value

    def complain(self, column: str | None, problem: str) -> None:
        self.bad += 1
        if self.bad <= SHOWN:
            where = f", column {str(self.header[self.columns[column]]).strip()!r}" if column else ""
            self.complaints.append(f"{self.sheet.name}, row {self.number}{where}: {problem}")

    def finish(self, hint: str = "") -> None:
        """Raise all the complaints at once, if there are any."""
        if self.bad:
            more = f"... and {self.bad - SHOWN:,} more" if self.bad > SHOWN else ""
            raise InputError("\n".join(filter(None, [*self.complaints, more, hint])))

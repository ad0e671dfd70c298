"""Cells, with the text and the numbers in them, and the rows and sheets that hold them."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")
DASHES = ("", "-", "--", "–", "—", "/")  # what people type where there is nothing to say
NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
# As in 7.0, in 08 and 08:15, in a date's 00:00:00, and in 8:15:00.
ZEROS = re.compile(r"^(-?\d+)\.0+$|^0{1,9}(?=\d[\d:]*$)| 00:00:00$|(?<=:\d\d):00$")


@dataclass(frozen=True)
class Unsaved:
    """A formula that was never calculated. It is not blank, and it has no value."""

    def __str__(self) -> str:
        return "=..."


@dataclass(frozen=True)
class Merged:
    """A cell covered by the merged one on its left."""

    def __str__(self) -> str:
        return ""


@dataclass(frozen=True)
class Hidden:
    """A number that its format does not show."""

    def __str__(self) -> str:
        return "###"


class Masked(str):
    """The text that a number format makes of a number, such as T007, 2 min or 08:15."""

    code: str  # the format
    number: float | None  # None if the text is not one number with words around it
    quantity: str  # the number with what follows it, which may be its unit

    @classmethod
    def of(cls, text: str, code: str, number: float | None = None, quantity: str = "") -> "Masked":
        cell = cls(text.strip())
        cell.code = code
        cell.number = number
        cell.quantity = quantity
        return cell


class Row(NamedTuple):
    number: Any  # as its user sees it
    cells: Sequence[Any]
    marks: Collection[str] = ()  # such as "hidden"

    def at(self, position: int) -> Any:
        if position < len(self.cells):
            return self.cells[position]
        return None


@dataclass
class Sheet:
    """One way to read a source: a worksheet, or a text file under one separator."""

    name: str  # for messages
    rows: Iterator[Row]
    separator: str | None = None
    title: str = ""  # of a worksheet
    hidden: bool = False
    active: bool = False


def letters(position: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    rest, last = divmod(position, 26)
    letter = chr(ord("A") + last)
    if rest:
        return letters(rest - 1) + letter
    return letter


def plain(cell: Any) -> str:
    """A cell as lower-case text of ordinary width, without padding."""
    if cell is None:
        return ""
    text = str(cell)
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
    if typed in ERRORS:
        raise ValueError("is a spreadsheet error")
    return typed


def key(cell: Any) -> str:
    """A cell as text for comparing: case does not count, nor do the zeros that a format adds."""
    written = plain(cell)
    if written.startswith("0") or written.endswith("0"):
        return ZEROS.sub(r"\1", written)
    return written


def keys(cell: Any) -> list[str]:
    """What an option may call a cell: 40 ft is also 40, if only its format adds the unit."""
    return [key(cell), key(unmasked(cell))]


def unmasked(cell: Any) -> Any:
    """A cell's number, without the words that its format puts around it."""
    if isinstance(cell, Masked) and cell.number is not None:
        return cell.number
    return cell


def is_number(cell: Any) -> bool:
    return NUMBER.fullmatch(plain(unmasked(cell))) is not None


def real(cell: Any) -> float:
    """A finite number, with a decimal point or comma."""
    written = plain(unmasked(cell))
    if not NUMBER.fullmatch(written) or math.isinf(value := float(written.replace(",", "."))):
        raise ValueError("is not a number")
    if value.is_integer():
        return int(value)
    return value


def amount(cell: Any) -> float:
    """A cell's number, or 0 if it holds none."""
    if not is_number(cell):
        return 0
    return float(plain(unmasked(cell)).replace(",", "."))


def whole(value: float) -> int:
    if not isinstance(value, int):
        raise ValueError("is not a whole number")
    return value


def number_parser(column: Sequence[Any], separator: str | None) -> Callable[[Any], float]:
    """`real` for one column. It refuses 1,200 or 1.200 where that may mean twelve hundred."""
    usual_mark = "." if separator == ";" else ","  # of thousands

    @cache
    def may_group(mark: str, ends_in_zero: bool) -> bool:
        if mark == usual_mark:
            return True
        others = [s for s in map(plain, column) if NUMBER.fullmatch(s) and not GROUPED.fullmatch(s)]
        typed = [plain(cell) for cell in column if isinstance(cell, str) and is_number(cell)]
        other_mark = ".,".replace(mark, "")
        if any(other_mark in number for number in typed):
            return True
        # Whoever writes 300 without decimals does not write 1.2 as 1.200.
        bare = any(number.isdigit() and number.strip("0") for number in others)
        return ends_in_zero and bare and not any(mark in number for number in others)

    def parse(cell: Any) -> float:
        if isinstance(unmasked(cell), Real):
            return real(cell)
        found = GROUPED.fullmatch(plain(cell))
        if found and may_group(found[1], found[0].endswith("0")):
            raise ValueError("is ambiguous; write it without a thousands separator")
        return real(cell)

    return parse

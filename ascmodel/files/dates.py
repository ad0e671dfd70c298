"""Dates as text, and the order of day, month and year within a column of them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any

from ascmodel.files.cells import plain

YEAR_FIRST = "yy/mm/dd"
_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:n]: at for at, name in enumerate(_NAMES.split(), 1) for n in (3, 4, len(name))}
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY_OR_MONTH = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)(?!\d)")
_SHORT_YEAR = re.compile(r"\d\d([-/. ])(\d\d?|[a-z]{3,9})\1\d\d?(?![\d:])")
_YEAR_FIRST = re.compile(r"(\d{4}|\d\d(?=[年년]))[-/.年년] ?(\w+?)[-/.月월] ?(\d\d?)[日일.]?")
_DAY_FIRST = re.compile(r"(\d\d?)(?:\. ?(\d\d?)\. ?|\.?[ /-]?([a-z]+)\.?,?[ /-]?)(\d{4}|\d\d)\.?")
_MONTH_FIRST = re.compile(r"([a-z]+)\.?[ -](\d\d?),?[ -](\d{4})")


class AmbiguousDate(ValueError):
    """A date such as 03/04/2026."""


def day_order(cells: Iterable[Any]) -> str:
    """`dd/mm` or `mm/dd` if one of the dates shows which, as 25/03/2026 does."""
    for cell in cells:
        if isinstance(cell, str) and (found := _DAY_OR_MONTH.match(_bare(cell))):
            if int(found[1]) > 12:
                return "dd/mm"
            if int(found[2]) > 12:
                return "mm/dd"
    return ""


def short_dates(cells: Iterable[Any]) -> list[str]:
    """The different dates such as 26-03-09 with which cells begin. Either end may be the year."""
    found = (_SHORT_YEAR.match(_bare(cell)) for cell in cells if isinstance(cell, str))
    return list(dict.fromkeys(each[0] for each in found if each))


def is_day(cell: Any) -> bool:
    """Whether a cell is a date with no time of day."""
    if isinstance(cell, datetime) and (cell.time() != time() or cell.year <= 1900):
        return False
    try:
        parse_day(cell)
    except ValueError as error:
        return isinstance(error, AmbiguousDate)
    return True


def parse_day(cell: Any, order: str = "") -> date:
    """A cell's date. `order` is `dd/mm`, `mm/dd` or `yy/mm/dd`, where the text does not show it."""
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, date):
        return cell
    return _day(_bare(cell), order)


def _bare(cell: Any) -> str:
    return WEEKDAY.sub("", plain(cell))


@lru_cache(maxsize=1024)
def _day(written: str, order: str) -> date:
    if fields := _year_month_day(written, order):
        year, month, day = fields
        pattern = "%Y %m %d" if len(year) == 4 else "%y %m %d"
        with suppress(ValueError):
            return datetime.strptime(f"{year} {MONTHS.get(month, month)} {day}", pattern).date()
    raise ValueError("has no date such as 2026-03-02")


def _year_month_day(written: str, order: str) -> tuple[str, ...] | None:
    if order == YEAR_FIRST and (found := _SHORT_YEAR.fullmatch(written)):
        return tuple(written.split(found[1]))
    if found := _YEAR_FIRST.fullmatch(written) or re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", written):
        return found.groups()
    if found := _DAY_OR_MONTH.fullmatch(written):
        first, second, year = found.groups()
        if order not in ("dd/mm", "mm/dd"):
            order = day_order([written])
        if not order and int(first) != int(second):
            raise AmbiguousDate("is ambiguous: the day or the month may come first")
        if order == "mm/dd":
            return year, first, second
        return year, second, first
    if found := _DAY_FIRST.fullmatch(written):
        return found[4], found[2] or found[3], found[1]
    if found := _MONTH_FIRST.fullmatch(written):
        return found[3], found[1], found[2]
    return None

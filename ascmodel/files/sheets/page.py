"""The cells of one worksheet, as each format's reader fills them in."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel

from ascmodel.errors import InputError
from ascmodel.files.cells import Merged, Row
from ascmodel.files.sheets.text import MEGABYTE

ROW_COST = 20  # cells; about the memory that a row takes before it holds anything
TIME_UNIT = re.compile("[0#l] *(min(?:ute)?s?|h(?:ou)?r?s?|分钟?|小时)$")
# The formats that a file gives by number alone. East Asian Excel has more for dates and times.
BUILT_IN = BUILTIN_FORMATS | dict.fromkeys([*range(27, 37), *range(50, 59)], "h:mm")
_is_date = lru_cache(is_date_format)


class Grid:
    """Rows count from 1 and columns from 0. Cells may come in any order."""

    def __init__(self, name: str, megabytes: int) -> None:
        self.name = name
        # A few bytes can repeat or merge millions of cells. Allow what a CSV file could hold.
        self.limit = megabytes * MEGABYTE // 2
        self.size = 0
        self.cells: dict[int, list[Any]] = {}
        self.hidden: set[int] = set()
        self.struck: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []  # top, left, bottom, right, inclusive

    def put(self, row: int, column: int, value: Any, times: int = 1, struck: bool = False) -> None:
        """Set a cell, or a run of equal cells."""
        if value is None or value == "":
            return
        cells = self.cells.setdefault(row, [])
        gap = max(0, column - len(cells))
        self.size += gap + times + (0 if cells else ROW_COST)
        if self.size > self.limit:
            raise InputError(f"{self.name} spans more than the limit of {self.limit:,} cells")
        cells += [None] * gap
        cells[column : column + times] = [value] * times
        if struck:
            self.struck.add(row)

    def rows(self) -> Iterator[Row]:
        """The rows in order. A cell merged downward counts for each row that has other content."""
        numbers = sorted(self.cells)
        for top, left, bottom, right in self.merged:
            if (value := Row(top, self.cells.get(top, ())).at(left)) is not None:
                for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                    self._cover(number, left, right, value)
        marked = {"hidden": self.hidden, "struck-through": self.struck}
        for number in numbers:
            yield Row(number, self.cells[number], [m for m in marked if number in marked[m]])

    def _cover(self, number: int, left: int, right: int, value: Any) -> None:
        """Fill a row's share of a merged cell. Some programs leave values there, which stay."""
        own = self.cells[number][left : right + 1]
        self.put(number, left, Merged(), right - left + 1)
        for column, cell in [(left, value), *enumerate(own, left)]:
            self.put(number, column, cell)


class Page(NamedTuple):
    """A worksheet that has not been loaded yet."""

    title: str
    hidden: bool
    active: bool
    load: Callable[[Grid], None]


def as_shown(number: float, number_format: str, epoch: datetime = WINDOWS_EPOCH) -> Any:
    """A number as its format has it: a time, a duration, 2 min, or digits with leading zeros."""
    if _is_date(number_format):
        try:
            return from_excel(number, epoch, is_timedelta_format(number_format))
        except (OverflowError, ValueError):
            return "#VALUE!"
    mask = re.sub(r'["\\]', "", number_format)  # either mark quotes what follows
    if unit := TIME_UNIT.search(mask):
        return f"{number} {unit[1]}"
    if number % 1:
        return number
    if re.fullmatch("[0#]+:00", mask):  # lets 815 be typed for 08:15
        return "{:02}:{:02}".format(*divmod(int(number), 100))
    padded = re.fullmatch("00+", number_format)
    return str(int(number)).zfill(len(number_format)) if padded else int(number)

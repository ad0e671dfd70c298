"""The cells of one worksheet, as each format's reader fills them in."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ascmodel.errors import InputError
from ascmodel.files.cells import Merged, Row
from ascmodel.files.sheets.text import MEGABYTE

ROW_COST = 20  # cells; about the memory that a row takes before it holds anything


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
        self.size += gap + times
        if not cells:
            self.size += ROW_COST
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

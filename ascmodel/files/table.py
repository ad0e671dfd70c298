"""The rows under a header, read column by column, with every complaint kept for one message."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import Any, TypeVar

from ascmodel.errors import InputError
from ascmodel.files.cells import (
    DASHES,
    Hidden,
    Merged,
    Row,
    Unsaved,
    is_number,
    number_parser,
    plain,
)
from ascmodel.files.columns.finding import Header
from ascmodel.files.vocabulary import CLOSED

SHOWN = 50  # complaints
UNSAVED = "is a formula with no saved value; open the file in a spreadsheet and save it as xlsx"
T = TypeVar("T")
Parse = Callable[[Any], T]


def typed(name: str, value: str) -> str:
    """An option as it is typed in a shell."""
    flag = f"--{name.replace('_', '-')} "
    if value.startswith("-"):  # or it would be taken for another option
        flag = flag.replace(" ", "=")
    if re.fullmatch(r"[\w=./:-]+", value):
        return flag + value
    if re.search(r'["$`!\\]', value):
        return flag + shlex.quote(value)
    return f'{flag}"{value}"'


def listed(items: Iterable[Any], most: int = 30) -> str:
    """The first few items, for a message."""
    items = list(items)
    return _and_more(list(map(_quoted, items[:most])), len(items))


def _quoted(item: Any) -> str:
    if isinstance(item, int):
        return str(item)
    return repr(str(item)[:60])


def _and_more(shown: list[str], total: int) -> str:
    if total > len(shown):
        return f"{', '.join(shown)} and {total - len(shown):,} more"
    return ", ".join(shown)


def tally(rows: Sequence[Row], position: int) -> str:
    """A column's values and their counts; of many, the commonest and any that say done."""
    cells = (row.at(position) for row in rows)
    counts = Counter(plain(cell) and str(cell).strip() for cell in cells)
    few = counts.most_common(10)
    if len(counts) > 10 and 2 * len(counts) >= len(rows):  # ids, most likely
        few = few[:3]
    few += [each for each in counts.items() if each not in few and CLOSED.match(plain(each[0]))][:3]
    shown = []
    for value, count in few:
        name = repr(value[:30]) if value else "blank"
        shown.append(f"{name} ({count:,})")
    return _and_more(shown, len(counts))


class Table:
    """`columns` maps the name of each column in use to its position; the caller fills it.

    A column that is not in use reads as blank. `hints` end a refusal; `notes` join the notice.
    """

    def __init__(self, header: Header, limit: int, what: str) -> None:
        self.header = header
        self.name = header.sheet.name
        self.label = header.label
        self.columns: dict[str, int] = {}
        self.hints: list[str] = []
        self.notes: list[str] = []
        self.misfits: dict[str, str] = {}  # by column, the first cell that could not be parsed
        self.complaints: dict[int, list[tuple[str | None, str]]] = defaultdict(list)
        self.rows = list(islice(header.sheet.rows, limit + 1))
        if len(self.rows) > limit:
            raise InputError(f"{self.name} has more than the limit of {limit:,} {what}")

    @cached_property
    def filled(self) -> dict[int, list[Any]]:
        """By position, the cells that say something; a blank column is left out."""
        found = defaultdict(list)
        for row in self.rows:
            for position, cell in enumerate(row.cells):
                if cell is not None and plain(cell) not in DASHES:
                    found[position].append(cell)
        return dict(sorted(found.items()))

    def heading(self, column: str) -> str:
        return self.label(self.columns[column])

    def cells(self, column: str) -> list[Any]:
        if column not in self.columns:
            return [None] * len(self.rows)
        return [row.at(self.columns[column]) for row in self.rows]

    def said(self, column: str) -> list[Any]:
        """A column's cells without the blanks."""
        return self.filled.get(self.columns.get(column, -1), [])

    def numbers(self, column: str) -> Parse[float]:
        """The parser for a column's numbers."""
        return number_parser(self.cells(column), self.header.sheet.separator)

    def read(
        self, column: str, parse: Parse[T], needed: bool = True, blanks: Collection[str] = DASHES
    ) -> list[T | None]:
        """Each row's parsed cell. None stands for a blank, or for a cell complained about."""
        values: list[T | None] = [None] * len(self.rows)
        if column not in self.columns:
            return values
        parse_text = cache(parse)  # bays and words recur, and need parsing only once
        for index, cell in enumerate(self.cells(column)):
            if isinstance(cell, Unsaved):
                self.complain(index, column, f"the cell {UNSAVED}")
            elif isinstance(cell, Merged):
                self.complain(index, column, "the cell is merged with the one on its left")
            elif isinstance(cell, Hidden):
                self.complain(index, column, "the cell's number format hides its value")
            elif needed and not plain(cell):
                self.complain(index, column, "the cell is empty")
            elif needed or plain(cell) not in blanks:
                try:
                    if type(cell) is str:
                        values[index] = parse_text(cell)
                    else:
                        values[index] = parse(cell)
                except ValueError as error:
                    self.reject(index, column, str(error))
                    self.misfits.setdefault(column, str(cell).strip())
        return values

    def check_shape(self, needed: Sequence[str]) -> None:
        """Complain of rows that were cut or run together, and refuse data above the header."""
        positions = [self.columns[column] for column in needed]

        def is_data(row: Row) -> bool:
            return all(plain(row.at(at)) for at in positions) and is_number(row.at(positions[-1]))

        for row in filter(is_data, self.header.above):
            problem = "looks like data, but stands above the header"
            raise InputError(f"{self.name}, row {row.number}: {problem}")
        separator = self.header.sheet.separator
        if not separator:
            return
        width = len(self.header.labels)
        for index, row in enumerate(self.rows):
            if extra := [str(cell)[:60] for cell in row.cells[width:] if plain(cell)]:
                self.complain(index, None, f"has more cells than the header: {extra[0]!r}")
            own = width - self.header.parts
            joined = separator.join(map(str, row.cells[:own]))
            if "\n" in joined or "\r" in joined:
                lines = [Row(0, line.split(separator)) for line in re.split("[\r\n]+", joined)]
                if sum(len(x.cells) == own and (own < width or is_data(x)) for x in lines) > 1:
                    self.complain(index, None, "check the quotation marks: a cell holds other rows")

    def complain(self, index: int, column: str | None, problem: str) -> None:
        self.complaints[index].append((column, problem))

    def reject(self, index: int, column: str, problem: str) -> None:
        """Complain of a cell, quoting it."""
        cell = self.rows[index].at(self.columns[column])
        self.complain(index, column, f"{str(cell)[:60]!r} {problem}")

    def refusal(self, column: str, problem: str) -> InputError:
        """The error for a fault of a whole column."""
        return InputError(f"{self.name}, column {self.heading(column)!r}: {problem}")

    def finish(self) -> None:
        """Raise all the complaints at once, in the order of the rows, if there are any."""
        found = [(at, *each) for at in sorted(self.complaints) for each in self.complaints[at]]
        if not found:
            return
        lines = []
        for index, column, problem in found[:SHOWN]:
            where = f"{self.name}, row {self.rows[index].number}"
            if column:
                where += f", column {self.heading(column)!r}"
            lines.append(f"{where}: {problem}")
        if len(found) > SHOWN:
            lines.append(f"... and {len(found) - SHOWN:,} more")
        raise InputError("\n".join([*lines, *dict.fromkeys(self.hints)]))

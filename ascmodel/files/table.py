"""The rows under a header, read column by column, with every complaint kept for one message."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import Any, TypeVar

from ascmodel.errors import InputError
from ascmodel.files.cells import DASHES, Merged, Row, Unsaved, is_number, number_parser, plain
from ascmodel.files.columns.finding import Header
from ascmodel.files.vocabulary import CLOSED

SHOWN = 50  # complaints
UNSAVED = "is a formula with no saved value; open the file in a spreadsheet and save it as xlsx"
T = TypeVar("T")
Parse = Callable[[Any], T]


def typed(name: str, value: str) -> str:
    """An option as it is typed in a shell."""
    if not re.fullmatch(r"[\w=./:-]+", value):
        value = shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"'
    return f"--{name.replace('_', '-')} {value}"


def listed(items: Iterable[Any], most: int = 30) -> str:
    """The first few items, for a message."""
    shown = [str(item) if isinstance(item, int) else repr(str(item)[:60]) for item in items]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def tally(rows: Sequence[Row], position: int) -> str:
    """A column's values and their counts; of many, the commonest and any that say done."""
    cells = (row.at(position) for row in rows)
    counts = Counter(str(cell).strip() if plain(cell) else "" for cell in cells)
    few = counts.most_common(10 if len(counts) <= 10 or 2 * len(counts) < len(rows) else 3)
    few += [each for each in counts.items() if each not in few and CLOSED.match(plain(each[0]))][:3]
    shown = ", ".join(f"{repr(value[:30]) if value else 'blank'} ({n:,})" for value, n in few)
    return shown + (f" and {len(counts) - len(few):,} more" if len(few) < len(counts) else "")


class Table:
    """`columns` maps the name of each column in use to its position; the caller fills it.

    A column that is not in use reads as blank. `hints` end a refusal; `notes` join the notice.
    """

    def __init__(self, header: Header, limit: int, what: str) -> None:
        self.header, self.name, self.label = header, header.sheet.name, header.label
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
        position = self.columns.get(column)
        return [None if position is None else row.at(position) for row in self.rows]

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
        parse_text = cache(parse)  # bays and words recur, and need parsing only once
        for index, cell in enumerate(self.cells(column) if column in self.columns else ()):
            if isinstance(cell, Unsaved):
                self.complain(index, column, f"the cell {UNSAVED}")
            elif isinstance(cell, Merged):
                self.complain(index, column, "the cell is merged with the one on its left")
            elif needed and not plain(cell):
                self.complain(index, column, "the cell is empty")
            elif needed or plain(cell) not in blanks:
                try:
                    values[index] = parse_text(cell) if type(cell) is str else parse(cell)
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
        separator, width = self.header.sheet.separator, len(self.header.labels)
        for index, row in enumerate(self.rows if separator else ()):
            if extra := [str(cell)[:60] for cell in row.cells[width:] if plain(cell)]:
                self.complain(index, None, f"has more cells than the header: {extra[0]!r}")
            own = width - self.header.parts
            joined = str(separator).join(map(str, row.cells[:own]))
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
            where = f", column {self.heading(column)!r}" if column else ""
            lines.append(f"{self.name}, row {self.rows[index].number}{where}: {problem}")
        if len(found) > SHOWN:
            lines.append(f"... and {len(found) - SHOWN:,} more")
        raise InputError("\n".join([*lines, *dict.fromkeys(self.hints)]))

"""Rows of cells, wherever they came from."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Row(NamedTuple):
    number: Any  # as its user sees it
    cells: Sequence[Any]
    marks: Collection[str] = ()  # such as "hidden"

    def at(self, position: int) -> Any:
        return self.cells[position] if position < len(self.cells) else None


@dataclass
class Sheet:
    """One way to read a source: a worksheet, or a text file under one separator."""

    name: str  # for messages
    rows: Iterator[Row]
    separator: str | None = None
    title: str | None = None  # of a worksheet
    hidden: bool = False
    active: bool = False


def frame_sheet(frame: Any) -> Sheet:
    """A DataFrame, whose index counts as a column if it has a name."""
    labels = frame.index
    if any(name is not None and name not in frame.columns for name in labels.names):
        frame = frame.reset_index()

    def rows() -> Iterator[Row]:
        for level in range(frame.columns.nlevels):
            yield Row("of names", list(frame.columns.get_level_values(level)))
        cells = frame.astype(object).where(frame.notna(), None)
        yield from map(Row, labels, cells.itertuples(index=False, name=None))

    return Sheet("the DataFrame", rows())


def letters(position: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)

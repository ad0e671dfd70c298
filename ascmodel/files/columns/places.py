"""Where each task starts and ends, from either form of work list."""

import re
from collections.abc import Callable
from typing import Any

from ascmodel.files.cells import is_number, plain, real, whole
from ascmodel.files.table import Table
from ascmodel.files.vocabulary import KINDS, SIDES, TOTALS, TRADES, Kind, simplified, term
from ascmodel.model.block import MAX_BAYS, Block

BY_ENDS, BY_TYPE = ("origin", "destination"), ("type", "side", "bay")
NAMED_BAY = re.compile(r"bay ?(\d+)|第?(\d+) ?贝位?|贝位? ?(\d+)")
POSITION_CODE = re.compile(r"\w+([-./ ]\w+){2,}|[a-z]+\d+[-./ ]?\d{2,}|\d{5,}")
Ends = tuple[int, int] | None


def fits(name: str, cell: Any) -> bool:
    """Whether a cell could stand in one of the columns above."""
    if name == "type":
        return term(cell) in KINDS or bool(TRADES.fullmatch(term(cell)))
    is_bay = is_number(cell) or bool(NAMED_BAY.fullmatch(simplified(plain(cell))))
    return (name != "side" and is_bay) or (name != "bay" and term(cell) in SIDES)


def read_ends(table: Table, block: Block) -> list[Ends]:
    """Each row's origin and destination; None where the table has a complaint."""
    readings = []
    if "origin" in table.columns and "destination" in table.columns:
        readings.append(_by_ends(table, block))
    if "type" in table.columns and "bay" in table.columns:
        readings.append(_by_type(table, block))
    for index, (ends, other) in enumerate(zip(readings[0], readings[-1], strict=True)):
        if ends and other and ends != other:
            table.complain(index, None, f"origin and destination say {ends}, type and bay {other}")
        elif ends and ends[0] == ends[1] and ends[0] in (0, block.land):
            table.complain(index, "destination", f"origin and destination are both bay {ends[0]}")
    return readings[0]


def explain_faults(table: Table, block: Block) -> None:
    """Name a row of totals as such, and add hints that fit the bays in the other rows."""
    columns = [table.cells(name) for name in (*BY_ENDS, "bay") if name in table.columns]
    totals = _rows_of_totals(table, columns)
    for index in totals:
        table.complaints[index] = [(None, "looks like a row of totals; delete it")]
    cells = [c[at] for at in table.complaints.keys() - totals for c in columns]
    beyond = [
        int(plain(c).split(".")[0])
        for c in cells
        if re.fullmatch(r"\d{1,4}(\.0+)?", plain(c), re.ASCII)
    ]
    last = block.bays if "origin" not in table.columns else block.land
    if farthest := max((bay for bay in beyond if last < bay <= MAX_BAYS + 1), default=0):
        table.hints.append(
            f"The block has {block.bays} bays; if yours is longer, give its length with --bays "
            f"(bays reach {farthest})."
        )
    if any(POSITION_CODE.fullmatch(plain(cell)[:60]) for cell in cells):
        table.hints.append(
            "For position codes such as A1.27.03.2, see the recipe in docs/formats.md."
        )


def _rows_of_totals(table: Table, columns: list[list[Any]]) -> set[int]:
    """Faulty rows that are labelled as totals; and a last row that sums the bays above it."""

    def labelled(index: int) -> bool:
        row = table.rows[index]
        labels = next(filter(plain, row.cells)), row.at(table.columns.get("id", 0))
        return any(TOTALS.fullmatch(term(cell)) for cell in labels)

    totals = set(filter(labelled, table.complaints))
    last = len(table.rows) - 1
    odd = any(column in (*BY_ENDS, "bay", "id") for column, _ in table.complaints.get(last, ()))
    if (last > 1 and odd) or (last > 0 and labelled(last)):
        numbers = [[_number(cell) for cell in column] for column in columns]
        if all(column[-1] == sum(column[:-1]) for column in numbers):
            totals.add(last)
    return totals


def _number(cell: Any) -> float:
    try:
        return real(cell)
    except ValueError:
        return 0


def _bay_parser(table: Table, column: str, low: int, high: int) -> Callable[[Any], int]:
    number = table.numbers(column)

    def parse(cell: Any) -> int:
        named = isinstance(cell, str) and NAMED_BAY.fullmatch(simplified(plain(cell)))
        bay = whole(number("".join(named.groups("")) if named else cell))
        if not low <= bay <= high:
            raise ValueError(f"is outside the block ({low} to {high})")
        return bay

    return parse


def _by_ends(table: Table, block: Block) -> list[Ends]:
    def read(column: str) -> list[int | None]:
        bay = _bay_parser(table, column, 0, block.land)

        def end(cell: Any) -> int:
            side = None if plain(cell).isdigit() else SIDES.get(term(cell))
            return block.home(side) if side else bay(cell)

        return table.read(column, end)

    pairs = zip(read("origin"), read("destination"), strict=True)
    return [None if a is None or b is None else (a, b) for a, b in pairs]


def _by_type(table: Table, block: Block) -> list[Ends]:
    kinds = table.read("type", _kind)
    given = "side" in table.columns
    sides = table.read("side", _side, needed=False) if given else [None] * len(kinds)
    bays = table.read("bay", _bay_parser(table, "bay", 1, block.bays))
    found: list[Ends] = []
    for index, (kind, side, bay) in enumerate(zip(kinds, sides, bays, strict=True)):
        ends = None
        if kind is None or bay is None or index in table.complaints:
            pass
        elif kind.direction == "rehandle":
            ends = bay, bay
        elif kind.firm and side not in (None, kind.side):
            table.complain(
                index, "side", f"says {side}, but this type of move is at the {kind.side} end"
            )
        elif side := side or kind.side:
            ends = (
                (block.home(side), bay) if kind.direction == "storage" else (bay, block.home(side))
            )
        elif given:
            table.complain(index, "side", "the cell is empty")
        else:
            table.complain(index, "type", f"a {kind.direction} needs a side, sea or land")
            table.hints.append("Add a column 'side', or name it with --column side=HEADER.")
        found.append(ends)
    return found


def _kind(cell: Any) -> Kind:
    if kind := KINDS.get(term(cell)):
        return kind
    if TRADES.fullmatch(term(cell)):
        raise ValueError(
            "gives no direction, since such a container is first stored and later retrieved. "
            "Which is it: discharge, load, gate in or gate out?"
        )
    raise ValueError("is neither storage nor retrieval (nor discharge, load, gate in or gate out)")


def _side(cell: Any) -> str:
    if term(cell) not in SIDES:
        raise ValueError("is neither sea nor land")
    return SIDES[term(cell)]

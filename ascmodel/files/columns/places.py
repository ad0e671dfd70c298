"""Where each task starts and ends, from either form of work list."""

import re
from typing import Any

from ascmodel.errors import InputError
from ascmodel.files.cells import amount, is_number, plain, whole
from ascmodel.files.columns.headers import BAYS, BY_ENDS
from ascmodel.files.table import Table, tally, typed
from ascmodel.files.vocabulary import KINDS, SIDES, TOTALS, TRADES, Kind, simplified, term
from ascmodel.model.block import MAX_BAYS, Block

NAMED_BAY = re.compile(r"bay ?(\d+)|第?(\d+) ?贝位?|贝位? ?(\d+)")
POSITION_CODE = re.compile(r"\w+([-./ ]\w+){2,}|[a-z]+\d+[-./ ]?\d{2,}|\d{5,}")
ENDS_RULE = "An end at a ship or a truck must be blank, sea or land, not a bay of the ship."
Ends = tuple[int, int] | None


def fits(name: str, cell: Any) -> bool:
    """Whether a cell could stand in one of the columns above."""
    if name == "type":
        return term(cell) in KINDS
    is_bay = is_number(cell) or bool(NAMED_BAY.fullmatch(simplified(plain(cell))))
    return (name != "side" and is_bay) or (name != "bay" and term(cell) in SIDES)


def read_ends(table: Table, block: Block, ids: list[Any]) -> list[Ends]:
    """Each row's origin and destination; None where the table has a complaint.

    The ends, the move, the side and the bay fill each other's blanks, and must agree.
    """
    by_type = "bay" in table.columns
    kinds: list[Kind | None]
    if by_type:
        kinds = table.read("type", _kind)
    else:  # beside the ends, a word that names no move says nothing
        kinds = table.read("type", lambda cell: KINDS.get(term(cell)), needed=False)
    if any(kinds) and (odd := [r for r, kind in zip(table.rows, kinds, strict=True) if not kind]):
        table.notes.append(f"read by their ends alone: {tally(odd, table.columns['type'])}")
    sides = table.read("side", parse_side, needed=False)
    bays = _read_bays(table, "bay", block, needed=True)
    ends = [_read_bays(table, name, block, needed=not any(kinds)) for name in BY_ENDS]
    # Among words such as 存箱, which have no side, 提箱 has none either.
    sideless = not by_type and any(k and not k.side and k.direction != "rehandle" for k in kinds)
    found: list[Ends] = []
    for index, (kind, side, bay, *given) in enumerate(zip(kinds, sides, bays, *ends, strict=True)):
        if index not in table.complaints and kind:
            if sideless and not kind.firm:
                kind = kind._replace(side=None)
            given = _with_move(table, index, block, given, kind, side, bay)
        if index not in table.complaints:
            is_held = block.holder(str(ids[index]))  # it may be at its I/O point already
            if None in given:
                unknown = "" if kind else ", and the row names no known move"
                table.complain(index, BY_ENDS[given.index(None)], f"the cell is empty{unknown}")
            elif given[0] == given[1] and given[0] in (0, block.land) and not is_held:
                problem = f"origin and destination are both bay {given[0]}"
                table.complain(index, "destination", problem)
        if index in table.complaints:
            found.append(None)
        else:
            found.append((given[0], given[1]))
    return found


def _with_move(
    table: Table, index: int, block: Block, given: list[Any], kind: Kind, side: Any, bay: Any
) -> list[Any]:
    """A row's ends, with what its move adds to them."""
    outer = int(kind.direction == "retrieval")  # which end is at the I/O point
    inner = 1 - outer
    name = BY_ENDS[outer]
    io_points = (0, block.land)
    cell = None
    if name in table.columns:
        cell = table.rows[index].at(table.columns[name])
    if kind.firm and side not in (None, kind.side):
        table.complain(index, "side", f"says {side}, but this move is at the {kind.side} end")
    side = side or (not kind.firm and SIDES.get(term(cell))) or kind.side
    if kind.direction == "rehandle":
        origin, destination = given
        said = [bay or origin or destination, bay or destination or origin]
        possible = not set(given) & set(io_points)
    else:
        said = [None, None]
        said[inner] = bay
        if side:
            said[outer] = block.home(side)
        possible = given[outer] in (None, *io_points) and given[inner] not in io_points
    ends = list(given)
    for at, implied in enumerate(said):
        if ends[at] is None:
            ends[at] = implied
        elif implied not in (None, ends[at]):
            possible = False
    if not possible:
        move = f"this is a {kind.direction}"
        if side:
            move += f" at the {side} end"
        if bay:
            move += f" in bay {bay}"
        table.complain(index, "type", f"origin and destination say {tuple(given)}, but {move}")
        if given[outer] == 0 and side == "land" and is_number(cell):
            blank = typed("replace", f"{table.heading(name)}:0=")
            table.hints.append(f"If 0 stands for either end of the block, give {blank}")
        else:
            ignore = typed("ignore_column", table.heading("type"))
            table.hints.append(f"{ENDS_RULE} Only if both ends are this block's, give {ignore}")
    elif ends[outer] is None and kind.direction != "rehandle":
        table.complain(index, "type", f"a {kind.direction} needs a side, sea or land")
        table.hints.append("Add a column 'side', or name it with --column side=HEADER")
    return ends


def explain_faults(table: Table, block: Block) -> None:
    """Refuse a row of totals as such; or else add hints that fit the faulty bays."""
    bays = {name: table.cells(name) for name in BAYS if name in table.columns}
    last = len(table.rows) - 1
    sums = (is_number(c[-1]) and amount(c[-1]) == sum(map(amount, c[:-1])) for c in bays.values())
    farthest = 0
    for index in sorted({*table.complaints, last}):
        row = table.rows[index]
        complaints = table.complaints.get(index, ())
        labels = next(filter(plain, row.cells), ""), row.at(table.columns.get("id", 0))
        labelled = any(TOTALS.fullmatch(term(cell)) for cell in labels)
        odd = index > 1 and any(column in (*BAYS, "id") for column, _ in complaints)
        if (labelled and complaints) or (index == last > 0 and (labelled or odd) and all(sums)):
            problem = "looks like a row of totals; delete it"
            raise InputError(f"{table.name}, row {row.number}: {problem}")
        if not complaints:
            continue
        for name, cells in bays.items():
            if block.bays + (name != "bay") < amount(cells[index]) <= MAX_BAYS + 1:
                farthest = max(farthest, int(amount(cells[index])))
            elif POSITION_CODE.fullmatch(plain(cells[index])[:60]):
                table.hints.append(how_to_split(table.heading(name), name, cells[index]))
    if farthest:
        fix = f"give its length with --bays (bays reach {farthest})"
        table.hints.append(f"The block has {block.bays} bays; if yours is longer, {fix}.")


def how_to_split(header: str, name: str, code: Any) -> str:
    """The --split for a position code, if its parts come in the usual order."""
    separators = re.findall("[-./ ]", plain(code))
    example = ""
    if not 1 <= len(separators) <= 3:
        separators = ["."] * 3
        example = ", as in A1.27.03.2"
    parts = ["block", name, "row", "tier"][: len(separators) + 1]
    pattern = "".join(f"{{{a}}}{b}" for a, b in zip(parts, [*separators, ""], strict=True))
    fix = typed("split", f"{header}={pattern}")
    return f"Cut a code by its pattern. If its parts are {', '.join(parts)}{example}, give {fix}"


def _read_bays(table: Table, column: str, block: Block, needed: bool) -> list[int | None]:
    number = table.numbers(column)
    low, high = (1, block.bays) if column == "bay" else (0, block.land)

    def parse(cell: Any) -> int:
        if column != "bay" and term(cell) in SIDES:
            return block.home(SIDES[term(cell)])
        if isinstance(cell, str) and (named := NAMED_BAY.fullmatch(simplified(plain(cell)))):
            cell = "".join(named.groups(""))
        bay = whole(number(cell))
        if not low <= bay <= high:
            raise ValueError(f"is outside the block ({low} to {high})")
        return bay

    return table.read(column, parse, needed)


def _kind(cell: Any) -> Kind:
    if kind := KINDS.get(term(cell)):
        return kind
    moves = "discharge, load, gate in or gate out"
    if TRADES.fullmatch(term(cell)):
        raise ValueError(f"gives no direction, as such a box goes both in and out. Is it {moves}?")
    raise ValueError(f"is neither storage nor retrieval (nor {moves})")


def parse_side(cell: Any) -> str:
    if term(cell) not in SIDES:
        raise ValueError("is neither sea nor land")
    return SIDES[term(cell)]

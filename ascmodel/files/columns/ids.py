"""Task ids, and the order among tasks: the column `after`, and a container that moves twice."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from ascmodel.files.cells import DASHES, ERRORS, Row, plain, text, word
from ascmodel.files.columns.headers import meaning
from ascmodel.files.columns.places import Ends
from ascmodel.files.table import Table, listed, typed
from ascmodel.model import Block

NOTHING = (*DASHES, "none", "n/a", "na", "null", "nil", "无", "無")
UNKNOWN = (*NOTHING, "tba", "tbd", "unknown", "?", "待定")
SEPARATORS = ("[;；\r\n]", "[,，、]", r"\s")  # in this order, so an id may hold the later ones


def read_ids(table: Table) -> list[str | None]:
    if "id" not in table.columns:
        return [str(index) for index in range(len(table.rows))]
    ids = table.read("id", _id)
    first: dict[str, int] = {}
    # However it is typed, it is the same container.
    same = word if meaning(table.heading("id")).name == "container" else str
    for index, name in enumerate(ids):
        if name is not None and (earlier := first.setdefault(same(name), index)) != index:
            number = table.rows[earlier].number
            table.complain(index, "id", f"{name!r} is a duplicate id, first used in row {number}")
            if same is word:
                table.hints.append("A container that moves twice needs an id for each move.")
    return ids


def _id(cell: Any) -> str:
    name = text(cell)
    if any(char < " " for char in name):
        raise ValueError("holds a line break or another control character")
    return name


def read_after(
    table: Table, ids: Sequence[str | None], left_out: Sequence[Row], done: Collection[str]
) -> list[tuple[str, ...]]:
    """Each row's predecessors, but for those `done` or `left_out`."""
    present, known = set(filter(None, ids)), {*done, *filter(None, ids)}
    if "id" in table.columns:
        cells = (row.at(table.columns["id"]) for row in left_out)
        known |= {text(cell) for cell in cells if plain(cell) and str(cell) not in ERRORS}
    elif left_out and table.said("after"):
        raise table.refusal("after", "with --where, the tasks that it names need a column 'id'")

    def parse(cell: Any) -> tuple[str, ...]:
        is_list = isinstance(cell, list | tuple | set)  # in a DataFrame
        names = list(map(text, cell)) if is_list else split_ids(text(cell), known)
        if unknown := [name for name in names if name not in known]:
            why = "" if "id" in table.columns else "; with no column 'id', the tasks count from 0"
            raise ValueError(f"names an unknown id, {unknown[0][:60]!r}{why}")
        return tuple(dict.fromkeys(names))

    after = [names or () for names in table.read("after", parse, needed=False, blanks=[""])]
    if gone := dict.fromkeys(name for names in after for name in names if name not in present):
        table.notes.append(f"'after' names tasks left out, which count as done: {listed(gone, 10)}")
    return [tuple(name for name in names if name in present) for names in after]


def split_ids(written: str, known: Collection[str], level: int = 0) -> list[str]:
    """The ids in a cell. Text that is an id is not split further."""
    written = written.strip()
    if written in known:
        return [written]
    if level == 0 and re.fullmatch(r"\[.*\]|\(.*\)", written):  # a list that Python printed
        written = re.sub("['\"]", "", written[1:-1])
    if written.lower() in NOTHING:
        return []
    if level == len(SEPARATORS):
        return [written.removesuffix(".0") if written.removesuffix(".0") in known else written]
    parts = re.split(SEPARATORS[level], written)
    return [name for part in parts for name in split_ids(part, known, level + 1)]


def chain_containers(
    table: Table, block: Block, ids: list[Any], ends: list[Ends], after: list[tuple[str, ...]]
) -> None:
    """Make each move of a container follow its last, in `after`."""
    latest: dict[str, int] = {}
    chained = 0
    for index, cell in enumerate(table.read("container", text, needed=False)):
        if cell is None or cell.lower() in UNKNOWN:
            continue
        earlier = latest.get(word(cell))
        latest[word(cell)] = index
        if earlier is None or ids[earlier] in after[index] or ids[index] in after[earlier]:
            continue
        first, second = ends[earlier], ends[index]
        if first and second and first[1] == second[0] and 0 < first[1] < block.land:
            after[index] += (ids[earlier],)
            chained += 1
        elif first and second:
            left = f"a bay where row {table.rows[earlier].number} left it"
            table.reject(index, "container", f"is listed twice, and does not start in {left}")
            order = "Put a container's moves in their order, or state that in a column 'after'."
            ignore = typed("ignore_column", table.heading("container"))
            table.hints.append(f"{order} If the containers differ, give {ignore}.")
    if chained:
        table.notes.append(f"{chained:,} task(s) wait for an earlier move of the same container")

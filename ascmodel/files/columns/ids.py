"""Task ids, and the order among tasks: the column `after`, and a container that moves twice."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import Any

from ascmodel.files.cells import DASHES, ERRORS, Masked, Row, Unsaved, plain, text, unmasked, word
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
) -> tuple[list[tuple[str, ...]], dict[str, list[str]]]:
    """Each row's predecessors in the list; and by id, those that are `done` or `left_out`."""
    if "after" not in table.columns:
        return [()] * len(table.rows), {}
    present = set(filter(None, ids))
    cells_left_out = defaultdict(list)
    if "id" in table.columns:
        for name, row in with_ids(table, left_out):
            cells_left_out[name].append(row.at(table.columns["after"]))
    elif left_out and table.said("after"):
        raise table.refusal("after", "with --where, the tasks that it names need a column 'id'")
    # An id that a number format shows as T007 may also be named as it was typed, 7.
    shown = {text(unmasked(cell)): text(cell) for cell in table.said("id") if type(cell) is Masked}
    known = {*done, *present, *cells_left_out, *shown}
    gone: dict[str, None] = {}

    @cache
    def tasks_behind(first: str) -> list[str]:
        """A task itself; and if the list lacks it, whatever it waited for, however far back."""
        found = []
        seen = {first}
        waiting = deque([first])
        while waiting:
            name = waiting.popleft()
            if name in present:
                found.append(name)
                continue
            if name in shown and name not in cells_left_out:
                found.append(shown[name])
                continue
            gone[name] = None
            found.append(name)
            for cell in cells_left_out.get(name, ()):
                if isinstance(cell, Unsaved) or str(cell) in ERRORS:
                    raise ValueError(f"waits for {name!r}, whose own 'after' cannot be read")
                earlier = [each for each in _names(cell, known) if each in known]
                waiting += [each for each in earlier if each not in seen]
                seen.update(earlier)
        return found

    def parse(cell: Any) -> tuple[str, ...]:
        names = _names(cell, known)
        if unknown := [name for name in names if name not in known]:
            why = "" if "id" in table.columns else "; with no column 'id', the tasks count from 0"
            raise ValueError(f"names an unknown id, {unknown[0][:60]!r}{why}")
        return tuple(dict.fromkeys(each for name in names for each in tasks_behind(name)))

    after = []
    absent = {}
    for own, names in zip(ids, table.read("after", parse, needed=False, blanks=[""]), strict=True):
        after.append(tuple(name for name in names or () if name not in gone))
        if lacking := [name for name in names or () if name in gone]:
            absent[str(own)] = lacking
    if gone:
        note = f"'after' names tasks left out, which count as done: {listed(gone, 10)}"
        table.notes.append(f"{note}; what they waited for is still waited for")
    return after, absent


def with_ids(table: Table, rows: Sequence[Row]) -> Iterator[tuple[str, Row]]:
    """Those of some rows that were left out which have an id, each with it."""
    if "id" in table.columns:
        for row in rows:
            name = row.at(table.columns["id"])
            if plain(name) and not isinstance(name, Unsaved) and str(name) not in ERRORS:
                yield text(name), row


def _names(cell: Any, known: Collection[str]) -> list[str]:
    if isinstance(cell, list | tuple | set):  # in a DataFrame
        return list(map(text, cell))
    if cell is None:
        return []
    return split_ids(text(cell), known)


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
        if written.removesuffix(".0") in known:
            return [written.removesuffix(".0")]
        return [written]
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
            table.hints.append(f"{order} If the containers differ, give {ignore}")
    if chained:
        table.notes.append(f"{chained:,} task(s) wait for an earlier move of the same container")

"""Which column of a work list serves as which."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from ascmodel.errors import InputError
from ascmodel.files.cells import is_number, key
from ascmodel.files.clock import is_clock, is_day
from ascmodel.files.columns.finding import Header
from ascmodel.files.columns.headers import TIMES, meaning, meanings
from ascmodel.files.columns.places import BY_ENDS, BY_TYPE, fits
from ascmodel.files.options import Options, listed, locate, positions, typed
from ascmodel.files.table import Table
from ascmodel.files.vocabulary import term

CONTAINER_NUMBER = re.compile(r"[a-z]{4} ?\d{6}[ -]?\d")  # ISO 6346
DATE_HEADER = re.compile("(work|plan|shift)?date|day|(作业|计划)?日期")
Candidates = dict[str, list[int]]


def is_complete(labels: Sequence[str], options: Options) -> bool:
    """Whether a row names all the columns of either form."""
    names = options.names_in(labels)
    if "serial" in names and any("type" in meanings(label) for label in labels):
        names.add("type")
    # Words such as `discharge` need no side; but `Type, RMG, Bay, 39` is a title.
    sideless = {"type", "bay"} <= names and not any(map(is_number, labels))
    return set(BY_ENDS) <= names or set(BY_TYPE) <= names or sideless


def no_header(header: Header, options: Options) -> InputError:
    """The refusal of a sheet that lacks a needed column, with the --column to type."""
    name, labels = header.sheet.name, header.labels
    lines = [f"{name} has no header row with the columns 'origin,destination', or 'type,side,bay'."]
    if any(map(is_number, labels)) or not any(labels):
        lines.append(f"Add one. The first row is {listed(labels)}." if labels else "It is empty.")
    else:
        lines.append(f"Its headers are {listed(filter(None, labels))}.")
        mapped = [given for given, _ in options.column.values()]
        if absent := [given for given in mapped if not positions(labels, given)]:
            lines.append(f"--column names {listed(absent)}, which is not among them.")
        lines.append(f"Name the columns to read, as in: {_suggestion(header, options)}")
    if header.passed_over:
        sheets = " or ".join(typed("sheet", title) for title in header.passed_over)
        lines.append(f"To read another sheet, give {sheets}.")
    return InputError("\n".join(lines))


def _suggestion(header: Header, options: Options) -> str:
    known = options.names_in(header.labels)
    form = BY_TYPE if len(known & set(BY_TYPE)) > max(1, len(known & set(BY_ENDS))) else BY_ENDS
    free = {at: x for at, x in enumerate(header.labels) if x and not meaning(x).name}
    flags = []
    for name in (name for name in form if name not in known):
        fitting = [x for at, x in free.items() if any(fits(name, r.at(at)) for r in header.below)]
        guess = [*get_close_matches(name, list(free.values())), *fitting, "HEADER"][0]
        free = {at: label for at, label in free.items() if label != guess}
        flags.append(typed("column", f"{name}={guess}"))
    return " ".join(flags)


def assign(table: Table, options: Options) -> tuple[dict[str, str], set[int]]:
    """Fill `table.columns`. Return each column's unit, and the positions that the user settled."""
    labels = table.header.labels
    settled = {
        at
        for header in options.ignore_column
        for at in locate(table.name, labels, "ignore_column", header)
    }
    for mapped, (header, _) in options.column.items():
        table.columns[mapped] = locate(table.name, labels, "column", header)[0]
    if both := settled & set(table.columns.values()):
        raise InputError(f"--column and --ignore-column both name {table.label(min(both))!r}")
    taken = settled | set(table.columns.values())
    candidates: Candidates = defaultdict(list)
    for at, label in enumerate(labels):
        name = meaning(label).name
        if name == "serial" and "type" in meanings(label) and _fits(table, "type", at):
            name = "type"
        if name in options.column and not (name in TIMES and _holds_days(table, at)):
            settled.add(at)  # the user chose another column for its job
        elif name and at not in taken:
            candidates[name].append(at)
    _assign_places(table, candidates, options)
    for name in (*TIMES, "delay_weight", "after"):
        _assign_optional(table, name, candidates[name])
    _assign_date(table, settled)
    _assign_ids(table, candidates, settled)
    units = {name: meaning(table.label(at)).unit for name, at in table.columns.items()}
    return units | {name: unit for name, (_, unit) in options.column.items()}, settled


def _fits(table: Table, name: str, at: int) -> bool:
    return any(fits(name, cell) for cell in table.filled.get(at, [])[:50])


def _rank(table: Table, at: int) -> int:
    return meaning(table.label(at)).rank


def _twins(table: Table, name: str, first: int, second: int) -> InputError:
    one, other = table.label(first), table.label(second)
    return InputError(
        f"{table.name}: columns {one!r} and {other!r} both mean {name!r}; choose with "
        f"{typed('column', f'{name}={one}')}, or give {typed('ignore_column', other)}"
    )


def _assign_places(table: Table, candidates: Candidates, options: Options) -> None:
    """Choose the form, and of several columns for one job the one whose cells suit it."""
    ranked = {
        name: sorted((not _fits(table, name, at), _rank(table, at), at) for at in candidates[name])
        for name in (*BY_ENDS, *BY_TYPE)
    }

    def has(*names: str) -> bool:
        return all(name in options.column or ranked[name] for name in names)

    def suits(*names: str) -> bool:
        return has(*names) and all(n in options.column or not ranked[n][0][0] for n in names)

    names: Sequence[str] = BY_ENDS
    asked_by_type = options.column.keys() & BY_TYPE and not options.column.keys() & BY_ENDS
    if has("type", "bay") and (
        not has(*BY_ENDS) or asked_by_type or (suits("type", "bay") and not suits(*BY_ENDS))
    ):
        names = [name for name in BY_TYPE if has(name)]
    elif suits(*BY_TYPE) and all(ranked[n] and ranked[n][0][1] == 0 for n in BY_TYPE):
        names = (*BY_ENDS, *BY_TYPE)  # both forms are given, and must agree
    if not has(*names):
        raise no_header(table.header, options)
    for name in (name for name in names if name not in options.column):
        best, *rest = ranked[name]
        if rest and rest[0][:2] == best[:2]:
            raise _twins(table, name, best[2], rest[0][2])
        table.columns[name] = best[2]


def _holds_days(table: Table, at: int) -> bool:
    return at in table.filled and all(map(is_day, table.filled[at]))


def _assign_optional(table: Table, name: str, found: list[int]) -> None:
    found = [at for at in found if at in table.filled] or found[:1]
    if name in ("ready", "due") and len(found) + (name in table.columns) == 2:
        days = [at for at in found if _holds_days(table, at)]
        if len(days) == 1:  # as in `Arrival date` beside `Arrival time`
            table.columns[f"{name}_date"] = days[0]
            found.remove(days[0])
    if len(found) > 1:
        raise _twins(table, name, *sorted(found, key=lambda at: _rank(table, at))[:2])
    if found:
        table.columns.setdefault(name, found[0])


def _assign_date(table: Table, settled: set[int]) -> None:
    """A column `Date` of several days gives the days of ready times that are clock times."""
    ready = table.filled.get(table.columns.get("ready", -1), [])
    for at, cells in table.filled.items():
        is_date = DATE_HEADER.fullmatch(term(table.label(at))) and _holds_days(table, at)
        if (
            is_date
            and at not in settled
            and len(set(map(key, cells))) > 1
            and ready
            and is_clock(ready[0])
        ):
            table.columns.setdefault("ready_date", at)


def _assign_ids(table: Table, candidates: Candidates, settled: set[int]) -> None:
    """The id is a task's number, or else the container's, or else a serial number."""

    def cells(at: int) -> list[Any]:
        return table.filled.get(at, [])

    def by_rank(found: list[int]) -> list[int]:
        return sorted(filter(cells, found), key=lambda at: _rank(table, at))

    def identifies(at: int) -> bool:
        return len(set(map(key, cells(at)))) == len(table.rows)

    taken = settled | set(table.columns.values())
    by_content = [
        at
        for at in table.filled
        if at not in taken
        and len(cells(at)) == len(table.rows)
        and all(CONTAINER_NUMBER.fullmatch(key(cell)) for cell in cells(at))
    ]
    containers = by_rank(candidates["container"]) or by_content
    if "container" in table.columns:
        containers = [table.columns["container"]]
    standard = [at for at in candidates["id"] if _rank(table, at) == 0]
    if len(standard) > 1:
        raise _twins(table, "id", *standard[:2])
    numbers = [*by_rank(candidates["id"]), *containers[:1]]
    usable = list(filter(identifies, [*numbers, *by_rank(candidates["serial"])]))
    if "after" in table.columns:  # prefer the column whose values it names
        named = {p for c in cells(table.columns["after"]) for p in re.split(r"[\s,;]+", key(c))}
        usable.sort(key=lambda at: not named & set(map(key, cells(at))))
    # A column that is no key is still chosen if it is full, so that its duplicates are refused.
    full = [at for at in numbers if len(cells(at)) == len(table.rows) and _names_things(cells(at))]
    if chosen := standard or usable or full:
        table.columns.setdefault("id", chosen[0])
    if (
        containers
        and containers[0] != table.columns.get("id")
        and _names_things(cells(containers[0]))
    ):
        table.columns["container"] = containers[0]
    elif table.columns.get("container") == table.columns.get("id"):
        table.columns.pop("container", None)


def _names_things(cells: Sequence[Any]) -> bool:
    """Whether a column holds names, rather than kinds of container such as 40HC."""
    kind = re.compile(
        r"(20|40|45)\W?([a-z]{1,2}\d?)?|22[a-z]\d|42[a-z]\d|dry|reefer|empty|full|tank"
    )
    return not all(kind.fullmatch(key(cell)) for cell in cells)

"""Which column of a work list serves as which."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

from ascmodel.errors import InputError
from ascmodel.files.cells import Masked, is_number, key, letters
from ascmodel.files.clock import DIGITS_ONLY, is_clock
from ascmodel.files.columns.finding import Header
from ascmodel.files.columns.headers import BAYS, BY_ENDS, BY_TYPE, PLACES, TIMES, meaning
from ascmodel.files.columns.places import fits
from ascmodel.files.dates import is_day
from ascmodel.files.options import Options, locate
from ascmodel.files.table import Table, listed, typed
from ascmodel.files.vocabulary import ID_OR_TYPE, KINDS, NAMES_A_BAY, TOPICS, TRADES, term

CONTAINER_NUMBER = re.compile(r"[a-z]{4} ?\d{6}[ -]?\d")  # ISO 6346
BOX_KIND = re.compile(r"(20|40|45)\W?([a-z]{1,2}\d?)?|[24]2[a-z]\d|dry|reefer|empty|full|tank")
Candidates = dict[str, list[int]]  # by name, the positions; the likeliest header first


def is_complete(labels: Sequence[str], options: Options) -> bool:
    """Whether a row names all the columns of either form."""
    names = options.names_in(labels)
    if "serial" in names and any(term(label) in ID_OR_TYPE for label in labels):
        names.add("type")
    # Words such as `discharge` need no side; but `Type, RMG, Bay, 39` is a title.
    sideless = {"type", "bay"} <= names and not any(map(is_number, labels))
    return set(BY_ENDS) <= names or set(BY_TYPE) <= names or sideless


def no_header(header: Header, options: Options) -> InputError:
    """The refusal of a sheet that lacks a needed column, with the --column to type."""
    name = header.sheet.name
    labels = header.labels
    lines = [f"{name} has no header row with the columns 'origin,destination', or 'type,side,bay'."]
    if not labels:
        lines.append("It is empty.")
    elif any(map(is_number, labels)) or not any(labels):
        lines.append(f"Add one. The first row is {listed(labels)}.")
    else:
        for given, _ in options.column.values():
            locate(name, labels, "column", given)
        fix = _missing_columns(labels, options.names_in(labels))
        lines.append(f"Its headers are {listed(filter(None, labels))}. Name the columns: {fix}")
    if header.passed_over:
        sheets = " or ".join(typed("sheet", title) for title in header.passed_over)
        lines.append(f"To read another sheet, give {sheets}")
    return InputError("\n".join(lines))


def _missing_columns(labels: list[str], known: set[str | None]) -> str:
    """A --column for each that the likelier form lacks, with the header most like it."""
    form: Sequence[str] = BY_ENDS
    if len(known & {*BY_TYPE}) > max(1, len(known & {*BY_ENDS})):
        form = BY_TYPE
    free = [label for label in labels if not meaning(label).name]
    fixes = []
    for name in form:
        if name not in known:
            (nearest,) = get_close_matches(name, free, 1, 0.8) or ["HEADER"]
            fixes.append(typed("column", f"{name}={nearest}"))
    return " ".join(fixes)


def assign(table: Table, options: Options, split: Iterable[int]) -> tuple[dict[str, str], set[int]]:
    """Fill `table.columns`. Return each column's unit, and the positions that the user settled."""
    labels = table.header.labels
    ignored = (locate(table.name, labels, "ignore_column", each) for each in options.ignore_column)
    settled = {at for found in ignored for at in found}
    for mapped, (header, _) in options.column.items():
        table.columns[mapped] = locate(table.name, labels, "column", header)[0]
    if both := settled & set(table.columns.values()):
        raise InputError(f"--column and --ignore-column both name {table.label(min(both))!r}")
    settled |= set(split)
    taken = settled | set(table.columns.values())
    candidates: Candidates = defaultdict(list)
    for at, label in sorted(enumerate(labels), key=lambda each: meaning(each[1]).rank):
        name = meaning(label).name
        if name == "serial" and term(label) in ID_OR_TYPE and _names_moves(table, at):
            name = "type"
        if name in options.column and not (name in TIMES and _holds_days(table, at)):
            settled.add(at)  # the user chose another column for its job
        elif name and at not in taken:
            candidates[name].append(at)
    _assign_places(table, candidates, options)
    for name in (*TIMES, "delay_weight", "after"):
        _assign_optional(table, name, candidates[name])
    _assign_ids(table, candidates, settled)
    stated = {name: unit for name, (_, unit) in options.column.items()}
    for name in table.columns.keys() & {"ready", "due"}:
        unit = stated.get(name, meaning(table.heading(name)).unit)
        if unit in DIGITS_ONLY or any(map(is_clock, table.said(name)[:1])):
            _assign_days(table, name, candidates[name], settled)
    return {name: meaning(table.heading(name)).unit for name in table.columns} | stated, settled


def _names_moves(table: Table, at: int) -> bool:
    """Whether a column `Move` or `Job` holds kinds of move, rather than an id for each."""
    cells = table.filled.get(at, [])
    words = any(fits("type", cell) or TRADES.fullmatch(term(cell)) for cell in cells[:50])
    return words or len(set(map(key, cells))) < len(cells)


def _rank(table: Table, at: int) -> int:
    return meaning(table.label(at)).rank


def _twins(table: Table, name: str, *twins: int) -> InputError:
    labels = list(map(table.label, twins))
    unique = labels
    if len(set(labels)) == 1:
        unique = [f"column {letters(at)}" for at in twins]
    choose = " or ".join(typed("column", f"{name}={label}") for label in unique)
    both = " and ".join(map(repr, labels))
    return InputError(f"{table.name}: columns {both} both mean {name!r}; choose with {choose}")


def _assign_places(table: Table, candidates: Candidates, options: Options) -> None:
    """Choose the form, and of several columns for one job the one whose cells suit it."""
    cells = defaultdict(list, table.filled)
    suited = {}
    for name in PLACES:
        suited[name] = [at for at in candidates[name] if any(fits(name, c) for c in cells[at])]

    def has(found: Candidates, *names: str) -> bool:
        return all(name in options.column or found[name] for name in names)

    asked_by_type = options.column.keys() & {"side", "bay"} and not options.column.keys() & BY_ENDS
    ends_serve = has(candidates, *BY_ENDS)
    if has(suited, "bay"):
        ends_serve = has(suited, *BY_ENDS)
    if suited["bay"] and not options.column.keys() & BY_ENDS:  # not if they say Vessel to Yard
        ends_serve &= any(fits("bay", c) for n in BY_ENDS for at in suited[n] for c in cells[at])
    if has(candidates, "type", "bay") and (asked_by_type or not ends_serve):
        names = [name for name in BY_TYPE if has(candidates, name)]
    elif not has(candidates, *BY_ENDS):
        raise no_header(table.header, options)
    elif all(any(_rank(table, at) == 0 for at in suited[name]) for name in BY_TYPE):
        names = list(PLACES)
    else:  # a move is held against the ends; but R alone may be a reefer
        words = KINDS.keys() - {"r", "s"}
        suited["type"] = [at for at in suited["type"] if words & {*map(term, cells[at])}][:1]
        names = [*BY_ENDS, *(n for n in ("type", "side") if has(suited, "type", n))]
    for name in (name for name in names if name not in options.column):
        best, *rest = suited[name] or candidates[name]
        for at in rest:
            names_a_bay = name in BAYS and NAMES_A_BAY.search(term(table.label(at)))
            as_likely = names_a_bay or _rank(table, at) == _rank(table, best)
            if as_likely and any(key(row.at(at)) != key(row.at(best)) for row in table.rows):
                raise _twins(table, name, best, at)
        table.columns[name] = best


def _holds_days(table: Table, at: int) -> bool:
    return at in table.filled and all(map(is_day, table.filled[at]))


def _assign_optional(table: Table, name: str, found: list[int]) -> None:
    """But for `ready` itself, a column counts as a time only if one of its cells could be one."""

    def suits(at: int) -> bool:
        could_be = any(map(_could_be_time, table.filled[at]))
        return name not in TIMES or (could_be and not _holds_days(table, at))

    suited = [at for at in found if at in table.filled and suits(at)]
    if len(suited) > 1:
        raise _twins(table, name, *suited[:2])
    if chosen := suited or [at for at in found if at not in table.filled or not _rank(table, at)]:
        table.columns.setdefault(name, chosen[0])


def _could_be_time(cell: Any) -> bool:
    has_digits = re.match(r"\W*\d|[#=]|.*:\d", key(cell))
    return bool(has_digits) or isinstance(cell, Masked) or is_clock(cell)


def _assign_days(table: Table, name: str, own: list[int], settled: set[int]) -> None:
    """The days of clock times: `Arrival date` beside `Arrival time`, or a `Date` of several."""
    periods = []
    if name == "ready":
        others = sorted(table.filled.keys() - settled)
        periods = [at for at in others if TOPICS["period"].fullmatch(term(table.label(at)))]
    for at in own + [at for at in periods if len(set(map(key, table.filled[at]))) > 1]:
        if at != table.columns[name] and _holds_days(table, at):
            table.columns.setdefault(f"{name}_date", at)


def _assign_ids(table: Table, candidates: Candidates, settled: set[int]) -> None:
    """The id is a task's number, or else the container's, or else a serial number."""
    cells = defaultdict(list, table.filled)

    def identifies(at: int) -> bool:
        return len(set(map(key, cells[at]))) == len(table.rows)

    def names_things(at: int) -> bool:  # rather than kinds of container, such as 40HC
        return not all(BOX_KIND.fullmatch(key(cell)) for cell in cells[at])

    full = [at for at in table.filled if len(cells[at]) == len(table.rows)]
    free = sorted({*full} - settled - {*table.columns.values()})
    by_content = [at for at in free if all(CONTAINER_NUMBER.fullmatch(key(c)) for c in cells[at])]
    containers = [at for at in candidates["container"] if cells[at]] or by_content
    if "container" in table.columns:
        containers = [table.columns["container"]]
    standard = [at for at in candidates["id"] if _rank(table, at) == 0]
    if len(standard) > 1:
        raise _twins(table, "id", *standard[:2])
    numbers = [*candidates["id"], *containers[:1]]
    usable = list(filter(identifies, [*numbers, *candidates["serial"]]))
    named = {part for cell in table.said("after") for part in re.split(r"[\s,;]+", key(cell))}
    usable.sort(key=lambda at: named.isdisjoint(map(key, cells[at])))  # the one that `after` names
    if not (standard or usable) and len({str(row.cells) for row in table.rows}) < len(table.rows):
        # A row is there twice. Choose a column that is no key, so that the duplicate is refused.
        usable = [at for at in numbers if at in full and names_things(at)]
    if chosen := standard or usable:
        table.columns.setdefault("id", chosen[0])
    if containers and containers[0] != table.columns.get("id") and names_things(containers[0]):
        table.columns["container"] = containers[0]
    elif table.columns.get("container") == table.columns.get("id"):
        table.columns.pop("container", None)

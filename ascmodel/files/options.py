"""The reading options --column, --where and --ignore-column, and the headers that they name."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ascmodel.errors import InputError, option, unknown
from ascmodel.files.cells import Unsaved, key, plain, word
from ascmodel.files.columns.headers import TIMES, meaning, split_unit
from ascmodel.files.sheets.rows import Row, letters

NAMES = ("id", "container", "origin", "destination", "type", "side", "bay")
NAMES += ("delay_weight", "after", *TIMES)  # type: ignore[assignment]
LISTED = 30  # headers or values that a message shows


def typed(name: str, value: str) -> str:
    """An option as it is typed in a shell."""
    quote = "" if re.fullmatch(r"[\w=./:-]+", value) else "'" if re.search('["$`!]', value) else '"'
    return f"--{name.replace('_', '-')} {quote}{value}{quote}"


def listed(items: Iterable[Any]) -> str:
    shown = [repr(str(item)[:60]) for item in items]
    more = f" and {len(shown) - LISTED:,} more" if len(shown) > LISTED else ""
    return ", ".join(shown[:LISTED]) + more


def positions(labels: Sequence[str], header: str) -> list[int]:
    """Where a header stands: as typed, or else apart from case and spacing, or else by letter."""
    for same in (str, plain, word):
        if found := [at for at, x in enumerate(labels) if same(x) == same(header) != ""]:
            return found
    if lettered := re.fullmatch("column ([a-z]{1,3})", plain(header)):
        return [next(at for at in range(26**4) if letters(at) == lettered[1].upper())]
    return []


@dataclass
class Options:
    """`column` maps a column's name to its header and the unit given with the name."""

    column: dict[str, tuple[str, str]]
    where: dict[str, list[Any]]
    ignore_column: list[str]

    @classmethod
    def given(cls, column: Any, where: Any, ignore_column: Any) -> "Options":
        mapped = {}
        for asked, header in _pairs("column", "NAME=HEADER", column):
            words, unit = split_unit(asked)
            name = words.replace(" ", "_").replace("-", "_")
            if name not in NAMES or (unit and name not in TIMES):
                raise unknown("--column name", asked, NAMES)
            if name in mapped:
                raise InputError(f"{option('column')} gives {name} twice")
            mapped[name] = str(header), unit or split_unit(str(header))[1]
        wanted: dict[str, list[Any]] = {}
        for header, values in _pairs("where", "HEADER=VALUE", where):
            wanted.setdefault(header, []).extend(_items(values))
        return cls(mapped, wanted, [str(header) for header in _items(ignore_column)])

    def names_in(self, labels: Sequence[str]) -> set[str | None]:
        """The columns that a row would give, if it were the header."""
        names = {name for name, (header, _) in self.column.items() if positions(labels, header)}
        headers = [*self.ignore_column, *(header for header, _ in self.column.values())]
        taken = {at for header in headers for at in positions(labels, header)}
        found = {meaning(label).name for at, label in enumerate(labels) if at not in taken}
        return names | (found - set(self.column))


def locate(name: str, labels: Sequence[str], flag: str, header: str) -> list[int]:
    """The positions of a header that an option names; it must be there."""
    found = positions(labels, header)
    if not found:
        raise InputError(
            f"{name} has no column {header!r} for {option(flag)}; "
            f"its headers are {listed(filter(None, labels))}"
        )
    if len(found) > 1 and flag != "ignore_column":
        which = " or ".join(f"'column {letters(at)}'" for at in found)
        raise InputError(f"{name} has {len(found)} columns {header!r}; call the one meant {which}")
    return found


class Filter:
    """--where: a row is kept if each named column holds one of the values given for it."""

    def __init__(self, name: str, labels: Sequence[str], where: dict[str, list[Any]]) -> None:
        self.name, self.labels = name, labels
        self.wanted: dict[int, set[str]] = {}
        for header, values in where.items():
            at = locate(name, labels, "where", header)[0]
            self.wanted.setdefault(at, set()).update(map(_comparable, values))
        self.seen: dict[int, Counter[str]] = {at: Counter() for at in self.wanted}
        self.text = " ".join(typed("where", f"{h}={v}") for h in where for v in where[h])
        self.left_out = 0

    def __call__(self, row: Row) -> bool:
        keep = True
        for at, values in self.wanted.items():
            if isinstance(row.at(at), Unsaved):
                raise InputError(
                    f"{self.name}, row {row.number}: --where meets a formula with no saved value"
                )
            self.seen[at][str(row.at(at)).strip() if plain(row.at(at)) else ""] += 1
            keep = keep and _comparable(row.at(at)) in values
        self.left_out += not keep
        return keep

    def notes(self) -> list[str]:
        if not self.wanted:
            return []
        blank = max(seen[""] * ("" not in self.wanted[at]) for at, seen in self.seen.items())
        of_them = f", {blank:,} of them blank in that column" if blank else ""
        return [f"{self.text} left out {self.left_out:,} row(s){of_them}"]

    def nothing_kept(self) -> InputError:
        found = "; ".join(listed(seen) for seen in self.seen.values())
        return InputError(f"{self.name} has no tasks with {self.text}; the values are {found}")


def _comparable(cell: Any) -> str:
    return re.sub(r"(?<=\d)(\.0+| 00:00:00)$", "", key(cell))


def _items(given: Any) -> list[Any]:
    many = isinstance(given, Iterable) and not isinstance(given, str)
    return [] if given is None else list(given) if many else [given]


def _pairs(flag: str, form: str, given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    pairs = []
    for item in _items(given):
        name, sign, value = str(item).partition("=")
        if not (sign and name.strip()):
            raise InputError(f"{option(flag)} takes {form}, not {item!r}")
        pairs.append((name.strip(), value.strip()))
    return pairs

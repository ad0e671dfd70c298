"""The reading options, typed or in a file, and the headers that they name."""

import argparse
import re
import shlex
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ascmodel.errors import InputError, log, option, unknown
from ascmodel.files.cells import letters, plain, text, word
from ascmodel.files.clock import DIGITS_ONLY
from ascmodel.files.columns.headers import MOMENTS, PLACES, TIMES, meaning, split_unit
from ascmodel.files.sheets.text import decode, read_bytes
from ascmodel.files.table import listed
from ascmodel.flags import FORMS, file_parser

NAMES = ("id", "container", *PLACES, "delay_weight", "after", *TIMES)
PART = re.compile(r"\{([^{}:]+)(?::([1-9]\d{0,2}))?\}")
COMMENT = re.compile(r"""("[^"]*"|'[^']*')|(?<!\S)#.*|\\\r?$""", re.MULTILINE)  # or a \ at the end
WORD = re.compile(r"""(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|\S)+""")
# Nobody escapes a letter for a shell, nor much else in a word that ends as a file's name does.
WINDOWS_PATH = re.compile(r"""(?<!\\)\\(?:[\w.]|[^\\ "'].*\.\w{3,4}\W?$)""")
READING = re.compile(r"\((zone|window|day before|same day)\)")  # what settles a doubt about times


def with_file(given: Mapping[str, Any], taken: Collection[str]) -> dict[str, Any]:
    """Options, with the files that `options` names put in their place.

    Of a file, only the `taken` names count. What is given beside it adds to it, or overrides it.
    """
    merged = {name: value for name, value in given.items() if value is not None}
    for path in reversed(_items(merged.pop("options", None))):
        stated = _options_in(Path(path))
        if unused := sorted(f"--{name.replace('_', '-')}" for name in stated.keys() - set(taken)):
            log.warning("%s: not used here: %s", path, " ".join(unused))
        if "column" in stated:
            beside = _pairs("column", merged.get("column"))
            stated["column"] = [c for c in stated["column"] if not _is_overridden(c, beside)]
        for name in stated.keys() & FORMS.keys() & merged.keys():
            merged[name] = [*stated[name], *_items(merged[name])]
        merged = {name: stated[name] for name in stated if name in taken} | merged
    return merged


def _is_overridden(column: str, beside: list[tuple[str, Any]]) -> bool:
    """Whether another --column gives the same name, and does more than settle a doubt about it."""
    for asked, header in beside:
        name, unit = _name(asked)
        settles = (READING.search(asked) or "/" in unit) and column.endswith(str(header))
        if name == _name(column)[0] and not settles:
            return True
    return False


def _options_in(path: Path) -> dict[str, Any]:
    written = COMMENT.sub(r"\1", decode(read_bytes(path, 1), str(path)))
    try:
        stated, others = file_parser().parse_known_args(_words(re.sub("[“”]", '"', written)))
    except (ValueError, argparse.ArgumentError) as error:
        raise InputError(f"{path}: {error}") from None
    if others or "options" in stated:
        raise InputError(f"{path}: an options file cannot hold {listed(others or ['--options'])}")
    return vars(stated)


def _words(written: str) -> list[str]:
    """Split as a POSIX shell does, but leave the backslashes in a Windows path."""
    words: list[str] = []
    for each in WORD.findall(written):
        lexer = shlex.shlex(each, posix=True)
        lexer.whitespace = lexer.commenters = ""
        lexer.whitespace_split = True
        if WINDOWS_PATH.search(each):
            lexer.escape = ""
        words += lexer
    return words


def positions(labels: Sequence[str], header: str) -> list[int]:
    """Where a header stands: as typed, or else apart from case and spacing, or else by letter."""
    spellings: list[Callable[[str], str]] = [str, plain]
    if not re.search("[!<>~^|！]$", header):  # `Weight>=20` does not mean `Weight=20`
        spellings.append(word)
    for same in spellings:
        if found := [at for at, x in enumerate(labels) if same(x) == same(header) != ""]:
            return found
    if lettered := re.fullmatch("column ([a-z]{1,3})", plain(header)):
        return [next(at for at in range(26**4) if letters(at) == lettered[1].upper())]
    return []


def locate(name: str, labels: Sequence[str], flag: str, header: str) -> list[int]:
    """The positions of a header that an option names; it must be there."""
    found = positions(labels, header)
    if not found:
        lacks = f"{name} has no column {header!r} for {option(flag)}, which takes {FORMS[flag]}"
        raise InputError(f"{lacks}; its headers are {listed(filter(None, labels))}")
    if len(found) > 1 and flag != "ignore_column":
        which = " or ".join(f"'column {letters(at)}'" for at in found)
        raise InputError(f"{name} has {len(found)} columns {header!r}; call the one meant {which}")
    return found


class SplitPattern:
    """A pattern of --split, such as {block}.{bay} or {block:2}{bay:2}.

    No part holds a separator, and between two separators only one part may lack a width. So a
    cell can be cut in one way only, and matching takes time in proportion to its length.
    """

    def __init__(self, written: str) -> None:
        pieces = PART.split(unicodedata.normalize("NFKC", written))
        literals = pieces[::3]
        widths = pieces[2::3]
        self.written = written
        self.parts = [name.strip() for name in pieces[1::3]]
        shape = re.sub(r"\{[^{}]+\}", "{}", re.sub(r"\{[^{}]+:\d+\}", "", written))
        malformed = not widths or re.search("[{}]", "".join(literals))
        if malformed or len(set(self.parts)) < len(widths) or "{}{}" in shape:
            raise InputError(
                f"{option('split')}: {written!r} is not a pattern of differently named parts, such "
                "as {block}.{bay}. Parts with nothing between them need a width: {block:2}{bay:2}"
            )
        separators = [re.escape(each) for each in dict.fromkeys(literals[1:]) if each]
        char = "."
        if separators:
            char = f"(?:(?!{'|'.join(separators)}).)"
        parts = [f"({char}{{{width or '1,'}}})" for width in widths]
        pairs = zip(map(re.escape, literals), [*parts, ""], strict=True)
        self.regex = re.compile("".join(literal + part for literal, part in pairs))

    def cut(self, cell: Any) -> dict[str, str]:
        """A cell's parts by name."""
        found = self.regex.fullmatch(unicodedata.normalize("NFKC", text(cell)))
        if not found:
            raise ValueError(f"does not fit {self.written}")
        return dict(zip(self.parts, found.groups(), strict=True))


class Options:
    """The repeatable options.

    `column` maps a column's name to its header and its unit, and `readings` to words of READING.
    """

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.split = {h: SplitPattern(str(p)) for h, p in _pairs("split", given.get("split"))}
        self.replace: list[tuple[str, Any]] = []  # HEADER:OLD, and NEW
        for header, new in _pairs("replace", given.get("replace")):
            if isinstance(new, Mapping):
                self.replace += [(f"{header}:{old}", new[old]) for old in new]
            else:
                self.replace.append((header, new))
        wheres = _pairs("where", given.get("where"))
        self.where = [(header, each) for header, some in wheres for each in _items(some) or [some]]
        self.ignore_column = [str(header) for header in _items(given.get("ignore_column"))]
        self.column: dict[str, tuple[str, str]] = {}
        self.readings: dict[str, set[str]] = {}
        for asked, header in _pairs("column", given.get("column")):
            self._add_column(asked, str(header))

    def _add_column(self, asked: str, header: str) -> None:
        """A hint may name a column again, to say more about it."""
        name, unit = _name(asked)
        readings = READING.findall(asked)
        if name not in NAMES or (unit and name not in TIMES) or (readings and name not in MOMENTS):
            raise unknown("--column name", asked, NAMES)
        earlier_header, earlier_unit = self.column.get(name, (header, split_unit(header)[1]))
        if earlier_header != header and not positions([header], earlier_header):
            raise InputError(f"{option('column')} gives {name} twice")
        if "/" in unit and earlier_unit in DIGITS_ONLY:  # the order of a date beside 0815
            readings.append(unit)
            unit = earlier_unit
        self.column[name] = header, unit or earlier_unit
        if readings:
            self.readings.setdefault(name, set()).update(readings)

    def names_in(self, labels: Sequence[str]) -> set[str | None]:
        """The columns that a row would give, if it were the header."""
        parts: list[str] = []
        for header, pattern in self.split.items():
            if positions([*labels, *parts], header):
                parts += pattern.parts
        mapped = {n for n, (h, _) in self.column.items() if positions([*labels, *parts], h)}
        headers = [*self.ignore_column, *self.split, *(h for h, _ in self.column.values())]
        taken = {at for header in headers for at in positions(labels, header)}
        free = [label for at, label in enumerate(labels) if at not in taken]
        return mapped | ({meaning(label).name for label in free + parts} - set(self.column))


def _name(asked: str) -> tuple[str, str]:
    """The column and the unit that --column asks for."""
    words, unit = split_unit(READING.sub("", asked.partition("=")[0]))
    return re.sub("[ -]", "_", words), unit


def _items(given: Any) -> list[Any]:
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        return list(given)
    return [given]


def _pairs(flag: str, given: Any) -> list[tuple[str, Any]]:
    pairs: list[tuple[str, Any]] = []
    for item in _items(given):
        name, sign, value = str(item).partition("=")
        if isinstance(item, Mapping):
            pairs += zip(map(str, item), item.values(), strict=True)
        elif sign and name.strip():
            pairs.append((name.strip(), value.strip()))
        else:
            raise InputError(f"{option(flag)} takes {FORMS[flag]}, not {item!r}")
    return pairs

"""A work list's rows without page headers and footers, after --split, --replace and --where."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ascmodel.errors import InputError, option
from ascmodel.files.cells import DASHES, Row, Unsaved, key, keys, plain
from ascmodel.files.columns.finding import Header
from ascmodel.files.columns.headers import BAYS, meaning
from ascmodel.files.columns.places import fits
from ascmodel.files.options import Options, locate, positions
from ascmodel.files.table import SHOWN, UNSAVED, listed, tally, typed
from ascmodel.files.vocabulary import FOOTERS, SIDES, simplified, term

LIKE_AN_ID = re.compile(r"\w[\w./#-]*( \d[\w-]*)*")
WORDS = re.compile(r"[^\s,;|]+")


class Preparation:
    """Adds the parts to `header.labels`. Parts of one name in several patterns share a column."""

    def __init__(self, header: Header, options: Options) -> None:
        self.header = header
        self.options = options
        self.width = len(header.labels)
        self.own_labels = list(header.labels)
        labels = header.labels
        sheet = header.sheet.name
        self.parts: dict[str, int] = {}
        self.splits = {}
        for source, pattern in options.split.items():
            self.splits[locate(sheet, labels, "split", source)[0]] = pattern
            for part in (part for part in pattern.parts if part not in self.parts):
                while part in labels:
                    labels[labels.index(part)] += " (whole)"
                self.parts[part] = len(labels)
                labels.append(part)
        header.parts = len(self.parts)
        mapped = {given for name, (given, _) in options.column.items() if name in BAYS}
        self.bays = {part for part in self.parts if part in mapped or meaning(part).name in BAYS}

        self.replacements: dict[int, dict[str, Any]] = defaultdict(dict)
        for both, new in options.replace:
            # A header may hold a colon, and so may the cell.
            cuts = [(both[: c.start()], both[c.end() :]) for c in re.finditer(":", both)]
            if not cuts:
                raise InputError(f"{option('replace')} takes HEADER:OLD=NEW, not {both!r}")
            label, old = next((cut for cut in cuts if positions(labels, cut[0])), cuts[0])
            self.replacements[locate(sheet, labels, "replace", label)[0]][key(old)] = new

        self.filters: dict[tuple[int, bool], set[str]] = defaultdict(set)
        for label, value in options.where:
            wanted = not label.endswith(("!", "！")) or label in labels
            if not wanted:
                label = label[:-1].strip()
            at = locate(sheet, labels, "where", label)[0]
            self.filters[at, wanted].add(key(value))
        self.left_out: list[Row] = []
        self.skipped: list[Row] = []
        self.replaced = 0

    def rows(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows to read as tasks. A faulty cell does no harm in a row that is left out."""
        problems = []
        for row in self._without_notes(rows):
            faults: dict[int, str] = {}
            if self.splits or self.replacements:
                row = row._replace(cells=self._rewritten(row, faults))
            faults |= {at: UNSAVED for at, _ in self.filters if isinstance(row.at(at), Unsaved)}
            if any(
                values.isdisjoint(keys(row.at(at))) == wanted and at not in faults
                for (at, wanted), values in self.filters.items()
            ):
                self.left_out.append(row)
            elif faults:
                at = min(faults)
                cell = f"column {self.header.label(at)!r}: {str(row.at(at))[:60]!r}"
                problems.append(f"{self.header.sheet.name}, row {row.number}, {cell} {faults[at]}")
            else:
                yield row
        if problems:
            raise InputError("\n".join(problems[:SHOWN]))

    def _without_notes(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Skip what each printed page repeats, and lines of text under the last task."""
        repeats = [self.own_labels, *(row.cells for row in self.header.own_rows)]
        repeated = {tuple(filter(None, map(plain, cells))) for cells in repeats}
        lines: list[Row] = []  # a line between tasks may head another kind of task: it stays
        for row in rows:
            first, *rest = filled = tuple(filter(None, map(plain, row.cells)))
            if filled in repeated or (FOOTERS.match(simplified(first)) and not _like_a_task(rest)):
                self.skipped.append(row)
            elif not (rest or LIKE_AN_ID.fullmatch(first) or _like_a_task(WORDS.findall(first))):
                lines.append(row)
            else:
                yield from (*lines, row)
                lines = []
        self.skipped += lines
        self.header.above += lines  # like a title, such a line may state the unit of the times

    def _rewritten(self, row: Row, faults: dict[int, str]) -> list[Any]:
        own = [row.at(at) for at in range(self.width)]
        cells = [*own, *[""] * len(self.parts), *row.cells[self.width :]]
        for at, pattern in self.splits.items():
            cell = cells[at] = self._replaced(at, cells[at])
            if plain(cell) in DASHES or (term(cell) in SIDES and self.bays & {*pattern.parts}):
                parts = {part: cell for part in pattern.parts if part in self.bays}
            else:
                try:
                    parts = pattern.cut(cell)
                except ValueError as error:
                    spoilt = [at, *(self.parts[part] for part in pattern.parts)]
                    faults |= dict.fromkeys(spoilt, str(error))
                    continue
            for part, value in parts.items():
                there = cells[self.parts[part]]
                if plain(there) and key(there) != key(value):
                    value = f"{there}/{value}"
                cells[self.parts[part]] = value
        for at, cell in enumerate(cells):
            if at not in self.splits:
                cells[at] = self._replaced(at, cell)
        return cells

    def _replaced(self, at: int, cell: Any) -> Any:
        if at in self.replacements:
            for old in keys(cell):
                if old in self.replacements[at]:
                    self.replaced += 1
                    return self.replacements[at][old]
        return cell

    def notes(self) -> list[str]:
        """What the options did, for the notice."""
        notes = []
        if self.replacements:
            notes.append(f"--replace changed {self.replaced:,} cell(s)")
        if self.filters:
            flags = " ".join(typed("where", f"{h}={v}") for h, v in self.options.where)
            notes.append(f"{flags} left out {len(self.left_out):,} row(s)")
        if self.left_out:
            for at in dict.fromkeys(at for at, _ in self.filters):
                notes[-1] += f"; {self.header.label(at)}: {tally(self.left_out, at)}"
        if self.skipped:
            lines = (f"{r.number}: {next(filter(plain, r.cells))}" for r in self.skipped)
            notes.append(f"skipped as a header or footer: row(s) {listed(lines, 10)}")
        return notes


def _like_a_task(cells: list[str]) -> bool:
    return sum(fits("origin", cell) or fits("type", cell) for cell in cells) > 1

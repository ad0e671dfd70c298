"""Finding the table in a file: which sheet, which header row, and a header of two rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from typing import Any

from ascmodel.errors import InputError
from ascmodel.files.cells import Merged, Row, Sheet, Unsaved, is_number, letters, plain
from ascmodel.files.clock import is_clock
from ascmodel.files.columns.headers import PLACES, TIMES, meaning, spaced, split_unit, unit_of
from ascmodel.files.vocabulary import EXAMPLES, TOPICS, simplified, term

HEADER_WITHIN = 200  # rows
SUBHEADERS = ("row", "tier", "block", "stack", "排", "层", "列", "箱区")
GROUP_OF_TIMES = re.compile("(all)?times?(windows?)?|units?|时间窗?|(时间)?单位|")
Complete = Callable[[Sequence[str]], bool]


@dataclass
class Header:
    """A sheet's headers, or its likeliest row if it is not `complete`, with the rows around."""

    sheet: Sheet
    labels: list[str]
    complete: bool
    above: list[Row] = field(default_factory=list)
    below: list[Row] = field(default_factory=list)  # only the first few
    own_rows: list[Row] = field(default_factory=list)  # with the titles above them
    passed_over: list[str] = field(default_factory=list)  # titles of other sheets with a table
    parts: int = 0  # how many of the last labels --split made

    def label(self, position: int) -> str:
        """A column's header, or its letter if it has none."""
        return Row(0, self.labels).at(position) or f"column {letters(position)}"


def find_header(sheets: list[Sheet], complete: Complete) -> Header:
    """The header of the sheet that is meant. The caller refuses one that is not `complete`."""
    if sheets and not sheets[0].title:
        return _under_any_separator(sheets, complete)
    visible = [sheet for sheet in sheets if not sheet.hidden]
    if not visible:
        hidden = ", ".join(sheet.name for sheet in sheets) or "the workbook"
        raise InputError(f"{hidden}: there is no visible worksheet; choose one with --sheet")
    headers = [_scan(sheet, complete) for sheet in visible]
    active = next((header for header in headers if header.sheet.active), headers[0])
    tables = [header for header in headers if header.complete or _looks_like_table(header)]
    real = [h for h in tables if not EXAMPLES.search(simplified(plain(h.sheet.title)))]
    if not tables or tables == [active] or active in real:
        chosen = [active]
    elif not real:
        chosen = []
    elif active in tables:
        chosen = tables
    else:  # the workbook opens on a cover or on notes
        chosen = [header for header in real if header.complete] or real[:1]
    if len(chosen) != 1:
        names = [header.sheet.name for header in chosen or tables]
        hold = "each hold a table" if len(names) > 1 else "looks like an example"
        raise InputError(f"{' and '.join(names)} {hold}; choose the sheet to read with --sheet")
    chosen[0].passed_over = [h.sheet.title for h in headers if h.complete and h is not chosen[0]]
    return chosen[0]


def _under_any_separator(sheets: list[Sheet], complete: Complete) -> Header:
    headers = []
    errors = []
    for sheet in sheets:
        try:
            headers.append(_scan(sheet, complete))
        except InputError as error:
            errors.append(error)
            continue
        if headers[-1].complete:
            return headers[-1]
    if errors and not any(len(header.labels) > 1 for header in headers):
        raise errors[0]
    return max(headers, key=lambda header: _likelihood(header.labels))


def _scan(sheet: Sheet, complete: Complete) -> Header:
    """Look for the header, and leave `sheet.rows` at the row after it."""
    filled = (row for row in sheet.rows if any(map(plain, row.cells)))
    seen: list[Row] = []
    for row in islice(filled, HEADER_WITHIN):
        labels = _labels(row.cells)
        if seen and complete(stacked := _with_row_above(seen[-1].cells, row.cells)):
            labels = stacked
        if complete(labels):
            own = [*seen, row]
            below = list(islice(filled, 1))
            if below and _continues(labels, below[0].cells):
                top: Sequence[Any] = labels
                if labels == _labels(row.cells):
                    top = row.cells
                labels = _stacked(top, below[0].cells)
                own.append(below.pop())
            sheet.rows = chain(below, filled)
            return Header(sheet, labels, complete(labels), seen, own_rows=own)
        seen.append(row)
    seen = seen or [Row(0, [])]
    at = max(range(len(seen)), key=lambda at: _likelihood(_labels(seen[at].cells)))
    return Header(sheet, _labels(seen[at].cells), False, seen[:at], seen[at + 1 : at + 6])


def _labels(cells: Sequence[Any]) -> list[str]:
    return [" ".join(str(cell).split()) if plain(cell) else "" for cell in cells]


def _likelihood(labels: Sequence[str]) -> tuple[bool, int]:
    """How much a row looks like a header: it has no numbers, and it has many words."""
    words = sum(bool(label) and not is_number(label) for label in labels)
    return words > 1 and not any(map(is_number, labels)), words


def _looks_like_table(header: Header) -> bool:
    """Whether a sheet may be a work list under other headers, rather than a cover or notes."""
    below = (row.cells for row in header.below)
    numbers = [sum(is_number(c) or isinstance(c, Unsaved) for c in cells) for cells in below]
    if sum(count > 1 for count in numbers) > 1:
        return True
    known = any(meaning(label).name for label in header.labels)
    return _likelihood(header.labels)[0] and bool(numbers) and (numbers[0] > 1 or known)


def _is_unit(label: str) -> bool:
    return unit_of(spaced(label).strip("()[] ")) is not None


def _continues(labels: list[str], cells: Sequence[Any]) -> bool:
    """Whether the row under a header is its second row: units, parts or a translation."""

    def is_header(label: str) -> bool:
        return bool(meaning(label).name) or _is_unit(label) or term(label) in SUBHEADERS

    second = _labels(cells)
    under_places = [b for a, b in zip(labels, second, strict=False) if meaning(a).name in PLACES]
    return (
        not any(map(is_number, second))
        and (any(map(is_header, second)) or set(second) <= {"", "-"})
        and all(is_header(label) or label in ("", "-") for label in under_places)
    )


def _with_row_above(upper: Sequence[Any], cells: Sequence[Any]) -> list[str]:
    """A header row, with what the row above adds. That row may be just a title."""
    top = _labels(upper)
    own = _labels(cells)
    is_title = any(is_number(cell) or is_clock(cell) for cell in upper)  # as in: ETA, 08:00
    if is_title or any(map(is_number, own)) or not any(top):
        return own
    own += [""] * (len(top) - len(own))
    pairs = list(zip(top, own, strict=False))
    reaches_down = any(meaning(a).name and b in ("", a) for a, b in pairs)
    groups = any(isinstance(cell, Merged) for cell in upper) and len(set(top) - {""}) > 1
    stacked = _stacked(upper, cells)
    if reaches_down or (groups and not any(char.isdigit() for char in "".join(top))):
        return stacked
    # The row may be a title, so take from it only what a header lacks, or what makes it a time.
    labels = []
    for above, label, both in zip_longest(top, own, stacked, fillvalue=""):
        lacks_name = above and (not label or _is_unit(label))
        adds = lacks_name or meaning(both).name in TIMES
        if adds and meaning(label).name not in PLACES:
            labels.append(both)
        else:
            labels.append(label)
    return labels


def _stacked(upper: Sequence[Any], lower: Sequence[Any]) -> list[str]:
    """Two header rows as one. A group's name spreads over the columns on its right."""
    labels = []
    group = ""
    for top, bottom in zip_longest(_labels(upper), _labels(lower), fillvalue=""):
        if top and bottom in ("", top):
            group = ""
        elif top:
            group = top
        elif bottom:
            top = group
        if bottom == "-":
            bottom = ""
        labels.append(_joined(top, bottom))
    return labels


def _joined(top: str, bottom: str) -> str:
    if not top or not bottom or top == bottom:
        return top or bottom
    both = f"{top} {bottom}"
    if _is_unit(bottom):
        both = f"{top} ({bottom.strip('()[] ')})"
    upper = meaning(top)
    lower = meaning(bottom)
    if meaning(both).name or not lower.name:
        return both
    if lower.name in TIMES and upper.unit and not lower.unit:
        if GROUP_OF_TIMES.fullmatch(term(split_unit(top)[0])):  # not `Shift of 8 hours`
            return f"{bottom} ({upper.unit})"
        return both
    if lower.name not in TIMES and any(whole.fullmatch(term(top)) for whole in TOPICS.values()):
        return both
    return bottom

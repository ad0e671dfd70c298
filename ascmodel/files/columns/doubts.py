"""Columns of times that can be read in two ways, with the options that settle which."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from ascmodel.files import clock, dates
from ascmodel.files.cells import amount, is_number, plain
from ascmodel.files.clock import DAY, HOUR, SECONDS, Time
from ascmodel.files.columns.headers import MOMENTS, meaning, spaced
from ascmodel.files.table import Table, typed
from ascmodel.files.vocabulary import term
from ascmodel.model.instance import MAX_READY

TITLE_UNIT = re.compile(r"(\bin |units?:? ?|单位:? ?|\()(min(ute)?s?\b|hours\b|分钟|小时)")
LIKE_HHMM = re.compile(r"([5-9]|1\d|2[0-3])[.,]?[0-5]\d(\.0)?")  # from 5:00 on, with no 0 before
PADDED = re.compile(r"(?!0+$)0\d[.,]?[0-5]\d([0-5]\d)?")
DASHED = re.compile(
    r"(?P<day>.*?)(?P<hour>\d\d?):(?P<minute>\d\d)(?P<second>:[\d.,]+)?(?: ?[ap]\.? ?m\.?)?"
    r"(?P<gap> ?)-(?P<end>\d\d(?::?\d\d)?)"
)
WESTERN_ZONE = re.compile(r"(0[1-9]|1[01])(:?00)?|0[239]:?30")  # the offsets that places have
LONGEST_SLOT = 4 * HOUR  # of a truck's appointment
ALMOST_A_DAY = 18 * HOUR


def with_unit(table: Table, name: str, *units: str) -> str:
    """The options that state a column's unit, one for each that it may be."""
    return " or ".join(typed("column", f"{name} ({unit})={table.heading(name)}") for unit in units)


def digits_unit(cells: Sequence[Any]) -> str:
    """The unit under which a column's digits would be clock times."""
    if any(re.fullmatch(r"\d\d?\.?\d\d\.?\d\d", plain(cell)) for cell in cells):
        return "hhmmss"
    return "hhmm"


def check_numbers(table: Table, name: str, unit: str) -> None:
    """Refuse numbers that may not be seconds. Plain ones under `ready` or `due` only get a note."""
    written = list(map(plain, table.said(name)))
    if not written or not all(map(is_number, written)) or unit in (*SECONDS, *clock.DIGITS_ONLY):
        return
    if not unit:
        _refuse_unit_in_title(table, name)
    if name not in MOMENTS:
        return
    label = table.heading(name)
    values = list(map(amount, written))
    low, high = min(values), max(values)
    serial = (low > 0 and high < 1) or 40_000 <= low <= high < min(low + 31, 60_000)
    padded = list(filter(PADDED.fullmatch, written))
    if padded or (len(written) > 2 and all(map(LIKE_HHMM.fullmatch, written))):
        doubt = f"a clock time. If it is, give {with_unit(table, name, digits_unit(written))}"
    elif serial and any(round(value, 3) != value for value in values):
        doubt = "a spreadsheet's date serial or fraction of a day. If it is, format it as a time"
    elif low > DAY and term(label) in ("release", "appointment", "appt"):
        doubt = f"a reference number. If it is, give {typed('ignore_column', label)}"
    else:
        return
    doubt = f"{(padded or written)[0]!r} looks like {doubt}"
    is_exact = term(label) == name or not meaning(label).rank
    if padded or not is_exact:
        raise table.refusal(name, f"{doubt}\nFor seconds, give {with_unit(table, name, 's')}")
    table.notes.append(f"read as seconds, though in column {label!r}: {doubt}")


def _refuse_unit_in_title(table: Table, name: str) -> None:
    for row in table.header.above:
        title = " ".join(spaced(str(cell)) for cell in row.cells if plain(cell))
        if found := TITLE_UNIT.search(title):
            unit = "h" if found[2] in ("hours", "小时") else "min"
            fix = with_unit(table, name, unit, "s")
            raise table.refusal(name, f"row {row.number} speaks of {found[2]}; give {fix}")


def date_order(table: Table, units: dict[str, str], readings: set[str], start: Time | None) -> str:
    """The order of day, month and year: as stated, or else the one that the dates allow."""
    names = [name for name in table.columns if name.removesuffix("_date") in MOMENTS]
    if stated := [each for each in (*readings, *map(units.get, names)) if each and "/" in each]:
        return stated[0]
    cells = [cell for name in names for cell in table.said(name)]
    order = dates.day_order(cells)
    short = dates.short_dates(cells)
    known = []
    if start and start.day:
        known.append(start.day)
    if not short or not _lie_close(short, dates.YEAR_FIRST, known):
        return order
    if not any(_lie_close(short, each, known) for each in ("dd/mm", "mm/dd")):
        table.notes.append(f"the year comes first in {short[0]!r}, or the dates would be far apart")
        return dates.YEAR_FIRST
    with suppress(ValueError):
        day = dates.parse_day(short[0], order)
        if day != dates.parse_day(short[0], dates.YEAR_FIRST):
            fix = with_unit(table, names[0].removesuffix("_date"), dates.YEAR_FIRST)
            table.notes.append(f"{short[0]!r} is {day}; if the year comes first, give {fix}")
    return order


def _lie_close(written: list[str], order: str, known: list[date]) -> bool:
    """Whether, in this order, the texts are dates that one list could span."""
    try:
        days = known + [dates.parse_day(each, order) for each in written]
    except ValueError:
        return False
    return max(days) - min(days) <= timedelta(seconds=MAX_READY)


def ends_in_zone(table: Table, name: str, order: str, stated: Collection[str]) -> bool:
    """Whether the -05:00 in 2026-03-02 20:15-05:00 is a time zone, and not a window's end."""
    if "zone" in stated or "window" in stated:
        return "zone" in stated
    written = list(dict.fromkeys(clock.normal(c) for c in table.said(name) if isinstance(c, str)))
    found = [each for text in written if (each := DASHED.fullmatch(text[: clock.LONGEST]))]
    if not found or not all(_may_be_zone(each) for each in found):
        return False
    try:
        windows = [clock.parse_window(each[0], order=order) for each in found]
    except dates.AmbiguousDate:
        return False  # which reading the cells will refuse
    has_other_zones = any(re.search(r"\d ?(z|\+[\d:]+)$", text) for text in written)
    if has_other_zones or any(each["gap"] or ":" not in each["end"] for each in found):
        return True
    likelier = _likelier(found, windows)
    example = repr(found[0][0])
    if likelier is None:
        fix = with_unit(table, name, "zone", "window")
        raise table.refusal(name, f"{example} may end in a time zone, or be a window; give {fix}")
    if len({each["end"] for each in found}) == 1 and None not in windows:
        if likelier == "zone":
            doubt = (
                f"ends in a time zone; if it is a window, give {with_unit(table, name, 'window')}"
            )
        else:
            doubt = f"is a window; if it ends in a time zone, give {with_unit(table, name, 'zone')}"
        table.notes.append(f"{example} {doubt}")
    return likelier == "zone"


def _likelier(found: list[re.Match[str]], windows: list[tuple[Time, Time] | None]) -> str | None:
    """Whether cells that may be either are zones or windows; None if nothing speaks for one."""
    ends = {amount(each["end"].replace(":", ".")) for each in found}
    is_one_place = len(ends) == 1 or (len(ends) == 2 and max(ends) - min(ends) == 1)  # summer time
    is_iso = all(each["day"].endswith("t") or (each["day"] and each["second"]) for each in found)
    has_seconds = all(each["second"] for each in found)
    if None in windows:
        if is_one_place or is_iso or has_seconds:
            return "zone"
        return None
    starts = [start.seconds for start, _ in filter(None, windows)]
    lengths = {(end.seconds - start.seconds) % DAY for start, end in filter(None, windows)}
    are_short = max(lengths) <= LONGEST_SLOT
    are_round = all(start % (HOUR / 2) == 0 for start in starts)
    if len(ends) > 1 and len(lengths) == 1:
        return "window"
    if not is_one_place and (are_short or are_round):
        return "window"
    if is_iso or (has_seconds and not are_short):
        return "zone"
    if are_round and (are_short or len(lengths) == 1):
        return "window"
    return None


def _may_be_zone(found: re.Match[str]) -> bool:
    """No system states the zone of a time that has neither a date nor seconds."""
    return bool(WESTERN_ZONE.fullmatch(found["end"]) and (found["day"] or found["second"]))


def refuse_other_clocks(table: Table, seconds: list[float], start: Time | None, unit: str) -> None:
    """Refuse ready times with no date that may pass midnight or noon, or may be mm:ss."""
    low, high = min(seconds), max(seconds)
    cells = list(map(plain, table.said("ready")))
    first, last = _hh_mm(low), _hh_mm(high)
    if (
        high > min(max(low + ALMOST_A_DAY, 25 * HOUR), 30 * HOUR)  # a night shift ends by 30:00
        and not unit
        and all(re.fullmatch(r"\d+:\d\d", cell) for cell in cells)
    ):
        doubt = f"be minutes:seconds; give {with_unit(table, 'ready', 'mm:ss', 'hh:mm')}"
    elif start is None and high < DAY and _wraps(seconds, DAY):
        evening = min(each for each in seconds if each >= low + DAY / 2)
        doubt = "pass midnight; add the dates, or give --start with the time when the work begins, "
        doubt += f"such as --start {_hh_mm(evening)} or {with_unit(table, 'ready', 'same day')}"
    elif (
        start is None
        and HOUR <= low <= high < 13 * HOUR
        and (seconds != sorted(seconds) or any(cell[1:2] == ":" for cell in cells))
        and _wraps(seconds, DAY / 2)
        and not any(re.search(clock.HALF, clock.normal(cell)) for cell in cells)
    ):
        doubt = f"pass noon; add AM and PM, or give --start {first} if they are on a 24-hour clock"
    else:
        return
    raise table.refusal("ready", f"the ready times, {first} to {last}, may {doubt}")


def _wraps(seconds: list[float], period: float) -> bool:
    """Whether times would lie closer together if the clock had gone round between them."""
    span = max(seconds) - min(seconds)
    widest = max((b - a for a, b in pairwise(sorted(seconds))), default=0)
    falls = [a - b for a, b in pairwise(seconds) if b < a]
    falls_once = len(falls) == 1 and falls[0] > period / 2
    closer = bool(falls) and span > period / 2 and widest > period - span
    return widest > period / 2 or falls_once or closer


def check_day_before(table: Table, name: str, gaps: list[float], start: Time, fix: str) -> None:
    """Name a time so long after the start that it may have been the evening before.

    `gaps` are the seconds from the start. It is refused if half a day with no task comes before it.
    """
    late = [gap for gap in gaps if DAY / 2 < gap < DAY and start.seconds + gap < DAY]
    if not late:
        return
    after_a_void = min(late) - max((g for g in gaps if 0 < g <= DAY / 2), default=0) > DAY / 2
    if not after_a_void and max(late) < ALMOST_A_DAY:
        return
    gap = max(late)
    if after_a_void:
        gap = min(late)
    doubt = (
        f"{_hh_mm(start.seconds + gap)} lies {gap / HOUR:.3g} hours after the start, "
        f"{_hh_mm(start.seconds)}, or {(DAY - gap) / HOUR:.3g} before it, on the day before; "
        f"add the date, or give {fix}"
    )
    counts_from_midnight = start.seconds == 0 and len(late) == len(gaps)
    if after_a_void and gap >= ALMOST_A_DAY and name == "ready" and not counts_from_midnight:
        raise table.refusal(name, doubt)
    table.notes.append(f"read as later on the same day, though in {table.heading(name)!r} {doubt}")


def _hh_mm(seconds: float) -> str:
    return f"{int(seconds // HOUR):02}:{int(seconds % HOUR // 60):02}"

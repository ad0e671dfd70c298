"""The columns that hold times, as seconds from the start."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from itertools import pairwise
from typing import Any, NamedTuple

from ascmodel.errors import InputError, option
from ascmodel.files import clock
from ascmodel.files.cells import DASHES, is_number, plain, real
from ascmodel.files.clock import DAY, HOUR, SECONDS, Time
from ascmodel.files.columns.headers import meaning, spaced
from ascmodel.files.options import typed
from ascmodel.files.table import Table
from ascmodel.model.instance import MAX_READY
from ascmodel.model.tolerance import tidy

MOMENTS = ("ready", "due")
LONG_BEFORE = 3 * HOUR  # a clock time further before the start than this may be the next day's
TITLE_UNIT = re.compile(r"(\bin |units?:? ?|单位:? ?|\()(min(ute)?s?\b|hours\b|分钟|小时)")
Column = list[Time | None]


class Moments(NamedTuple):
    """The ready and due times, the clock time of second 0, and words for the notice."""

    seconds: dict[str, list[float | None]]
    start: Time | None
    notes: list[str]


def parse_start(start: Any) -> Time | None:
    try:
        found = None if start is None else clock.parse_time(start)
    except ValueError:
        found = Time("elapsed", 0)
    if found and found.kind == "elapsed":
        raise InputError(
            f"{option('start')} must be a time such as 08:00 or '2026-03-02 08:00', not {start!r}"
        )
    return found and found._replace(kind="clock")


def read_moments(table: Table, units: Mapping[str, str], start: Time | None) -> Moments:
    """Read `ready` and `due`. Second 0 is `start`, or else the earliest ready time."""
    names = [name for name in MOMENTS if name in table.columns]
    dated = [name for name in table.columns if name.removesuffix("_date") in MOMENTS]
    order = clock.day_order(cell for name in dated for cell in table.cells(name))
    columns = {name: _read(table, name, units[name], order) for name in names}
    if table.complaints:  # with cells missing, the start could not be trusted
        return Moments({}, None, [])
    columns = _in_one_zone(table, _without_durations(columns), start)
    clocks = [name for name in names if any(t and t.kind == "clock" for t in columns[name])]
    for name in names:
        _refuse_mixture(table, name, columns[name], bool(clocks) and start is None)
    if clocks:
        start = _second_zero(table, {name: columns[name] for name in clocks}, start)
    seconds, early = {}, 0
    for name in names:
        values = [
            time and _since(table, name, at, time, start) for at, time in enumerate(columns[name])
        ]
        if name == "ready":  # a due time may lie before the start: the task is late already
            early = sum(value is not None and value < 0 for value in values)
            values = [value and max(value, 0) for value in values]
        seconds[name] = values
    notes = [f"second 0 is {clock.clock_text(start)}"] if start else []
    if early:
        notes.append(f"{early:,} ready time(s) before second 0 count as 0")
    if not clocks and not units.get("ready") and _may_be_hhmm(_written(table, "ready")):
        fix = typed("column", f"ready (hhmm)={table.label(table.columns['ready'])}")
        notes.append(f"if the ready times are clock times such as 8:15, give {fix}")
    return Moments(seconds, start, notes)


def read_durations(table: Table, name: str, unit: str) -> list[float | None]:
    """Read a column of lift durations."""
    number = table.numbers(name)
    _refuse_unit_in_title(table, name, unit)

    def parse(cell: Any) -> float:
        if re.fullmatch(r"\d+:\d\d", plain(cell)) and unit not in ("mm:ss", "h"):
            raise ValueError("may be hours:minutes or minutes:seconds; write it in seconds")
        time = clock.parse_time(cell, unit, number)
        if time.day or not 0.001 <= time.seconds <= 10_000:
            raise ValueError("is not a duration from 0.001 to 10,000 seconds")
        return tidy(time.seconds) if time.kind != "elapsed" else time.seconds

    return table.read(name, parse, needed=False)


def _read(table: Table, name: str, unit: str, order: str) -> Column:
    label, number = table.label(table.columns[name]), table.numbers(name)
    if not unit and (
        doubt := _doubt_about(_written(table, name), meaning(label).rank == 0 or label == name)
    ):
        as_seconds, as_clock = (typed("column", f"{name} ({u})={label}") for u in ("s", "hhmm"))
        or_clock = f", or {as_clock} for clock times" if "clock" in doubt else ""
        raise InputError(
            f"{table.name}, column {label!r}: {doubt}. Write the {name} times as 08:15 or "
            f"2026-03-02 08:15, or give {as_seconds} if they are seconds{or_clock}"
        )
    _refuse_unit_in_title(table, name, unit)

    def parse(cell: Any) -> Time:
        try:
            return clock.parse_time(cell, unit or order, number)
        except clock.AmbiguousDate:
            fixes = (typed("column", f"{name} ({each})={label}") for each in ("dd/mm", "mm/dd"))
            table.hints.append(f"Write dates as 2026-03-02, or give {' or '.join(fixes)}.")
            raise
        except ValueError:
            if meaning(label).rank:
                skip = typed("ignore_column", label)
                table.hints.append(f"If {label!r} is not the {name} time, give {skip}.")
            raise

    times = table.read(name, parse, needed=False)
    if f"{name}_date" in table.columns:
        order = unit if "/" in unit else order
        days = table.read(f"{name}_date", lambda cell: clock.parse_day(cell, order), needed=False)
        times = [
            _on_day(table, name, *each) for each in zip(range(len(days)), times, days, strict=True)
        ]
    cells = [cell for cell in table.cells(name) if plain(cell)]
    if cells and all(isinstance(c, datetime) and c.year > 1900 and clock.is_day(c) for c in cells):
        raise InputError(
            f"{table.name}, column {label!r} holds dates without a time of day; add the times, "
            f"or give {typed('ignore_column', label)}"
        )
    return times


def _on_day(
    table: Table, name: str, index: int, time: Time | None, day: date | None
) -> Time | None:
    if time and day and time.kind != "elapsed" and day.year in clock.YEARS:
        return time._replace(kind="clock", day=time.day or day)
    if time or (day and not plain(table.rows[index].at(table.columns[name]))):
        table.complain(index, name, "needs both a date and a clock time, or neither")
    return None


def _written(table: Table, name: str) -> list[str]:
    """A column's cells as text, if they are all numbers."""
    cells = table.cells(name) if name in table.columns else []
    written = [text for text in map(plain, cells) if text not in DASHES]
    return written if all(map(is_number, written)) else []


def _doubt_about(written: list[str], standard_header: bool = True) -> str | None:
    """Why numbers with no unit may not be seconds."""
    try:
        values = [real(text) for text in written]
    except ValueError:
        return None
    if not values:
        return None
    for text in written:
        if re.fullmatch(r"0\d[0-5]\d([0-5]\d)?|0\d[.,][0-5]\d", text) and real(text):
            return f"{text!r} looks like a clock time, by its leading zero"
    dotted = all(re.fullmatch(r"([5-9]|1\d|2[0-3])[.,][0-5]\d", text) for text in written)
    if (dotted and len(written) > 2) or (not standard_header and _may_be_hhmm(written)):
        return f"{written[0]!r} and the rest look like clock times"
    low, high = min(values), max(values)
    if low >= 40_000 and high <= 60_000 and high - low < 31:
        return f"{written[0]!r} looks like a spreadsheet's date serial number"
    if low > 0 and high < 1 and any(round(value, 3) != value for value in values):
        return f"{written[0]!r} looks like a spreadsheet's time serial, a fraction of a day"
    return None


def unit_needed(name: str, values: list[Any]) -> str:
    """What a header must add, for a column of seconds to be read back without doubt."""
    written = [str(value) for value in values if value is not None] if name in MOMENTS else []
    return " (s)" if _doubt_about(written) or _may_be_hhmm(written) else ""


def _may_be_hhmm(written: list[str]) -> bool:
    """Whether numbers may be clock times from 5:00 on, whose zeros a spreadsheet dropped."""
    pattern = re.compile(r"([5-9]|1\d|2[0-3])[0-5]\d(\.0)?")
    return len(written) > 2 and all(map(pattern.fullmatch, written))


def _refuse_unit_in_title(table: Table, name: str, unit: str) -> None:
    if unit in SECONDS or not _written(table, name):
        return
    label = table.label(table.columns[name])
    for row in table.header.above:
        title = " ".join(spaced(str(cell)) for cell in row.cells if plain(cell))
        if not unit and (found := TITLE_UNIT.search(title)):
            stated = "h" if found[2] in ("hours", "小时") else "min"
            raise InputError(
                f"{table.name}, row {row.number} speaks of {found[2]}, but column {label!r} has "
                f"no unit; give {typed('column', f'{name} ({stated})={label}')}, or (s) for seconds"
            )


def _without_durations(columns: dict[str, Column]) -> dict[str, Column]:
    """Durations count from the start, unless all are over an hour: [h]:mm also shows the clock."""
    times = [time for column in columns.values() for time in column if time]
    ready = [time for time in columns.get("ready", ()) if time]
    first = min((t.seconds for t in ready if t.kind == "duration"), default=0)
    on_clock = first >= HOUR or any(time.kind == "clock" for time in times)
    kind: Any = "clock" if on_clock else "elapsed"
    return {
        name: [t._replace(kind=kind) if t and t.kind == "duration" else t for t in column]
        for name, column in columns.items()
    }


def _in_one_zone(table: Table, columns: dict[str, Column], start: Time | None) -> dict[str, Column]:
    """Move every time into the zone of the start, or else of the first cell."""
    zones = [t.zone for column in columns.values() for t in column if t and t.kind == "clock"]
    if all(zone is None for zone in zones):
        return columns
    if None in zones:
        raise InputError(f"{table.name}: some times state a time zone and some do not")
    home = (start.zone if start and start.zone is not None else zones[0]) or 0
    return {
        name: [
            t and t._replace(seconds=t.seconds + home - (home if t.zone is None else t.zone))
            for t in column
        ]
        for name, column in columns.items()
    }


def _refuse_mixture(table: Table, name: str, column: Column, clock_elsewhere: bool) -> None:
    """A bare number beside clock times may be anything: 815, minutes, or a fraction of a day."""
    own_clock = any(time and time.kind == "clock" for time in column)
    for index, time in enumerate(column):
        if time and time.kind == "elapsed" and (own_clock or clock_elsewhere):
            fix = "write it as one" if own_clock else "give --start, the time that it counts from"
            cell = str(table.rows[index].at(table.columns[name]))
            table.complain(index, name, f"{cell!r} is not a clock time like the others; {fix}")
    table.finish()


def _second_zero(table: Table, columns: dict[str, Column], start: Time | None) -> Time:
    """The start, with a date if the cells have dates."""
    times = [time for column in columns.values() for time in column if time]
    ready = [time for time in columns.get("ready", ()) if time]
    days = {time.day for time in times}
    if None in days and len(days) > 2:
        raise InputError(f"{table.name}: the times cover several days, but some have no date")
    if start is None and not ready:
        raise InputError(
            f"{table.name}: the due times are clock times, and no ready time marks the start; "
            "give --start, such as --start 08:00"
        )
    day = min(days - {None}, default=None)  # type: ignore[type-var]
    if start is None:
        if not all(time.day for time in ready):
            _refuse_midnight(table, [time.seconds for time in ready])
        start = min((t._replace(day=t.day or day) for t in ready), key=_order)
    elif start.day is None and day:
        first = min((time for time in ready or times if time.day or day), key=_order)
        # A shift that starts at 23:00 may have its first task after midnight.
        eve = start.seconds - first.seconds > DAY / 2
        start = start._replace(day=date.fromordinal((first.day or day).toordinal() - eve))
    if start.day is None and min(time.seconds for time in times) >= DAY:  # all on Excel's day 1
        for column in columns.values():
            column[:] = [time and time._replace(seconds=time.seconds - DAY) for time in column]
        start = start._replace(seconds=start.seconds % DAY)
    return start


def _order(time: Time) -> float:
    return (time.day.toordinal() if time.day else 0) * DAY + time.seconds


def _refuse_midnight(table: Table, seconds: list[float]) -> None:
    """Refuse times with no date if they would lie closer together across midnight."""
    ordered = sorted(seconds)
    if ordered[0] // DAY != ordered[-1] // DAY or ordered[-1] - ordered[0] <= DAY / 2:
        return  # 24:10 says which day it is
    widest = max(b - a for a, b in pairwise(ordered))
    falls = [a - b for a, b in pairwise(seconds) if b < a]
    overnight = DAY - (ordered[-1] - ordered[0])
    wraps_once = len(falls) == 1 and falls[0] > DAY / 2
    if widest > DAY / 2 or wraps_once or (falls and widest > overnight):
        first, last = (clock.clock_text(Time("clock", s)) for s in (ordered[0], ordered[-1]))
        raise InputError(
            f"{table.name}, column {table.label(table.columns['ready'])!r}: the ready times run "
            f"from {first} to {last} and may pass midnight, but have no date; add the dates, or "
            "give --start with the time at which the work begins"
        )


def _since(table: Table, name: str, index: int, time: Time, start: Time | None) -> float:
    """Seconds from the start; negative for a clock time before it."""
    seconds, problem = time.seconds, ""
    if start and time.kind == "clock":
        days = (time.day - start.day).days if time.day and start.day else 0
        seconds = tidy(days * DAY + (seconds - start.seconds))
        if not time.day and seconds <= -DAY / 2:
            seconds += DAY
        elif not time.day and seconds < -LONG_BEFORE:
            problem = "may be before the start or after midnight; add its date"
    if abs(seconds) > MAX_READY or (name == "ready" and time.kind == "elapsed" and seconds < 0):
        problem = f"is not from 0 to {MAX_READY:,} seconds after the start"
    if problem:
        table.complain(index, name, f"{str(table.rows[index].at(table.columns[name]))!r} {problem}")
    return seconds

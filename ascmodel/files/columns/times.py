"""The columns that hold times, as seconds from the start."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from ascmodel.errors import InputError, option
from ascmodel.files import clock, dates
from ascmodel.files.cells import Masked, amount, is_number, plain
from ascmodel.files.clock import DAY, HOUR, SECONDS, Time
from ascmodel.files.columns import doubts
from ascmodel.files.columns.doubts import with_unit
from ascmodel.files.columns.headers import MOMENTS
from ascmodel.files.table import Table, typed
from ascmodel.model import tidy
from ascmodel.model.instance import MAX_READY

LONG_BEFORE = 3 * HOUR  # a clock time further before the start than this may be the next day's
Column = list[Time | None]
Seconds = dict[str, list[float | None]]


def parse_start(start: Any) -> Time | None:
    if start is None:
        return None
    with suppress(ValueError):
        if (found := clock.parse_time(start)).kind != "elapsed":
            return found._replace(kind="clock")
    forms = "a time such as 08:00 or '2026-03-02 08:00'"
    raise InputError(f"{option('start')} must be {forms}, not {start!r}")


def read_moments(
    table: Table, units: dict[str, str], start: Time | None, readings: Mapping[str, set[str]]
) -> tuple[Seconds, Time | None]:
    """The ready and due times, and second 0: `start`, or else the earliest ready time.

    `readings` holds, by column, what the user said to settle a doubt, such as "zone".
    """
    of_ready = readings.get("ready", set())
    of_due = readings.get("due", of_ready)
    order = doubts.date_order(table, units, of_ready | of_due, start)
    _share_unit(table, units)
    ready, closes = _read(table, "ready", units.get("ready", ""), order, of_ready)
    due, ends = _read(table, "due", units.get("due", ""), order, of_due)
    if table.complaints:  # with cells missing, the start could not be trusted
        return {}, None
    if any(closes):  # of the windows under `ready`
        table.columns.setdefault("due", table.columns["ready"])
    due = [end or own or close for end, own, close in zip(ends, due, closes, strict=True)]
    ready, due = _on_one_clock(table, ready, due, start)
    for index, (first, last) in enumerate(zip(ready, due, strict=True)):
        # A due time with no date lies on the day of its task's ready time, or on the next.
        if first and last and not last.day and first.kind == last.kind == "clock":
            gap = _to_next_day(table, index, "due", last.seconds - first.seconds, "the ready time")
            due[index] = last._replace(seconds=first.seconds + gap, day=first.day)
    columns = {"ready": ready, "due": due}
    given = start
    if clocks := {name: column for name, column in columns.items() if _has_clock(column)}:
        if start:  # numbers in the other column count from it
            _refuse_numbers(table, clocks)
        else:
            _refuse_numbers(table, columns)
        start = _second_zero(table, clocks, start, units.get("ready", ""), of_ready)
    seconds = {
        name: [time and _since(table, name, at, time, start) for at, time in enumerate(column)]
        for name, column in columns.items()
    }
    if given and start and clocks and not table.complaints:
        _settle_day(table, clocks, seconds, given, start, of_ready | of_due)
    if start:  # a due time may lie before it: the task is late already
        table.notes.append(f"second 0 is {clock.clock_cell(start)}")
        if early := sum(value is not None and value < 0 for value in seconds["ready"]):
            table.notes[-1] += f"; {early:,} ready time(s) before it count as 0"
        seconds["ready"] = [value and max(value, 0) for value in seconds["ready"]]
    return seconds, start


def read_durations(table: Table, name: str, unit: str) -> list[float | None]:
    """Read a column of lift durations."""
    number = table.numbers(name)

    def parse(cell: Any) -> float:
        # A spreadsheet takes a typed 00:20 for twenty minutes, and shows it so.
        if re.fullmatch(r"\d+:\d\d|00:[1-5]\d:00", plain(cell)) and unit not in ("h", "hh:mm"):
            if unit != "mm:ss":
                table.hints.append(f"Give {with_unit(table, name, 'mm:ss', 'hh:mm')}")
                raise ValueError("may be hours:minutes or minutes:seconds")
            cell = ":".join(plain(cell).split(":")[:2])
        time = clock.parse_time(cell, unit, number)
        if time.day or not 0.001 <= time.seconds <= 10_000:
            raise ValueError("is not a duration from 0.001 to 10,000 seconds")
        if time.kind == "elapsed":
            return time.seconds
        return tidy(time.seconds)

    doubts.check_numbers(table, name, unit)
    return table.read(name, parse, needed=False)


def _share_unit(table: Table, units: dict[str, str]) -> None:
    """The unit of `ready` serves `due` too. Refuse other bare numbers beside minutes or hours."""
    shared = units.get("ready", "")
    if units.get("due") == "" and (shared not in SECONDS or any(map(is_number, table.said("due")))):
        units["due"] = shared
    for name in (name for name in MOMENTS if units.get(name) == ""):
        if any(amount(plain(cell)) for cell in table.said(name)):
            cells = table.said("ready") + table.said("due")
            if units.get("due") in ("min", "h") or any(map(_has_long_unit, cells)):
                fix = with_unit(table, name, "min", "h", "s")
                raise table.refusal(
                    name, f"some times have a unit, and these have none; give {fix}"
                )


def _has_long_unit(cell: Any) -> bool:
    if isinstance(cell, Masked):
        cell = cell.quantity
    own = isinstance(cell, str) and clock.own_unit(clock.normal(cell))
    return bool(own and SECONDS[own[1]] > 1)


def _read(
    table: Table, name: str, unit: str, order: str, readings: Collection[str]
) -> tuple[Column, Column]:
    """A column's times, and the ends of those that are windows."""
    doubts.check_numbers(table, name, unit)
    number = table.numbers(name)
    if "/" in unit:
        order = unit
    zoned = doubts.ends_in_zone(table, name, order, readings)

    def parse(cell: Any) -> tuple[Time, Time | None]:
        try:
            if zoned:
                with suppress(ValueError):
                    return clock.parse_time(cell, unit, number, order), None
            window = clock.parse_window(cell, unit, order)
            return window or (clock.parse_time(cell, unit, number, order), None)
        except ValueError as error:
            _hint_at_unit(table, name, unit, cell, error)
            raise

    def parse_day(cell: Any) -> date:
        try:
            return dates.parse_day(cell, order)
        except ValueError as error:
            _hint_at_unit(table, name, unit, None, error)
            raise

    pairs = [pair or (None, None) for pair in table.read(name, parse, needed=False)]
    times = [time for time, _ in pairs]
    if f"{name}_date" in table.columns:
        days = table.read(f"{name}_date", parse_day, needed=False)
        for index, (time, day, cell) in enumerate(zip(times, days, table.cells(name), strict=True)):
            if time and day and time.kind != "elapsed" and day.year in clock.YEARS:
                times[index] = time._replace(kind="clock", day=time.day or day)
            elif time or (day and not plain(cell)):
                table.complain(index, name, "needs both a date and a clock time, or neither")
    elif any(times) and all(isinstance(c, date) and dates.is_day(c) for c in table.said(name)):
        raise table.refusal(name, "dates without a time of day")
    return times, [end for _, end in pairs]


def _hint_at_unit(table: Table, name: str, unit: str, cell: Any, error: ValueError) -> None:
    """Offer the unit under which a refused cell could be read."""
    if isinstance(error, dates.AmbiguousDate):
        table.hints.append(f"Give {with_unit(table, name, 'dd/mm', 'mm/dd')}")
    elif unit in ("s", "min") and re.fullmatch(r"\d+:\d\d", plain(cell)):
        table.hints.append(f"Give {with_unit(table, name, 'mm:ss', 'hh:mm')}")
    elif unit in ("", "h"):
        digits = doubts.digits_unit([cell])
        with suppress(ValueError):
            window = clock.parse_window(cell, digits, "dd/mm")
            if window or clock.parse_time(cell, digits).kind == "clock":
                table.hints.append(f"For clock times, give {with_unit(table, name, digits)}")


def _to_next_day(table: Table, index: int, name: str, gap: float, since: str) -> float:
    if gap <= -DAY / 2:
        return gap + DAY
    if gap < -LONG_BEFORE:
        table.reject(index, name, f"may be before {since} or after midnight; add its date")
    return gap


def _has_clock(column: Column) -> bool:
    return any(time and time.kind == "clock" for time in column)


def _on_one_clock(table: Table, ready: Column, due: Column, start: Time | None) -> list[Column]:
    """The columns with no durations, and in the zone of the start, or else of the first cell."""
    # Durations count from the start, unless all are over an hour: [h]:mm also shows the clock.
    first = min((t.seconds for t in ready if t and t.kind == "duration"), default=0)
    kind: Any = "clock" if first >= HOUR or _has_clock(ready + due) else "elapsed"
    zones = [time.zone for time in ready + due if time and time.kind != "elapsed"]
    if None in zones and set(zones) != {None}:
        raise InputError(f"{table.name}: some times state a time zone and some do not")
    home = next((zone for zone in [start and start.zone, *zones] if zone is not None), 0)

    def moved(time: Time) -> Time:
        if time.kind == "duration":
            time = time._replace(kind=kind)
        if time.zone is None:
            return time
        return time._replace(seconds=time.seconds + home - time.zone)

    return [[time and moved(time) for time in column] for column in (ready, due)]


def _refuse_numbers(table: Table, columns: dict[str, Column]) -> None:
    """A bare number beside clock times may be anything: 815, minutes, or a fraction of a day."""
    for name, column in columns.items():
        fix = "write it as one" if _has_clock(column) else "give --start, the time of second 0"
        for index, time in enumerate(column):
            if time and time.kind == "elapsed":
                table.reject(index, name, f"is not a clock time like the others; {fix}")
    table.finish()


def _second_zero(
    table: Table, columns: dict[str, Column], start: Time | None, unit: str, readings: set[str]
) -> Time:
    """The start, with a date if the cells have dates."""
    times = [time for column in columns.values() for time in column if time]
    ready = [time for time in columns.get("ready", ()) if time]
    days = {time.day for time in times}
    if None in days and len(days) > 2:
        raise InputError(f"{table.name}: the times cover several days, but some have no date")
    if start is None and not ready:
        raise table.refusal("due", "no ready time on the clock marks the start; give --start")
    if not all(time.day for time in ready) and "same day" not in readings:
        doubts.refuse_other_clocks(table, [time.seconds for time in ready], start, unit)
    day = min(filter(None, days), default=None)
    dated = (time._replace(day=time.day or day) for time in ready or times)
    first = min(dated, key=lambda time: (time.day or date.min).toordinal() * DAY + time.seconds)
    start = start or first
    if start.day is None and first.day:
        # A shift that starts at 23:00 may have its first task after midnight.
        is_eve = start.seconds - first.seconds > DAY / 2
        start = start._replace(day=first.day - timedelta(days=is_eve))
    if start.day is None and min(time.seconds for time in times) >= DAY:  # all on Excel's day 1
        for column in columns.values():
            column[:] = [time and time._replace(seconds=time.seconds - DAY) for time in column]
        start = start._replace(seconds=start.seconds % DAY)
    return start


def _settle_day(
    table: Table,
    clocks: dict[str, Column],
    seconds: Seconds,
    given: Time,
    start: Time,
    readings: set[str],
) -> None:
    """With --start 00:10, is 23:10 that evening, or the one before? `seconds` has the former."""
    is_dated = all(time.day for column in clocks.values() for time in column if time)
    if "same day" in readings or (is_dated and given.day):
        return
    # A row's due time stays on the day of its ready time.
    firsts = {"ready": seconds["ready"], "due": list(seconds["due"])}
    for row, ready in enumerate(seconds["ready"]):
        if ready is not None:
            firsts["due"][row] = None
    for name in clocks:
        gaps = {row: gap for row, gap in enumerate(firsts[name]) if gap is not None}
        if is_dated and start.day:
            moments = (clock.clock_cell(start, days * DAY) for days in (1, 0))
            fix = " or ".join(typed("start", str(moment)) for moment in moments)
        elif "day before" in readings:
            for row in (row for row, gap in gaps.items() if DAY / 2 < gap < DAY):
                for column in seconds.values():
                    if (value := column[row]) is not None:
                        column[row] = tidy(value - DAY)
            continue
        else:
            fix = with_unit(table, name, "day before", "same day")
        doubts.check_day_before(table, name, list(gaps.values()), start, fix)


def _since(table: Table, name: str, index: int, time: Time, start: Time | None) -> float:
    """Seconds from the start; negative for a clock time before it."""
    seconds = time.seconds
    if start and time.kind == "clock":
        seconds -= start.seconds
        if time.day and start.day:
            seconds += (time.day - start.day).days * DAY
        seconds = tidy(seconds)
        if not time.day:
            seconds = _to_next_day(table, index, name, seconds, "the start")
    if abs(seconds) > MAX_READY or (name == "ready" and time.kind == "elapsed" and seconds < 0):
        table.reject(index, name, f"is not from 0 to {MAX_READY:,} seconds after the start")
    return seconds

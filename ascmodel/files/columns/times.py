"""The columns that hold times, as seconds from the start."""

import re
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Any

from ascmodel.errors import InputError, option
from ascmodel.files import clock
from ascmodel.files.cells import amount, is_number, plain
from ascmodel.files.clock import DAY, HOUR, SECONDS, Time
from ascmodel.files.columns.headers import meaning, spaced
from ascmodel.files.table import Table, typed
from ascmodel.files.vocabulary import term
from ascmodel.model import tidy
from ascmodel.model.instance import MAX_READY

MOMENTS = ("ready", "due")
LONG_BEFORE = 3 * HOUR  # a clock time further before the start than this may be the next day's
TITLE_UNIT = re.compile(r"(\bin |units?:? ?|单位:? ?|\()(min(ute)?s?\b|hours\b|分钟|小时)")
LIKE_HHMM = re.compile(r"([5-9]|1\d|2[0-3])[.,]?[0-5]\d(\.0)?")  # from 5:00 on, with no 0 before
OWN_UNIT = re.compile(r"[\d.,]+ ?[mh分小]")
Column = list[Time | None]


def parse_start(start: Any) -> Time | None:
    if start is None:
        return None
    with suppress(ValueError):
        if (found := clock.parse_time(start)).kind != "elapsed":
            return found._replace(kind="clock")
    forms = "a time such as 08:00 or '2026-03-02 08:00'"
    raise InputError(f"{option('start')} must be {forms}, not {start!r}")


def read_moments(
    table: Table, units: dict[str, str], start: Time | None
) -> tuple[dict[str, list[float | None]], Time | None]:
    """The ready and due times, and second 0: `start`, or else the earliest ready time."""
    dated = [name for name in table.columns if name.removesuffix("_date") in MOMENTS]
    stated = [units[name] for name in dated if "/" in units[name]]
    order = stated[0] if stated else clock.day_order(c for name in dated for c in table.said(name))
    shared = units.get("ready", "")
    if units.get("due") == "" and (shared not in SECONDS or any(map(is_number, table.said("due")))):
        units["due"] = shared
    if bare := [n for n in MOMENTS if units.get(n) == "" and any(map(amount, table.said(n)))]:
        cells = map(plain, table.said("ready") + table.said("due"))
        if units.get("due") in ("min", "h") or any(map(OWN_UNIT.match, cells)):
            fix = _with_unit(table, bare[0], "min", "h", "s")
            raise table.refusal(bare[0], f"some times have a unit, and these have none; give {fix}")
    (ready, closes), (due, ends) = (_read(table, n, units.get(n, ""), order) for n in MOMENTS)
    if table.complaints:  # with cells missing, the start could not be trusted
        return {}, None
    if any(closes):  # of the windows under `ready`
        table.columns.setdefault("due", table.columns["ready"])
    due = [a or b or c for a, b, c in zip(ends, due, closes, strict=True)]
    ready, due = _on_one_clock(table, ready, due, start)
    for index, (first, last) in enumerate(zip(ready, due, strict=True)):
        # A due time with no date lies on the day of its task's ready time, or on the next.
        if first and last and not last.day and first.kind == last.kind == "clock":
            gap = _to_next_day(table, index, "due", last.seconds - first.seconds, "the ready time")
            due[index] = last._replace(seconds=first.seconds + gap, day=first.day)
    columns = {"ready": ready, "due": due}
    if clocks := {name: column for name, column in columns.items() if _has_clock(column)}:
        _refuse_numbers(table, clocks if start else columns)
        start = _second_zero(table, clocks, start, shared)
    seconds = {
        name: [time and _since(table, name, at, time, start) for at, time in enumerate(column)]
        for name, column in columns.items()
    }
    if start:  # a due time may lie before it: the task is late already
        early = sum(value is not None and value < 0 for value in seconds["ready"])
        seconds["ready"] = [value and max(value, 0) for value in seconds["ready"]]
        late = f"; {early:,} ready time(s) before it count as 0" if early else ""
        table.notes.append(f"second 0 is {clock.clock_cell(start)}{late}")
    return seconds, start


def read_durations(table: Table, name: str, unit: str) -> list[float | None]:
    """Read a column of lift durations."""
    number = table.numbers(name)

    def parse(cell: Any) -> float:
        # A spreadsheet takes a typed 00:20 for twenty minutes, and shows it so.
        if re.fullmatch(r"\d+:\d\d|00:[1-5]\d:00", plain(cell)) and unit not in ("h", "hh:mm"):
            if unit != "mm:ss":
                table.hints.append(f"Give {_with_unit(table, name, 'mm:ss', 'hh:mm')}.")
                raise ValueError("may be hours:minutes or minutes:seconds")
            cell = plain(cell)[:5]
        time = clock.parse_time(cell, unit, number)
        if time.day or not 0.001 <= time.seconds <= 10_000:
            raise ValueError("is not a duration from 0.001 to 10,000 seconds")
        return time.seconds if time.kind == "elapsed" else tidy(time.seconds)

    _check_numbers(table, name, unit)
    return table.read(name, parse, needed=False)


def _with_unit(table: Table, name: str, *units: str) -> str:
    """The options that state a column's unit, one for each that it may be."""
    return " or ".join(typed("column", f"{name} ({unit})={table.heading(name)}") for unit in units)


def _read(table: Table, name: str, unit: str, order: str) -> tuple[Column, Column]:
    """A column's times, and the ends of those that are windows."""
    _check_numbers(table, name, unit)
    number, zoned = table.numbers(name), _ends_in_zone(table.said(name))
    order = unit if "/" in unit else order

    def parse(cell: Any) -> tuple[Time, Time | None]:
        try:
            window = None if zoned else clock.parse_window(cell, unit, order)
            return window or (clock.parse_time(cell, unit, number, order), None)
        except clock.AmbiguousDate:
            table.hints.append(f"Give {_with_unit(table, name, 'dd/mm', 'mm/dd')}.")
            raise
        except ValueError:
            fits = clock.NO_HOURS.match(plain(cell)) or clock.parse_window(cell, "hhmm", order)
            if fits and unit in ("", "h"):
                table.hints.append(f"For clock times, give {_with_unit(table, name, 'hhmm')}.")
            raise

    pairs = [pair or (None, None) for pair in table.read(name, parse, needed=False)]
    times, ends = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    if f"{name}_date" in table.columns:
        days = table.read(f"{name}_date", lambda cell: clock.parse_day(cell, order), needed=False)
        for index, (time, day, cell) in enumerate(zip(times, days, table.cells(name), strict=True)):
            if time and day and time.kind != "elapsed" and day.year in clock.YEARS:
                times[index] = time._replace(kind="clock", day=time.day or day)
            elif time or (day and not plain(cell)):
                table.complain(index, name, "needs both a date and a clock time, or neither")
    elif any(times) and all(isinstance(c, date) and clock.is_day(c) for c in table.said(name)):
        raise table.refusal(name, "dates without a time of day")
    return times, ends


def _ends_in_zone(cells: list[Any]) -> bool:
    """Whether -05:00 is a time zone: every cell ends alike, and one of them is no usual window."""
    found = [re.search(r"(t?)\d\d?:\d\d(-\d\d:?\d*)$", plain(cell)[:60]) for cell in cells]
    no_window = (f[1] or ":" not in f[2] or not clock.parse_window(f[0]) for f in found if f)
    return len({f[2] for f in found if f}) == 1 and any(no_window)


def _to_next_day(table: Table, index: int, name: str, gap: float, since: str) -> float:
    if -DAY / 2 < gap < -LONG_BEFORE:
        table.reject(index, name, f"may be before {since} or after midnight; add its date")
    return gap + DAY if gap <= -DAY / 2 else gap


def _check_numbers(table: Table, name: str, unit: str) -> None:
    """Refuse numbers that may not be seconds. Plain ones under `ready` or `due` only get a note."""
    written = list(map(plain, table.said(name)))
    if not written or not all(map(is_number, written)) or unit in (*SECONDS, "hhmm"):
        return
    for row in () if unit else table.header.above:
        if found := TITLE_UNIT.search(" ".join(spaced(str(c)) for c in row.cells if plain(c))):
            fix = _with_unit(table, name, "h" if found[2] in ("hours", "小时") else "min", "s")
            raise table.refusal(name, f"row {row.number} speaks of {found[2]}; give {fix}")
    if name not in MOMENTS:
        return
    label, values = table.heading(name), list(map(amount, written))
    low, high, is_exact = min(values), max(values), term(label) == name or not meaning(label).rank
    serial = (low > 0 and high < 1) or 40_000 <= low <= high < min(low + 31, 60_000)
    padded = [t for t in written if re.fullmatch(r"(?!0+$)0\d[.,]?[0-5]\d([0-5]\d)?", t)]
    if padded or (len(written) > 2 and all(map(LIKE_HHMM.fullmatch, written))):
        doubt = f"a clock time. If it is, give {_with_unit(table, name, 'hhmm')}"
    elif serial and any(round(value, 3) != value for value in values):
        doubt = "a spreadsheet's date serial or fraction of a day. If it is, format it as a time"
    elif low > DAY and term(label) in ("release", "appointment", "appt"):
        doubt = f"a reference number. If it is, give {typed('ignore_column', label)}"
    else:
        return
    doubt = f"{(padded or written)[0]!r} looks like {doubt}"
    if padded or not is_exact:
        raise table.refusal(name, f"{doubt}; for seconds, give {_with_unit(table, name, 's')}")
    table.notes.append(f"read as seconds, though in column {label!r}: {doubt}")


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
        seconds = time.seconds if time.zone is None else time.seconds + home - time.zone
        return time._replace(kind=kind if time.kind == "duration" else time.kind, seconds=seconds)

    return [[time and moved(time) for time in column] for column in (ready, due)]


def _refuse_numbers(table: Table, columns: dict[str, Column]) -> None:
    """A bare number beside clock times may be anything: 815, minutes, or a fraction of a day."""
    for name, column in columns.items():
        fix = "write it as one" if _has_clock(column) else "give --start, the time of second 0"
        for index, time in enumerate(column):
            if time and time.kind == "elapsed":
                table.reject(index, name, f"is not a clock time like the others; {fix}")
    table.finish()


def _second_zero(table: Table, columns: dict[str, Column], start: Time | None, unit: str) -> Time:
    """The start, with a date if the cells have dates."""
    times = [time for column in columns.values() for time in column if time]
    ready = [time for time in columns.get("ready", ()) if time]
    days = {time.day for time in times}
    if None in days and len(days) > 2:
        raise InputError(f"{table.name}: the times cover several days, but some have no date")
    if start is None and not ready:
        raise table.refusal("due", "no ready time on the clock marks the start; give --start")
    if not all(time.day for time in ready):
        _refuse_other_clocks(table, [time.seconds for time in ready], start, unit)
    day = min(filter(None, days), default=None)
    dated = (time._replace(day=time.day or day) for time in ready or times)
    first = min(dated, key=lambda t: (t.day.toordinal() if t.day else 0) * DAY + t.seconds)
    start = start or first
    if start.day is None and first.day:
        # A shift that starts at 23:00 may have its first task after midnight.
        eve = start.seconds - first.seconds > DAY / 2
        start = start._replace(day=date.fromordinal(first.day.toordinal() - eve))
    if start.day is None and min(time.seconds for time in times) >= DAY:  # all on Excel's day 1
        for column in columns.values():
            column[:] = [time and time._replace(seconds=time.seconds - DAY) for time in column]
        start = start._replace(seconds=start.seconds % DAY)
    return start


def _refuse_other_clocks(table: Table, seconds: list[float], start: Time | None, unit: str) -> None:
    """Refuse ready times with no date that may pass midnight or noon, or may be mm:ss."""
    low, high = min(seconds), max(seconds)
    cells = list(map(plain, table.said("ready")))
    first, last = (f"{int(s // HOUR):02}:{int(s % HOUR // 60):02}" for s in (low, high))
    if (
        high > min(max(low + 18 * HOUR, 25 * HOUR), 30 * HOUR)  # a night shift ends by 30:00
        and not unit
        and all(re.fullmatch(r"\d+:\d\d", cell) for cell in cells)
    ):
        doubt = f"be minutes:seconds; give {_with_unit(table, 'ready', 'mm:ss', 'hh:mm')}"
    elif start is None and high < DAY and _wraps(seconds, DAY):
        doubt = "pass midnight; add the dates, or give --start with the time when the work begins"
    elif (
        start is None
        and HOUR <= low <= high < 13 * HOUR
        and (seconds != sorted(seconds) or any(cell[1:2] == ":" for cell in cells))
        and _wraps(seconds, DAY / 2)
        and not any(re.search("[am午晨早]", cell) for cell in cells)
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


def _since(table: Table, name: str, index: int, time: Time, start: Time | None) -> float:
    """Seconds from the start; negative for a clock time before it."""
    seconds = time.seconds
    if start and time.kind == "clock":
        days = (time.day - start.day).days if time.day and start.day else 0
        seconds = tidy(days * DAY + (seconds - start.seconds))
        if not time.day:
            seconds = _to_next_day(table, index, name, seconds, "the start")
    if abs(seconds) > MAX_READY or (name == "ready" and time.kind == "elapsed" and seconds < 0):
        table.reject(index, name, f"is not from 0 to {MAX_READY:,} seconds after the start")
    return seconds

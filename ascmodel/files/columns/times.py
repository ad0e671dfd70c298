"""The columns that hold times, as seconds from the start."""

import re
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from ascmodel.errors import InputError, option
from ascmodel.files import clock
from ascmodel.files.cells import is_number, plain
from ascmodel.files.clock import DAY, HOUR, SECONDS, Time
from ascmodel.files.columns.headers import meaning, spaced
from ascmodel.files.table import Table, typed
from ascmodel.files.vocabulary import term
from ascmodel.model.instance import MAX_READY
from ascmodel.model.tolerance import tidy

MOMENTS = ("ready", "due")
LONG_BEFORE = 3 * HOUR  # a clock time further before the start than this may be the next day's
TITLE_UNIT = re.compile(r"(\bin |units?:? ?|单位:? ?|\()(min(ute)?s?\b|hours\b|分钟|小时)")
LIKE_HHMM = re.compile(r"([5-9]|1\d|2[0-3])[.,]?[0-5]\d(\.0)?")  # from 5:00 on, with no 0 before
OWN_UNIT = re.compile(r"[\d.,]+ ?[mh分小]")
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


def read_moments(table: Table, units: dict[str, str], start: Time | None) -> Moments:
    """Read `ready` and `due`. Second 0 is `start`, or else the earliest ready time."""
    dated = [name for name in table.columns if name.removesuffix("_date") in MOMENTS]
    stated = [units[name] for name in dated if "/" in units[name]]
    order = stated[0] if stated else clock.day_order(c for name in dated for c in table.cells(name))
    shared = units.get("ready", "")
    if units.get("due") == "" and "ready" in units:
        numbers = any(map(is_number, table.cells("due")))
        units["due"] = shared if numbers or shared not in SECONDS else ""
        if numbers and not shared and any(OWN_UNIT.match(plain(c)) for c in table.cells("ready")):
            fix = _with_unit(table, "due", "min", "s")
            raise InputError(f"{table.name}: the ready times have a unit, but not due; give {fix}")
    columns: dict[str, Column] = {}
    notes: list[str] = []
    for name in (name for name in MOMENTS if name in table.columns):
        notes += _check_numbers(table, name, units[name])
        starts, ends = _read(table, name, units[name], units[name] if "/" in units[name] else order)
        if name == "ready":
            columns |= {"ready": starts, "due": ends} if any(ends) else {"ready": starts}
            notes += ["a window's start is ready, and its end due"] * any(ends)
        else:
            of_ready = columns.get("due", starts)
            columns["due"] = [a or b or c for a, b, c in zip(ends, starts, of_ready, strict=True)]
    if table.complaints:  # with cells missing, the start could not be trusted
        return Moments({}, None, [])
    columns, names = _in_one_zone(table, _without_durations(columns), start), list(columns)
    if len(columns) == 2:
        pairs = enumerate(zip(columns["ready"], columns["due"], strict=True))
        columns["due"] = [_on_day_of_ready(table, index, *pair) for index, pair in pairs]
    clocks = [name for name in names if any(t and t.kind == "clock" for t in columns[name])]
    for name in names:
        _refuse_mixture(table, name, columns[name], bool(clocks) and start is None)
    if clocks:
        start = _second_zero(table, {name: columns[name] for name in clocks}, start, shared)
    seconds, early = {}, 0
    for name in names:
        values = [
            time and _since(table, name, at, time, start) for at, time in enumerate(columns[name])
        ]
        if name == "ready":  # a due time may lie before the start: the task is late already
            early = sum(value is not None and value < 0 for value in values)
            values = [value and max(value, 0) for value in values]
        seconds[name] = values
    if start:
        late = f"; {early:,} ready time(s) before it count as 0" if early else ""
        notes.append(f"second 0 is {clock.clock_text(start)}{late}")
    return Moments(seconds, start, notes)


def read_durations(table: Table, name: str, unit: str) -> list[float | None]:
    """Read a column of lift durations."""
    number = table.numbers(name)
    _refuse_unit_in_title(table, name, unit)

    def parse(cell: Any) -> float:
        # A spreadsheet takes a typed 00:20 for twenty minutes, and shows it so.
        if re.fullmatch(r"\d+:\d\d|00:[1-5]\d:00", plain(cell)) and unit not in ("h", "hh:mm"):
            if unit == "mm:ss":
                return _lift(clock.parse_time(plain(cell)[:5], unit))
            table.hints.append(f"Give {_with_unit(table, name, 'mm:ss', 'hh:mm')}.")
            raise ValueError("may be hours:minutes or minutes:seconds")
        return _lift(clock.parse_time(cell, unit, number))

    return table.read(name, parse, needed=False)


def _lift(time: Time) -> float:
    if time.day or not 0.001 <= time.seconds <= 10_000:
        raise ValueError("is not a duration from 0.001 to 10,000 seconds")
    return tidy(time.seconds) if time.kind != "elapsed" else time.seconds


def _with_unit(table: Table, name: str, *units: str) -> str:
    """The options that state a column's unit, one for each that it may be."""
    label = table.label(table.columns[name])
    return " or ".join(typed("column", f"{name} ({unit})={label}") for unit in units)


def _complain(table: Table, index: int, name: str, problem: str) -> None:
    name = name if name in table.columns else "ready"  # a due time may be the end of a window
    table.complain(index, name, f"{str(table.rows[index].at(table.columns[name]))!r} {problem}")


def _read(table: Table, name: str, unit: str, order: str) -> tuple[Column, Column]:
    """A column's times, and the ends of those that are windows."""
    at, number, zoned = table.columns[name], table.numbers(name), _ends_in_zone(table.cells(name))

    def parse(cell: Any) -> tuple[Time, Time | None]:
        try:
            window = None if zoned else clock.parse_window(cell, unit, order)
            return window or (clock.parse_time(cell, unit, number, order), None)
        except clock.AmbiguousDate:
            table.hints.append(f"Give {_with_unit(table, name, 'dd/mm', 'mm/dd')}.")
            raise
        except ValueError:
            if clock.parse_window(cell, "hhmm", order):
                table.hints.append(f"For clock times, give {_with_unit(table, name, 'hhmm')}.")
            raise

    pairs = [pair or (None, None) for pair in table.read(name, parse, needed=False)]
    times, ends = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    if f"{name}_date" in table.columns:
        days = table.read(f"{name}_date", lambda cell: clock.parse_day(cell, order), needed=False)
        times = [_on_day(table, name, row, times[row], day) for row, day in enumerate(days)]
    elif any(times) and all(isinstance(c, date) and clock.is_day(c) for c in table.filled[at]):
        raise InputError(f"{table.name}, column {table.label(at)!r}: dates without a time of day")
    return times, ends


def _ends_in_zone(cells: list[Any]) -> bool:
    """Whether -05:00 is a time zone: every cell ends alike, and one of them is no usual window."""
    found = [re.search(r"(t?)\d\d?:\d\d(-\d\d:?\d*)$", plain(cell)[:60]) for cell in cells]
    endings = [each for each in found if each]
    return len({each[2] for each in endings}) == 1 and any(
        each[1] or ":" not in each[2] or not clock.parse_window(each[0]) for each in endings
    )


def _on_day(
    table: Table, name: str, index: int, time: Time | None, day: date | None
) -> Time | None:
    if time and day and time.kind != "elapsed" and day.year in clock.YEARS:
        return time._replace(kind="clock", day=time.day or day)
    if time or (day and not plain(table.rows[index].at(table.columns[name]))):
        table.complain(index, name, "needs both a date and a clock time, or neither")
    return None


def _on_day_of_ready(table: Table, index: int, ready: Time | None, due: Time | None) -> Time | None:
    """A due time with no date lies on the day of its task's ready time, or on the next."""
    if not (ready and due) or due.day or "elapsed" in (ready.kind, due.kind):
        return due
    gap = _to_next_day(table, index, "due", due.seconds - ready.seconds, "the ready time")
    return due._replace(seconds=ready.seconds + gap, day=ready.day)


def _to_next_day(table: Table, index: int, name: str, gap: float, since: str) -> float:
    if -DAY / 2 < gap < -LONG_BEFORE:
        _complain(table, index, name, f"may be before {since} or after midnight; add its date")
    return gap + DAY if gap <= -DAY / 2 else gap


def _written(table: Table, name: str) -> list[str]:
    """A column's cells as text, if they are all numbers."""
    written = list(map(plain, table.filled.get(table.columns[name], ())))
    return written if all(map(is_number, written)) else []


def _check_numbers(table: Table, name: str, unit: str) -> list[str]:
    """Refuse numbers that may not be seconds. Plain ones under `ready` or `due` only get a note."""
    _refuse_unit_in_title(table, name, unit)
    written, label = _written(table, name), table.label(table.columns[name])
    if not written or unit in (*SECONDS, "hhmm"):
        return []
    values = [float(text.replace(",", ".")) for text in written]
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
        return []
    doubt = f"column {label!r}: {(padded or written)[0]!r} looks like {doubt}"
    if padded or not is_exact:
        raise InputError(f"{table.name}, {doubt}; for seconds, give {_with_unit(table, name, 's')}")
    return [f"read as seconds, though in {doubt}"]


def _refuse_unit_in_title(table: Table, name: str, unit: str) -> None:
    for row in table.header.above if not unit and _written(table, name) else ():
        title = " ".join(spaced(str(cell)) for cell in row.cells if plain(cell))
        if found := TITLE_UNIT.search(title):
            fix = _with_unit(table, name, "h" if found[2] in ("hours", "小时") else "min", "s")
            raise InputError(
                f"{table.name}, row {row.number} speaks of {found[2]}, but the {name} column has "
                f"no unit; give {fix}"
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
            _complain(table, index, name, f"is not a clock time like the others; {fix}")
    table.finish()


def _second_zero(table: Table, columns: dict[str, Column], start: Time | None, unit: str) -> Time:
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
    if not all(time.day for time in ready):
        _refuse_other_clocks(table, [time.seconds for time in ready], start, unit)
    if start is None:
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


def _refuse_other_clocks(table: Table, seconds: list[float], start: Time | None, unit: str) -> None:
    """Refuse ready times with no date that may pass midnight or noon, or may be mm:ss."""
    low, high = min(seconds), max(seconds)
    cells = list(map(plain, table.filled[table.columns["ready"]]))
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
    label = table.label(table.columns["ready"])
    raise InputError(
        f"{table.name}, column {label!r}: the ready times, {first} to {last}, may {doubt}"
    )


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
        _complain(table, index, name, f"is not from 0 to {MAX_READY:,} seconds after the start")
    return seconds

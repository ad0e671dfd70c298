"""Cells that hold a time: seconds, a clock time, a date with a time, or a duration."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any, Literal, NamedTuple

from ascmodel.files.cells import INVISIBLE, Masked, is_number, plain, real
from ascmodel.files.columns.headers import unit_of
from ascmodel.files.dates import AmbiguousDate, day_order, is_day, parse_day
from ascmodel.files.vocabulary import AFTERNOON, MORNING, UNITS_ABROAD, simplified
from ascmodel.model import tidy

__all__ = [
    "DAY",
    "HOUR",
    "Time",
    "clock_cell",
    "day_order",
    "parse_time",
    "parse_window",
    "seconds_after",
]

HOUR, DAY = 3600, 86_400
SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": HOUR, "days": DAY}
DIGITS_ONLY = ("hhmm", "hhmmss")  # the units under which a number is a clock time
YEARS = range(1900, 3000)  # databases write the year 1 or 9999 for "no date"
LONGEST = 120  # characters
HALF = f"{MORNING}|{AFTERNOON}|中午"
_CLOCK = re.compile(
    rf"(?P<day>.*?)(?:^|[ ,t]+|(?<=[日일]))(?:(?:at|um|kl\.?|klo) )?(?P<before>{HALF})? ?"
    r"(?P<h>\d{1,3})(?:(?:[:时点]|시 ?| ?h ?)(?P<m>[0-5]\d)[分분]?"
    r"(?:(?::|(?<=[分분])[: ]?)(?P<s>[0-5]\d(?:[.,]\d+)?)[秒초]?)?"
    rf"|[点시]|(?= ?(?:{HALF}|uhr)))(?: ?(?:uhr|hrs?\.?|h))?"
    rf" ?(?P<half>{HALF})? ?(?P<zone>z|utc|gmt"
    r"|(?:utc|gmt) ?[+-]\d\d?(?::?[0-5]\d)?|[+-]\d\d:?(?:[0-5]\d)?)?"
)
_COMPACT = re.compile(r"^(20\d{6}t?|.*\D\d+[ t])([0-2]\d)([0-5]\d)([0-5]\d)?(?=$|z| ?\+| [gu])")
_DOTTED = re.compile(rf"(?<![\d.:])([012]?\d)\.([0-5]\d)(?:\.([0-5]\d))?( ?(?:{HALF}|uhr))?$")
_ZONE_NAME = re.compile(r"([+-]\d\d:?\d\d) ?(\(.*\)|\[.*\]|(?![ap]m)[a-z]{3,5})$")
_YEAR_LAST = re.compile(r"([a-z]{3} [a-z]{3} \d\d?) (\d\d:.*) (\d{4})")  # as Java prints a date
_DAYS_AND_TIME = re.compile(r"(\d+) days?,? (\d\d?:\d\d:[\d.]+)")  # as Python prints a duration
_UNTIL = re.compile(r" ?(?:[-–—~〜至到]|to|(?<=:\d\d)/|(?<=z)/) ?")
_AMOUNT = re.compile(r"(-?[\d.,]{1,30}) *[(\[]?([^\d\s.,:()\[\]]{1,30})(?:\(s\))?\.?[)\]]?")
_SYMBOLS = r"[^\w%:'\"′″°]*"  # that say nothing of time, such as a currency sign
NO_HOURS = re.compile(r"(0\d[.,]?\d\d|[12]\d[0-5]\d)( ?h|$)")  # 0815 hrs is on the clock
_TIDIED = str.maketrans({"−": "-"} | dict.fromkeys(INVISIBLE))


class Time(NamedTuple):
    """Seconds since the start (`elapsed`) or midnight (`clock`); a `duration` may be either."""

    kind: Literal["elapsed", "duration", "clock"]
    seconds: float
    day: date | None = None
    zone: float | None = None  # seconds ahead of UTC


def parse_time(
    cell: Any, unit: str = "", number: Callable[[Any], float] = real, order: str = ""
) -> Time:
    """A cell's time. `unit` is the header's, `number` parses numbers, `order` is as in dd/mm."""
    if isinstance(cell, timedelta):
        return Time("duration", cell.total_seconds())
    if isinstance(cell, datetime | time):
        return _from_object(cell)
    if isinstance(cell, Masked):
        return _from_mask(cell, unit, order)
    written = normal(cell)
    if own := own_unit(written):
        cell = written = own[0]
        if unit not in DIGITS_ONLY or own[1] != "h":
            unit = own[1]
    if unit in DIGITS_ONLY and (is_number(written) or re.fullmatch(r"[\d.]+", written)):
        return _from_digits(written, unit)
    if unit == "h" and NO_HOURS.match(written):
        raise ValueError("looks like a clock time, not a number of hours")
    if is_number(written):
        if SECONDS.get(unit, 1) == 1:
            return Time("elapsed", number(cell))
        return Time("elapsed", tidy(float(number(cell)) * SECONDS[unit]))
    if len(written) <= LONGEST:
        if found := _DAYS_AND_TIME.fullmatch(written):
            return Time("duration", int(found[1]) * DAY + parse_time(found[2]).seconds)
        if found := _CLOCK.fullmatch(written):
            return _from_text(found, unit, order)
        if (seconds := _sum_of_amounts(written)) is not None:
            return Time("elapsed", seconds)
        if is_day(cell):
            raise ValueError("is a date without a time of day")
    raise ValueError("is not a number, nor a time such as 08:15 or 2026-03-02 08:15")


def normal(cell: Any) -> str:
    """A cell's text, with a clock time that some system wrote its own way set as 08:15."""
    written = simplified(plain(cell))
    if len(written) > LONGEST or (written.isdigit() and len(written) < len("202603020815")):
        return written
    written = " ".join(written.translate(_TIDIED).split())
    written = _ZONE_NAME.sub(r"\1", written)
    if found := _YEAR_LAST.fullmatch(written):
        written = f"{found[1]} {found[3]} {found[2]}"
    if (found := _COMPACT.match(written)) and is_day(day := found[1].strip(" t")):
        return f"{day} {found[2]}:{found[3]}:{found[4] or '00'}{written[found.end() :]}"
    # Alone, 8.15 is a number and 08.10.26 a date. After a date or before PM, either is a time.
    if (found := _DOTTED.search(written)) and (found[4] or " " in written[: found.start()]):
        head = written[: found.start()]
        if not is_day(written):
            return f"{head}{found[1]}:{found[2]}:{found[3] or '00'}{found[4] or ''}"
    return written


def own_unit(written: str) -> tuple[str, str] | None:
    """The number and the unit of a text such as 2 min."""
    if found := _AMOUNT.fullmatch(written):
        unit = unit_of(found[2]) or UNITS_ABROAD.get(found[2])
        if unit in SECONDS:
            return found[1], str(unit)
    return None


def parse_window(cell: Any, unit: str = "", order: str = "") -> tuple[Time, Time] | None:
    """The start and end of a cell such as 08:00-09:00; None if it is no such cell."""
    if not isinstance(cell, str) or len(cell) > 2 * LONGEST:
        return None
    written = simplified(plain(cell))
    for dash in _UNTIL.finditer(written):
        head, tail = written[: dash.start()], written[dash.end() :]
        is_time = re.search(r"[:点时m]|\dh|[ t]\d{4}$", head) or re.search(r"m\.?$", tail)
        if head.endswith(("gmt", "utc")) and not dash[0].endswith(" "):
            continue  # within a time zone
        if not is_time and unit != "hhmm":
            continue  # within a date
        head, tail = (re.sub(r"^\d\d?$", r"\g<0>:00", half) for half in (head, tail))
        try:
            start = parse_time(head, unit, order=order)
            end = parse_time(tail, "hhmm", order=order)
        except AmbiguousDate:
            raise
        except ValueError:
            continue
        marked = [bool(re.search(HALF, half)) for half in (head, tail)]
        if marked == [False, True] and start.seconds + DAY / 2 <= end.seconds:  # 1:00-2:00 PM
            start = start._replace(seconds=start.seconds + DAY / 2)
        elif marked == [True, False] and end.seconds < start.seconds < end.seconds + DAY / 2:
            end = end._replace(seconds=end.seconds + DAY / 2)  # 1:00 PM-2:00
        length = end.seconds - start.seconds
        if start.day and end.day:
            length += (end.day - start.day).days * DAY
        is_forward = length >= 0 or (not end.day and length <= -DAY / 2)
        if start.kind == end.kind == "clock" and is_forward:
            return start, end
    return None


def is_clock(cell: Any) -> bool:
    """Whether a cell is plainly a time or a date, whatever its header says."""
    if isinstance(cell, date | time | timedelta):
        return True
    if len(plain(cell)) > LONGEST or is_number(plain(cell)):
        return False
    written = normal(cell)
    found = _CLOCK.fullmatch(written) or _CLOCK.fullmatch(_UNTIL.split(written)[0])
    if found and found["day"]:
        return is_day(found["day"])
    return bool(found) or is_day(written)


def _from_mask(cell: Masked, unit: str, order: str) -> Time:
    """What the user sees counts. Words that are no known unit may be an unknown one."""
    shown: Any = str(cell)
    if own_unit(normal(cell.quantity)):
        shown = cell.quantity
    elif cell.number == 0 and not re.search(r"\d", shown):
        shown = 0  # such as "now"
    elif cell.number is not None and re.fullmatch(rf"{_SYMBOLS}[\d.]+{_SYMBOLS}", shown):
        shown = cell.number
    elif is_number(shown) and unit not in DIGITS_ONLY:
        raise ValueError(f"has the number format {cell.code}, and so may be a clock time")
    try:
        return parse_time(shown, unit, real, order)
    except AmbiguousDate:
        raise
    except ValueError as error:
        fix = "format it as a plain number, and put its unit in the header"
        raise ValueError(f"{error}. Its number format is {cell.code}; {fix}") from None


def _from_digits(written: str, unit: str) -> Time:
    """A clock time such as 0815, 815 or 8.15; or under hhmmss, 081530 or 8.15.30."""
    fields = re.split("[.,]", written)
    if unit == "hhmmss" and len(fields) == 3 and all(len(each) == 2 for each in fields[1:]):
        digits = real("".join(fields))
    elif unit == "hhmm" and len(fields) == 2 and real(written) < 25:
        digits = round(real(written) * 100) * 100
    elif unit == "hhmm":
        digits = real(written) * 100
    else:
        digits = real(written)
    hours, rest = divmod(digits, 10_000)
    minutes, seconds = divmod(rest, 100)
    if not 0 <= hours <= 24 or minutes > 59 or seconds > 59 or (seconds and unit == "hhmm"):
        raise ValueError(f"is not a clock time in the form {unit}")
    return Time("clock", hours * HOUR + minutes * 60 + seconds)


def _sum_of_amounts(written: str) -> float | None:
    """The seconds of a text such as 1 h 30 min."""
    amounts = [own_unit(part.strip()) for part in re.split(r"(?<=[^\d.,])(?=\d)", written)]
    known = [each for each in amounts if each and is_number(each[0])]
    scales = [SECONDS[unit] for _, unit in known]
    if len(known) != len(amounts) or scales != sorted(set(scales), reverse=True):
        return None
    return tidy(sum(real(number) * SECONDS[unit] for number, unit in known))


def _from_object(cell: datetime | time) -> Time:
    seconds = cell.hour * HOUR + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    zone = None
    if (offset := cell.utcoffset()) is not None:
        zone = offset.total_seconds()
    if isinstance(cell, time):
        return Time("clock", seconds, None, zone)
    if cell.year <= 1900:  # how Excel and pandas hold a time that has no date
        return Time("clock", seconds + DAY * max(0, (cell.date() - date(1899, 12, 31)).days))
    if cell.year not in YEARS:
        raise ValueError("has a year out of range")
    return Time("clock", seconds, cell.date(), zone)


def _from_text(found: re.Match[str], unit: str, order: str) -> Time:
    hours, minutes, seconds = (real(found[part] or 0) for part in "hms")
    half = found["half"] or found["before"] or ""
    if found["s"] is None and not found["day"] and not half:
        if unit == "mm:ss":
            return Time("elapsed", hours * 60 + minutes)
        if unit in ("s", "min"):
            raise ValueError(f"may be hours:minutes or minutes:seconds, as the header says {unit}")
    is_morning = bool(re.fullmatch(MORNING, half)) or (half == "中午" and hours == 11)
    if is_morning and hours > 12:
        raise ValueError("is no hour of the morning")
    if half and hours <= 12:
        hours %= 12
        if not is_morning:
            hours += 12
    if (found["zone"] or "").startswith("-") and not (found["day"] or found["s"]):
        raise ValueError("is neither one time, nor a window that ends after it starts")
    day = None
    if found["day"]:
        day = parse_day(found["day"], order or unit)
        if hours > 24 or day.year not in YEARS:
            raise ValueError("has an hour or a year out of range")
    return Time("clock", hours * HOUR + minutes * 60 + seconds, day, _offset(found["zone"]))


def _offset(zone: str | None) -> float | None:
    """The seconds ahead of UTC that Z, GMT+8 or -03:30 states."""
    if not zone:
        return None
    found = re.search(r"([+-])(\d\d??):?(\d\d)?$", zone)
    if not found:
        return 0
    return int(found[1] + "1") * (int(found[2]) * HOUR + int(found[3] or 0) * 60)


def clock_cell(start: Time, seconds: float = 0) -> datetime | time:
    """The clock time so many seconds after `start`, with its date if `start` has one."""
    midnight = datetime.combine(start.day or date(2000, 1, 1), time())
    moment = midnight + timedelta(seconds=start.seconds + seconds)
    if start.day:
        return moment
    return moment.time()


def seconds_after(start: Time, time: Time, near: float) -> float:
    """From one clock time to another. Without both dates, the day is the one nearest to `near`."""
    seconds = time.seconds - start.seconds
    days = round((near - seconds) / DAY)
    if time.day and start.day:
        days = (time.day - start.day).days
    return tidy(seconds + days * DAY)

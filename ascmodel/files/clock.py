"""Cells that hold a time: seconds, a clock time, a date with a time, or a duration."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from ascmodel.files.cells import is_number, plain, real
from ascmodel.files.columns.headers import unit_of
from ascmodel.files.vocabulary import simplified
from ascmodel.model import tidy

HOUR, DAY = 3600, 86_400
SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": HOUR, "days": DAY}
YEARS = range(1900, 3000)  # databases write the year 1 or 9999 for "no date"
LONGEST = 60  # characters
_CLOCK = re.compile(
    r"(?P<day>.*?)(?:^|[ ,t]+|(?<=日))(?P<before>上午|下午|晚上|凌晨|早上|中午)? ?"
    r"(?P<h>\d{1,3})(?:[:时点](?P<m>[0-5]\d)分?(?::?(?P<s>(?<=[:分])[0-5]\d(?:[.,]\d+)?)秒?)?"
    r"|点|(?= ?[ap]\.?m))"
    r" ?(?P<half>[ap]\.?m\.?|上午|下午)? ?(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d:?(?:\d\d)?)?"
)
_COMPACT = re.compile(r"^(20\d{6}t?|.*\D\d+[ t])([0-2]\d)([0-5]\d)([0-5]\d)?$")  # a date, 0815
_DAYS_AND_TIME = re.compile(r"(\d+) days?,? (\d\d?:\d\d:[\d.]+)")  # as Python prints a duration
_UNTIL = re.compile(r" ?(?:[-–—~〜至到]|to|(?<=:\d\d)/|(?<=z)/) ?")
_AMOUNT = re.compile(r"([\d.,]{1,30}) ?([^\d\s.,:]{1,30})")
NO_HOURS = re.compile(r"(0\d[.,]?\d\d|[12]\d[0-5]\d)( ?h|$)")  # 0815 hrs is on the clock
_DAY_OR_MONTH = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)\b")
_DAYS = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y年%m月%d日", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y")
_NAMED = ("%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y")


class Time(NamedTuple):
    """Seconds since the start (`elapsed`) or midnight (`clock`); a `duration` may be either."""

    kind: Literal["elapsed", "duration", "clock"]
    seconds: float
    day: date | None = None
    zone: float | None = None  # seconds ahead of UTC


class AmbiguousDate(ValueError):
    """A date such as 03/04/2026."""


def day_order(cells: Iterable[Any]) -> str:
    """`dd/mm` or `mm/dd` if one of the dates shows which, as 25/03/2026 does."""
    for cell in cells:
        if isinstance(cell, str) and (found := _DAY_OR_MONTH.match(plain(cell))):
            first, second = int(found[1]), int(found[2])
            if max(first, second) > 12:
                return "dd/mm" if first > 12 else "mm/dd"
    return ""


def parse_time(
    cell: Any, unit: str = "", number: Callable[[Any], float] = real, order: str = ""
) -> Time:
    """A cell's time. `unit` is the header's, `number` parses numbers, `order` is as in dd/mm."""
    if isinstance(cell, timedelta):
        return Time("duration", cell.total_seconds())
    if isinstance(cell, datetime | time):
        return _from_object(cell)
    written = simplified(plain(cell))
    if (found := _COMPACT.match(written[:LONGEST])) and is_day(day := found[1].strip(" t")):
        written = f"{day} {found[2]}:{found[3]}:{found[4] or '00'}"
    if (amount := _AMOUNT.fullmatch(written)) and (own := unit_of(amount[2])) in SECONDS:
        cell = written = amount[1]
        unit = unit if (unit, own) == ("hhmm", "h") else str(own)
    if is_number(written) and unit == "hhmm":  # 0815, 815 or 8.15
        dotted = re.search("[.,]", written) and real(cell) < 25
        hours, minutes = divmod(round(real(cell) * 100) if dotted else real(cell), 100)
        if not (0 <= hours <= 24 and minutes in range(60)):
            raise ValueError("is not a clock time such as 0815")
        return Time("clock", hours * HOUR + minutes * 60)
    if unit == "h" and NO_HOURS.match(written):
        raise ValueError("looks like a clock time, not a number of hours")
    if is_number(written):
        value, scale = number(cell), SECONDS.get(unit, 1)
        return Time("elapsed", value if scale == 1 else tidy(float(value) * scale))
    if len(written) <= LONGEST:
        if found := _DAYS_AND_TIME.fullmatch(written):
            return Time("duration", int(found[1]) * DAY + parse_time(found[2]).seconds)
        if found := _CLOCK.fullmatch(written):
            return _from_text(found, unit, order)
        if is_day(cell):
            raise ValueError("is a date without a time of day")
    raise ValueError("is not a number, nor a time such as 08:15 or 2026-03-02 08:15")


def parse_window(cell: Any, unit: str = "", order: str = "") -> tuple[Time, Time] | None:
    """The start and end of a cell such as 08:00-09:00; None if it is no such cell."""
    written = simplified(plain(cell)) if isinstance(cell, str) else ""
    for dash in _UNTIL.finditer(written if len(written) <= 2 * LONGEST else ""):
        head, tail = written[: dash.start()], written[dash.end() :]
        if unit != "hhmm" and not re.search(r"[:点时m]|[ t]\d{4}$", head) and tail[-1:] != "m":
            continue  # within a date
        if head.count(":") == 2 and tail.count(":") < 2 and dash[0] == "-":
            continue  # 08:00:00-05:00 states a time zone
        head, tail = (re.sub(r"^\d\d?$", r"\g<0>:00", half) for half in (head, tail))
        try:
            start, end = parse_time(head, unit, order=order), parse_time(tail, "hhmm", order=order)
        except AmbiguousDate:
            raise
        except ValueError:
            continue
        marked = [bool(re.search(r"[ap]\.?m\.?$|[午晚晨早]", half)) for half in (head, tail)]
        if marked == [False, True] and start.seconds + DAY / 2 <= end.seconds:  # 1:00-2:00 PM
            start = start._replace(seconds=start.seconds + DAY / 2)
        elif marked == [True, False] and end.seconds < start.seconds < end.seconds + DAY / 2:
            end = end._replace(seconds=end.seconds + DAY / 2)  # 1:00 PM-2:00
        days = (end.day - start.day).days if start.day and end.day else 0
        length = days * DAY + end.seconds - start.seconds
        is_forward = length >= 0 or (not end.day and length <= -DAY / 2)
        if start.kind == end.kind == "clock" and is_forward:
            return start, end
    return None


def is_clock(cell: Any) -> bool:
    """Whether a cell is plainly a time or a date, whatever its header says."""
    if isinstance(cell, date | time | timedelta):
        return True
    written = simplified(plain(cell))
    if len(written) > LONGEST or is_number(written):
        return False
    found = _CLOCK.fullmatch(written) or _CLOCK.fullmatch(_UNTIL.split(written)[0])
    return is_day(found["day"]) if found and found["day"] else bool(found) or is_day(written)


def is_day(cell: Any) -> bool:
    """Whether a cell is a date with no time of day."""
    if isinstance(cell, datetime) and (cell.time() != time() or cell.year <= 1900):
        return False
    try:
        parse_day(cell)
    except ValueError as error:
        return isinstance(error, AmbiguousDate)
    return True


def parse_day(cell: Any, order: str = "") -> date:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    return _day(plain(cell), order)


@lru_cache(maxsize=1024)
def _day(written: str, order: str) -> date:
    formats: Iterable[str] = ()
    if found := _DAY_OR_MONTH.fullmatch(written):
        order = order if "/" in order else day_order([written])
        if not order and int(found[1]) != int(found[2]):
            raise AmbiguousDate("is ambiguous: the day or the month may come first")
        written = "/".join(found.groups())
        year = "%Y" if len(found[3]) == 4 else "%y"
        formats = [f"%m/%d/{year}" if order == "mm/dd" else f"%d/%m/{year}"]
    elif re.fullmatch(r"\d+[-/.年]\d+[-/.月]\d+日?|20\d{6}", written):
        formats = _DAYS
    elif re.fullmatch(r"(\d+[ -][a-z]+|[a-z]+\.? \d+),?[ -]\d+", written):
        written, formats = " ".join(re.findall(r"\w+", written)), _NAMED
    for pattern in formats:
        with suppress(ValueError):
            return datetime.strptime(written, pattern).date()
    raise ValueError("has no date such as 2026-03-02")


def _from_object(cell: datetime | time) -> Time:
    seconds = cell.hour * HOUR + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    offset = cell.utcoffset()
    zone = None if offset is None else offset.total_seconds()
    if isinstance(cell, time):
        return Time("clock", seconds, None, zone)
    if cell.year <= 1900:  # how Excel and pandas hold a time that has no date
        return Time("clock", seconds + DAY * max(0, (cell.date() - date(1899, 12, 31)).days))
    if cell.year not in YEARS:
        raise ValueError("has a year out of range")
    return Time("clock", seconds, cell.date(), zone)


def _from_text(found: re.Match[str], unit: str, order: str) -> Time:
    hours, minutes, seconds = (real(found[part] or 0) for part in "hms")
    half = found["half"] or found["before"]
    if found["s"] is None and not found["day"] and not half:
        if unit == "mm:ss":
            return Time("elapsed", hours * 60 + minutes)
        if unit in ("s", "min"):
            raise ValueError(f"may be hours:minutes or minutes:seconds, as the header says {unit}")
    if half and half[0] in "a上凌早" and hours > 12:
        raise ValueError("is no hour of the morning")
    if half and hours <= 12:
        afternoon = half[0] in "p下晚" or (half == "中午" and hours != 11)
        hours = hours % 12 + 12 * afternoon
    zone = None
    if found["zone"]:
        if found["zone"][0] == "-" and not (found["day"] or found["s"]):
            raise ValueError("is neither one time, nor a window that ends after it starts")
        digits = re.sub(r"\D", "", found["zone"]).ljust(4, "0")
        zone = (int(digits[:2]) * HOUR + int(digits[2:]) * 60) * (-1 if "-" in found["zone"] else 1)
    day = parse_day(found["day"], order or unit) if found["day"] else None
    if day and (hours > 24 or day.year not in YEARS):
        raise ValueError("has an hour or a year out of range")
    return Time("clock", hours * HOUR + minutes * 60 + seconds, day, zone)


def clock_cell(start: Time, seconds: float = 0) -> datetime | time:
    """The clock time so many seconds after `start`, with its date if `start` has one."""
    midnight = datetime.combine(start.day or date(2000, 1, 1), time())
    moment = midnight + timedelta(seconds=start.seconds + seconds)
    return moment if start.day else moment.time()

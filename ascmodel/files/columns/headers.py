"""What a header means: which column it is, and in which unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from ascmodel.files.cells import plain
from ascmodel.files.vocabulary import PATTERNS, STANDARD, simplified, term

LONGEST = 120  # characters; anything longer is a sentence
BY_ENDS = ("origin", "destination")  # one form of a list
BY_TYPE = ("type", "side", "bay")  # and the other
PLACES = (*BY_ENDS, *BY_TYPE)
BAYS = (*BY_ENDS, "bay")
MOMENTS = ("ready", "due")
TIMES = (*MOMENTS, "pickup_duration", "dropoff_duration")
UNITS = {
    "ms": "ms|msecs?|millis|milliseconds?|毫秒",
    "s": "s|secs?|seconds?|秒钟?",
    "min": "m|mins?|minutes?|分钟?",
    "h": "h|hrs?|hours?|小?时",
    "days": "days?|天",
}
FORMATS = {
    "hhmm": r"hh?[.h]?mm",
    "hhmmss": "hh?mmss",
    "mm:ss": r"mm?:ss",
    "yy/mm/dd": r"yy[/.-]m+[/.-]dd?.*",
    "dd/mm": r"dd?[/.-]mm?.*",
    "mm/dd": r"mm?[/.-]dd?.*",
    "hh:mm": r"hh?:mm.*",
    "": r"yy.*|utc|local( time)?|optional|required|bays?|\d+ ?(-|to) ?\d+|必填|选填|可选",
}
_SINCE = r"( (from|after|since) (the )?(shift )?(start|t0|[\d:]+))?"
_IN = "(in |unit: ?|单位:? ?)?"
_STATEMENTS = {unit: rf"{_IN}({words})\.?{_SINCE}" for unit, words in UNITS.items()} | FORMATS
_JOINED = "毫?秒钟?|分钟|小时|(?<=ready|.time)(seconds?|secs?|minutes?|mins?|hours?)"
_NOTE = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_ENDING = re.compile(
    rf"[ /,.-]+(in )?(?P<unit>[a-z:]+|[分时天]){_SINCE}\.?$|(?P<joined>{_JOINED})数?$"
)


class Meaning(NamedTuple):
    """`unit` is a key of UNITS or FORMATS. Of two headers for one column, the lower rank wins."""

    name: str | None
    unit: str = ""
    rank: int = 0


def spaced(header: str) -> str:
    """A header as lower-case words: readyTime and ready_time become `ready time`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header[:LONGEST])
    return " ".join(simplified(plain(parted)).strip("*:?").split())


def unit_of(note: str) -> str | None:
    """The unit or format that a note such as `in minutes` states; None if it is anything else."""
    return next((name for name, form in _STATEMENTS.items() if re.fullmatch(form, note)), None)


def split_unit(header: str) -> tuple[str, str]:
    """A header's words, and the unit that it gives in brackets or at its end."""
    words = spaced(header)
    unit = ""
    for note in _NOTE.finditer(words):
        if (stated := unit_of(note[1].strip())) is not None:
            words = words.replace(note[0], " ").strip()
            unit = unit or stated
    ending = _ENDING.search(words)
    if not unit and ending and (stated := unit_of(ending["unit"] or ending["joined"])):
        return words[: ending.start()], stated
    return words, unit


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    if len(header) > LONGEST:
        return Meaning(None)
    words, unit = split_unit(header.replace("#", " no "))
    found = _lookup(term(words)) or _in_two_languages(words)
    if found and (found.name in TIMES or unit in ("", "s")):
        return found._replace(unit=unit)
    return _lookup(term(header)) or Meaning(None, unit)


def _lookup(words: str) -> Meaning | None:
    if words in STANDARD:
        return Meaning(STANDARD[words])
    for rank, (name, pattern) in enumerate(PATTERNS, 1):
        if re.fullmatch(pattern, words):
            return Meaning(name, "", rank)
    return None


def _in_two_languages(words: str) -> Meaning | None:
    """A header such as `起始贝位 From Bay`, if its halves agree."""
    squeezed = term(words)
    english = _lookup(re.sub("[^a-z]", "", squeezed))
    chinese = _lookup(re.sub("[a-z]", "", squeezed))
    if not english or not chinese:
        return None
    if english.name == chinese.name:
        return min(english, chinese)
    names = ["container", "id", "serial"]  # 箱号 ID is still a container's number
    if english.name in names and chinese.name in names:
        return min(english, chinese, key=lambda half: names.index(str(half.name)))
    return None

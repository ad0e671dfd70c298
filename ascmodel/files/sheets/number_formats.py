"""What a spreadsheet shows for a number, by the grammar of ECMA-376 part 1, section 18.8.31.

xlsx and xls state a format in that grammar, and `ods_formats.py` translates into it. Nothing is
rounded here: a format that shows fewer digits does not change what the cell means.
"""

import operator
import re
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel

from ascmodel.files.cells import DASHES, Hidden, Masked, is_number

# The formats that a file gives by number alone. East Asian and Thai Excel have more for times.
BUILT_IN = BUILTIN_FORMATS | dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "h:mm")
BUILT_IN[44] = '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)'  # openpyxl's lacks ;
TOKEN = re.compile(
    r"""
      "(?P<quoted>[^"]*)"? | [\\!](?P<escaped>.) | \[\$(?P<symbol>[^\]-]*)[^\]]*\]
    | (?P<padding>[_*].)
    | \[\ *(?P<condition>(?:<[=>]?|>=?|=)\ *[+-]?\d*\.?\d+(?:e[+-]?\d+)?)\ *\]
    | \[(?P<elapsed>h+|m+|s+)\]
    | (?P<look>\[[^\]]*\])  # a colour, or the script of the digits
    | (?P<general>general|standard|g/通用格式|g/標準|g/표준)
    | (?P<exponent>(?<=[0\#?.])e[+-][0\#?]+) | (?P<fraction>(?<=[\#?])/[\d\#?]+)
    | (?P<date>am/pm|a/p|s+\.0+|[ymdhs]+)
    | (?P<digit>[0\#?]) | (?P<point>\.) | (?P<comma>,) | (?P<percent>%) | (?P<text>@) | (?P<end>;)
    | (?P<other>.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
BY_SIGN = {2: [">=0"], 3: [">0", "<0"]}  # the conditions that so many sections imply
PER_DAY = {"h": 24, "m": 1440, "s": 86_400}
PLACEHOLDERS = ("digit", "general", "text", "exponent", "fraction")
SPACED_THOUSANDS = re.compile(r"[0#?]+([ \u00a0\u202f'’][0#?]{3})+")
SHORT_DAYS = 60  # a time of day that has run over midnight so few times is no date


class Token(NamedTuple):
    kind: str  # a group of TOKEN, or "literal"
    text: str


class Section(NamedTuple):
    """One part of a format: `body` stands for the value, between the text `before` and `after`."""

    condition: str
    before: str
    body: tuple[Token, ...]
    after: str
    scale: float  # 100 for a percentage, 0.001 for a number shown in thousands
    kinds: frozenset[str]

    @property
    def is_time(self) -> bool:
        return "date" in self.kinds or "elapsed" in self.kinds

    @property
    def is_mask(self) -> bool:
        """Whether text stands between the digits, as in 00":"00."""
        if self.kinds & {"fraction", "exponent"}:
            return False
        whole_part = _joined(self.body).partition(".")[0]
        has_text = any(token.kind == "literal" for token in self.body)
        return has_text and not SPACED_THOUSANDS.fullmatch(whole_part)


def as_shown(number: float, code: str, epoch: datetime = WINDOWS_EPOCH) -> Any:
    """A number under a format: itself, a time, a duration, or `Masked` text such as 2 min."""
    if not number % 1:
        number = int(number)
    sections, _ = _parsed(code)
    section = next((each for each in sections if _holds(each.condition, number)), None)
    if section is None:
        return number
    if section.is_time:
        return _time(number, section, epoch, code)
    if not section.body:
        return _words(number, section.before.strip(), sections[0], code)
    if section.is_mask:
        return Masked.of(section.before + _filled(number, section.body) + section.after, code)
    return _number(number, section, code)


def text_as_shown(text: str, code: str) -> Any:
    """A number that was typed as text takes its unit from the format's section for text."""
    _, section = _parsed(code)
    if section and (section.before or section.after) and section.body and is_number(text):
        return section.before + text + section.after
    return text


@lru_cache(maxsize=1024)
def _parsed(code: str) -> tuple[list[Section], Section | None]:
    """The sections for numbers, each with its condition; and the section for text."""
    parts: list[list[Token]] = [[]]
    for found in TOKEN.finditer(code or "General"):
        kind = str(found.lastgroup)
        if kind == "end":
            parts.append([])
        elif kind in ("quoted", "escaped", "symbol", "other"):
            parts[-1].append(Token("literal", found[kind]))
        elif kind not in ("padding", "look"):
            parts[-1].append(Token(kind, found[kind]))
    sections = [_section(tokens) for tokens in parts[:4]]
    for_text = None
    if len(sections) == 4 or "text" in sections[-1].kinds:
        for_text = sections[-1]
        sections = sections[:-1] or sections
    for index, implied in enumerate(BY_SIGN.get(len(sections), ())):
        sections[index] = sections[index]._replace(condition=sections[index].condition or implied)
    return sections, for_text


def _section(tokens: list[Token]) -> Section:
    condition = _joined(token for token in tokens if token.kind == "condition")
    tokens = [token for token in tokens if token.kind != "condition"]
    if any(token.kind in ("digit", "general") for token in tokens):  # so the m of `0 min` is text
        tokens = [_as_literal(token, "date") for token in tokens]
    kinds = frozenset(token.kind for token in tokens)
    places = [at for at, token in enumerate(tokens) if token.kind in (*PLACEHOLDERS, "elapsed")]
    if not places:
        return Section(condition, _joined(tokens), (), "", 1, kinds)
    first, end = places[0], places[-1] + 1
    if first and tokens[first - 1].kind == "point":
        first -= 1
    scale = 100.0 ** sum(token.kind == "percent" for token in tokens)
    rest = tokens[end:]
    while rest and rest[0].kind in ("comma", "point"):
        if rest.pop(0).kind == "comma":
            scale /= 1000
    before, after = _joined(tokens[:first]), _joined(rest)
    return Section(condition, before, tuple(tokens[first:end]), after, scale, kinds)


def _as_literal(token: Token, kind: str) -> Token:
    if token.kind == kind:
        return Token("literal", token.text)
    return token


def _joined(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in tokens)


def _holds(condition: str, number: float) -> bool:
    found = re.fullmatch(r"([<=>]+)([^<=>]+)", condition)
    return not found or bool(COMPARISONS[found[1]](number, float(found[2])))


def _time(number: float, section: Section, epoch: datetime, code: str) -> Any:
    if "date" not in section.kinds and len(section.body) == 1 and section.after.strip():
        amount = round(number * PER_DAY[section.body[0].text[0].lower()], 6)  # as in [m]" min"
        return Masked.of(f"{amount:.15g}{section.after}", code, amount, f"{amount} {section.after}")
    if number < SHORT_DAYS:
        epoch = WINDOWS_EPOCH
    try:
        return from_excel(number, epoch, timedelta="elapsed" in section.kinds)
    except (OverflowError, ValueError):
        return "#VALUE!"


def _words(number: float, words: str, usual: Section, code: str) -> Any:
    """A section with no digits. Accounts show 0 as a dash; a timetable shows no time so."""
    is_timetable = usual.is_time or usual.is_mask
    if words not in DASHES:
        if is_timetable:
            return Masked.of(words, code)
        return Masked.of(words, code, number)
    if number:
        return Hidden()
    if is_timetable:
        return None
    return 0


def _number(number: float, section: Section, code: str) -> Any:
    """A number with whatever its section puts around it."""
    shown = float(f"{number * section.scale:.15g}")
    around = (section.before + section.after).strip(" ()+-")  # those only give the sign
    whole_part, _, decimals = _joined(section.body).partition(".")
    width = whole_part.count("0")
    is_padded = width > 1 and not decimals and "exponent" not in section.kinds and not shown % 1
    if not around and section.scale == 1 and not is_padded:
        return number
    digits = f"{abs(shown):.15g}"
    if is_padded:
        digits = digits.zfill(width)
    sign = "-" * (number < 0)
    if not around:
        return sign + digits
    text = (section.before + digits + section.after).strip()
    if not text.startswith(("-", "(")):
        text = sign + text
    if "percent" in section.kinds or section.after.strip() in ("k", "K"):
        return Masked.of(text, code, number)  # 150% is 1.5, and 2k is 2,000
    if re.search(r"\d", section.before):
        return Masked.of(text, code, shown)
    return Masked.of(text, code, shown, sign + digits + section.after)


def _filled(number: float, body: tuple[Token, ...]) -> str:
    """The digits set into a mask from the right. The first place takes all that are left."""
    point = next((at for at, token in enumerate(body) if token.kind == "point"), len(body))
    whole_part, _, decimals = f"{abs(number):.15g}".partition(".")
    digits = list(whole_part)
    is_clock = ":" in _joined(body)  # which 5 past midnight fills with zeros, even under ##":"##
    shown = []
    for token in reversed(body[:point]):
        if token.kind == "literal":
            shown.append(token.text)
        elif token.kind == "digit" and digits:
            shown.append(digits.pop())
        elif token.text == "0" or (token.kind == "digit" and is_clock):
            shown.append("0")
    text = "-" * (number < 0) + "".join(digits) + "".join(reversed(shown))
    places = sum(token.kind == "digit" for token in body[point:])
    fraction = list(decimals.ljust(places, "0"))
    if point == len(body) and fraction:
        text += "."
    for token in body[point:]:
        if token.kind == "digit":
            text += fraction.pop(0)
        else:
            text += token.text
    return text + "".join(fraction)

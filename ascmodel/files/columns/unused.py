"""Whether a column that was not read would change the answer.

It takes good evidence: the whole header says so, and the cells bear it out. `Time` may, and
`Dwell time` never does. Any other column is only shown in the notice.
"""

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

from ascmodel.errors import InputError
from ascmodel.files.cells import is_number, key, plain
from ascmodel.files.clock import is_clock, is_day
from ascmodel.files.columns.headers import BAYS, meaning, spaced, split_unit
from ascmodel.files.table import SHOWN, Table, listed, typed
from ascmodel.files.vocabulary import CLOSED, NAMES_A_BAY, OF_THE_PAST, TOPICS, term

CODE = re.compile(r"(\d?[a-z]\w{0,3})(?:[-. ]\w+){2,}")  # a block, and a place in it
OFTEN_MISSPELT = ("ready", "readytime", "releasetime", "arrival", "arrivaltime", "predecessor")


def topics(header: str) -> set[str]:
    """What a header speaks of as a whole, apart from a note in brackets."""
    words, unit = split_unit(header)
    words = term(re.sub(r"[(\[].*", "", words))
    near = get_close_matches(words, OFTEN_MISSPELT, 1, 0.8)
    spellings = [words, *near, *([f"{words}time"] if unit not in ("", "days") else [])]
    found = {topic for topic, whole in TOPICS.items() if any(map(whole.fullmatch, spellings))}
    is_name = re.search("(no|nr|id|code|name|order|号)$", words)  # as in `Release No`
    return found - {"ready", "due", "duration"} if is_name else found


def refuse_if_needed(table: Table, ids: Collection[str], settled: set[int]) -> None:
    """Refuse the unread columns that cannot just be ignored, each with why and what to type."""
    found, blocks = [], {}
    for at in sorted(table.filled.keys() - settled - set(table.columns.values())):
        header = table.label(at)
        if problem := _objection(table, at, ids) or _other_places(table, at):
            found += [f"column {header!r} {problem}; or give {typed('ignore_column', header)}."]
        elif "block" in topics(header) and re.search("from|to|[起目源]", term(header)):
            blocks[header] = key(table.filled[at][0])
    if len(set(blocks.values())) > 1:
        ignore = " ".join(typed("ignore_column", header) for header in blocks)
        found += [f"columns {listed(blocks)} name different blocks; to go on, give {ignore}."]
    if found:
        raise InputError("\n".join(f"{table.name}, {each}" for each in found[:SHOWN]))


def _objection(table: Table, at: int, ids: Collection[str]) -> str | None:
    header, cells = table.label(at), table.filled[at]
    about, values = topics(header), list({key(cell): cell for cell in cells}.values())
    has_blanks = len(cells) < len(table.rows)

    if "area" in about and all(re.fullmatch(r"\d*[a-z]\d*", key(cell)) for cell in values):
        about.add("block")
    dates_ready = "ready" in table.columns and "day" in about and not _days(table.cells("ready"))
    if len(values) > 1 and (about & {"block", "period"} or (dates_ready and is_day(values[0]))):
        # A blank may be an end at a ship or a truck, so its row must stay.
        tests = [f"!={cell}" for cell in values[1:SHOWN]] if has_blanks else [f"={values[0]}"]
        choose = " ".join(typed("where", header + test) for test in tests)
        return f"holds {listed(values)}, but a plan has one block and period. Choose with {choose}"
    named = [name for cell in values for name in re.split(r"[\s,;]+", key(cell)) if name != "0"]
    long_ids = has_blanks and all(len(name) > 3 and not is_number(name) for name in named)
    if named and all(name in ids for name in named) and ("after" in about or long_ids):
        return f"names other tasks. If a task must follow those, give {_read_as(header, 'after')}"
    if "sequence" in about and len(values) > 1:
        return "is an order among the tasks. State it in a column 'after'"
    if "quantity" in about and any(re.match(r"(?!1([.,]0*)?(\D|$))\d", key(v)) for v in values):
        return "is a quantity, but a row is one container. Repeat the rows"
    closed = [cell for cell in values if CLOSED.fullmatch(term(cell))]
    if "status" in about and closed and (len(closed) < len(values) or has_blanks):
        leave = " ".join(typed("where", f"{header}!={cell}") for cell in closed)
        return f"marks tasks as done or cancelled. Leave them out with {leave}"
    if "unit" in about and any(re.match("min|h(ou)?r|分|小时", key(cell)) for cell in values):
        return "gives a unit of time. Put it in the times' header, as in 'ready (min)'"
    is_part = 0 < len(table.header.labels) - at <= table.header.parts  # {t} is a tier
    if is_part or not any(re.match(r"[\W0]*[1-9]", key(c)) and not is_day(c) for c in values):
        return None
    if "duration" in about and not {"pickup_duration", "dropoff_duration"} <= table.columns.keys():
        both = _read_as(header, "pickup_duration", "dropoff_duration")
        return f"is a duration. If it is that of each of a task's two lifts, give {both}"
    if "due" in about and "due" not in table.columns:
        return f"is a time. If it is the lift's latest start, give {_read_as(header, 'due')}"
    if 2 * sum(map(is_clock, values)) > len(values):  # of this shift, under whichever header
        varies = len(values) > 1 or has_blanks
        is_time = varies and len(_days(values)) <= 2 and not OF_THE_PAST.search(spaced(header))
    else:
        is_time = "ready" in about
    if is_time and "ready" not in table.columns:
        return f"is a time. If it is when a task may start, give {_read_as(header, 'ready')}"
    return None


def _read_as(header: str, *names: str) -> str:
    return " ".join(typed("column", f"{name}={header}") for name in names)


def _days(cells: list[Any]) -> set[str]:
    """The dates with which times begin."""
    found = (re.match(r"\w+[-/. 年]\w+[-/. 月,]+\d+", key(cell)[:30]) for cell in cells)
    return {date[0] for date in found if date}


def _other_places(table: Table, at: int) -> str | None:
    """Whether bays, or codes such as A1.27.03.2, name several blocks, or mostly other bays."""
    header, cells = table.label(at), [plain(row.at(at)) for row in table.rows]
    is_place, cut = meaning(header).name in BAYS, "Cut it into block and bay with --split"
    blocks = {code[1].upper() for code in map(CODE.fullmatch, cells) if is_place and code}
    if len(blocks) > 1:
        return f"names the blocks {listed(sorted(blocks))}. {cut}"
    says_bay = NAMES_A_BAY.search(term(header)) if is_place else term(header).endswith("bay")
    rivals = blocks or (says_bay and "side" not in table.columns)  # as in a ship's list
    if not rivals or OF_THE_PAST.search(spaced(header)):
        return None
    bays = zip(cells, map(key, table.cells("bay")), strict=True)
    pairs = [(cell, bay) for cell, bay in bays if re.search(r"\d", cell) and bay.isdigit()]
    if 2 * sum(b.zfill(2) in c or b in re.split(r"\D", c) for c, b in pairs) >= len(pairs):
        return None
    fix = f"Give {_read_as(header, 'bay')}" if len(pairs[0][0]) < 4 else cut
    return f"gives other bays than {table.heading('bay')!r}, perhaps the ship's. {fix}"

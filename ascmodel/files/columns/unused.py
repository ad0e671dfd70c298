"""Whether a column that was not read would change the answer.

It takes good evidence: the whole header says so, and the cells bear it out. `Time` may, and
`Dwell time` never does. Any other column is only shown in the notice.
"""

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

from ascmodel.errors import InputError
from ascmodel.files.cells import amount, is_number, key, plain
from ascmodel.files.clock import is_clock
from ascmodel.files.columns.headers import BAYS, BY_ENDS, meaning, spaced, split_unit
from ascmodel.files.columns.places import ENDS_RULE, Ends, how_to_split
from ascmodel.files.dates import is_day
from ascmodel.files.table import SHOWN, Table, listed, typed
from ascmodel.files.vocabulary import CLOSED, KINDS, NAMES_A_BAY, OF_THE_PAST, TOPICS, term
from ascmodel.model import Block

CODE = re.compile(r"(\d?[a-z]\w{0,3})(?:[-. ]\w+){2,}")  # a block, and a place in it
OFTEN_MISSPELT = ("ready", "readytime", "releasetime", "arrival", "arrivaltime", "predecessor")
IN_THE_YARD = re.compile("yard|stack|asc|场")


def topics(header: str) -> set[str]:
    """What a header speaks of as a whole, apart from a note in brackets."""
    words, unit = split_unit(header)
    words = term(re.sub(r"[(\[].*", "", words))
    spellings = [words, *get_close_matches(words, OFTEN_MISSPELT, 1, 0.8)]
    if unit not in ("", "days"):
        spellings.append(f"{words}time")
    found = {topic for topic, whole in TOPICS.items() if any(map(whole.fullmatch, spellings))}
    if re.search("(no|nr|id|code|name|order|号)$", words):  # as in `Release No`
        return found - {"ready", "due", "duration"}
    return found


def refuse_if_needed(table: Table, ids: Collection[str], settled: set[int]) -> None:
    """Refuse the unread columns that cannot just be ignored, each with why and what to type."""
    found = []
    blocks = {}
    for at in _unread(table, settled):
        header = table.label(at)
        if problem := _objection(table, at, ids) or _other_places(table, at):
            found += [f"column {header!r} {problem} or give {typed('ignore_column', header)}"]
        elif "block" in topics(header) and re.search("from|to|[起目源]", term(header)):
            blocks[header] = key(table.filled[at][0])
    if len(set(blocks.values())) > 1:
        ignore = " ".join(typed("ignore_column", header) for header in blocks)
        found += [f"columns {listed(blocks)} name different blocks; to go on, give {ignore}"]
    if found:
        raise InputError("\n".join(f"{table.name}, {each}" for each in found[:SHOWN]))


def refuse_other_moves(table: Table, block: Block, ends: list[Ends], settled: set[int]) -> None:
    """Words such as `discharge`, under whichever header, must not contradict the ends."""
    if "type" in table.columns:
        return
    for at in _unread(table, settled):
        header = table.label(at)
        cells = table.filled[at]
        moves = {cell: KINDS.get(term(cell)) for cell in set(map(str, cells))}
        if 2 * sum(moves[str(cell)] is not None for cell in cells) <= len(cells):
            continue
        if OF_THE_PAST.search(spaced(header)) or re.search("next|下", term(header)):
            continue
        for row, pair in zip(table.rows, ends, strict=True):
            move = moves.get(str(row.at(at)))
            if not (move and move.firm and move.side):
                continue
            if pair is None:
                table.hints.append(
                    f"If {header!r} names the moves, give {_read_as(header, 'type')}"
                )
                continue
            outer = pair[0] if move.direction == "storage" else pair[1]
            if outer != block.home(move.side):
                raise InputError(
                    f"{table.name}, row {row.number}, column {header!r}: {str(row.at(at))!r} is a "
                    f"{move.direction} at the {move.side} end, but the ends say {pair}\n{ENDS_RULE}"
                    f" Only if both ends are this block's, give {typed('ignore_column', header)}"
                )


def _unread(table: Table, settled: set[int]) -> list[int]:
    return sorted(table.filled.keys() - settled - set(table.columns.values()))


def _objection(table: Table, at: int, ids: Collection[str]) -> str | None:
    header = table.label(at)
    about = topics(header)
    values = list({key(cell): cell for cell in table.filled[at]}.values())
    has_blanks = len(table.filled[at]) < len(table.rows)

    if len(values) > 1 and _parts_the_list(table, about, values):
        tests = [f"={values[0]}"]
        if has_blanks:  # a blank may be an end at a ship or a truck, so its row must stay
            tests = [f"!={cell}" for cell in values[1:SHOWN]]
        choose = " ".join(typed("where", header + test) for test in tests)
        return f"holds {listed(values)}, but a plan has one block and period. Choose with {choose}"
    named = [name for cell in values for name in re.split(r"[\s,;]+", key(cell)) if name != "0"]
    long_ids = has_blanks and all(len(name) > 3 and not is_number(name) for name in named)
    if named and all(name in ids for name in named) and ("after" in about or long_ids):
        return f"names other tasks. If a task must follow those, give {_read_as(header, 'after')}"
    if "sequence" in about and len(values) > 1:
        return "is an order among the tasks. State it in a column 'after',"
    if "quantity" in about and any(re.match(r"(?!1([.,]0*)?(\D|$))\d", key(v)) for v in values):
        return "is a quantity, but a row is one container. Repeat the rows,"
    closed = [cell for cell in values if CLOSED.fullmatch(term(cell))]
    if "status" in about and closed and (len(closed) < len(values) or has_blanks):
        leave = " ".join(typed("where", f"{header}!={cell}") for cell in closed)
        return f"marks tasks as done or cancelled. Leave them out with {leave}"
    if "unit" in about and any(re.match("min|h(ou)?r|分|小时", key(cell)) for cell in values):
        return "gives a unit of time. Put it in the times' header, as in 'ready (min)',"
    is_part = 0 < len(table.header.labels) - at <= table.header.parts  # {t} is a tier
    if is_part or not any(map(_counts_something, values)):
        return None
    if "duration" in about and not {"pickup_duration", "dropoff_duration"} <= table.columns.keys():
        both = _read_as(header, "pickup_duration", "dropoff_duration")
        return f"is a duration. If it is that of each of a task's two lifts, give {both}"
    if "due" in about and "due" not in table.columns:
        return f"is a time. If it is the lift's latest start, give {_read_as(header, 'due')}"
    if "ready" in table.columns:
        return None
    if 2 * sum(map(is_clock, values)) > len(values):  # of this shift, under whichever header
        varies = len(values) > 1 or has_blanks
        is_time = varies and len(_days(values)) <= 2 and not OF_THE_PAST.search(spaced(header))
    else:
        is_time = "ready" in about
    if is_time:
        return f"is a time. If it is when a task may start, give {_read_as(header, 'ready')}"
    return None


def _parts_the_list(table: Table, about: set[str], values: list[Any]) -> bool:
    """Whether a column's values are blocks or periods. Beside a `Block`, a `Stack` is none."""
    if about & {"block", "period"}:
        return True
    if "area" in about and all(re.fullmatch(r"\d*[a-z]\d*", key(cell)) for cell in values):
        return not any("block" in topics(label) for label in table.header.labels)
    dates_ready = "ready" in table.columns and "day" in about and not _days(table.cells("ready"))
    return dates_ready and is_day(values[0])


def _counts_something(cell: Any) -> bool:
    starts_with_number = re.match(r"[\W0]*[1-9]", key(cell)) or amount(cell)
    return bool(starts_with_number) and not is_day(cell)


def _read_as(header: str, *names: str) -> str:
    return " ".join(typed("column", f"{name}={header}") for name in names)


def _days(cells: list[Any]) -> set[str]:
    """The dates with which times begin."""
    found = (re.match(r"\w+[-/. 年]\w+[-/. 月,]+\d+", key(cell)[:30]) for cell in cells)
    return {date[0] for date in found if date}


def _other_places(table: Table, at: int) -> str | None:
    """Whether bays, or codes such as A1.27.03.2, name several blocks, or mostly other bays."""
    header = table.label(at)
    cells = [plain(row.at(at)) for row in table.rows]
    is_place = meaning(header).name in BAYS
    blocks = {code[1].upper() for code in map(CODE.fullmatch, cells) if is_place and code}
    if len(blocks) > 1:
        return f"names the blocks {listed(sorted(blocks))}. Cut it into block and bay with --split,"
    says_bay = term(header).endswith("bay") or (is_place and NAMES_A_BAY.search(term(header)))
    if "bay" in table.columns:
        read = ["bay"]
        rivals = bool(blocks or (says_bay and "side" not in table.columns))  # as in a ship's list
    else:
        read = list(BY_ENDS)
        rivals = bool((says_bay or is_place) and IN_THE_YARD.search(term(header)))
    if not rivals or OF_THE_PAST.search(spaced(header)):
        return None
    differing = []
    compared = 0
    for cell, *own in zip(cells, *map(table.cells, read), strict=True):
        bays = [bay for bay in map(key, own) if bay.isdigit()]
        if bays and re.search(r"\d", cell):
            compared += 1
            if not any(bay.zfill(2) in cell or bay in re.split(r"\D", cell) for bay in bays):
                differing.append(cell)
    if 2 * len(differing) <= compared:
        return None
    problem = f"gives other bays than {listed(map(table.heading, read))}, perhaps the ship's."
    if "bay" not in table.columns:
        return f"{problem} Put the block's bays under those headers,"
    if len(differing[0]) < 4:
        return f"{problem} Give {_read_as(header, 'bay')}"
    ignore = typed("ignore_column", re.sub("^bay$", "bay (whole)", table.heading("bay")))
    return f"{problem} {how_to_split(header, 'bay', differing[0])} {ignore}"

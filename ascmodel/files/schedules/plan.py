"""The xlsx plan: each crane's work list in time order, and a sheet with the summary.

The list is also the schedule that `check` reads, so no second copy can pass for an edited one.
"""

import logging
from collections.abc import Collection, Sequence
from datetime import date, time, timedelta
from html import escape
from itertools import accumulate
from numbers import Real
from pathlib import Path
from typing import Any

from ascmodel.files.cells import letters, plain, word
from ascmodel.files.clock import DAY, Time, clock_cell, clock_text
from ascmodel.files.columns.headers import meaning
from ascmodel.files.sheets.text import MEGABYTE
from ascmodel.files.source import Source
from ascmodel.files.table import listed
from ascmodel.files.writing import Shown, write_workbook
from ascmodel.model.block import CRANES
from ascmodel.model.instance import Instance
from ascmodel.model.result import Result
from ascmodel.model.schedule import Move, Schedule
from ascmodel.model.task import Task

MEGABYTES = 400  # of any schedule file: room for that of the largest task file
ROW_BYTES, CELL_BYTES = 1800, 70  # unpacked: a row without the user's columns; a cell's markup
PRINTED_WIDTH = 200  # characters across a page, at which the type is still legible


def source_of(instance: Instance) -> Source:
    """What the work list held besides its tasks, such as the clock time of second 0."""
    return instance.source if isinstance(instance.source, Source) else Source("")


def write_plan(
    result: Result,
    schedule: Schedule,
    path: Path,
    stated: dict[str, list[Any]],
    reserved: Collection[str],
) -> None:
    """`stated` are further columns for `check`, and `reserved` are the headers that it knows."""
    source, moves = source_of(result.instance), schedule.moves
    columns = _work_list(schedule, source.start)
    own, order = list(columns), list(columns)
    taken = {*reserved, *map(word, columns)}
    for at, header in enumerate(_with_room(source, moves)):
        while word(header) in taken:
            header += " (work list)"
        taken.add(word(header))
        cells = (source.cells.get(move.task) for move in moves)
        columns[header] = [row and _as_typed(row[at]) for row in cells]
        order.insert(2 if meaning(header).name == "container" else len(order), header)
    columns = {name: columns[name] for name in order}
    for name in ("id", "pickup_start", "dropoff_start"):
        columns[name] = [getattr(move, name) for move in moves]
    work = zip(moves, zip(*(columns | stated).values(), strict=True), strict=True)
    by_crane = sorted(work, key=lambda pair: (pair[0].crane != "sea", pair[0].pickup_start))
    rows = [[*row, None] for _, row in by_crane]
    rows[0][-1] = schedule.makespan
    names: list[Any] = [*columns, *stated, "makespan (s)"]
    sheets = {"schedule": [names, *rows], "summary": _summary(result, schedule, source.start)}
    printed = order.index(own[-1]) + 1, len(order)
    write_workbook(path, sheets, lambda page: _lay_out(page, schedule, *printed))


def _lay_out(page: Any, schedule: Schedule, least: int, most: int) -> None:
    """A crane at a time, and one page wide: from `least` to `most` columns, as stays legible."""
    from openpyxl.worksheet.pagebreak import Break

    widths = accumulate(page.column_dimensions[letters(at)].width for at in range(most))
    printed = max(least, sum(width <= PRINTED_WIDTH for width in widths))
    page.print_area = f"A1:{letters(printed - 1)}{len(schedule.moves) + 1}"
    page.page_setup.orientation, page.page_setup.paperSize = "landscape", 9  # A4
    page.sheet_properties.pageSetUpPr.fitToPage, page.page_setup.fitToHeight = True, 0
    page.page_margins.left = page.page_margins.right = 0.4
    page.print_options.gridLines = True
    if 0 < (sea := len(schedule.moves_of("sea"))) < len(schedule.moves):
        page.row_breaks.append(Break(sea + 1))

    def when(seconds: float) -> str:
        start = source_of(schedule.instance).start
        return clock_text(start, round(seconds)) if start else f"{seconds:.0f} s"

    replanned = "" if schedule.now is None else f", replanned at {when(schedule.now)}"
    page.oddHeader.left.text = f"&F: from {when(0)} to {when(schedule.makespan)}{replanned}"
    if printed < most:
        page.oddFooter.left.text = f"{most - printed} more of the list's columns are in the file"
    page.oddFooter.right.text = "page &P of &N"


def _with_room(source: Source, moves: Sequence[Move]) -> Sequence[str]:
    """The user's other headers, as far as the plan stays small enough to be read back."""
    size = ROW_BYTES * len(moves)
    for at in range(len(source.headers)):
        rows = filter(None, (source.cells.get(move.task) for move in moves))
        size += sum(CELL_BYTES + _xml_size(row[at]) for row in rows)
        if size > MEGABYTES * MEGABYTE:
            notice = "the plan is too large to repeat the columns %s"
            logging.getLogger("ascmodel").warning(notice, listed(source.headers[at:]))
            return source.headers[:at]
    return source.headers


def _xml_size(cell: Any) -> int:
    return len(escape(str(cell)).encode("ascii", "xmlcharrefreplace"))


def _work_list(schedule: Schedule, start: Time | None) -> dict[str, list[Any]]:
    """The columns that a crane's driver needs, with times to the nearest second."""
    instance, moves = schedule.instance, schedule.moves
    tasks = [instance.by_id[move.task] for move in moves]
    form = "yyyy-mm-dd hh:mm:ss" if start and start.day and schedule.makespan > DAY else "hh:mm:ss"

    def when(seconds: float | None) -> Any:
        if seconds is None:
            return None
        return Shown(clock_cell(start, round(seconds)), form) if start else round(seconds)

    def place(bay: int) -> Shown:
        return Shown({0: "sea", instance.block.land: "land"}.get(bay, bay), "General")

    unit = "" if start else " (s)"
    columns: dict[str, list[Any]] = {
        "crane": [move.crane for move in moves],
        "task": [move.task for move in moves],
        f"start{unit}": [when(move.pickup_start) for move in moves],
        f"finish{unit}": [when(schedule.finish(move)) for move in moves],
        "origin": [place(move.origin) for move in moves],
        "destination": [place(move.destination) for move in moves],
    }
    if schedule.handovers:
        columns["handover"] = list(map(_handover, moves, tasks))
    has_ready, has_due = any(t.ready for t in tasks), any(t.due is not None for t in tasks)
    if has_ready:
        columns[f"ready{unit}"] = [when(task.ready) for task in tasks]
    if has_due:
        columns[f"due{unit}"] = [when(instance.due(task)) for task in tasks]
    if has_ready or has_due:
        late = {move: round(seconds) for move, seconds in lateness(schedule).items()}
        columns["late (s)"] = list(map(late.get, moves))
    if (now := schedule.now) is not None:
        begun = (move for move in moves if move.pickup_start < now)
        kept = {move: "done" if schedule.finish(move) <= now else "under way" for move in begun}
        columns["kept"] = list(map(kept.get, moves))
    return columns


def _handover(move: Move, task: Task) -> str | None:
    other = "land" if move.crane == "sea" else "sea"
    if move.destination != task.destination:
        return f"to {other} crane at bay {move.destination}"
    return f"from {other} crane at bay {move.origin}" if move.origin != task.origin else None


def lateness(schedule: Schedule) -> dict[Move, float]:
    """Each late task's delay, on the one leg that has the late lift."""
    lifts = (lift for crane in CRANES for lift in schedule.lifts(crane))
    return {lift.move: late for lift in lifts if (late := schedule.delay_of(lift))}


def _as_typed(cell: Any) -> Any:
    """A cell of the user's, as text unless a worksheet can hold its type."""
    if not plain(cell):
        return None
    if isinstance(cell, date | time | timedelta):
        return str(cell) if getattr(cell, "tzinfo", None) else cell
    return cell if isinstance(cell, Real) and abs(float(cell)) < 1e15 else str(cell)


def _summary(result: Result, schedule: Schedule, start: Time | None) -> list[list[Any]]:
    rows: list[list[Any]] = [["result", "value"], ["makespan (s)", schedule.makespan]]
    if start:
        rows.append(["second 0", clock_cell(start, 0)])
        rows.append(["last finish", clock_cell(start, round(schedule.makespan))])
    rows += [[name, getattr(result, name)] for name in ("objective", "status", "method", "proof")]
    rows += [["lower bound (s)", result.lower_bound], ["late tasks", len(schedule.delays)]]
    rows += [["weighted delay (s)", schedule.delay], ["delay bound (s)", result.delay_bound]]
    return [[k, round(v, 2) if isinstance(v, float) else v] for k, v in rows if v is not None]

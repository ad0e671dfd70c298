"""Writing a schedule, with all that judging or continuing it will need.

In the xlsx plan, the cranes' work lists are also the schedule that `check` reads, so no second copy
can pass for an edited one.
"""

import json
from collections.abc import Sequence
from datetime import date, time, timedelta
from html import escape
from itertools import accumulate
from numbers import Real
from pathlib import Path
from typing import Any

from ascmodel.errors import InputError, log
from ascmodel.files import writing
from ascmodel.files.cells import Row, letters, plain, word
from ascmodel.files.clock import DAY, Time, clock_cell
from ascmodel.files.columns.headers import meaning
from ascmodel.files.schedules.stored import CONSTANTS, HEADERS, MEGABYTES, TASK_FACTS
from ascmodel.files.sheets.text import MEGABYTE
from ascmodel.files.source import OF_THE_LIST, source_of
from ascmodel.files.table import listed
from ascmodel.model import CRANES, Instance, Move, Result, Schedule, tidy
from ascmodel.model.block import OTHER

SUFFIXES = (".json", *writing.TABLE_SUFFIXES)
ROW_BYTES, CELL_BYTES = 1800, 70  # unpacked: a row without the user's columns; a cell's markup
PRINTED_WIDTH = 200  # characters across a page, at which the type is still legible


def write_schedule(result: Result, path: writing.PathLike) -> None:
    """Write a result's schedule as JSON, CSV, TSV or an xlsx plan, by the file's name."""
    path = writing.check_target(path, SUFFIXES)
    schedule = result.schedule
    if schedule is None:
        raise InputError(f"cannot write {path}: the result holds no schedule")
    if path.suffix.lower() == ".json":
        writing.write_text(path, to_json(document_of(result)))
    elif path.suffix.lower() == ".xlsx":
        _write_plan(result, schedule, path)
    else:
        moves = schedule.moves
        columns = {name: [getattr(move, name) for move in moves] for name in Move._fields}
        if {"pickup_duration", "dropoff_duration"} & set(schedule.instance.features):
            columns["finish"] = [tidy(schedule.finish(move)) for move in moves]
        if result.objective == "delay" or any(t.due is not None for t in schedule.instance.tasks):
            columns["late"] = list(map(_lateness(schedule).get, moves))
        columns |= _stated_columns(result, schedule)
        rows = zip(*columns.values(), strict=True)
        writing.write_rows(path, "schedule", [list(columns), *rows])


def to_json(document: dict[str, Any]) -> str:
    """JSON with a line per key and per list item, which keeps long schedules small and legible."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item:
            return "[\n    " + ",\n    ".join(map(json.dumps, item)) + "\n  ]"
        return json.dumps(item)

    return "{\n" + ",\n".join(f'  "{key}": {value(v)}' for key, v in document.items()) + "\n}\n"


def document_of(result: Result) -> dict[str, Any]:
    """With the clock time of second 0, and the tasks' facts, which a later list may have lost."""
    document = result.to_dict()
    subtasks = document.pop("subtasks")
    if start := source_of(result.instance).start:
        document["clock_start"] = str(clock_cell(start))
    tasks = [
        {"id": task.id} | {k: v for k, v in task._asdict().items() if k in TASK_FACTS}
        for task in (result.schedule or result).instance.tasks
        if task.ready or task.optional.keys() & TASK_FACTS
    ]
    document["subtasks"] = subtasks
    if tasks:
        document["tasks"] = tasks
    return document


def _stated_columns(result: Result, schedule: Schedule) -> dict[str, list[Any]]:
    """What the JSON states beside the subtasks, as columns in the order of the moves."""
    document = document_of(result)
    moves = schedule.moves
    stated = document | document["block"]
    if "clock_start" in stated:  # Excel would take it for a date, and save it without seconds
        stated["clock_start"] = stated["clock_start"].replace(" ", "T")
    columns = {name: [stated[name]] * len(moves) for name in CONSTANTS if name in stated}
    facts = {task["id"]: task for task in document.get("tasks", [])}
    for name in TASK_FACTS:
        if any(name in task for task in facts.values()):
            columns[f"task_{name}"] = [facts.get(move.task, {}).get(name) for move in moves]
    if positions := document.get("positions"):  # dealt over the rows, as one cell is too small
        columns["positions"] = [None] * len(moves)
        for row in range(min(len(moves), len(positions))):
            columns["positions"][row] = json.dumps(positions[row :: len(moves)])
    return columns


def _write_plan(result: Result, schedule: Schedule, path: Path) -> None:
    """A sheet with each crane's work in time order, and one with the summary."""
    source = source_of(result.instance)
    moves = schedule.moves
    columns = _work_list(schedule, source.start)
    order = list(columns)
    last_own = order[-1]
    taken = {*HEADERS, *map(word, columns)}
    own_cells = [Row(0, source.cells.get(move.task, ())) for move in moves]
    for at, header in enumerate(_with_room(source.headers, own_cells)):
        while word(header) in taken:
            header += OF_THE_LIST
        taken.add(word(header))
        columns[header] = [_as_typed(row.at(at)) for row in own_cells]
        if meaning(header).name == "container":
            order.insert(order.index("task") + 1, header)
        else:
            order.append(header)
    columns = {name: columns[name] for name in order}
    for name in ("id", "pickup_start", "dropoff_start"):
        columns[name] = [getattr(move, name) for move in moves]
    columns |= _stated_columns(result, schedule)
    work = dict(zip(moves, zip(*columns.values(), strict=True), strict=True))
    rows = [[*work[move], None] for crane in CRANES for move in schedule.moves_of(crane)]
    rows[0][-1] = schedule.makespan
    names: list[Any] = [*columns, "makespan (s)"]
    sheets = {"schedule": [names, *rows], "summary": _summary(result, schedule, source.start)}
    least = order.index(last_own) + 1
    writing.write_workbook(path, sheets, lambda page: _lay_out(page, schedule, least, len(order)))


def _lay_out(page: Any, schedule: Schedule, least: int, most: int) -> None:
    """A crane at a time, and one page wide: from `least` to `most` columns, as stays legible."""
    from openpyxl.worksheet.pagebreak import Break

    widths = accumulate(page.column_dimensions[letters(at)].width for at in range(most))
    printed = max(least, sum(width <= PRINTED_WIDTH for width in widths))
    page.print_area = f"A1:{letters(printed - 1)}{len(schedule.moves) + 1}"
    page.page_setup.orientation = "landscape"
    page.page_setup.paperSize = 9  # A4
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.fitToHeight = 0  # as many pages as it takes
    page.page_margins.left = page.page_margins.right = 0.4
    page.print_options.gridLines = True
    if 0 < (sea := len(schedule.moves_of("sea"))) < len(schedule.moves):
        page.row_breaks.append(Break(sea + 1))
    when = source_of(schedule.instance).when
    title = f"&F: from {when(0)} to {when(schedule.makespan)}"
    if schedule.now is not None:
        title += f", replanned at {when(schedule.now)}"
    page.oddHeader.left.text = title
    if printed < most:
        page.oddFooter.left.text = f"{most - printed} more of the list's columns are in the file"
    page.oddFooter.right.text = "page &P of &N"


def _with_room(headers: Sequence[str], rows: Sequence[Row]) -> Sequence[str]:
    """The user's other headers, as far as the plan stays small enough to be read back."""
    size = ROW_BYTES * len(rows)
    for at in range(len(headers)):
        as_xml = (escape(str(row.at(at))).encode("ascii", "xmlcharrefreplace") for row in rows)
        size += sum(CELL_BYTES + len(cell) for cell in as_xml)
        if size > MEGABYTES * MEGABYTE:
            log.warning("the plan is too large to repeat the columns %s", listed(headers[at:]))
            return headers[:at]
    return headers


def _work_list(schedule: Schedule, start: Time | None) -> dict[str, list[Any]]:
    """The columns that a crane's driver needs, with times to the nearest second."""
    instance = schedule.instance
    moves = schedule.moves
    tasks = [instance.by_id[move.task] for move in moves]
    form = "hh:mm:ss"
    if start and start.day and schedule.makespan > DAY:
        form = "yyyy-mm-dd hh:mm:ss"

    def when(seconds: float | None) -> Any:
        if seconds is None:
            return None
        if start:
            return writing.Shown(clock_cell(start, round(seconds)), form)
        return round(seconds)

    def place(bay: int) -> writing.Shown:
        return writing.Shown({0: "sea", instance.block.land: "land"}.get(bay, bay), "General")

    unit = ""
    if not start:
        unit = " (s)"
    columns: dict[str, list[Any]] = {
        "crane": [move.crane for move in moves],
        "task": [move.task for move in moves],
        f"start{unit}": [when(move.pickup_start) for move in moves],
        f"finish{unit}": [when(schedule.finish(move)) for move in moves],
        "origin": [place(move.origin) for move in moves],
        "destination": [place(move.destination) for move in moves],
    }
    if schedule.handovers:
        columns["handover"] = [_handover(move, instance) for move in moves]
    if any(task.ready for task in tasks):
        columns[f"ready{unit}"] = [when(task.ready) for task in tasks]
    if any(task.due is not None for task in tasks):
        columns[f"due{unit}"] = [when(instance.due(task)) for task in tasks]
    if columns.keys() & {f"ready{unit}", f"due{unit}"}:
        late = {move: round(seconds) for move, seconds in _lateness(schedule).items()}
        columns["late (s)"] = list(map(late.get, moves))
    if schedule.now is not None:
        columns["kept"] = [_kept(move, schedule, schedule.now) for move in moves]
    return columns


def _kept(move: Move, schedule: Schedule, now: float) -> str | None:
    if schedule.finish(move) <= now:
        return "done"
    if move.pickup_start < now:
        return "under way"
    return None


def _handover(move: Move, instance: Instance) -> str | None:
    if move.destination != instance.by_id[move.task].destination:
        return f"to {OTHER[move.crane]} crane at bay {move.destination}"
    if instance.is_second_leg(move):
        return f"from {OTHER[move.crane]} crane at bay {move.origin}"
    return None


def _lateness(schedule: Schedule) -> dict[Move, float]:
    """Each late task's delay, on the one leg that has the late lift."""
    lifts = (lift for crane in CRANES for lift in schedule.lifts(crane))
    return {lift.move: late for lift in lifts if (late := schedule.delay_of(lift))}


def _as_typed(cell: Any) -> Any:
    """A cell of the user's, as text unless a worksheet can hold its type."""
    if not plain(cell):
        return None
    if isinstance(cell, date | time | timedelta):
        fits = not getattr(cell, "tzinfo", None)
    else:
        fits = isinstance(cell, Real) and abs(float(cell)) < 1e15
    if fits:
        return cell
    return str(cell)


def _summary(result: Result, schedule: Schedule, start: Time | None) -> list[list[Any]]:
    rows: list[list[Any]] = [["result", "value"], ["makespan (s)", schedule.makespan]]
    if start:
        rows.append(["second 0", clock_cell(start)])
        rows.append(["last finish", clock_cell(start, round(schedule.makespan))])
    rows += [[name, getattr(result, name)] for name in ("objective", "status", "method", "proof")]
    rows += [["lower bound (s)", result.lower_bound], ["late tasks", len(schedule.delays)]]
    rows += [["weighted delay (s)", schedule.delay], ["delay bound (s)", result.delay_bound]]
    return [[name, _rounded(value)] for name, value in rows if value is not None]


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 2)
    return value

"""The xlsx plan: each crane's work list in time order, and a sheet with the summary.

The list is also the schedule that `check` reads, so no second copy can pass for an edited one.
"""

import logging
from collections.abc import Collection, Sequence
from datetime import date, time, timedelta
from html import escape
from numbers import Real
from pathlib import Path
from typing import Any

from ascmodel.files.cells import plain, word
from ascmodel.files.clock import Time, clock_cell
from ascmodel.files.options import listed
from ascmodel.files.sheets.text import MEGABYTE
from ascmodel.files.source import Source
from ascmodel.files.writing import write_workbook
from ascmodel.model.block import CRANES
from ascmodel.model.result import Result
from ascmodel.model.schedule import Move, Schedule
from ascmodel.model.task import Task
from ascmodel.model.tolerance import tidy

MEGABYTES = 250  # of any schedule file: room for that of the largest task file
ROW_BYTES, CELL_BYTES = 1100, 70  # unpacked: a row without the user's columns; a cell's markup


def write_plan(
    result: Result,
    schedule: Schedule,
    path: Path,
    constants: dict[str, Any],
    reserved: Collection[str],
) -> None:
    """`constants` are repeated in each row, and `reserved` are the headers that a reader knows."""
    source = result.instance.source
    source = source if isinstance(source, Source) else Source("")
    moves = [move for crane in CRANES for move in schedule.moves_of(crane)]
    columns = _work_list(schedule, moves, source.start)
    columns["makespan (s)"] = [schedule.makespan] + [None] * (len(moves) - 1)
    taken = {*reserved, *map(word, columns)}
    for at, header in enumerate(_with_room(source, moves)):
        while word(header) in taken:
            header += " (work list)"
        taken.add(word(header))
        columns[header] = [_as_typed(source.cells[move.task][at]) for move in moves]
    for name in ("id", "pickup_start", "dropoff_start"):
        columns[name] = [getattr(move, name) for move in moves]
    columns |= {name: [value] * len(moves) for name, value in constants.items()}
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    write_workbook(path, {"schedule": rows, "summary": _summary(result, schedule, source)})


def _with_room(source: Source, moves: list[Move]) -> Sequence[str]:
    """The user's other headers, as far as the plan stays small enough to be read back."""
    size = ROW_BYTES * len(moves)
    for at in range(len(source.headers)):
        size += sum(CELL_BYTES + _xml_size(source.cells[move.task][at]) for move in moves)
        if size > MEGABYTES * MEGABYTE:
            notice = "the plan is too large to repeat the columns %s"
            logging.getLogger("ascmodel").warning(notice, listed(source.headers[at:]))
            return source.headers[:at]
    return source.headers


def _xml_size(cell: Any) -> int:
    return len(escape(str(cell)).encode("ascii", "xmlcharrefreplace"))


def _work_list(schedule: Schedule, moves: list[Move], start: Time | None) -> dict[str, list[Any]]:
    instance = schedule.instance
    tasks = [instance.by_id[move.task] for move in moves]

    def when(seconds: float | None) -> Any:
        return None if seconds is None else clock_cell(start, seconds) if start else tidy(seconds)

    unit = "" if start else " (s)"
    columns: dict[str, list[Any]] = {
        "crane": [move.crane for move in moves],
        "task": [move.task for move in moves],
        f"start{unit}": [when(move.pickup_start) for move in moves],
        f"finish{unit}": [when(schedule.finish(move)) for move in moves],
        "origin": [move.origin for move in moves],
        "destination": [move.destination for move in moves],
    }
    if schedule.handovers:
        columns["handover"] = list(map(_handover, moves, tasks))
    has_ready, has_due = any(t.ready for t in tasks), any(t.due is not None for t in tasks)
    if has_ready:
        columns[f"ready{unit}"] = [when(task.ready) for task in tasks]
    if has_due:
        columns[f"due{unit}"] = [when(instance.due(task)) for task in tasks]
    if has_ready or has_due:
        columns["late (s)"] = list(map(lateness(schedule).get, moves))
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


def _summary(result: Result, schedule: Schedule, source: Source) -> list[list[Any]]:
    rows: list[list[Any]] = [["result", "value"], ["makespan (s)", schedule.makespan]]
    if source.start:
        rows.append(["second 0", clock_cell(source.start, 0)])
        rows.append(["last finish", clock_cell(source.start, schedule.makespan)])
    facts = result.metrics() | {"method": result.method}
    rows += [[k.replace("_", " "), facts[k]] for k in ("objective", "status", "method", "proof")]
    rows += [["lower bound (s)", result.lower_bound], ["late tasks", len(schedule.delays)]]
    rows += [["weighted delay (s)", schedule.delay], ["delay bound (s)", result.delay_bound]]
    return [row for row in rows if row[1] is not None]

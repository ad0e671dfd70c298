"""Task files: reading a work list into an instance, and writing one."""

import re
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ascmodel.errors import EmptyListError, InputError, TaskError, unknown
from ascmodel.files.cells import key, word
from ascmodel.files.columns import assigning, finding, ids, places, preparing, times, unused
from ascmodel.files.columns.headers import BY_ENDS, TIMES
from ascmodel.files.options import Options, with_file
from ascmodel.files.sheets.opening import open_sheets
from ascmodel.files.source import (
    FREE_TIMES,
    Source,
    carried,
    column_note,
    describe,
    task_note,
    unread_notes,
)
from ascmodel.files.table import Table, listed, typed
from ascmodel.files.writing import TABLE_SUFFIXES, PathLike, check_target, write_rows
from ascmodel.flags import FORMS
from ascmodel.model.block import BLOCK_OPTIONS, block_from
from ascmodel.model.instance import MAX_TASKS, Instance
from ascmodel.model.task import OPTIONAL, Task
from ascmodel.solvers.holding import refuse_unknown_holds

MEGABYTES = 50
SHOWN_BY_THE_PLAN = ("id", "origin", "destination", "bay", "ready", "due")
FIRST_ID_HEADERS = ("id", "taskid", "编号", "編號")  # those that version 1.0 knew
FIRST_TASKS = 3  # that the notice shows
READING_OPTIONS = ("sheet", "encoding", "start", "options", *FORMS)


def read_tasks(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    split: Any = None,
    replace: Any = None,
    where: Any = None,
    column: Any = None,
    ignore_column: Any = None,
    start: Any = None,
    options: PathLike | None = None,
    done: Collection[str] = (),
    quiet: bool = False,
    **block_options: Any,
) -> Instance:
    """Read a CSV, TSV, xlsx, xls or ods file, or a DataFrame, onto the block given by the options.

    `split`, `replace`, `where` and `column` take the command line's text, a mapping, or a list:
    split={"Slot": "{block}.{bay}"}, replace={"Type": {"0": "load"}}, where="Stage!=Done",
    column={"ready": "Gate"}. `ignore_column` is a header or a list of them, `start` the clock time
    of second 0, and `options` a file of options. `after` may name the ids in `done`, which no row
    has. Unless `quiet`, standard error says what was read.
    """
    for name in block_options.keys() - BLOCK_OPTIONS:
        raise unknown("option", name, (*BLOCK_OPTIONS, *READING_OPTIONS))
    given = {
        "sheet": sheet,
        "encoding": encoding,
        "split": split,
        "replace": replace,
        "where": where,
        "column": column,
        "ignore_column": ignore_column,
        "start": start,
        "options": options,
        **block_options,
    }
    instance = _read(source, with_file(given, (*READING_OPTIONS, *BLOCK_OPTIONS)), done)
    if not quiet and sys.stderr:
        print(instance.source, file=sys.stderr)
    return instance


def _read(source: Any, given: dict[str, Any], done: Collection[str]) -> Instance:
    free_times = {name: given[name] for name in FREE_TIMES if name in given}
    clockless = [name for name in BLOCK_OPTIONS if name in given and name not in FREE_TIMES]
    block = block_from({name: given[name] for name in clockless})
    options = Options(given)
    start = times.parse_start(given.get("start"))
    sheets = open_sheets(source, MEGABYTES, given.get("sheet"), given.get("encoding"))
    header = finding.find_header(sheets, lambda labels: assigning.is_complete(labels, options))
    prepared = preparing.Preparation(header, options)
    if not header.complete:
        raise assigning.no_header(header, options)
    header.sheet.rows = prepared.rows(header.sheet.rows)
    table = Table(header, MAX_TASKS, "tasks")
    if not table.rows:
        problem = f"{table.name} has a header but no tasks"
        raise EmptyListError("; ".join([problem, *prepared.notes()]))

    units, settled = assigning.assign(table, options, prepared.splits)
    names = ids.read_ids(table)
    chosen = {at for at, wanted in prepared.filters if wanted}  # what != leaves is still judged
    unused.refuse_if_needed(table, set(map(key, names)), settled | chosen)
    if "origin" in table.columns:
        table.check_shape(BY_ENDS)
    else:
        table.check_shape(("type", "bay"))
    ends = places.read_ends(table, block, names)
    unused.refuse_other_moves(table, block, ends, settled)
    after, absent = ids.read_after(table, names, prepared.left_out, done)
    ids.chain_containers(table, block, names, ends, after)
    values: dict[str, list[Any]] = {"after": [each or None for each in after]}
    values["delay_weight"] = table.read("delay_weight", table.numbers("delay_weight"), needed=False)
    for name in ("pickup_duration", "dropoff_duration"):
        values[name] = times.read_durations(table, name, units.get(name, ""))
    moments, start = times.read_moments(table, units, start, options.readings)
    places.explain_faults(table, block)
    _hint_at_codes(table)
    table.finish()

    block = block_from(Source("", start).in_seconds(free_times), block)  # now there is a clock
    values |= moments
    tasks = []
    for row, (task_id, pair) in enumerate(zip(names, filter(None, ends), strict=True)):
        stated = {name: column[row] for name, column in values.items() if column[row] is not None}
        tasks.append(Task(str(task_id), *pair, **stated))
    notice = [
        f"read {table.name}: {len(tasks):,} task{'s' * (len(tasks) > 1)}; block: {describe(block)}",
        column_note(table, units),
        *prepared.notes(),
        *table.notes,
        *(task_note(task, block, start) for task in tasks[:FIRST_TASKS]),
        *unread_notes(table, prepared.splits),
    ]
    no_ready = frozenset(task.id for at, task in enumerate(tasks) if values["ready"][at] is None)
    is_newer = "id" in table.columns and word(table.heading("id")) not in FIRST_ID_HEADERS
    others = carried(table, names, SHOWN_BY_THE_PLAN)
    held = Source(
        "\n  ".join(notice),
        start,
        *others,
        no_ready,
        is_newer,
        has_row_ids="id" not in table.columns,
        left_out=frozenset(name for name, _ in ids.with_ids(table, prepared.left_out)),
        absent_predecessors=absent,
    )
    title = "tasks" if hasattr(source, "itertuples") else Path(source).stem
    try:
        instance = Instance(tasks, block, title, source=held)
    except TaskError as error:
        numbers = [table.rows[at].number for at in error.rows]
        rows = f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"
        raise TaskError(f"{table.name}, {rows}: {error}", error.rows) from None
    refuse_unknown_holds(instance, done)
    return instance


def _hint_at_codes(table: Table) -> None:
    """A short cell that could not be read may be one of the terminal's own codes."""
    for name, cell in table.misfits.items():
        if not re.fullmatch(r"[^\d#=]{1,30}|-?\d", cell):
            continue
        old = f"{table.heading(name)}:{cell}="
        if name in (*TIMES, "after"):
            table.hints.append(f"If {cell!r} stands for none, give {typed('replace', old)}")
        else:
            table.hints.append(f"If {cell!r} stands for NEW, give {typed('replace', old + 'NEW')}")


def task_rows(instance: Instance) -> list[list[Any]]:
    """The header and rows of a task file. An optional column is there only if a task uses it."""
    tasks = instance.tasks
    used = {name for task in tasks for name in task.optional}
    names = ["id", *BY_ENDS]
    if any(task.ready for task in tasks):
        names.append("ready")
    names += [name for name in OPTIONAL if name in used]
    cells = {name: [getattr(task, name) for task in tasks] for name in names}
    if "after" in cells:
        cells["after"] = ["; ".join(task.after) or None for task in tasks]
        for task, written in zip(tasks, cells["after"], strict=True):
            if tuple(ids.split_ids(written or "", instance.by_id)) != task.after:
                raise InputError(f"cannot write what {task.id!r} follows: an id holds a semicolon")
    return [names, *map(list, zip(*cells.values(), strict=True))]


def write_tasks(instance: Instance, path: PathLike) -> None:
    """Write the tasks, but not the block, as CSV, TSV or xlsx."""
    write_rows(check_target(path, TABLE_SUFFIXES), "tasks", task_rows(instance))

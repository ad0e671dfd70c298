"""Task files: reading a work list into an instance, and writing one."""

import sys
from pathlib import Path
from typing import Any

from ascmodel.errors import InputError, TaskError, unknown
from ascmodel.files.atomic import PathLike, check_target
from ascmodel.files.cells import key
from ascmodel.files.columns import assigning, ids, places, times
from ascmodel.files.columns.finding import find_header
from ascmodel.files.columns.unused import between_blocks, objection
from ascmodel.files.options import Filter, Options, listed
from ascmodel.files.sheets.opening import open_sheets
from ascmodel.files.source import column_notes, source_of
from ascmodel.files.table import SHOWN, Table
from ascmodel.files.writing import TABLE_SUFFIXES, write_rows
from ascmodel.model.block import BLOCK_OPTIONS, Block, block_from
from ascmodel.model.instance import MAX_TASKS, RANGES, Instance
from ascmodel.model.task import OPTIONAL, Task

MEGABYTES = 50
READING_OPTIONS = ("sheet", "encoding", "column", "where", "ignore_column", "start")


def read_tasks(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    column: Any = None,
    where: Any = None,
    ignore_column: Any = None,
    start: Any = None,
    quiet: bool = False,
    **block_options: Any,
) -> Instance:
    """Read a CSV, TSV, xlsx, xls or ods file, or a DataFrame, onto the block given by the options.

    `column` maps column names to the file's headers, as in {"ready": "Gate"}. `where` keeps the
    rows with given values, as in {"block": "B7"}. `ignore_column` is a header or a list of them.
    `start` is the clock time of second 0. Unless `quiet`, standard error says what was read.
    """
    for name in block_options.keys() - BLOCK_OPTIONS:
        raise unknown("option", name, (*BLOCK_OPTIONS, *READING_OPTIONS))
    block, options = block_from(block_options), Options.given(column, where, ignore_column)
    second_zero = times.parse_start(start)
    table, kept = _table(open_sheets(source, MEGABYTES, sheet, encoding), options)
    units, settled = assigning.assign(table, options)
    names = ids.read_ids(table)
    _refuse_unused(table, names, settled | kept.wanted.keys())

    table.check_shape(places.BY_ENDS if "origin" in table.columns else ("type", "bay"))
    ends = places.read_ends(table, block)
    after = ids.read_after(table, names)
    chained = ids.chain_containers(table, block, names, ends, after)
    values = _lifts_and_weights(table, units)
    moments = times.read_moments(table, units, second_zero)
    places.explain_faults(table, block)
    table.finish()

    values |= moments.seconds | {"after": [each or None for each in after]}
    tasks = [
        Task(str(name), *pair, **{k: v[row] for k, v in values.items() if v[row] is not None})
        for row, (name, pair) in enumerate(zip(names, filter(None, ends), strict=True))
    ]
    notes = [
        *column_notes(table, units, list(kept.wanted)),
        *kept.notes(),
        *moments.notes,
        *chained,
    ]
    found = source_of(table, block, names, moments.start, notes)
    title = "tasks" if hasattr(source, "itertuples") else Path(source).stem
    instance = _instance(table, tasks, block, title, found)
    if not quiet:
        print(found.notice, file=sys.stderr)
    return instance


def _table(sheets: list[Any], options: Options) -> tuple[Table, Filter]:
    header = find_header(sheets, lambda labels: assigning.is_complete(labels, options))
    if not header.complete:
        raise assigning.no_header(header, options)
    kept = Filter(header.sheet.name, header.labels, options.where)
    table = Table(header, MAX_TASKS, "tasks", kept)
    if not table.rows:
        empty = InputError(f"{table.name} has a header but no tasks")
        raise kept.nothing_kept() if kept.left_out else empty
    return table, kept


def _refuse_unused(table: Table, names: list[str | None], settled: set[int]) -> None:
    known, used = set(map(key, names)), settled | set(table.columns.values())
    unused = [(table.label(at), cells) for at, cells in table.filled.items() if at not in used]
    lines = [
        f"{table.name}, column {header!r} {problem}."
        for header, cells in unused
        if (problem := objection(header, cells, known))
    ]
    if not lines and (problem := between_blocks(dict(unused))):
        lines.append(f"{table.name}, columns {problem}.")
    if lines:
        found = f"The headers are {listed(filter(None, table.header.labels))}."
        raise InputError("\n".join([*lines[:SHOWN], found]))


def _lifts_and_weights(table: Table, units: dict[str, str]) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {
        name: times.read_durations(table, name, units[name])
        for name in ("pickup_duration", "dropoff_duration")
        if name in table.columns
    }
    if "delay_weight" in table.columns:
        number, (low, high) = table.numbers("delay_weight"), RANGES["delay_weight"]

        def weight(cell: Any) -> float:
            if not low <= (value := number(cell)) <= high:
                raise ValueError(f"is not from {low} to {high:,}")
            return value

        values["delay_weight"] = table.read("delay_weight", weight, needed=False)
    return values


def _instance(table: Table, tasks: list[Task], block: Block, name: str, source: Any) -> Instance:
    try:
        return Instance(tasks, block, name, source=source)
    except TaskError as error:
        numbers = [str(table.rows[at].number) for at in error.rows]
        rows = ", ".join(numbers[:SHOWN]) + (", ..." if len(numbers) > SHOWN else "")
        where = f"{table.name}, row{'s' if len(numbers) > 1 else ''} {rows}"
        raise TaskError(f"{where}: {error}", error.rows) from None


def task_rows(instance: Instance) -> list[list[Any]]:
    """The header and rows of a task file. An optional column is there only if a task uses it."""
    tasks = instance.tasks
    used = {name for task in tasks for name in task.optional}
    names = [*Task._fields[: 4 if any(task.ready for task in tasks) else 3]]
    names += [name for name in OPTIONAL if name in used]
    cells = {name: [getattr(task, name) for task in tasks] for name in names}
    if "after" in cells:
        cells["after"] = [_after_text(task, instance) for task in tasks]
    header = [name + times.unit_needed(name, cells[name]) for name in names]
    return [header, *map(list, zip(*cells.values(), strict=True))]


def _after_text(task: Task, instance: Instance) -> str | None:
    written = "; ".join(task.after)
    if tuple(ids.split_ids(written, instance.by_id)) != task.after:
        raise InputError(f"cannot write the tasks before {task.id!r}: an id holds a semicolon")
    return written or None


def write_tasks(instance: Instance, path: PathLike) -> None:
    """Write the tasks, but not the block, as CSV, TSV or xlsx."""
    write_rows(check_target(path, TABLE_SUFFIXES), "tasks", task_rows(instance))

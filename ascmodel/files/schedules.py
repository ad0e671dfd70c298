"""Schedule files: JSON, or a table whose further columns repeat the block."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ascmodel.errors import InputError, number
from ascmodel.files import clock
from ascmodel.files.atomic import PathLike, check_target, write_text
from ascmodel.files.cells import plain, text, whole, word
from ascmodel.files.columns.finding import Header, find_header
from ascmodel.files.columns.times import parse_start
from ascmodel.files.options import listed
from ascmodel.files.plan import MEGABYTES, lateness, write_plan
from ascmodel.files.sheets.opening import open_sheets
from ascmodel.files.sheets.rows import Row, Sheet
from ascmodel.files.sheets.text import decode, read_bytes
from ascmodel.files.table import Table
from ascmodel.files.tasks import READING_OPTIONS, read_tasks
from ascmodel.files.vocabulary import SIDES, term
from ascmodel.files.writing import TABLE_SUFFIXES, write_rows
from ascmodel.model.block import BLOCK_OPTIONS
from ascmodel.model.instance import MAX_TASKS, Instance
from ascmodel.model.result import FORMAT, Result
from ascmodel.model.schedule import Move, Schedule
from ascmodel.model.tolerance import tidy

SUFFIXES = (".json", *TABLE_SUFFIXES)
NEEDED = Move._fields[1:]
CONSTANTS = ("format", *BLOCK_OPTIONS, "clock_start")
OF_A_PLAN = ("makespan", "start", "finish")  # another table may mean anything by these
HEADERS = {word(name): name for name in (*Move._fields, *CONSTANTS, *OF_A_PLAN)}


def to_json(document: dict[str, Any]) -> str:
    """JSON with a line per key and per list item, which keeps long schedules small and legible."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item:
            return "[\n    " + ",\n    ".join(map(json.dumps, item)) + "\n  ]"
        return json.dumps(item)

    return "{\n" + ",\n".join(f'  "{key}": {value(v)}' for key, v in document.items()) + "\n}\n"


def result_json(result: Result) -> str:
    document = result.to_dict()
    subtasks = document.pop("subtasks")
    return to_json(document | _clock_start(result) | {"subtasks": subtasks})


def _clock_start(result: Result) -> dict[str, str]:
    """The clock time of second 0, without which `check` could count from another."""
    start = getattr(result.instance.source, "start", None)
    return {"clock_start": clock.clock_text(start)} if start else {}


def write_schedule(result: Result, path: PathLike) -> None:
    """Write a result's schedule as JSON, CSV, TSV or an xlsx plan, by the file's name."""
    path, schedule = check_target(path, SUFFIXES), result.schedule
    if schedule is None:
        raise InputError(f"cannot write {path}: the result holds no schedule")
    if path.suffix.lower() == ".json":
        write_text(path, result_json(result))
        return
    block = {k: v for k, v in asdict(schedule.block).items() if v is not None}
    constants = block | _clock_start(result) | {"format": FORMAT}
    if path.suffix.lower() == ".xlsx":
        write_plan(result, schedule, path, constants, HEADERS)
        return
    extra: dict[str, Any] = {}
    if {"pickup_duration", "dropoff_duration"} & set(schedule.instance.features):
        extra["finish"] = lambda move: tidy(schedule.finish(move))
    if result.objective == "delay" or any(t.due is not None for t in schedule.instance.tasks):
        extra["late"] = lateness(schedule).get
    rows = [(*m, *(f(m) for f in extra.values()), *constants.values()) for m in schedule.moves]
    write_rows(path, "schedule", [(*Move._fields, *extra, *constants), *rows])


def read_schedule(path: PathLike, tasks: Any, **options: Any) -> Schedule:
    """Read anyone's schedule, ready for `check`.

    If `tasks` is an Instance, its block holds. If it is a task file or DataFrame, the block and
    the start are those that the schedule states, changed by any `read_tasks` options given here.
    """
    path = Path(path)
    if path.suffix.lower() == ".json" or read_bytes(path, MEGABYTES).lstrip().startswith(b"{"):
        header, stated = _json_table(path)
    else:
        header, stated = find_header(open_sheets(path, MEGABYTES), _is_complete), {}
    _check_format(stated, path)
    table = _table(header)
    moves = _moves(table)
    stated |= _constants(table)
    table.finish()
    _check_format(stated, path)
    schedule = Schedule(
        _instance(tasks, stated, options),
        tuple(sorted(moves, key=lambda move: move.id) if "start" in table.columns else moves),
        stated_makespan=stated.get("makespan"),
        stated_delay=stated.get("delay"),
    )
    if "start" in table.columns:
        _refuse_half_edits(table, moves, schedule, stated)
    return schedule


def _instance(tasks: Any, stated: dict[str, Any], options: dict[str, Any]) -> Instance:
    if isinstance(tasks, Instance):
        for name in options.keys() & READING_OPTIONS:
            raise InputError(f"{name} is an option for reading tasks, and these are already read")
        return tasks.with_block(**options)
    defaults = {k: v for k, v in stated.items() if k in BLOCK_OPTIONS and v is not None}
    if options.get("handshake", "dynamic") != "dynamic":
        defaults.pop("window", None)
    defaults["start"] = stated.get("clock_start")
    return read_tasks(tasks, **defaults | options)


def _check_format(stated: dict[str, Any], path: Path) -> None:
    if stated.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path} has format {stated['format']!r}; this version reads {FORMAT}")


def _json_table(path: Path) -> tuple[Header, dict[str, Any]]:
    """The subtasks as a table, and what else the document states."""
    content = decode(read_bytes(path, MEGABYTES), str(path))
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if not (
        isinstance(document, dict)
        and isinstance(document.get("block", {}), dict)
        and isinstance(document.get("subtasks"), list)
        and all(isinstance(item, dict) for item in document["subtasks"])
    ):
        raise InputError(f"{path} must hold a list of objects, 'subtasks', and may hold a 'block'")
    stated = {"format": document.get("format", FORMAT), **document.get("block", {})}
    stated["clock_start"] = document.get("clock_start")
    for name in ("makespan", "delay"):
        if document.get(name) is not None:
            stated[name] = number(f"{path}: {name}", document[name], 0)
    items = document["subtasks"]
    fields = Move._fields if all("id" in item for item in items) else NEEDED
    rows = (Row(at, [item.get(name) for name in fields]) for at, item in enumerate(items, 1))
    return Header(Sheet(f"{path} (subtasks)", rows), list(fields), True), stated


def _is_complete(labels: Sequence[str]) -> bool:
    return set(NEEDED) <= {HEADERS.get(word(label)) for label in labels}


def _table(header: Header) -> Table:
    name = header.sheet.name
    if not header.complete:
        raise InputError(
            f"{name} has no header row with the columns '{','.join(NEEDED)}'; "
            f"its headers are {listed(filter(None, header.labels)) or 'blank'}"
        )
    table = Table(header, 4 * MAX_TASKS, "subtasks")
    if not table.rows:
        raise InputError(f"{name} has a header but no subtasks")
    known = [HEADERS.get(word(label)) for label in header.labels]
    is_plan = {"format", *OF_A_PLAN} <= set(known)
    for at, column in enumerate(known):
        if (
            column
            and (is_plan or column not in OF_A_PLAN)
            and table.columns.setdefault(column, at) != at
        ):
            twins = f"{table.label(table.columns[column])!r} and {table.label(at)!r}"
            raise InputError(f"{name}: columns {twins} both mean {column!r}")
    table.check_shape(NEEDED)
    return table


def _moves(table: Table) -> list[Move]:
    def wholes(column: str) -> list[Any]:
        parse = table.numbers(column)
        return table.read(column, lambda cell: whole(parse(cell)))

    columns = [
        wholes("id") if "id" in table.columns else range(len(table.rows)),
        table.read("task", text),
        table.read("crane", _crane),
        *map(wholes, ("origin", "destination")),
        *(table.read(name, table.numbers(name)) for name in ("pickup_start", "dropoff_start")),
    ]
    return list(map(Move._make, zip(*columns, strict=True)))


def _constants(table: Table) -> dict[str, Any]:
    """What the columns say that hold one value for the whole schedule."""
    stated: dict[str, Any] = {}
    for name in (name for name in (*CONSTANTS, "makespan") if name in table.columns):
        parse, last = table.numbers(name), None
        for index, cell in enumerate(table.cells(name)):
            if cell == last or not plain(cell):
                continue
            last = cell
            try:
                is_text = name == "clock_start" or (name == "handshake" and plain(cell).isalpha())
                value = plain(cell) if is_text else parse(cell)
            except ValueError as error:
                table.complain(index, name, f"{str(cell)[:60]!r} {error}")
                continue
            if stated.setdefault(name, value) != value:
                table.complain(index, name, f"{cell!r} differs from {stated[name]!r} above")
    return stated


def _refuse_half_edits(
    table: Table, moves: list[Move], schedule: Schedule, stated: dict[str, Any]
) -> None:
    """A plan shows `start` and `finish`, but is judged by its seconds: they must agree."""
    start = parse_start(stated.get("clock_start"))
    shown = [table.read(name, clock.parse_time, needed=False) for name in ("start", "finish")]
    for index, (move, *times) in enumerate(zip(moves, *shown, strict=True)):
        ends = (
            ("start", "pickup_start", move.pickup_start),
            ("finish", "dropoff_start", schedule.finish(move)),
        )
        for time, (name, exact, seconds) in zip(times, ends, strict=True):
            if time and not clock.agrees(time, start, seconds):
                problem = f"does not match {exact!r}, which is what is checked; change both"
                table.complain(index, name, problem)
    if table.complaints:
        from ascmodel.model.checker import check

        if not check(schedule):  # else its own faults are the better answer
            table.finish()


def _crane(cell: Any) -> str:
    name = {"c1": "sea", "c2": "land"}.get(term(cell)) or SIDES.get(term(cell))
    if name is None:
        raise ValueError("is neither sea nor land")
    return name

"""Writing a schedule, with all that judging or continuing it will need."""

import json
from typing import Any

from ascmodel.errors import InputError
from ascmodel.files.atomic import PathLike, check_target, write_text
from ascmodel.files.clock import clock_text
from ascmodel.files.schedules.plan import lateness, source_of, write_plan
from ascmodel.files.schedules.stored import CONSTANTS, HEADERS, TASK_FACTS
from ascmodel.files.writing import TABLE_SUFFIXES, write_rows
from ascmodel.model.result import Result
from ascmodel.model.schedule import Move, Schedule
from ascmodel.model.tolerance import tidy

SUFFIXES = (".json", *TABLE_SUFFIXES)


def write_schedule(result: Result, path: PathLike) -> None:
    """Write a result's schedule as JSON, CSV, TSV or an xlsx plan, by the file's name."""
    path, schedule = check_target(path, SUFFIXES), result.schedule
    if schedule is None:
        raise InputError(f"cannot write {path}: the result holds no schedule")
    if path.suffix.lower() == ".json":
        write_text(path, result_json(result))
    elif path.suffix.lower() == ".xlsx":
        write_plan(result, schedule, path, _stated_columns(result, schedule), HEADERS)
    else:
        moves = schedule.moves
        columns = {name: [getattr(move, name) for move in moves] for name in Move._fields}
        if {"pickup_duration", "dropoff_duration"} & set(schedule.instance.features):
            columns["finish"] = [tidy(schedule.finish(move)) for move in moves]
        if result.objective == "delay" or any(t.due is not None for t in schedule.instance.tasks):
            columns["late"] = list(map(lateness(schedule).get, moves))
        columns |= _stated_columns(result, schedule)
        write_rows(path, "schedule", [list(columns), *zip(*columns.values(), strict=True)])


def to_json(document: dict[str, Any]) -> str:
    """JSON with a line per key and per list item, which keeps long schedules small and legible."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item:
            return "[\n    " + ",\n    ".join(map(json.dumps, item)) + "\n  ]"
        return json.dumps(item)

    return "{\n" + ",\n".join(f'  "{key}": {value(v)}' for key, v in document.items()) + "\n}\n"


def result_json(result: Result) -> str:
    return to_json(_document(result))


def _document(result: Result) -> dict[str, Any]:
    """With the clock time of second 0, and the tasks' facts, which a later list may have lost."""
    document = result.to_dict()
    subtasks = document.pop("subtasks")
    if start := source_of(result.instance).start:
        document["clock_start"] = clock_text(start)
    tasks = [
        {"id": task.id} | {k: v for k, v in task._asdict().items() if k in TASK_FACTS}
        for task in (result.schedule or result).instance.tasks
        if task.ready or task.optional.keys() & TASK_FACTS
    ]
    return document | {"subtasks": subtasks} | ({"tasks": tasks} if tasks else {})


def _stated_columns(result: Result, schedule: Schedule) -> dict[str, list[Any]]:
    """What the JSON states beside the subtasks, as columns in the order of the moves."""
    document, moves = _document(result), schedule.moves
    stated = document | document["block"]
    if "clock_start" in stated:  # Excel would take it for a date, and save it without seconds
        stated["clock_start"] = stated["clock_start"].replace(" ", "T")
    columns = {name: [stated[name]] * len(moves) for name in CONSTANTS if name in stated}
    facts = {task["id"]: task for task in document.get("tasks", [])}
    for name in TASK_FACTS:
        if any(name in task for task in facts.values()):
            columns[f"task_{name}"] = [facts.get(move.task, {}).get(name) for move in moves]
    if positions := document.get("positions"):  # dealt over the rows, as one cell is too small
        shares = [positions[row :: len(moves)] for row in range(len(moves))]
        columns["positions"] = [json.dumps(share) if share else None for share in shares]
    return columns

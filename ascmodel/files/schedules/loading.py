"""A schedule file and a work list together: to judge the schedule, or to continue it."""

import os
import re
from dataclasses import replace
from typing import Any

from ascmodel.errors import InputError, log, number, option
from ascmodel.files.clock import DAY, Time, clock_cell, parse_time
from ascmodel.files.options import with_file
from ascmodel.files.schedules.stored import ScheduleFile, seconds_after
from ascmodel.files.source import Source, carried, source_of
from ascmodel.files.tasks import READING_OPTIONS, read_tasks
from ascmodel.files.writing import PathLike
from ascmodel.model import Result, Schedule, Task, checker, tidy
from ascmodel.model.block import BLOCK_OPTIONS, block_from
from ascmodel.model.instance import MAX_READY, Instance
from ascmodel.replanning import Plan


def read_schedule(path: PathLike, tasks: Any, **options: Any) -> Schedule:
    """Read anyone's schedule, ready for `check`.

    If `tasks` is an Instance, its block holds. If it is a task file or DataFrame, the block and
    the start are those that the schedule states, changed by any `read_tasks` options given here.
    After a replanning, the list need not hold the tasks that were finished by then.
    """
    file = ScheduleFile(path)
    now = file.stated.get("now")
    if isinstance(tasks, Instance):
        for name in options.keys() & READING_OPTIONS:
            raise InputError(f"{name} is an option for reading tasks, and these are already read")
        instance = tasks.with_block(**options)
        instance = instance if now is None else _rebased(instance, file.start, now)
    else:
        options = with_file(options, (*READING_OPTIONS, *BLOCK_OPTIONS))  # those of a file too
        instance = read_tasks(tasks, **file.options(options, now))
    schedule = _by_id(file.schedule(instance))
    if dropped := file.finished(now) - instance.by_id.keys():
        notice = "%s task(s) that the list lacks were finished before the replanning"
        log.warning(notice, len(dropped))
        planned = _as_planned(file, schedule).instance.tasks
        whole = [*instance.tasks, *(task for task in planned if task.id in dropped)]
        instance = Instance(whole, instance.block, instance.name, source=instance.source)
        schedule = replace(schedule, instance=instance)
    file.refuse_half_edits(schedule)
    return schedule


def read_kept(keep: Plan, instance: Instance, now: Any) -> tuple[Instance, Schedule, float]:
    """For replanning: the changed list, the old plan and `now`, all from the plan's second 0.

    The plan comes on its own block, and with its own tasks as they were when it was made.
    """
    plan = keep.schedule if isinstance(keep, Result) else keep
    if isinstance(plan, str | os.PathLike):
        file = ScheduleFile(plan)
        plan = _as_planned(file, _by_id(file.schedule(instance)))
        file.refuse_half_edits(plan)
    if not isinstance(plan, Schedule):
        raise InputError(f"{option('keep')} must be a schedule, or the name of a schedule file")
    # A schedule from elsewhere may not state its start.
    start = source_of(plan.instance).start or source_of(instance).start
    now = seconds_of(option("now"), now, start, plan.makespan)
    source = source_of(instance).with_history(source_of(plan.instance), instance.by_id)
    instance = Instance(instance.tasks, instance.block, instance.name, source=source)
    return _rebased(instance, start, now), plan, now


def options_under(keep: PathLike, now: Any, given: dict[str, Any]) -> dict[str, Any]:
    """Options for reading a changed list: those given, and else the block and start of the plan."""
    file = ScheduleFile(keep)
    end = max(move.dropoff_start for move in file.moves)
    try:
        return file.options(given, seconds_of("now", now, file.start, end))
    except InputError:  # the list's own clock may yet settle it, or else `read_kept` refuses it
        return file.options(given, None)


def seconds_of(name: str, given: Any, start: Time | None, makespan: float) -> float:
    """An option's time, given in seconds or on the clock, as seconds of a schedule."""
    try:
        time = parse_time(given)
    except ValueError:
        time = None
    if time is None or re.fullmatch(r"0\d+", str(given)):  # 0815 is hardly 815 seconds
        raise InputError(f"{name} must be seconds or a time such as 08:15, not {given!r}")
    if time.kind != "clock":
        return number(name, time.seconds, 0, 100 * MAX_READY)
    if start is None:
        raise InputError(f"{name} is a clock time, but the schedule has none; give it in seconds")
    if time.zone not in (None, start.zone) or (makespan > DAY and not (time.day and start.day)):
        raise InputError(f"{name} is ambiguous; give its date but no time zone, or give seconds")
    seconds = seconds_after(start, time, near=makespan / 2)
    if seconds < 0:
        raise InputError(f"{name} lies before second 0, which is {clock_cell(start)}")
    return seconds


def _rebased(instance: Instance, start: Time | None, now: float) -> Instance:
    """The list with its times counted from `start`. Its own second 0 moves as its tasks change."""
    source = source_of(instance)
    if start is None or source.start == start:
        return instance
    shift = seconds_after(start, source.start, near=now) if source.start else 0

    def shifted(task: Task) -> Task:
        ready = 0 if task.id in source.no_ready else max(0, tidy(task.ready + shift))
        return task._replace(ready=ready, due=None if task.due is None else tidy(task.due + shift))

    tasks, source = map(shifted, instance.tasks), replace(source, start=start)
    return Instance(tasks, instance.block, instance.name, source=source)


def _by_id(schedule: Schedule) -> Schedule:
    """Version 1.0 took ids from fewer headers, such as no `container`, and then named the rows."""
    tasks, moves = schedule.instance.tasks, schedule.moves
    names_rows = all(move.task == str(move.id % len(tasks)) for move in moves)
    if names_rows and source_of(schedule.instance).has_newer_ids:
        renamed = tuple(move._replace(task=tasks[int(move.task)].id) for move in moves)
        if len(checker.check(replace(schedule, moves=renamed))) < len(checker.check(schedule)):
            log.warning("the schedule names the tasks by their rows")
            return replace(schedule, moves=renamed)
    return schedule


def _as_planned(file: ScheduleFile, schedule: Schedule) -> Schedule:
    """The schedule on the block that its file states, and with the tasks that it carries out."""
    listed, facts, table = schedule.instance, file.task_facts(), file.table
    at_home = {"sea_start": None, "land_start": None}  # which a stated block leaves unsaid
    block = block_from(file.block_options and at_home | file.block_options, listed.block)
    has_times = any(task.ready for task in listed.tasks)
    tasks = []
    for name, own in sorted(schedule.legs.items(), key=lambda item: item[1][0].id):
        task = Task(name, own[0].origin, own[-1].destination, **facts.get(name, {}))
        # Files from elsewhere have no facts. Ask the list, or else take the task to be on time.
        if not facts and name in listed.by_id:
            task = task._replace(**listed.by_id[name].optional | {"after": ()})
        elif not facts and has_times:
            lift = own[-1].dropoff_start if block.is_retrieval(task) else own[0].pickup_start
            task = task._replace(ready=lift)
        tasks.append(task)
    cells = carried(table, [m.task for m in file.moves], table.columns) if file.is_plan else ()
    try:
        planned = Instance(tasks, block, listed.name, source=Source("", file.start, *cells))
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    return replace(schedule, instance=planned, stated_makespan=None, stated_delay=None)

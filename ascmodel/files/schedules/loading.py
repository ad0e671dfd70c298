"""A schedule file and a work list together: to judge the schedule, or to continue it."""

import os
from dataclasses import replace
from typing import Any

from ascmodel.errors import EmptyListError, InputError, log, option
from ascmodel.files.clock import Time, seconds_after
from ascmodel.files.options import with_file
from ascmodel.files.schedules.matching import refuse_doubtful_ids, with_history
from ascmodel.files.schedules.stored import ScheduleFile
from ascmodel.files.source import Source, carried, source_of
from ascmodel.files.source import seconds_of as seconds_of
from ascmodel.files.tasks import READING_OPTIONS, read_tasks
from ascmodel.files.writing import PathLike
from ascmodel.model import Result, Schedule, Task, checker, tidy
from ascmodel.model.block import BLOCK_OPTIONS, SHIFT_OPTIONS, block_from
from ascmodel.model.instance import Instance
from ascmodel.model.result import Plan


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
        if now is not None:
            instance = _rebased(instance, file.start, now)
    else:
        options = with_file(options, (*READING_OPTIONS, *BLOCK_OPTIONS))  # those of a file too
        instance = _read_list(tasks, file, file.options(options, now))
    schedule = _by_id(file.schedule(instance))
    if dropped := file.finished(now) - instance.by_id.keys():
        notice = "%s task(s) that the list lacks were finished before the replanning"
        log.warning(notice, len(dropped))
        planned = _as_planned(file, schedule)
        refuse_doubtful_ids(instance, planned, file.finished(now))
        schedule = replace(schedule, instance=with_history(instance, planned, dropped))
    file.refuse_half_edits(schedule)
    return schedule


def read_under(tasks: Any, keep: PathLike, now: Any, given: dict[str, Any]) -> Instance:
    """A changed list, read with `options_under` its old plan."""
    file = ScheduleFile(keep)
    return _read_list(tasks, file, _options_at(file, now, given))


def _read_list(tasks: Any, file: ScheduleFile, options: dict[str, Any]) -> Instance:
    """An instance cannot be empty. So for a list that is, it has the schedule's finished tasks."""
    try:
        return read_tasks(tasks, **options)
    except EmptyListError:
        if "done" not in options:
            raise
    done = frozenset(options["done"])
    log.warning("the list has no open tasks")
    given = {name: options[name] for name in BLOCK_OPTIONS if name in options}
    block = block_from(Source("", file.start).in_seconds(given))
    any_list = Instance([Task("", 1, 1)], block)
    planned = _as_planned(file, file.schedule(any_list)).instance
    finished = [task for task in planned.tasks if task.id in done]
    return Instance(finished, block, source=replace(source_of(planned), left_out=done))


def read_old(name: str, given: Plan, instance: Instance) -> Schedule:
    """The plan of the option `name`: on its own block, with its tasks as they were planned."""
    plan: object = given
    if isinstance(given, Result):
        plan = given.schedule
    if isinstance(plan, str | os.PathLike):
        file = ScheduleFile(plan)
        plan = _as_planned(file, _by_id(file.schedule(instance)))
        file.refuse_half_edits(plan)
    if not isinstance(plan, Schedule):
        raise InputError(f"{option(name)} must be a schedule, or the name of a schedule file")
    return plan


def read_kept(keep: Plan, instance: Instance, now: Any) -> tuple[Instance, Schedule, float]:
    """For replanning: the changed list, the old plan and `now`, all from the plan's second 0."""
    plan = read_old("keep", keep, instance)
    # A schedule from elsewhere may not state its start.
    start = source_of(plan.instance).start or source_of(instance).start
    now = seconds_of(option("now"), now, start, plan.makespan)
    source = source_of(instance).with_history(source_of(plan.instance), instance.by_id)
    instance = Instance(instance.tasks, instance.block, instance.name, source=source)
    return _rebased(instance, start, now), plan, now


def options_under(keep: PathLike, now: Any, given: dict[str, Any]) -> dict[str, Any]:
    """Options for reading a changed list: those given, and else the block and start of the plan."""
    return _options_at(ScheduleFile(keep), now, given)


def _options_at(file: ScheduleFile, now: Any, given: dict[str, Any]) -> dict[str, Any]:
    end = max(move.dropoff_start for move in file.moves)
    try:
        return file.options(given, seconds_of("now", now, file.start, end))
    except InputError:  # the list's own clock may yet settle it, or else `read_kept` refuses it
        return file.options(given, None)


def _rebased(instance: Instance, start: Time | None, now: float) -> Instance:
    """The list with its times counted from `start`. Its own second 0 moves as its tasks change."""
    source = source_of(instance)
    if start is None or source.start == start:
        return instance
    shift: float = 0
    if source.start:
        shift = seconds_after(start, source.start, near=now)

    def shifted(task: Task) -> Task:
        if task.id not in source.no_ready:
            task = task._replace(ready=max(0, tidy(task.ready + shift)))
        if task.due is not None:
            task = task._replace(due=tidy(task.due + shift))
        return task

    tasks = map(shifted, instance.tasks)
    return Instance(tasks, instance.block, instance.name, source=replace(source, start=start))


def _by_id(schedule: Schedule) -> Schedule:
    """Version 1.0 took ids from fewer headers, such as no `container`, and then named the rows."""
    tasks = schedule.instance.tasks
    moves = schedule.moves
    names_rows = all(move.task == str(move.id % len(tasks)) for move in moves)
    if names_rows and source_of(schedule.instance).has_newer_ids:
        renamed = tuple(move._replace(task=tasks[int(move.task)].id) for move in moves)
        if len(checker.check(replace(schedule, moves=renamed))) < len(checker.check(schedule)):
            log.warning("the schedule names the tasks by their rows")
            return replace(schedule, moves=renamed)
    return schedule


def _as_planned(file: ScheduleFile, schedule: Schedule) -> Schedule:
    """The schedule on the block that its file states, and with the tasks that it carries out."""
    listed = schedule.instance
    facts = file.task_facts()
    block = listed.block
    if file.block_options:
        at_home = dict.fromkeys(SHIFT_OPTIONS)  # which a stated block leaves unsaid
        block = block_from(at_home | file.block_options, block)
    has_times = any(task.ready or task.due is not None for task in listed.tasks)
    tasks = []
    for name, own in sorted(schedule.legs.items(), key=lambda item: item[1][0].id):
        task = Task(name, own[0].origin, own[-1].destination, **facts.get(name, {}))
        # Files from elsewhere have no facts. Ask the list, or else take the task to be on time.
        if not facts and name in listed.by_id:
            task = task._replace(**listed.by_id[name].optional | {"after": ()})
        elif not facts and has_times:
            task = task._replace(ready=own[0].pickup_start)
            if block.is_retrieval(task):
                task = task._replace(ready=own[-1].dropoff_start)
        tasks.append(task)
    source = Source("", file.start, aim=file.aim)
    if file.is_plan:
        ids = [move.task for move in file.moves]
        headers, cells = carried(file.table, ids, file.table.columns)
        source = replace(source, headers=headers, cells=cells)
    try:
        planned = Instance(tasks, block, listed.name, source=source)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    return replace(schedule, instance=planned, stated_makespan=None, stated_delay=None)

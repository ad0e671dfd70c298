"""An old plan beside a changed list: whether they go together, and whether its past is kept."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from operator import attrgetter
from os import PathLike
from typing import Any

from ascmodel.errors import InputError, log, number, option, unknown
from ascmodel.files.schedules import loading, matching
from ascmodel.files.source import source_of
from ascmodel.model import Result, Schedule, Task, checker, tidy
from ascmodel.model.block import BLOCK_OPTIONS, CRANES, SHIFT_OPTIONS, STATE_OPTIONS, Block
from ascmodel.model.checker import SLACK, Fault
from ascmodel.model.instance import MAX_READY, Instance, with_shift_options
from ascmodel.model.paths import positions_at
from ascmodel.model.result import Plan
from ascmodel.model.schedule import Lift

# The faults that a changed list explains.
OUTDATED = ("not ready", "lead", "precedence", "delay", "makespan")


def read_plan(
    instance: Instance, keep: Plan | None, now: Any, quiet: bool = False
) -> tuple[Instance, Schedule, float]:
    """The changed list with the plan's history, the plan, and `now` in seconds.

    A plan that cannot be carried out, or that the list cannot follow on from, is refused.
    """
    if keep is None or now is None:
        raise InputError(f"{option('keep')} and {option('now')} go together")
    instance, plan, now = loading.read_kept(keep, instance, now)
    now = tidy(number(option("now"), now, 0, MAX_READY))
    instance = _on_block_of(plan, instance)
    plan = _with_its_tasks(plan, instance)
    if not plan.moves:
        return instance, plan, now
    for fault in checker.check(plan):
        if fault.kind not in OUTDATED:
            raise InputError(f"the plan to keep cannot be carried out on this block: {fault}")
    begun = [
        name
        for name, legs in plan.legs.items()
        if legs[0].pickup_start < now or plan.block.holder(name)
    ]
    finished = {name for name in begun if plan.legs[name][-1].dropoff_start < now}
    so_far = replace(plan, now=now)
    matching.refuse_doubtful_ids(instance, so_far, begun)
    matching.refuse_changed_routes(instance, so_far, begun, finished)
    whole = matching.with_history(instance, so_far, finished)
    _refuse_moved_cranes(whole, plan, now)
    if not quiet:
        matching.note_assumptions(instance, so_far, finished)
    return whole, plan, now


def read_followed(instance: Instance, follow: Plan) -> Schedule:
    """The plan to follow. Only its orders and handovers count, so it need not be valid."""
    plan = loading.read_old("follow", follow, instance)
    if plan is not follow:  # a sweep or a grid hands on the schedule that it has read
        matching.note_misfits(instance, plan)
    return plan


def note_a_forgotten_objective(instance: Instance, given: Plan | None, plan: Schedule) -> None:
    """For a replanning that asks for no objective, and so minimizes the makespan."""
    aim = source_of(plan.instance).aim
    if isinstance(given, Result):
        aim = given.objective, given.makespan_weight
    if aim is None:
        has_times = any(task.ready or task.due is not None for task in instance.tasks)
        if has_times and isinstance(given, str | PathLike):
            log.warning(
                "the new plan minimizes the makespan, and the old one does not say what it was "
                "made for; for the least delay, give --objective delay"
            )
        return
    objective, weight = aim
    if objective == "delay":
        options = "--objective delay"
        if weight:
            options += f" --makespan-weight {weight}"
        message = "the old plan was made with %s, but the new one minimizes the makespan"
        log.warning(f"{message}; give that again, or else --objective makespan", options)


def _with_its_tasks(plan: Schedule, instance: Instance) -> Schedule:
    """The plan with just the tasks that it carries out."""
    tasks = []
    for name, legs in plan.legs.items():
        unknown_task = Task(name, legs[0].origin, legs[-1].destination, delay_weight=0)
        task = plan.instance.by_id.get(name, unknown_task)
        if plan.block.holder(name) and name in instance.by_id:  # a plan has its crane's bay
            task = task._replace(origin=instance.by_id[name].origin)
        tasks.append(task._replace(after=()))
    own = Instance(tasks or plan.instance.tasks, plan.block, source=plan.instance.source)
    return replace(plan, instance=own)


def _refuse_moved_cranes(instance: Instance, plan: Schedule, now: float) -> None:
    """Refuse other durations of the kept lifts, if they would have the cranes elsewhere now."""
    as_listed = replace(plan, instance=instance)
    pairs = zip(positions_at(plan, now), positions_at(as_listed, now), strict=True)
    has_moved = any(abs(old - new) > SLACK * plan.block.speed for old, new in pairs)
    if has_moved and (changed := _changed_duration(plan, as_listed, now)):
        raise _contradiction(instance, changed)


def _changed_duration(plan: Schedule, as_listed: Schedule, now: float) -> str | None:
    """The latest kept lift that takes another time in the list than in the plan, in words."""
    changed: list[tuple[Lift, Lift]] = []
    for crane in CRANES:
        pairs = zip(plan.lifts(crane), as_listed.lifts(crane), strict=True)
        changed += [(a, b) for a, b in pairs if a.start < now and abs(a.end - b.end) > SLACK]
    if not changed:
        return None
    old, new = max(changed)
    column = "dropoff_duration"
    if old.is_pickup:
        column = "pickup_duration"
    return (
        f"task {old.move.task!r} has a {column} of {new.duration:g} seconds, but its lift at "
        f"{old.start:.10g} s was planned to take {old.duration:g}"
    )


def refuse_a_faulty_past(carried_on: Schedule, plan: Schedule, now: float) -> None:
    """`carried_on` has the plan's past and the changed list's tasks. Only its past can be wrong."""
    if faults := checker.check(carried_on):
        cause = faults[0].message
        changed = _changed_duration(plan, replace(plan, instance=carried_on.instance), now)
        if changed and faults[0].kind != "not ready":
            cause = f"{changed}, and so {cause}"
        raise _contradiction(carried_on.instance, cause)


def _contradiction(instance: Instance, cause: str) -> InputError:
    """The error for a list that contradicts the past, with its times on the list's clock."""
    source = source_of(instance)
    if source.start:
        cause = re.sub(r"(?<= )(\d+\.?\d*) s\b", lambda time: source.when(float(time[1])), cause)
    return InputError(f"the list contradicts what the plan has done: {cause}. {matching.WAY_ON}")


def _on_block_of(plan: Schedule, instance: Instance) -> Instance:
    """The cranes' state and the lead are the plan's, if not given. Only the lead may differ."""
    planned = plan.block
    missing = [name for name in SHIFT_OPTIONS if getattr(instance.block, name) is None]
    instance = instance.with_block(**{name: getattr(planned, name) for name in missing})
    for name in BLOCK_OPTIONS:
        ours = _setting(instance.block, name)
        theirs = _setting(planned, name)
        if isinstance(ours, float) and isinstance(theirs, float) and math.isclose(ours, theirs):
            continue  # a spreadsheet keeps only 15 digits
        if ours == theirs or name == "lead":
            continue
        if name == "handshake" and ours == "best" and isinstance(theirs, int):
            continue
        message = f"the plan to keep is for another block: its {option(name)} is {theirs}"
        message += f", not {ours}"
        if name in STATE_OPTIONS:
            message += (
                ". That option speaks of the plan's second 0. If the cranes have left the plan, "
                "give their state and the open tasks, with --follow in place of --keep and --now"
            )
        raise InputError(message)
    return instance


def _setting(block: Block, name: str) -> Any:
    """A block option, with the default in place of None where there is one."""
    crane, _, what = name.partition("_")
    if what == "start":
        return block.start(crane)
    if what == "free":
        return block.free(crane)
    return getattr(block, name)


def check(
    schedule: Schedule, keep: Plan | None = None, now: Any = None, **state: Any
) -> list[Fault]:
    """Return every fault of a schedule; an empty list means that it can be carried out.

    With `keep` and `now`, it must also follow on from what that plan had done by then. The cranes'
    `state` and `lead` are those of the schedule's block, unless they are given here.
    """
    instance, others = with_shift_options(schedule.instance, state)
    for name in others:
        raise unknown("option", name, ("keep", "now", *SHIFT_OPTIONS))
    if state:
        schedule = replace(schedule, instance=instance)
    if keep is None and now is None:
        return checker.check(schedule)
    bay = schedule.block.handshake  # it may have been chosen anew, within what the past allows
    asked = schedule.instance
    if isinstance(bay, int):
        asked = asked.with_block(handshake="best")
    instance, plan, now = read_plan(asked, keep, now, quiet=True)
    schedule = replace(schedule, instance=instance.with_block(handshake=bay), now=now)
    return checker.check(schedule) + list(past_faults(schedule, plan, now))


def past_faults(schedule: Schedule, plan: Schedule, now: float) -> Iterator[Fault]:
    """Each crane's lifts before `now` must be the plan's, and its next one within its reach."""
    positions = positions_at(replace(plan, instance=schedule.instance), now)
    for crane, bay in zip(CRANES, positions, strict=True):
        kept = [lift for lift in plan.lifts(crane) if lift.start < now]
        lifts = schedule.lifts(crane)
        pairs = zip_longest(kept, lifts[: len(kept)])
        if lost := next((old for old, new in pairs if not _is_kept(old, new)), None):
            yield Fault(
                "past",
                f"the {crane} crane's lift at {lost.start} s, to carry task {lost.move.task!r} "
                f"from bay {lost.move.origin} to {lost.move.destination}, is not kept",
            )
        elif len(lifts) > len(kept):
            lift = lifts[len(kept)]
            if lift.start < now + schedule.block.travel(bay, lift.bay) - SLACK:
                yield Fault(
                    "past",
                    f"the {crane} crane lifts at bay {lift.bay} at {lift.start} s (task "
                    f"{lift.move.task!r}), but the plan has it at bay {bay:g} at {now} s",
                )


def _is_kept(old: Lift, new: Lift | None) -> bool:
    if new is None or abs(new.start - old.start) > SLACK:
        return False
    route = attrgetter("task", "origin", "destination")
    return bool(route(new.move) == route(old.move))

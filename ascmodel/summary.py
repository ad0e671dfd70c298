"""The summary that a result prints, as (label, text). Scripts may read it by these labels.

It leaves out the run time, so that equal results print the same.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from statistics import fmean
from typing import TYPE_CHECKING

from ascmodel.model.block import CRANES
from ascmodel.model.changes import Changes
from ascmodel.model.schedule import Schedule
from ascmodel.model.subtask import Move

if TYPE_CHECKING:
    from ascmodel.model.result import Result

Fact = tuple[str, str]
SHOWN = 200  # characters of a list
LONG_LIST = 20  # tasks; a planner reads no longer orders
NEXT_MOVES = 3
LATEST_TASKS = 5
MUCH_LONGER = 1.2  # a makespan this many times its bound may be worth weighing against the delay
LONG_HOLD = 15 * 60  # seconds
PLAUSIBLE_OCCUPANCY = 10  # containers: one tier across a wide block


def facts(result: "Result") -> list[Fact]:
    schedule = result.schedule
    if schedule is None:
        unsolved = f"no schedule ({_how(result)})"
        return [("makespan", unsolved), ("lower bound", f"{result.lower_bound} s")]
    objective = list(_objective(result))
    lateness = list(_lateness(result, schedule))
    replanning = list(_replanning(result, schedule))
    details = [*_block(schedule), *_cranes(schedule), *_waits(schedule)]
    hints = list(_hints(result, schedule))
    if len(result.instance) <= LONG_LIST:
        return [*objective, *_end(schedule), *replanning, *details, *lateness, *hints]
    overview = [*lateness, *_next_moves(schedule), *replanning, *hints]
    if _has_clock(schedule):
        return [*_end(schedule), *overview, *objective, *details]
    return [*objective, *overview, *details]  # the makespan is the end time


def _how(result: "Result") -> str:
    how = result.method
    if result.interrupted:
        how += ", interrupted"
    if result.timed_out:
        how += ", cut by the time limit"
    return how


def _objective(result: "Result") -> Iterator[Fact]:
    aim = result.objective
    if result.makespan_weight:
        aim = "weighted sum"
    yield aim, f"{result.value} s ({result.status}; {_how(result)})"
    bound = f"{result.bound} s"
    if result.gap is not None:
        bound += f" (gap {result.gap:.2%})"
    yield {"makespan": "lower bound", "delay": "delay bound"}.get(aim, "its bound"), bound
    if result.makespan_weight:
        yield "delay", f"{result.delay} s, plus {result.makespan_weight} x the makespan"
    if result.objective == "delay":
        yield "makespan", f"{result.makespan} s (lower bound {result.lower_bound} s)"
    if result.proof:
        yield "proven by", result.proof


def _has_clock(schedule: Schedule) -> bool:
    return bool(getattr(schedule.instance.source, "start", None))


def _when(schedule: Schedule, seconds: float) -> str:
    if _has_clock(schedule):
        return str(schedule.instance.source.when(seconds))
    return f"{seconds:.0f} s"


def _in_seconds(schedule: Schedule, seconds: float) -> str:
    """And on the clock, if there is one."""
    if _has_clock(schedule):
        return f"{seconds} s ({_when(schedule, seconds)})"
    return f"{seconds} s"


def _end(schedule: Schedule) -> Iterator[Fact]:
    if _has_clock(schedule):
        yield "ends", _when(schedule, schedule.makespan)


def _lateness(result: "Result", schedule: Schedule) -> Iterator[Fact]:
    tasks = schedule.instance.tasks
    has_times = any(task.ready or task.due is not None for task in tasks)
    if not (has_times or result.objective == "delay"):
        return
    if not schedule.delays:
        yield "late tasks", "none"
        return
    total = f"{len(schedule.delays)} of {len(tasks)}, total delay {round(schedule.delay, 2)} s"
    if schedule.now is None:
        yield "late tasks", f"{total}; latest: {_latest(schedule, list(schedule.delays))}"
        return
    yield "late tasks", total
    lifts = (lift for crane in CRANES for lift in schedule.lifts(crane))
    past = {x.move.task for x in lifts if x.start < schedule.now and schedule.delay_of(x)}
    yield "past delay", _delay(schedule, [name for name in schedule.delays if name in past])
    yield "delay to come", _delay(schedule, [name for name in schedule.delays if name not in past])


def _delay(schedule: Schedule, late: list[str]) -> str:
    if not late:
        return "0 s"
    tasks = schedule.instance.by_id
    total = sum(tasks[name].delay_weight * schedule.delays[name] for name in late)
    return f"{round(total, 2)} s in {len(late)} task(s); latest: {_latest(schedule, late)}"


def _latest(schedule: Schedule, late: list[str]) -> str:
    latest = sorted(late, key=lambda name: -schedule.delays[name])[:LATEST_TASKS]
    return _shortened([f"{name} {round(schedule.delays[name], 2)} s" for name in latest], ", ")


def _next_moves(schedule: Schedule) -> Iterator[Fact]:
    now = schedule.now or 0
    for crane in CRANES:
        moves = [move for move in schedule.moves_of(crane) if schedule.finish(move) > now]
        shown = [_move(schedule, move) for move in moves[:NEXT_MOVES]]
        yield f"{crane} next", _shortened(shown, "; ") or "no work"


def _move(schedule: Schedule, move: Move) -> str:
    sides = {0: "sea", schedule.block.land: "land"}
    origin = sides.get(move.origin, f"bay {move.origin}")
    destination = sides.get(move.destination, f"bay {move.destination}")
    is_held = schedule.block.holder(move.task) == move.crane
    if is_held or move.pickup_start < (schedule.now or 0):
        return f"{move.task} on its hook, to {destination}"
    return f"{move.task} at {_when(schedule, move.pickup_start)}, {origin} to {destination}"


def _replanning(result: "Result", schedule: Schedule) -> Iterator[Fact]:
    if schedule.now is not None:
        kept = [x for crane in CRANES for x in schedule.lifts(crane) if x.start < schedule.now]
        tasks = len({lift.move.task for lift in kept})
        now = _in_seconds(schedule, schedule.now)
        yield "kept", f"{len(kept)} lift(s) of {tasks} task(s), before {now}"
    if result.changes:
        yield from _changes(result.changes)
    if result.notice is not None:
        yield "notice", f"{result.notice} s; the bounds assume full foresight"
    if "rule_from" in result.details:
        yield "cut short", f"the dispatching rule planned from {result.details['rule_from']} s on"


def _changes(changes: Changes) -> Iterator[Fact]:
    yield "changed", f"{changes.changed} of {changes.moves} planned move(s)"
    yield "new tasks", _shortened(changes.new, ", ") or "none"
    yield "gone tasks", _shortened(changes.gone, ", ") or "none"
    yield "newly late", _shortened(changes.newly_late, ", ") or "none"


def _block(schedule: Schedule) -> Iterator[Fact]:
    block = schedule.block
    sizes = (
        f"{block.bays} bays, speed {block.speed:g} bays/s, handling time "
        f"{block.handling_time:g} s, safety {block.safety:g}"
    )
    if block.buffer:
        sizes += f", buffer {block.buffer}"
    if block.head_start:
        sizes += f", cranes from bays {block.start('sea')} and {block.start('land')}"
    if block.lead is not None:
        sizes += f", lead {block.lead} s"
    yield "block", sizes
    handshake = str(block.handshake)
    if block.relay == "optional":
        handshake += ", relay optional"
    if schedule.handshakes:
        bays = [str(bay) for _, bay in sorted(schedule.handshakes.items())]
        handshake += f", by window {_shortened(bays)}"
    yield "handshake", f"{handshake}; peak occupancy {schedule.peak_occupancy}"
    for crane in CRANES:
        state = []
        if block.free(crane):
            state.append(f"stands still until {_in_seconds(schedule, block.free(crane))}")
        if block.holds(crane) is not None:
            state.append(f"holds {block.holds(crane)}")
        if state:
            yield f"{crane} crane", f"at bay {block.start(crane)}, {' and '.join(state)}"
    if block.policy.optional:
        relays = [f"{name} at bay {bay}" for name, bay in schedule.handovers.items()]
        yield "handovers", _shortened(relays, ", ") or "none"


def _cranes(schedule: Schedule) -> Iterator[Fact]:
    for crane in CRANES:
        moves = schedule.moves_of(crane)
        yield f"{crane} order", _shortened([str(move.id) for move in moves]) or "no work"
        if any(move.task != str(move.id % len(schedule.instance)) for move in moves):
            yield f"{crane} tasks", _shortened([move.task for move in moves])
        split = schedule.time_split(crane).items()
        yield f"{crane} time", ", ".join(f"{what} {round(time, 2)} s" for what, time in split)
    cost = round(schedule.interference_time, 2)
    yield "interferences", f"{len(schedule.interferences)}, costing {cost} s"


def _waits(schedule: Schedule) -> Iterator[Fact]:
    waits = list(schedule.vehicle_waits.values())
    if waits and any(task.ready for task in schedule.instance.tasks):
        yield "vehicle wait", f"mean {fmean(waits):.1f} s, longest {max(waits):.1f} s"


def _hints(result: "Result", schedule: Schedule) -> Iterator[Fact]:
    ignores_makespan = result.objective == "delay" and not result.makespan_weight
    if ignores_makespan and schedule.makespan > MUCH_LONGER * result.lower_bound > 0:
        excess = f"makespan {schedule.makespan / result.lower_bound - 1:.0%} over its bound"
        yield "hint", f"{excess}; --makespan-weight 1 trades delay for a shorter one"
    if schedule.peak_occupancy > PLAUSIBLE_OCCUPANCY and not schedule.block.buffer:
        crowd = f"a handshake bay would hold {schedule.peak_occupancy} containers at once"
        yield "hint", f"{crowd}; if it has less room, give that as --buffer"
    longest = max(schedule.moves, key=lambda move: _time_on_hook(schedule, move))
    seconds = _time_on_hook(schedule, longest)
    if seconds > LONG_HOLD and schedule.block.lead is None:
        hold = f"the {longest.crane} crane waits {seconds / 60:.0f} minutes with {longest.task}"
        yield "hint", f"{hold} on its hook; --lead limits how early a container is fetched"


def _time_on_hook(schedule: Schedule, move: Move) -> float:
    """How long a retrieval that is yet to be picked up will wait there for its vehicle."""
    task = schedule.instance.by_id[move.task]
    is_open = move.pickup_start >= (schedule.now or 0) and not schedule.block.holder(task.id)
    if not (is_open and schedule.block.is_retrieval(task) and move.destination == task.destination):
        return 0
    pickup, _ = schedule.instance.durations(move)
    arrival = move.pickup_start + pickup + schedule.block.travel(move.origin, move.destination)
    return task.ready - arrival


def _shortened(items: Sequence[str], separator: str = ",") -> str:
    lengths = accumulate(len(item) + len(separator) for item in items)
    shown = max(1, sum(length <= SHOWN for length in lengths))
    text = separator.join(items[:shown])
    if len(items) > shown:
        text += f" ... ({len(items):,} in all)"
    return text

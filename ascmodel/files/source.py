"""What a work list held besides its tasks, and the notice of how it was read."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from ascmodel.errors import InputError, log, number, option
from ascmodel.files.cells import Hidden, Masked, plain
from ascmodel.files.clock import DAY, Time, clock_cell, parse_time, seconds_after
from ascmodel.files.columns.headers import MOMENTS, TIMES
from ascmodel.files.table import Table, listed, tally
from ascmodel.model import Block, Instance, Task
from ascmodel.model.block import MAX_READY

CARRIED = 200  # other columns that are kept for the plan
OF_THE_LIST = " (work list)"  # ends a header that the plan has a use for too
FREE_TIMES = ("sea_free", "land_free")  # the block options that may be on the list's clock
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours"}


@dataclass(frozen=True)
class Source:
    """`Instance.source`. `cells` holds, by task id, the cells under the user's other `headers`."""

    notice: str
    start: Time | None = None
    headers: tuple[str, ...] = ()
    cells: Mapping[str, Sequence[Any]] = field(default_factory=dict, repr=False)
    no_ready: frozenset[str] = field(default=frozenset(), repr=False)  # ids with no ready time
    has_newer_ids: bool = False  # from a header that version 1.0 passed over
    has_row_ids: bool = False  # for lack of a column of ids
    left_out: frozenset[str] = field(default=frozenset(), repr=False)  # ids, by --where
    # By id, the tasks that its `after` names though the list lacks them.
    absent_predecessors: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    aim: tuple[str, float] | None = None  # of a plan: its objective and makespan weight, if stated

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release lacks the newer fields."""
        vars(self).update(vars(Source("")) | state)

    def __str__(self) -> str:
        return self.notice

    def when(self, seconds: float) -> str:
        """A time to the nearest second, on the clock if the list has one."""
        if self.start:
            return str(clock_cell(self.start, round(seconds)))
        return f"{seconds:.0f} s"

    def in_seconds(self, block_options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, with the times at which the cranes are free read on this list's clock."""
        options = dict(block_options)
        for name in FREE_TIMES:
            given = options.get(name)
            if given is None or isinstance(given, Real):
                continue
            # Without a date, it lies from 6 hours before second 0 to 18 after.
            seconds = _signed_seconds(option(name), given, self.start, DAY / 2)
            if seconds < 0:
                log.warning("%s lies before second 0, %s", option(name), self.when(0))
            options[name] = max(seconds, 0)
        return options

    def with_history(self, old: "Source", present: Collection[str]) -> "Source":
        """With the cells of an old plan's tasks that are no longer `present` in the list."""
        cells = dict(self.cells)
        headers = list(self.headers)
        for name in (name for name in old.cells if name not in present):
            row = dict(zip(old.headers, old.cells[name], strict=False))
            headers += [header for header in row if plain(row[header]) and header not in headers]
            cells[name] = list(map(row.get, headers))
        return replace(self, headers=tuple(headers), cells=cells)


def source_of(instance: Instance) -> Source:
    """An empty one, unless the instance was read from a work list."""
    if isinstance(instance.source, Source):
        return instance.source
    return Source("")


def seconds_of(name: str, given: Any, start: Time | None, makespan: float) -> float:
    """An option's time, given in seconds or on the clock, as seconds of a schedule."""
    seconds = _signed_seconds(name, given, start, makespan)
    if start and seconds < 0:
        raise InputError(f"{name} lies before second 0, which is {clock_cell(start)}")
    return seconds


def _signed_seconds(name: str, given: Any, start: Time | None, makespan: float) -> float:
    try:
        time = parse_time(given)
    except ValueError:
        time = None
    if time is None or re.fullmatch(r"0\d+", str(given)):  # 0815 is hardly 815 seconds
        raise InputError(f"{name} must be seconds or a time such as 08:15, not {given!r}")
    if time.kind != "clock":
        return number(name, time.seconds, 0, 100 * MAX_READY)
    if start is None:
        raise InputError(
            f"{name} is a clock time, but the schedule has none; give it in seconds, "
            "or give second 0 with --start"
        )
    if time.zone not in (None, start.zone) or (makespan > DAY and not (time.day and start.day)):
        raise InputError(f"{name} is ambiguous; give its date but no time zone, or give seconds")
    return seconds_after(start, time, near=makespan / 2)


def describe(block: Block) -> str:
    return ", ".join(f"{name} {value}" for name, value in block.options.items())


def carried(table: Table, ids: Sequence[Any], own: Collection[str]) -> tuple[tuple[str, ...], Any]:
    """The headers and cells of all columns but the plan's `own`, which it shows in its own way."""
    shown = {at for name, at in table.columns.items() if name in own}
    others = [at for at in table.filled if at not in shown][:CARRIED]
    headers = tuple(table.label(at).removesuffix(OF_THE_LIST) for at in others)
    if not others:
        return headers, {}
    rows = zip(ids, table.rows, strict=True)
    return headers, {name: tuple(_to_keep(row.at(at)) for at in others) for name, row in rows}


def _to_keep(cell: Any) -> Any:
    if isinstance(cell, Hidden):
        return None
    if isinstance(cell, Masked):
        return str(cell)
    return cell


def column_note(table: Table, units: Mapping[str, str]) -> str:
    """Which header served as which column."""
    served = []
    for name, at in sorted(table.columns.items(), key=lambda item: item[1]):
        note = name
        if table.label(at) != name:
            note += f" = {table.label(at)!r}"
        if name in TIMES and (unit := units.get(name)):
            note += f" ({UNIT_NAMES.get(unit, unit)})"
        served.append(note)
    return f"columns: {', '.join(served)}"


def task_note(task: Task, block: Block, start: Time | None) -> str:
    """A task as it was understood."""
    sides = {0: "sea", block.land: "land"}
    ends = (sides.get(bay, f"bay {bay}") for bay in (task.origin, task.destination))
    facts = [" to ".join(ends)]
    values: dict[str, Any] = dict(task.optional)
    if task.ready or start:
        values = {"ready": task.ready} | values
    for name, value in values.items():
        if name == "after":
            value = listed(value, 5)
        elif start and name in MOMENTS:
            value = f"{clock_cell(start, value)} ({value} s)"
        elif name in TIMES:
            value = f"{value} s"
        facts.append(f"{name} {value}")
    return f"task {task.id[:60]}: {', '.join(facts)}"


def unread_notes(table: Table, split: Collection[int]) -> list[str]:
    """What was passed over: columns with their values, the marks on rows, and other sheets."""
    headed = {at for at, label in enumerate(table.header.labels) if label}
    unread = sorted({*headed, *table.filled} - {*table.columns.values(), *split})
    shown = [at for at in unread if at in table.filled][:CARRIED]
    notes = [f"ignored {table.label(at)!r}: {tally(table.rows, at)}" for at in shown]
    if rest := sorted({*unread} - {*shown}):
        notes.append(f"ignored {listed(map(table.label, rest))}")
    for mark in sorted({mark for row in table.rows for mark in row.marks}):
        rows = [row.number for row in table.rows if mark in row.marks]
        notes.append(f"{len(rows):,} {mark} row(s) were read too: {listed(rows, 10)}")
    if table.header.passed_over:
        notes.append(f"sheets not read (see --sheet): {listed(table.header.passed_over)}")
    return notes

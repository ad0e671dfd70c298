"""What a work list held besides its tasks, and the notice of how it was read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ascmodel.files.cells import plain
from ascmodel.files.clock import Time, clock_cell
from ascmodel.files.columns.headers import TIMES
from ascmodel.files.table import Table, listed, tally
from ascmodel.model import Block, Instance, Task

CARRIED = 200  # other columns that are kept for the plan
OF_THE_LIST = " (work list)"  # ends a header that the plan has a use for too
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

    def __str__(self) -> str:
        return self.notice

    def when(self, seconds: float) -> str:
        """A time to the nearest second, on the clock if the list has one."""
        return str(clock_cell(self.start, round(seconds))) if self.start else f"{seconds:.0f} s"

    def with_history(self, old: "Source", present: Collection[str]) -> "Source":
        """With the cells of an old plan's tasks that are no longer `present` in the list."""
        cells, headers = dict(self.cells), list(self.headers)
        for name in (name for name in old.cells if name not in present):
            row = dict(zip(old.headers, old.cells[name], strict=False))
            headers += [header for header in row if plain(row[header]) and header not in headers]
            cells[name] = list(map(row.get, headers))
        return replace(self, headers=tuple(headers), cells=cells)


def source_of(instance: Instance) -> Source:
    """An empty one, unless the instance was read from a work list."""
    return instance.source if isinstance(instance.source, Source) else Source("")


def describe(block: Block) -> str:
    return ", ".join(f"{name} {value}" for name, value in block.options.items())


def carried(table: Table, ids: Sequence[Any], own: Collection[str]) -> tuple[tuple[str, ...], Any]:
    """The headers and cells of all columns but the plan's `own`, which it shows in its own way."""
    shown = {at for name, at in table.columns.items() if name in own}
    others = [at for at in table.filled if at not in shown][:CARRIED]
    headers = tuple(table.label(at).removesuffix(OF_THE_LIST) for at in others)
    rows = zip(ids, table.rows, strict=True) if others else ()
    return headers, {name: tuple(map(row.at, others)) for name, row in rows}


def column_note(table: Table, units: Mapping[str, str]) -> str:
    """Which header served as which column."""
    served = []
    for name, at in sorted(table.columns.items(), key=lambda item: item[1]):
        label, unit = table.label(at), units.get(name, "") if name in TIMES else ""
        served.append(name if label == name else f"{name} = {label!r}")
        served[-1] += f" ({UNIT_NAMES.get(unit, unit)})" if unit else ""
    return f"columns: {', '.join(served)}"


def task_note(task: Task, block: Block, start: Time | None) -> str:
    """A task as it was understood."""
    ends = ({0: "sea", block.land: "land"}.get(bay, f"bay {bay}") for bay in task[1:3])
    facts = [" to ".join(ends)]
    times: dict[str, Any] = {"ready": task.ready} if task.ready or start else {}
    for name, value in (times | task.optional).items():
        if name == "after":
            value = listed(value, 5)
        elif name in TIMES:
            on_clock = start and name in ("ready", "due") and str(clock_cell(start, value))
            value = f"{on_clock} ({value} s)" if on_clock else f"{value} s"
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

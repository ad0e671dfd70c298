"""What a work list held besides its tasks, and the notice of how it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ascmodel.files.clock import Time
from ascmodel.files.columns.headers import TIMES
from ascmodel.files.options import listed
from ascmodel.files.table import Table
from ascmodel.model.block import Block

CARRIED = 200  # other columns that are kept for the plan
SHOWN_BY_THE_PLAN = ("id", "origin", "destination", "bay", "ready", "due")
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours"}


@dataclass(frozen=True)
class Source:
    """`Instance.source`. `cells` holds, by task id, the cells under the user's other `headers`."""

    notice: str
    start: Time | None = None
    headers: tuple[str, ...] = ()
    cells: Mapping[str, Sequence[Any]] = field(default_factory=dict, repr=False)

    def __str__(self) -> str:
        return self.notice


def describe(block: Block) -> str:
    facts = asdict(block).items()
    return ", ".join(f"{name} {value}" for name, value in facts if value is not None)


def source_of(
    table: Table, block: Block, ids: Sequence[Any], start: Time | None, notes: list[str]
) -> Source:
    shown = {at for name, at in table.columns.items() if name in SHOWN_BY_THE_PLAN}
    others = [at for at in table.filled if at not in shown][:CARRIED]
    rows = zip(ids, table.rows, strict=True) if others else ()
    cells = {name: tuple(map(row.at, others)) for name, row in rows}
    count = f"{len(ids):,} task{'s' if len(ids) > 1 else ''}"
    notice = f"read {table.name}: {count}; block: {describe(block)}\n  {'; '.join(notes)}"
    return Source(notice, start, tuple(map(table.label, others)), cells)


def column_notes(table: Table, units: Mapping[str, str], filters: Sequence[int]) -> list[str]:
    """Which header served as which column, and what was left aside."""
    served = []
    for name, at in sorted(table.columns.items(), key=lambda item: item[1]):
        label, unit = table.label(at), units[name] if name in TIMES else ""
        served.append(name if label == name else f"{name} = {label!r}")
        served[-1] += f" ({UNIT_NAMES.get(unit, unit)})" if unit else ""
    notes = [f"columns: {', '.join(served)}"]
    headed = [at for at, label in enumerate(table.header.labels) if label]
    if ignored := sorted({*headed, *table.filled} - {*table.columns.values(), *filters}):
        notes.append(f"ignored: {listed(map(table.label, ignored))}")
    hidden_rows = table.header.sheet.hidden_rows
    if hidden := [
        str(row.number) for row in table.rows if hidden_rows and row.number in hidden_rows
    ]:
        numbers = ", ".join(hidden[:10]) + (", ..." if len(hidden) > 10 else "")
        notes.append(f"{len(hidden):,} hidden row(s) were read too: {numbers}")
    if table.header.passed_over:
        notes.append(f"sheets not read (see --sheet): {listed(table.header.passed_over)}")
    return notes

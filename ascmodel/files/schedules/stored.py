"""What a schedule file holds, read without its work list."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeGuard

from ascmodel.errors import InputError, number
from ascmodel.files.cells import Row, Sheet, plain, text, whole, word
from ascmodel.files.clock import Time, day_order, parse_time, seconds_after
from ascmodel.files.columns import finding, places, times
from ascmodel.files.sheets.opening import open_sheets
from ascmodel.files.sheets.text import decode, read_bytes
from ascmodel.files.table import Table, listed
from ascmodel.files.vocabulary import term
from ascmodel.files.writing import PathLike
from ascmodel.model import Move, Schedule, checker
from ascmodel.model.block import BLOCK_OPTIONS, Block
from ascmodel.model.instance import MAX_TASKS, Instance
from ascmodel.model.objective import OBJECTIVES
from ascmodel.model.result import FORMAT

MEGABYTES = 400  # room for the schedule of the largest task file
C1_C2 = {"c1": "sea", "c2": "land"}  # the paper's names for the cranes
NEEDED = Move._fields[1:]
OF_THE_RUN = ("now", "objective", "makespan_weight", "notice")
CONSTANTS = (*BLOCK_OPTIONS, "clock_start", "format", *OF_THE_RUN)
TASK_FACTS = ("ready", "due", "delay_weight", "pickup_duration", "dropoff_duration")
FACT_COLUMNS = {f"task_{name}": name for name in TASK_FACTS}
# Another table may mean anything by these.
OF_A_PLAN = ("makespan", "start", "finish", "handover", "ready", "due", "late", "kept")
# A work list's column may have such a header too, and a plan repeats those before its seconds.
AT_THE_END = (
    *OF_THE_RUN,
    *("relay", "positions"),
    *("sea_free", "land_free", "sea_holds", "land_holds", "lead"),
    *FACT_COLUMNS,
)
HEADERS = {word(name): name for name in (*Move._fields, *CONSTANTS, *OF_A_PLAN, *AT_THE_END)}


class ScheduleFile:
    """Its subtasks are the rows of `table`, and `stated` is what it says of them all."""

    def __init__(self, path: PathLike) -> None:
        self.path = path = Path(path)
        if path.suffix.lower() == ".json" or read_bytes(path, MEGABYTES).lstrip().startswith(b"{"):
            header, self.stated = _json_table(path)
        else:
            header = finding.find_header(open_sheets(path, MEGABYTES), _complete)
            self.stated = {}
        self.table = _table(header)
        self.is_plan = "start" in self.table.columns  # whose rows are in the order of the work
        self.stated |= _constants(self.table)
        self.table.finish()
        if (stated := self.stated.get("format", FORMAT)) != FORMAT:
            raise InputError(f"{path} has format {stated!r}; this version reads {FORMAT}")
        if not self.table.rows:
            raise InputError(f"{self.table.name} has a header but no subtasks")
        for name in self.stated.keys() & {"makespan", "delay", "now"}:
            self.stated[name] = number(f"{path}: {name}", self.stated[name], 0)
        self.start = times.parse_start(self.stated.get("clock_start"))
        self.block_options = {k: v for k, v in self.stated.items() if k in BLOCK_OPTIONS}
        self.moves = self._moves()

    @property
    def aim(self) -> tuple[str, float] | None:
        """The objective and the makespan weight that it was made for, if it says so."""
        weight = self.stated.get("makespan_weight", 0)
        if weight:
            return "delay", weight
        if self.stated.get("objective") in OBJECTIVES:
            return self.stated["objective"], 0
        return None

    def options(self, given: Mapping[str, Any], now: float | None) -> dict[str, Any]:
        """Options for reading its work list at time `now`: those given, else those it states."""
        stated = self.block_options | {"start": self.stated.get("clock_start")}
        stated["done"] = self.finished(now) or None
        if given.get("handshake", "dynamic") != "dynamic":
            stated.pop("window", None)
        return {name: value for name, value in stated.items() if value is not None} | dict(given)

    def finished(self, now: float | None) -> set[str]:
        """The tasks whose last lift started before `now`."""
        unfinished = {move.task for move in self.moves if now is None or move.dropoff_start >= now}
        return {move.task for move in self.moves} - unfinished

    def schedule(self, instance: Instance) -> Schedule:
        moves = self.moves
        if self.is_plan:
            moves = sorted(moves, key=lambda move: move.id)
        return Schedule(
            instance,
            tuple(moves),
            stated_makespan=self.stated.get("makespan"),
            stated_delay=self.stated.get("delay"),
            now=self.stated.get("now"),
            positions=self._positions(),
        )

    def task_facts(self) -> dict[str, dict[str, Any]]:
        """By task, the times, weight and lift durations that the schedule was made for."""
        table = self.table
        facts: dict[str, dict[str, Any]] = {}
        for column in FACT_COLUMNS.keys() & table.columns:
            values = table.read(column, table.numbers(column), needed=False)
            for task, value in zip(table.cells("task"), values, strict=True):
                if value is not None:
                    facts.setdefault(text(task), {})[FACT_COLUMNS[column]] = value
        table.finish()
        return facts

    def refuse_half_edits(self, schedule: Schedule) -> None:
        """A plan shows `start` and `finish`, but is judged by its seconds: they must agree."""
        table = self.table
        moves = self.moves
        for name, exact, planned in (
            ("start", "pickup_start", [move.pickup_start for move in moves]),
            ("finish", "dropoff_start", map(schedule.finish, moves)),
        ):
            shown = table.read(name, _readings, needed=False)
            for index, (readings, seconds) in enumerate(zip(shown, planned, strict=True)):
                if readings and not any(_agrees(time, self.start, seconds) for time in readings):
                    problem = f"does not match {exact!r}, which is what is checked; change both"
                    table.complain(index, name, problem)
        if table.complaints and not checker.check(schedule):  # else its faults are the answer
            table.finish()

    def _moves(self) -> list[Move]:
        table = self.table
        land = number(f"{self.path}: bays", self.stated.get("bays", Block.bays), 1) + 1

        def wholes(column: str, **words: float) -> list[Any]:
            parse = table.numbers(column)
            return table.read(column, lambda cell: whole(parse(words.get(plain(cell), cell))))

        numbers = list(range(len(table.rows)))
        if "id" in table.columns:
            numbers = wholes("id")
        columns = [
            numbers,
            table.read("task", text),
            table.read("crane", lambda cell: places.parse_side(C1_C2.get(term(cell), cell))),
            *(wholes(name, sea=0, land=land) for name in ("origin", "destination")),
            *(table.read(name, table.numbers(name)) for name in ("pickup_start", "dropoff_start")),
        ]
        table.finish()
        return list(map(Move._make, zip(*columns, strict=True)))

    def _positions(self) -> tuple[tuple[float, float, float], ...]:
        try:
            found = list(self.stated.get("positions", ()))
            if "positions" in self.table.columns:
                for cell in self.table.cells("positions"):
                    found += json.loads(plain(cell) or "[]")
            rows = ([number("", value, 0) for value in position] for position in found)
            return tuple(sorted((time, sea, land) for time, sea, land in rows))
        except (TypeError, ValueError, RecursionError):
            problem = "'positions' must be a list of [time, sea bay, land bay]"
            raise InputError(f"{self.path}: {problem}") from None


def _readings(cell: Any) -> list[Time]:
    """A spreadsheet may have saved a date with its day or its month first."""
    return [parse_time(cell, day_order([cell]) or order) for order in ("dd/mm", "mm/dd")]


def _agrees(time: Time, start: Time | None, seconds: float) -> bool:
    """Whether a cell shows so many seconds after `start`, but for rounding."""
    read = time.seconds
    if start and time.kind != "elapsed":
        read = seconds_after(start, time, seconds)
    return abs(read - seconds) < 1


def _json_table(path: Path) -> tuple[finding.Header, dict[str, Any]]:
    """The subtasks as a table, and what else the document states."""
    content = decode(read_bytes(path, MEGABYTES), str(path))
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    items = None
    if isinstance(document, dict):
        items = document.get("subtasks")
    if not (_are_objects(items) and isinstance(document.get("block", {}), dict)):
        raise InputError(f"{path} must hold a list of objects, 'subtasks', and may hold a 'block'")
    names = (*CONSTANTS, "makespan", "delay", "positions")
    given = document | document.get("block", {})
    stated = {name: given[name] for name in names if given.get(name) is not None}
    tasks = {}
    if _are_objects(document.get("tasks")):
        tasks = {str(task.get("id")): task for task in document["tasks"]}
    fields: Sequence[str] = NEEDED
    if all("id" in item for item in items):
        fields = Move._fields

    def cells(item: dict[str, Any]) -> list[Any]:
        task = tasks.get(str(item.get("task")), {})
        return [*map(item.get, fields), *map(task.get, TASK_FACTS), document.get("format")]

    rows = (Row(at, cells(item)) for at, item in enumerate(items, 1))
    labels = [*fields, *FACT_COLUMNS, "format"]
    return finding.Header(Sheet(f"{path} (subtasks)", rows), labels, True), stated


def _are_objects(items: Any) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(items, list) and all(isinstance(item, dict) for item in items)


def _complete(labels: Sequence[str]) -> bool:
    return set(NEEDED) <= {HEADERS.get(word(label)) for label in labels}


def _table(header: finding.Header) -> Table:
    name = header.sheet.name
    if not header.complete:
        found = f"its headers are {listed(filter(None, header.labels)) or 'blank'}"
        raise InputError(f"{name} has no header row with the columns '{','.join(NEEDED)}'; {found}")
    table = Table(header, 4 * MAX_TASKS, "subtasks")
    known = [HEADERS.get(word(label)) for label in header.labels]
    is_plan = {"format", "makespan", "start", "finish"} <= set(known)
    end = len(known)
    if "format" in known:
        end = known.index("dropoff_start")
    for at, column in enumerate(known):
        if column is None or _is_foreign(column, is_plan, is_early=at < end):
            continue
        if table.columns.setdefault(column, at) != at:
            twins = f"{table.label(table.columns[column])!r} and {table.label(at)!r}"
            raise InputError(f"{name}: columns {twins} both mean {column!r}")
    table.check_shape(NEEDED)
    return table


def _is_foreign(column: str, is_plan: bool, is_early: bool) -> bool:
    """Whether a header of ours is a user's here. `is_early` says that it precedes the seconds."""
    if column in OF_A_PLAN:
        return not is_plan
    return is_early and (column in AT_THE_END or (is_plan and column in CONSTANTS))


def _constants(table: Table) -> dict[str, Any]:
    """What the columns say that hold one value for the whole schedule."""
    stated: dict[str, Any] = {}
    for name in (*CONSTANTS, "makespan"):
        if name not in table.columns:
            continue
        parse = _parser(table, name)
        for index, value in enumerate(table.read(name, parse, needed=False, blanks=[""])):
            if value is not None and stated.setdefault(name, value) != value:
                table.reject(index, name, f"differs from {stated[name]!r} above")
    return stated


def _parser(table: Table, name: str) -> Callable[[Any], Any]:
    if name in ("sea_holds", "land_holds"):
        return text
    if name in ("clock_start", "objective"):
        return plain
    first = next(filter(None, map(plain, table.cells(name))), "")
    if name in ("handshake", "relay") and first.isalpha():
        return plain
    return table.numbers(name)

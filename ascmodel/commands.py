"""What each command does. Each takes the parsed options and returns an exit status."""

import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ascmodel
from ascmodel.errors import InputError, SweepInterrupted, number
from ascmodel.files.clock import DAY
from ascmodel.files.schedules import loading, saving
from ascmodel.files.source import describe, source_of
from ascmodel.files.tasks import READING_OPTIONS, task_rows
from ascmodel.files.writing import check_target, to_csv
from ascmodel.model import Instance, tidy
from ascmodel.model.block import BLOCK_OPTIONS
from ascmodel.model.result import FORMAT, Result
from ascmodel.output import write_out

IMAGES = (".png", ".pdf", ".svg")
TARGETS = {"out": saving.SUFFIXES, "plot": (*IMAGES, ".gif"), "gantt": IMAGES}
FAULTS_SHOWN = 50
SWEEP_COLUMNS = (
    "handshake",
    "delay",
    "delay_bound",
    "value",
    "bound",
    "makespan",
    "lower_bound",
    "status",
    "relays",
    "max_vehicle_wait",
    "peak_occupancy",
)
CUT_SHORT = "the time limit cut the run short"


def _taken(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: options.pop(name) for name in names if name in options}


def _write_lines(lines: Iterable[object]) -> None:
    write_out("".join(f"{line}\n" for line in lines))


def _instance(tasks: str, options: dict[str, Any]) -> Instance:
    reading = _taken(options, *READING_OPTIONS, *BLOCK_OPTIONS)
    if "keep" in options:
        return loading.read_under(tasks, options["keep"], options.get("now"), reading)
    return ascmodel.read_tasks(tasks, **reading)


def _inputs(tasks: str, options: dict[str, Any]) -> tuple[Instance, dict[str, Any]]:
    """The tasks and the output options. Bad ones are refused before anything is solved."""
    outputs = _taken(options, "json", "plot_window", *TARGETS)
    named = [name for name in TARGETS if name in outputs]
    paths = {check_target(outputs[name], TARGETS[name], [tasks]).resolve() for name in named}
    if len(paths) < len(named):
        raise InputError("--plot and --gantt name the same file")
    instance = _instance(tasks, options)
    if window := outputs.get("plot_window"):
        if not outputs.keys() & {"plot", "gantt"}:
            raise InputError("--plot-window needs --plot or --gantt")
        start = source_of(instance).start
        first, last = (loading.seconds_of("--plot-window", time, start, DAY) for time in window)
        last = number("--plot-window TO", last, first + 0.001)
        outputs["plot_window"] = first, last
    return instance, outputs


def _report(result: Result, outputs: dict[str, Any]) -> int:
    if result.schedule:
        if outputs.keys() & {"plot", "gantt"}:
            _draw(result, outputs)  # first, since it may yet refuse the time window
        if "out" in outputs:
            ascmodel.write_schedule(result, outputs["out"])
        if result.timed_out:
            print(f"ascmodel: {CUT_SHORT}; this is the best schedule so far", file=sys.stderr)
    else:
        print("ascmodel: no schedule was found in time", file=sys.stderr)
        _point_to_warm_start(result.method)
    if "json" in outputs:
        write_out(saving.to_json(saving.document_of(result)))
    else:
        write_out(f"{result}\n")
    if result.schedule is None:
        return 1
    return 0


def _point_to_warm_start(method: str | None) -> None:
    if method == "milp":
        hint = "with --warm-start the MILP begins from the dispatching rule's schedule"
        print(f"ascmodel: {hint}, and so always has one", file=sys.stderr)


def _draw(result: Result, outputs: dict[str, Any]) -> None:
    import matplotlib

    matplotlib.use("agg")
    from ascmodel.plots.common import save

    window = outputs.get("plot_window")
    for name, plot in (("plot", ascmodel.plot_trajectories), ("gantt", ascmodel.plot_gantt)):
        if Path(outputs.get(name, "")).suffix.lower() == ".gif":
            ascmodel.animate(result, outputs[name], window=window)
        elif name in outputs:
            save(plot(result, window=window).figure, outputs[name])


def solve(tasks: str, lp: str | None = None, **options: Any) -> int:
    instance, outputs = _inputs(tasks, options)
    if lp is None:
        return _report(ascmodel.solve(instance, progress=True, **options), outputs)
    model = _taken(options, "form", "objective", "makespan_weight")
    if options.pop("method", "milp") != "milp" or options or outputs:
        raise InputError("--lp only writes the MILP; it takes --form, an objective and a block")
    ascmodel.export_lp(instance, check_target(lp, (".lp",), [tasks]), **model)
    return 0


def evaluate(tasks: str, sea: list[int], land: list[int], **options: Any) -> int:
    instance, outputs = _inputs(tasks, options)
    return _report(ascmodel.evaluate(instance, sea, land), outputs)


def sweep(tasks: str, json: bool = False, **options: Any) -> int:
    if options.get("handshake", "best") != "best":
        raise InputError("sweep tries every fixed bay, so it takes no --handshake")
    instance = _instance(tasks, options)
    try:
        table = ascmodel.sweep(instance, progress=True, **options)
    except SweepInterrupted as stop:
        if stop.table is not None and len(stop.table):
            _print_sweep(stop.table, json, interrupted=True)
        raise
    if table.makespan.isna().any():
        _point_to_warm_start(options.get("method"))
    return _print_sweep(table, json)


def _print_sweep(table: Any, json: bool, interrupted: bool = False) -> int:
    best = None
    if table.best.any():
        best = int(table.handshake[table.best].iloc[0])
    columns = [name for name in SWEEP_COLUMNS if name in table]
    if "delay_bound" not in table:  # the delay was not minimized
        columns.remove("delay")
    bays = [{name: _cell(row[name]) for name in columns} for row in table.to_dict("records")]
    if cut := int(table.timed_out.sum()):
        print(f"ascmodel: {CUT_SHORT} at {cut} of {len(table)} bays", file=sys.stderr)
    if json:
        head = {"format": FORMAT, "best_handshake": best, "interrupted": interrupted}
        write_out(saving.to_json(head | {"bays": bays}))
    else:
        rows = [columns, *(bay.values() for bay in bays)]
        lines = ["".join(f" {_shown(cell):>16}" for cell in cells) for cells in rows]
        _write_lines([*lines, _verdict(best, interrupted)])
    if best is None:
        return 1
    return 0


def _cell(value: Any) -> Any:
    """A DataFrame holds a missing number as NaN, and the rest of that column as floats."""
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return None
    return tidy(value)


def _shown(cell: Any) -> str:
    if cell is None:
        return "-"
    return str(cell)


def _verdict(best: int | None, interrupted: bool) -> str:
    if best is None:
        return "no schedule was found in time"
    if interrupted:
        return f"best handshake bay so far: {best}"
    return f"best handshake bay: {best}"


def check(tasks: str, schedule: str, **options: Any) -> int:
    past = _taken(options, "keep", "now")
    if "keep" in past:  # the old plan fills in what neither the options nor the new one state
        options = loading.options_under(schedule, past.get("now"), options)
        options = loading.options_under(past["keep"], past.get("now"), options)
    plan = ascmodel.read_schedule(schedule, tasks, **options)
    faults = ascmodel.check(plan, **past)
    lines = list(map(str, faults[:FAULTS_SHOWN]))
    if faults:
        lines.append(f"not valid: {len(faults):,} fault(s)")
    else:
        lines.append(f"valid: makespan {plan.makespan} s, peak occupancy {plan.peak_occupancy}")
        if any(task.ready or task.due is not None for task in plan.instance.tasks):
            lines.append(f"late tasks: {len(plan.delays):,}, total delay {plan.delay} s")
    _write_lines([*lines, f"block: {describe(plan.block)}"])
    if faults:
        return 1
    return 0


def generate(out: str | None = None, **options: Any) -> int:
    instance = ascmodel.generate(**options)
    if out is None:
        write_out(to_csv(task_rows(instance)))
    else:
        ascmodel.write_tasks(instance, out)
    return 0


def reproduce(**options: Any) -> int:
    _write_lines([ascmodel.reproduce(**options) / "report" / "index.html"])
    return 0

"""What each command does. Each takes the parsed options and returns an exit status."""

import sys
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

IMAGES = (".png", ".pdf", ".svg")
TARGETS = {"out": saving.SUFFIXES, "plot": (*IMAGES, ".gif"), "gantt": IMAGES}
FAULTS_SHOWN = 50
CUT_SHORT = "the time limit cut the run short"


def _taken(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: options.pop(name) for name in names if name in options}


def _instance(tasks: str, options: dict[str, Any]) -> Instance:
    reading = _taken(options, *READING_OPTIONS, *BLOCK_OPTIONS)
    if "keep" in options:
        reading = loading.options_under(options["keep"], options.get("now"), reading)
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
        outputs["plot_window"] = first, number("--plot-window TO", last, first + 0.001)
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
    shown = saving.to_json(saving.document_of(result)) if "json" in outputs else f"{result}\n"
    sys.stdout.write(shown)
    return 0 if result.schedule else 1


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
        return _print_sweep(ascmodel.sweep(instance, progress=True, **options), json)
    except SweepInterrupted as stop:
        if stop.table is not None and len(stop.table):
            _print_sweep(stop.table, json, interrupted=True)
            sys.stdout.flush()
        raise


def _print_sweep(table: Any, json: bool, interrupted: bool = False) -> int:
    best = int(table.handshake[table.best].iloc[0]) if table.best.any() else None
    delays = ["delay", "delay_bound"] if "delay_bound" in table else []
    delays += ["value", "bound"] if "value" in table else []  # with a makespan weight
    shown = table[["handshake", *delays, "makespan", "lower_bound", "status"]].astype(object)
    rows: list[dict[Any, Any]] = shown.where(shown.notna(), None).to_dict("records")
    bays = [{k: tidy(v) if isinstance(v, float) else v for k, v in row.items()} for row in rows]
    if cut := int(table.timed_out.sum()):
        print(f"ascmodel: {CUT_SHORT} at {cut} of {len(table)} bays", file=sys.stderr)
    if json:
        head = {"format": FORMAT, "best_handshake": best, "interrupted": interrupted}
        sys.stdout.write(saving.to_json(head | {"bays": bays}))
    else:
        lines: list[Any] = [shown.columns, *(row.values() for row in bays)]
        for cells in lines:
            print("".join(f"{'-' if cell is None else cell:>14}" for cell in cells))
        verdict = f"best handshake bay{' so far' if interrupted else ''}: {best}"
        print("no schedule was found in time" if best is None else verdict)
    return int(best is None)


def check(tasks: str, schedule: str, **options: Any) -> int:
    past = _taken(options, "keep", "now")
    if "keep" in past:  # the old plan fills in what neither the options nor the new one state
        options = loading.options_under(schedule, past.get("now"), options)
        options = loading.options_under(past["keep"], past.get("now"), options)
    plan = ascmodel.read_schedule(schedule, tasks, **options)
    faults = ascmodel.check(plan, **past)
    for fault in faults[:FAULTS_SHOWN]:
        print(fault)
    if faults:
        print(f"not valid: {len(faults):,} fault(s)")
    else:
        print(f"valid: makespan {plan.makespan} s, peak occupancy {plan.peak_occupancy}")
        if any(task.ready or task.due is not None for task in plan.instance.tasks):
            print(f"late tasks: {len(plan.delays):,}, total delay {plan.delay} s")
    print("block:", describe(plan.block))
    return int(bool(faults))


def generate(out: str | None = None, **options: Any) -> int:
    instance = ascmodel.generate(**options)
    if out is None:
        sys.stdout.write(to_csv(task_rows(instance)))
    else:
        ascmodel.write_tasks(instance, out)
    return 0


def reproduce(**options: Any) -> int:
    print(ascmodel.reproduce(**options) / "report" / "index.html")
    return 0

"""The options of the command line, which an options file holds too."""

import argparse
from fractions import Fraction
from functools import partial
from typing import Any

from ascmodel import __version__
from ascmodel.model.generator import FAMILIES
from ascmodel.model.objective import OBJECTIVES
from ascmodel.solvers import METHODS

COLUMNS = """\
One row per task. Required columns: origin and destination; or type, side and bay.
Optional: id, ready, due, delay_weight, after, pickup_duration, dropoff_duration.
The usual English and Chinese headers are understood, as are clock times.
The first six options may be repeated."""
FORMS = {  # of the options that may be repeated
    "split": "HEADER=PATTERN",
    "replace": "HEADER:OLD=NEW",
    "where": "HEADER[!]=VALUE",
    "column": "NAME=HEADER",
    "ignore_column": "HEADER",
}
STRICT: dict[str, Any] = {
    "argument_default": argparse.SUPPRESS,  # the Python functions own the defaults
    "allow_abbrev": False,  # a shortened flag would break once a longer one is added
}


def _fraction(text: str) -> float:
    try:
        if "/" in text:
            return float(Fraction(text))
        return float(text)
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _handshake(text: str) -> int | str:
    if text.lstrip("+-").isdecimal():
        return int(text)
    return text.lower()


def _numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 6,9,0") from None


def _add_block(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("block").add_argument
    add("--bays", type=int, metavar="L", help="length of the block (39)")
    policies = "a bay, best, dynamic, flexible or none (the middle bay)"
    add("--handshake", type=_handshake, metavar="H", help=policies)
    add("--relay", choices=("always", "optional"), help="must a crossing task be relayed (always)")
    add("--speed", type=_fraction, metavar="V", help="bays per second (1)")
    add("--handling-time", type=_fraction, metavar="S", help="seconds per lift (3)")
    add("--safety", type=_fraction, metavar="BAYS", help="least distance between the cranes (1)")
    add("--buffer", type=int, metavar="K", help="containers a handshake bay holds (no limit)")
    add("--window", type=_fraction, metavar="S", help="window length for --handshake dynamic")
    add("--sea-start", type=_fraction, metavar="BAY", help="sea crane at time 0 (its I/O point)")
    add("--land-start", type=_fraction, metavar="BAY", help="land crane, likewise")
    add("--sea-free", metavar="TIME", help="sea crane stands still until then; seconds or clock")
    add("--land-free", metavar="TIME", help="land crane, likewise")
    add("--sea-holds", metavar="ID", help="the task on the sea crane's hook at time 0")
    add("--land-holds", metavar="ID", help="land crane, likewise")
    add("--lead", type=_fraction, metavar="S", help="no pick-up over S seconds before ready")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading TASKS", COLUMNS).add_argument
    many = partial(add, action="append")
    many("--split", metavar=FORMS["split"], help="cut up, as by {block}.{bay} or {block:2}{bay:2}")
    many("--replace", metavar=FORMS["replace"], help="read whole cells OLD as NEW")
    many("--where", metavar=FORMS["where"], help="read only such rows; with != leave them out")
    many("--column", metavar=FORMS["column"], help="read a column as NAME")
    many("--ignore-column", metavar=FORMS["ignore_column"], help="leave a column aside")
    many("--options", metavar="FILE", help="take options from a file")
    add("--start", metavar="TIME", help="clock time of second 0 (the earliest ready time)")
    add("--sheet", metavar="NAME", help="the worksheet (the one that the workbook opens on)")
    add("--encoding", metavar="NAME", help="the file's encoding (detected)")
    _add_block(parser)


def _add_method(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("method").add_argument
    add("--method", choices=METHODS, help="how to solve (search)")
    add("--objective", choices=OBJECTIVES, help="what to minimize (makespan)")
    add("--makespan-weight", type=_fraction, metavar="W", help="delay: add W x the makespan (0)")
    add("--notice", type=_fraction, metavar="S", help="a task is known S seconds before ready")
    add("--time-limit", type=_fraction, metavar="S", help="stop with the best schedule so far")
    add("--seed", type=int, metavar="N", help="random seed (0)")
    add("--budget", type=_fraction, metavar="X", help="search: work allowed; 1 is about 5 s (1)")
    add("--exact", action="store_true", help="search: go on to a proof (default up to 12 tasks)")
    add("--width", type=int, metavar="N", help="search: a single pass of this beam width")
    add("--population", type=int, metavar="N", help="ga: chromosomes (200)")
    add("--generations", type=int, metavar="N", help="ga: generations (300)")
    add("--cxpb", type=_fraction, metavar="P", help="ga: crossover probability (0.5)")
    add("--mutpb", type=_fraction, metavar="P", help="ga: mutation probability (0.1)")
    add("--decoder", choices=("priority", "arrival"), help="ga: who has the bay first (priority)")
    add("--pmx", choices=("deap", "textbook"), help="ga: which partially matched crossover (deap)")
    add("--form", choices=("strengthened", "paper"), help="milp: the model (strengthened)")
    add("--solver", metavar="NAME", help="milp: highs, cplex, or a Pyomo name such as gurobi")
    add("--warm-start", action="store_true", help="milp: start from the dispatching rule")
    add("--node-limit", type=int, metavar="N", help="milp: a repeatable limit (else 60 s)")
    add("--tick-limit", type=float, metavar="N", help="milp: likewise, in CPLEX's ticks")


def _add_replanning(parser: argparse.ArgumentParser, follows: bool = True) -> None:
    add = parser.add_argument_group("replanning").add_argument
    add("--keep", metavar="PLAN", help="a schedule whose lifts before --now stay as they are")
    add("--now", metavar="TIME", help="the time of replanning, in seconds or on the clock")
    if follows:
        add("--follow", metavar="PLAN", help="a schedule whose orders change only for the better")


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON instead of the summary")
    add("--out", metavar="SCHEDULE", help="write the plan (.xlsx) or schedule (.json, .csv, .tsv)")
    add("--plot", metavar="IMAGE", help="trajectories as .png, .pdf or .svg; animation as .gif")
    add("--gantt", metavar="IMAGE", help="Gantt chart as .png, .pdf or .svg")
    add("--plot-window", nargs=2, metavar=("FROM", "TO"), help="seconds or clock times to draw")


def file_parser() -> argparse.ArgumentParser:
    """The parser of an options file, which may hold whatever `solve` takes."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False, **STRICT)
    for add in (_add_reading, _add_method, _add_replanning, _add_outputs):
        add(parser)
    return parser


def build_parser() -> argparse.ArgumentParser:
    layout: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = argparse.ArgumentParser(
        "ascmodel",
        description="Schedule twin stacking cranes that relay containers through a handshake bay.",
        epilog="example:\n  ascmodel generate --tasks 20 --out t.csv\n  ascmodel solve t.csv",
        **layout,
    )
    parser.add_argument("--version", action="version", version=f"ascmodel {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, example: str, *groups: Any) -> argparse.ArgumentParser:
        files = ""
        if groups:
            files += "TASKS "
        if name == "check":
            files += "SCHEDULE "
        made = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=f"ascmodel {name} {files}[options]",
            epilog=f"example:\n  ascmodel {name} {example}",
            **STRICT | layout,
        )
        if groups:
            made.add_argument("tasks", metavar="TASKS", help="a CSV, TSV, xlsx, xls or ods file")
        for add in groups:
            add(made)
        made.set_defaults(taken=[action.dest for action in made._actions])  # from an options file
        return made

    example = "tasks.csv --out plan.xlsx --plot plan.png"
    solving = _add_reading, _add_method, _add_replanning
    solve = command("solve", "schedule a task file", example, *solving, _add_outputs)
    solve.add_argument("--lp", metavar="FILE", help="write the MILP as an LP file; do not solve")

    sweep = command("sweep", "solve at every handshake bay", "tasks.csv --json", *solving)
    sweep.add_argument("--json", action="store_true", help="print JSON instead of the table")

    example = "tasks.csv --sea 0,3 --land 1,2"
    evaluate = command("evaluate", "time two given orders", example, _add_reading, _add_outputs)
    for crane in ("sea", "land"):
        purpose = f"the {crane} crane's subtask numbers, in order"
        evaluate.add_argument(f"--{crane}", type=_numbers, default=[], metavar="LIST", help=purpose)

    example = "tasks.csv plan.xlsx"
    past = partial(_add_replanning, follows=False)
    check = command("check", "judge anyone's schedule", example, _add_reading, past)
    check.add_argument("schedule", metavar="SCHEDULE", help="block options override what it states")

    generate = command("generate", "draw random tasks", "--tasks 50 --seed 1 --out tasks.csv")
    add = generate.add_argument
    add("--tasks", type=int, required=True, metavar="N", help="how many")
    families = "; ".join(f"{name}: {text}" for name, text in FAMILIES.items())
    add("--family", choices=FAMILIES, help=families.replace("%", "%%"))
    add("--seed", type=int, metavar="N", help="random seed (0)")
    add("--seaside", type=_fraction, metavar="P", help="share of tasks at the sea end")
    add("--crossing", type=_fraction, metavar="P", help="share of tasks that cross the middle")
    add("--horizon", type=_fraction, metavar="S", help="spread ready times over this many seconds")
    add("--out", metavar="TASKS", help="a .csv, .tsv or .xlsx file (standard output)")
    _add_block(generate)

    add = command("reproduce", "regenerate the whole study", "--quick --out results").add_argument
    add("--quick", action="store_true", help="a small design; never replaces full results")
    add("--out", metavar="DIR", help="where to write (the checkout; build/ unless a full run)")
    add("--parameters", metavar="YAML", help="a file of notebook parameters")
    add("--notebooks", nargs="+", metavar="NN", help="run only these, such as 03 05")
    add("--workers", type=int, metavar="N", help="local processes (one per core)")
    add("--scheduler", metavar="ADDRESS", help="run the grids on this Dask scheduler")
    add("--fresh", action="store_true", help="ignore saved runs")
    return parser

"""Run the benchmark, or the named sections of it, and print a Markdown table."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import (
    decoding,
    limits,
    live,
    public,
    quality,
    rivalry,
    speed,
    states,
    steadiness,
    terminal,
)
from benchmarks.measure import Row

SECTIONS: dict[str, Callable[[], Iterator[Row]]] = {
    section.__name__: section
    for section in (
        quality.small,
        quality.reference,
        rivalry.cpsat,
        rivalry.least_delay,
        quality.against_ga,
        speed.large,
        speed.budget,
        speed.start_up,
        speed.ga,
        decoding.decoder,
        speed.two_cores,
        speed.files,
        speed.against_release,
        speed.time_limit,
        quality.variations,
        terminal.terminal,
        terminal.terminal_unseen,
        terminal.terminal_longer,
        terminal.congested,
        terminal.against_plain_annealing,
        rivalry.terminal_cpsat,
        terminal.terminal_large,
        live.live,
        live.replanning,
        steadiness.steadiness,
        live.notice,
        limits.notice_limit,
        limits.notice_growth,
        limits.longest_list,
        states.states,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    names = ["public", *SECTIONS]
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument(
        "--cases", type=Path, help="a file of public cases: see benchmarks/public.py"
    )
    arguments = parser.parse_args()
    if arguments.cases and not arguments.cases.is_file():
        parser.error(f"--cases: there is no file {arguments.cases}")
    SECTIONS["public"] = lambda: public.public(arguments.cases)
    print("| What | Target | Measured | Met |\n| --- | --- | --- | --- |")
    for row in (row for name in arguments.only for row in SECTIONS[name]()):
        met = "" if row.met is None else "yes" if row.met else "**no**"
        print(f"| {row.what} | {row.target} | {row.measured} | {met} |", flush=True)

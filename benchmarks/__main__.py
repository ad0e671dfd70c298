"""Run the benchmark, or the named sections of it, and print a Markdown table."""

import argparse

from benchmarks import live, quality, speed, terminal

SECTIONS = {
    section.__name__: section
    for section in (
        quality.small,
        quality.reference,
        quality.cpsat,
        quality.against_ga,
        speed.large,
        speed.budget,
        speed.start_up,
        speed.ga,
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
        terminal.terminal_cpsat,
        terminal.terminal_large,
        live.live,
        live.replanning,
        live.notice,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    names = parser.parse_args().only
    print("| What | Target | Measured | Met |\n| --- | --- | --- | --- |")
    for row in (row for name in names for row in SECTIONS[name]()):
        met = "" if row.met is None else "yes" if row.met else "**no**"
        print(f"| {row.what} | {row.target} | {row.measured} | {met} |", flush=True)

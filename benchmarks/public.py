"""Others' published cases. They stay out of the project, so `--cases` names their file.

It has a JSON object to a line: `kind` (a name), `block`, `tasks`, `objective` and `best_known`.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ascmodel import Block, Instance, Result, Task, solve
from benchmarks.measure import Row, solved

SMALL = 20  # tasks
AUTHORS = {"KP": "Kim and Park (2004)", "MB": "Meisel and Bierwirth (2011)"}  # by a name's prefix


class Published(NamedTuple):
    source: str
    listed: float
    result: Result
    seconds: float

    @property
    def ratio(self) -> float:
        """Our value over the listed one, without rounding errors."""
        return round(self.result.cost[0] / self.listed, 9)


def public(path: Path | None) -> Iterator[Row]:
    if path is None:
        yield Row("Public cases", "", "not run: give their file with --cases")
        return
    solve(Instance([(5, 5), (0, 30)]))  # loads the kernels
    cases = [_solved(line, path) for line in path.read_text("utf-8").splitlines() if line.strip()]
    if small := [case for case in cases if len(case.result.instance) <= SMALL]:
        met = all(case.ratio <= 1 and case.result.status == "optimal" for case in small)
        yield _row(small, f"up to {SMALL}", "all at the listed value, and proven", met)
    if large := [case for case in cases if len(case.result.instance) > SMALL]:
        reached = sum(case.ratio <= 1 for case in large)
        met = reached >= 0.8 * len(large) and max(case.ratio for case in large) <= 1.003
        yield _row(large, f"over {SMALL}", "4 in 5 at the listed value; none 0.3% above", met)


def _solved(line: str, path: Path) -> Published:
    """A case is credited to its `source`, or else to the authors of its name, or to its file."""
    case = json.loads(line)
    source = case.get("source") or AUTHORS.get(case["kind"][:2], path.name)
    instance = Instance([Task(**task) for task in case["tasks"]], Block(**case["block"]))
    return Published(source, case["best_known"], *solved(instance, objective=case["objective"]))


def _row(cases: list[Published], size: str, target: str, met: bool) -> Row:
    sources = " and ".join(dict.fromkeys(case.source for case in cases))
    reached = sum(case.ratio <= 1 for case in cases)
    proven = sum(case.result.status == "optimal" for case in cases)
    ratios = [case.ratio for case in cases]
    found = (
        f"{reached} of {len(cases)} at the listed value or better; {proven} proven; "
        f"{min(ratios):.4f} to {max(ratios):.4f} × the listed value; "
        f"slowest {max(case.seconds for case in cases):.1f} s"
    )
    return Row(f"Public cases of {size} tasks, from {sources}", target, found, met)

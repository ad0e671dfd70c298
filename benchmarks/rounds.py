"""Solve the cases named on each line of input, under whichever ascmodel is on the path."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ascmodel
from ascmodel import Block, Instance, Task, generate

FAMILIES = ("mixed", "relay", "discharge", "shuffle")
TERMINAL = Path(__file__).parents[1] / "tests" / "reference" / "terminal.jsonl"
Runs = list[tuple[Instance, dict[str, Any]]]  # instances, each with the options of `solve`


def _generated(tasks: int, seeds: int, **options: Any) -> Runs:
    seeds_used = range(2000, 2000 + seeds)
    return [(generate(tasks, family, seed), options) for family in FAMILIES for seed in seeds_used]


def _terminal(kind: str) -> Runs:
    """A kind's first reference case of 30 tasks, and of 60."""
    cases = [json.loads(line) for line in TERMINAL.read_text().splitlines()]
    runs: Runs = []
    for tasks in (30, 60):
        case = next(c for c in cases if c["kind"] == kind and len(c["tasks"]) == tasks)
        instance = Instance([Task(**task) for task in case["tasks"]], Block(**case["block"]))
        runs.append((instance, {"objective": case["objective"]}))
    return runs


CASES: dict[str, Callable[[], Runs]] = {
    "10 tasks": partial(_generated, 10, 15),
    "200 tasks, wide beam": partial(_generated, 200, 1, width=50),
    "10,000 tasks": partial(_generated, 10_000, 1),
    **{f"kind `{k}`": partial(_terminal, k) for k in ("flexible", "delay", "stacks", "all")},
}

if __name__ == "__main__":
    ascmodel.solve(generate(5), objective="delay")  # loads the kernels
    print(ascmodel.__file__, flush=True)
    for line in sys.stdin:
        runs = CASES[line.strip()]()
        began = time.process_time()
        results = [ascmodel.solve(instance, **options) for instance, options in runs]
        answer = {
            "seconds": time.process_time() - began,
            "values": [result.cost[0] for result in results],
            "proven": sum(result.status == "optimal" for result in results),
        }
        print(json.dumps(answer), flush=True)

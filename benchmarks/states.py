"""Cranes that stand still or hold a container, and the lead."""

import json
from collections.abc import Iterator

from ascmodel import Block, Instance, Task, solve
from benchmarks.measure import Row
from benchmarks.quality import REFERENCE


def states() -> Iterator[Row]:
    proven = 0
    slowest = 0.0
    cases = [json.loads(line) for line in (REFERENCE / "states.jsonl").read_text().splitlines()]
    for case in cases:
        block = Block(**case["block"], **case["state"])
        instance = Instance([Task(**task) for task in case["tasks"]], block)
        result = solve(instance, objective=case["objective"])
        if result.status == "optimal" and result.value == case["best_known"]:
            proven += 1
        slowest = max(slowest, result.seconds)
    yield Row(
        "Reference cases with a crane's state or a lead",
        "all proven optimal",
        f"{proven} of {len(cases)}; slowest {slowest:.1f} s",
        proven == len(cases),
    )

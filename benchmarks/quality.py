"""How good the search's schedules are, alone and against other methods."""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd

import ascmodel
from ascmodel import generate, solve
from benchmarks.measure import FAMILIES, SEED, Row

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"


def _proven(results: list[ascmodel.Result]) -> int:
    return sum(result.status == "optimal" for result in results)


def small() -> Iterator[Row]:
    results = [
        solve(generate(tasks, family, SEED + seed, handshake=15 + seed % 7))
        for family in FAMILIES
        for tasks in (5, 8, 10, 12)
        for seed in range(28)
    ]
    for line in (REFERENCE / "other-blocks.jsonl").read_text().splitlines():
        case = json.loads(line)
        results.append(solve(ascmodel.Instance(case["tasks"], ascmodel.Block(**case["block"]))))
        assert results[-1].makespan == case["optimum"]
    slowest = max(result.seconds for result in results)
    found = f"{_proven(results)} of {len(results)} proven; slowest {slowest:.2f} s"
    met = _proven(results) == len(results)
    yield Row("Up to 12 tasks, and the other blocks", "all proven", found, met)


def reference() -> Iterator[Row]:
    table: Any = pd.read_csv(REFERENCE / "optima.csv")
    instances = ascmodel.reference_instances().set_index("name").instance
    results = [solve(instances[name]) for name in table.name]
    excess = pd.Series([result.makespan for result in results]) / table.best_known - 1
    yield Row(
        "The 72 reference instances",
        "66 proven; none 0.2% above the best known",
        f"{_proven(results)} proven; worst {excess.max():+.2%}; {(excess < 0).sum()} improved",
        _proven(results) >= 66 and excess.max() <= 0.002,
    )
    results = [
        solve(generate(tasks, family, SEED + bay, handshake=bay))
        for family in FAMILIES
        for tasks in (20, 50, 200, 1000)
        for bay in range(15, 22)
    ]
    gap, slowest = max(r.gap or 0 for r in results), max(r.seconds for r in results)
    found = (
        f"{_proven(results)} of {len(results)} proven; worst gap {gap:.2%}; slowest {slowest:.1f} s"
    )
    yield Row("Unseen instances, 20 to 1,000 tasks, bays 15 to 21", "", found)


def against_ga() -> Iterator[Row]:
    ratios, wins = [], 0
    for instance in (generate(50, f, SEED + seed) for f in FAMILIES for seed in range(4)):
        ours, ga = solve(instance), solve(instance, "ga", population=300, cxpb=0.4)
        assert ours.makespan and ga.makespan
        ratios.append(ga.seconds / ours.seconds)
        wins += ours.makespan < ga.makespan or ours.makespan == ga.makespan == ours.lower_bound
    yield Row(
        "Against the tuned GA, 50 tasks",
        "better unless it is optimal; 1/10 of its time",
        f"so on {wins} of {len(ratios)}; 1/{median(ratios):,.0f} of its time",
        wins == len(ratios) and median(ratios) >= 10,
    )


def variations() -> Iterator[Row]:
    for tasks in (50, 200):
        horizon = 18 * tasks  # vehicles come about as fast as the cranes can work
        options: dict[str, dict[str, Any]] = {
            "ready times": {"horizon": horizon},
            **{f"buffer {k}": {"buffer": k} for k in (1, 2, 3)},
            "no handshake": {"handshake": "none"},
            "dynamic": {"horizon": horizon, "handshake": "dynamic", "window": horizon / 2},
        }
        for name, own in options.items():
            gaps, ratios = [], []
            for family in ("peaks", "mixed", "discharge") if name == "dynamic" else FAMILIES:
                instance = generate(tasks, family, SEED, **own)
                ours = solve(instance)
                plain = instance.with_block(handshake="middle") if name == "dynamic" else instance
                gaps.append(ours.gap or 0)
                ratios.append((ours.makespan or 0) / (solve(plain, "dispatch").makespan or 1))
            aimed = name in ("ready times", "buffer 2", "buffer 3")
            yield Row(
                f"{name.capitalize()}, {tasks} tasks",
                "median gap under 2%" if aimed else "",
                f"gap {median(gaps):.2%} (worst {max(gaps):.2%}); "
                f"{median(ratios):.2f} × the dispatching rule's makespan",
                median(gaps) < 0.02 if aimed else None,
            )

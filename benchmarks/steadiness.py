"""How much of a plan survives a replanning, and at what cost in delay and time."""

import random
import time
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ascmodel import Instance, Result, generate, solve
from benchmarks.measure import SEED, Row

TASKS = 200
LATE = 20 * 60
REALISTIC = {"speed": 0.55, "handling_time": 40, "safety": 5}
# Each shift's family, seconds between vehicles, and block.
SHIFTS: list[tuple[str, float, dict[str, Any]]] = [
    ("mixed", 120, REALISTIC),
    ("discharge", 160, REALISTIC),
    ("mixed", 110, REALISTIC | {"handshake": "flexible"}),
    ("shuffle", 130, REALISTIC | {"relay": "optional"}),
    ("mixed", 28, {}),
    ("relay", 40, {}),
]


def _links(result: Result) -> set[tuple[Any, ...]]:
    """Each move with the one before it on its crane."""
    assert result.schedule is not None
    links: set[tuple[Any, ...]] = set()
    for crane in ("sea", "land"):
        moves = [(m.task, crane, m.origin, m.destination) for m in result.schedule.moves_of(crane)]
        links.update(pairwise([None, *moves]))
    return links


def _with_a_late_truck(instance: Instance, seed: int) -> Instance:
    tasks = list(instance.tasks)
    land = instance.block.land
    trucks = [row for row, task in enumerate(tasks) if land in (task.origin, task.destination)]
    row = random.Random(seed).choice(trucks)
    tasks[row] = tasks[row]._replace(ready=tasks[row].ready + LATE)
    return Instance(tasks, instance.block)


def _solved(instance: Instance, **options: Any) -> tuple[Result, float]:
    """With its processor time."""
    began = time.process_time()
    result = solve(instance, objective="delay", **options)
    return result, time.process_time() - began


def steadiness() -> Iterator[Row]:
    kept, excess, shares, steady = [], [], [], []
    for seed, (family, gap, block) in enumerate(SHIFTS, SEED + 700):
        instance = generate(TASKS, family, seed, horizon=gap * TASKS, **block)
        old, _ = _solved(instance)
        changed = _with_a_late_truck(instance, seed)
        followed, seconds = _solved(changed, follow=old)
        fresh, fresh_seconds = _solved(changed)
        kept.append(len(_links(old) & _links(followed)) / len(_links(old)))
        excess.append((followed.cost[0], fresh.cost[0]))
        shares.append(seconds / fresh_seconds)
        for again in ({"follow": old}, {"keep": old, "now": old.cost[1] / 2}):
            new, _ = _solved(instance, **again)
            steady.append(new.cost[0] < old.cost[0] - 1e-6 or _links(new) == _links(old))
    yield Row(
        f"An unchanged list of {TASKS} tasks, under `--keep` and `--follow`",
        "the same orders, unless the result is better",
        f"{sum(steady)} of {len(steady)}",
        all(steady),
    )
    case = f"`--follow`, one truck 20 minutes late, {len(SHIFTS)} shifts"
    found = f"{min(kept):.0%} to {max(kept):.0%}"
    yield Row(f"{case}: links kept", "90%", found, min(kept) >= 0.9)
    found = ", ".join(f"{ours:,.0f} / {fresh:,.0f} s" for ours, fresh in excess)
    is_near = all(ours <= 1.05 * fresh + 60 for ours, fresh in excess)
    yield Row("The same: its delay / a fresh plan's", "within 5% + 60 s", found, is_near)
    found = f"{min(shares):.2f} to {max(shares):.2f} ×"
    yield Row("The same: its processor time", "half a fresh plan's", found, max(shares) <= 0.5)

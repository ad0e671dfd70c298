"""Delay, stacking order and flexible handover, on the reference cases and on unseen ones."""

import json
import random
from collections.abc import Iterator
from functools import cache
from itertools import product
from statistics import median
from typing import Any, NamedTuple

from ascmodel import Block, Instance, Result, Task, generate, solve
from benchmarks.measure import SEED, Row, in_new_process, peak_gigabytes, timed
from benchmarks.plain_annealing import plain_annealing
from benchmarks.quality import REFERENCE

KINDS = ("flexible", "delay", "stacks", "all")
HELD_OUT_SEEDS = range(SEED + 20, SEED + 24)  # the annealing was not tuned on these


class Case(NamedTuple):
    kind: str
    best_known: float
    result: Result


class Reference(NamedTuple):
    kind: str
    best_known: float
    instance: Instance
    objective: str


def reference_cases() -> Iterator[Reference]:
    for case in map(json.loads, (REFERENCE / "terminal.jsonl").read_text().splitlines()):
        instance = Instance([Task(**task) for task in case["tasks"]], Block(**case["block"]))
        yield Reference(case["kind"], case["best_known"], instance, case["objective"])


@cache
def _reference() -> list[Case]:
    return [
        Case(case.kind, case.best_known, solve(case.instance, objective=case.objective))
        for case in reference_cases()
    ]


def unseen(kind: str, tasks: int, seed: int) -> tuple[Instance, str]:
    """A case like the reference's, and its objective. Odd seeds have long lifts."""
    rng, tau = random.Random(seed), 20 if seed % 2 else 3
    timed, stacked = kind in ("delay", "all"), kind in ("stacks", "all")
    plain = generate(
        tasks,
        "shuffle" if stacked else "mixed",
        seed,
        horizon=timed * tasks * (18 + 2 * tau),
        handshake="flexible" if kind in ("flexible", "all") else "middle",
        handling_time=tau,
        safety=1 + seed % 2,
    )
    rows = []
    for row, task in enumerate(plain.tasks):
        changes: dict[str, Any] = {}
        if stacked:
            earlier = range(max(0, row - 8), row)
            changes["after"] = [str(other) for other in earlier if rng.random() < 0.05]
            changes["pickup_duration"] = rng.randint(tau, 2 * tau)
            changes["dropoff_duration"] = rng.randint(tau, 2 * tau)
            if 0 < task.origin < plain.block.land and rng.random() < 0.1:
                changes["destination"] = task.origin
        if kind == "all":
            changes["due"] = task.ready + rng.choice([0, 10, 40])
            changes["delay_weight"] = rng.choice([1, 3])
        rows.append(task._replace(**changes))
    return Instance(rows, plain.block), "delay" if timed else "makespan"


def terminal() -> Iterator[Row]:
    small = [case for case in _reference() if len(case.result.instance) <= 6]
    proven = sum(c.result.status == "optimal" and c.result.cost[0] == c.best_known for c in small)
    found = f"{proven} of {len(small)}; slowest {max(c.result.seconds for c in small):.1f} s"
    yield Row("Reference cases of up to 6 tasks", "all proven optimal", found, proven == len(small))
    large = [case for case in _reference() if len(case.result.instance) > 6]
    for kind in KINDS:
        yield _against_best_known(kind, [case for case in large if case.kind == kind])
    seconds = [case.result.seconds for case in large if case.result.status != "optimal"]
    found = f"{min(seconds):.1f} to {max(seconds):.1f} s"
    yield Row("The default budget, with no proof", "about 10 s", found, max(seconds) < 12)
    gaps = [case.result.gap or 0 for case in large if case.kind == "flexible"]
    found = f"median {median(gaps):.1%}, worst {max(gaps):.1%}"
    yield Row("Flexible makespan, gap to its bound", "median under 5%", found, median(gaps) < 0.05)
    delays = [case.result for case in large if case.result.objective == "delay"]
    shares = [(result.delay_bound or 0) / result.cost[0] for result in delays]
    found = f"median {median(shares):.0%} of the delay, least {min(shares):.0%}"
    yield Row("The delay's bound, 30 to 200 tasks", "", found)


def _against_best_known(kind: str, cases: list[Case]) -> Row:
    close, found = _compared(cases)
    no_worse = sum(case.result.cost[0] - case.best_known for case in cases) <= 0
    target = f"total no worse than the best known; none {_tolerance(cases)} above"
    return Row(f"Kind `{kind}`, 30 to 200 tasks", target, found, no_worse and close)


def _tolerance(cases: list[Case]) -> str:
    return "10% + 20 s" if cases[0].result.objective == "delay" else "1%"


def _compared(cases: list[Case]) -> tuple[bool, str]:
    """Whether every case is within the tolerance, and the totals and the worst case in words."""
    pairs = [(case.result.cost[0], case.best_known) for case in cases]
    ours, known = map(sum, zip(*pairs, strict=True))
    is_delay = cases[0].result.objective == "delay"
    close = all(value <= (1.1 * best + 20 if is_delay else 1.01 * best) for value, best in pairs)
    worst = max((value - best) / max(best, 1) for value, best in pairs)
    return close, f"total {ours:,} against {known:,}; worst {worst:+.1%}"


def terminal_unseen() -> Iterator[Row]:
    cases = [unseen(kind, 6, SEED + seed) for kind in KINDS for seed in range(20)]
    results = [solve(instance, objective=objective) for instance, objective in cases]
    proven = sum(result.status == "optimal" for result in results)
    found = f"{proven} of {len(results)}; slowest {max(r.seconds for r in results):.1f} s"
    yield Row("Generated cases of 6 tasks", "all proven optimal", found, proven == len(results))


def terminal_longer() -> Iterator[Row]:
    """Unseen cases have no best known value, so a longer run with another seed stands in for it."""
    for kind in KINDS:
        cases = []
        for tasks, seed in product((30, 60, 200), (SEED, SEED + 1)):
            instance, objective = unseen(kind, tasks, seed)
            result = solve(instance, objective=objective)
            longer = solve(instance, objective=objective, seed=1, budget=3)
            cases.append(Case(kind, longer.cost[0], result))
        close, found = _compared(cases)
        what = f"Unseen `{kind}`, 30 to 200 tasks, against three times the budget"
        yield Row(what, f"none {_tolerance(cases)} above", found, close)


def congested() -> Iterator[Row]:
    """The delay under flexible handover at 200 tasks, on seeds that no tuning used."""
    pairs = []
    for kind, seed in product(("delay", "all"), HELD_OUT_SEEDS):
        instance = unseen(kind, 200, seed)[0].with_block(handshake="flexible")
        longer = solve(instance, objective="delay", seed=1, budget=3)
        pairs.append((solve(instance, objective="delay").cost[0], max(longer.cost[0], 1)))
    excess = [usual / longer - 1 for usual, longer in pairs]
    worst, within = pairs[excess.index(max(excess))], sum(each <= 0.1 for each in excess)
    found = f"{within} of {len(pairs)} within 10%; median {median(excess):+.1%}, "
    found += "worst {:+.1%} ({:,} against {:,})".format(max(excess), *worst)
    what = "Congested delay under `flexible`, 200 tasks, against three times the budget"
    yield Row(what, "none 10% above", found, within == len(pairs))


def against_plain_annealing() -> Iterator[Row]:
    """Size by size, since the largest delays would decide a total over all sizes."""
    return map(_against_plain_annealing, (30, 60, 200))


def _against_plain_annealing(tasks: int) -> Row:
    instances = [unseen("delay", tasks, seed)[0] for seed in HELD_OUT_SEEDS]
    ours = [solve(instance, objective="delay") for instance in instances]
    plain, seconds = zip(*(timed(plain_annealing, instance) for instance in instances), strict=True)
    total = sum(result.cost[0] for result in ours)
    share = sum(result.seconds for result in ours) / sum(seconds)
    found = f"total {total:,} against {sum(plain):,}, in {share:.1f} × its time"
    what = f"Generated `delay` cases of {tasks} tasks, against a plain annealer"
    return Row(what, "total no worse", found, total <= sum(plain))


def _thousand(kind: str) -> tuple[float, float, float]:
    instance, objective = unseen(kind, 1000, SEED)
    result = solve(instance, objective=objective)
    rule = solve(instance.with_block(handshake="middle"), "dispatch", objective=objective)
    return result.cost[0] / rule.cost[0], result.seconds, peak_gigabytes()


def terminal_large() -> Iterator[Row]:
    ratios, seconds, memory = zip(*(in_new_process(_thousand, kind) for kind in KINDS), strict=True)
    each = ", ".join(f"`{kind}` {ratio:.2f}" for kind, ratio in zip(KINDS, ratios, strict=True))
    yield Row(
        "1,000 tasks",
        "better than the dispatching rule; 60 s; 1 GB",
        f"{each} × the rule's; at most {max(seconds):.0f} s and {max(memory):.2f} GB",
        max(ratios) < 1 and max(seconds) <= 60 and max(memory) <= 1,
    )

"""Optional relays, weighed aims, start positions, replanning and short notice."""

import json
from collections.abc import Iterator
from typing import Any

from ascmodel import Block, Instance, Move, Result, Schedule, Task, generate, solve
from benchmarks.measure import SEED, Row, timed
from benchmarks.quality import REFERENCE

OPTIONS = ("objective", "makespan_weight", "notice", "now")


def _solved(case: dict[str, Any]) -> Result:
    instance = Instance([Task(**task) for task in case["tasks"]], Block(**case["block"]))
    options = {name: case[name] for name in OPTIONS if name in case}
    if "kept" in case:
        options["keep"] = Schedule(instance, tuple(Move(0, **move) for move in case["kept"]))
    return solve(instance, **options)


def live() -> Iterator[Row]:
    cases = [json.loads(line) for line in (REFERENCE / "live.jsonl").read_text().splitlines()]
    small = [(case["best_known"], _solved(case)) for case in cases if case["proven"]]
    proven = sum(result.status == "optimal" and result.value == best for best, result in small)
    found = f"{proven} of {len(small)}; slowest {max(result.seconds for _, result in small):.1f} s"
    yield Row("Reference cases of up to 7 tasks", "all proven optimal", found, proven == len(small))
    for kind in ("optional", "weighed", "start", "online"):
        large = [case for case in cases if case["kind"] == kind and not case["proven"]]
        ours, known = [_solved(case).cost[0] for case in large], [c["best_known"] for c in large]
        excess = [value / best - 1 for value, best in zip(ours, known, strict=True)]
        allowed = [0.1 if case["objective"] == "delay" else 0.01 for case in large]
        yield Row(
            f"Kind `{kind}`, {len(large)} larger cases",
            "total no worse than the best known; no makespan 1% above, no delay 10%",
            f"total {sum(ours):,} against {sum(known):,}; worst {max(excess):+.1%}",
            sum(ours) <= sum(known) and all(map(float.__le__, excess, allowed)),
        )


def _replanning(done: int, handshake: str, objective: str) -> tuple[float, int]:
    """Seconds and work, for the same 20 open tasks after so many finished ones."""
    now = 30_000
    late = [
        task._replace(id=f"open {task.id}", ready=task.ready + now)
        for task in generate(20, "mixed", SEED, horizon=400).tasks
    ]
    past = generate(done, "mixed", SEED)
    plan = solve(Instance([*past.tasks, *late]), "dispatch").schedule
    assert plan is not None
    instance = plan.instance.with_block(handshake=handshake)
    keep = Schedule(instance, plan.moves)
    result, seconds = timed(solve, instance, objective=objective, keep=keep, now=now)
    return seconds, result.details["work"]


def replanning() -> Iterator[Row]:
    _replanning(5, "middle", "delay")  # loads the kernels
    cases = [(bay, aim) for bay in ("middle", "flexible") for aim in ("makespan", "delay")]
    few, many = ([_replanning(done, *case) for case in cases] for done in (50, 500))
    slowest = max(seconds for seconds, _ in many)
    growth = sum(work for _, work in many) / sum(work for _, work in few)
    yield Row(
        "One replanning, 20 open tasks after 500 done",
        "under 2 s; no more search than after 50",
        f"at most {slowest:.1f} s; {growth:.2f} × the steps",
        slowest < 2 and growth < 1.05,
    )


def notice() -> Iterator[Row]:
    for handshake in ("middle", "flexible"):
        short, long = (
            solve(
                generate(tasks, "mixed", SEED, horizon=26 * tasks, handshake=handshake),
                objective="delay",
                makespan_weight=1,
                notice=52,
            ).seconds
            for tasks in (60, 600)
        )
        yield Row(
            f"`--notice 52`, handshake {handshake}",
            "60 tasks under 30 s; 600 at most 15 × as long",
            f"{short:.1f} s; {long / short:.1f} × as long",
            short < 30 and long <= 15 * short,
        )

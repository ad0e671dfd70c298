"""Time and memory."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from joblib.externals.loky import get_reusable_executor

import ascmodel
from ascmodel import generate, solve
from ascmodel.study.paper import READING, TUNED_SETTINGS
from benchmarks.measure import (
    FAMILIES,
    SEED,
    Row,
    command,
    in_new_process,
    on_the_processor,
    peak_gigabytes,
    solved,
    timed,
)
from benchmarks.plain_ga import plain_ga
from benchmarks.rounds import CASES

ROOT = Path(__file__).parents[1]
EXAMPLE = str(ROOT / "data" / "example.csv")
RELEASE = "ceb2d72"  # 1.2


def ga() -> Iterator[Row]:
    instance = generate(50, "relay", SEED)
    for reading in ({"decoder": "priority", "pmx": "deap"}, READING):
        settings: dict[str, Any] = {**TUNED_SETTINGS, "generations": 300, **reading}
        briefly: dict[str, Any] = settings | {"generations": 1}
        solve(instance, "ga", **briefly)  # loads the kernels
        ratios, same = [], True
        for seed in range(3):
            minima, seconds = on_the_processor(plain_ga, instance, seed, **settings)
            ours, our_seconds = solved(instance, method="ga", seed=seed, **settings)
            ratios.append(seconds / our_seconds)
            same &= minima == [row["min"] for row in ours.history]
        found = f"{median(ratios):.1f} × as fast; results {'identical' if same else 'differ'}"
        what = f"The GA against plain `eaSimple`, {reading['decoder']} decoder"
        yield Row(what, "identical", found, same)


def _large(family: str) -> tuple[float, float, float, float]:
    result = solve(generate(10_000, family, SEED))
    memory = peak_gigabytes()

    def seconds(tasks: int, width: int) -> float:
        return min(solve(generate(tasks, family, SEED), width=width).seconds for _ in range(3))

    growth = max(seconds(10_000, width) / seconds(1_000, width) for width in (1, 16, 64))
    return result.gap or 0, result.seconds, memory, growth


def large() -> Iterator[Row]:
    each = [in_new_process(_large, family) for family in FAMILIES]
    gap, seconds, memory, growth = map(max, zip(*each, strict=True))
    yield Row(
        "10,000 tasks, worst of four families",
        "gap 0.3%; 1 GB; 15 × the time of 1,000",
        f"gap {gap:.3%} in {seconds:.1f} s; {memory:.2f} GB; {growth:.1f} × at widths 1, 16 and 64",
        gap <= 0.003 and memory < 1 and growth <= 15,
    )


def budget() -> Iterator[Row]:
    results = [solve(generate(n, "relay", SEED, buffer=1)) for n in (20, 50, 200, 1000)]
    seconds = [result.seconds for result in results if result.status != "optimal"]
    found = f"{min(seconds):.1f} to {max(seconds):.1f} s"
    yield Row("The default budget, with no proof", "about 5 s", found, 3 < median(seconds) < 7)


def start_up() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"NUMBA_CACHE_DIR": folder}
        first, *later = (timed(command, "solve", EXAMPLE, env=env)[1] for _ in range(4))
    found = f"{first:.0f} s the first time, with compilation; then {median(later):.1f} s"
    yield Row("`ascmodel solve` on 8 tasks, whole process", "", found)


def two_cores() -> Iterator[Row]:
    grid: dict[str, Any] = {"method": "ga", "seed": range(100), "cache": False, "progress": False}
    instance, rounds = generate(50, "relay", SEED), []
    for _ in range(3):
        one, *two = (timed(ascmodel.run_grid, instance, workers=w, **grid)[1] for w in (1, 2, 2))
        rounds.append([one / seconds for seconds in two])
        get_reusable_executor().shutdown()  # so that the next round starts its workers anew
    cases = ("a first batch, which starts the workers", "a later batch")
    for case, ratios in zip(cases, zip(*rounds, strict=True), strict=True):
        found = f"{median(ratios):.2f} × (rounds {min(ratios):.2f} to {max(ratios):.2f})"
        yield Row(f"Two cores against one: {case}", "1.7 ×", found, median(ratios) >= 1.7)


def _files(tasks: int) -> tuple[dict[str, float], float]:
    instance, seconds = generate(tasks, "mixed", SEED), {}
    result = solve(instance, width=1)
    assert result.schedule is not None
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("csv", "xlsx"):
            ascmodel.write_tasks(instance, path := Path(folder, f"tasks.{suffix}"))
            seconds[f"read {suffix} tasks"] = timed(ascmodel.read_tasks, path, quiet=True)[1]
        seconds["check"] = timed(ascmodel.check, result.schedule)[1]
        for suffix in ("csv", "xlsx", "json"):
            path = Path(folder, f"schedule.{suffix}")
            seconds[f"write {suffix}"] = timed(ascmodel.write_schedule, result, path)[1]
            seconds[f"read {suffix}"] = timed(ascmodel.read_schedule, path, instance)[1]
    return seconds, peak_gigabytes()


def files() -> Iterator[Row]:
    (few, _), (many, memory) = (in_new_process(_files, tasks) for tasks in (10_000, 100_000))
    growth = {name: many[name] / few[name] for name in few}
    found = "; ".join(f"{name} {growth[name]:.0f} × ({many[name]:.1f} s)" for name in few)
    met = max(growth.values()) < 20
    yield Row("Files, 100,000 tasks against 10,000", "about linear", found, met)
    yield Row("Files, 100,000 tasks", "2 GB", f"{memory:.2f} GB", memory < 2)


def against_release() -> Iterator[Row]:
    """The same searches under this code and the last release's, taking turns."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        subprocess.run(["git", "archive", "-o", archive, RELEASE, "ascmodel"], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, folder)
        path = list(filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)))
        processes: list[Any] = [
            subprocess.Popen(
                [sys.executable, Path(__file__).with_name("rounds.py")],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                env=os.environ | {"PYTHONPATH": os.pathsep.join([str(code), *path])},
            )
            for code in (folder, ROOT)
        ]
        homes = [process.stdout.readline() for process in processes]
        assert homes[0] != homes[1]
        for name in CASES:
            old, new = (_ask(process, name) for process in processes)
            ratio = new["seconds"] / old["seconds"]
            pairs = list(zip(new["values"], old["values"], strict=True))
            worse = sum(ours > theirs for ours, theirs in pairs)
            better = sum(ours < theirs for ours, theirs in pairs)
            found = f"worse on {worse} and better on {better} of {len(pairs)}; "
            found += f"{new['proven']} proven against {old['proven']}; {ratio:.2f} × the time"
            what = f"Against release {RELEASE}: {name}"
            yield Row(what, "no worse; 1.2 × the time", found, not worse and ratio <= 1.2)
        for process in processes:
            process.communicate()


def _ask(process: Any, name: str) -> Any:
    print(name, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def time_limit() -> Iterator[Row]:
    for method, tasks in (("search", 100_000), ("milp", 250)):
        instance = generate(tasks, "relay", SEED)
        result, rule = solve(instance, method, time_limit=2), solve(instance, "dispatch")
        ratio = result.cost[0] / rule.cost[0]
        quality = (
            f"{ratio:.2f} × the dispatching rule's makespan" if result.schedule else "unsolved"
        )
        met = result.seconds < 7 and (method == "milp" or ratio <= 1)
        what = f"`--time-limit 2`, {method}, {tasks:,} tasks"
        yield Row(what, "a few seconds more", f"{result.seconds:.1f} s; {quality}", met)

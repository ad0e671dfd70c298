"""Time limits on long lists, and the growth of a shift under notice."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from ascmodel import generate, solve, write_schedule, write_tasks
from benchmarks.measure import SEED, Row, timed
from benchmarks.speed import ROOT

RELEASE_1_1 = "e34eb79"
GAPS = {"the cranes keep up": 26, "the queue builds up": 8}  # seconds between two vehicles


def notice_limit() -> Iterator[Row]:
    instance = generate(1000, "mixed", SEED, horizon=26_000)
    solve(instance, objective="delay", notice=60, time_limit=0.01)  # loads the kernels
    _, without = timed(solve, instance, objective="delay", time_limit=1)
    _, with_notice = timed(solve, instance, objective="delay", time_limit=1, notice=60)
    yield Row(
        "`--notice 60 --time-limit 1`, 1,000 tasks",
        "at most 3 × as long as without `--notice`",
        f"{with_notice:.1f} s; {with_notice / without:.1f} ×",
        with_notice <= 3 * without,
    )


def notice_growth() -> Iterator[Row]:
    solve(generate(20, "mixed", SEED), objective="delay", notice=60, budget=0.01)
    for case, gap in GAPS.items():
        seconds = []
        for tasks in (100, 1000, 10_000):
            instance = generate(tasks, "mixed", SEED, horizon=gap * tasks)
            began = time.process_time()
            solve(instance, objective="delay", notice=60)
            seconds.append(time.process_time() - began)
        growth = seconds[1] / seconds[0], seconds[2] / seconds[1]
        yield Row(
            f"`--notice 60` on 100, 1,000 and 10,000 tasks, where {case}",
            "each at most 12 × as long as the last",
            f"{growth[0]:.1f} × and {growth[1]:.1f} ×, to {seconds[2]:.0f} s",
            max(growth) <= 12,
        )


def longest_list() -> Iterator[Row]:
    """Whole commands, on one list with ready times, under this code and release 1.1's."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = folder / "release.zip"
        export = ["git", "archive", "-o", str(archive), RELEASE_1_1, "ascmodel"]
        subprocess.run(export, cwd=ROOT, check=True)
        shutil.unpack_archive(archive, folder / "release")
        instance = generate(100_000, "mixed", SEED, horizon=2_600_000)
        write_tasks(instance, folder / "tasks.csv")
        write_schedule(solve(instance, "dispatch"), folder / "plan.csv")
        write_tasks(generate(50, "mixed", SEED, horizon=1000), folder / "short.csv")
        for code in (folder / "release", ROOT):  # compiles the kernels
            _seconds(code, folder, "short.csv")
        _seconds(ROOT, folder, "short.csv", "--notice", "60")
        release = _seconds(folder / "release", folder, "tasks.csv")
        for options, most in (("", 1), ("--notice 60", 3), ("--keep plan.csv --now 1000", 3)):
            seconds = _seconds(ROOT, folder, "tasks.csv", *options.split())
            yield Row(
                f"`{f'--time-limit 2 {options}'.strip()}`, 100,000 tasks",
                f"at most {most} × release 1.1's time without other options",
                f"{seconds:.1f} s; {seconds / release:.2f} ×",
                seconds <= most * release,
            )


def _seconds(code: Path, folder: Path, *arguments: str) -> float:
    """Of one `ascmodel solve`, from its start to its last line."""
    line = [sys.executable, "-m", "ascmodel", "solve", *arguments, "--time-limit", "2"]
    environment = os.environ | {"PYTHONPATH": str(code)}
    began = time.perf_counter()
    subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began

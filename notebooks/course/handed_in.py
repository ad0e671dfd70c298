"""Running a student's notebook, to get its answers as plain data."""

import json
import os
import queue
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager

from ascmodel.errors import InputError
from ascmodel.solvers.processes import end_descendants

from . import exercises
from .exercises.base import UNANSWERED, Unfit

ATTEMPTS = 4  # each leaves out one more cell that hung or ended the kernel
START_UP = 300  # seconds for a kernel to answer, and to import the package
PATIENCE = 5  # a cell that only waits is stopped after this many times its limit
IMPORT = "import ascmodel.study.handed_in as _handed_in"


class KernelLost(Exception):
    """A cell hung, or ended the kernel."""


def run(cells: list[str], seed: str, timeout: float) -> tuple[dict[int, Any], list[str]]:
    """What was observed of each exercise's answer, and notes on the cells that failed."""
    steps = {f"code cell {number}": code for number, code in enumerate(cells, 1)}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        numbers = range(1, len(exercises.KINDS) + 1)
        paths = {number: Path(scratch, f"{number}.json") for number in numbers}
        for number, path in paths.items():
            call = f"_handed_in.save_observed({number}, {seed!r}, globals(), {str(path)!r})"
            steps[f"the answer to exercise {number}"] = f"{IMPORT}\n{call}"
        notes = _run_steps(steps, Path(scratch), timeout)
        observed = {n: path.read_text("utf-8") for n, path in paths.items() if path.exists()}
    return observed, notes


def save_observed(number: int, seed: str, variables: Mapping[str, Any], path: str) -> None:
    """In the student's kernel: save what an answer is or does, or why that cannot be said."""
    exercise = exercises.KINDS[number - 1](seed)
    answers = [variables.get(name) for name in exercise.names]
    record: dict[str, Any] = {"problem": UNANSWERED.comment}
    if any(answer is not None for answer in answers):
        try:
            record = {"observed": exercise.observe(*answers)}
        except (Unfit, InputError) as error:
            record = {"problem": str(error)}
        except Exception as error:  # the student's own code may raise anything
            record = {"problem": f"It raised {type(error).__name__}: {error}"}
    Path(path).write_text(json.dumps(record), "utf-8")


def _run_steps(steps: dict[str, str], folder: Path, timeout: float) -> list[str]:
    """Run the steps in order. After one that loses the kernel, start again without it."""
    lost: dict[str, str] = {}
    while len(lost) < ATTEMPTS:
        failed = {}
        with _kernel(folder) as (manager, client):
            for name in (name for name in steps if name not in lost):
                try:
                    if problem := _execute(manager, client, steps[name], timeout):
                        failed[name] = problem
                except KernelLost as error:
                    lost[name] = str(error)
                    break
            else:
                return _notes(lost | failed)
    return [*_notes(lost), "the rest was not run"]


def _notes(problems: dict[str, str]) -> list[str]:
    """One note for each kind of problem, since one fault often makes many cells fail alike."""
    notes = []
    for problem in dict.fromkeys(problems.values()):
        first, *others = [name for name in problems if problems[name] == problem]
        notes.append(f"{first} {problem}")
        if others:
            notes[-1] += f", as did {len(others)} more"
    return notes


class _Manager(KernelManager):
    """A kernel on this interpreter: one registered as python3 may be another environment's."""

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*command, "--HistoryManager.enabled=False"], language="python")


@contextmanager
def _kernel(folder: Path) -> Iterator[tuple[Any, Any]]:
    manager: Any = _Manager()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    manager.start_kernel(cwd=folder, env=os.environ | {"MPLBACKEND": "agg"}, **quiet)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(START_UP)
        _execute(manager, client, IMPORT, START_UP)
        yield manager, client
    finally:
        client.stop_channels()
        end_descendants(manager.provisioner.pid)
        manager.shutdown_kernel(now=True)


def _execute(manager: Any, client: Any, code: str, timeout: float) -> str:
    """Run a cell, and say what it raised. CPU time counts, so a busy machine costs no marks."""
    cpu_deadline = _cpu_seconds(manager.provisioner.pid) + timeout
    deadline = time.monotonic() + PATIENCE * timeout
    request = client.execute(code, allow_stdin=False, stop_on_error=False)
    while time.monotonic() < deadline and _cpu_seconds(manager.provisioner.pid) < cpu_deadline:
        try:
            reply = client.get_shell_msg(timeout=0.5)
        except queue.Empty:
            if not manager.is_alive():
                raise KernelLost("ended the kernel") from None
            continue
        if reply["parent_header"].get("msg_id") != request:
            continue
        content = reply["content"]
        if any(each.get("source") == "ask_exit" for each in content.get("payload", ())):
            raise KernelLost("ended the kernel")
        if content["status"] == "error":
            return f"raised {content['ename']}"
        return ""
    raise KernelLost(f"ran for more than {timeout:g} s")


def _cpu_seconds(pid: int) -> float:
    try:
        return float(sum(psutil.Process(pid).cpu_times()[:2]))
    except psutil.Error:  # the kernel has ended, which the caller finds out
        return 0

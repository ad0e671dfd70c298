"""Run a solver on a Pyomo model, in a process of its own.

HiGHS fixes its number of threads at its first use in a process. Pyomo takes over a process's output
while it solves. And on a large model a solver looks at the clock, or for Ctrl-C, only now and then.
A process of its own shares nothing with the caller, and can be ended at any moment.
`child.py` is its main program.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import cloudpickle
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from ascmodel.errors import InputError, option
from ascmodel.solvers import Effort
from ascmodel.solvers.processes import end_descendants

GRACE = 2  # seconds in which a solver may still answer, after the time limit or Ctrl-C


class SolverError(InputError):
    """The solver failed or refused the model, which is not the same as finding no schedule."""


class Stopped(Exception):
    """Time ran out, or Ctrl-C came, before the solver had the model."""


@dataclass(frozen=True)
class Solver:
    """A solver that is installed here, by its name in Pyomo, with its limits."""

    name: str
    effort: Effort
    node_limit: int | None = None

    def __post_init__(self) -> None:
        if self.name != "highs":
            _require(str(self.name), self.node_limit)

    def checkpoint(self) -> None:
        if self.effort.stopped:
            raise Stopped

    def solve(self, model: Any, warm_start: bool) -> tuple[bool, float]:
        """Minimize. Return whether the variables now hold a solution, and the solver's bound."""
        variables = list(model.component_data_objects(pyo.Var))
        job: dict[str, Any] = {
            "warm_start": warm_start,
            "seed": self.effort.seed % 2_000_000_000,  # the most that every solver takes
            "node_limit": self.node_limit,
            "deadline": time.time() + self.effort.remaining,
        }
        if self.name == "highs":  # whose process need not spend a second on loading Pyomo
            lp, names = self._as_lp_file(model)
            job |= {"lp": lp, "start": {names[id(v)]: v.value for v in variables}}
            news = _run("with_highs", job, self.effort)
        else:
            job |= {"model": model, **_solver_fields(self.name)}
            news = _run("with_pyomo", job, self.effort)
        if "error" in news:
            raise SolverError(f"the MILP solver {self.name!r} failed: {news['error']}")
        for variable, value in zip(variables, news.get("values", ()), strict=False):
            variable.set_value(value, skip_validation=True)
        self.effort.timed_out |= news.get("end", "time") == "time" and not self.effort.interrupted
        return "values" in news, news.get("bound", -math.inf)

    def _as_lp_file(self, model: Any) -> tuple[str, dict[int, str]]:
        """The text, and each variable's name by its id. The time limit can end the writing."""
        parts = []

        def write(text: str) -> None:
            self.checkpoint()
            parts.append(text)

        names = LPWriter().write(model, SimpleNamespace(write=write)).symbol_map.byObject
        return "".join(parts), names


def _solver_fields(name: str) -> dict[str, Any]:
    """A job's solver. One that the caller registered with Pyomo is unknown to a new process."""
    plugin = pyo.SolverFactory.get_class(name) if name in pyo.SolverFactory else None
    return {"solver": name, "plugin": plugin and cloudpickle.dumps(plugin)}


@cache
def _require(name: str, node_limit: int | None) -> None:
    """Refuse a solver that is not here or takes no node limit, before any model is built."""
    news = _run("with_pyomo", _solver_fields(name) | {"node_limit": node_limit}, Effort())
    if "error" in news:
        raise InputError(f"{option('solver')}: {news['error']}")


def _run(program: str, job: dict[str, Any], effort: Effort) -> dict[str, Any]:
    """The latest of each kind of news from a program. There is no "end" if it had to be killed."""
    news: dict[str, Any] = {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        child = _start(program, log)
        listener = threading.Thread(target=_converse, args=(child, job, news), daemon=True)

        def listen(until: Callable[[], bool]) -> None:
            while listener.is_alive() and not until():
                listener.join(0.05)

        try:
            listener.start()
            listen(until=lambda: effort.interrupted or effort.remaining < -GRACE)
            # HiGHS reports as it goes. The others answer only once asked to stop.
            if effort.interrupted and program != "with_highs" and sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(child.pid, signal.SIGINT)
                asked = effort.elapsed
                listen(until=lambda: effort.elapsed > asked + GRACE)
            cut_short = listener.is_alive() or effort.interrupted
        finally:
            end_descendants(child.pid)
            child.kill()
            listener.join()
            with suppress(OSError), child:  # closes the pipes
                child.wait()
        if effort.interrupted:
            news.pop("error", None)  # some solvers take Ctrl-C for one
        if not cut_short and "end" not in news:
            lines = log.read_text(errors="replace").strip().splitlines()
            news.setdefault("error", lines[-1] if lines else "it ended, perhaps for want of memory")
    return news


def _start(program: str, log: Path) -> subprocess.Popen[bytes]:
    # The caller's import path, which may hold a solver, and a folder that a kill leaves nothing in.
    path = os.pathsep.join(str(folder or os.curdir) for folder in sys.path)
    settings = {"PYTHONPATH": path, "TMPDIR": str(log.parent), "OPENBLAS_NUM_THREADS": "1"}
    caller = str(os.getpid())
    with log.open("wb") as errors:
        return subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("child.py")), program, caller],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | settings,
            # A group of its own: Ctrl-C at a terminal is for the caller alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def _converse(child: Any, job: dict[str, Any], news: dict[str, Any]) -> None:
    """Hand over the job, then note what the program reports until it ends."""
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        for line in child.stdout:  # a sitecustomize may print before the program has started
            if line.endswith(b"\0\n"):
                break
        pickle.dump(job, child.stdin)
        child.stdin.flush()
        while "end" not in news:
            kind, content = pickle.load(child.stdout)
            news[kind] = content

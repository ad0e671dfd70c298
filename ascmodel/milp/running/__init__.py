"""Run a solver on a Pyomo model, in a process of its own.

HiGHS fixes its number of threads at its first use in a process. Pyomo takes over a process's output
while it solves. And on a large model a solver looks at the clock, or for Ctrl-C, only now and then.
A process of its own shares nothing with the caller, and can be ended at any moment.
`child.py` is its main program.
"""

import math
import os
import pickle
import shutil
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
from importlib.util import find_spec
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
FREE_CPLEX_SIZE = 1000  # the variables, and the constraints, that its no-charge edition takes


class SolverError(InputError):
    """The solver failed or refused the model, which is not the same as finding no schedule."""


class ModelTooLarge(SolverError):
    """The model is beyond the limits of the solver's licence."""


class Stopped(Exception):
    """Time ran out, or Ctrl-C came, before the solver had the model."""


@dataclass(frozen=True)
class Solver:
    """A solver that is installed here, by its name in Pyomo, with its limits."""

    name: str
    effort: Effort
    node_limit: int | None = None
    tick_limit: float | None = None

    def __post_init__(self) -> None:
        if self.tick_limit and self.name != "cplex":
            raise InputError(
                f"{option('tick_limit')} needs --solver cplex; "
                f"the limit that {self.name!r} can count is --node-limit"
            )
        if self.program == "with_cplex" and not find_spec("cplex"):
            raise InputError(
                f"{option('solver')}: CPLEX is not installed. `pip install cplex` brings its "
                "no-charge edition, under IBM's own licence"
            )
        if self.program == "with_pyomo":
            _require(str(self.name), self.node_limit)

    @property
    def program(self) -> str:
        """What runs the solver. With a program of its own, it need not wait for Pyomo to load."""
        if self.name == "highs":
            return "with_highs"
        # A full edition has a command, which Pyomo runs, and which takes a model of any size.
        if self.name == "cplex" and (self.tick_limit or not shutil.which("cplex")):
            return "with_cplex"
        return "with_pyomo"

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
            "tick_limit": self.tick_limit,
            "deadline": time.time() + self.effort.remaining,
        }
        if self.program == "with_pyomo":
            job |= {"model": model, **_solver_fields(self.name)}
        else:
            lp, names = self._as_lp_file(model)
            job |= {"lp": lp, "start": {names[id(v)]: v.value for v in variables}}
        news = _run(self.program, job, self.effort)
        if "too large" in news:
            columns, rows = news["too large"]
            raise ModelTooLarge(
                f"this model has {columns:,} variables and {rows:,} constraints, but CPLEX's "
                f"no-charge edition takes {FREE_CPLEX_SIZE:,} of each; use --solver highs, fewer "
                "tasks or a full licence"
            )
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
    plugin = None
    if name in pyo.SolverFactory:
        plugin = cloudpickle.dumps(pyo.SolverFactory.get_class(name))
    return {"solver": name, "plugin": plugin}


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
            lines = lines or ["it ended, perhaps for want of memory"]
            news.setdefault("error", lines[-1])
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

"""Run a solver on a Pyomo model, in a process of its own.

HiGHS fixes its number of threads at its first use in a process. Pyomo takes over a process's output
while it solves. And on a large model a solver looks at the clock, or for Ctrl-C, only now and then.
A process of its own shares nothing with the caller, and can be ended at any moment.
"""

import io
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import cloudpickle
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from ascmodel.errors import InputError, option
from ascmodel.milp.running import process
from ascmodel.solvers.effort import Effort

WITH_NODE_LIMIT = ("highs", "gurobi", "cplex", "scip", "cbc")


class SolverError(InputError):
    """The solver failed or refused the model, which is not the same as finding no schedule."""


class Stopped(Exception):
    """Time ran out, or Ctrl-C came, before the solver had the model."""


@dataclass(frozen=True)
class Answer:
    """How a run ended. If `found`, the model's variables hold the solver's best solution."""

    found: bool = False
    bound: float = -math.inf
    timed_out: bool = False


@dataclass(frozen=True)
class Solver:
    """A solver that is installed here, by its name in Pyomo, with its limits."""

    name: str
    effort: Effort
    node_limit: int | None = None

    def __post_init__(self) -> None:
        if self.name != "highs":
            _require(str(self.name))
        if self.node_limit and not any(family in self.name for family in WITH_NODE_LIMIT):
            raise InputError(
                f"{option('node_limit')} needs HiGHS, Gurobi, CPLEX, SCIP or CBC, not {self.name!r}"
            )

    def checkpoint(self) -> None:
        if self.effort.stopped:
            raise Stopped

    def solve(self, model: Any, warm_start: bool) -> Answer:
        """Minimize the model's objective. With `warm_start`, its variables hold a solution."""
        variables = list(model.component_data_objects(pyo.Var))
        job: dict[str, Any] = {
            "warm_start": warm_start,
            "seed": self.effort.seed % 2_000_000_000,  # the most that every solver takes
            "node_limit": self.node_limit,
            "deadline": time.time() + self.effort.remaining,
        }
        if self.name == "highs":  # whose process need not spend a second on loading Pyomo
            file = _StoppableFile(self.checkpoint)
            names = LPWriter().write(model, file).symbol_map.byObject
            job |= {"lp": file.getvalue(), "start": {names[id(v)]: v.value for v in variables}}
            news = process.run("with_highs", job, self.effort)
        else:
            job |= {"model": model, **_solver_fields(self.name)}
            news = process.run("with_pyomo", job, self.effort)
        if "error" in news:
            raise SolverError(f"the MILP solver {self.name!r} failed: {news['error']}")
        for variable, value in zip(variables, news.get("values", ()), strict=False):
            variable.set_value(value, skip_validation=True)
        timed_out = news.get("end", "time") == "time" and not self.effort.interrupted
        return Answer("values" in news, news.get("bound", -math.inf), timed_out)


class _StoppableFile(io.StringIO):
    """Writing a large model takes long enough for the time limit to pass."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        super().__init__()
        self.checkpoint = checkpoint

    def write(self, text: str) -> int:
        self.checkpoint()
        return super().write(text)


def _solver_fields(name: str) -> dict[str, Any]:
    """A job's solver. One that the caller registered with Pyomo is unknown to a new process."""
    plugin = pyo.SolverFactory.get_class(name) if name in pyo.SolverFactory else None
    return {"solver": name, "plugin": plugin and cloudpickle.dumps(plugin)}


@cache
def _require(name: str) -> None:
    news = process.run("with_pyomo", _solver_fields(name), Effort())
    if "error" in news:
        raise InputError(
            f"{option('solver')}: Pyomo finds no solver {name!r} here ({news['error']}); install "
            "it, or write the model to a file with --lp"
        )

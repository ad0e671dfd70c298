"""Run a solver on a Pyomo model, in a process of its own.

HiGHS fixes its number of threads at its first use in a process. Pyomo takes over a process's output
while it solves. And on a large model a solver looks at the clock, or for Ctrl-C, only now and then.
A process of its own shares nothing with the caller, and can be ended at any moment.
"""

import math
import time
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace
from typing import Any

import cloudpickle
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from ascmodel.errors import InputError, option
from ascmodel.milp.running import process
from ascmodel.solvers import Effort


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
            news = process.run("with_highs", job, self.effort)
        else:
            job |= {"model": model, **_solver_fields(self.name)}
            news = process.run("with_pyomo", job, self.effort)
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
    news = process.run("with_pyomo", _solver_fields(name) | {"node_limit": node_limit}, Effort())
    if "error" in news:
        raise InputError(f"{option('solver')}: {news['error']}")

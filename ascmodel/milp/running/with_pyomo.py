"""In the solver's process: run any solver that Pyomo knows, and read how it ended."""

import math
import pickle
import time
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.solvers.plugins.solvers.cplex_direct import CPLEXDirect
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

# Each solver's words for the relative gap, the time limit, the node limit and the seed.
WORDS = {
    "highs": ("mip_rel_gap", "time_limit", "mip_max_nodes", "random_seed"),
    "gurobi": ("MIPGap", "TimeLimit", "NodeLimit", "Seed"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "mip_limits_nodes", "randomseed"),
    "scip": ("limits/gap", "limits/time", "limits/nodes", "randomization/randomseedshift"),
    "cbc": ("ratioGap", "seconds", "maxNodes", None),
    "glpk": (None, "tmlim", None, None),
}
# Pyomo's names for a run that stopped at some limit. With "optimal", all else is a failure.
AT_A_LIMIT = {"maxTimeLimit", "maxIterations", "maxEvaluations", "intermediateNonInteger"}
AT_A_LIMIT |= {"feasible", "userInterrupt", "resourceInterrupt"}


def solve(job: dict[str, Any], send: Callable[[str, Any], None]) -> None:
    """Solve the job's model. A job without one only asks whether the solver is there."""
    name = job["solver"]
    if job["plugin"]:
        pyo.SolverFactory.register(name)(pickle.loads(job["plugin"]))
    engine = pyo.SolverFactory(name)
    if not engine.available(exception_flag=False):
        why = "(unknown, not installed, or without a licence)"
        fix = "install it, or write the model to a file with --lp"
        raise RuntimeError(f"Pyomo finds no solver {name!r} here {why}; {fix}")
    family = next((family for family in WORDS if family in name), None)
    if job["node_limit"] and not (family and WORDS[family][2]):
        raise RuntimeError(f"--node-limit needs HiGHS, Gurobi, CPLEX, SCIP or CBC, not {name!r}")
    if "model" not in job:
        send("end", "done")
        return
    model = job["model"]
    if isinstance(engine, PersistentSolver):
        engine.set_instance(model)
    arguments = _limits(job, family)
    if job["warm_start"]:
        arguments |= _warm_start(engine)
    results = engine.solve(model, load_solutions=False, **arguments)
    condition = str(results.solver.termination_condition)
    bound = results.problem.lower_bound
    if isinstance(engine, CPLEXDirect):
        condition, bound = _ask_cplex(engine._solver_model)

    # Out of time before its first node, CBC calls the model infeasible. It and GLPK may stop a
    # little early, and with no node limit, the time is the only limit that a solver can be at.
    deadline = job["deadline"]
    if name in ("cbc", "glpk"):
        deadline -= 1
    out_of_time = time.time() > deadline
    out_of_time |= condition in AT_A_LIMIT and not job["node_limit"]
    values = _solution(model, results)
    if values:  # before any error, since Pyomo takes Ctrl-C in Gurobi for one
        send("values", values)
    if condition not in ("optimal", *AT_A_LIMIT):
        if not out_of_time:
            raise RuntimeError(f"its status is {condition!r}")
        bound = None
    if condition == "optimal" and not values:
        raise RuntimeError("it gave no solution in whole numbers; is it a MILP solver?")
    if bound is not None and math.isfinite(bound):
        send("bound", float(bound))
    if out_of_time or condition == "maxTimeLimit":
        send("end", "time")
    else:
        send("end", "done")


def _limits(job: dict[str, Any], family: str | None) -> dict[str, Any]:
    """The arguments that give the solver its limits, and a gap of 0 in place of the usual 1e-4."""
    left = max(job["deadline"] - time.time(), 0.01)
    seconds = None
    if math.isfinite(left):
        seconds = left
    if seconds and family in (None, "glpk"):
        seconds = math.ceil(seconds)
    if family is None:
        return {"timelimit": seconds}
    values = zip(WORDS[family], (0, seconds, job["node_limit"], job["seed"]), strict=True)
    options = {word: value for word, value in values if word and value is not None}
    if family == "cbc":
        options["timeMode"] = "elapsed"
    return {"options": options}


def _warm_start(engine: Any) -> dict[str, Any]:
    """The arguments for a warm start. A solver that takes none starts cold."""
    if hasattr(getattr(engine, "config", None), "warmstart_discrete_vars"):
        engine.config.warmstart_discrete_vars = True
        return {}
    if hasattr(engine, "warm_start_capable") and engine.warm_start_capable():
        return {"warmstart": True}
    return {}


def _ask_cplex(cplex: Any) -> tuple[str, float]:
    """The status and the bound. Pyomo takes most of CPLEX's limits for errors."""
    solution = cplex.solution
    name = solution.status[solution.get_status()]
    bound = solution.MIP.get_best_objective()
    if ("limit" in name and "mem" not in name) or "abort" in name:
        return "maxEvaluations", bound
    if "optimal" in name:
        return "optimal", bound
    return name, bound


def _solution(model: Any, results: Any) -> list[float] | None:
    """The solver's values, if they solve the model. At a limit, some return a relaxation's."""
    if not len(results.solution) or not len(results.solution(0).variable):
        return None
    variables = list(model.component_data_objects(pyo.Var))
    for variable in variables:
        variable.set_value(0, skip_validation=True)  # some solvers list only the others
    results.solver.status = pyo.SolverStatus.ok  # or Pyomo would refuse to load them
    results.solution(0).status = "feasible"
    model.solutions.load_from(results)
    if any(v.is_integer() and abs(v.value - round(v.value)) > 1e-4 for v in variables):
        return None
    if any(row.slack() < -0.1 for row in model.component_data_objects(pyo.Constraint)):
        return None
    return [variable.value for variable in variables]

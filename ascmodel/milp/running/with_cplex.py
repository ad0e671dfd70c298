"""In the solver's process: run CPLEX through IBM's `cplex` package."""

import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cplex

TOO_LARGE = 1016  # the error by which the no-charge edition refuses a model
# How the names of the statuses begin that are no failure.
ENDS = ("MIP_optimal", "optimal", "MIP_time_limit", "MIP_dettime_limit", "node_limit", "MIP_abort")


def solve(job: dict[str, Any], send: Callable[[str, Any], None]) -> None:
    engine = _loaded(job)
    names = list(job["start"])
    if job["warm_start"]:
        start = cplex.SparsePair(names, list(job["start"].values()))
        engine.MIP_starts.add(start, engine.MIP_starts.effort_level.auto)
    try:
        engine.solve()
    except cplex.exceptions.CplexSolverError as error:
        if error.args[2] != TOO_LARGE:
            raise
        send("too large", (engine.variables.get_num(), engine.linear_constraints.get_num()))
        send("end", "done")
        return

    solution = engine.solution
    status = solution.status[solution.get_status()]
    if not status.startswith(ENDS):
        raise RuntimeError(f"its status is {solution.get_status_string()!r}")
    if solution.is_primal_feasible():
        send("values", solution.get_values(names))
    send("bound", solution.MIP.get_best_objective())
    if status.startswith("MIP_time_limit"):
        send("end", "time")
    else:
        send("end", "done")


def _loaded(job: dict[str, Any]) -> Any:
    """CPLEX with the job's model and limits. The rest of its settings are IBM's."""
    engine = cplex.Cplex()
    engine.set_log_stream(None)
    engine.set_results_stream(None)
    os.chdir(os.environ["TMPDIR"])  # the caller's scratch folder, whose name may not be ASCII
    Path("model.lp").write_text(job["lp"])
    engine.read("model.lp")

    settings = engine.parameters
    settings.threads.set(1)  # batches use the other cores, and ticks depend on the threads
    settings.mip.tolerances.mipgap.set(0)  # the usual 1e-4 would let "optimal" miss by seconds
    settings.randomseed.set(job["seed"])
    if job["node_limit"]:
        settings.mip.limits.nodes.set(job["node_limit"])
    if job["tick_limit"]:
        settings.dettimelimit.set(job["tick_limit"])
    if math.isfinite(job["deadline"]):
        settings.timelimit.set(max(job["deadline"] - time.time(), 0.0))
    return engine

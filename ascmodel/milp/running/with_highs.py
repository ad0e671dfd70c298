"""In the solver's process: run HiGHS, and report each better solution and bound as it comes."""

import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import highspy

# Every other status is a failure, as the model always has a solution. The last is the node limit.
ENDS = {"kOptimal": "done", "kTimeLimit": "time", "kSolutionLimit": "done"}
OPTIONS = {
    "threads": 1,  # batches use the other cores
    "mip_rel_gap": 0.0,  # the usual 1e-4 would let "optimal" miss by seconds on a long schedule
    # Big Ms make the relaxation a poor guide, so many cheap nodes beat a few careful ones.
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}


def solve(job: dict[str, Any], send: Callable[[str, Any], None]) -> None:
    best_bound = -math.inf

    def send_bound(bound: float) -> None:
        nonlocal best_bound
        if best_bound < bound < math.inf:
            best_bound = bound
            send("bound", bound)

    def send_values(values: Any) -> None:
        by_name = dict(zip(names, map(float, values), strict=True))
        send("values", [by_name[name] for name in job["start"]])

    highs = _loaded(job)
    names = highs.getLp().col_names_
    if job["warm_start"]:
        start = highspy.HighsSolution()
        start.col_value = [job["start"].get(name, 1) for name in names]  # Pyomo may add a fixed 1
        highs.setSolution(start)
    highs.cbMipInterrupt.subscribe(lambda event: send_bound(event.data_out.mip_dual_bound))
    highs.cbMipImprovingSolution.subscribe(lambda event: send_values(event.data_out.mip_solution))
    highs.run()
    status = highs.getModelStatus()
    info = highs.getInfo()
    if status.name not in ENDS:
        raise RuntimeError(f"its status is {highs.modelStatusToString(status)!r}")
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        send_values(highs.getSolution().col_value)
    if info.valid:
        send_bound(info.mip_dual_bound)
    send("end", ENDS[status.name])


def _loaded(job: dict[str, Any]) -> Any:
    """HiGHS with the job's model and limits."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    os.chdir(os.environ["TMPDIR"])  # the caller's scratch folder, whose name may not be ASCII
    Path("model.lp").write_text(job["lp"])
    if highs.readModel("model.lp") == highspy.HighsStatus.kError:
        raise RuntimeError("it refused the model")
    limits = {
        "random_seed": job["seed"],
        "mip_max_nodes": job["node_limit"] or 2**31 - 1,
        "time_limit": max(job["deadline"] - time.time(), 0.0),
    }
    for name, value in (OPTIONS | limits).items():
        highs.setOptionValue(name, value)
    return highs

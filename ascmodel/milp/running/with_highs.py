"""In the solver's process: run HiGHS, and report each better solution and bound as it comes."""

import math
import time
from collections.abc import Callable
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

    highs = _loaded(job)
    highs.cbMipInterrupt.subscribe(lambda event: send_bound(event.data_out.mip_dual_bound))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: send("values", list(map(float, event.data_out.mip_solution)))
    )
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status.name not in ENDS:
        raise RuntimeError(f"its status is {highs.modelStatusToString(status)!r}")
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        send("values", list(highs.getSolution().col_value))
    if info.valid:
        send_bound(info.mip_dual_bound)
    send("end", ENDS[status.name])


def _loaded(job: dict[str, Any]) -> Any:
    """HiGHS with the job's limits, model and starting values."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    lp: Any = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(job["cost"]), len(job["row_lower"])
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = job["cost"], job["lower"], job["upper"]
    lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in job["integer"]]
    lp.row_lower_, lp.row_upper_ = job["row_lower"], job["row_upper"]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = job["row_start"], job["column"], job["value"]
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise RuntimeError("it refused the model")
    if job["warm_start"]:
        start = highspy.HighsSolution()
        start.col_value = job["start"]
        highs.setSolution(start)
    limits = {
        "random_seed": job["seed"],
        "mip_max_nodes": job["node_limit"] or 2**31 - 1,
        "time_limit": max(job["deadline"] - time.time(), 0.0),
    }
    for name, value in (OPTIONS | limits).items():
        highs.setOptionValue(name, value)
    return highs

"""The front door to the solvers. Whatever leaves it has a true bound and has passed the checker."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import TYPE_CHECKING, Any

from ascmodel.errors import SweepInterrupted, number, option, whole
from ascmodel.model.checker import check
from ascmodel.model.instance import Instance
from ascmodel.model.result import Result
from ascmodel.model.tolerance import meets, tidy
from ascmodel.solvers import checked_solver, module_of, supports
from ascmodel.solvers.effort import Effort

if TYPE_CHECKING:
    import pandas as pd


def solve(
    instance: Instance,
    method: str = "search",
    *,
    objective: str = "makespan",
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Schedule an instance for the least makespan or delay. docs/api.md lists the `options`.

    The time limit, in seconds, leaves out the one-off compilation. It ends the run with the
    best schedule so far, and so does Ctrl-C.
    """
    from ascmodel.search.best_bay import best_bay
    from ascmodel.search.method import needs_annealing

    solver = checked_solver(instance, method, options, objective)
    seed = whole(option("seed"), seed, 0)
    if time_limit is not None:
        time_limit = number(option("time_limit"), time_limit, 0.001)
    if objective != "makespan":
        options["objective"] = objective
    kernels = {k: str(options[k]) for k in ("decoder", "pmx") if k in options}
    warm_up(method, method == "search" and needs_annealing(instance, objective), **kernels)
    effort = Effort(seed, time_limit, progress)

    def run(given: Instance, _to_beat: float = 0) -> Result:
        return _with_bounds(replace(solver(given, effort, **options), objective=objective), effort)

    with effort.catching_ctrl_c():
        if instance.block.handshake == "best" and not supports(method, "best"):
            result = best_bay(instance, effort, run)
        else:
            result = run(instance)
    return _verified(result, effort)


@cache
def warm_up(method: str, annealing: bool = False, **options: Any) -> None:
    """Compile or load the kernels before the clock starts."""
    tiny = Instance([(0, 30), (25, 0)])
    lower_bound(tiny)
    module_of("dispatch").solve(tiny, Effort())
    if method == "ga":
        options |= {"population": 2, "generations": 1, "cxpb": 1}
    if method in ("search", "ga"):
        module_of(method).solve(tiny, Effort(), **options)
    if annealing:
        module_of(method).solve(tiny, Effort(), objective="delay")


def _with_bounds(result: Result, effort: Effort) -> Result:
    """Add the project's bounds, where a result brings no argument of its own."""
    from ascmodel.search.bounds.strongest import delay_bound, makespan_bound

    if result.proof and result.lower_bound:
        return result
    value, proof = makespan_bound(result.instance, effort)
    if result.objective == "makespan":
        return (
            replace(result, lower_bound=value, proof=proof)
            if value >= result.lower_bound
            else result
        )
    result = replace(result, lower_bound=max(value, result.lower_bound))
    value, proof = delay_bound(result.instance)
    if result.proof or value < (result.delay_bound or 0):
        return result
    return replace(result, delay_bound=value, proof=proof)


def _verified(result: Result, effort: Effort) -> Result:
    """Check the schedule and its bound, and keep the proof only if the two meet."""
    lower = tidy(result.lower_bound)
    if result.schedule:
        if faults := check(result.schedule):
            raise RuntimeError(f"bug: method {result.method} made a faulty schedule: {faults[0]}")
        lower = _settled(lower, result.schedule.makespan)
        if result.objective == "delay":
            least = _settled(tidy(result.delay_bound or 0), result.schedule.delay)
            result = replace(result, delay_bound=least)
    result = replace(result, lower_bound=lower)
    optimal = result.status == "optimal"
    return replace(
        result,
        proof=result.proof if optimal else None,
        seconds=effort.elapsed,
        interrupted=effort.interrupted,
        timed_out=not optimal and (result.timed_out or effort.timed_out),
    )


def _settled(bound: float, value: float) -> float:
    """The bound, or the value itself if only rounding parts them."""
    if not meets(bound, value):
        raise RuntimeError(f"bug: the bound {bound} exceeds the schedule's {value}")
    return value if meets(value, bound) else bound


def lower_bound(instance: Instance) -> float:
    """A makespan that no schedule can beat, found without a search."""
    from ascmodel.search.bounds.strongest import makespan_bound

    return tidy(makespan_bound(instance, Effort()).value)


def evaluate(instance: Instance, sea: Sequence[int], land: Sequence[int]) -> Result:
    """Time two given orders of subtask numbers as well as possible, or raise `DeadlockError`.

    The bound and status are those of the instance: "optimal" means that no orders do better.
    """
    from ascmodel.solvers.evaluate import best_timing

    warm_up("dispatch")
    effort = Effort()
    schedule = best_timing(instance, sea, land)
    return _verified(_with_bounds(Result(instance, "evaluate", schedule, 0), effort), effort)


def sweep(
    instance: Instance, method: str = "search", *, progress: bool = False, **options: Any
) -> "pd.DataFrame":
    """Solve at every handshake bay, with `solve`'s options; a time limit holds for each bay.

    The column `best` marks the best result, and of equals the bay nearest the middle. After Ctrl-C
    the KeyboardInterrupt holds the finished bays, as its `table`.
    """
    results: dict[int, Result] = {}
    bays = instance.block.handshake_bays
    try:
        with Effort(progress=progress).bar("bays", len(bays)) as bar:
            for bay in bays:
                result = solve(instance.with_block(handshake=bay), method, **options)
                if result.interrupted:
                    raise KeyboardInterrupt
                results[bay] = result
                bar.update()
    except KeyboardInterrupt:
        raise SweepInterrupted(_sweep_table(instance, results)) from None
    return _sweep_table(instance, results)


def _sweep_table(instance: Instance, results: dict[int, Result]) -> "pd.DataFrame":
    import pandas as pd

    middle = instance.block.land / 2
    solved = [bay for bay, result in results.items() if result.schedule]
    best = min(solved, key=lambda bay: (results[bay].cost, abs(bay - middle)), default=None)
    rows = [{"handshake": bay, **results[bay].metrics(), "best": bay == best} for bay in results]
    names = ["handshake", *Result(instance, "", None, 0).metrics(), "best"]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=names).astype({"best": bool})


def export_lp(
    instance: Instance,
    path: str | PathLike[str],
    form: str = "strengthened",
    objective: str = "makespan",
) -> None:
    """Write the MILP as an LP file, for any solver to read."""
    from ascmodel.files.atomic import replacing
    from ascmodel.milp import model_of

    model = model_of(instance, form, objective)
    with replacing(path) as temporary:
        model.write(str(temporary), format="cpxlp", io_options={"symbolic_solver_labels": True})

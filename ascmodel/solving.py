"""The way of one `solve`, from top to bottom: every choice of a method is made in this file.

Whatever leaves it has a true bound and has passed the checker.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from typing import TYPE_CHECKING, Any

from ascmodel.errors import InputError, SweepInterrupted, number, option, whole
from ascmodel.model.checker import check
from ascmodel.model.instance import Instance
from ascmodel.model.objective import Objective, objective_of
from ascmodel.model.result import Result
from ascmodel.model.tolerance import tidy, tidy_sum
from ascmodel.search.bay_per_window import bay_per_window
from ascmodel.search.beam import passes as beam
from ascmodel.search.best_bay import best_bay
from ascmodel.search.bounds.strongest import makespan_bound, objective_bound
from ascmodel.search.terminal import needs_annealing, solve_terminal
from ascmodel.solvers import check_request, module_of, takes_objective
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.evaluate import best_timing
from ascmodel.solvers.solution import Bound, Solution, strongest
from ascmodel.solvers.timing import with_handshakes

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _Run:
    """What stays the same throughout one `solve`."""

    method: str
    objective: Objective
    effort: Effort
    options: dict[str, Any]

    def anneals(self, instance: Instance) -> bool:
        return self.method == "search" and needs_annealing(instance, self.objective)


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
    check_request(instance, method, options, objective)
    seed = whole(option("seed"), seed, 0)
    if time_limit is not None:
        time_limit = number(option("time_limit"), time_limit, 0.001)
    if options.get("budget") is not None:
        number(option("budget"), options["budget"], 0.0001)
    warm_up(instance, method, objective, options)
    effort = Effort(seed, time_limit, progress)
    run = _Run(method, objective_of(instance, objective), effort, options)
    with effort.catching_ctrl_c():
        return _result(instance, run, *_solution(instance, run))


def _solution(instance: Instance, run: _Run) -> tuple[Solution, Bound]:
    """The method's solution with the strongest bound on its objective, and one on the makespan."""
    if not run.anneals(instance):
        return _bounded(instance, run, _choosing_bays(instance, run))
    rivals = _simpler_policies(instance, run.objective)
    with run.effort.share(0.7 if rivals else 1):
        with run.effort.share(0.3):
            shortest = makespan_bound(instance, run.effort)
        solution = _annealed(instance, run, shortest)
    for simpler in rivals:
        solution = _no_worse_than(solution, instance, simpler, run)
    return solution, shortest if run.objective.delay else solution.bound


def _choosing_bays(instance: Instance, run: _Run, to_beat: float = math.inf) -> Solution:
    """The beam search, the GA, the MILP and the short methods all need their bays given."""
    if not instance.block.policy.shared:
        return _at_given_bays(instance, run, to_beat)

    def solve_at(fixed: Instance, shortest: float) -> Solution:
        return _bounded(fixed, run, _at_given_bays(fixed, run, shortest))[0]

    with run.effort.share(0.5 if len(instance.windows) > 1 else 1):
        best = best_bay(instance, run.objective, run.effort, solve_at, to_beat)
    if not instance.block.window:
        return best
    budget, exact, width = map(run.options.get, ("budget", "exact", "width"))
    allowed = beam.allowed_work(instance, budget, bool(exact))
    return bay_per_window(instance, run.effort, best, allowed, width, bool(exact))


def _at_given_bays(instance: Instance, run: _Run, to_beat: float) -> Solution:
    options = dict(run.options)
    if takes_objective(run.method):
        options["objective"] = run.objective
    if run.method == "search":  # it alone can give up on a bay that is no better than another
        return beam.solve(instance, run.effort, to_beat, **options)
    solution: Solution = module_of(run.method).solve(instance, run.effort, **options)
    return solution


def _annealed(instance: Instance, run: _Run, shortest: Bound) -> Solution:
    """The annealing chooses any bays itself."""
    budget, exact, width = map(run.options.get, ("budget", "exact", "width"))
    if width is not None:
        raise InputError(
            f"{option('width')} asks for one pass of the beam search, which takes only the paper's "
            "problem with ready times and a buffer; use --budget"
        )
    return solve_terminal(instance, run.objective, run.effort, shortest, budget or 1, bool(exact))


def _simpler_policies(instance: Instance, objective: Objective) -> list[Instance]:
    """The handshake policies that this one includes, and promises not to lose to."""
    block, simpler = instance.block, []
    if block.window or (block.policy.optional and not objective.delay):
        simpler.append(instance.with_block(handshake="best"))
    if block.policy.optional and not objective.delay:
        with suppress(InputError):  # some task may be out of its own crane's reach
            simpler.append(instance.with_block(handshake="none", buffer=None))
    return simpler


def _no_worse_than(
    solution: Solution, instance: Instance, simpler: Instance, run: _Run
) -> Solution:
    """Solve under a simpler policy too, unless a bound shows that it cannot do better."""
    objective, cost = run.objective, run.objective.cost(solution.schedule)
    if objective.meets(cost[0], solution.bound.value) or run.effort.stopped:
        return solution
    shortest = makespan_bound(simpler, run.effort)
    if not objective.delay and objective.meets(cost[0], shortest.value):
        return solution
    if run.anneals(simpler):
        other = _annealed(simpler, run, shortest).schedule
    else:
        other = _choosing_bays(simpler, run, cost[0]).schedule
    if other is None or not objective.beats(objective.cost(other), cost):
        return solution
    bays = other.instance.dividing_bays()
    return solution._replace(schedule=with_handshakes(other, instance, bays))


def _bounded(instance: Instance, run: _Run, solution: Solution) -> tuple[Solution, Bound]:
    """Add the project's bounds, where a solution brings no argument of its own."""
    if solution.bound.proof and not run.objective.delay:
        return solution, solution.bound
    shortest = makespan_bound(instance, run.effort)
    if not solution.bound.proof:
        bound = strongest([objective_bound(instance, run.objective, shortest), solution.bound])
        solution = solution._replace(bound=bound)
    return solution, shortest if run.objective.delay else solution.bound


def _result(instance: Instance, run: _Run, solution: Solution, shortest: Bound) -> Result:
    """Check the schedule and its bounds, and keep the proof only if they meet."""
    schedule, objective, effort = solution.schedule, run.objective, run.effort
    lower, bound = tidy(shortest.value), tidy_sum(solution.bound.value)
    if schedule:
        if faults := check(schedule):
            raise RuntimeError(f"bug: method {run.method} made a faulty schedule: {faults[0]}")
        lower = _settled(lower, schedule.makespan, objective.time_tolerance, len(instance))
        bound = _settled(
            bound, schedule.cost(objective.name)[0], objective.tolerance, len(instance)
        )
    result = Result(
        instance,
        run.method,
        schedule,
        lower,
        seconds=effort.elapsed,
        details=dict(solution.details),
        history=solution.history,
        interrupted=effort.interrupted,
        objective=objective.name,
        delay_bound=bound if objective.delay else None,
    )
    if result.status == "optimal":
        return replace(result, proof=solution.bound.proof)
    return replace(result, timed_out=effort.timed_out)


def _settled(bound: float, value: float, tolerance: float, tasks: int) -> float:
    """The bound, or the value itself if only rounding parts them."""
    if bound > value + (tasks + 1) * tolerance:  # a delay leaves out that much for each task
        raise RuntimeError(f"bug: the bound {bound} exceeds the schedule's {value}")
    return value if value <= bound + tolerance else bound


def warm_up(instance: Instance, method: str, objective: str, options: dict[str, Any]) -> None:
    """Compile or load the kernels that a run will need, before its clock starts."""
    anneals = needs_annealing(instance, objective_of(instance, objective))
    _load_kernels(
        method, anneals, **{k: str(options[k]) for k in ("decoder", "pmx") if k in options}
    )


@cache
def _load_kernels(method: str, anneals: bool, **options: Any) -> None:
    tiny, effort = Instance([(0, 30), (25, 0)]), Effort()
    shortest, delay = makespan_bound(tiny, effort), objective_of(tiny, "delay")
    dispatched(tiny)
    if anneals:
        objective_bound(tiny, delay, shortest)
    if method == "ga":
        module_of("ga").solve(tiny, effort, population=2, generations=1, cxpb=1, **options)
    if method == "search":
        beam.search(tiny, effort, math.inf)
    if method == "search" and anneals:
        solve_terminal(tiny, delay, effort, shortest, 1, False)


def lower_bound(instance: Instance) -> float:
    """A makespan that no schedule can beat, found without a search."""
    return tidy(makespan_bound(instance, Effort()).value)


def evaluate(instance: Instance, sea: Sequence[int], land: Sequence[int]) -> Result:
    """Time two given orders of subtask numbers as well as possible, or raise `DeadlockError`.

    The bound and status are those of the instance: "optimal" means that no orders do better.
    """
    warm_up(instance, "dispatch", "makespan", {})
    run = _Run("evaluate", objective_of(instance), Effort(), {})
    solution = Solution(best_timing(instance, sea, land))
    return _result(instance, run, *_bounded(instance, run, solution))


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
    solved = sorted(
        (bay for bay in results if results[bay].schedule), key=lambda b: abs(b - middle)
    )
    best = None
    if solved:
        objective = objective_of(instance, results[solved[0]].objective)
        best = objective.best(solved, lambda bay: results[bay].cost)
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

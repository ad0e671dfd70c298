"""The way of one `solve`, from top to bottom: every choice of a method is made in this file.

Whatever leaves it has a true bound and has passed the checker.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from typing import TYPE_CHECKING, Any

from ascmodel import solvers
from ascmodel.errors import InputError, SweepInterrupted, number, option, whole
from ascmodel.model import Instance, Result, Schedule, tidy, with_handshakes
from ascmodel.model.checker import check
from ascmodel.model.objective import Objective, objective_of
from ascmodel.replanning import Plan, Shift, read_plan
from ascmodel.search.beam import passes as beam
from ascmodel.search.bounds.strongest import makespan_bound, objective_bound
from ascmodel.search.choosing_bays import bay_per_window, best_bay
from ascmodel.search.exhaustive.partial import critical_path_bounds, first_work_bound
from ascmodel.search.exhaustive.proof import SURE_TASKS, prove
from ascmodel.search.terminal import needs_annealing, plan_for_now, solve_terminal
from ascmodel.solvers import Bound, Effort, Solution, check_request, module_of, strongest
from ascmodel.solvers.continuation import continued
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.evaluate import best_timing

if TYPE_CHECKING:
    import pandas as pd

NO_SOLUTION = Solution(None)
_Answer = tuple[Solution, float]  # a solution, with its bound on the objective; one on the makespan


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
    makespan_weight: float = 0,
    keep: Plan | None = None,
    now: Any = None,
    notice: float | None = None,
    **options: Any,
) -> Result:
    """Schedule an instance for the least makespan or delay. docs/api.md lists the `options`.

    The time limit, in seconds, leaves out the one-off compilation. It ends the run with the
    best schedule so far, and so does Ctrl-C. With `keep`, what that plan began before `now`
    stays. With `notice`, a task is unknown until so many seconds before its ready time.
    """
    check_request(instance, method, options, objective, keep=keep, notice=notice)
    seed = whole(option("seed"), seed, 0)
    if time_limit is not None:
        time_limit = number(option("time_limit"), time_limit, 0.001)
    budget, exact = options.get("budget"), bool(options.get("exact"))
    budget = 1 if budget is None else number(option("budget"), budget, 0.0001)
    if notice is not None:
        notice = number(option("notice"), notice, 0)
    plan = None
    if keep is not None or now is not None:
        instance, plan, now = read_plan(instance, keep, now)
    aim = objective_of(instance, objective, makespan_weight)
    warm_up(instance, method, objective, keep=keep, notice=notice, **options)
    run = _Run(method, aim, Effort(seed, time_limit, progress, budget, exact), options)
    with run.effort.catching_ctrl_c():
        if notice is not None:
            answer = _on_notice(Shift(instance, plan, now or 0), run, notice)
        elif plan:
            answer = _replanned(Shift(instance, plan, now), run, _solution)
        else:
            answer = _solution(instance, run)
        return replace(_result(instance, run, *answer), notice=notice)


def _solution(instance: Instance, run: _Run) -> _Answer:
    """The method's solution, with the strongest bounds."""
    if not run.anneals(instance):
        return _bounds(instance, run, _choosing_bays(instance, run))
    rivals = _simpler_policies(instance, run.objective)
    with run.effort.share(0.7 if rivals else 1):
        with run.effort.share(0.3):
            shortest = makespan_bound(instance, run.effort)
        solution = _annealed(instance, run, shortest)
    for simpler in rivals:
        solution = _no_worse_than(solution, instance, simpler, run)
    return _bounds(instance, run, solution, shortest)


def _choosing_bays(instance: Instance, run: _Run, to_beat: float = math.inf) -> Solution:
    """The beam search, the GA, the MILP and the short methods all need their bays given."""
    if not instance.block.policy.shared:
        return _at_given_bays(instance, run, to_beat)

    def solve_at(fixed: Instance, shortest: float) -> Solution:
        return _bounds(fixed, run, _at_given_bays(fixed, run, shortest))[0]

    with run.effort.share(0.5 if len(instance.windows) > 1 else 1):
        best = best_bay(instance, run.objective, run.effort, solve_at, to_beat)
    if not instance.block.window:
        return best
    exact, width = run.effort.exact, run.options.get("width")
    allowed = beam.allowed_work(instance, run.options.get("budget"), exact)
    found = bay_per_window(instance, run.effort, best, allowed, width)
    if exact or (len(instance) <= SURE_TASKS and not width):
        return prove(instance, found, found.bound.value, run.objective, run.effort)
    return found


def _at_given_bays(instance: Instance, run: _Run, to_beat: float) -> Solution:
    options = dict(run.options)
    if solvers.takes_objective(run.method):
        options["objective"] = run.objective
    if run.method == "search":  # it alone can give up on a bay that is no better than another
        return beam.solve(instance, run.effort, to_beat, **options)
    solution: Solution = module_of(run.method).solve(instance, run.effort, **options)
    return solution


def _annealed(instance: Instance, run: _Run, shortest: Bound) -> Solution:
    """The annealing chooses any bays itself."""
    if run.options.get("width") is not None:
        raise InputError(
            f"{option('width')} asks for one pass of the beam search, which takes only the paper's "
            "problem with ready times and a buffer; use --budget"
        )
    return solve_terminal(instance, run.objective, run.effort, shortest)


def _simpler_policies(instance: Instance, objective: Objective) -> list[Instance]:
    """The handshake policies that this one includes, and promises not to lose to."""
    block, simpler = instance.block, []
    if instance.past:
        return []
    if block.window or (block.policy.optional and not objective.delay):
        handshake = block.handshake if block.relay == "optional" else "best"
        simpler.append(instance.with_block(handshake=handshake, relay="always"))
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


def _replanned(shift: Shift, run: _Run, answer_of: Callable[[Instance, _Run], _Answer]) -> _Answer:
    """Plan what the old plan has left open. The delay that is past adds to the bound."""
    rest = shift.advance(shift.now, shift.instance.tasks)
    if rest:
        shift.follow(continued(rest))
    carried_on = shift.schedule()
    if faults := check(carried_on):
        raise InputError(f"the list contradicts what the plan has done: {faults[0].message}")
    if rest is None:
        value, makespan = run.objective.cost(carried_on)
        return Solution(carried_on, Bound(value, solvers.EXHAUSTIVE)), makespan
    incurred = run.objective.delay * (carried_on.delay - shift.plan.delay)
    solution, shortest = answer_of(rest, run)
    new = solution.schedule or shift.plan
    # A rule is asked for its own plan. The other methods never do worse than the old one.
    shift.follow(new if run.method == "dispatch" else run.objective.better(new, shift.plan))
    bound = solution.bound._replace(value=solution.bound.value + incurred)
    return solution._replace(schedule=shift.schedule(), bound=bound), shortest


def _on_notice(shift: Shift, run: _Run, notice: float) -> _Answer:
    """Replan at each announcement. Every replanning is alike, lest it betray what is to come."""
    for name in ("exact", "width"):
        if run.options.get(name):
            raise InputError(f"{option(name)} does not go with {option('notice')}; use --budget")
    effort, left = run.effort, len(shift.instance)
    bounded = _solution if run.method == "search" and left <= SURE_TASKS else _bounds
    with effort.share(0.1):  # the bounds are those of the whole list, known in advance
        if shift.is_kept:
            known, shortest = _replanned(Shift(shift.instance, shift.plan, shift.now), run, bounded)
        else:
            known, shortest = bounded(shift.instance, run)
    with effort.bar("replanning", left) as bar:
        for now, tasks in shift.announcements(notice):
            if rest := shift.advance(now, tasks):
                with effort.share(max(len(tasks), 1) / left / 2):
                    shift.follow(_plan_for_now(rest, run, len(tasks)))
            left = max(left - len(tasks), 1)
            bar.update(len(tasks))
    return Solution(shift.schedule(), known.bound, {"replannings": len(shift.positions)}), shortest


def _plan_for_now(rest: Instance, run: _Run, announced: int) -> Schedule:
    if run.method == "search":
        return plan_for_now(rest, run.objective, run.effort, announced)
    return _choosing_bays(rest, run).schedule or continued(rest)


def _bounds(
    instance: Instance, run: _Run, solution: Solution = NO_SOLUTION, shortest: Bound | None = None
) -> _Answer:
    """Add the project's bounds, where a solution brings no argument of its own."""
    objective, bound = run.objective, solution.bound
    if bound.proof and not objective.delay:
        return solution, bound.value
    shortest = shortest or makespan_bound(instance, run.effort)
    if not bound.proof:
        bound = strongest([objective_bound(instance, objective, shortest), bound])
    return solution._replace(bound=bound), (shortest if objective.delay else bound).value


def _result(instance: Instance, run: _Run, solution: Solution, shortest: float) -> Result:
    """Check the schedule and its bounds, and keep the proof only if they meet."""
    schedule, objective, effort = solution.schedule, run.objective, run.effort
    if schedule and (faults := check(schedule)):
        raise RuntimeError(f"bug: method {run.method} made a faulty schedule: {faults[0]}")
    value, makespan = objective.cost(schedule)

    def settled(bound: float, value: float, weight: float) -> float:
        """The bound, or the value itself if only rounding parts them."""
        tolerance = weight * objective.time_tolerance
        if bound > value + (len(instance) + 1) * tolerance:  # a delay forgives that for each task
            raise RuntimeError(f"bug: the bound {bound} exceeds the schedule's {value}")
        return tidy(value if value <= bound + tolerance else bound, weight)

    weight = objective.value(instance.heaviest, 1)
    bound = settled(solution.bound.value, value, weight)
    least_delay = bound if objective.delay else None
    if objective.makespan_weight:
        delay = schedule.delay if schedule else math.inf
        least_delay = settled(critical_path_bounds(instance)[0], delay, weight)
    result = Result(
        instance,
        run.method,
        schedule,
        settled(shortest, makespan, 1),
        seconds=effort.elapsed,
        details=dict(solution.details),
        history=solution.history,
        interrupted=effort.interrupted,
        objective=objective.name,
        delay_bound=least_delay,
        makespan_weight=number("weight", objective.makespan_weight, 0),
        weighted_bound=bound if objective.makespan_weight else None,
    )
    if result.status == "optimal":
        return replace(result, proof=solution.bound.proof)
    return replace(result, timed_out=effort.timed_out)


def warm_up(instance: Instance, method: str, objective: str = "makespan", **options: Any) -> None:
    """Compile or load the kernels that a run will need, before its clock starts."""
    replans = any(options.get(name) is not None for name in ("keep", "notice"))
    anneals = replans or needs_annealing(instance, objective_of(instance, objective))
    of_ga = {name: str(options[name]) for name in ("decoder", "pmx") if name in options}
    _load_kernels(method, anneals, **of_ga)


@cache
def _load_kernels(method: str, anneals: bool, **options: Any) -> None:
    tiny, effort = Instance([(0, 30), (25, 0)]), Effort()
    shortest, delay = makespan_bound(tiny, effort), objective_of(tiny, "delay")
    dispatched(tiny)
    if anneals:
        objective_bound(tiny, delay, shortest)
        first_work_bound(tiny)
    if method == "ga":
        module_of("ga").solve(tiny, effort, population=2, generations=1, cxpb=1, **options)
    if method == "search":
        beam.search(tiny, effort, math.inf)
    if method == "search" and anneals:
        solve_terminal(tiny, delay, effort, shortest)


def lower_bound(instance: Instance) -> float:
    """A makespan that no schedule can beat, found without a search."""
    return tidy(makespan_bound(instance, Effort()).value)


def evaluate(instance: Instance, sea: Sequence[int], land: Sequence[int]) -> Result:
    """Time two given orders of subtask numbers as well as possible, or raise `DeadlockError`.

    The bound and status are those of the instance: "optimal" means that no orders do better.
    """
    if instance.block.relay == "optional":
        raise InputError("evaluate does not support --relay optional, which has no fixed subtasks")
    warm_up(instance, "dispatch")
    run = _Run("evaluate", objective_of(instance), Effort(), {})
    solution = Solution(best_timing(instance, sea, land))
    return _result(instance, run, *_bounds(instance, run, solution))


def sweep(
    instance: Instance, method: str = "search", *, progress: bool = False, **options: Any
) -> "pd.DataFrame":
    """Solve at every handshake bay, with `solve`'s options; a time limit holds for each bay.

    The column `best` marks the best result, and of equals the bay nearest the middle. After Ctrl-C
    the KeyboardInterrupt holds the finished bays, as its `table`.
    """
    if options.get("keep") is not None:
        raise InputError(f"sweep does not support {option('keep')}; use solve --handshake best")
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

    solved, best = [bay for bay in results if results[bay].schedule], None
    if solved:
        solved.sort(key=lambda bay: abs(bay - instance.block.land / 2))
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
    makespan_weight: float = 0,
) -> None:
    """Write the MILP as an LP file, for any solver to read."""
    from ascmodel.files.writing import replacing
    from ascmodel.milp import model_of

    model = model_of(instance, form, objective, makespan_weight)
    with replacing(path) as temporary:
        model.write(str(temporary), format="cpxlp", io_options={"symbolic_solver_labels": True})

"""The way of one `solve`, from top to bottom: every choice of a method is made in this file.

Whatever leaves it has a true bound and has passed the checker.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any

from ascmodel import replanning, solvers
from ascmodel.errors import InputError, number, option, whole
from ascmodel.model import Instance, Result, Schedule, tidy, with_handshakes
from ascmodel.model.changes import changes_from
from ascmodel.model.checker import SLACK, check
from ascmodel.model.instance import with_shift_options
from ascmodel.model.objective import Objective, objective_of
from ascmodel.model.result import Plan
from ascmodel.notice.announcing import carry_out
from ascmodel.notice.forecasts import checked_forecast
from ascmodel.search.beam import passes as beam
from ascmodel.search.bounds.strongest import makespan_bound, objective_bound
from ascmodel.search.choosing_bays import bay_per_window, best_bay
from ascmodel.search.exhaustive.partial import critical_path_bounds
from ascmodel.search.exhaustive.proof import SURE_TASKS, prove
from ascmodel.search.following import follow_for_now, follow_plan
from ascmodel.search.terminal import needs_annealing, plan_for_now, solve_terminal
from ascmodel.shift import Shift
from ascmodel.solvers import Bound, Effort, Method, Solution, check_request, module_of, strongest
from ascmodel.solvers.continuation import Legs, continued
from ascmodel.solvers.effort import rare_garbage_collection
from ascmodel.solvers.evaluate import best_timing
from ascmodel.solvers.holding import refuse_impossible_holds
from ascmodel.solvers.own import Function, method_of
from ascmodel.solvers.warming import warm_up

NO_SOLUTION = Solution(None)
_Answer = tuple[Solution, float]  # a solution, with its bound on the objective; one on the makespan


@dataclass(frozen=True)
class _Run:
    """What stays the same throughout one `solve`."""

    method: str | Method
    objective: Objective
    effort: Effort
    options: dict[str, Any]
    followed: Legs | None = None

    @property
    def is_function(self) -> bool:
        return isinstance(self.method, Method) and self.method.is_function

    def anneals(self, instance: Instance) -> bool:
        return self.method == "search" and needs_annealing(instance, self.objective)


def solve(
    instance: Instance,
    method: str | Function = "search",
    *,
    objective: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool = False,
    makespan_weight: float = 0,
    keep: Plan | None = None,
    now: Any = None,
    follow: Plan | None = None,
    notice: float | None = None,
    forecast: Mapping[str, float] | None = None,
    **options: Any,
) -> Result:
    """Schedule an instance for the least makespan, or delay. docs/api.md lists the `options`.

    The method may be a `function(instance, seed, **options)` that returns or yields schedules.
    The time limit, in seconds, leaves out the one-off compilation. It ends the run with the
    best schedule so far, and so does Ctrl-C. With `keep`, what that plan began before `now`
    stays. The orders of that plan, or of the one to `follow`, change only for a better result.
    With `notice`, a task is unknown until so many seconds before its ready time, or before the
    time in its `forecast`. The cranes' state and `lead` may be given as on `Block`.
    """
    instance, options = with_shift_options(instance, options)
    chosen, options = method_of(method, options)
    is_objective_given = objective is not None
    if objective is None:
        objective = "makespan"
    asked = {"keep": keep, "follow": follow, "notice": notice}
    check_request(instance, chosen, options, objective, **asked)
    seed = whole(option("seed"), seed, 0)
    if time_limit is not None:
        time_limit = number(option("time_limit"), time_limit, 0.001)
    budget: float = 1
    if options.get("budget") is not None:
        budget = number(option("budget"), options["budget"], 0.0001)
    if notice is not None:
        notice = number(option("notice"), notice, 0)
    plan = followed = None
    if keep is not None or now is not None:
        instance, plan, now = replanning.read_plan(instance, keep, now)
    if follow is not None:
        followed = replanning.read_followed(instance, follow)
    old = followed or plan
    if old and not is_objective_given:
        replanning.note_a_forgotten_objective(instance, follow or keep, old)
    refuse_impossible_holds(instance)
    forecast = checked_forecast(instance, forecast, notice)
    aim = objective_of(instance, objective, makespan_weight)
    warm_up(instance, chosen, objective, **asked, **options)
    effort = Effort(seed, time_limit, progress, budget, exact=bool(options.get("exact")))
    run = _Run(chosen, aim, effort, options, followed.legs if followed else None)
    with effort.catching_ctrl_c(), rare_garbage_collection():
        if notice is not None:
            answer = _on_notice(Shift(instance, plan, now or 0), run, notice, forecast)
        elif plan:
            answer = _replanned(Shift(instance, plan, now), run, _steady)
        elif followed:
            answer = _steady(instance, run)
        else:
            answer = _solution(instance, run)
        result = replace(_result(instance, run, *answer), notice=notice)
    if old and result.schedule:
        return replace(result, changes=changes_from(old, result.schedule))
    return result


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


def _steady(instance: Instance, run: _Run) -> _Answer:
    """The same, but the search stays near the plan that is followed, or else kept."""
    planned = run.followed
    if planned is None and instance.past:
        planned = instance.past.legs
    if run.method != "search" or planned is None:
        return _solution(instance, run)
    if run.options.get("width") is not None:
        raise InputError(f"{option('width')} does not go with --keep or --follow; use --budget")
    with run.effort.share(0.2):
        shortest = makespan_bound(instance, run.effort)
    if run.followed is None and run.effort.stopped:  # then the kept plan is carried on
        return _bounds(instance, run, shortest=shortest)

    def afresh() -> Solution:
        solution, _ = _solution(instance, run)
        return solution

    solution = follow_plan(instance, planned, run.objective, run.effort, shortest, afresh)
    return _bounds(instance, run, solution, shortest)


def _choosing_bays(instance: Instance, run: _Run, to_beat: float = math.inf) -> Solution:
    """The beam search, the GA, the MILP and the short methods all need their bays given."""
    if not instance.block.policy.shared:
        return _at_given_bays(instance, run, to_beat)
    if run.is_function and instance.block.window:  # or the search would move them
        return _at_given_bays(instance, run, to_beat)

    def solve_at(fixed: Instance, shortest: float) -> Solution:
        return _bounds(fixed, run, _at_given_bays(fixed, run, shortest))[0]

    has_windows = len(instance.windows) > 1
    with run.effort.share(0.5 if has_windows else 1):
        best = best_bay(instance, run.objective, run.effort, solve_at, to_beat)
    if not instance.block.window:
        return best
    exact = run.effort.exact
    width = run.options.get("width")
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
    if instance.past or instance.held:
        return []
    block = instance.block
    includes_fixed_rules = block.policy.optional and not objective.delay
    simpler = []
    if block.window or includes_fixed_rules:
        if block.relay == "optional":
            simpler.append(instance.with_block(relay="always"))
        else:
            simpler.append(instance.with_block(handshake="best", relay="always"))
    if includes_fixed_rules:
        with suppress(InputError):  # some task may be out of its own crane's reach
            simpler.append(instance.with_block(handshake="none", buffer=None))
    return simpler


def _no_worse_than(
    solution: Solution, instance: Instance, simpler: Instance, run: _Run
) -> Solution:
    """Solve under a simpler policy too, unless a bound shows that it cannot do better."""
    objective = run.objective
    cost = objective.cost(solution.schedule)
    value, _ = cost
    if objective.meets(value, solution.bound.value) or run.effort.stopped:
        return solution
    shortest = makespan_bound(simpler, run.effort)
    if not objective.delay and objective.meets(value, shortest.value):
        return solution
    if run.anneals(simpler):
        other = _annealed(simpler, run, shortest).schedule
    else:
        other = _choosing_bays(simpler, run, to_beat=value).schedule
    if other is None or not objective.beats(objective.cost(other), cost):
        return solution
    bays = other.instance.dividing_bays()
    return solution._replace(schedule=with_handshakes(other, instance, bays))


def _replanned(shift: Shift, run: _Run, answer_of: Callable[[Instance, _Run], _Answer]) -> _Answer:
    """Plan what the old plan has left open. The delay that is past adds to the bound."""
    old = shift.plan
    rest = shift.advance(shift.now, shift.instance.tasks)
    if rest:
        shift.follow(continued(rest))
    carried_on = shift.schedule()
    replanning.refuse_a_faulty_past(carried_on, old, shift.now)
    if rest is None:
        value, makespan = run.objective.cost(carried_on)
        return Solution(carried_on, Bound(value, solvers.EXHAUSTIVE)), makespan
    incurred = run.objective.delay * (carried_on.delay - shift.plan.delay)
    solution, shortest = answer_of(rest, run)
    value, _ = run.objective.cost(solution.schedule)
    to_beat, _ = run.objective.cost(shift.plan)
    # The search has weighed the plan itself. A rule is asked for its own, even if that is worse.
    is_taken = run.method in ("search", "dispatch") or not run.objective.meets(to_beat, value)
    if solution.schedule and is_taken:
        shift.follow(solution.schedule)
    bound = solution.bound._replace(value=solution.bound.value + incurred)
    return solution._replace(schedule=shift.schedule(), bound=bound), shortest


def _on_notice(shift: Shift, run: _Run, notice: float, forecast: dict[str, float]) -> _Answer:
    """Replan at each announcement. The bounds are those of the whole list, known in advance."""
    for name in ("exact", "width"):
        if run.options.get(name):
            raise InputError(f"{option(name)} does not go with {option('notice')}; use --budget")
    with run.effort.share(0.1):
        if shift.is_kept:
            in_advance = Shift(shift.instance, shift.plan, shift.now)
            known, shortest = _replanned(in_advance, run, _with_foresight)
        else:
            known, shortest = _with_foresight(shift.instance, run)
    details = carry_out(shift, notice, forecast, run.effort, partial(_plan_for_now, run))
    return Solution(shift.schedule(), known.bound, details), shortest


def _with_foresight(instance: Instance, run: _Run) -> _Answer:
    """A short list is solved, since its optimum is the strongest bound."""
    if run.method == "search" and len(instance) <= SURE_TASKS:
        return _solution(instance, run)
    return _bounds(instance, run)


def _plan_for_now(run: _Run, rest: Instance, announced: int) -> Schedule:
    if run.followed is not None:
        return follow_for_now(rest, run.followed, run.objective, run.effort, announced)
    if run.method == "search":
        return plan_for_now(rest, run.objective, run.effort, announced)
    return _choosing_bays(rest, run).schedule or continued(rest)


def _bounds(
    instance: Instance, run: _Run, solution: Solution = NO_SOLUTION, shortest: Bound | None = None
) -> _Answer:
    """Add the project's bounds, where a solution brings no argument of its own."""
    objective = run.objective
    bound = solution.bound
    if bound.proof and not objective.delay:
        return solution, bound.value
    shortest = shortest or makespan_bound(instance, run.effort)
    if not bound.proof:
        bound = strongest([objective_bound(instance, objective, shortest), bound])
    if not objective.delay:
        shortest = bound
    return solution._replace(bound=bound), shortest.value


def _result(instance: Instance, run: _Run, solution: Solution, shortest: float) -> Result:
    """Check the schedule and its bounds, and keep the proof only if they meet."""
    schedule = solution.schedule
    objective = run.objective
    if schedule and (faults := check(schedule)):
        raise RuntimeError(f"bug: method {run.method} made a faulty schedule: {faults[0]}")

    def settled(bound: float, value: float, weight: float) -> float:
        """The bound, or the value itself if only rounding parts them."""
        tolerance = weight * objective.time_tolerance
        forgiven = (len(instance) + 1) * tolerance  # a delay forgives that for each task
        if run.is_function:  # its times may be rounded, as the checker allows
            forgiven += weight * 4 * len(instance) * SLACK
        if bound > value + forgiven:
            raise RuntimeError(f"bug: the bound {bound} exceeds the schedule's {value}")
        if value <= bound + tolerance:
            return tidy(value, weight)
        return tidy(bound, weight)

    value, makespan = objective.cost(schedule)
    weight = objective.value(instance.heaviest, 1)
    bound = settled(solution.bound.value, value, weight)
    delay_bound = weighted_bound = None
    if objective.makespan_weight:
        weighted_bound = bound
        bounded = instance
        if schedule and schedule.now is not None:  # a new lead does not bind the kept past
            bounded = instance.with_block(lead=None)
        least_delay, _ = critical_path_bounds(bounded)
        delay = schedule.delay if schedule else math.inf
        delay_bound = settled(least_delay, delay, weight)
    elif objective.delay:
        delay_bound = bound
    result = Result(
        instance,
        str(run.method),
        schedule,
        settled(shortest, makespan, 1),
        seconds=run.effort.elapsed,
        details=dict(solution.details),
        history=solution.history,
        interrupted=run.effort.interrupted,
        objective=objective.name,
        delay_bound=delay_bound,
        makespan_weight=number("weight", objective.makespan_weight, 0),
        weighted_bound=weighted_bound,
    )
    if result.status == "optimal":
        return replace(result, proof=solution.bound.proof)
    return replace(result, timed_out=run.effort.timed_out)


def lower_bound(instance: Instance) -> float:
    """A makespan that no schedule can beat, found without a search."""
    refuse_impossible_holds(instance)
    return tidy(makespan_bound(instance, Effort()).value)


def evaluate(instance: Instance, sea: Sequence[int], land: Sequence[int]) -> Result:
    """Time two given orders of subtask numbers as well as possible, or raise `DeadlockError`.

    The bound and status are those of the instance: "optimal" means that no orders do better.
    """
    if instance.block.relay == "optional":
        raise InputError("evaluate does not support --relay optional, which has no fixed subtasks")
    refuse_impossible_holds(instance)
    warm_up(instance, "dispatch")
    run = _Run("evaluate", objective_of(instance), Effort(), {})
    solution = Solution(best_timing(instance, sea, land))
    return _result(instance, run, *_bounds(instance, run, solution))


def export_lp(
    instance: Instance,
    path: str | PathLike[str],
    form: str = "strengthened",
    objective: str = "makespan",
    makespan_weight: float = 0,
) -> None:
    """Write the MILP as an LP file, for any solver to read."""
    from ascmodel.files.writing import replacing
    from ascmodel.milp import milp_model

    model = milp_model(instance, form, objective=objective, makespan_weight=makespan_weight)
    with replacing(path) as temporary:
        model.write(str(temporary), format="cpxlp", io_options={"symbolic_solver_labels": True})

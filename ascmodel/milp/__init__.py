"""The paper's MILP, solved with HiGHS or with another solver that Pyomo knows.

- The paper's model is `formulation.py`, over the symbols of `symbols.py`.
- Our own parts are in `additions.py`, and this file puts the parts together.
- `units.py` keeps the numbers at a size that suits a solver.
- `running/` runs a solver on the model, and `solutions.py` turns its values into a schedule.
"""

import math
from collections.abc import Callable
from typing import Any

from ascmodel.errors import InputError, number, option, unknown, whole
from ascmodel.milp import additions, formulation, solutions
from ascmodel.milp.running import FREE_CPLEX_SIZE, Solver, Stopped
from ascmodel.milp.symbols import Parameters
from ascmodel.milp.units import Units, longest_work
from ascmodel.model import Instance, Objective, Schedule, checker, objective_of
from ascmodel.solvers import Bound, Effort, Solution, check_request
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.timing import one_by_one, timed

SUPPORTS = ("start", "after", "pickup_duration", "dropoff_duration", "rehandles")
FORMS = ("strengthened", "paper")
MAX_TASKS = 250  # the model grows with the square of the tasks
DEFAULT_SECONDS = 60
PROOF = "the MILP solver's own bound"


def milp_model(
    instance: Instance,
    form: str = "paper",
    *,
    objective: str = "makespan",
    makespan_weight: float = 0,
    horizon: float | None = None,
) -> Any:
    """The Pyomo model, in seconds, to be changed and solved. `schedule_of` reads the solution.

    `s[i]` is the start of subtask i, `t[i]` its end, and `T` the makespan. In either form, the
    model holds every schedule that ends by `horizon`. By default, that leaves time to do the tasks
    one by one, in any order. Under the delay objective, `delay` is active in place of `makespan`.
    """
    check_request(instance, "milp", {}, objective)
    _check_fits(instance, form)
    aim = objective_of(instance, objective, makespan_weight)
    if horizon is None:
        horizon = _latest_end(instance)
    horizon = number("horizon", horizon, 0)
    model, _ = _assemble(instance, form, aim, Units(instance), horizon)
    model.T.upper = horizon
    model.instance = instance
    return model


def model_of(
    instance: Instance, form: str = FORMS[0], objective: str = "makespan", weight: float = 0
) -> Any:
    """`milp_model`, as students' copies of release 1.2's exercises call it."""
    return milp_model(instance, form, objective=objective, makespan_weight=weight)


def fits_free_cplex(instance: Instance, form: str = "strengthened") -> bool:
    """Whether CPLEX's no-charge edition takes the model of the makespan. This needs no CPLEX."""
    model = milp_model(instance, form)  # as large as the one that `solve` builds
    return bool(max(model.nvariables(), model.nconstraints()) <= FREE_CPLEX_SIZE)


def solve(
    instance: Instance,
    effort: Effort,
    *,
    objective: Objective,
    form: str = "strengthened",
    solver: str = "highs",
    warm_start: bool | Schedule = False,
    node_limit: int | None = None,
    tick_limit: float | None = None,
) -> Solution:
    """Solve until a proof or a limit. `warm_start=True` starts from the dispatching rule.

    With no limit given, the limit is a minute. A limit on nodes, or on CPLEX's ticks, is counted
    and not clocked, so a run repeats on the same kind of processor.
    Under the delay objective, a second run seeks the shortest schedule of that delay.
    """
    _check_fits(instance, form)
    if node_limit is not None:
        node_limit = whole(option("node_limit"), node_limit, 1, 2**31 - 1)
    if tick_limit is not None:
        tick_limit = number(option("tick_limit"), tick_limit, 0.001, 1e15)
    start = _first_schedule(instance, warm_start)
    units = Units(instance, objective)
    engine = Solver(solver, effort, node_limit, tick_limit)

    def run(start: Schedule | None, tie: bool = False) -> tuple[Schedule | None, float]:
        """The better of the solver's schedule and `start`, and the solver's bound."""
        try:
            model, p = build(instance, form, objective, units, start, tie, engine.checkpoint)
            has_solution, bound = engine.solve(model, warm_start=start is not None)
        except Stopped:
            return start, 0
        if not has_solution:
            return start, bound
        found = solutions.extract(model, p)
        return objective.better(found, start or found), bound

    seconds = math.inf
    if effort.time_limit is None and not (node_limit or tick_limit):
        seconds = DEFAULT_SECONDS
    with effort.at_most(seconds), effort.clock("milp", effort.remaining):
        schedule, bound = run(start)
        if objective.delay and schedule and not effort.stopped:
            schedule, _ = run(schedule, tie=True)

    bound = units.safe_bound(bound)
    value, _ = objective.cost(schedule)
    by_rule, _ = objective.cost(dispatched(instance))
    if not objective.meets(bound, min(value, by_rule)):
        bound = 0  # a schedule in hand refutes it, so the solver's arithmetic has failed
    proof = ""
    if objective.meets(value, bound):
        proof = PROOF
    details = {"form": form, "solver": solver, "solver_bound": bound}
    return Solution(schedule, Bound(bound, proof), details)


def build(
    instance: Instance,
    form: str,
    objective: Objective,
    units: Units,
    start: Schedule | None = None,
    break_tie: bool = False,
    checkpoint: Callable[[], None] = lambda: None,
) -> tuple[Any, Parameters]:
    """The model for `solve`, and its parameters. It may leave out what cannot be optimal.

    Its variables hold `start`, if that is given. With `break_tie`, the model seeks the shortest
    schedule that is as good as `start`.
    """
    # A cold run takes its horizon from a poor schedule. That of a good one would speed up a proof,
    # but it would shut out nearly all that a solver can find by itself.
    subtasks = instance.subtasks()
    slow = timed(instance, subtasks, one_by_one(instance, subtasks))
    known = solutions.without_idling(start or slow)
    horizon = known.makespan
    if objective.delay and not break_tie:  # the least delay may take longer than `known`
        horizon = _latest_end(instance)
    if form == "paper":
        horizon = max(horizon, slow.makespan)
    most_delay = math.inf
    if objective.delay:
        value, _ = objective.cost(known)
        rounded_off = 1e-6 * value + len(instance) * objective.tolerance
        most_delay = units.to_model(value + rounded_off)

    model, p = _assemble(instance, form, objective, units, horizon, most_delay, checkpoint)
    if form == "strengthened":
        additions.make_makespan_whole(model, p)
    if start:
        solutions.load(model, p, known)
    if break_tie:
        additions.shorten_at_delay(model)
    return model, p


def _assemble(
    instance: Instance,
    form: str,
    objective: Objective,
    units: Units,
    horizon: float,
    most_delay: float = math.inf,
    checkpoint: Callable[[], None] = lambda: None,
) -> tuple[Any, Parameters]:
    """A model that holds every schedule within the horizon and the most delay."""
    if form == "paper":
        p = Parameters(instance, horizon, units, checkpoint)
        model = formulation.build(p)
    else:
        p = additions.TightParameters(instance, horizon, units, checkpoint)
        p.tighten(most_delay)
        model = formulation.build(p)
        additions.add_cuts(model, p)
    if p.precedences:
        additions.add_precedence(model, p)
    if objective.delay:
        additions.minimize_delay(model, p, objective.makespan * units.weight)
    return model, p


def _latest_end(instance: Instance) -> float:
    """No schedule ends later, whatever its order of lifts, unless it idles."""
    return max(task.ready for task in instance.tasks) + longest_work(instance)


def _check_fits(instance: Instance, form: str) -> None:
    """Refuse what the MILP cannot model, before any work is done."""
    if form not in FORMS:
        raise unknown("form", form, FORMS)
    if len(instance) > MAX_TASKS:
        limit = f"the MILP takes up to {MAX_TASKS} tasks, not {len(instance):,}"
        raise InputError(f"{limit}; use --method search")


def _first_schedule(instance: Instance, warm_start: bool | Schedule) -> Schedule | None:
    if warm_start is True:
        return dispatched(instance)
    if not warm_start:
        return None
    if (
        not isinstance(warm_start, Schedule)
        or warm_start.instance != instance
        or checker.check(warm_start)
    ):
        raise InputError("warm_start must be True or a faultless Schedule of this instance")
    return warm_start

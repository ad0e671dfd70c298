"""The paper's MILP, solved with HiGHS or with another solver that Pyomo knows.

- The paper's model is `formulation.py`, over the symbols of `symbols.py`.
- Our own parts are in `additions.py`, and `build` puts the parts together.
- `units.py` keeps the numbers at a size that suits a solver.
- `running/` runs a solver on the model, and `solutions.py` turns its values into a schedule.
"""

import math
from collections.abc import Callable
from typing import Any

from ascmodel.errors import InputError, option, unknown, whole
from ascmodel.milp import additions, formulation, solutions
from ascmodel.milp.running import Solver, Stopped
from ascmodel.milp.symbols import Parameters
from ascmodel.milp.units import Units, longest_work
from ascmodel.model import Instance, Objective, Schedule, checker, objective_of
from ascmodel.solvers import Bound, Effort, Solution, check_request
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.timing import one_by_one, timed

SUPPORTS = ("start", "after", "pickup_duration", "dropoff_duration", "rehandles")
FORMS = ("strengthened", "paper")
# The dispatching rule's makespan as the horizon speeds up proofs, but shuts out every longer
# schedule. Above so many tasks, those are often all that a solver finds without a warm start.
TIGHT_HORIZON_TASKS = 15
MAX_TASKS = 250  # the model grows with the square of the tasks
DEFAULT_SECONDS = 60
PROOF = "the MILP solver's own bound"


def model_of(
    instance: Instance, form: str = FORMS[0], objective: str = "makespan", weight: float = 0
) -> Any:
    """The Pyomo model, in seconds. `weight` is the makespan's, under the delay objective."""
    check_request(instance, "milp", {}, objective)
    _check_fits(instance, form)
    aim = objective_of(instance, objective, weight)
    return build(instance, form, aim, Units(instance))[0]


def solve(
    instance: Instance,
    effort: Effort,
    *,
    objective: Objective,
    form: str = "strengthened",
    solver: str = "highs",
    warm_start: bool | Schedule = False,
    node_limit: int | None = None,
) -> Solution:
    """Solve until a proof or a limit. `warm_start=True` starts from the dispatching rule.

    With no limit given, the limit is a minute. A node limit alone makes a run repeatable.
    Under the delay objective, a second run seeks the shortest schedule of that delay.
    """
    _check_fits(instance, form)
    if node_limit is not None:
        node_limit = whole(option("node_limit"), node_limit, 1, 2**31 - 1)
    start, units = _first_schedule(instance, warm_start), Units(instance, objective)
    engine = Solver(solver, effort, node_limit)

    def run(start: Schedule | None, tie: bool = False) -> tuple[Schedule | None, float]:
        """The better of the solver's schedule and `start`, and the solver's bound."""
        try:
            model, p = build(instance, form, objective, units, start, tie, engine.checkpoint)
            has_solution, bound = engine.solve(model, warm_start=start is not None)
        except Stopped:
            return start, 0
        found = solutions.extract(model, p) if has_solution else None
        return objective.better(found, start or found) if found else start, bound

    default = DEFAULT_SECONDS if effort.time_limit is None and node_limit is None else math.inf
    with effort.at_most(default), effort.clock("milp", effort.remaining):
        schedule, bound = run(start)
        if objective.delay and schedule and not effort.stopped:
            schedule = run(schedule, tie=True)[0]

    value, bound = objective.cost(schedule)[0], units.safe_bound(bound)
    if not objective.meets(bound, min(value, objective.cost(dispatched(instance))[0])):
        bound = 0  # a schedule in hand refutes it, so the solver's arithmetic has failed
    details = {"form": form, "solver": solver, "solver_bound": bound}
    return Solution(schedule, Bound(bound, PROOF if objective.meets(value, bound) else ""), details)


def build(
    instance: Instance,
    form: str,
    objective: Objective,
    units: Units,
    start: Schedule | None = None,
    break_tie: bool = False,
    checkpoint: Callable[[], None] = lambda: None,
) -> tuple[Any, Parameters]:
    """The model and its parameters. Its variables hold `start`, if that is given.

    With `break_tie`, the model seeks the shortest schedule that is as good as `start`.
    """
    subtasks = instance.subtasks()
    slow = timed(instance, subtasks, one_by_one(instance, subtasks))
    known = start or (dispatched(instance) if len(instance) <= TIGHT_HORIZON_TASKS else slow)
    known = solutions.without_idling(known)
    horizon = known.makespan
    if objective.delay and not break_tie:  # the least delay may take longer than `known`
        horizon = max(task.ready for task in instance.tasks) + longest_work(instance)

    if form == "paper":
        p = Parameters(instance, max(horizon, slow.makespan), units, checkpoint)
        model = formulation.build(p)
    else:
        p = additions.TightParameters(instance, horizon, units, checkpoint)
        # With room for what rounding has taken off the known value.
        most = objective.cost(known)[0] * (1 + 1e-6) + len(instance) * objective.tolerance
        p.tighten(units.to_model(most) if objective.delay else math.inf)
        model = formulation.build(p)
        additions.add_cuts(model, p)
    if p.precedences:
        additions.add_precedence(model, p)
    if objective.delay:
        additions.minimize_delay(model, p, objective.makespan * units.weight)
    if start:
        solutions.load(model, p, known)
    if break_tie:
        additions.shorten_at_delay(model)
    return model, p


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

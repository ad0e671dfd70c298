"""A user's function as a method: `function(instance, seed, **options)`.

It returns a schedule, or yields ever better ones. Nothing that it gives is trusted.
"""

import inspect
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ascmodel.errors import InputError, log, unknown
from ascmodel.model import Instance, Objective, Result, Schedule, checker
from ascmodel.solvers import Effort, Method, Solution
from ascmodel.solvers.own.stopping import GRACE, Overdue, stopped_when

Function = Callable[..., Any]
# What the instance itself states, and so the checker judges.
SUPPORTS = (
    "buffer",
    "dynamic",
    "flexible",
    "optional",
    "start",
    "free",
    "holds",
    "lead",
    "after",
    "pickup_duration",
    "dropoff_duration",
    "rehandles",
)
TOLD = ("objective", "makespan_weight", "time_limit")  # of `solve`, to a function that names them


def method_of(
    method: str | Method | Function, options: dict[str, Any]
) -> tuple[str | Method, dict[str, Any]]:
    """A method and its options. A function keeps its own, which may be named as the search's."""
    if callable(method):
        return _as_method(method, options), {}
    return method, options


def _as_method(function: Function, options: dict[str, Any]) -> Method:
    name = name_of(function)
    for given in options:
        if not takes(function, given):
            raise unknown(f"option of {name}", given, [*named_options(function), "seed"])
    told = {each: None for each in TOLD if each in named_options(function)}
    try:
        inspect.signature(function).bind(None, 0, **told, **options)
    except TypeError as error:
        raise InputError(f"cannot call {name}(instance, seed, **options): {error}") from None
    return Method(name, partial(_solve, function, dict(options)), SUPPORTS, is_function=True)


def name_of(function: Function) -> str:
    if isinstance(function, partial):
        return name_of(function.func)
    return getattr(function, "__name__", type(function).__name__)


def named_options(function: Function) -> list[str]:
    """Its parameters after the instance and the seed."""
    parameters = list(_parameters(function))[2:]
    return [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def takes(function: Function, option: str) -> bool:
    takes_any = any(p.kind == p.VAR_KEYWORD for p in _parameters(function))
    return takes_any or option in named_options(function)


def _parameters(function: Function) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(function).parameters.values())
    except ValueError:  # as for most functions written in C
        raise InputError(f"{name_of(function)} is no function of (instance, seed)") from None


def _solve(
    function: Function,
    options: dict[str, Any],
    instance: Instance,
    effort: Effort,
    *,
    objective: Objective,
) -> Solution:
    """The best schedule that the function has given when it ends, or is stopped."""
    name = name_of(function)
    told = _told(function, objective, effort)
    best = None
    history: list[dict[str, float]] = []

    def take(given: Any) -> None:
        nonlocal best
        schedule = _checked(given, instance, name)
        better = objective.better(best or schedule, schedule)
        value, _ = objective.cost(better)
        row = {"step": len(history), "makespan": schedule.makespan, "best": value}
        best = better
        history.append(row)

    def must_stop() -> bool:
        """The time limit waits for a first schedule."""
        return effort.interrupted or (bool(history) and effort.remaining <= 0)

    try:
        with effort.clock(name, effort.remaining), stopped_when(must_stop):
            answer = function(instance, effort.seed, **told, **options)
            if not isinstance(answer, Iterator):
                _note_overrun(name, effort)
                return Solution(_checked(answer, instance, name))
            for given in _with_returned(answer):
                take(given)
                if effort.stopped:
                    break
    except Overdue:
        effort.timed_out |= not effort.interrupted
    except KeyboardInterrupt:
        effort.interrupted = True
    return Solution(best, history=tuple(history))


def _told(function: Function, objective: Objective, effort: Effort) -> dict[str, Any]:
    """Those options of `solve` that the function asks for by name."""
    told: dict[str, Any] = {}
    for parameter in _parameters(function)[2:]:
        match parameter.name:
            case "objective":
                told["objective"] = objective.name
            case "makespan_weight":
                told["makespan_weight"] = objective.makespan_weight
            case "time_limit" if effort.time_limit is not None:
                told["time_limit"] = max(effort.remaining, 0.001)
            case "time_limit" if parameter.default is parameter.empty:
                told["time_limit"] = None
    return told


def _note_overrun(name: str, effort: Effort) -> None:
    if effort.remaining < -GRACE:
        log.warning(f"{name} ran past the time limit, which stops only a function that yields")


def _with_returned(steps: Iterator[Any]) -> Iterator[Any]:
    """What a generator yields, and last what it returns."""
    last = yield from steps  # type: ignore[func-returns-value]
    if last is not None:
        yield last


def _checked(given: Any, instance: Instance, name: str) -> Schedule:
    if isinstance(given, Result) and given.schedule:
        given = given.schedule
    if not isinstance(given, Schedule):
        raise InputError(f"{name} must return or yield a Schedule, not {type(given).__name__}")
    faulty = f"{name} made a faulty schedule"
    if given.instance != instance:
        raise InputError(f"{faulty}: it is for other tasks, or another block, than it was given")
    try:
        # A copy, since a search may go on to change its list of moves.
        schedule = Schedule(instance, tuple(given.moves), given.handshakes)
        faults = checker.check(schedule)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{faulty}: its moves must be sound Move rows ({error})") from None
    if faults:
        raise InputError(f"{faulty}: {faults[0]}")
    return schedule

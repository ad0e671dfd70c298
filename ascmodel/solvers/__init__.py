"""The solvers. Reach them through `ascmodel.solve`, which checks what they return.

A method is a module here with `solve(instance, effort, *, options) -> Result`. Its keyword-only
arguments are its options, one named `objective` among them if it can minimize delay. Its constant
`SUPPORTS` names what it handles beyond a fixed bay, "none" and ready times.
"""

import inspect
from collections.abc import Callable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from ascmodel.errors import InputError, option, unknown
from ascmodel.model.instance import OBJECTIVES, Instance
from ascmodel.model.result import Result

METHODS = {
    "search": "ascmodel.search.method",
    "ga": "ascmodel.ga",
    "milp": "ascmodel.milp",
    "dispatch": "ascmodel.solvers.dispatch",
    "enumeration": "ascmodel.solvers.enumeration",
}
# Each thing that a method may support, as a user asks for it.
ASKED_AS = {
    "buffer": "--buffer",
    "dynamic": "--handshake dynamic",
    "flexible": "--handshake flexible",
    "after": "the column after",
    "pickup_duration": "the column pickup_duration",
    "dropoff_duration": "the column dropoff_duration",
    "rehandles": "rehandles (tasks that stay in their bay)",
}


def module_of(method: str) -> ModuleType:
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    return import_module(METHODS[method])


def supports(method: str, what: str) -> bool:
    """Whether a method handles "best", "objective", or one of `ASKED_AS`."""
    module = module_of(method)
    if what == "objective":
        return what in inspect.signature(module.solve).parameters
    return what in getattr(module, "SUPPORTS", ())


def options_of(method: str) -> list[str]:
    """The names of a method's own options."""
    names = list(inspect.signature(module_of(method).solve).parameters)[2:]
    return [name for name in names if name != "objective"]


def checked_solver(
    instance: Instance, method: str, options: Mapping[str, Any], objective: str = "makespan"
) -> Callable[..., Result]:
    """The method's solver, if it takes these options and all that the instance asks for."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from read_tasks, not {type(instance).__name__}")
    valid = options_of(method)
    for name in options:
        owners = [] if name in valid else [m for m in METHODS if name in options_of(m)]
        if owners:
            raise InputError(f"{option(name)} belongs to method {owners[0]}, not {method}")
        if name not in valid:
            raise unknown("option", name, [*valid, "objective", "seed", "time_limit"])
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    asked = {instance.block.handshake, *instance.features}
    if instance.block.buffer is not None:
        asked.add("buffer")
    refused = [ASKED_AS[what] for what in ASKED_AS if what in asked and not supports(method, what)]
    if objective != "makespan" and not supports(method, "objective"):
        refused.append(f"--objective {objective}")
    if refused:
        raise InputError(
            f"method {method} does not support {' or '.join(refused)}; use --method search"
        )
    solver: Callable[..., Result] = module_of(method).solve
    return solver

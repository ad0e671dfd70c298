"""What the methods share, and the three short ones. `ascmodel.solve` is the way in.

A method is a module with `solve(instance, effort, *, options) -> Solution`, for given handshake
bays. Its keyword-only arguments are its options, one named `objective` among them if it can
minimize delay. Its constant `SUPPORTS` names what it handles beyond the paper's problem.
`own/` makes a method of a user's function.
"""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from ascmodel.errors import InputError, option, unknown
from ascmodel.model import Instance, Schedule
from ascmodel.model.objective import OBJECTIVES
from ascmodel.solvers.effort import Effort as Effort

EXHAUSTIVE = "an exhaustive search"
METHODS = {
    "search": "ascmodel.search.beam.passes",
    "ga": "ascmodel.ga",
    "milp": "ascmodel.milp",
    "dispatch": "ascmodel.solvers.dispatch",
    "enumeration": "ascmodel.solvers.enumeration",
}
_BUILT_IN = dict(METHODS)
# Each thing that a method may support, as a user asks for it.
ASKED_AS = {
    "buffer": "--buffer",
    "dynamic": "--handshake dynamic",
    "flexible": "--handshake flexible",
    "optional": "--relay optional",
    "start": "--sea-start and --land-start",
    "free": "--sea-free and --land-free",
    "holds": "--sea-holds and --land-holds",
    "lead": "--lead",
    "keep": "--keep",
    "follow": "--follow",
    "notice": "--notice",
    "after": "the column after",
    "pickup_duration": "the column pickup_duration",
    "dropoff_duration": "the column dropoff_duration",
    "rehandles": "rehandles (tasks that stay in their bay)",
}


class Bound(NamedTuple):
    """A value that no schedule can beat, and why, in the words of docs/proofs.md."""

    value: float
    proof: str


class Solution(NamedTuple):
    """A schedule, or None if time ran out, and the method's own bound on the objective."""

    schedule: Schedule | None
    bound: Bound = Bound(0, "")
    details: Mapping[str, Any] = {}
    history: tuple[dict[str, float], ...] = ()


@dataclass(frozen=True)
class Method:
    """Stands in for the name and the module of a method that is not the package's."""

    name: str
    solve: Callable[..., Solution]
    SUPPORTS: tuple[str, ...]
    is_function: bool = False

    def __str__(self) -> str:
        return self.name


def strongest(candidates: Iterable[Bound], enough: float = math.inf) -> Bound:
    """The first of the highest bounds, or the first that reaches `enough`."""
    best = Bound(-math.inf, "")
    for candidate in candidates:
        if candidate.value > best.value or (candidate.value == best.value and not best.proof):
            # Of bounds that differ only by rounding, the first gives its name.
            if best.proof and math.isclose(candidate.value, best.value, rel_tol=1e-12):
                best = Bound(candidate.value, best.proof)
            else:
                best = candidate
        if best.value >= enough:
            break
    return best


def over_choices(each: Iterable[Bound]) -> Bound:
    """The bound for a free choice of bays, from a bound for each. It names every argument used."""
    values, proofs = zip(*each, strict=True)
    if not all(proofs):
        return Bound(min(values), "")
    names = sorted({name for proof in proofs for name in proof.split(" or ")})
    return Bound(min(values), " or ".join(names))


def is_built_in(method: str) -> bool:
    """Whether the package's own source holds the method, and not code that a user may edit."""
    return METHODS[method] == _BUILT_IN.get(method) and METHODS[method].startswith("ascmodel.")


def module_of(method: str | Method) -> ModuleType | Method:
    if isinstance(method, Method):
        return method
    if not isinstance(method, str) or method not in METHODS:
        raise unknown("method", method, METHODS)
    return import_module(METHODS[method])


def takes_objective(method: str | Method) -> bool:
    return "objective" in inspect.signature(module_of(method).solve).parameters


def options_of(method: str | Method) -> list[str]:
    """The names of a method's own options."""
    parameters = inspect.signature(module_of(method).solve).parameters.values()
    return [p.name for p in parameters if p.kind == p.KEYWORD_ONLY and p.name != "objective"]


def check_request(
    instance: Instance,
    method: str | Method,
    options: Mapping[str, Any],
    objective: str = "makespan",
    **replanning: object,
) -> None:
    """Refuse, by name, any option or part of the instance that the method cannot take."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from read_tasks, not {type(instance).__name__}")
    valid = options_of(method)
    for name in options:
        if name in valid:
            continue
        for owner in METHODS:
            if name in options_of(owner):
                raise InputError(f"{option(name)} belongs to method {owner}, not {method}")
        raise unknown("option", name, [*valid, "objective", "seed", "time_limit", *replanning])
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    module = module_of(method)
    block = instance.block
    given = {"buffer": block.buffer, "start": block.head_start or None, **replanning}
    asked = {block.handshake, block.relay, *instance.features}
    asked |= {name for name in given if given[name] is not None}
    refused = [ASKED_AS[what] for what in ASKED_AS if what in asked and what not in module.SUPPORTS]
    if objective != "makespan" and not takes_objective(method):
        refused.append(f"--objective {objective}")
    if refused:
        raise InputError(
            f"method {method} does not support {' or '.join(refused)}; use --method search"
        )

"""The strongest bound on an instance as asked, with the name of the argument behind it."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ascmodel.model.instance import Instance
from ascmodel.model.tolerance import meets
from ascmodel.search.bounds import bounds
from ascmodel.search.bounds.flow import critical_path_bounds, flow_bound, simplified
from ascmodel.search.bounds.moving_bays import windows_bound, workload_bound
from ascmodel.search.kinds import Problem, group
from ascmodel.solvers.effort import Effort

EXHAUSTIVE = "an exhaustive search"
CRITICAL_PATH = "the critical-path bound"


class Bound(NamedTuple):
    """A value that no schedule can beat, and why, in the words of docs/proofs.md."""

    value: float
    proof: str


def strongest(candidates: Iterable[Bound], enough: float = math.inf) -> Bound:
    """The first of the highest bounds, or the first that reaches `enough`."""
    best = Bound(-math.inf, "")
    for candidate in candidates:
        if candidate.value > best.value:
            # Of bounds that differ only by rounding, the first gives its name.
            proof = best.proof if meets(candidate.value, best.value) else candidate.proof
            best = Bound(candidate.value, proof)
        if best.value >= enough:
            break
    return best


def over_choices(each: Iterable[Bound]) -> Bound:
    """The bound for a free choice of bays, from a bound for each. It names every argument used."""
    values, proofs = zip(*each, strict=True)
    names = sorted({name for proof in proofs for name in proof.split(" or ")})
    return Bound(min(values), " or ".join(names))


def problem_bound(problem: Problem, enough: float = math.inf) -> Bound:
    """The strongest of the bounds on given subtasks."""
    named = (Bound(value, f"the {name.replace(' ', '-')} bound") for name, value in bounds(problem))
    return strongest(named, enough)


def fixed_bound(
    instance: Instance, handshakes: Mapping[int, int] | None = None, enough: float = math.inf
) -> Bound:
    """The bound once the handshake bays are settled."""
    if instance.features:
        return _terminal_bound(instance, Effort())
    return problem_bound(group(instance.subtasks(handshakes), instance.block), enough)


def any_bay_bound(instance: Instance) -> Bound:
    """A weak bound that is quick, and holds whichever bays are chosen."""
    plain = simplified(instance) if instance.features else instance
    return Bound(workload_bound(plain) if plain else 0, "the workload bound")


def bay_bounds(instance: Instance, effort: Effort) -> dict[int, Bound]:
    """The bound at each bay, the most promising first. Out of time, a weak one serves."""
    middle, weak = instance.block.land / 2, any_bay_bound(instance)
    bays = sorted(instance.block.handshake_bays, key=lambda bay: abs(bay - middle))
    found = {}
    with effort.share(0.5), effort.bar("bounds", len(bays)) as bar:
        for bay in bays:
            if not effort.stopped:
                found[bay] = fixed_bound(instance.with_block(handshake=bay))
            bar.update()
    ranked = dict(sorted(found.items(), key=lambda item: item[1].value))
    return ranked | {bay: weak for bay in bays if bay not in found}


def dynamic_bound(instance: Instance) -> tuple[Bound, dict[int, int] | None]:
    """The bound for a bay per window, and the bays that it suggests, if any."""
    value, suggested = windows_bound(instance)
    programme = Bound(value, "the linear-programming bound")
    return strongest([any_bay_bound(instance), programme]), suggested


def makespan_bound(instance: Instance, effort: Effort) -> Bound:
    """The bound on the problem as asked, found without a search."""
    handshake = instance.block.handshake
    if handshake == "best":
        return over_choices(bay_bounds(instance, effort).values())
    if instance.features or handshake == "flexible":
        return _terminal_bound(instance, effort)
    return dynamic_bound(instance)[0] if handshake == "dynamic" else fixed_bound(instance)


def delay_bound(instance: Instance) -> Bound:
    """The bound on the delay, found without a search."""
    return Bound(critical_path_bounds(instance)[0], CRITICAL_PATH)


def _terminal_bound(instance: Instance, effort: Effort) -> Bound:
    found = [Bound(critical_path_bounds(instance)[1], CRITICAL_PATH)]
    if instance.block.handshake != "flexible" and not effort.stopped:
        found += [makespan_bound(plain, effort)] if (plain := simplified(instance)) else []
    if not effort.stopped:
        found.append(Bound(flow_bound(instance), "the flow bound"))
    return strongest([*found, any_bay_bound(instance)] if effort.stopped else found)

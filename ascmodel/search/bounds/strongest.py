"""The strongest bound on an instance as asked, with the name of the argument behind it."""

import math
from collections.abc import Mapping

from ascmodel.model import Instance, Objective
from ascmodel.search.bounds import bounds
from ascmodel.search.bounds.flow import flow_bound, simplified
from ascmodel.search.bounds.moving_bays import windows_bound, workload_bound
from ascmodel.search.exhaustive.partial import critical_path_bounds, first_work_bound
from ascmodel.search.exhaustive.reach import REACH, first_reach_bound
from ascmodel.search.kinds import Grouped, group
from ascmodel.solvers import Bound, Effort, over_choices, strongest
from ascmodel.solvers.holding import possible_bays

CRITICAL_PATH = "the critical-path bound"
WORKLOAD = "the workload bound"


def grouped_bound(grouped: Grouped, enough: float = math.inf) -> Bound:
    """The strongest of the bounds on given subtasks."""
    named = (Bound(value, f"the {name.replace(' ', '-')} bound") for name, value in bounds(grouped))
    return strongest(named, enough)


def fixed_bound(
    instance: Instance, handshakes: Mapping[int, int] | None = None, enough: float = math.inf
) -> Bound:
    """The bound once the handshake bays are settled."""
    if not instance.is_plain:
        return _terminal_bound(instance, Effort())
    return grouped_bound(group(instance.subtasks(handshakes), instance.block), enough)


def any_bay_bound(instance: Instance) -> Bound:
    """A weak bound that is quick, and holds whichever bays are chosen."""
    if instance.past or instance.held or "free" in instance.features:
        return Bound(first_work_bound(instance), "the remaining-work bound")
    plain = simplified(instance) if instance.features else instance
    if plain is None:
        return Bound(0, WORKLOAD)
    return Bound(workload_bound(plain), WORKLOAD)


def bay_bounds(instance: Instance, effort: Effort) -> dict[int, Bound]:
    """The bound at each bay, the most promising first. Out of time, a weak one serves."""
    middle = instance.block.land / 2
    weak = any_bay_bound(instance)
    bays = sorted(possible_bays(instance), key=lambda bay: abs(bay - middle))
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
    block = instance.block
    if block.policy.shared and not (block.window or instance.past):
        return over_choices(bay_bounds(instance, effort).values())
    if not instance.is_plain:
        return _terminal_bound(instance, effort)
    if block.window:
        return dynamic_bound(instance)[0]
    return fixed_bound(instance)


def objective_bound(instance: Instance, objective: Objective, shortest: Bound) -> Bound:
    """The bound on the objective, given the one on the makespan."""
    if not objective.delay:
        return shortest
    delay = Bound(critical_path_bounds(instance)[0], CRITICAL_PATH)
    if not objective.makespan:
        return delay
    proofs = " and ".join(dict.fromkeys([delay.proof, shortest.proof]))
    return Bound(objective.value(delay.value, shortest.value), proofs)


def _terminal_bound(instance: Instance, effort: Effort) -> Bound:
    found = [Bound(critical_path_bounds(instance)[1], CRITICAL_PATH)]
    if instance.past or instance.held:  # the other bounds take no task to have begun
        return strongest([*found, any_bay_bound(instance)])
    if not (instance.block.policy.optional or effort.stopped) and (plain := simplified(instance)):
        from_home, proof = makespan_bound(plain, effort)
        found.append(Bound(from_home - instance.block.head_start, proof))
    if not effort.stopped:
        found.append(Bound(flow_bound(instance), "the flow bound"))
    if any(task.origin == task.destination for task in instance.tasks) and not effort.stopped:
        found.append(Bound(first_reach_bound(instance), REACH))
    if effort.stopped or "free" in instance.features:  # the others ignore a crane that stands still
        found.append(any_bay_bound(instance))
    return strongest(found)

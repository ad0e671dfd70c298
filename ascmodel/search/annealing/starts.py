"""First solutions for the annealing, from the dispatching rule and from the beam search."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from statistics import fmean

from ascmodel.errors import InputError
from ascmodel.model import CRANES, Instance, Objective, Subtask
from ascmodel.search.annealing.cooling import Start
from ascmodel.search.beam.passes import search
from ascmodel.search.bounds.flow import simplified
from ascmodel.solvers import Effort
from ascmodel.solvers.continuation import continuation
from ascmodel.solvers.dispatch import Simulation, dispatched
from ascmodel.solvers.holding import dividing_bays_at, possible_bays
from ascmodel.solvers.timing import hooks_first, in_order, one_by_one, precedences

TRIED_TASKS = 40_000  # bays tried times tasks: more finds a better bay, fewer starts sooner
WIDTH = 10  # of the one beam pass; the annealing gains little from a better start


def first_solutions(instance: Instance, objective: Objective, effort: Effort) -> Iterator[Start]:
    """Under the bay that suits the dispatching rule best, and under "none" if that is allowed."""
    if instance.past:
        yield from _in_mid_shift(instance)
        return
    for fixed in fixed_policies(instance, objective, effort):
        bays = dividing_bays_under(instance, fixed)
        subtasks = fixed.split_at(bays)
        orders = [Simulation(fixed, subtasks).run()]
        if instance.block.buffer:  # the annealing times its own way, and may fill a slot too soon
            orders.append(one_by_one(fixed, subtasks))
        if not effort.stopped:
            pickups = [2 * i for i in _searched(fixed, subtasks, effort)]
            orders.append(hooks_first(fixed, subtasks, pickups))
        yield from (_start(fixed, bays, subtasks, order) for order in orders)


def dividing_bays_under(instance: Instance, fixed: Instance) -> list[int]:
    """Those of a fixed policy, as far as the instance allows them for its held containers."""
    if isinstance(fixed.block.handshake, int):
        return dividing_bays_at(instance, fixed.block.handshake)
    return fixed.dividing_bays()


def _in_mid_shift(instance: Instance) -> Iterator[Start]:
    """The old plan carried on, and at its bays the dispatching rule."""
    choices = [False]
    if instance.block.buffer:  # the old order may fill a slot too soon
        choices = [True, False]
    for only_begun in choices:
        bays, order = continuation(instance, only_begun)
        subtasks = instance.split_at(bays)
        yield _start(instance, bays, subtasks, order)
    with suppress(InputError):  # the rule cannot take over from every plan
        yield _start(instance, bays, subtasks, Simulation(instance, subtasks).run())


def _start(
    instance: Instance, bays: Sequence[int], subtasks: Sequence[Subtask], lifts: Sequence[int]
) -> Start:
    legs = (subtasks[lift // 2] for lift in lifts if lift % 2 == 0)
    return Start(bays, [(s.id % len(instance), CRANES.index(s.crane)) for s in legs])


def fixed_policies(instance: Instance, objective: Objective, effort: Effort) -> Iterator[Instance]:
    block = instance.block
    if block.policy.is_settled:
        yield instance
        return
    tried = max(1, min(40, TRIED_TASKS // len(instance)))
    allowed = possible_bays(instance)
    step = math.ceil(len(allowed) / tried)
    middle = allowed[(len(allowed) - 1) // 2]
    bays = [bay for bay in allowed if (bay - middle) % step == 0]
    costs = {}
    for bay in sorted(bays, key=lambda bay: abs(bay - middle)):
        if len(bays) > 1 and not effort.stopped:
            subtasks = instance.split_at(dividing_bays_at(instance, bay))
            costs[bay] = objective.cost(dispatched(instance, subtasks))
    bay = objective.best(costs or [middle], costs.__getitem__)
    yield instance.with_block(handshake=bay, relay="always")
    if block.policy.optional and not effort.stopped:
        with suppress(InputError):  # some task may be out of its own crane's reach
            yield instance.with_block(handshake="none", buffer=None)


def _searched(instance: Instance, subtasks: Sequence[Subtask], effort: Effort) -> list[int]:
    """The subtasks as the beam search orders them, each put off until its predecessors are done."""
    lifts = (instance.lift_durations(s.task, s.origin, s.destination) for s in subtasks)
    plain = simplified(instance, round(fmean(map(fmean, lifts)), 3))
    start = {}
    if plain:
        width = WIDTH if len(plain) <= 10_000 else 1
        if schedule := search(plain, effort, 0, width).schedule:
            start = {(move.task, move.crane): move.pickup_start for move in schedule.moves}
    legs = [(s.first_leg, i) for i, s in enumerate(subtasks) if s.first_leg is not None]
    times = [start.get((s.task, s.crane), 0) for s in subtasks]
    return in_order(times, legs + precedences(instance, subtasks))

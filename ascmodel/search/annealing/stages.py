"""The stages of an annealing run: first solutions, the delay if asked for, then the makespan.

Under flexible handover the delay has one more stage, which puts off storages. A storage's vehicle
leaves at the pick-up. So its crane can set the container down in the nearest bay and turn back, and
the other crane can fetch it when all vehicles are served. Annealing seldom finds this by small
moves, and is quicker without those second legs.
"""

import math
from collections.abc import Sequence

from ascmodel.model import Instance, Schedule, Task
from ascmodel.model.objective import Cost, Objective
from ascmodel.search.annealing.cooling import Annealing, Start
from ascmodel.search.annealing.starts import dividing_bays_under, first_solutions, fixed_policies
from ascmodel.solvers import Effort
from ascmodel.solvers.holding import possible_bays
from ascmodel.solvers.problem import problem_of
from ascmodel.solvers.timing import PlannedLift

# Shares of the work, where storages' second legs can be put off. The instance as given comes first,
# which will do if vehicles are few, and then the one without those legs. The rest goes to ties.
AS_GIVEN_SHARE, SHORTENED_SHARE = 0.03, 0.87
RELAYED_SHARE = 0.3  # else, where relays are optional, for always relaying at one bay


def started(instance: Instance, objective: Objective, effort: Effort) -> Annealing:
    """An annealing whose incumbent is the best of the first solutions."""
    starts = first_solutions(instance, objective, effort)
    return Annealing(problem_of(instance), objective, effort, starts)


def anneal(
    instance: Instance, objective: Objective, effort: Effort, allowed: float, bounds: Cost
) -> Annealing:
    """Anneal until the objective and the makespan meet their bounds, or the work ends."""
    with effort.share(0.3):
        annealing = started(instance, objective, effort)
    if annealing.value == math.inf:  # in mid-shift, every first solution may meet a full buffer
        return annealing
    with effort.share(0.9):
        if objective.delay:
            _reduce_delay(annealing, instance, effort, allowed, bounds[0])
        annealing.reduce_makespan(allowed - annealing.work, bounds[1])
    if objective.delay:
        annealing.drop_needless_relays()
    return annealing


def polish(
    instance: Instance,
    schedule: Schedule,
    objective: Objective,
    effort: Effort,
    allowed: float,
    shortest: float,
) -> Annealing:
    """Shorten a schedule that has the least delay. `shortest` bounds the makespan."""
    annealing = Annealing(problem_of(instance), objective, effort, starts=())
    annealing.offer_schedule(schedule)
    if annealing.value < math.inf:
        annealing.reduce_makespan(allowed, shortest)
        annealing.drop_needless_relays()
    return annealing


def _reduce_delay(
    annealing: Annealing, instance: Instance, effort: Effort, allowed: float, bound: float
) -> None:
    objective = annealing.objective

    def solve_first(simpler: Instance, share: float) -> None:
        if not (objective.meets(annealing.value, bound) or effort.stopped):
            with effort.share(share):
                part = started(simpler, objective, effort)
                part.reduce_delay(share * allowed, bound)
            annealing.offer(with_second_legs(instance, simpler, *part.incumbent()))
            annealing.work += part.work

    if not (objective.makespan or effort.stopped) and (shortened := without_second_legs(instance)):
        with effort.share(AS_GIVEN_SHARE):
            annealing.reduce_delay(AS_GIVEN_SHARE * allowed, bound)
        solve_first(shortened, SHORTENED_SHARE)
        return
    if instance.block.policy.optional and not (instance.past or effort.stopped):
        fixed = next(fixed_policies(instance, objective, effort))
        legs = fixed.split_at(dividing_bays_under(instance, fixed))
        if possible_bays(fixed) and legs == fixed.subtasks():  # the bay suits any held container
            solve_first(fixed, RELAYED_SHARE)
    annealing.reduce_delay(allowed - annealing.work, bound)


def without_second_legs(instance: Instance) -> Instance | None:
    """The instance in which storages end in the nearest bay; None if no storage can.

    One that another task waits for, or whose own set-down is quicker than a handover, stays whole.
    """
    block = instance.block
    if block.handshake != "flexible" or block.buffer or instance.past:
        return None
    awaited = {name for task in instance.tasks for name in task.after}

    def first_leg(task: Task) -> Task:
        nearest = block.handshake_bays[0]
        if task.origin == block.land:
            nearest = block.handshake_bays[-1]
        is_storage = task.origin in (0, block.land) and not block.holder(task.id)
        low, high = sorted((task.origin, task.destination))
        no_slower = block.handling_time <= (task.dropoff_duration or block.handling_time)
        if is_storage and low < nearest < high and no_slower and task.id not in awaited:
            return task._replace(destination=nearest, dropoff_duration=None)
        return task

    tasks = [first_leg(task) for task in instance.tasks]
    if tasks == list(instance.tasks):
        return None
    return Instance(tasks, block)


def with_second_legs(
    instance: Instance, shortened: Instance, lifts: Sequence[PlannedLift], bays: Sequence[int]
) -> Start:
    """A solution of the shortened instance, with any missing legs at its end."""
    legs = list(dict.fromkeys((lift.task, lift.crane) for lift in lifts))
    missing = [(row, 1 - c) for row, c in legs if shortened.tasks[row] != instance.tasks[row]]
    # The last one first, so that a crane waits for it and leaves the other's vehicles in peace.
    return Start(bays, legs + missing[::-1])

"""The dispatching rule for the rest of a shift, in one pass, and yet with no foresight."""

from collections import Counter
from collections.abc import Mapping

from ascmodel.model import Instance, Schedule, Subtask, with_handshakes
from ascmodel.solvers.continuation import planned_bays
from ascmodel.solvers.dispatch import Simulation, _Crane
from ascmodel.solvers.timing import with_starts


class _WithoutForesight(Simulation):
    """No crane sets off for a task before the time at which it is known."""

    def __init__(
        self, instance: Instance, subtasks: list[Subtask], known: Mapping[str, float]
    ) -> None:
        self.known = known
        self.starts = [0.0] * (2 * len(subtasks))  # by lift
        self.subtasks: list[Subtask]
        super().__init__(instance, subtasks)

    def _opens(self, subtask: Subtask) -> float:
        return max(super()._opens(subtask), self.known[subtask.task])

    def _take(self, crane: _Crane, job: int) -> None:
        super()._take(crane, job)
        subtask = self.subtasks[job]
        arrival = self.now + self.block.travel(crane.bay, subtask.origin)
        if arrival > subtask.pickup_ready:
            self.subtasks[job] = subtask._replace(pickup_ready=arrival)

    def _lift(self, crane: _Crane, job: int) -> int:
        lift = super()._lift(crane, job)
        self.starts[lift] = self.now
        return lift


def by_the_rule(rest: Instance, known: Mapping[str, float]) -> Schedule:
    """The nearest task first, of those that are known by then."""
    assert rest.past is not None
    subtasks = rest.split_at(planned_bays(rest, rest.past.legs))
    simulation = _WithoutForesight(rest, subtasks, known)
    simulation.run()
    return with_handshakes(with_starts(rest, subtasks, simulation.starts), rest)


def heads_for_a_full_buffer(plan: Schedule, now: float) -> bool:
    """Whether a crane carries a container for which no slot is free yet. The rule never does."""
    if not plan.block.buffer:
        return False
    relays = (legs for legs in plan.legs.values() if len(legs) == 2)
    slots = Counter(
        second.origin for first, second in relays if first.pickup_start < now <= second.pickup_start
    )
    return max(slots.values(), default=0) > plan.block.buffer

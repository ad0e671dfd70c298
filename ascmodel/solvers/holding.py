"""Where a container that is on a crane's hook at time 0 can go, and the states that cannot be.

Its first leg is that crane's. So the crane takes it all the way, or hands it over at a bay that
it has not yet passed.
"""

from collections.abc import Collection
from itertools import product

from ascmodel.errors import InputError, option, unknown
from ascmodel.model.block import CRANES
from ascmodel.model.instance import Instance
from ascmodel.model.task import Task


def holder_bays(instance: Instance, crane: str) -> list[int]:
    """The dividing bays that the task on a crane's hook may have."""
    block = instance.block
    task = instance.held[crane]
    if block.handshake == "none":
        return [block.far_end(crane)]
    ahead = block.not_passed(crane, block.policy.bays)
    if not block.policy.optional:
        return list(ahead)
    bays = [bay for bay in ahead if _is_relay(instance, crane, bay)]
    if block.reaches(crane, task.destination):
        bays.append(block.far_end(crane))
    if block.handshake == "flexible":  # strictly between the task's ends, if there is any such way
        return [bay for bay in bays if bay != block.start(crane)] or bays
    return bays


def possible_bays(instance: Instance) -> list[int]:
    """The handshake bays with which the held containers can be brought on."""
    return [bay for bay in instance.handshake_bays() if _ways_on(instance, bay) is not None]


def central_bay(instance: Instance) -> int:
    """The possible handshake bay that is nearest the middle."""
    middle = instance.block.land // 2
    return min(possible_bays(instance), key=lambda bay: abs(bay - middle))


def dividing_bays_at(instance: Instance, bay: int) -> list[int]:
    """`bay` for every task, but the nearest that will do for a held one. It must be possible."""
    ways = _ways_on(instance, bay)
    assert ways is not None
    return [ways.get(task.id, bay) for task in instance.tasks]


def refuse_unknown_holds(instance: Instance, done: Collection[str] = ()) -> None:
    """Refuse an id on a hook that no task has, unless a kept plan has `done` that task."""
    for crane in CRANES:
        name = instance.block.holds(crane)
        if name is not None and name not in instance.by_id and name not in done:
            error = unknown("task", name, instance.by_id)
            problem = str(error).partition(" (valid: ")[0]  # a list may have thousands of ids
            raise InputError(f"{option(f'{crane}_holds')} names an {problem}")


def refuse_impossible_holds(instance: Instance) -> None:
    """Refuse held containers that no schedule can bring to their destinations."""
    refuse_unknown_holds(instance)
    block = instance.block
    for crane, task in instance.held.items():
        state = f"the {crane} crane holds task {task.id!r} (--{crane}-holds)"
        if task.after:
            raise InputError(
                f"{state}, but that comes after {task.after[0]!r}, which is still open; "
                "change one of the two"
            )
        if not holder_bays(instance, crane):
            raise InputError(
                f"{state} at bay {block.start(crane)}, beyond handshake bay {block.handshake}; "
                "give a bay that it has not passed, or --handshake best or flexible"
            )
    if len(instance.held) == 2 and block.policy.bays and not possible_bays(instance):
        raise InputError(
            "each crane holds a container for the other, and with --buffer 1 neither can set "
            "its own down to take the other's; give --buffer 2, or another destination for one"
        )


def _is_relay(instance: Instance, crane: str, bay: int) -> bool:
    """Whether a held container's destination lies beyond this bay."""
    home = instance.block.home(crane)
    return abs(instance.held[crane].destination - home) > abs(bay - home)


def _ways_on(instance: Instance, bay: int) -> dict[str, int] | None:
    """A dividing bay for each held task, when the others are divided at `bay`; None if none do."""
    cranes = [crane for crane, task in instance.held.items() if _is_open(instance, task)]
    for bays in product(*(_preferred(instance, crane, bay) for crane in cranes)):
        ways = dict(zip(cranes, bays, strict=True))
        relays = [own for crane, own in ways.items() if _is_relay(instance, crane, own)]
        deadlocks = instance.block.buffer == 1 and len(set(relays)) < len(relays)
        if not deadlocks:
            return {instance.held[crane].id: own for crane, own in ways.items()}
    return None


def _is_open(instance: Instance, task: Task) -> bool:
    """Whether a held task's way is yet to be chosen, and not that of a kept plan."""
    return not (instance.past and instance.past.kept(task.id))


def _preferred(instance: Instance, crane: str, bay: int) -> list[int]:
    """Those `holder_bays` that go with `bay`: itself, then no relay, then the nearest."""
    block = instance.block
    whole = block.far_end(crane)
    bays = holder_bays(instance, crane)
    if block.handshake != "flexible":
        bays = [own for own in bays if own in (bay, whole)]
    return sorted(bays, key=lambda own: (own != bay, own != whole, abs(own - bay)))

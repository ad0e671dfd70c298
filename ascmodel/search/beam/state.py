"""A partial schedule, and the rules by which it grows by one lift.

Lifts are placed in time order. Then the past matters only through each crane's job and the
earliest start of that job's next lift, whatever the safety distance: a lift that clears the other
crane's next lift clears all its later ones, as that crane can come no faster than it travels.
"""

from typing import Any

import numpy as np

from ascmodel.search.bounds.one_crane import least_time
from ascmodel.search.counts import inbound, remove
from ascmodel.search.kinds import Layout
from ascmodel.solvers.jit import Ints, Records, inner_kernel, record
from ascmodel.solvers.problem import UNLIMITED

DONE = -1  # the job of a crane with nothing left
TRIES = 6  # last moves examined for a state's bound: more is tighter, fewer is quicker

# A state is one record per crane and one row of counts, of the work that is `left`.
CRANE = record(
    job="i8",  # the kind that it is committed to
    loaded="i8",  # 1 if its next lift is the set-down
    time="f8",  # the earliest start of its next lift; once DONE, its finish
    rest="f8",  # a lower bound on the time from then to the end of the schedule
    bound="f8",  # the best lower bound on the makespan that this crane has given
)


@inner_kernel
def next_depth(kinds: Records, job: int, loaded: int) -> int:
    if loaded:
        return int(kinds[job].destination)
    return int(kinds[job].origin)


@inner_kernel
def can_lift(rail: Layout, kinds: Records, left: Ints, job: int, loaded: int) -> bool:
    """A second leg needs its container, and a first leg a free slot."""
    if job == DONE:
        return False
    kind = kinds[job]
    if loaded and kind.onward >= 0:
        at = inbound(rail, kind.slot, 0)
        return bool(left[at] + left[at + 1] < rail.buffer)
    return bool(loaded or not kind.relayed or left[kind.stock] > 0)


@inner_kernel
def cleared(rail: Layout, kinds: Records, cranes: Records, mover: int) -> float:
    """The earliest start of the other crane's next lift if the mover's goes first."""
    own, other = cranes[mover], cranes[1 - mover]
    if other.job == DONE:
        return float(other.time)
    depths = next_depth(kinds, own.job, own.loaded) + next_depth(kinds, other.job, other.loaded)
    overlap = depths + rail.safety - rail.length
    wait = 0.0
    if overlap > 0:
        wait = rail.tau + overlap / rail.speed
    return float(max(other.time, own.time + wait))


@inner_kernel
def may_move(rail: Layout, kinds: Records, cranes: Records, left: Ints) -> tuple[bool, bool]:
    """Which cranes to try next. A harmless lift, which delays neither crane, goes first."""
    sea = can_lift(rail, kinds, left, cranes[0].job, cranes[0].loaded)
    land = can_lift(rail, kinds, left, cranes[1].job, cranes[1].loaded)
    if sea and land:
        for mover in range(2):
            own = cranes[mover]
            fills_slot = own.loaded and kinds[own.job].onward >= 0 and rail.buffer < UNLIMITED
            if not fills_slot and cleared(rail, kinds, cranes, mover) <= cranes[1 - mover].time:
                return mover == 0, mover == 1
    return sea, land


@inner_kernel
def restock(rail: Layout, kinds: Records, cranes: Records, left: Ints, mover: int) -> None:
    """Count the container that the mover's next lift brings to a handshake bay, or takes away."""
    own = cranes[mover]
    kind = kinds[own.job]
    if own.loaded and kind.onward >= 0:
        left[kinds[kind.onward].stock] += 1
        left[inbound(rail, kind.slot, 1 - mover)] += 1
    elif not own.loaded and kind.relayed:
        left[kind.stock] -= 1
        left[inbound(rail, kind.slot, mover)] -= 1


@inner_kernel
def lift(
    rail: Layout, kinds: Records, ready: Records, cranes: Records, left: Ints, mover: int
) -> None:
    """Move the clocks past the mover's next lift. After a set-down, `take` must follow."""
    cranes[1 - mover].time = cleared(rail, kinds, cranes, mover)
    own = cranes[mover]
    kind = kinds[own.job]
    if own.loaded:
        own.time += rail.tau
        own.rest -= rail.tau
    else:
        member = kind.end - left[own.job] - 1
        own.time = max(own.time + kind.duration - rail.tau, ready[member].dropoff)
        own.rest -= kind.duration - rail.tau
    own.loaded = 1 - own.loaded
    for crane in range(2):
        cranes[crane].bound = max(cranes[crane].bound, cranes[crane].time + cranes[crane].rest)


@inner_kernel
def _supplied(rail: Layout, kinds: Records, left: Ints, job: int, giver: Any) -> float:
    """The earliest that a container can lie ready for `job`, given the other crane's record."""
    if job == DONE or not kinds[job].relayed or left[kinds[job].stock] > 0:
        return 0.0
    current = kinds[giver.job]
    busy = rail.tau if giver.loaded else current.duration
    time = giver.time + busy + rail.safety / rail.speed
    if current.onward != job:  # a later move must bring it
        time += kinds[job].lead
    return float(time)


@inner_kernel
def starts(
    rail: Layout, kinds: Records, ready: Records, cranes: Records, left: Ints, mover: int, job: int
) -> tuple[float, float]:
    """When the mover, having set down, could pick up for `job`: at the earliest, and in effect.

    The two differ where a container picked up at once would only wait for its vehicle.
    """
    own = cranes[mover]
    kind = kinds[job]
    member = kind.end - left[job]
    time = max(
        own.time + abs(kinds[own.job].destination - kind.origin) / rail.speed,
        ready[member].pickup,
        _supplied(rail, kinds, left, job, cranes[1 - mover]),
    )
    return time, max(time, ready[member].dropoff + rail.tau - kind.duration)


@inner_kernel
def take(
    rail: Layout, kinds: Records, ready: Records, cranes: Records, left: Ints, mover: int, job: int
) -> None:
    """Commit the mover to its next job."""
    own, other = cranes[mover], cranes[1 - mover]
    if job == DONE:
        own.job = DONE
        own.rest = 0.0
        return
    own.time = starts(rail, kinds, ready, cranes, left, mover, job)[0]
    own.job = job
    remove(rail, kinds, left, mover, job)
    if not other.loaded:
        other.time = max(other.time, _supplied(rail, kinds, left, other.job, own))
        other.bound = max(other.bound, other.time + other.rest)


@inner_kernel
def bound_rest(
    rail: Layout,
    kinds: Records,
    ready: Records,
    cranes: Records,
    left: Ints,
    mover: int,
    scratch: Ints,
) -> int:
    """Give the mover, which has taken a job, its one-crane bound. Return the scans of its kinds."""
    own = cranes[mover]
    kind = kinds[own.job]
    rest, tried = least_time(rail, kinds, left, mover, kind.destination, TRIES, scratch)
    if rest == np.inf:  # this job is its last
        rest = kind.tail
    own.rest = kind.duration + rest
    for_vehicle = ready[kind.end - left[own.job] - 1].dropoff + rail.tau - kind.duration
    own.bound = max(own.bound, max(own.time, for_vehicle) + own.rest)
    return 2 + 3 * tried


@inner_kernel
def is_safe(rail: Layout, kinds: Records, cranes: Records, left: Ints) -> bool:
    """Whether the cranes can still finish. A safe state always has a safe successor.

    One crane must be able to complete its job now. If the other then still needs a slot, for its
    own container or for one that it awaits, the bay must not be full of containers that only it
    could remove.
    """
    for mover in range(2):
        job, other = cranes[mover].job, cranes[1 - mover].job
        if not can_lift(rail, kinds, left, job, cranes[mover].loaded):
            continue
        if not can_lift(rail, kinds, left, job, 1):
            continue
        if other == DONE:
            return True
        needs = kinds[other]
        lacks = needs.relayed and not cranes[1 - mover].loaded and left[needs.stock] == 0
        if needs.onward < 0 and not (lacks and kinds[job].onward != other):
            return True
        added = kinds[job].onward >= 0 and kinds[job].slot == needs.slot
        if left[inbound(rail, needs.slot, 1 - mover)] + added < rail.buffer:
            return True
    return bool(cranes[0].job == DONE and cranes[1].job == DONE)

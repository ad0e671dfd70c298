"""The starvation bound: a crane cannot take containers on before the other has brought them.

For each k, the k-th relayed container arrives, and then it and all later ones must go on.
"""

import numpy as np

from ascmodel.search.kinds import Grouped, Layout
from ascmodel.solvers.jit import Floats, Records


def bound(grouped: Grouped) -> float:
    """The greatest value over all k and both directions."""
    rail = grouped.rail
    # With one slot in one bay, relays pass it singly whatever their direction: a single queue.
    if rail.buffer == 1 and rail.slots == 1:
        return _for_queue(grouped, 0, len(grouped.kinds))
    return max(_for_queue(grouped, rail.first[crane], rail.first[crane + 1]) for crane in (0, 1))


def _for_queue(grouped: Grouped, low: int, high: int) -> float:
    """The bound for the relays whose first legs are of kinds `low` to `high` - 1."""
    rail = grouped.rail
    kinds = grouped.kinds
    kind_of = np.repeat(np.arange(len(kinds)), kinds["count"])
    queued = (kind_of >= low) & (kind_of < high) & (kinds["onward"][kind_of] >= 0)
    if not queued.any():
        return 0
    first_legs = kinds[kind_of[queued]]
    arrivals = _arrivals(rail, first_legs, grouped.ready["head"][queued])
    onward = _time_to_clear(rail, kinds[first_legs["onward"]])
    return float(np.max(arrivals + rail.safety / rail.speed + onward))


def _arrivals(rail: Layout, first_legs: Records, heads: Floats) -> Floats:
    """For each k, the earliest time at which k containers have been set down."""
    each_alone = np.sort(heads + first_legs["duration"])
    cycles = _cycles(rail, first_legs)
    in_turn = each_alone[0] + np.cumsum(cycles) - cycles
    return np.asarray(np.maximum(each_alone, in_turn), dtype=float)


def _time_to_clear(rail: Layout, second_legs: Records) -> Floats:
    """For each k, the least time in which all but k - 1 of the containers can be taken on."""
    cycles = _cycles(rail, second_legs)
    times = np.cumsum(cycles)
    if rail.slots == 1:
        # After its last leg the crane need not come back. A cycle is two lifts and two equal ways.
        times -= (cycles - 2 * rail.tau) / 2
    return times[::-1]


def _cycles(rail: Layout, legs: Records) -> Floats:
    """What each leg costs its crane, sorted. With one handshake bay, that is a round trip."""
    empty_pace = 0.0
    if rail.slots == 1:
        empty_pace = 1 / rail.speed
    bays = np.abs(legs["origin"] - legs["destination"])
    return np.sort(legs["duration"] + empty_pace * bays)

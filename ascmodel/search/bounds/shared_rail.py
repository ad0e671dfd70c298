"""The shared-rail bound: two cranes cannot both be deep in the block, so those times add up.

It counts where both work on one stretch of rail: without a handshake, or with a wide safety
distance.
"""

import numpy as np

from ascmodel.search.kinds import Grouped
from ascmodel.solvers.jit import Floats


def bound(grouped: Grouped) -> float:
    """The greatest sum of the cranes' times beyond two depths that exclude each other."""
    rail = grouped.rail
    sea_time, land_time = _time_beyond(grouped, 0), _time_beyond(grouped, 1)
    sea_depth = np.arange(len(sea_time))
    # For each, the least land depth that is too close: sea depth + land depth + safety > length.
    too_close = np.floor(rail.length - rail.safety - sea_depth).astype(int) + 1
    land_depth = np.clip(too_close, 0, len(land_time) - 1)
    return float(np.max(sea_time + land_time[land_depth]))


def _time_beyond(grouped: Grouped, crane: int) -> Floats:
    """For each depth, the least time that the crane spends at that depth or deeper."""
    rail = grouped.rail
    own = grouped.kinds[rail.first[crane] : rail.first[crane + 1]]
    origin, destination, count = own["origin"], own["destination"], own["count"]
    near, far = np.minimum(origin, destination), np.maximum(origin, destination)
    depths = rail.length + 2
    outward, homeward = (  # loaded crossings, by segment
        np.cumsum(np.bincount(near, count * way, depths) - np.bincount(far, count * way, depths))
        for way in (origin < destination, origin > destination)
    )
    # The crane starts at home, so it crosses a segment outward and homeward by turns.
    crossings = np.maximum(outward, homeward) + np.maximum(outward - 1, homeward)
    lifts = np.bincount(origin, count, depths) + np.bincount(destination, count, depths)
    time_at = crossings / rail.speed + lifts * rail.tau
    return np.asarray(np.cumsum(time_at[::-1])[::-1], dtype=float)

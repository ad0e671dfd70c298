"""The reach bound: some crane must drive to each bay at which a lift is left.

It counts where lifts are long and containers hardly move, as with rehandles. The bounds of
partial.py then see no travel at all.
"""

import numpy as np

from ascmodel.model import Instance
from ascmodel.search.exhaustive.partial import (
    BAY,
    DONE,
    FREE,
    NOW,
    TASKS,
    WAITING,
    earliest_at,
    from_the_start,
)
from ascmodel.solvers.jit import Floats, Ints, Records, inner_kernel, large_kernel, record
from ascmodel.solvers.problem import DUST, Problem

REACH = "the reach bound"

# A bay at which lifts are left, with their durations.
STOP = record(
    bay="i8",
    here="f8",
    before="f8",  # at the stops on its sea side
)


def new_stops(problem: Problem) -> Records:
    """The working space of `reach_bound`."""
    return np.zeros(problem.rail.length + 2, STOP)


def first_reach_bound(instance: Instance) -> float:
    """`reach_bound` in the first state."""
    problem, key, times = from_the_start(instance)
    return reach_bound(problem, key, times, new_stops(problem))


@large_kernel
def reach_bound(problem: Problem, key: Ints, times: Floats, stops: Records) -> float:
    """The later of the two bounds below. `stops` is working space."""
    size = _list_stops(problem, key, stops)
    if size == 0:
        return 0.0
    shared = _shared_out(problem, key, times, stops, size)
    return max(shared, _one_at_a_time(problem, key, times, stops, size))


@inner_kernel
def _one_at_a_time(problem: Problem, key: Ints, times: Floats, stops: Records, size: int) -> float:
    """Stops that lie closer than the safety distance are never served at the same time."""
    bound = 0.0
    for first in range(size):
        start = np.inf
        for last in range(first, size):
            if stops[last].bay - stops[first].bay + DUST >= problem.rail.safety:
                break
            for crane in range(2):
                start = min(start, earliest_at(problem, key, times, crane, stops[last].bay))
            bound = max(bound, start + stops[last + 1].before - stops[first].before)
    return bound


@inner_kernel
def _shared_out(problem: Problem, key: Ints, times: Floats, stops: Records, size: int) -> float:
    """The least makespan over the farthest stop of each crane, if the cranes never gave way."""
    total = stops[size].before
    first, last = stops[0].bay, stops[size - 1].bay
    sea_alone = _visited(problem, key, times, 0, first, last)
    land_alone = _visited(problem, key, times, 1, first, last)
    best = min(sea_alone, land_alone) + total
    for sea_end in range(size):
        land_only = total - stops[sea_end + 1].before
        if land_only and times[FREE + 1] + land_only >= best:
            continue
        for land_end in range(min(sea_end + 2, size)):
            sea_only = stops[land_end].before
            if times[FREE] + sea_only >= best:
                break
            sea_far, land_far = stops[sea_end].bay, stops[land_end].bay
            # A crane must also visit the outermost stop on its side, unless the other one does.
            sea_near, land_near = first, last
            if land_end == 0:
                sea_near = sea_far
            if sea_end == size - 1:
                land_near = land_far
            sea = _visited(problem, key, times, 0, sea_near, sea_far)
            land = _visited(problem, key, times, 1, land_far, land_near)
            best = min(best, max(sea + sea_only, land + land_only, (sea + land + total) / 2))
    return float(best)


@inner_kernel
def _visited(problem: Problem, key: Ints, times: Floats, crane: int, low: int, high: int) -> float:
    """When a crane could have lifted at both of two bays, if lifts took no time."""
    approach = min(abs(key[BAY + crane] - low), abs(key[BAY + crane] - high))
    arrival = max(times[FREE + crane] + approach / problem.rail.speed, times[NOW])
    return float(arrival + (high - low) / problem.rail.speed)


@inner_kernel
def _list_stops(problem: Problem, key: Ints, stops: Records) -> int:
    """List the stops from sea to land, and return how many. One more row holds the total."""
    for bay in range(len(stops)):
        stops[bay].here = 0.0
    for row in range(len(problem.tasks)):
        task = problem.tasks[row]
        status = key[TASKS + row]
        if status == WAITING:
            stops[task.origin].here += task.pickup
        elif status >= 0:
            stops[status].here += problem.rail.tau
        if status != DONE:
            stops[task.destination].here += task.dropoff
    size = 0
    before = 0.0
    for bay in range(len(stops)):
        if stops[bay].here > 0:
            stops[size].bay = bay
            stops[size].before = before
            before += stops[bay].here
            size += 1
    stops[size].before = before
    return size

"""The workload and linear-programming bounds, which hold whichever handshake bays are chosen.

Here segment e joins bays e and e + 1, for both cranes.
"""

from collections import defaultdict
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ascmodel.model import Block, Instance, Task
from ascmodel.solvers.jit import Floats
from ascmodel.solvers.rounding import round_up

# Windows from whose start the remaining work is bounded. More can tighten the bound on instances
# with many windows, and each adds two routes to the programme.
MAX_CUTS = 12
# A programme with more coefficients takes too long to solve, so the workload bound stands in.
MAX_COEFFICIENTS = 3_000_000

Range = tuple[float, float | None]


class _Route(NamedTuple):
    """Some of one crane's work, which must fit between `release` and the makespan."""

    release: float
    load: Floats  # as from `_loads`, with the windows side by side
    start_share: Range  # for each segment: the share of the route that starts seaward of it


def workload_bound(instance: Instance) -> float:
    """No task is done sooner than alone, and two cranes at best halve the work."""
    block = instance.block
    tau = block.handling_time
    alone = [2 * tau + block.travel(task.origin, task.destination) for task in instance.tasks]
    return max(sum(alone) / 2, *alone, *(task.ready + tau for task in instance.tasks))


def windows_bound(instance: Instance) -> tuple[float, dict[int, int] | None]:
    """The balance bound as a linear programme in which a window may use a blend of bays.

    The workload bound stands in where it is higher. Also return each window's mean bay, which is
    a fair guess at a plan, or None if the programme is too large.
    """
    block = instance.block
    bays = np.array(block.handshake_bays)
    windows = _tasks_by_window(instance)
    # The tasks count too, if little: each is tabulated for every bay and segment.
    size = (len(windows) * MAX_CUTS + len(instance) / 100) * len(bays) * block.land
    if size > MAX_COEFFICIENTS:
        return workload_bound(instance), None
    answer = _solve(block, _routes(block, list(windows.values())), len(windows))
    if not answer.success:
        return workload_bound(instance), None
    shares = answer.x[1 : 1 + len(windows) * len(bays)].reshape(len(windows), -1)
    guess = dict(zip(windows, np.rint(shares @ bays).astype(int).tolist(), strict=True))
    return max(round_up(answer.fun, instance), workload_bound(instance)), guess


def choice_bounds(instance: Instance) -> dict[tuple[int, ...], float]:
    """For every choice of a bay per window, the time that the programme's routes need at least."""
    block = instance.block
    windows = list(_tasks_by_window(instance).values())
    bays = block.handshake_bays
    choices = list(product(bays, repeat=len(windows)))
    columns = np.array(choices) - bays[0] + len(bays) * np.arange(len(windows))
    bounds = np.zeros(len(choices))
    for route in _routes(block, windows):
        load = route.load[:, columns].sum(axis=2)
        empty = np.maximum(np.abs(load[1:]) - 1, 0).sum(axis=0)  # an open route saves one crossing
        bounds = np.maximum(bounds, route.release + load[0] + empty / block.speed)
    return dict(zip(choices, bounds.tolist(), strict=True))


def _tasks_by_window(instance: Instance) -> dict[int, list[Task]]:
    windows = defaultdict(list)
    for task in sorted(instance.tasks, key=lambda task: task.ready):
        windows[instance.block.window_of(task.ready)].append(task)
    return windows


def _routes(block: Block, windows: list[list[Task]]) -> list[_Route]:
    """For each crane: all its work from its home, and for each cut the work that follows it."""
    loads = [_loads(block, tasks, late=False) for tasks in windows]
    routes = [
        _Route(0, np.hstack([load[crane] for load in loads]), (1 - crane, 1 - crane))
        for crane in (0, 1)
    ]
    loads = [_loads(block, tasks, late=True) for tasks in windows]
    for cut in np.unique(np.linspace(0, len(windows) - 1, MAX_CUTS).astype(int)):
        # A crane may already hold one retrieved container, and stand at the I/O point with it.
        release = windows[cut][0].ready - block.handling_time - block.travel(0, block.land)
        for crane in (0, 1):
            later = np.hstack([load[crane] * (w >= cut) for w, load in enumerate(loads)])
            routes.append(_Route(release, later, (0, 1)))
    return routes


def _loads(block: Block, tasks: list[Task], late: bool) -> Floats:
    """By crane: a row of work and a row of net loaded crossings per segment; a column per bay.

    With `late`, leave out the first legs of retrievals, which need not wait for their vehicles.
    """
    bays = np.array(block.handshake_bays)
    segments = np.arange(block.land)[:, None]
    io_points = (0, block.land)
    loads = np.zeros((2, 1 + block.land, len(bays)))
    for task in tasks:
        is_retrieval = task.destination in io_points and task.origin not in io_points
        for crane, own_side in enumerate((np.minimum, np.maximum)):
            origin, destination = own_side(task.origin, bays), own_side(task.destination, bays)
            has_leg = origin != destination
            if late and is_retrieval:
                has_leg &= destination == task.destination
            duration = 2 * block.handling_time + np.abs(destination - origin) / block.speed
            loads[crane, 0] += has_leg * duration
            loads[crane, 1:] += has_leg * ((origin <= segments) * 1 - (destination <= segments))
    return loads


def _solve(block: Block, routes: list[_Route], windows: int) -> Any:
    """Minimize the makespan, and return SciPy's result.

    The columns are the makespan; each window's share of each bay; and those of each route.
    """
    from scipy.optimize import linprog
    from scipy.sparse import block_array, csr_array

    segments = block.land
    bays = len(block.handshake_bays)
    route_columns = _route_columns(block)
    rows = []
    limits = []
    ranges: list[Range] = [(0, None)] * (1 + windows * bays)
    for route in routes:
        work = route.load[:1]
        net = route.load[1:]
        shares = np.vstack([work, net, -net, np.zeros((2 * (segments - 1), windows * bays))])
        makespan = -np.eye(len(shares), 1)  # it appears in the first row only
        own = [route_columns if other is route else None for other in routes]
        rows.append([csr_array(makespan), csr_array(shares), *own])
        limits.append(route.release * makespan[:, 0])
        ranges += [(0, None)] * segments + [route.start_share] * segments + [(0, 1)] * segments
    share_sums = np.zeros((windows, len(ranges)))
    share_sums[:, 1 : 1 + windows * bays] = np.kron(np.eye(windows), np.ones(bays))
    cost = np.eye(1, len(ranges))[0]
    return linprog(cost, block_array(rows), np.hstack(limits), share_sums, np.ones(windows), ranges)


def _route_columns(block: Block) -> Any:
    """A route's own variables, by segment: empty crossings, start shares and end shares."""
    from scipy.sparse import block_array, csr_array, eye_array

    segments = block.land
    each = eye_array(segments)
    zero = csr_array((segments - 1, segments))
    less_next = eye_array(segments - 1, segments) - eye_array(segments - 1, segments, k=1)
    return block_array(
        [
            [np.full((1, segments), 1 / block.speed), None, None],  # the route fits the makespan
            [-each, -each, each],  # empty >= net - start + end
            [-each, each, -each],  # empty >= -(net - start + end)
            [None, less_next, None],  # the start shares rise landward
            [zero, None, less_next],  # and so do the end shares
        ]
    )

"""The flow bound, for precedences, lift durations, rehandles and any handover.

A task's dividing bay, from its `lowest` to its `highest`, says who carries it: see problem.py.
"""

from collections import Counter
from typing import Any

import numpy as np

from ascmodel.model import CRANES, Block, Instance, Task
from ascmodel.model.block import SHIFT_OPTIONS, block_from
from ascmodel.solvers.jit import Floats, Ints, Records
from ascmodel.solvers.problem import problem_of
from ascmodel.solvers.rounding import round_up

# The flow programme takes a second or two at this size. Beyond it, a weaker bound saves the time.
MAX_COLUMNS = 40_000
_Moves = tuple[Floats, Any]


def simplified(instance: Instance, handling_time: float | None = None) -> Instance | None:
    """The paper's problem: no precedences or rehandles, equal lifts, free cranes at home.

    By default lifts are the shortest. Then no schedule of the instance beats this one's
    optimum by more than its `head_start`.
    """
    on_the_ground = [task for task in instance.tasks if not instance.block.holder(task.id)]
    tasks = [Task(*task) for task in on_the_ground if task.origin != task.destination]
    if handling_time is None:
        given = (d for t in instance.tasks for d in (t.pickup_duration, t.dropoff_duration) if d)
        handling_time = min([instance.block.handling_time, *given])
    block = block_from(
        dict.fromkeys(SHIFT_OPTIONS) | {"handling_time": handling_time}, instance.block
    )
    if not tasks:
        return None
    return Instance(tasks, block)


def flow_bound(instance: Instance) -> float:
    """A linear programme: each crane's travel is a flow from its start, and must fit the makespan.

    A task may be divided at a blend of its bays. The cranes never wait or give way.
    """
    block = instance.block
    tasks = problem_of(instance).tasks
    alike = tasks[["origin", "destination", "pickup", "dropoff", "lowest", "highest"]]
    counts = Counter(alike.tolist())
    kinds = np.array(list(counts), alike.dtype)
    choices = kinds["highest"] - kinds["lowest"] + 1
    if choices.sum() > MAX_COLUMNS:
        travel = np.abs(tasks["destination"] - tasks["origin"]) / block.speed
        return float((tasks["pickup"] + travel + tasks["dropoff"]).sum() / 2)
    # A share for each kind of task and each of its dividing bays.
    kind_of = np.repeat(np.arange(len(kinds)), choices)
    bay_of = np.concatenate([np.arange(kind["lowest"], kind["highest"] + 1) for kind in kinds])
    if block.relay == "optional":
        origin, destination = kinds["origin"][kind_of], kinds["destination"][kind_of]
        is_whole = (bay_of - origin) * (destination - bay_of) <= 0
        allowed = is_whole | np.isin(bay_of, block.policy.bays)
        kind_of, bay_of = kind_of[allowed], bay_of[allowed]
    sea, land = (_moves(block, kinds[kind_of], bay_of, crane) for crane in (0, 1))
    answer = _solve(block, sea, land, kind_of, list(counts.values()))
    if not answer.success:
        return 0
    return round_up(answer.fun, instance)


def _moves(block: Block, tasks: Records, bays: Ints, crane: int) -> _Moves:
    """A column per task: the time of the crane's move, and by bay its departures less arrivals."""
    from scipy.sparse import coo_array

    origin, destination = tasks["origin"], tasks["destination"]
    has_move = np.minimum(origin, destination) < bays
    own_side: np.ufunc = np.minimum
    if crane == 1:  # it also has a rehandle in the dividing bay itself
        has_move = ~has_move | (np.maximum(origin, destination) > bays)
        own_side = np.maximum
    start, end = own_side(origin, bays), own_side(destination, bays)
    pickup = np.where(start == origin, tasks["pickup"], block.handling_time)
    dropoff = np.where(end == destination, tasks["dropoff"], block.handling_time)
    duration = has_move * (pickup + dropoff + np.abs(end - start) / block.speed)
    column = np.arange(len(tasks))
    entries = np.r_[has_move * 1.0, has_move * -1.0], (np.r_[start, end], np.r_[column, column])
    return duration, coo_array(entries, shape=(block.land + 1, len(tasks)))


def _solve(block: Block, sea: _Moves, land: _Moves, kind_of: Ints, counts: list[int]) -> Any:
    """Minimize the makespan, and return SciPy's result.

    The columns are the makespan; the shares; and for each crane its empty crossings of each
    segment, landward and then seaward, and the share of its route that ends at each bay.
    """
    from scipy.optimize import linprog
    from scipy.sparse import block_array, coo_array, eye_array

    bays = block.land + 1
    segments = block.land
    landward = eye_array(bays, segments) - eye_array(bays, segments, k=-1)
    empty_flow = block_array([[landward, -landward, eye_array(bays)]])
    empty_time = coo_array([np.r_[np.full(2 * segments, 1 / block.speed), np.zeros(bays)]])
    makespan = coo_array([[-1.0]])
    share_sums = coo_array((np.ones(len(kind_of)), (kind_of, np.arange(len(kind_of)))))
    sea_time, sea_flow = sea
    land_time, land_flow = land
    rows = [
        [makespan, coo_array([sea_time]), empty_time, None],  # each crane's time, at most 0
        [makespan, coo_array([land_time]), None, empty_time],
        [None, sea_flow, empty_flow, None],  # each crane's flow: 1 at its start, else 0
        [None, land_flow, None, empty_flow],
        [None, share_sums, None, None],  # a kind's shares add up to its tasks
    ]
    matrix = block_array(rows, format="csr")
    totals = np.r_[*(np.eye(1, bays, block.start(crane))[0] for crane in CRANES), counts]
    cost = np.eye(1, matrix.shape[1])[0]
    return linprog(cost, matrix[:2], np.zeros(2), matrix[2:], totals)

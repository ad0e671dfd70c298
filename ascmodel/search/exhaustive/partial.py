"""A partial schedule of whole tasks, and lower bounds on every way to finish it.

Lifts are placed in time order, so the past matters only through each crane's last lift. Where a
container is handed over is decided when it is set down.
"""

import numpy as np

from ascmodel.model import Instance
from ascmodel.solvers.jit import Floats, Ints, inner_kernel
from ascmodel.solvers.problem import NONE, Problem, clear_of, finish, part_of, problem_of
from ascmodel.solvers.timing import task_order

# A state's key holds these for the sea crane, and one further on for the land crane: its bay; the
# task that it carries; and the task that its last lift ended, if another may have to wait for that.
BAY, CARRIES, ENDED, TASKS = 0, 2, 4, 6
# From TASKS on, it holds for each task one of these, or the bay where it awaits its second leg.
WAITING, FIRST_LEG, SECOND_LEG, DONE = -1, -2, -3, -4
# A state's times: when each crane is free; the start of the last lift; and the delay so far.
FREE, NOW, DELAY = 0, 2, 3

_Empty = tuple[float, int]  # a time and a bay: a crane reaches no pick-up sooner than from there


def first_state(problem: Problem) -> tuple[Ints, Floats]:
    """The key and the times after the kept lifts.

    A crane between two bays counts as at the one nearer home, and as free that much sooner. That
    can only lower the bounds, and each lift is also timed from the crane's true start.
    """
    depths = np.floor(problem.starts["depth"])
    key = np.full(TASKS + len(problem.tasks), WAITING, np.int16)
    key[BAY : BAY + 2] = depths[0], problem.rail.length - depths[1]
    key[CARRIES:TASKS] = NONE
    free = problem.starts["free"]
    sooner = (problem.starts["depth"] - depths) / problem.rail.speed
    times = np.array([*(free - sooner), free.min(), 0])
    for row in np.flatnonzero(problem.tasks["kept"]):
        task = problem.tasks[row]
        crane, status = _after_kept_lifts(task)
        key[TASKS + row] = status
        if status in (FIRST_LEG, SECOND_LEG):
            key[CARRIES + crane] = row
        if task["busy"]:
            times[FREE + crane] = free[crane] + task["busy"]
            if status == DONE:
                key[ENDED + crane] = row
    return key, times


def _after_kept_lifts(task: np.record) -> tuple[int, int]:
    """The crane that made a task's last kept lift, and the task's status since."""
    low, high = sorted((task["origin"], task["destination"]))
    at_sea = low < task["lowest"]
    if at_sea and task["highest"] < high:  # a relay
        giver = int(task["origin"] > task["destination"])
        taker = 1 - giver
        steps = [(giver, FIRST_LEG), (giver, task["lowest"]), (taker, SECOND_LEG), (taker, DONE)]
    else:
        crane = int(not at_sea)
        steps = [(crane, FIRST_LEG), (crane, DONE)]
    return steps[int(task["kept"]) - 1]


def from_the_start(instance: Instance) -> tuple[Problem, Ints, Floats]:
    problem = part_of(problem_of(instance), task_order(instance, range(len(instance))))
    return problem, *first_state(problem)


def critical_path_bounds(instance: Instance) -> tuple[float, float]:
    """`path_bounds` in the first state."""
    no_suffixes = np.zeros(len(instance))
    return path_bounds(*from_the_start(instance), no_suffixes, np.zeros(len(instance)))


def first_work_bound(instance: Instance) -> float:
    """`work_bounds` in the first state."""
    return work_bounds(*from_the_start(instance), np.zeros(instance.block.land + 1, np.int64))


@inner_kernel
def may_carry_whole(problem: Problem, row: int, crane: int) -> bool:
    task = problem.tasks[row]
    if crane:
        return bool(task.lowest <= min(task.origin, task.destination))
    rehandle = task.origin == task.destination
    return bool(task.highest >= max(task.origin, task.destination) + rehandle)


@inner_kernel
def handover_bays(problem: Problem, row: int, crane: int) -> tuple[int, int]:
    """From where to where this crane may hand the task over; first > last if nowhere."""
    task = problem.tasks[row]
    if crane != (task.origin > task.destination):
        return 1, 0
    low, high = min(task.origin, task.destination), max(task.origin, task.destination)
    first = max(task.lowest, low + 1)
    last = min(task.highest, high - 1)
    if problem.relay_bays[0] == NONE:
        return first, last
    return max(first, problem.relay_bays[0]), min(last, problem.relay_bays[1])


@inner_kernel
def may_pick_up(problem: Problem, row: int, status: int, crane: int) -> bool:
    if status >= 0:
        return bool(crane == (problem.tasks[row].origin < problem.tasks[row].destination))
    first, last = handover_bays(problem, row, crane)
    return status == WAITING and (first <= last or may_carry_whole(problem, row, crane))


@inner_kernel
def earliest_at(problem: Problem, key: Ints, times: Floats, crane: int, bay: int) -> float:
    """When a crane can start a lift at a bay, as far as the two cranes go."""
    rail = problem.rail
    other = 1 - crane
    depth = _depth(problem, crane, bay)
    other_depth = _depth(problem, other, key[BAY + other])
    arrival = times[FREE + crane] + abs(bay - key[BAY + crane]) / rail.speed
    true_start = problem.starts[crane]
    arrival = max(arrival, true_start.free + abs(depth - true_start.depth) / rail.speed)
    return float(max(arrival, times[NOW], clear_of(rail, depth, other_depth, times[FREE + other])))


@inner_kernel
def _depth(problem: Problem, crane: int, bay: int) -> float:
    if crane:
        return float(problem.rail.length - bay)
    return float(bay)


@inner_kernel
def makespan_so_far(problem: Problem, times: Floats) -> float:
    sea_end = finish(problem.starts[0].free, times[FREE])
    land_end = finish(problem.starts[1].free, times[FREE + 1])
    return max(sea_end, land_end)


@inner_kernel
def path_bounds(
    problem: Problem, key: Ints, times: Floats, suffixes: Floats, ends: Floats
) -> tuple[float, float]:
    """The critical-path bounds on delay and makespan: each task goes on as if it were alone.

    The tasks must be listed behind their predecessors. `suffixes[row]` bounds the delay of the
    tasks from that row on, which gives the suffix bound. `ends` is working space.
    """
    empty = _emptied(problem, key, times, 0), _emptied(problem, key, times, 1)
    delay = times[DELAY]
    with_suffix = 0.0
    makespan = makespan_so_far(problem, times)
    for row in range(len(problem.tasks)):
        task = problem.tasks[row]
        status = key[TASKS + row]
        ends[row] = 0.0
        with_suffix = max(with_suffix, delay + suffixes[row])
        if status == DONE or (status != WAITING and not task.retrieval):
            with_suffix = 0.0  # its delay is counted already, so no suffix may hold it
        if status == DONE:
            continue
        if status in (FIRST_LEG, SECOND_LEG):
            crane = _carrier(key, row)
            travel = abs(task.destination - key[BAY + crane]) / problem.rail.speed
            arrival = times[FREE + crane] + travel
            if status == FIRST_LEG and not may_carry_whole(problem, row, crane):
                arrival += _handover_time(problem)
        else:
            pickup, arrival = _fetched(problem, key, times, row, ends, empty)
            if status == WAITING and not task.retrieval:
                delay += task.weight * max(pickup - task.due, 0.0)
        dropoff = max(arrival, times[NOW])
        if task.retrieval:
            dropoff = max(dropoff, task.ready)
            delay += task.weight * max(dropoff - task.due, 0.0)
        ends[row] = dropoff + task.dropoff
        makespan = max(makespan, ends[row])
    return max(delay, with_suffix), makespan


@inner_kernel
def _carrier(key: Ints, row: int) -> int:
    """The crane that holds a container which is in mid-air."""
    return int(key[CARRIES + 1] == row)


@inner_kernel
def _handover_time(problem: Problem) -> float:
    return 2 * problem.rail.tau + problem.rail.safety / problem.rail.speed


@inner_kernel
def _emptied(problem: Problem, key: Ints, times: Floats, crane: int) -> _Empty:
    """When and where a crane is rid of the container that it carries, if any."""
    free = float(times[FREE + crane])
    bay = int(key[BAY + crane])
    row = int(key[CARRIES + crane])
    if row == NONE:
        return free, bay
    task = problem.tasks[row]
    first, last = handover_bays(problem, row, crane)
    if key[TASKS + row] == SECOND_LEG or first > last:
        start = max(free + abs(task.destination - bay) / problem.rail.speed, times[NOW])
        if task.retrieval:
            start = max(start, task.ready)
        return start + task.dropoff, task.destination
    if first == last and not may_carry_whole(problem, row, crane):
        start = max(free + abs(first - bay) / problem.rail.speed, times[NOW])
        return start + problem.rail.tau, first
    return free + min(problem.rail.tau, task.dropoff), bay


@inner_kernel
def _fetched(
    problem: Problem, key: Ints, times: Floats, row: int, ends: Floats, empty: tuple[_Empty, _Empty]
) -> tuple[float, float]:
    """For a container on the ground: its earliest pick-up, and arrival at its destination."""
    rail = problem.rail
    task = problem.tasks[row]
    status = key[TASKS + row]
    if status == WAITING:
        bay = task.origin
        duration = task.pickup
        earliest = _released(problem, row, ends)
    else:
        bay = status
        duration = rail.tau
        earliest = 0.0
    pickup = arrival = np.inf
    for crane in range(2):
        if may_pick_up(problem, row, status, crane):
            free, at = empty[crane]
            start = free + abs(bay - at) / rail.speed
            start = max(start, times[NOW], earliest)
            lifted = start + duration
            if status == WAITING and not may_carry_whole(problem, row, crane):
                lifted += _handover_time(problem)
            pickup = min(pickup, start)
            arrival = min(arrival, lifted)
    return pickup, arrival + abs(task.destination - bay) / rail.speed


@inner_kernel
def _released(problem: Problem, row: int, ends: Floats) -> float:
    """The earliest first pick-up that a task's vehicle and predecessors allow."""
    time: float = problem.tasks[row].release
    for k in range(problem.predecessors.first[row], problem.predecessors.first[row + 1]):
        time = max(time, ends[problem.predecessors.items[k]])
    return time


@inner_kernel
def work_bounds(problem: Problem, key: Ints, times: Floats, change: Ints) -> float:
    """The highest of the three bounds below. `change` is working space."""
    shared = bound = work_bound(problem, key, times, change)
    for crane in range(2):
        if not finish(problem.starts[crane].free, times[FREE + crane]):
            # The other crane may do all the work before this one is free.
            bound = min(bound, 2 * shared - times[FREE + crane])
    for crane in range(2):
        bound = max(bound, own_work_bound(problem, key, times, crane, change))
    return bound


@inner_kernel
def work_bound(problem: Problem, key: Ints, times: Floats, change: Ints) -> float:
    """The two-crane bound on the makespan: the cranes at best halve the lifts and travel left.

    Over each stretch of rail, loaded crossings one way must be made up by crossings the other way,
    but for the cranes that end on the other side of it.
    """
    speed = problem.rail.speed
    tau = problem.rail.tau
    change[:] = 0
    lifting = 0.0
    loaded = 0
    for row in range(len(problem.tasks)):
        task = problem.tasks[row]
        status = key[TASKS + row]
        if status == DONE:
            continue
        if status == WAITING:
            bay = task.origin
            before = task.pickup  # the lifts before its last set-down
            if not (may_carry_whole(problem, row, 0) or may_carry_whole(problem, row, 1)):
                before += 2 * tau
        elif status >= 0:
            bay = status
            before = tau
        else:
            crane = _carrier(key, row)
            bay = key[BAY + crane]
            before = 0.0
            if status == FIRST_LEG and not may_carry_whole(problem, row, crane):
                before = 2 * tau
        lifting = lifting + before + task.dropoff
        loaded += abs(task.destination - bay)
        change[bay] += 1
        change[task.destination] -= 1
    # The crane that is free first cannot lift before now. It may be anywhere by then.
    idle = int(times[FREE + 1] < times[FREE])
    busy = 1 - idle
    landward = empty = empty_from_now = 0
    for bay in range(len(change) - 1):
        landward += change[bay]
        busy_behind = int(key[BAY + busy] <= bay)
        seaward_cranes = busy_behind + int(key[BAY + idle] <= bay)
        empty += max(landward - seaward_cranes, seaward_cranes - 2 - landward, 0)
        empty_from_now += max(landward - busy_behind - 1, busy_behind - 2 - landward, 0)
    total = times[FREE + busy] + lifting + loaded / speed
    total_as_placed = total + times[FREE + idle] + empty / speed
    if key[CARRIES + idle] != NONE:
        # It can spend the time until now only on bringing its container nearer.
        left = abs(problem.tasks[key[CARRIES + idle]].destination - key[BAY + idle]) / speed
        return float(total_as_placed + max(times[NOW] - times[FREE + idle] - left, 0.0)) / 2
    return float(max(total_as_placed, total + times[NOW] + empty_from_now / speed) / 2)


@inner_kernel
def own_work_bound(problem: Problem, key: Ints, times: Floats, crane: int, change: Ints) -> float:
    """The same count for one crane, over the legs and parts of tasks that only it can carry."""
    change[:] = 0
    lifting = 0.0
    bays = 0
    for row in range(len(problem.tasks)):
        start, end = _own_part(problem, key, row, crane)
        if start == end:
            continue
        task = problem.tasks[row]
        pickup = task.pickup
        if key[CARRIES + crane] == row:
            pickup = 0.0
        elif start != task.origin:
            pickup = min(problem.rail.tau, pickup)
        dropoff = task.dropoff
        if end != task.destination:
            dropoff = min(problem.rail.tau, dropoff)
        lifting = lifting + pickup + dropoff
        bays += abs(end - start)
        change[start] += 1
        change[end] -= 1
    if not lifting:
        return finish(problem.starts[crane].free, times[FREE + crane])
    landward = 0
    for bay in range(len(change) - 1):
        landward += change[bay]
        behind = int(key[BAY + crane] <= bay)
        bays += max(landward - behind, behind - 1 - landward, 0)
    return float(times[FREE + crane] + lifting + bays / problem.rail.speed)


@inner_kernel
def _own_part(problem: Problem, key: Ints, row: int, crane: int) -> tuple[int, int]:
    """From which bay to which only this crane can take a container. They are equal if nowhere."""
    task = problem.tasks[row]
    status = key[TASKS + row]
    if status in (WAITING, FIRST_LEG):
        bay = task.origin
        if status == FIRST_LEG:
            bay = key[BAY + _carrier(key, row)]
        if crane:
            return max(bay, task.highest), max(task.destination, task.highest)
        return min(bay, task.lowest), min(task.destination, task.lowest)
    if key[CARRIES + crane] == row:
        return key[BAY + crane], task.destination
    if status >= 0 and may_pick_up(problem, row, status, crane):
        return status, task.destination
    return 0, 0

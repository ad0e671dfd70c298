"""A partial schedule of whole tasks, and lower bounds on every way to finish it.

Lifts are placed in time order, so the past matters only through each crane's last lift. Where a
container is handed over is decided when it is set down.
"""

import numpy as np

from ascmodel.model import Instance
from ascmodel.solvers.jit import Floats, Ints, inner_kernel
from ascmodel.solvers.problem import NONE, Problem, part_of, problem_of
from ascmodel.solvers.timing import task_order

# A state's key holds these for the sea crane, and one further on for the land crane: its bay; the
# task that it carries; and the task that its last lift ended, if another may have to wait for that.
BAY, CARRIES, ENDED, TASKS = 0, 2, 4, 6
# From TASKS on, it holds for each task one of these, or the bay where it awaits its second leg.
WAITING, FIRST_LEG, SECOND_LEG, DONE = -1, -2, -3, -4
# A state's times: when each crane is free; the start of the last lift; and the delay so far.
FREE, NOW, DELAY = 0, 2, 3


def first_state(problem: Problem) -> tuple[Ints, Floats]:
    """The key and the times after the kept lifts.

    A crane between two bays counts as at the one nearer home, and as free that much sooner. That
    can only lower the bounds, and each lift is also timed from the crane's true start.
    """
    depths, now = np.floor(problem.starts["depth"]), problem.starts["free"][0]
    bays = [depths[0], problem.rail.length - depths[1]]
    key = np.array([*bays, NONE, NONE, NONE, NONE, *[WAITING] * len(problem.tasks)], np.int16)
    times = np.array([*(now - (problem.starts["depth"] - depths) / problem.rail.speed), now, 0])
    for row in np.flatnonzero(problem.tasks["kept"]):
        task = problem.tasks[row]
        at_sea = min(task["origin"], task["destination"]) < task["lowest"]
        is_relayed = at_sea and task["highest"] < max(task["origin"], task["destination"])
        crane = int(task["origin"] > task["destination"] if is_relayed else not at_sea)
        crane ^= task["kept"] > 2
        statuses = FIRST_LEG, task["lowest"] if is_relayed else DONE, SECOND_LEG, DONE
        key[TASKS + row] = statuses[task["kept"] - 1]
        if task["kept"] % 2:
            key[CARRIES + crane] = row
        if task["busy"]:
            times[FREE + crane] = now + task["busy"]
            key[ENDED + crane] = row if key[TASKS + row] == DONE else NONE
    return key, times


def _from_the_start(instance: Instance) -> tuple[Problem, Ints, Floats]:
    problem = part_of(problem_of(instance), task_order(instance, range(len(instance))))
    return problem, *first_state(problem)


def critical_path_bounds(instance: Instance) -> tuple[float, float]:
    """`path_bounds` in the first state."""
    return path_bounds(*_from_the_start(instance), np.zeros(len(instance)))


def first_work_bound(instance: Instance) -> float:
    """`work_bounds` in the first state."""
    return work_bounds(*_from_the_start(instance), np.zeros(instance.block.land + 1, np.int64))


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
    first, last = max(task.lowest, low + 1), min(task.highest, high - 1)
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
def path_bounds(problem: Problem, key: Ints, times: Floats, ends: Floats) -> tuple[float, float]:
    """The critical-path bounds on delay and makespan: each task goes on as if it were alone.

    The tasks must be listed behind their predecessors. `ends` is working space.
    """
    speed, tau = problem.rail.speed, problem.rail.tau
    handover = 2 * tau + problem.rail.safety / speed
    delay, makespan = times[DELAY], max(times[FREE], times[FREE + 1])
    for row in range(len(problem.tasks)):
        task, status, ends[row] = problem.tasks[row], key[TASKS + row], 0.0
        if status == DONE:
            continue
        if status in (FIRST_LEG, SECOND_LEG):
            crane = int(key[CARRIES + 1] == row)
            arrival = times[FREE + crane] + abs(task.destination - key[BAY + crane]) / speed
            if status == FIRST_LEG and not may_carry_whole(problem, row, crane):
                arrival += handover
        else:
            bay = task.origin if status == WAITING else status
            earliest = _released(problem, row, ends) if status == WAITING else 0.0
            pickup = arrival = np.inf
            for crane in range(2):
                if may_pick_up(problem, row, status, crane):
                    start = times[FREE + crane] + abs(bay - key[BAY + crane]) / speed
                    if key[CARRIES + crane] != NONE:
                        start += min(tau, problem.tasks[key[CARRIES + crane]].dropoff)
                    start = max(start, times[NOW], earliest)
                    lifted = start + (task.pickup if status == WAITING else tau)
                    if status == WAITING and not may_carry_whole(problem, row, crane):
                        lifted += handover
                    pickup, arrival = min(pickup, start), min(arrival, lifted)
            arrival += abs(task.destination - bay) / speed
            if status == WAITING and not task.retrieval:
                delay += task.weight * max(pickup - task.due, 0.0)
        dropoff = max(arrival, times[NOW], task.ready if task.retrieval else 0.0)
        if task.retrieval:
            delay += task.weight * max(dropoff - task.due, 0.0)
        ends[row] = dropoff + task.dropoff
        makespan = max(makespan, ends[row])
    return delay, makespan


@inner_kernel
def _released(problem: Problem, row: int, ends: Floats) -> float:
    """The earliest first pick-up that a task's vehicle and predecessors allow."""
    time = 0.0 if problem.tasks[row].retrieval else problem.tasks[row].ready
    for k in range(problem.predecessors.first[row], problem.predecessors.first[row + 1]):
        time = max(time, ends[problem.predecessors.items[k]])
    return time


@inner_kernel
def work_bounds(problem: Problem, key: Ints, times: Floats, change: Ints) -> float:
    """The highest of the three bounds below. `change` is working space."""
    bound = work_bound(problem, key, times, change)
    for crane in range(2):
        bound = max(bound, own_work_bound(problem, key, times, crane, change))
    return bound


@inner_kernel
def work_bound(problem: Problem, key: Ints, times: Floats, change: Ints) -> float:
    """The two-crane bound on the makespan: the cranes at best halve the lifts and travel left.

    Over each stretch of rail, loaded crossings one way must be made up by crossings the other way,
    but for the cranes that end on the other side of it.
    """
    speed, tau = problem.rail.speed, problem.rail.tau
    change[:] = 0
    lifting, loaded = 0.0, 0
    for row in range(len(problem.tasks)):
        task, status = problem.tasks[row], key[TASKS + row]
        if status == DONE:
            continue
        if status == WAITING:
            whole = may_carry_whole(problem, row, 0) or may_carry_whole(problem, row, 1)
            bay, before = task.origin, task.pickup + (0 if whole else 2 * tau)
        elif status >= 0:
            bay, before = status, tau
        else:
            crane = int(key[CARRIES + 1] == row)
            whole = status == SECOND_LEG or may_carry_whole(problem, row, crane)
            bay, before = key[BAY + crane], 0.0 if whole else 2 * tau
        lifting, loaded = lifting + before + task.dropoff, loaded + abs(task.destination - bay)
        change[bay] += 1
        change[task.destination] -= 1
    # The crane that is free first cannot lift before now. It may be anywhere by then.
    idle = int(times[FREE + 1] < times[FREE])
    landward = empty = empty_from_now = 0
    for bay in range(len(change) - 1):
        landward += change[bay]
        behind, busy_behind = int(key[BAY + idle] <= bay), int(key[BAY + 1 - idle] <= bay)
        seaward_cranes = behind + busy_behind
        empty += max(landward - seaward_cranes, seaward_cranes - 2 - landward, 0)
        empty_from_now += max(landward - busy_behind - 1, busy_behind - 2 - landward, 0)
    total = times[FREE + 1 - idle] + lifting + loaded / speed
    total_as_placed = total + times[FREE + idle] + empty / speed
    if key[CARRIES + idle] != NONE:
        # It can spend the time until now only on bringing its container nearer.
        left = abs(problem.tasks[key[CARRIES + idle]].destination - key[BAY + idle]) / speed
        return float(total_as_placed + max(times[NOW] - times[FREE + idle] - left, 0.0)) / 2
    return float(max(total_as_placed, total + times[NOW] + empty_from_now / speed) / 2)


@inner_kernel
def own_work_bound(problem: Problem, key: Ints, times: Floats, crane: int, change: Ints) -> float:
    """The same count for one crane, over the legs and parts of tasks that only it can carry."""
    speed, tau = problem.rail.speed, problem.rail.tau
    change[:] = 0
    lifting, bays = 0.0, 0
    for row in range(len(problem.tasks)):
        task, status = problem.tasks[row], key[TASKS + row]
        carries = key[CARRIES + crane] == row
        if status in (WAITING, FIRST_LEG):
            bay = task.origin if status == WAITING else key[BAY + int(key[CARRIES + 1] == row)]
            start, end = min(bay, task.lowest), min(task.destination, task.lowest)
            if crane:
                start, end = max(bay, task.highest), max(task.destination, task.highest)
        elif carries or (status >= 0 and may_pick_up(problem, row, status, crane)):
            start, end = key[BAY + crane] if carries else status, task.destination
        else:
            continue
        if start != end:
            pickup = task.pickup if start == task.origin else min(tau, task.pickup)
            dropoff = task.dropoff if end == task.destination else min(tau, task.dropoff)
            lifting, bays = lifting + (0 if carries else pickup) + dropoff, bays + abs(end - start)
            change[start] += 1
            change[end] -= 1
    landward = 0
    for bay in range(len(change) - 1):
        landward += change[bay]
        behind = int(key[BAY + crane] <= bay)
        bays += max(landward - behind, behind - 1 - landward, 0)
    return float(times[FREE + crane] + lifting + bays / speed)

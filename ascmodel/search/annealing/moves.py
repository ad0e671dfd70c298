"""The neighbourhood: random changes to the routes, chosen by place in the present timing."""

from typing import NamedTuple

from ascmodel.search.annealing.routes import (
    Routes,
    crane_of,
    divide,
    exchange,
    has_leg,
    insert_leg,
    remove_leg,
    touch,
    twin_of,
)
from ascmodel.search.annealing.timeline import Timeline, last_dropoff
from ascmodel.search.hashing import below
from ascmodel.solvers.jit import Ints, inner_kernel, large_kernel
from ascmodel.solvers.problem import NONE, Problem

NEAR = 24  # the most lifts between the two places of a near move


class Focus(NamedTuple):
    """Where moves are made."""

    first: int  # the first place in time order
    lifts: int  # how many places from there
    far: int  # the percentage of moves that are far
    reach: int  # the most lifts between the two places of a far move
    parts_legs: bool  # whether a new relay's legs go to the two places, or side by side


@large_kernel
def random_move(
    problem: Problem, routes: Routes, timeline: Timeline, rng: Ints, focus: Focus
) -> None:
    """Make one move, noting it in the journal."""
    size = timeline.size[0]
    first = min(focus.first, size - 1)
    here = first + below(rng, min(focus.lifts, size - first))
    step = 1 + below(rng, 1 + below(rng, NEAR))
    there = here + step * _sign(rng)
    if below(rng, 100) < focus.far:
        earliest = max(here - focus.reach, 0)
        there = earliest + below(rng, min(here + focus.reach, size) - earliest)
    lift = timeline.states[here].lift
    task = lift // 4
    has_choice = problem.tasks[task].lowest < problem.tasks[task].highest
    chooses_alone = has_choice and problem.tasks[task].window < 0
    draws = 100
    if chooses_alone:
        draws += 25  # for a change of its dividing bay
    draw = below(rng, draws)
    if draw < 45:
        _swap_runs(routes, timeline, rng, crane_of(lift), min(here, there), max(here, there))
    elif draw < 55:
        _swap_periods(routes, timeline, rng, min(here, there), max(here, there))
    elif draw < 75:
        bay = routes.lifts[lift].dividing_bay
        if chooses_alone and below(rng, 2):
            bay = _other_bay(problem, routes, rng, lift)
        _reinsert(problem, routes, timeline, rng, task, bay, there)
    elif draw < 95:
        other = timeline.states[min(max(there, 0), size - 1)].lift // 4
        _swap_tasks(routes, timeline, task, other)
    elif draw < 100:
        if has_choice and not chooses_alone and below(rng, size) < 8:
            _shift_window(problem, routes, timeline, rng, task)
        elif problem.relay_bays[0] < problem.relay_bays[1] and below(rng, size) < 32:
            _shift_relays(problem, routes, timeline, rng)
        else:
            _flip_yield(routes, timeline, here)
    else:
        bay = _other_bay(problem, routes, rng, lift)
        gap = focus.parts_legs * abs(there - here)
        redivide(problem, routes, timeline, rng, task, bay, gap)


@inner_kernel
def _sign(rng: Ints) -> int:
    """-1 or 1, at random."""
    return 2 * below(rng, 2) - 1


@inner_kernel
def _run_end(routes: Routes, dropoff: int, legs: int) -> int:
    """The set-down that many legs further on, or the route's last."""
    for _ in range(legs):
        if routes.lifts[dropoff].next != NONE:
            dropoff = routes.lifts[dropoff].next + 1
    return dropoff


@large_kernel
def _swap_runs(
    routes: Routes, timeline: Timeline, rng: Ints, crane: int, early: int, late: int
) -> None:
    """Swap two runs of up to three legs on one crane. An empty run makes this a shift."""
    a = last_dropoff(routes, timeline, early, crane)
    c = last_dropoff(routes, timeline, late, crane)
    b = _run_end(routes, a, below(rng, 2 + below(rng, 3)))
    if timeline.place[c] < timeline.place[b]:
        c = b
    d = _run_end(routes, c, below(rng, 2 + below(rng, 3)))
    if int(a != b) + (b != c) + (c != d) > 1:
        exchange(routes, a, b, c, d)


@large_kernel
def _swap_periods(routes: Routes, timeline: Timeline, rng: Ints, early: int, late: int) -> None:
    """Swap both cranes' work in two periods, which keeps the way in which they take turns."""
    early_end = min(early + below(rng, 2) * below(rng, NEAR), late)
    late_end = late + below(rng, NEAR)
    for crane in range(2):
        a = last_dropoff(routes, timeline, early, crane)
        b = last_dropoff(routes, timeline, early_end, crane)
        c = last_dropoff(routes, timeline, late, crane)
        d = last_dropoff(routes, timeline, late_end, crane)
        if int(a != b) + (b != c) + (c != d) > 1:
            exchange(routes, a, b, c, d)


@large_kernel
def _reinsert(
    problem: Problem, routes: Routes, timeline: Timeline, rng: Ints, task: int, bay: int, place: int
) -> None:
    """Take a task out, and put it back at a place with the given dividing bay."""
    for pickup in (4 * task, 4 * task + 2):
        if routes.lifts[pickup].used:
            remove_leg(routes, pickup)
    if bay != routes.lifts[4 * task].dividing_bay:
        divide(problem, routes, task, bay)
    for crane in range(2):
        if has_leg(problem, task, bay, crane):
            pickup = 4 * task + 2 * crane
            lag = 0
            if routes.lifts[pickup].handover:  # a second leg comes a little later
                lag = below(rng, 8)
            insert_leg(routes, pickup, last_dropoff(routes, timeline, place + lag, crane))


@large_kernel
def _swap_tasks(routes: Routes, timeline: Timeline, one: int, other: int) -> None:
    """Two tasks trade places on each crane. A leg with no counterpart goes to the other's time."""
    if one == other:
        return
    lifts = routes.lifts
    place = timeline.place
    for crane in range(2):
        x, y = 4 * one + 2 * crane, 4 * other + 2 * crane
        if place[x] > place[y]:
            x, y = y, x
        if lifts[y].used:
            exchange(routes, lifts[x].previous, x + 1, lifts[y].previous, y + 1)
        elif lifts[x].used:
            remove_leg(routes, x)
            insert_leg(routes, x, last_dropoff(routes, timeline, place[twin_of(y)], crane))


@large_kernel
def _flip_yield(routes: Routes, timeline: Timeline, place: int) -> None:
    """Change who goes first at the next contest."""
    for later in range(place, min(place + NEAR, timeline.size[0])):
        lift = timeline.states[later].contested
        if lift != NONE:
            touch(routes, routes.lifts[lift].previous)
            touch(routes, lift)
            routes.lifts[lift].yields ^= 1
            return


@large_kernel
def _other_bay(problem: Problem, routes: Routes, rng: Ints, lift: int) -> int:
    """For a lift's task: no relay, a bay close by, that of a neighbouring lift, or any."""
    task = problem.tasks[lift // 4]
    lifts = routes.lifts
    draw = below(rng, 8)
    if draw < 2 or problem.relay_bays[0] != NONE:
        if draw >= 6:
            bay = lifts[-1].dividing_bay  # that of all optional relays
        elif draw % 2:
            bay = task.highest
        else:
            bay = task.lowest
    elif draw < 4:
        bay = lifts[lift].dividing_bay + (1 + below(rng, 3)) * _sign(rng)
    elif draw < 6:
        bay = _neighbours_bay(problem, routes, lift)
    else:
        bay = task.lowest + below(rng, task.highest - task.lowest + 1)
    return allowed_bay(problem, routes, lift // 4, bay)


@inner_kernel
def _neighbours_bay(problem: Problem, routes: Routes, lift: int) -> int:
    """Where the crane goes after a set-down, or comes from before a pick-up."""
    neighbour = routes.lifts[lift].previous
    if lift & 1:
        neighbour = routes.lifts[lift].next
    if neighbour == NONE:
        neighbour = lift
    depth = int(routes.lifts[neighbour].depth)
    if crane_of(lift):
        return problem.rail.length - depth
    return depth


@inner_kernel
def allowed_bay(problem: Problem, routes: Routes, task: int, bay: int) -> int:
    """The nearest dividing bay that a task may have. An optional relay is at the handshake bay."""
    whole = problem.tasks[task]
    bay = min(max(bay, whole.lowest), whole.highest)
    is_relay = min(whole.origin, whole.destination) < bay < max(whole.origin, whole.destination)
    if is_relay and problem.relay_bays[0] != NONE:
        handshake = routes.lifts[-1].dividing_bay
        bay = min(max(handshake, whole.lowest), whole.highest)
        if whole.kept and bay != handshake:  # its crane has passed that bay, so carries it whole
            bay = min(max(whole.destination, whole.lowest), whole.highest)
    return int(bay)


@large_kernel
def redivide(
    problem: Problem, routes: Routes, timeline: Timeline, rng: Ints, task: int, bay: int, gap: int
) -> None:
    """Give a task another dividing bay. Its legs stay, and a new one goes `gap` places off."""
    if bay == routes.lifts[4 * task].dividing_bay:
        return
    divide(problem, routes, task, bay)
    for crane in range(2):
        pickup = 4 * task + 2 * crane
        needed = has_leg(problem, task, bay, crane)
        if routes.lifts[pickup].used and not needed:
            remove_leg(routes, pickup)
        elif needed and not routes.lifts[pickup].used:
            other_pickup = twin_of(pickup)
            if routes.lifts[pickup].handover:
                place = timeline.place[other_pickup + 1] + below(rng, 6) + gap
            else:
                place = timeline.place[other_pickup] + 2 - below(rng, 6) - gap
            insert_leg(routes, pickup, last_dropoff(routes, timeline, place, crane))


@large_kernel
def _shift_window(
    problem: Problem, routes: Routes, timeline: Timeline, rng: Ints, task: int
) -> None:
    """Move the handshake bay of a task's window by a bay or two."""
    bay = routes.lifts[4 * task].dividing_bay + (1 + below(rng, 2)) * _sign(rng)
    if problem.tasks[task].lowest <= bay <= problem.tasks[task].highest:
        for other in range(len(problem.tasks)):
            if problem.tasks[other].window == problem.tasks[task].window:
                redivide(problem, routes, timeline, rng, other, bay, 0)


@large_kernel
def _shift_relays(problem: Problem, routes: Routes, timeline: Timeline, rng: Ints) -> None:
    """Move the bay of all optional relays by a few bays."""
    bay = routes.lifts[-1].dividing_bay + (1 + below(rng, 3)) * _sign(rng)
    if problem.relay_bays[0] <= bay <= problem.relay_bays[1]:
        touch(routes, len(routes.lifts) - 1)
        routes.lifts[-1].dividing_bay = bay
        for task in range(len(problem.tasks)):
            own = allowed_bay(problem, routes, task, routes.lifts[4 * task].dividing_bay)
            redivide(problem, routes, timeline, rng, task, own, 0)

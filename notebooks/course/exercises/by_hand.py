"""The exercises that need only a pencil, or a few lines of arithmetic."""

from contextlib import suppress
from functools import cached_property
from itertools import permutations, product
from random import Random
from typing import Any

import ascmodel
from ascmodel import Instance

from .base import DRAWS, Exercise, Unfit, Verdict, as_whole_numbers

LIFT = 3  # seconds, on the paper's block
HANDSHAKE = 20
LAND = 40
SEA_SUBTASKS = (0, 3, 6)  # of `four_tasks`
LAND_SUBTASKS = (1, 2, 4, 7)
Order = tuple[int, ...]


def listed(instance: Instance) -> str:
    """The tasks as a sentence."""
    moves = [f"{task.origin} → {task.destination}" for task in instance.tasks]
    return ", ".join(f"task {number} is **{move}**" for number, move in enumerate(moves))


def subtask_table(instance: Instance) -> str:
    lines = ["| Subtask | Task | Crane | From bay | To bay |", "|" + " --- |" * 5]
    for s in instance.subtasks():
        lines.append(f"| {s.id} | {s.task} | {s.crane} | {s.origin} | {s.destination} |")
    return "\n".join(lines)


def four_tasks(rng: Random) -> Instance:
    """Four tasks, of which all but task 1 are relayed."""
    near = rng.randint(3, 17)
    far = rng.sample(range(23, 38), 3)
    return Instance([(0, far[0]), (LAND, far[1]), (far[2], 0), (near, LAND)])


def all_makespans(four: Instance) -> dict[tuple[Order, Order], float]:
    """The makespan of each pair of orders of `four_tasks` that does not deadlock."""
    makespans = {}
    for sea, land in product(permutations(SEA_SUBTASKS), permutations(LAND_SUBTASKS)):
        with suppress(ascmodel.DeadlockError):
            makespans[sea, land] = ascmodel.evaluate(four, sea, land).cost[0]
    return makespans


class TimeAPlan(Exercise):
    title = "Time a plan by hand"
    names = ("my_makespan",)

    @cached_property
    def instance(self) -> Instance:
        rng = self.rng()
        to_land, to_sea = rng.sample(range(2, 20), 2)  # they differ, so it matters who goes first
        return Instance([(0, HANDSHAKE + to_land), (LAND, HANDSHAKE - to_sea)])

    @cached_property
    def makespan(self) -> float:
        return ascmodel.evaluate(self.instance, sea=[0, 3], land=[1, 2]).cost[0]

    def question(self) -> str:
        return f"In your plan, {listed(self.instance)}.\n\n{subtask_table(self.instance)}"

    def solution(self) -> str:
        return f"my_makespan = {self.makespan}"

    def judge(self, observed: float) -> Verdict:
        longest = max(abs(task.destination - HANDSHAKE) for task in self.instance.tasks)
        unhindered = 4 * LIFT + HANDSHAKE + longest
        if observed == self.makespan:
            return Verdict(True)
        if observed <= unhindered:
            return Verdict(False, "The cranes cannot both be in bay 20. Who waits, and how long?")
        if observed < self.makespan:
            return Verdict(False, "Too low. One second passes whenever bay 20 changes hands.")
        return Verdict(False, "Too high. Which crane should leave bay 20 first, and how can it?")


class BestOrders(Exercise):
    title = "Find the best orders"
    names = ("my_orders", "my_deadlock")
    FIRST_TRY = (6, 3, 0), (2, 7, 4, 1)  # what the notebook's cell starts with

    @cached_property
    def instance(self) -> Instance:
        rng = self.rng()
        for _ in range(DRAWS):
            four = four_tasks(rng)
            tries = [self.FIRST_TRY, (SEA_SUBTASKS, LAND_SUBTASKS)]
            if (
                min(ascmodel.evaluate(four, *each).cost for each in tries)
                > ascmodel.solve(four).cost
            ):
                return four
        raise self.unsound()

    @cached_property
    def makespans(self) -> dict[tuple[Order, Order], float]:
        return all_makespans(self.instance)

    def question(self) -> str:
        return f"These are your subtasks.\n\n{subtask_table(self.instance)}"

    def solution(self) -> str:
        sea, land = min(self.makespans, key=self.makespans.__getitem__)
        best = {"sea": list(sea), "land": list(land)}
        return f"my_orders = {best}\nmy_deadlock = {{'sea': [6, 0, 3], 'land': [4, 2, 1, 7]}}"

    def draw(self, orders: Any) -> None:
        """The diagram of two orders, if they can be carried out. If not, `check` says why."""
        with suppress(Unfit, ascmodel.InputError, ascmodel.DeadlockError):
            ((sea, land),) = self.observe(orders)
            timed = ascmodel.evaluate(self.instance, sea, land)
            ascmodel.plot_trajectories(timed, labels="subtask")

    def observe(self, *answers: Any) -> list[list[list[int]]]:
        try:
            return [
                [as_whole_numbers(each["sea"]), as_whole_numbers(each["land"])] for each in answers
            ]
        except (TypeError, KeyError):
            raise Unfit('Each answer must look like {"sea": [...], "land": [...]}.') from None

    def judge(self, observed: list[list[list[int]]]) -> Verdict:
        for sea, land in observed:
            if tuple(sorted(sea)) != SEA_SUBTASKS or tuple(sorted(land)) != LAND_SUBTASKS:
                return Verdict(False, "Each crane must do each of its own subtasks once.")
        best, stuck = ((tuple(sea), tuple(land)) for sea, land in observed)
        if best not in self.makespans:
            return Verdict(False, "`my_orders` deadlock: each crane waits for the other.")
        makespan = self.makespans[best]
        if excess := makespan - min(self.makespans.values()):
            hint = "Where does a crane travel empty, or wait for a container?"
            return Verdict(False, f"{makespan} s is {excess} s above the optimum. {hint}")
        if stuck in self.makespans:
            hint = "A second leg must wait for its first. Can both cranes wait for one?"
            return Verdict(False, f"`my_orders` are optimal, but `my_deadlock` runs. {hint}")
        return Verdict(True, f"The optimum is {makespan} s.")


class EvenBay(Exercise):
    title = "Even out the work"
    names = ("my_bay",)

    @cached_property
    def instance(self) -> Instance:
        rng = self.rng()
        for _ in range(DRAWS):
            ship = ascmodel.generate(60, "discharge", rng.randrange(2**31), seaside=0.9)
            busier = sorted(max(round_trips(ship, bay)) for bay in range(1, LAND))
            if busier[0] < busier[1] and max(round_trips(ship, HANDSHAKE)) > 1.1 * busier[0]:
                return ship
        raise self.unsound()

    @cached_property
    def bay(self) -> int:
        return min(range(1, LAND), key=lambda bay: max(round_trips(self.instance, bay)))

    def question(self) -> str:
        storages = sum(task.origin == 0 for task in self.instance.tasks)
        rest = len(self.instance) - storages
        return (
            f"You have **{storages}** storages from the sea and **{rest}** retrievals to the land."
        )

    def solution(self) -> str:
        return f"my_bay = {self.bay}"

    def judge(self, observed: float) -> Verdict:
        if observed not in range(1, LAND):
            return Verdict(False, "The answer must be a bay from 1 to 39.")
        if observed == self.bay:
            return Verdict(True)
        sea, land = round_trips(self.instance, int(observed))
        work = f"the sea crane has {sea:,} s of work and the land crane {land:,} s"
        return Verdict(False, f"With bay {observed:g}, {work}. Which way should the bay move?")


def round_trips(instance: Instance, bay: int) -> tuple[int, int]:
    """The sea and the land crane's seconds of work, if every subtask is a round trip."""
    work = {"sea": 0, "land": 0}
    for subtask in instance.with_block(handshake=bay).subtasks():
        work[subtask.crane] += 2 * LIFT + 2 * abs(subtask.destination - subtask.origin)
    return work["sea"], work["land"]


class OneCraneBound(Exercise):
    title = "Compute a bound"
    names = ("my_bound",)

    @cached_property
    def bays(self) -> list[int]:
        """Four bays, such that the best route ends with the long move."""
        rng = self.rng()
        for _ in range(DRAWS):
            near, left, right, far = bays = sorted(rng.sample(range(2, HANDSHAKE), 4))
            if 2 * (left - near) < far - right:
                return bays
        raise self.unsound()

    @cached_property
    def instance(self) -> Instance:
        near, left, right, far = self.bays
        return Instance([(0, near), (near, 0), (left, right), (right, left), (0, far)])

    def question(self) -> str:
        return f"In your list, {listed(self.instance)}."

    def solution(self) -> str:
        return f"my_bound = {ascmodel.lower_bound(self.instance)}"

    def judge(self, observed: float) -> Verdict:
        bound = ascmodel.lower_bound(self.instance)
        balance = sum(2 * LIFT + abs(t.destination - t.origin) for t in self.instance.tasks)
        if observed == bound:
            return Verdict(True)
        if observed < balance:
            return Verdict(False, "Too low. Count two lifts and the loaded travel for each task.")
        if observed == balance:
            return Verdict(False, "That is balance alone. How does the crane reach tasks 2 and 3?")
        if observed < bound:
            return Verdict(False, "Too low. Each segment of the spanning tree is crossed twice.")
        return Verdict(False, "Too high. Try each task as the last: the crane need not return.")


class LateNews(Exercise):
    title = "How late may the news come?"
    names = ("my_second",)

    @cached_property
    def _drawn(self) -> tuple[Instance, ascmodel.Task]:
        """The land crane ends its plan in time to fetch the container, with seconds to spare."""
        rng = self.rng()
        sea_bays = rng.sample(range(3, 13), 2)
        first, last, wanted = rng.randint(33, 38), *rng.sample(range(22, 33), 2)
        before = Instance([(0, sea_bays[0]), (0, sea_bays[1]), (LAND, first), (LAND, last)])
        return before, ascmodel.Task("truck", wanted, LAND, ready=rng.randint(80, 110))

    @property
    def plan(self) -> ascmodel.Result:
        return ascmodel.evaluate(self._drawn[0], sea=[0, 1], land=[2, 3])

    @property
    def truck(self) -> ascmodel.Task:
        return self._drawn[1]

    @property
    def instance(self) -> Instance:
        """The list once the truck is known."""
        return Instance([*self._drawn[0].tasks, self.truck])

    @property
    def second(self) -> float:
        stands_at = self._drawn[0].tasks[3].destination
        fetching = abs(stands_at - self.truck.origin) + LIFT + (LAND - self.truck.origin)
        return self.truck.ready - fetching

    def question(self) -> str:
        return (
            f"In your plan, {listed(self._drawn[0])}. The truck comes at second "
            f"**{self.truck.ready}**, for a container in bay **{self.truck.origin}**."
        )

    def solution(self) -> str:
        return f"my_second = {self.second}"

    def judge(self, observed: float) -> Verdict:
        if observed == self.second:
            return Verdict(True, f"The truck needs {self.truck.ready - self.second} s of notice.")
        if observed < self.second:
            return Verdict(False, "The news may come later. Is the land crane in a hurry by then?")
        hint = "Where does the land crane stand, and what must it do before the truck comes?"
        return Verdict(False, f"Too late. {hint}")

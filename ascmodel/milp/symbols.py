"""The MILP's sets and parameters, in the paper's letters."""

from collections.abc import Callable
from itertools import permutations, product

from ascmodel.milp.units import Units
from ascmodel.model import CRANES, Instance
from ascmodel.solvers.timing import precedences

# A subtask's number, and one of its two lifts: "S" at its start or "T" at its end.
LiftIndex = tuple[int, str]
SLACK = 0.01  # widens each window, so that rounding cannot shut out a schedule at its very edge


class Parameters:
    """What the model knows of an instance. Some optimal schedule must end by `horizon`.

    `checkpoint` is called before each constraint is built. It may raise, to stop a long build.
    """

    def __init__(
        self, instance: Instance, horizon: float, units: Units, checkpoint: Callable[[], None]
    ) -> None:
        self.instance = instance
        self.block = instance.block
        self.units = units
        self.horizon = units.time(horizon) + SLACK
        self.checkpoint = checkpoint
        self.J = J = {subtask.id: subtask for subtask in instance.subtasks()}
        self.own = {k: ids for k in CRANES if (ids := [i for i in J if J[i].crane == k])}
        self.arcs = [arc for ids in self.own.values() for arc in permutations(ids, 2)]
        self.legs = [(first, j) for j in J if (first := J[j].first_leg) is not None]
        self.delta = self.travel(0, self.block.safety)

        # For each lift: its bay, its duration, and the window in which it starts.
        self.bay: dict[LiftIndex, int] = {}
        self.tau: dict[LiftIndex, float] = {}
        self.earliest: dict[LiftIndex, float] = {}
        for i, subtask in J.items():
            bays = subtask.origin, subtask.destination
            self.bay[i, "S"], self.bay[i, "T"] = bays
            durations = instance.lift_durations(subtask.task, *bays)
            self.tau[i, "S"], self.tau[i, "T"] = (units.second * tau for tau in durations)
            self.earliest[i, "S"] = units.time(subtask.pickup_ready)
            self.earliest[i, "T"] = units.time(subtask.dropoff_ready)
        self.latest = {lift: self.horizon - tau for lift, tau in self.tau.items()}

        # Each ordered pair of lifts that the interference rule keeps apart, with its clearance.
        self.clearance: dict[tuple[int, str, int, str], float] = {}
        for i, j, a, b in product(self.own.get("sea", []), self.own.get("land", []), "ST", "ST"):
            if gap := self.block.clearance(self.bay[i, a], self.bay[j, b]):
                self.clearance[i, a, j, b] = self.clearance[j, b, i, a] = units.second * gap

        # Beyond the paper: subtasks (i, j) of which j waits for i, and the lifts that can be late.
        ids = list(J)
        self.precedences = [(ids[i], ids[j]) for i, j in precedences(instance, list(J.values()))]
        self.due: dict[LiftIndex, float] = {}
        self.weight: dict[LiftIndex, float] = {}
        for i, task in enumerate(instance.tasks):
            due = instance.due(task)
            if due is not None and task.delay_weight:
                lift = (i, "S")
                if self.block.is_retrieval(task):
                    last_leg = J[i].second_leg or i
                    lift = (last_leg, "T")
                self.due[lift] = units.due(task, due)
                self.weight[lift] = units.weight * task.delay_weight

    def travel(self, origin: float, destination: float) -> float:
        return self.units.second * self.block.travel(origin, destination)

    def T(self, i: int, j: int) -> float:
        """The empty travel from the end of subtask i to the start of j."""
        return self.travel(self.bay[i, "T"], self.bay[j, "S"])

    def T0(self, i: int) -> float:
        """The empty travel from where the crane stands at time 0 to the start of subtask i."""
        return self.travel(self.block.start(self.J[i].crane), self.bay[i, "S"])

    def duration(self, i: int) -> float:
        """Pick-up, loaded travel and set-down: the paper's 2τ + T_ii."""
        loaded = self.travel(self.bay[i, "S"], self.bay[i, "T"])
        return self.tau[i, "S"] + loaded + self.tau[i, "T"]

    def peers(self, i: int) -> list[int]:
        """The other subtasks of the same crane."""
        return [j for j in self.own[self.J[i].crane] if j != i]

    def M(self, before: LiftIndex | None, gap: float, after: LiftIndex) -> float:
        """The big M that switches off "`after` starts `gap` or more past the end of `before`".

        `before` is None for time 0. The paper has one M for all its constraints.
        """
        return self.horizon + self.travel(0, self.block.land + self.block.safety)

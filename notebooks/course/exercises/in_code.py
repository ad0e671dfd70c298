"""The exercises whose answer is a function. What it does is observed, never how it is written."""

import random
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import combinations, permutations
from statistics import fmean
from typing import Any

import pyomo.environ as pyo

import ascmodel
from ascmodel import Instance
from ascmodel.model import Subtask

from .base import DRAWS, Exercise, Unfit, Verdict, as_whole_numbers
from .by_hand import LAND_SUBTASKS, Order, all_makespans, four_tasks, subtask_table

Genes = list[int]


def _function(answers: tuple[Any, ...]) -> Any:
    (answer,) = answers
    if not callable(answer):
        raise Unfit(f"The answer must be a function, not {answer!r}.")
    return answer


class RuleInTheMilp(Exercise):
    title = "Change the MILP"
    names = ("my_constraints",)

    @cached_property
    def _drawn(self) -> tuple[Instance, dict[Order, float]]:
        """Tasks on which the rule costs time; and by land order that obeys it, the makespan."""
        rng = self.rng()
        for _ in range(DRAWS):
            four = four_tasks(rng)
            makespans = all_makespans(four)
            obeying: dict[Order, float] = {}
            for (_, land), makespan in makespans.items():
                if land.index(7) < min(land.index(1), land.index(2)):
                    obeying[land] = min(makespan, obeying.get(land, makespan))
            if min(obeying.values()) > min(makespans.values()):
                return four, obeying
        raise self.unsound()

    @property
    def instance(self) -> Instance:
        return self._drawn[0]

    def question(self) -> str:
        return f"These are your subtasks.\n\n{subtask_table(self.instance)}"

    def solution(self) -> str:
        return (
            "def my_constraints(model):\n"
            "    model.hurry = pyo.Constraint([1, 2], rule=lambda m, j: m.s[j] >= m.t[7])"
        )

    def observe(self, *answers: Any) -> list[float | None]:
        """For each order of the land crane, the changed model's optimum; None if it has none."""
        model = ascmodel.milp_model(self.instance, "paper")
        _function(answers)(model)
        solver = pyo.SolverFactory("highs")
        optima: list[float | None] = []
        for land in permutations(LAND_SUBTASKS):
            pairs = list(combinations(land, 2))
            model.order_tried = pyo.Constraint(pairs, rule=lambda m, i, j: m.s[j] >= m.t[i])
            outcome = solver.solve(model, load_solutions=False)
            optimum = None
            if pyo.check_optimal_termination(outcome):
                optimum = round(outcome.problem.upper_bound, 2)
            optima.append(optimum)
            model.del_component("order_tried")
        return optima

    def judge(self, observed: list[float | None]) -> Verdict:
        obeying = self._drawn[1]
        if not any(observed):
            return Verdict(False, "Your model has no solution at all. Is a sign the wrong way?")
        for land, optimum in zip(permutations(LAND_SUBTASKS), observed, strict=True):
            order = f"the land order {list(land)}"
            if land not in obeying and optimum is not None:
                return Verdict(False, f"Your model allows {order}, which breaks the rule.")
            if land in obeying and optimum is None:
                return Verdict(False, f"Your model forbids {order}, which obeys the rule.")
            if optimum != obeying.get(land):
                times = f"{optimum:g} s, where the rule alone gives {obeying[land]} s"
                return Verdict(False, f"With {order} your model gives {times}.")
        return Verdict(True, f"The optimum under the rule is {min(obeying.values())} s.")


def nearest(subtask: Subtask, position: float, now: float) -> float:
    return abs(subtask.origin - position)


def soonest_done(subtask: Subtask, position: float, now: float) -> float:
    return abs(subtask.origin - position) + abs(subtask.destination - subtask.origin)


class DispatchingRule(Exercise):
    title = "Write a dispatching rule"
    names = ("my_rule",)
    TASKS = 20
    UNSEEN = 50  # lists; so many that a rule seldom passes by luck
    GAIN = 0.05

    @cached_property
    def lists(self) -> list[Instance]:
        """Ten lists to try a rule on."""
        return self._lists(random.Random(f"{self.seed}/to try"), 10)

    @cached_property
    def _unseen(self) -> tuple[list[Instance], float]:
        """Lists on which the target can be met, with the mean wait under `nearest`."""
        rng = self.rng()
        for _ in range(DRAWS):
            lists = self._lists(rng, self.UNSEEN)
            to_beat = self.mean_wait(nearest, lists)
            if self.mean_wait(soonest_done, lists) <= (1 - self.GAIN) * to_beat:
                return lists, to_beat
        raise self.unsound()

    def _lists(self, rng: random.Random, count: int) -> list[Instance]:
        return [ascmodel.generate(self.TASKS, "mixed", rng.randrange(2**31)) for _ in range(count)]

    def mean_wait(self, rule: Callable[..., Any], lists: list[Instance] | None = None) -> float:
        """The seconds that a vehicle waits under a rule, on average over the lists to try."""
        results = (ascmodel.solve(each, "dispatch", rule=rule) for each in lists or self.lists)
        return fmean(result.delay or 0 for result in results) / self.TASKS

    def question(self) -> str:
        wait = self.mean_wait(nearest)
        return f"On your ten lists, a vehicle waits **{wait:.1f} s** on average under `nearest`."

    def solution(self) -> str:
        return (
            "def my_rule(subtask, position, now):\n"
            "    return abs(subtask.origin - position) + abs(subtask.destination - subtask.origin)"
        )

    def observe(self, *answers: Any) -> list[list[dict[str, Any]]]:
        """The schedule of each unseen list."""
        rule = _function(answers)
        if rule(self.lists[0].subtasks()[0], 0, 0) is None:
            raise Unfit("Your rule must return a value to sort by.")
        results = (ascmodel.solve(each, "dispatch", rule=rule) for each in self._unseen[0])
        return [result.to_dict()["subtasks"] for result in results]

    def judge(self, observed: list[list[dict[str, Any]]]) -> Verdict:
        lists, to_beat = self._unseen
        delays = []
        for instance, rows in zip(lists, observed, strict=True):
            schedule = ascmodel.Schedule(instance, tuple(ascmodel.Move(**row) for row in rows))
            if faults := ascmodel.check(schedule):
                return Verdict(False, f"A schedule has a fault: {faults[0].message}")
            delays.append(schedule.delay)
        wait = fmean(delays) / self.TASKS
        outcome = (
            f"On {self.UNSEEN} other lists, a vehicle waits {wait:.1f} s under your rule and "
            f"{to_beat:.1f} s under `nearest`: {wait / to_beat - 1:+.1%}."
        )
        if wait <= (1 - self.GAIN) * to_beat:
            return Verdict(True, outcome)
        return Verdict(False, f"{outcome} For how long does a choice keep all the others waiting?")


def _reversals(genes: Genes) -> Iterator[Genes]:
    for start, stop in combinations(range(len(genes) + 1), 2):
        yield genes[:start] + genes[start:stop][::-1] + genes[stop:]


def _moves_of(length: int) -> Callable[[Genes], Iterator[Genes]]:
    def moves(genes: Genes) -> Iterator[Genes]:
        for start in range(len(genes) - length + 1):
            rest = genes[:start] + genes[start + length :]
            for place in range(len(rest) + 1):
                yield rest[:place] + genes[start : start + length] + rest[place:]

    return moves


REVERSE = """\
def my_mutation(genes):
    start, stop = sorted(random.sample(range(len(genes) + 1), 2))
    return (genes[:start] + genes[start:stop][::-1] + genes[stop:],)"""
MOVE = """\
def my_mutation(genes):
    start = random.randrange(len(genes) - {length} + 1)
    run = genes[start : start + {length}]
    rest = genes[:start] + genes[start + {length} :]
    place = random.randrange(len(rest) + 1)
    return (rest[:place] + run + rest[place:],)"""
MUTATIONS = [  # what is asked for, all that it can make of a list, and a solution
    ("reverse a run of neighbouring genes, of any length", _reversals, REVERSE),
    ("move one gene to another place", _moves_of(1), MOVE.format(length=1)),
    (
        "move two neighbouring genes, in order, to another place",
        _moves_of(2),
        MOVE.format(length=2),
    ),
    ("move three neighbouring genes, in order, elsewhere", _moves_of(3), MOVE.format(length=3)),
]


class Mutation(Exercise):
    title = "Write a GA operator"
    names = ("my_mutation",)
    SAMPLES = ([3, 0, 4, 1, 2], [5, 2, 7, 0, 3, 6, 1, 4])  # unsorted, so a gene is not its place
    CALLS = 5000  # enough to meet an outcome that has a chance of 1 in 300

    def __init__(self, student_seed: int | str) -> None:
        super().__init__(student_seed)
        self._wording, self._outcomes, self._solution = self.rng().choice(MUTATIONS)

    def question(self) -> str:
        return f"Your mutation must **{self._wording}**. Every such change must be possible."

    def solution(self) -> str:
        return self._solution

    def observe(self, *answers: Any) -> list[list[Genes]]:
        """For each sample, the different lists that the mutation makes of it."""
        mutation = _function(answers)
        state = random.getstate()
        random.seed(0)
        try:
            return [self._made_of(sample, mutation) for sample in self.SAMPLES]
        finally:
            random.setstate(state)

    def _made_of(self, sample: Genes, mutation: Any) -> list[Genes]:
        made = set()
        for _ in range(self.CALLS):
            result = mutation(list(sample))
            if not (isinstance(result, tuple) and len(result) == 1 and isinstance(result[0], list)):
                raise Unfit("A mutation returns its list in a tuple, as in `return (genes,)`.")
            made.add(tuple(result[0]))
        return sorted(map(as_whole_numbers, made))

    def judge(self, observed: list[list[Genes]]) -> Verdict:
        for sample, made in zip(self.SAMPLES, observed, strict=True):
            wanted = list(self._outcomes(sample))
            for genes in made:
                if sorted(genes) != sorted(sample):
                    return Verdict(False, f"{sample} became {genes}. Each gene must stay, once.")
                if genes not in wanted:
                    return Verdict(False, f"{sample} became {genes}, which was not asked for.")
            if made == [sample]:
                return Verdict(False, "Your mutation changes nothing.")
            for genes in wanted:
                if genes not in made and genes != sample:
                    return Verdict(False, f"{sample} never became {genes}. Look at your ranges.")
        return Verdict(True)

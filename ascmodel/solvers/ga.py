"""The paper's genetic algorithm: DEAP's `eaSimple` with tournaments, PMX and a swap.

DEAP's PMX needs a permutation of 0..m-1 and the paper's numbering has gaps, so a gene is a
position in the list of subtasks. The crane row follows from the task row and is not stored.
"""

import math
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
from deap import algorithms, base, tools

from ascmodel.domain import Instance, tidy
from ascmodel.errors import InputError, number, option, whole
from ascmodel.result import Result
from ascmodel.schedule import Schedule
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.jit import Floats, Ints, compiled
from ascmodel.solvers.timing import earliest_starts, lift_table, timed

TOURNAMENT = 3  # the paper gives no size
Operator = Callable[..., Any]
_DEAP_LOCK = threading.RLock()


def swap(genes: list[int], chance: random.Random) -> tuple[list[int]]:
    """The paper's mutation: exchange two genes."""
    i, j = chance.sample(range(len(genes)), 2)
    genes[i], genes[j] = genes[j], genes[i]
    return (genes,)


@compiled
def _lift_order(genes: Ints, partner: Ints) -> Ints:
    """Of a task's two genes, the earlier stands for its first leg."""
    order, seen = np.empty(2 * len(genes), np.int64), np.zeros(len(genes), np.bool_)
    for place, gene in enumerate(genes):
        subtask = max(gene, partner[gene]) if seen[partner[gene]] else min(gene, partner[gene])
        seen[gene] = True
        order[2 * place], order[2 * place + 1] = 2 * subtask, 2 * subtask + 1
    return order


@compiled
def _makespan(genes: Ints, partner: Ints, lifts: Floats, constants: Floats) -> float:
    starts = earliest_starts(_lift_order(genes, partner), lifts, constants)
    return float(starts.max() + constants[2])


class Decoder:
    """Turns chromosomes into schedules: each subtask in gene order, as early as possible."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.subtasks = instance, instance.subtasks()
        self.partner = np.arange(len(self.subtasks))
        for i, subtask in enumerate(self.subtasks):
            if subtask.first_leg is not None:
                self.partner[i], self.partner[subtask.first_leg] = subtask.first_leg, i
        self.lifts, self.constants = lift_table(self.subtasks, instance.block)

    def makespan(self, genes: list[int]) -> float:
        row = np.fromiter(genes, np.int64, len(genes))
        return _makespan(row, self.partner, self.lifts, self.constants)

    def executed(self, genes: list[int]) -> list[int]:
        """The genes with each task's two legs put in order."""
        lifts = _lift_order(np.array(genes, np.int64), self.partner)
        return [int(lift) // 2 for lift in lifts[::2]]

    def schedule(self, genes: list[int]) -> Schedule:
        order = _lift_order(np.array(genes, np.int64), self.partner)
        return timed(self.instance, self.subtasks, order.tolist())


class _Individual:
    """A chromosome that is also its own DEAP fitness, and shares its genes until they change.

    Plain `eaSimple` spends most of its time copying individuals and comparing fitness objects.
    """

    __slots__ = ("genes", "score")

    def __init__(self, genes: list[int], score: float | None = None) -> None:
        self.genes, self.score = genes, score

    @property
    def fitness(self) -> "_Individual":
        return self

    @property
    def valid(self) -> bool:
        return self.score is not None

    def _set(self, values: tuple[float] | None = None) -> None:
        self.score = -values[0] if values else None

    values = property(None, _set, _set)


class _Stop(Exception):
    """Leaves `eaSimple` early."""


@contextmanager
def _seeded(seed: int) -> Iterator[random.Random]:
    """Give DEAP a generator of its own for one run.

    DEAP draws from the global `random`, and so may other threads, as in a Dask worker. The global
    one is seeded too, for a user's own operators, and its state is given back.
    """
    own = random.Random(seed)
    with _DEAP_LOCK, ExitStack() as undo:
        undo.callback(random.setstate, random.getstate())
        random.seed(f"operators {seed}")
        for module in (algorithms, tools.selection, tools.crossover):
            undo.callback(setattr, module, "random", module.random)
            module.random = own
        yield own


def _wrapped(operator: Operator, name: str, trusted: bool) -> Operator:
    """Let a DEAP operator, which changes lists in place, work on copies of shared genes."""

    def apply(*parents: _Individual) -> tuple[_Individual, ...]:
        if len(parents[0].genes) > 1:
            for parent, genes in zip(
                parents, operator(*[p.genes[:] for p in parents]), strict=True
            ):
                if not trusted and sorted(genes) != list(range(len(parent.genes))):
                    raise InputError(f"the {name} operator must return permutations of its genes")
                parent.genes = genes
        return parents

    return apply


def solve(
    instance: Instance,
    effort: Effort,
    *,
    population: int = 200,
    generations: int = 300,
    cxpb: float = 0.5,
    mutpb: float = 0.1,
    crossover: Operator | None = None,
    mutation: Operator | None = None,
) -> Result:
    """Evolve, and return the best chromosome ever seen. The defaults are the paper's first."""
    population = whole(option("population"), population, 2, 100_000)
    generations = whole(option("generations"), generations, 0)
    cxpb, mutpb = number(option("cxpb"), cxpb, 0, 1), number(option("mutpb"), mutpb, 0, 1)
    decoder = Decoder(instance)
    size = len(decoder.subtasks)
    history: list[dict[str, float]] = []
    best, shortest, evaluations = list(range(size)), math.inf, 0

    def evaluate(individual: _Individual) -> tuple[float]:
        nonlocal best, shortest, evaluations
        makespan = decoder.makespan(individual.genes)
        evaluations += 1
        if makespan < shortest:
            best, shortest = individual.genes, makespan
        if effort.stopped:
            raise _Stop
        return (makespan,)

    class Recorder:
        """`eaSimple` shows each generation to its hall of fame; this one takes statistics."""

        def update(self, generation: list[_Individual]) -> None:
            makespans = -np.array([individual.score for individual in generation], float)
            row = {"best": shortest, "min": makespans.min(), "mean": makespans.mean()}
            counts = {"generation": len(history), "evaluations": evaluations}
            history.append(counts | {name: tidy(value) for name, value in row.items()})
            bar.update()
            if effort.stopped:
                raise _Stop

    toolbox = base.Toolbox()
    toolbox.register("clone", lambda individual: _Individual(individual.genes, individual.score))
    toolbox.register("select", tools.selTournament, tournsize=TOURNAMENT, fit_attr="score")
    toolbox.register("evaluate", evaluate)
    with _seeded(effort.seed) as chance, effort.bar("ga", generations + 1) as bar, suppress(_Stop):
        mate, mutate = (
            crossover or tools.cxPartialyMatched,
            mutation or partial(swap, chance=chance),
        )
        toolbox.register("mate", _wrapped(mate, "crossover", trusted=crossover is None))
        toolbox.register("mutate", _wrapped(mutate, "mutation", trusted=mutation is None))
        first = [_Individual(chance.sample(range(size), size)) for _ in range(population)]
        algorithms.eaSimple(first, toolbox, cxpb, mutpb, generations, None, Recorder(), False)
    details = {"evaluations": evaluations}
    return Result(instance, "ga", decoder.schedule(best), 0, 0, details, tuple(history))

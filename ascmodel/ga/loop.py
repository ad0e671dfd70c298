"""The GA's generations. DEAP's `eaSimple` runs them, and each has four steps:

1. Select as many parents as there are chromosomes, by tournaments.
2. Cross each pair of parents with probability `cxpb`.
3. Mutate each child with probability `mutpb`.
4. Evaluate the children that changed. The children replace the parents, the best one too.

`evolve` is all that the paper needs. What follows it makes DEAP fast and repeatable.
"""

from __future__ import annotations

import math
import random
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
from deap import algorithms, base

from ascmodel.ga.encoding import Decoder
from ascmodel.ga.operators import Operator, tournament
from ascmodel.model.tolerance import tidy
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.jit import Ints

_DEAP_LOCK = threading.RLock()


def evolve(
    decoder: Decoder,
    crossover: Operator,
    mutation: Operator,
    effort: Effort,
    population: int,
    generations: int,
    cxpb: float,
    mutpb: float,
) -> tuple[Ints, int, tuple[dict[str, float], ...]]:
    """The best chromosome ever seen, the number of evaluations, and a row per generation."""
    size = len(decoder.subtasks)
    history: list[dict[str, float]] = []
    best, shortest, evaluations = np.arange(size), math.inf, 0
    known: dict[bytes, float] = {}  # in a converged population, many children are copies

    def evaluate(individual: _Individual) -> tuple[float]:
        nonlocal best, shortest, evaluations
        key = individual.genes.tobytes()
        makespan = known.get(key)
        if makespan is None:
            if len(known) > 2 * population:
                known.clear()
            makespan = known[key] = decoder.makespan(individual.genes)
        evaluations += 1
        if makespan < shortest:
            best, shortest = individual.genes, makespan
        if evaluations % 16 == 0 and effort.stopped:
            raise _Stop
        return (makespan,)

    class Recorder:
        """`eaSimple` shows each generation to its hall of fame; this one takes statistics."""

        def update(self, generation: list[_Individual]) -> None:
            makespans = np.array([individual.makespan for individual in generation], float)
            row = {"best": shortest, "min": makespans.min(), "mean": makespans.mean()}
            counts = {"generation": len(history), "evaluations": evaluations}
            history.append(counts | {name: tidy(value) for name, value in row.items()})
            bar.update()
            if effort.stopped:
                raise _Stop

    with _seeded(effort.seed) as rng, effort.bar("ga", generations + 1) as bar, suppress(_Stop):
        toolbox = _toolbox(rng, crossover, mutation)
        toolbox.evaluate = evaluate
        first = [_Individual(np.array(rng.sample(range(size), size))) for _ in range(population)]
        algorithms.eaSimple(first, toolbox, cxpb, mutpb, generations, None, Recorder(), False)
    return best, evaluations, tuple(history)


def _toolbox(rng: random.Random, crossover: Operator, mutation: Operator) -> Any:
    """Operators return new genes and leave the old alone, so a clone need not copy them."""

    def select(individuals: list[_Individual], _: int) -> list[_Individual]:
        makespans = np.array([individual.makespan for individual in individuals])
        return [individuals[winner] for winner in tournament(makespans, rng).tolist()]

    def mate(a: _Individual, b: _Individual) -> tuple[_Individual, _Individual]:
        a.genes, b.genes = crossover(a.genes, b.genes, rng)
        return a, b

    def mutate(a: _Individual) -> tuple[_Individual]:
        if len(a.genes) > 1:
            (a.genes,) = mutation(a.genes, rng)
        return (a,)

    toolbox = base.Toolbox()
    toolbox.clone = lambda individual: _Individual(individual.genes, individual.makespan)
    toolbox.select, toolbox.mate, toolbox.mutate = select, mate, mutate
    return toolbox


class _Individual:
    """A chromosome that is also its own DEAP fitness, and shares its genes until they change.

    Plain `eaSimple` spends most of its time copying individuals and comparing fitness objects.
    """

    __slots__ = ("genes", "makespan")

    def __init__(self, genes: Ints, makespan: float | None = None) -> None:
        self.genes, self.makespan = genes, makespan

    @property
    def fitness(self) -> _Individual:
        return self

    @property
    def valid(self) -> bool:
        return self.makespan is not None

    def _set(self, values: tuple[float] | None = None) -> None:
        self.makespan = values[0] if values else None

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
        undo.callback(setattr, algorithms, "random", algorithms.random)
        algorithms.random = own
        yield own

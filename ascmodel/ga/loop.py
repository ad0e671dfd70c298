"""The GA's generations: select, cross, mutate, evaluate.

This is DEAP's `eaSimple` written out, and a test holds it to that. Two things differ. It draws from
a generator of its own, which no other thread can disturb. And it clones nothing, since the
operators return new genes and leave the old ones alone. `__init__.py` fills the toolbox with them.
"""

import operator
from random import Random
from statistics import fmean

from deap import base, tools

from ascmodel.ga.encoding import Individual
from ascmodel.model import tidy
from ascmodel.solvers import Effort

Population = list[Individual]


def evolve(
    toolbox: base.Toolbox, generations: int, cxpb: float, mutpb: float, rng: Random, effort: Effort
) -> tuple[Individual, int, tools.Logbook]:
    """The best individual ever seen, the number of evaluations, and a row per generation."""
    best = tools.HallOfFame(1, similar=operator.is_)
    logbook = tools.Logbook()
    evaluations = 0
    population = toolbox.population()
    with effort.bar("ga", generations + 1) as bar:
        for generation in range(generations + 1):
            if generation > 0:  # the children replace the parents, the best one too
                parents = toolbox.select(population)
                children = cross(parents, toolbox, cxpb, rng)
                population = mutate(children, toolbox, mutpb, rng)
            evaluated = evaluate(population, toolbox, effort)

            best.update(tools.selBest(evaluated, 1, "fitness.wvalues"))
            evaluations += len(evaluated)
            statistics = _statistics(population, best[0])
            logbook.record(generation=generation, evaluations=evaluations, **statistics)
            bar.update()
            if effort.stopped:
                break
    return best[0], evaluations, logbook


def cross(parents: Population, toolbox: base.Toolbox, cxpb: float, rng: Random) -> Population:
    """Replace each pair of parents by their two children, with probability `cxpb`."""
    children = list(parents)
    for i in range(1, len(parents), 2):
        if rng.random() < cxpb:
            first, second = toolbox.mate(parents[i - 1].genes, parents[i].genes)
            children[i - 1] = Individual(first)
            children[i] = Individual(second)
    return children


def mutate(children: Population, toolbox: base.Toolbox, mutpb: float, rng: Random) -> Population:
    """Replace each child by a mutant, with probability `mutpb`."""
    mutants = list(children)
    for i, child in enumerate(children):
        if rng.random() < mutpb:
            genes = child.genes
            if len(genes) > 1:
                (genes,) = toolbox.mutate(genes)
            mutants[i] = Individual(genes)
    return mutants


def evaluate(population: Population, toolbox: base.Toolbox, effort: Effort) -> Population:
    """Give the new individuals their fitness while there is time, and return them."""
    evaluated = []
    for individual in population:
        if not individual.fitness.valid:
            individual.fitness.values = (toolbox.evaluate(individual.genes),)
            evaluated.append(individual)
            if effort.stopped:
                break
    return evaluated


def _statistics(population: Population, best: Individual) -> dict[str, float]:
    makespans = [-value for one in population for value in one.fitness.wvalues]  # weighted by -1
    row = {"best": best.fitness.values[0], "min": min(makespans), "mean": fmean(makespans)}
    return {name: tidy(makespan) for name, makespan in row.items()}

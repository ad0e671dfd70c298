"""The GA's operators. They return new arrays of genes and leave the old ones alone.

`tournament` and `pmx_deap` draw the same random numbers as DEAP's `selTournament` and
`cxPartialyMatched`, to the same effect. DEAP's own can draw only from the global generator.
"""

import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ascmodel.errors import InputError
from ascmodel.ga.encoding import Individual
from ascmodel.solvers.jit import Ints, compiled, inner_kernel

Operator = Callable[..., Any]
TOURNAMENT = 3  # the paper gives no size
_GLOBAL_RANDOM = threading.RLock()


def tournament(population: list[Individual], rng: random.Random) -> list[Individual]:
    """As many parents as there are individuals, each the fittest of a random few."""
    parents = []
    for _ in population:
        winner = rng.choice(population)
        for _ in range(TOURNAMENT - 1):
            rival = rng.choice(population)
            if rival.fitness.wvalues > winner.fitness.wvalues:  # weighted: the more, the fitter
                winner = rival
        parents.append(winner)
    return parents


def pmx(mother: Ints, father: Ints, rng: random.Random, variant: str = "deap") -> tuple[Ints, Ints]:
    """Partially matched crossover between two random cuts, drawn as DEAP draws them."""
    start = rng.randrange(len(mother) + 1)
    stop = rng.randrange(len(mother))
    if start <= stop:
        stop += 1
    else:
        start, stop = stop, start
    return PMX[variant](mother, father, start, stop)


@compiled
def pmx_textbook(mother: Ints, father: Ints, start: int, stop: int) -> tuple[Ints, Ints]:
    """The paper's PMX: each child is one parent with the other's stretch `[start:stop]`.

    A gene outside the stretch that would then occur twice is mapped: it becomes the gene that its
    double displaced, again and again until it is one that the child lacks. Trading each gene of
    the stretch into its place has the same effect.
    """
    first, second = mother.copy(), father.copy()
    for child, donor in ((first, father), (second, mother)):
        places = _places(child)
        for place in range(start, stop):
            _trade(child, places, child[place], donor[place])
    return first, second


@compiled
def pmx_deap(mother: Ints, father: Ints, start: int, stop: int) -> tuple[Ints, Ints]:
    """DEAP's PMX: at each place of the stretch, the two genes there trade places in both rows.

    A later trade can undo an earlier one, so a child need not have the other parent's stretch.
    """
    first, second = mother.copy(), father.copy()
    first_places, second_places = _places(first), _places(second)
    for place in range(start, stop):
        x, y = first[place], second[place]
        _trade(first, first_places, x, y)
        _trade(second, second_places, x, y)
    return first, second


PMX = {"deap": pmx_deap, "textbook": pmx_textbook}


@compiled
def _places(genes: Ints) -> Ints:
    """For each gene, its place in the chromosome."""
    places = np.empty_like(genes)
    for place, gene in enumerate(genes):
        places[gene] = place
    return places


@inner_kernel
def _trade(genes: Ints, places: Ints, x: int, y: int) -> None:
    """Let the genes x and y trade places."""
    genes[places[x]], genes[places[y]] = y, x
    places[x], places[y] = places[y], places[x]


def swap(genes: Ints, rng: random.Random) -> tuple[Ints]:
    """The paper's mutation: the genes at two random places trade them."""
    i, j = rng.sample(range(len(genes)), 2)
    mutant = genes.copy()
    mutant[i], mutant[j] = genes[j], genes[i]
    return (mutant,)


def from_user(operator: Operator, name: str, *parents: Ints) -> list[Ints]:
    """Apply a user's operator, which works on lists as DEAP's do, and check what it returns."""
    children = operator(*(genes.tolist() for genes in parents))
    every_gene = list(range(len(parents[0])))
    try:
        valid = [sorted(genes) for genes in children] == [every_gene] * len(parents)
    except TypeError:
        valid = False
    if not valid:
        raise InputError(f"the {name} operator must return permutations of its genes, in a tuple")
    return [np.array(genes, np.int64) for genes in children]


@contextmanager
def seeded_for_user(seed: int) -> Iterator[None]:
    """Seed the global generator, from which a user's operators draw, and give its state back."""
    with _GLOBAL_RANDOM:
        state = random.getstate()
        random.seed(f"operators {seed}")
        try:
            yield
        finally:
            random.setstate(state)

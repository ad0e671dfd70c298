"""The GA's operators. They return new arrays of genes and leave the old ones alone.

`tournament` and `pmx_deap` are several times as fast as DEAP's `selTournament` and
`cxPartialyMatched`, and draw the same random numbers to the same effect. A test holds them to that.
"""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from ascmodel.errors import InputError
from ascmodel.solvers.jit import Floats, Ints, compiled, inner_kernel

Operator = Callable[..., Any]
TOURNAMENT = 3  # the paper gives no size


def tournament(makespans: Floats, rng: random.Random) -> Ints:
    """As many winners as there are chromosomes, each the shortest of a random few."""
    size = len(makespans)
    drawn, missing = [], TOURNAMENT * size
    while missing:
        # What `choice` does one at a time: take a 32-bit word's top bits, and retry if too large.
        words = np.frombuffer(rng.getrandbits(32 * missing).to_bytes(4 * missing, "little"), "<u4")
        words = words >> (32 - size.bit_length())
        drawn.append(words[words < size])
        missing -= len(drawn[-1])
    entrants = np.concatenate(drawn).astype(np.int64).reshape(size, TOURNAMENT)
    winners: Ints = entrants[np.arange(size), makespans[entrants].argmin(axis=1)]
    return winners


def pmx(mother: Ints, father: Ints, rng: random.Random, variant: str = "deap") -> tuple[Ints, Ints]:
    """Partially matched crossover between two random cuts."""
    start, stop = cut_points(len(mother), rng)
    return PMX[variant](mother, father, start, stop)


def cut_points(size: int, rng: random.Random) -> tuple[int, int]:
    """The ends of a stretch `genes[start:stop]`, drawn as DEAP draws them."""
    a, b = rng.randrange(size + 1), rng.randrange(size)
    return (a, b + 1) if a <= b else (b, a)


def pmx_textbook(mother: Ints, father: Ints, start: int, stop: int) -> tuple[Ints, Ints]:
    """The paper's PMX: each child is one parent with the other's stretch `[start:stop]`.

    A gene outside the stretch that would then occur twice is mapped: it becomes the gene that its
    double displaced, again and again until it is one that the child lacks.
    """
    children = mother.copy(), father.copy()
    _receive_stretches(*children, mother, father, start, stop)
    return children


def pmx_deap(mother: Ints, father: Ints, start: int, stop: int) -> tuple[Ints, Ints]:
    """DEAP's PMX: at each place of the stretch, the two genes there trade places in both rows.

    A later trade can undo an earlier one, so a child need not have the other parent's stretch.
    """
    children = mother.copy(), father.copy()
    _trade_places(*children, start, stop)
    return children


PMX = {"deap": pmx_deap, "textbook": pmx_textbook}


def swap(genes: Ints, rng: random.Random) -> tuple[Ints]:
    """The paper's mutation, at two random places."""
    i, j = rng.sample(range(len(genes)), 2)
    return (swap_at(genes, i, j),)


def swap_at(genes: Ints, i: int, j: int) -> Ints:
    """The chromosome in which the genes at places i and j have traded places."""
    mutant = genes.copy()
    mutant[i], mutant[j] = genes[j], genes[i]
    return mutant


def from_user(operator: Operator, name: str) -> Operator:
    """Adapt a user's operator, which works on lists as DEAP's do, and check what it returns."""

    def apply(*arguments: Any) -> list[Ints]:
        *genes, _rng = arguments  # a user's operator draws from the global `random`
        rows = operator(*(row.tolist() for row in genes))
        whole_row = list(range(len(genes[0])))
        try:
            valid = [sorted(row) for row in rows] == [whole_row] * len(genes)
        except TypeError:
            valid = False
        if not valid:
            raise InputError(
                f"the {name} operator must return permutations of its genes, in a tuple"
            )
        return [np.array(row, np.int64) for row in rows]

    return apply


@compiled
def _receive_stretches(
    first: Ints, second: Ints, mother: Ints, father: Ints, start: int, stop: int
) -> None:
    place_of = np.empty(len(first), np.int64)
    _receive(first, father, start, stop, place_of)
    _receive(second, mother, start, stop, place_of)


@inner_kernel
def _receive(child: Ints, donor: Ints, start: int, stop: int, place_of: Ints) -> None:
    """Swapping each of the donor's genes into its place has the same effect as the mapping."""
    for place in range(len(child)):
        place_of[child[place]] = place
    for place in range(start, stop):
        displaced, double = child[place], place_of[donor[place]]
        child[double], child[place] = displaced, donor[place]
        place_of[displaced] = double


@compiled
def _trade_places(first: Ints, second: Ints, start: int, stop: int) -> None:
    places = np.empty((2, len(first)), np.int64)
    for place in range(len(first)):
        places[0, first[place]] = places[1, second[place]] = place
    for place in range(start, stop):
        x, y = first[place], second[place]
        for row, genes in enumerate((first, second)):
            genes[places[row, x]], genes[places[row, y]] = y, x
            places[row, x], places[row, y] = places[row, y], places[row, x]

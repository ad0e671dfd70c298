"""The paper's genetic algorithm. Read it in this order:

- `encoding`: what a chromosome is, and the two ways to decode it into a schedule
- `operators`: tournament selection, partially matched crossover (PMX) and mutation by a swap
- `loop`: the generations, which DEAP's `eaSimple` runs
"""

from functools import partial

from ascmodel.errors import InputError, number, option, unknown, whole
from ascmodel.ga import operators
from ascmodel.ga.encoding import Decoder
from ascmodel.ga.loop import evolve
from ascmodel.ga.operators import Operator
from ascmodel.model.instance import Instance
from ascmodel.solvers.effort import Effort
from ascmodel.solvers.solution import Solution

__all__ = ["SUPPORTS", "Decoder", "solve"]

SUPPORTS: tuple[str, ...] = ()  # the paper's problem, and none of our additions to it


def solve(
    instance: Instance,
    effort: Effort,
    *,
    population: int = 200,
    generations: int = 300,
    cxpb: float = 0.5,
    mutpb: float = 0.1,
    decoder: str = "priority",
    pmx: str = "deap",
    crossover: Operator | None = None,
    mutation: Operator | None = None,
) -> Solution:
    """Evolve, and return the best chromosome ever seen. The numbers are the paper's first."""
    population = whole(option("population"), population, 2, 100_000)
    generations = whole(option("generations"), generations, 0)
    cxpb, mutpb = number(option("cxpb"), cxpb, 0, 1), number(option("mutpb"), mutpb, 0, 1)
    if pmx not in list(operators.PMX):
        raise unknown("pmx", pmx, operators.PMX)
    if crossover and pmx != "deap":
        raise InputError("crossover replaces PMX, so give either crossover or pmx")
    cross: Operator = partial(operators.pmx, variant=pmx)
    if crossover:
        cross = operators.from_user(crossover, "crossover")
    mutate = operators.from_user(mutation, "mutation") if mutation else operators.swap

    decode = Decoder(instance, decoder)
    best, evaluations, history = evolve(
        decode, cross, mutate, effort, population, generations, cxpb, mutpb
    )
    return Solution(decode.schedule(best), details={"evaluations": evaluations}, history=history)

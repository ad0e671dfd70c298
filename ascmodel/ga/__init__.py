"""The paper's genetic algorithm. Read it in this order:

- `encoding`: what a chromosome is, and the two ways to decode it into a schedule
- `operators`: tournament selection, partially matched crossover (PMX) and mutation by a swap
- `loop`: the generations, each of which selects, crosses, mutates and evaluates

`decoder` offers the decoding to a search of one's own.
"""

from random import Random

from deap import base

from ascmodel.errors import InputError, number, option, unknown, whole
from ascmodel.ga import operators
from ascmodel.ga.decoder import Decoder
from ascmodel.ga.encoding import Encoding
from ascmodel.ga.loop import evolve
from ascmodel.ga.operators import Operator
from ascmodel.model import Instance
from ascmodel.solvers import Effort, Solution

__all__ = ["SUPPORTS", "Decoder", "Encoding", "solve"]

SUPPORTS = ("start",)  # the paper's problem, wherever the cranes stand at first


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
    cxpb = number(option("cxpb"), cxpb, 0, 1)
    mutpb = number(option("mutpb"), mutpb, 0, 1)
    if pmx not in list(operators.PMX):
        raise unknown("pmx", pmx, operators.PMX)
    if crossover and pmx != "deap":
        raise InputError("crossover replaces PMX, so give either crossover or pmx")

    encoding = Encoding(instance, decoder)
    rng = Random(effort.seed)
    toolbox = base.Toolbox()
    toolbox.register("population", encoding.random_population, population, rng)
    toolbox.register("select", operators.tournament, rng=rng)
    toolbox.register("mate", operators.pmx, rng=rng, variant=pmx)
    toolbox.register("mutate", operators.swap, rng=rng)
    toolbox.register("evaluate", encoding.makespan)
    if crossover:
        toolbox.register("mate", operators.from_user, crossover, "crossover")
    if mutation:
        toolbox.register("mutate", operators.from_user, mutation, "mutation")

    with operators.seeded_for_user(effort.seed):
        best, evaluations, logbook = evolve(toolbox, generations, cxpb, mutpb, rng, effort)
    details = {"evaluations": evaluations}
    return Solution(encoding.schedule(best.genes), details=details, history=tuple(logbook))

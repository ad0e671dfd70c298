"""The GA as DEAP's manual would write it, with a pure-Python decoder: the baseline for ours."""

import random
from typing import Any

from deap import algorithms, base, creator, tools

from ascmodel import Instance

creator.create("Makespan", base.Fitness, weights=(-1.0,))
creator.create("Chromosome", list, fitness=creator.Makespan)


def plain_ga(
    instance: Instance, seed: int, population: int, generations: int, cxpb: float, mutpb: float
) -> list[float]:
    """The least makespan in each generation. It knows only a fixed bay and a safety of 1."""
    block, subtasks = instance.block, instance.subtasks()
    by_id, n, size = {s.id: s for s in subtasks}, len(instance), len(subtasks)

    def makespan(genes: list[int]) -> tuple[float]:
        free, cleared = {"sea": 0.0, "land": 0.0}, {"sea": 0.0, "land": 0.0}
        position, begun = {"sea": 0, "land": block.land}, set()
        for gene in genes:
            task = subtasks[gene].id % n
            s = by_id[task + n if task in begun else task]
            begun.add(task)
            for bay in (s.origin, s.destination):
                start = free[s.crane] + abs(bay - position[s.crane]) / block.speed
                if bay == block.handshake:
                    start = max(start, cleared[s.crane])
                    other = "land" if s.crane == "sea" else "sea"
                    cleared[other] = start + block.handling_time + 1 / block.speed
                free[s.crane], position[s.crane] = start + block.handling_time, bay
        return (max(free.values()),)

    def swap(genes: list[int]) -> tuple[list[int]]:
        i, j = random.sample(range(size), 2)
        genes[i], genes[j] = genes[j], genes[i]
        return (genes,)

    toolbox = base.Toolbox()
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", swap)
    toolbox.register("evaluate", makespan)
    statistics = tools.Statistics(lambda chromosome: chromosome.fitness.values[0])
    statistics.register("min", min)
    random.seed(seed)
    first = [creator.Chromosome(random.sample(range(size), size)) for _ in range(population)]
    log: Any = algorithms.eaSimple(
        first, toolbox, cxpb, mutpb, generations, statistics, None, False
    )
    return list(log[1].select("min"))

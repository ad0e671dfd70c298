"""The GA's chromosome, and the two ways to decode it into a schedule.

A chromosome is an order of all subtasks. PMX needs a permutation of 0..m-1 and the paper's
numbering has gaps, so a gene is a position in the list of subtasks. The paper's crane row follows
from this task row and is not stored. Of a task's two genes, the earlier stands for its first leg.

Each crane does its subtasks in gene order. The paper does not say who goes first when lifts of two
different tasks contest the handshake bay, so there are two decoders:

- "priority": the earlier gene, however long the other crane must wait for it
- "arrival": the crane that can be there first, and in a tie the earlier gene
"""

from bisect import bisect_left
from random import Random

import numpy as np
from deap import base

from ascmodel.errors import unknown
from ascmodel.model import Instance, Schedule
from ascmodel.solvers.jit import Ints, Records, compiled
from ascmodel.solvers.problem import Rail, clear_of, rail_of, starts_of
from ascmodel.solvers.timing import earliest_starts, lifts_of, timed

DECODERS = ("priority", "arrival")
REMEMBERED = 1000  # chromosomes


class Makespan(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)  # the shorter, the fitter


class Individual:
    """A chromosome with its fitness, which is not valid until it has been evaluated."""

    def __init__(self, genes: Ints) -> None:
        self.genes = genes
        self.fitness = Makespan()


class Encoding:
    """Turns chromosomes into schedules, in which each lift starts as early as it may.

    It trusts its genes, which come from the GA's operators. `Decoder` checks what it is given.
    """

    def __init__(self, instance: Instance, decoder: str = "priority") -> None:
        if decoder not in DECODERS:
            raise unknown("decoder", decoder, DECODERS)
        self.instance = instance
        self.subtasks = instance.subtasks()
        self.tolerance = instance.tolerance
        self.partner = np.arange(len(self.subtasks))  # a task's other leg, or the subtask itself
        for i, subtask in enumerate(self.subtasks):
            if subtask.first_leg is not None:
                self.partner[i] = subtask.first_leg
                self.partner[subtask.first_leg] = i
        self.problem = (  # what `decode` takes after the genes
            decoder == "arrival",
            self.partner,
            rail_of(instance.block),
            starts_of(instance),
            lifts_of(instance, self.subtasks),
            self.tolerance,
        )
        self.known: dict[bytes, float] = {}  # in a converged population, many children are copies
        self.makespans = [np.inf]  # the distinct ones so far, in rising order

    def random_population(self, size: int, rng: Random) -> list[Individual]:
        genes = range(len(self.subtasks))
        return [Individual(np.array(rng.sample(genes, len(genes)))) for _ in range(size)]

    def executed(self, genes: Ints) -> Ints:
        """The genes with each task's two legs put in order."""
        pickups = _gene_order(genes, self.partner)[::2]
        return pickups // 2

    def makespan(self, genes: Ints) -> float:
        key = genes.tobytes()
        if key not in self.known:
            if len(self.known) == REMEMBERED:
                self.known.clear()
            _, makespan = decode(genes, *self.problem)
            self.known[key] = self._same_if_equal(makespan)
        return self.known[key]

    def schedule(self, genes: Ints) -> Schedule:
        order, _ = decode(genes, *self.problem)
        return timed(self.instance, self.subtasks, order.tolist())

    def _same_if_equal(self, makespan: float) -> float:
        """One number for makespans that differ only by rounding, lest that decide a tournament."""
        place = bisect_left(self.makespans, makespan - self.tolerance)
        if self.makespans[place] > makespan + self.tolerance:
            self.makespans.insert(place, makespan)
        return self.makespans[place]


@compiled
def decode(
    genes: Ints,
    by_arrival: bool,
    partner: Ints,
    rail: Rail,
    starts: Records,
    lifts: Records,
    tolerance: float,
) -> tuple[Ints, float]:
    """The order in which contested lifts take place, and the makespan."""
    if by_arrival:
        return _by_arrival(genes, partner, rail, starts, lifts, tolerance)
    return _by_priority(genes, partner, rail, starts, lifts)


@compiled
def _gene_order(genes: Ints, partner: Ints) -> Ints:
    """The lifts in gene order: 2i is the pick-up of subtask i, and 2i + 1 its set-down."""
    order = np.empty(2 * len(genes), np.int64)
    seen = np.zeros(len(genes), np.bool_)
    for place, gene in enumerate(genes):
        subtask = min(gene, partner[gene])  # the first leg
        if seen[partner[gene]]:
            subtask = max(gene, partner[gene])
        seen[gene] = True
        order[2 * place] = 2 * subtask
        order[2 * place + 1] = 2 * subtask + 1
    return order


@compiled
def _by_priority(
    genes: Ints, partner: Ints, rail: Rail, starts: Records, lifts: Records
) -> tuple[Ints, float]:
    order = _gene_order(genes, partner)
    return order, earliest_starts(rail, starts, lifts, order).max() + rail.tau


@compiled
def _by_arrival(
    genes: Ints, partner: Ints, rail: Rail, starts: Records, lifts: Records, tolerance: float
) -> tuple[Ints, float]:
    """Of the two cranes' next lifts, carry out the one that can start first.

    A second leg waits for its container. That cannot deadlock: the earliest gene left never does.
    """
    gene_order = _gene_order(genes, partner)
    end = len(lifts)
    upcoming = np.full(2, end)  # each crane's next place in the gene order
    following = np.empty(end, np.int64)  # the place that follows each on its crane
    for place in range(end - 1, -1, -1):
        crane = lifts[gene_order[place]].crane
        following[place] = upcoming[crane]
        upcoming[crane] = place
    ready = lifts["ready"].copy()
    for subtask in range(len(partner)):
        if partner[subtask] < subtask:
            ready[2 * subtask] = np.inf  # until the first leg has brought the container

    order = np.empty(end, np.int64)
    cranes = starts.copy()
    now = 0.0
    for step in range(end):
        place = end
        start = np.inf
        for candidate in (min(upcoming[0], upcoming[1]), max(upcoming[0], upcoming[1])):
            if candidate < end:
                lift = lifts[gene_order[candidate]]
                own = cranes[lift.crane]
                other = cranes[1 - lift.crane]
                arrival = own.free + abs(lift.depth - own.depth) / rail.speed
                cleared = clear_of(rail, lift.depth, other.depth, other.free)
                earliest = max(arrival, ready[gene_order[candidate]], cleared, now)
                if earliest < start - tolerance:  # in a tie, the earlier gene
                    place = candidate
                    start = earliest
        order[step] = gene_order[place]
        now = start
        lift = lifts[order[step]]
        cranes[lift.crane].depth = lift.depth
        cranes[lift.crane].free = now + rail.tau
        upcoming[lift.crane] = following[place]
        if order[step] % 2:  # a set-down, which frees the pick-up of the task's other leg
            pickup = 2 * partner[order[step] // 2]
            ready[pickup] = lifts[pickup].ready
    return order, now + rail.tau

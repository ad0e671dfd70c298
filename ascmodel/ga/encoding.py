"""The GA's chromosome, and the two ways to decode it into a schedule.

A chromosome is an order of all subtasks. PMX needs a permutation of 0..m-1 and the paper's
numbering has gaps, so a gene is a position in the list of subtasks. The paper's crane row follows
from this task row and is not stored. Of a task's two genes, the earlier stands for its first leg.

Each crane does its subtasks in gene order. The paper does not say who goes first when lifts of two
different tasks contest the handshake bay, so there are two decoders:

- "priority": the earlier gene, however long the other crane must wait for it
- "arrival": the crane that can be there first, and in a tie the earlier gene
"""

import numpy as np

from ascmodel.errors import unknown
from ascmodel.model.instance import Instance
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import FILE_TOLERANCE
from ascmodel.solvers.jit import Ints, compiled
from ascmodel.solvers.problem import Rail, Records, clear_of, rail_of, starts_of
from ascmodel.solvers.timing import earliest_starts, lifts_of, timed

DECODERS = ("priority", "arrival")


class Decoder:
    """Turns chromosomes into schedules, in which each lift starts as early as it may."""

    def __init__(self, instance: Instance, decoder: str = "priority") -> None:
        if decoder not in DECODERS:
            raise unknown("decoder", decoder, DECODERS)
        self.instance, self.subtasks = instance, instance.subtasks()
        self.by_arrival = decoder == "arrival"
        self.partner = np.arange(len(self.subtasks))  # a task's other leg, or the subtask itself
        for i, subtask in enumerate(self.subtasks):
            if subtask.first_leg is not None:
                self.partner[i], self.partner[subtask.first_leg] = subtask.first_leg, i
        self.rail, self.starts = rail_of(instance.block), starts_of(instance)
        self.lifts = lifts_of(instance, self.subtasks)

    def executed(self, genes: Ints) -> Ints:
        """The genes with each task's two legs put in order."""
        return _gene_order(genes, self.partner)[::2] // 2

    def makespan(self, genes: Ints) -> float:
        """The chromosome's fitness: the less, the fitter."""
        kernel = _arrival_makespan if self.by_arrival else _priority_makespan
        return kernel(genes, self.partner, self.rail, self.starts, self.lifts)

    def schedule(self, genes: Ints) -> Schedule:
        order = _gene_order(genes, self.partner)
        if self.by_arrival:
            order, _ = _arrival_order(order, self.partner, self.rail, self.starts, self.lifts)
        return timed(self.instance, self.subtasks, order.tolist())


@compiled
def _gene_order(genes: Ints, partner: Ints) -> Ints:
    """The lifts in gene order: 2i is the pick-up of subtask i, and 2i + 1 its set-down."""
    order, seen = np.empty(2 * len(genes), np.int64), np.zeros(len(genes), np.bool_)
    for place, gene in enumerate(genes):
        subtask = max(gene, partner[gene]) if seen[partner[gene]] else min(gene, partner[gene])
        seen[gene] = True
        order[2 * place], order[2 * place + 1] = 2 * subtask, 2 * subtask + 1
    return order


@compiled
def _priority_makespan(
    genes: Ints, partner: Ints, rail: Rail, starts: Records, lifts: Records
) -> float:
    return float(earliest_starts(rail, starts, lifts, _gene_order(genes, partner)).max() + rail.tau)


@compiled
def _arrival_makespan(
    genes: Ints, partner: Ints, rail: Rail, starts: Records, lifts: Records
) -> float:
    return _arrival_order(_gene_order(genes, partner), partner, rail, starts, lifts)[1]


@compiled
def _arrival_order(
    gene_order: Ints, partner: Ints, rail: Rail, starts: Records, lifts: Records
) -> tuple[Ints, float]:
    """The lifts in the order they start, and the makespan.

    Of the two cranes' next lifts, the one that can start first is carried out, but a second leg
    waits for its container. That cannot deadlock: the earliest gene left never waits for one.
    """
    end = len(gene_order)
    # Each crane's next place in the gene order, and the place that follows each on its crane.
    sea_next, land_next, following = end, end, np.empty(end, np.int64)
    for place in range(end - 1, -1, -1):
        if lifts[gene_order[place]].crane:
            following[place], land_next = land_next, place
        else:
            following[place], sea_next = sea_next, place
    ready = lifts["ready"].copy()
    for subtask in range(len(partner)):
        if partner[subtask] < subtask:
            ready[2 * subtask] = np.inf  # until the first leg has brought the container

    order, pace = np.empty(end, np.int64), 1 / rail.speed
    sea_free, sea_depth, now = starts[0].free, starts[0].depth, 0.0
    land_free, land_depth = starts[1].free, starts[1].depth
    for step in range(end):
        sea_start = land_start = np.inf
        if sea_next < end:
            lift = gene_order[sea_next]
            cleared = clear_of(rail, lifts[lift].depth, land_depth, land_free)
            arrival = sea_free + abs(lifts[lift].depth - sea_depth) * pace
            sea_start = max(arrival, ready[lift], cleared, now)
        if land_next < end:
            lift = gene_order[land_next]
            cleared = clear_of(rail, lifts[lift].depth, sea_depth, sea_free)
            arrival = land_free + abs(lifts[lift].depth - land_depth) * pace
            land_start = max(arrival, ready[lift], cleared, now)
        if sea_start < land_start + (FILE_TOLERANCE if sea_next < land_next else -FILE_TOLERANCE):
            lift, sea_next, now = gene_order[sea_next], following[sea_next], sea_start
            sea_free, sea_depth = now + rail.tau, lifts[lift].depth
        else:
            lift, land_next, now = gene_order[land_next], following[land_next], land_start
            land_free, land_depth = now + rail.tau, lifts[lift].depth
        order[step] = lift
        if lift % 2:  # a set-down, which frees the pick-up of the task's other leg
            pickup = 2 * partner[lift // 2]
            ready[pickup] = lifts[pickup].ready
    return order, max(sea_free, land_free)

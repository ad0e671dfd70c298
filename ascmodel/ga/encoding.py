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
from ascmodel.model.tolerance import TOLERANCE
from ascmodel.solvers.jit import Floats, Ints, compiled
from ascmodel.solvers.timing import clear_of, earliest_starts, lift_table, timed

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
        self.lifts, self.constants = lift_table(self.subtasks, instance.block)

    def executed(self, genes: Ints) -> Ints:
        """The genes with each task's two legs put in order."""
        return _gene_order(genes, self.partner)[::2] // 2

    def makespan(self, genes: Ints) -> float:
        """The chromosome's fitness: the less, the fitter."""
        kernel = _arrival_makespan if self.by_arrival else _priority_makespan
        return kernel(genes, self.partner, self.lifts, self.constants)

    def schedule(self, genes: Ints) -> Schedule:
        order = _gene_order(genes, self.partner)
        if self.by_arrival:
            order, _ = _arrival_order(order, self.partner, self.lifts, self.constants)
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
def _priority_makespan(genes: Ints, partner: Ints, lifts: Floats, constants: Floats) -> float:
    starts = earliest_starts(_gene_order(genes, partner), lifts, constants)
    return float(starts.max() + constants[2])


@compiled
def _arrival_makespan(genes: Ints, partner: Ints, lifts: Floats, constants: Floats) -> float:
    return _arrival_order(_gene_order(genes, partner), partner, lifts, constants)[1]


@compiled
def _arrival_order(
    gene_order: Ints, partner: Ints, lifts: Floats, constants: Floats
) -> tuple[Ints, float]:
    """The lifts in the order they start, and the makespan.

    Of the two cranes' next lifts, the one that can start first is carried out, but a second leg
    waits for its container. That cannot deadlock: the earliest gene left never waits for one.
    """
    land, speed, tau = constants[0], constants[1], constants[2]
    end = len(gene_order)
    # Each crane's next place in the gene order, and the place that follows each on its crane.
    sea_next, land_next, following = end, end, np.empty(end, np.int64)
    for place in range(end - 1, -1, -1):
        if lifts[gene_order[place], 0]:
            following[place], land_next = land_next, place
        else:
            following[place], sea_next = sea_next, place
    ready = lifts[:, 2].copy()
    for subtask in range(len(partner)):
        if partner[subtask] < subtask:
            ready[2 * subtask] = np.inf  # until the first leg has brought the container

    order, pace = np.empty(end, np.int64), 1 / speed
    sea_free, sea_bay, land_free, land_bay, now = 0.0, 0.0, 0.0, land, 0.0
    for step in range(end):
        sea_start = land_start = np.inf
        if sea_next < end:
            lift = gene_order[sea_next]
            cleared = clear_of(constants, lifts[lift, 1], land - land_bay, land_free)
            arrival = sea_free + abs(lifts[lift, 1] - sea_bay) * pace
            sea_start = max(arrival, ready[lift], cleared, now)
        if land_next < end:
            lift = gene_order[land_next]
            cleared = clear_of(constants, land - lifts[lift, 1], sea_bay, sea_free)
            arrival = land_free + abs(lifts[lift, 1] - land_bay) * pace
            land_start = max(arrival, ready[lift], cleared, now)
        if sea_start < land_start + (TOLERANCE if sea_next < land_next else -TOLERANCE):
            lift, sea_next, now = gene_order[sea_next], following[sea_next], sea_start
            sea_free, sea_bay = now + tau, lifts[lift, 1]
        else:
            lift, land_next, now = gene_order[land_next], following[land_next], land_start
            land_free, land_bay = now + tau, lifts[lift, 1]
        order[step] = lift
        if lift % 2:  # a set-down, which frees the pick-up of the task's other leg
            pickup = 2 * partner[lift // 2]
            ready[pickup] = lifts[pickup, 2]
    return order, max(sea_free, land_free)

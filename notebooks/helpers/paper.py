"""What survives of the paper's experiments: settings, reported values and an instance's shape."""

import random
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ascmodel.errors import InputError
from ascmodel.model.block import Block
from ascmodel.model.instance import Instance

BLOCK = Block()
GENERATIONS = 300
FIRST_SETTINGS = {"population": 200, "cxpb": 0.5, "mutpb": 0.1}
TUNED_SETTINGS = {"population": 300, "cxpb": 0.4, "mutpb": 0.1}
# How the study reads the paper's GA. On pilot instances this decoder halves the GA's gap, and the
# textbook PMX, which the paper describes, does as well as DEAP's. docs/design.md has the numbers.
READING: dict[str, Any] = {"decoder": "arrival", "pmx": "textbook"}
# A block with slower cranes than the paper's. The lift of 30 s is our assumption; the sources of
# the rest are in docs/related-work.md, under "The realistic block".
REALISTIC: dict[str, Any] = {"speed": 0.55, "safety": 5, "handling_time": 30}
PLAN_HANDSHAKE = 18
PLANS = {
    "CPLEX": ([6, 9, 0, 14, 2, 11, 3, 17, 18], [4, 5, 1, 10, 7, 12, 8, 13, 16]),
    "GA": ([6, 0, 9, 3, 17, 11, 2, 14, 18], [7, 16, 1, 5, 4, 13, 12, 8, 10]),
}
# What the paper reports on its own instances, which are lost. Times are in seconds.
SWEEP = {
    "milp": {"handshake": 18, "makespan": 218, "interferences": 0, "seconds": 637.53},
    "ga": {"handshake": 18, "makespan": 225, "interferences": 1, "seconds": 86.033},
}
TUNED_RUN = {"tasks": 50, "makespan": 1046, "seconds": 241.52}


def fixed_block(**options: Any) -> Block:
    """A block with one given handshake bay, which is what the paper's problem has."""
    block = Block(**options)
    if not isinstance(block.handshake, int):
        raise InputError(
            f"this notebook needs a bay or 'middle' as its handshake, not {block.handshake!r}; "
            "explore.ipynb takes the other options"
        )
    return block


def stretched(ends: Iterable[tuple[int, int]], block: Block, name: str = "tasks") -> Instance:
    """Tasks of the paper's block on another, each bay on its side of the handshake bay.

    A side that has no bay gets the handshake bay itself.
    """
    usual = int(BLOCK.handshake)
    handshake = int(block.handshake)

    def moved(bay: int) -> int:
        if bay == 0:
            return 0
        if bay == BLOCK.land:
            return block.land
        if bay < usual:
            return max(1, min(round(bay * handshake / usual), handshake - 1))
        beyond = round((bay - usual) * (block.land - handshake) / (BLOCK.land - usual))
        return min(block.bays, handshake + max(1, beyond))

    return Instance([(moved(origin), moved(end)) for origin, end in ends], block, name)


def stand_in(seed: int, **block_options: Any) -> Instance:
    """Ten tasks that split as the paper's do, at bays 18 and 20. Their bays are ours.

    Tasks 0, 2, 3 and 6 cross from sea to land, 1, 4, 7 and 8 from land to sea; 9 stays on the sea
    side and 5 on the land side. Each is a storage or a retrieval with equal chance. On another
    block they are stretched around its middle bay.
    """
    draw = random.Random(f"stand-in-{seed}").random
    ends = []
    for task in range(10):
        sea_bay = 1 + int(17 * draw())
        land_bay = 21 + int(19 * draw())
        flip = draw() < 0.5
        if task == 5:
            pair = (BLOCK.land, land_bay)
        elif task == 9:
            pair = (0, sea_bay)
        elif flip:
            pair = (0, land_bay)
        else:
            pair = (sea_bay, BLOCK.land)
        if task in (1, 4, 7, 8) or (task in (5, 9) and not flip):
            pair = (pair[1], pair[0])
        ends.append(pair)
    centred = replace(Block(**block_options), handshake="middle")
    return stretched(ends, centred, f"stand-in-{seed}").with_block(**block_options)

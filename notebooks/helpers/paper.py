"""What survives of the paper's experiments: GA settings, an instance's shape, and two plans."""

import random
from typing import Any

from ascmodel.model.block import Block
from ascmodel.model.instance import Instance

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


def stand_in(seed: int) -> Instance:
    """Ten tasks that split as the paper's do, at bays 18 and 20. Their bays are ours.

    Tasks 0, 2, 3 and 6 cross from sea to land, 1, 4, 7 and 8 from land to sea; 9 stays on the sea
    side and 5 on the land side. Each is a storage or a retrieval with equal chance.
    """
    draw, ends = random.Random(f"stand-in-{seed}").random, []
    for task in range(10):
        sea_bay, land_bay, flip = 1 + int(17 * draw()), 21 + int(19 * draw()), draw() < 0.5
        if task in (5, 9):
            pair = (40, land_bay) if task == 5 else (0, sea_bay)
            ends.append(pair if flip else pair[::-1])
        else:
            pair = (0, land_bay) if flip else (sea_bay, 40)
            ends.append(pair if task in (0, 2, 3, 6) else pair[::-1])
    return Instance(ends, Block(), f"stand-in-{seed}")

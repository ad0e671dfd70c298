"""The states after the same number of lifts, and the dominance rule among them."""

from typing import NamedTuple

import numpy as np

from ascmodel.search.beam.state import CRANE
from ascmodel.search.hashing import hashed
from ascmodel.solvers.jit import Floats, Ints, Records, inner_kernel


class Layer(NamedTuple):
    """A row per state."""

    cranes: Records
    counts: Ints
    keys: Ints  # a hash of the subtasks taken
    penalties: Floats  # the sum of their penalties


def new_layer(width: int, columns: int) -> Layer:
    cranes = np.zeros((width, 2), CRANE)
    counts = np.zeros((width, columns), np.int32)
    return Layer(cranes, counts, np.zeros(width, np.int64), np.zeros(width))


@inner_kernel
def copy_state(source: Layer, i: int, target: Layer, j: int) -> None:
    target.cranes[j, 0], target.cranes[j, 1] = source.cranes[i, 0], source.cranes[i, 1]
    old, new = source.counts[i], target.counts[j]
    for k in range(len(old)):
        new[k] = old[k]
    target.keys[j] = source.keys[i]
    target.penalties[j] = source.penalties[i]


@inner_kernel
def is_dominated(layer: Layer, j: int, table: Ints) -> bool:
    """Whether a kept state has the same work left as state j, and neither of its cranes is later.

    If not, enter j in the hash table of kept states.
    """
    new = layer.cranes[j]
    jobs = ((new[0].job * 2 + new[0].loaded) << 32) + new[1].job * 2 + new[1].loaded
    at = hashed(layer.keys[j] + jobs) % len(table)
    while table[at] >= 0:
        i = table[at]
        dominates = layer.keys[i] == layer.keys[j]
        for crane in range(2):
            old = layer.cranes[i, crane]
            dominates &= old.job == new[crane].job and old.loaded == new[crane].loaded
            dominates &= old.time <= new[crane].time + 1e-9
        if dominates:
            # A proof must not rest on a hash, so compare the counts themselves.
            ours, theirs = layer.counts[j], layer.counts[i]
            for k in range(len(ours)):
                dominates &= ours[k] == theirs[k]
            if dominates:
                return True
        at = (at + 1) % len(table)
    table[at] = j
    return False

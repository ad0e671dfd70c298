"""Hashes and random numbers for kernels, the same on every machine."""

import numpy as np

from ascmodel.solvers.jit import Ints, inner_kernel


@inner_kernel
def hashed(value: int) -> int:
    """Scramble an integer into 63 random-looking bits (after SplitMix64)."""
    z = np.uint64(value) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inner_kernel
def below(rng: Ints, limit: int) -> int:
    """A random whole number from 0 to `limit` - 1. The generator `rng` is one counter."""
    rng[0] += 1
    return int(((hashed(rng[0]) >> 31) * limit) >> 32)


@inner_kernel
def uniform(rng: Ints) -> float:
    """A random number between 0 and 1, and neither of them."""
    return (below(rng, 1 << 30) + 0.5) / (1 << 30)

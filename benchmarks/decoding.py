"""What one evaluation costs a search that is written in plain Python."""

import random
import time
from collections.abc import Iterator
from statistics import median

from ascmodel import Decoder, generate
from benchmarks.measure import FAMILIES, SEED, Row

ORDERS, ROUNDS = 2000, 7


def _microseconds(family: str, name: str) -> float:
    """The processor time for an order of 50 tasks, given as a list. No order comes twice."""
    decoding = Decoder(generate(50, family, SEED), name)
    subtasks = decoding.subtasks
    rng = random.Random(SEED)
    rounds = []
    for _ in range(ROUNDS):
        orders = [rng.sample(subtasks, len(subtasks)) for _ in range(ORDERS)]
        started = time.process_time()
        for order in orders:
            decoding.makespan(order)
        rounds.append(1e6 * (time.process_time() - started) / ORDERS)
    return median(rounds)


def decoder() -> Iterator[Row]:
    for name in ("priority", "arrival"):
        times = [_microseconds(family, name) for family in FAMILIES]
        found = f"{min(times):.1f} to {max(times):.1f} µs, by family"
        yield Row(f"`Decoder.makespan`, 50 tasks, {name}", "20 µs", found, max(times) < 20)

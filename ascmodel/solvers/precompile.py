"""Compile every kernel ahead of its first use: `python -m ascmodel.solvers.precompile`."""

from contextlib import suppress
from itertools import product
from typing import Any

from ascmodel.errors import InputError
from ascmodel.model.block import Block
from ascmodel.model.instance import Instance
from ascmodel.model.objective import OBJECTIVES
from ascmodel.model.task import Task
from ascmodel.solving import solve


def compile_all() -> None:
    """Solve a small case of each kind of problem, with each method that has kernels."""
    tasks = [Task("a", 0, 30), Task("b", 25, 0, 40), Task("c", 40, 5), Task("d", 12, 40, 10)]
    blocks = [Block(), Block(buffer=1), Block(handshake="dynamic", window=30)]
    blocks += [Block(handshake=policy) for policy in ("best", "none", "flexible")]
    small_ga = {"method": "ga", "population": 2, "generations": 1, "cxpb": 1}
    methods: list[dict[str, Any]] = [
        {"method": "search"},
        {"method": "dispatch"},
        {"method": "dispatch", "rule": lambda subtask, *_: subtask.origin},
        small_ga,
        small_ga | {"decoder": "arrival", "pmx": "textbook"},
    ]
    for block, objective, options in product(blocks, OBJECTIVES, methods):
        with suppress(InputError):  # no method takes every kind
            solve(Instance(tasks, block), objective=objective, **options)


if __name__ == "__main__":
    compile_all()

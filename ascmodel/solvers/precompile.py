"""Compile every kernel ahead of its first use: `python -m ascmodel.solvers.precompile`."""

from ascmodel.ga.decoder import Decoder
from ascmodel.model.generator import generate
from ascmodel.solving import solve


def compile_all() -> None:
    """`solve` loads the kernels of the search and of the GA before it starts."""
    solve(generate(4, horizon=40), objective="delay")
    for reading in ({}, {"decoder": "arrival", "pmx": "textbook"}):
        solve(generate(4), "ga", population=2, generations=1, **reading)  # type: ignore[arg-type]
    decoder = Decoder(generate(4))
    decoder.makespan(decoder.subtasks)


if __name__ == "__main__":
    compile_all()

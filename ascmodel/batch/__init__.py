"""Running a grid of experiments. docs/batches.md is its manual."""

from ascmodel.batch.grid import run_grid as run_grid

"""Our own method, and the default. docs/proofs.md gives it as pseudocode.

- `beam/` solves the paper's problem, on the `kinds` and `counts` of interchangeable subtasks.
- `terminal.py` takes whatever asks for more, with `annealing/` and then `exhaustive/`.
- `bounds/` holds the lower bounds; `choosing_bays.py` finds the best bay, or one per window.
"""

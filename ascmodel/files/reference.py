"""The reference instances in data/reference, with their best known makespans and bounds."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING

from ascmodel.model import Block, Instance, Task

if TYPE_CHECKING:
    import pandas as pd


def reference_instances() -> "pd.DataFrame":
    """A row for each instance to compare methods on. A `name` never changes its `instance`.

    No schedule is shorter than `lower_bound`, and one of `best_known` seconds exists. Where they
    meet, `proven` is true, and `proof` names the argument in docs/proofs.md.
    """
    import pandas as pd

    package = Path(__file__).resolve().parents[1]
    folder = package / "compendium" / "data" / "reference"  # where a wheel has it
    if not folder.is_dir():
        folder = package.parent / "data" / "reference"
    rows = []
    for row in _rows(folder / "best_known.csv"):
        name = row["name"]
        instance = _instance(folder / "instances" / f"{name}.csv", int(row["handshake"]))
        best_known = int(row["best_known"])
        lower_bound = int(row["lower_bound"])
        rows.append(
            {
                "name": name,
                "family": row["family"],
                "tasks": len(instance),
                "instance": instance,
                "best_known": best_known,
                "lower_bound": lower_bound,
                "proven": best_known == lower_bound,
                "proof": row["proof"],
            }
        )
    return pd.DataFrame(rows)


def _instance(path: Path, handshake: int) -> Instance:
    """On the paper's block, which is spelt out so that no change of a default can alter it."""
    block = Block(bays=39, handshake=handshake, speed=1, handling_time=3, safety=1)
    tasks = [Task(row["id"], int(row["origin"]), int(row["destination"])) for row in _rows(path)]
    return Instance(tasks, block, path.stem)


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))

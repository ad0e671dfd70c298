"""The GA against CPLEX and HiGHS, on instances that CPLEX's no-charge edition can take."""

import os
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from ascmodel.errors import InputError
from ascmodel.milp import fits_free_cplex
from ascmodel.model.generator import generate
from ascmodel.model.instance import Instance
from ascmodel.study import Study, layout
from ascmodel.study.prose import show
from ascmodel.study.tables import read_csv

FORMS = {"paper": "the paper's MILP", "strengthened": "our strengthened MILP"}
FAMILY = "mixed"  # at every size, as few of the family `relay` fit
TRIES = 20  # draws for each instance that is wanted
TABLE = layout.RESULTS / "claim1_cplex.csv"
PUBLISHED = layout.SOURCE / TABLE
# A stored run stands in for a new one only if these agree. A name holds the instance's seed.
SAME = ["instance", "subtasks", "optimum", "form", "tick_limit", "time_limit"]
# By what share a form's makespans may differ on average between two processors. Those of an Intel
# Xeon and an AMD EPYC differed by about 1%.
PROCESSOR_TOLERANCE = 0.03
SOURCES = {
    "unknown": "*Where CPLEX's rows come from appears here, once claim 1 has run.*",
    "solved": "CPLEX is installed, and its rows come from this run.",
    "verified": "CPLEX ran again, and came close to the published rows, which are used here.",
    "stored": "**CPLEX is not installed, so its rows are the stored ones** of the published run, "
    "for the same instances and settings. They were not checked here.",
    "left out": "**CPLEX is not installed, so its rows and claims 1d and 1e are left out.** The "
    "stored rows are for other instances or settings.",
}


def draw(tasks: int, count: int, first_seed: int) -> pd.DataFrame:
    """Instances with consecutive seeds, by name, until `count` of them fit."""
    rows: list[dict[str, Any]] = []
    for seed in range(first_seed, first_seed + TRIES * count):
        instance = generate(tasks, FAMILY, seed)
        fits = all(fits_free_cplex(instance, form) for form in FORMS)
        row = {"instance": instance.name, "tasks": tasks, "instance_seed": seed}
        rows.append(row | {"subtasks": len(instance.subtasks()), "fits": fits})
        if sum(row["fits"] for row in rows) == count:
            return pd.DataFrame(rows).set_index("instance")
    raise InputError(f"too few instances of {tasks} tasks fit CPLEX's no-charge edition")


def instances(drawn: pd.DataFrame) -> list[Instance]:
    """The instances of some of `draw`'s rows."""
    keys = zip(drawn.tasks, drawn.instance_seed, strict=True)
    return [generate(tasks, FAMILY, seed) for tasks, seed in keys]


def cplex_runs(
    study: Study, drawn: pd.DataFrame, tick_limits: Mapping[int, Sequence[float]], time_limit: float
) -> tuple[pd.DataFrame, str]:
    """CPLEX's run in each form and at each of a size's tick limits, and a key of `SOURCES`.

    `drawn` has the instances and their `optimum`. Only a run that was made here has `seconds`.

    CPLEX's path depends on the processor. So under `make verify` the new runs need only come close
    to the published ones, and all that follows is checked from those.
    """
    limits = pd.Series(tick_limits, name="tick_limit").explode().astype(float)
    wanted = drawn.reset_index().join(limits, on="tasks")
    wanted = wanted.merge(pd.DataFrame({"form": list(FORMS)}), how="cross")
    wanted = wanted.assign(time_limit=float(time_limit))
    columns = ["tasks", *SAME]
    if find_spec("cplex") is None:
        stored = _published(wanted[columns], PUBLISHED)
        if len(stored) == len(wanted):
            return stored, "stored"
        return stored.iloc[:0], "left out"

    solved = []
    for ticks, rows in wanted.drop_duplicates(["instance", "tick_limit"]).groupby("tick_limit"):
        options: dict[str, Any] = {"tick_limit": ticks, "time_limit": time_limit or None}
        runs = study.run_grid(
            instances(rows), method="milp", solver="cplex", form=list(FORMS), **options
        )
        solved.append(runs[["instance", "form", "tick_limit", "makespan", "status", "seconds"]])
    runs = wanted[columns].merge(pd.concat(solved))
    if folder := os.environ.get("ASCMODEL_VERIFIED"):
        stored = _published(runs[[*columns, "seconds"]], Path(folder) / TABLE)
        if len(stored) == len(runs):
            require_close(runs, stored)
            return stored, "verified"
    return runs, "solved"


def require_close(runs: pd.DataFrame, stored: pd.DataFrame) -> None:
    """Raise an error unless another processor could explain how the two sets of runs differ."""
    both = runs.merge(stored, on=SAME, suffixes=("", "_stored"))
    is_proven = (both.status == "optimal") & (both.status_stored == "optimal")
    if len(unequal := both[is_proven & (both.makespan != both.makespan_stored)]):
        raise InputError(f"CPLEX's optimum of {unequal.instance.iloc[0]} is not the published one")
    ratios = both.makespan.astype(float) / both.makespan_stored.astype(float)
    for form, ratio in ratios.groupby(both.form).mean().items():
        if not abs(ratio - 1) <= PROCESSOR_TOLERANCE:
            raise InputError(
                f"in the form {form!r}, CPLEX's makespans are on average {ratio:.3f} times the "
                "published ones"
            )


def show_source(source: str = "unknown") -> None:
    """Say where CPLEX's rows come from, here and wherever this was called before."""
    show(SOURCES[source], place="cplex")
    if source in ("stored", "left out"):
        print(SOURCES[source].replace("**", ""), file=sys.stderr)  # for `reproduce` to show


def _published(wanted: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Those of the wanted runs that the published results hold."""
    if not path.exists():
        return wanted.iloc[:0].assign(makespan=0.0, status="")
    stored = read_csv(path).astype(wanted.dtypes[SAME].to_dict())
    return wanted.merge(stored)

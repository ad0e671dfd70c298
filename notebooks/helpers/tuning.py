"""Reading GA runs off at a generation or at a number of evaluations, and comparing settings."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ascmodel.model.instance import Instance
from ascmodel.study import Study

RUN = ["decoder", "instance", "setting", "seed"]


def curves(
    study: Study,
    instances: Sequence[Instance],
    settings: Mapping[str, Mapping[str, Any]],
    seeds: int,
    reading: Mapping[str, Any],
) -> pd.DataFrame:
    """Run the GA under each named setting: a row per run and generation, with the best so far."""
    options = {"method": "ga", "seed": range(seeds), "keep": True, **reading}
    runs = study.run_grid(instances, settings=settings.values(), **options)
    runs["setting"] = [name for _ in instances for name in settings for _ in range(seeds)]
    histories = [pd.DataFrame(result.history) for result in runs.result]
    rows = pd.concat(histories, keys=pd.MultiIndex.from_frame(runs[RUN])).reset_index(RUN)
    rows = rows.merge(runs[[*RUN, "lower_bound", "seconds"]])
    rows["gap"] = 100 * (rows.best / rows.lower_bound - 1)
    return rows[[*RUN, "generation", "evaluations", "best", "gap", "seconds"]]


def after(rows: pd.DataFrame, generation: int) -> pd.DataFrame:
    """Each run's row at a generation."""
    return rows[rows.generation == generation]


def within_evaluations(rows: pd.DataFrame, setting: str, generation: int) -> pd.DataFrame:
    """Each run's last row within the evaluations that `setting` had made by that generation."""
    limits = after(rows[rows.setting == setting], generation)
    limits = limits[["decoder", "instance", "seed"]].assign(limit=limits.evaluations)
    within = rows.merge(limits).query("evaluations <= limit").drop(columns="limit")
    return within.groupby(RUN, sort=False).tail(1)


def by_instance(rows: pd.DataFrame, value: str = "best") -> pd.DataFrame:
    """A column per setting and a row per decoder and instance, averaged over the GA's seeds."""
    return rows.pivot_table(value, ["decoder", "instance"], "setting", sort=False)


def excess(rows: pd.DataFrame, setting: str, value: str = "best") -> pd.DataFrame:
    """By how many per cent a setting's value exceeds each rival's: a column per rival."""
    table = by_instance(rows, value)
    ratios = table.drop(columns=setting).rdiv(table[setting], axis=0)
    return (100 * (ratios - 1)).add_prefix(f"{setting} against ")

"""The paper's sweep with the GA, without the runs that cannot change which bay it picks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ascmodel.errors import InputError
from ascmodel.model.instance import Instance
from ascmodel.study import Study


def ga_by_bay(
    study: Study, instances: Sequence[Instance], repeats: int, **ga_options: Any
) -> pd.DataFrame:
    """By instance and bay: the proven optimum, and the GA's best of up to `repeats` runs.

    No run can beat its bay's optimum. So the GA starts at the optimal bay nearest the middle, and
    stops once it has the optimum. Failing that, it runs at each bay whose optimum is no worse than
    its best so far. A bay without a run has an infinite `ga`.
    """
    block = instances[0].block
    by_name = {instance.name: instance for instance in instances}
    bays = study.run_grid(instances, handshake=block.handshake_bays)
    if (bays.status != "optimal").any():
        raise InputError("the GA's pick is judged by proven optima: use fewer tasks")
    bays = bays[["instance", "handshake"]].assign(
        optimum=bays.makespan,
        least=bays.groupby("instance").makespan.transform("min"),
        off_middle=abs(bays.handshake - block.land / 2),
        ga=np.inf,
    )
    order = ["optimum", "off_middle", "handshake"]
    is_first = bays.index.isin(bays.sort_values(order).groupby("instance").head(1).index)
    for stage in (is_first, ~is_first):
        for seed in range(repeats):
            best = bays.groupby("instance").ga.transform("min")
            matters = (best > bays.least) & (bays.optimum <= best) & (bays.optimum < bays.ga)
            todo = bays[stage & matters]
            if len(todo):
                cases = {
                    f"{name}-bay{bay}": by_name[name].with_block(handshake=bay)
                    for name, bay in zip(todo.instance, todo.handshake, strict=True)
                }
                runs = study.run_grid(cases, method="ga", seed=seed, **ga_options)
                bays.loc[todo.index, "ga"] = np.minimum(todo.ga, runs.makespan.to_numpy())
    return bays


def ga_picks(
    study: Study, instances: Sequence[Instance], repeats: int, **ga_options: Any
) -> pd.DataFrame:
    """For copies of release 1.1's notebook 07. Today's notebook picks the bay in its own cell."""
    bays = ga_by_bay(study, instances, repeats, **ga_options)
    picks = bays.sort_values(["ga", "off_middle", "handshake"]).groupby("instance").head(1)
    picks = picks.sort_index().set_index("instance")
    optimal = bays[bays.optimum == bays.least].astype({"handshake": str})
    outcomes = {
        "optimum": picks.least,
        "optimal_bays": optimal.groupby("instance").handshake.agg(" ".join),
        "ga": picks.ga,
        "ga_bay": picks.handshake,
        "same_bay": picks.optimum == picks.least,
        "gap_pct": 100 * (picks.ga / picks.least - 1),
    }
    return pd.DataFrame(outcomes, index=picks.index)

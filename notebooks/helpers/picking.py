"""The bay that the paper's sweep would pick with the GA, without the runs that cannot matter."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ascmodel.errors import InputError
from ascmodel.model.instance import Instance
from ascmodel.study import Study


def ga_picks(
    study: Study, instances: Sequence[Instance], repeats: int, **ga_options: Any
) -> pd.DataFrame:
    """By instance: the GA's best of `repeats` runs at every bay, against the proven optimum.

    No run can beat its bay's optimum. So the GA starts at an optimal bay and stops once it has
    the optimum. Failing that, it runs at each bay whose optimum is no worse than its best so far.
    Of equal makespans it picks the bay nearest the middle, as `sweep` does.
    """
    block, by_name = instances[0].block, {instance.name: instance for instance in instances}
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

    picks = bays.sort_values(["ga", *order[1:]]).groupby("instance").head(1).sort_index()
    picks = picks.set_index("instance")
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

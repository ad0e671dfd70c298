"""A handshake bay that is fixed before the work list is known."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ascmodel.model.instance import Instance
from ascmodel.study import Study

from .policies import solve_cases

Lists = Mapping[tuple[Any, str, int], Instance]
KEY = ["block", "workload", "instance_seed"]  # of such a mapping
RELAYS = {"forced": "always", "optional": "optional"}  # and the block's `relay` for each
BAY_CHOICES = {
    "middle": "middle bay",
    "chosen": "bay chosen on other lists",
    "hindsight": "each list's best bay",
}
POLICIES = [(relays, bay_choice) for relays in RELAYS for bay_choice in BAY_CHOICES]
STEP = 4  # between the bays that are tried first


def best_on_average(study: Study, lists: Sequence[Instance], **options: Any) -> int:
    """The bay of least mean makespan: every fourth is tried, then those around the best of them."""

    def mean_makespans(bays: Sequence[int]) -> dict[Any, float]:
        runs = study.run_grid(lists, handshake=bays, **options)
        return runs.groupby("handshake").makespan.mean().to_dict()

    bays = lists[0].block.handshake_bays
    means = mean_makespans(bays[::STEP])
    rough = min(means, key=lambda bay: means[bay])
    means |= mean_makespans([bay for bay in bays if 0 < abs(bay - rough) < STEP])
    return int(min(means, key=lambda bay: means[bay]))


def choose(study: Study, lists: Lists, budget: float) -> "pd.Series[int]":
    """By block, workload and rule for relays: the bay that suits these lists best."""
    groups = defaultdict(list)
    for (block, workload, _), instance in lists.items():
        groups[block, workload].append(instance)
    bays = {
        (block, workload, relays): best_on_average(study, own, relay=relay, budget=budget)
        for (block, workload), own in groups.items()
        for relays, relay in RELAYS.items()
    }
    return pd.Series(bays, name="handshake").rename_axis(["block", "workload", "relays"])


def solve_at(
    study: Study,
    lists: Lists,
    relays: str,
    bay_choice: str,
    chosen: "pd.Series[int]",
    **options: Any,
) -> pd.DataFrame:
    """Solve each list with one handshake bay. `chosen` is what `choose` gave on other lists."""
    cases = {}
    for (block, workload, seed), instance in lists.items():
        bays = {"middle": "middle", "chosen": chosen[block, workload, relays], "hindsight": "best"}
        cases[block, workload, seed] = instance.with_block(
            handshake=bays[bay_choice], relay=RELAYS[relays]
        )
    return solve_cases(study, cases, KEY, **options)

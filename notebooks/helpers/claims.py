"""The claims under test, and the rule for each. docs/design.md gives the reasons."""

import sys
from typing import NamedTuple

import pandas as pd

from ascmodel.study import Study, layout

CLAIMED, OBSERVED, ASKED = "the paper claims", "the paper observed", "we ask"
PLANNED = "planned"  # fixed before the study's first run
AMENDED = "amended"  # added with the results on the same instances known
FOLLOW_UP = "follow-up"  # fixed after those results, but before a run on new instances
RETIRED = "amended; no longer run"  # its result is on record in EARLIER
EARLIER = layout.SOURCE / "data" / "earlier" / "tests.csv"


class Claim(NamedTuple):
    """A claim holds if its `measure`, in per cent, is on the given `side` of the `threshold`.

    `test` is "mean", "share", or "count" for what follows by arithmetic and needs no test. The
    tests of one `family` answer one question, and their p-values are adjusted together. The
    `status` says what was known when the rule was fixed.
    """

    words: str
    whose: str
    paper: str
    measure: str
    side: str
    threshold: float
    family: str
    test: str = "mean"
    status: str = PLANNED

    @property
    def rule(self) -> str:
        return f"{self.measure} is {self.side} {self.threshold:.3g}%"


# fmt: off
CLAIMS = {
    "1a": Claim(
        "The GA beats HiGHS stopped at its root node, at 50 and 100 tasks", ASKED,
        "not compared", "the share of instances on which the GA wins", "above", 50,
        "cold solver", "share", status=RETIRED,
    ),
    "1b": Claim(
        "At the paper's first settings, the GA beats the dispatching rule", ASKED, "not compared",
        "at each size, its excess over the rule", "below", 0, "methods",
    ),
    "1c": Claim(
        "Given far more generations, the GA beats the dispatching rule", ASKED, "not compared",
        "at the larger size, its excess over the rule", "below", 0, "long run", status=RETIRED,
    ),
    "1d": Claim(
        "The GA suits larger instances better than CPLEX on the paper's MILP", CLAIMED,
        "CPLEX runs out of memory", "at the largest size, its excess over CPLEX", "below", 0,
        "CPLEX", status=FOLLOW_UP,
    ),
    "1e": Claim(
        "The GA suits larger instances better than CPLEX on our strengthened MILP", ASKED,
        "not compared", "at the largest size, its excess over CPLEX", "below", 0, "CPLEX",
        status=FOLLOW_UP,
    ),
    "2": Claim(
        "The GA finds the best handshake bay, as the MILP does", CLAIMED, "both pick bay 18",
        "the share of instances on which it does", "above", 200 / 3, "methods", "share",
    ),
    "3": Claim(
        "The GA comes within about 3% of the optimum at 10 tasks", OBSERVED, "3.2% above",
        "its best run's excess over the optimum", "below", 3.2, "methods",
    ),
    "4": Claim(
        "300 generations are enough", OBSERVED, "300 as good as 500",
        "their excess over a longer run", "below", 1, "generations",
    ),
    "5a": Claim(
        "A population of 300 is best, at equal generations", OBSERVED, "300 is best",
        "its excess over each rival", "below", 0, "population",
    ),
    "5b": Claim(
        "A population of 300 is as good as any, at equal evaluations", ASKED, "not compared",
        "its excess over each rival", "below", 2, "population",
    ),
    "6": Claim(
        "Crossover 0.4 with mutation 0.1 is best", OBSERVED, "best of its pairs, which are lost",
        "its excess over each of our rival pairs", "below", 0, "rates",
    ),
    "7a": Claim(
        "The tuned settings are better than the first", OBSERVED, "a shorter makespan",
        "their excess makespan", "below", 0, "rates",
    ),
    "7b": Claim(
        "The tuned settings are faster than the first", OBSERVED, "a much shorter run time",
        "their excess number of evaluations", "below", 0, "rates", "count",
    ),
    "7c": Claim(
        "The tuned settings are better than the first on new instances too", OBSERVED,
        "a shorter makespan", "their excess makespan", "below", 0, "repeat", status=FOLLOW_UP,
    ),
    "8": Claim(
        "With even ends and half or more of the tasks crossing, forced relays slow the work",
        ASKED, "not studied", "the handshake's excess over none", "above", 0, "handshake",
    ),
    "9a": Claim(
        "With even ends and a fifth of the tasks crossing, forced relays cost under 5%",
        ASKED, "not studied", "the handshake's excess over none", "below", 5, "handshake",
    ),
    "9b": Claim(
        "With even ends and all tasks crossing, forced relays cost under 5%",
        ASKED, "not studied", "the handshake's excess over none", "below", 5, "handshake",
    ),
    "10": Claim(
        "With just 60% of the tasks at one end, forced relays pay although most tasks cross",
        ASKED, "not studied", "the handshake's excess over none", "below", 0, "handshake",
    ),
    "11": Claim(
        "Two slots at the handshake bay are as good as unlimited room", ASKED,
        "unlimited room assumed", "their excess over unlimited room", "below", 1, "slots",
    ),
    "12": Claim(
        "A moving bay pays when the work shifts between the ends and keeps the cranes busy",
        ASKED, "future work",
        "its excess over the best fixed bay, less that on a steady control,", "below", -1,
        "moving bay",
    ),
    "12b": Claim(
        "A moving bay pays, as in 12, when each search does more work", ASKED, "future work",
        "its excess over the best fixed bay, less that on a steady control,", "below", -1,
        "longer search", status=RETIRED,
    ),
    "13a": Claim(
        "A handshake greatly reduces interference in optimized schedules", CLAIMED, "not measured",
        "the change in hold-ups for the rail", "below", -100 / 3, "interference",
    ),
    "13b": Claim(
        "A handshake greatly reduces interference under a dispatching rule", CLAIMED,
        "not measured", "the change in hold-ups for the rail", "below", -100 / 3, "interference",
    ),
    "13c": Claim(
        "A handshake greatly reduces all hold-ups in optimized schedules", CLAIMED, "not measured",
        "the change in hold-ups for the rail or a container", "below", -100 / 3, "all hold-ups",
        status=AMENDED,
    ),
    "13d": Claim(
        "A handshake greatly reduces all hold-ups under a dispatching rule", CLAIMED,
        "not measured", "the change in hold-ups for the rail or a container", "below", -100 / 3,
        "all hold-ups", status=AMENDED,
    ),
}
# fmt: on


def table() -> pd.DataFrame:
    """The claims and their rules, to show."""
    rows = {number: (c.words, c.whose, c.rule, c.family, c.status) for number, c in CLAIMS.items()}
    columns = ["statement", "whose", "rule", "family", "status"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns)


def name_unused(study: Study, **parameters: object) -> None:
    """Name those that are set among the parameters of tests that are no longer run."""
    for name, value in parameters.items():
        if value:
            notice = f"The parameter `{name}` is unused: its test is no longer run."
            study.say(notice)
            print(notice, file=sys.stderr)  # where `reproduce` and papermill show it

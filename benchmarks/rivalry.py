"""The search against CP-SAT, on the same generated cases. Times are processor time."""

import math
from collections.abc import Iterator
from itertools import product
from statistics import median
from typing import NamedTuple

from ascmodel import Instance, generate, solve
from benchmarks.measure import FAMILIES, SEED, Row, in_new_process, solved
from benchmarks.terminal import reference_cases, unseen

SECONDS = 20  # for each of CP-SAT's two workers
DELAY_SEED = SEED + 40  # the search was not tuned on the seeds from here on
DELAY_CASES = 4  # of each kind and size


class Answer(NamedTuple):
    value: float
    is_proven: bool
    seconds: float


class Match(NamedTuple):
    ours: Answer
    cpsat: Answer


def cpsat() -> Iterator[Row]:
    for tasks in (20, 50, 200):
        matches = [_match(generate(tasks, family, SEED), "makespan") for family in FAMILIES]
        met = _never_worse(matches) and _time_ratio(matches) <= 0.01
        what = f"Against CP-SAT: the makespan of {tasks} tasks"
        yield Row(what, "never worse; 1/100 of its time", _in_words(matches), met)


def least_delay() -> Iterator[Row]:
    """The delay alone and with every other feature, each with short lifts and with long ones."""
    seed = DELAY_SEED
    for handshake in ("middle", "flexible"):
        matches = []
        for kind, tasks, _ in product(("delay", "all"), (20, 25, 30), range(DELAY_CASES)):
            instance, objective = unseen(kind, tasks, seed)
            matches.append(_match(instance.with_block(handshake=handshake), objective))
            seed += 1
        missed = sum(match.cpsat.is_proven and not match.ours.is_proven for match in matches)
        yield Row(
            f"Against CP-SAT: the delay of 20 to 30 tasks, handshake {handshake}",
            "proven wherever it proves; never worse",
            f"{_in_words(matches)}; {missed} proven by it alone",
            _never_worse(matches) and not missed,
        )


def terminal_cpsat() -> Iterator[Row]:
    cases = (case for case in reference_cases() if len(case.instance) in (30, 60))
    matches = [_match(case.instance, case.objective) for case in cases]
    met = _never_worse(matches) and _time_ratio(matches) <= 1 / 3
    what = "Against CP-SAT: a terminal's reference cases of 30 and 60 tasks"
    yield Row(what, "never worse; 1/3 of its time", _in_words(matches), met)


def _match(instance: Instance, objective: str) -> Match:
    solve(Instance([(0, 30), (25, 0)]), objective=objective)  # loads the kernels
    result, seconds = solved(instance, objective=objective)
    ours = Answer(result.cost[0], result.status == "optimal", seconds)
    theirs = in_new_process(_with_cpsat, instance, objective)
    assert not (ours.is_proven and theirs.value < ours.value), "CP-SAT beat a proven optimum"
    return Match(ours, theirs)


def _with_cpsat(instance: Instance, objective: str) -> Answer:
    from benchmarks.cpsat import solve_cpsat

    value, is_proven, seconds = solve_cpsat(instance, SECONDS, objective)
    if value is None:
        value = math.inf
    return Answer(value, is_proven, seconds)


def _never_worse(matches: list[Match]) -> bool:
    return all(match.ours.value <= match.cpsat.value for match in matches)


def _time_ratio(matches: list[Match]) -> float:
    return median(match.ours.seconds / match.cpsat.seconds for match in matches)


def _in_words(matches: list[Match]) -> str:
    ours, theirs = zip(*matches, strict=True)
    values = [one.value / max(other.value, 1) for one, other in matches if one.value or other.value]
    lower = sum(one.value < other.value for one, other in matches)
    higher = sum(one.value > other.value for one, other in matches)
    return (
        f"{min(values, default=1):.3f} to {max(values, default=1):.3f} × its value, "
        f"lower on {lower} and higher on {higher}; "
        f"{_time_ratio(matches):.2g} × its time; of {len(matches)} we prove "
        f"{sum(each.is_proven for each in ours)} and it {sum(each.is_proven for each in theirs)}"
    )

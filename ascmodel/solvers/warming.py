"""Compiling or loading the kernels that a run will need, before its clock starts."""

import math
from functools import cache
from typing import Any

import numpy as np

from ascmodel.model import Instance
from ascmodel.model.objective import objective_of
from ascmodel.search.beam import passes as beam
from ascmodel.search.bounds.strongest import makespan_bound, objective_bound
from ascmodel.search.exhaustive.partial import first_work_bound, makespan_so_far
from ascmodel.search.exhaustive.reach import first_reach_bound
from ascmodel.search.exhaustive.relaxation import Relaxation
from ascmodel.search.terminal import needs_annealing, solve_terminal
from ascmodel.solvers import Effort, module_of
from ascmodel.solvers.dispatch import dispatched
from ascmodel.solvers.problem import problem_of


def warm_up(
    instance: Instance, method: object, objective: str = "makespan", **options: Any
) -> None:
    """Takes the options of `solve`."""
    replans = any(options.get(name) is not None for name in ("keep", "follow", "notice"))
    anneals = replans or needs_annealing(instance, objective_of(instance, objective))
    if not isinstance(method, str):  # a user's own, whose options mean nothing here
        _load_kernels("own", anneals)
        return
    of_ga = {name: str(options[name]) for name in ("decoder", "pmx") if name in options}
    _load_kernels(method, anneals, **of_ga)


@cache
def _load_kernels(method: str, anneals: bool, **options: Any) -> None:
    tiny = Instance([(0, 30), (25, 0)])
    effort = Effort()
    shortest = makespan_bound(tiny, effort)
    delay = objective_of(tiny, "delay")
    dispatched(tiny)
    if anneals:
        objective_bound(tiny, delay, shortest)
        first_work_bound(tiny)
        first_reach_bound(tiny)
    if method == "own":
        from ascmodel.ga import Decoder

        Decoder(tiny).schedule(range(4))
    if method == "ga":
        module_of("ga").solve(tiny, effort, population=2, generations=1, cxpb=1, **options)
    if method == "search":
        beam.search(tiny, effort, math.inf)
    if method == "search" and anneals:
        solve_terminal(tiny, delay, effort, shortest)
        Relaxation(problem_of(tiny))
        makespan_so_far(problem_of(tiny), np.zeros(4))  # no search of `tiny` comes to need it

"""What the benchmark's sections share."""

import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple, TypeVar

from ascmodel import Instance, Result, solve

T = TypeVar("T")
FAMILIES = ("mixed", "relay", "discharge", "shuffle")
SEED = 2000  # instance seeds from here on are used nowhere else, and were not tuned on


class Row(NamedTuple):
    """One measurement. `met` is None where there is no target."""

    what: str
    target: str
    measured: str
    met: bool | None = None


def timed(function: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def on_the_processor(
    function: Callable[..., T], *arguments: Any, **options: Any
) -> tuple[T, float]:
    """As `timed`, but in processor time, which other work on the machine disturbs less."""
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def solved(instance: Instance, **options: Any) -> tuple[Result, float]:
    """The result, and its processor time."""
    return on_the_processor(solve, instance, **options)


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    """For a clean memory peak, and because OR-Tools and highspy each bring their own HiGHS."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_gigabytes() -> float:
    """This process's peak memory; NaN where the system does not tell."""
    if sys.platform == "win32":
        return float("nan")
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def command(*arguments: str, env: dict[str, str] | None = None) -> None:
    line = [sys.executable, "-m", "ascmodel", *arguments]
    subprocess.run(line, env=env, check=True, capture_output=True)

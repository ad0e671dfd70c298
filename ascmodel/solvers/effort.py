"""What every solver is told about its run: the seed, when to stop, and whether to show progress."""

import gc
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Any

from ascmodel.progress import progress_bar


@dataclass
class Effort:
    """The seed, the work allowed and the clock of one call to `solve`."""

    seed: int = 0
    time_limit: float | None = None
    progress: bool = False
    budget: float = 1  # a factor on the search's usual work
    exact: bool = False  # whether the search goes on until it has a proof
    interrupted: bool = False
    started: float = field(default_factory=time.perf_counter)
    timed_out: bool = False  # whether the clock has cut any of the work short

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        if self.time_limit is None:
            return math.inf
        return self.time_limit - self.elapsed

    @property
    def stopped(self) -> bool:
        """Whether the work must end. Ask only when there is more to do."""
        if self.interrupted:
            return True
        late = self.remaining <= 0
        self.timed_out |= late
        return late

    def share(self, fraction: float) -> AbstractContextManager[None]:
        """Grant the work inside only a share of the time that is left."""
        return self.at_most(fraction * self.remaining)

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """Grant the work inside no more than so many seconds."""
        limit = self.time_limit
        if seconds < self.remaining:
            self.time_limit = self.elapsed + seconds
        try:
            yield
        finally:
            self.time_limit = limit

    @contextmanager
    def bar(self, label: str, total: float) -> Iterator[Any]:
        """The progress of the work inside, if it was asked for."""
        shown = self.progress
        self.progress = False  # inner work draws no second bar
        try:
            with progress_bar(label, total, shown) as bar:
                yield bar
        finally:
            self.progress = shown

    @contextmanager
    def clock(self, label: str, seconds: float) -> Iterator[None]:
        """A bar that follows the clock, for work that cannot report on itself."""
        done = threading.Event()
        began = self.elapsed
        with self.bar(label, seconds) as bar:

            def tick() -> None:
                while not done.wait(0.5):
                    bar.update(min(self.elapsed - began, seconds) - bar.n)

            thread = threading.Thread(target=tick)
            thread.start()
            try:
                yield
            finally:
                done.set()
                thread.join()

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Turn a first Ctrl-C into a request to stop, so the solver can return what it has."""
        previous = signal.getsignal(signal.SIGINT)  # None if it is not Python's to put back
        if previous is None or threading.current_thread() is not threading.main_thread():
            yield
            return

        def request_stop(*arguments: Any) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True
            if getattr(previous, "__code__", None) is request_stop.__code__:
                previous(*arguments)  # type: ignore[operator]  # a user's method may call `solve`

        signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """Else Python's search for cycles, among a long list's many tuples, takes much of the time."""
    usual = gc.get_threshold()
    if usual[0]:  # 0 means never
        gc.set_threshold(max(usual[0], 100_000))
    try:
        yield
    finally:
        gc.set_threshold(*usual)

"""Stopping a user's function that does not stop by itself."""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

GRACE = 0.25  # seconds in which a function that should stop may still come to its next yield


class Overdue(BaseException):
    """Raised inside a function that does not stop. Its `except Exception` lets this pass."""


@contextmanager
def stopped_when(must_stop: Callable[[], bool]) -> Iterator[None]:
    """Raise `Overdue` in the work inside, if that goes on after it must stop.

    A search that can no longer improve never comes to its next yield.
    """
    worker = ctypes.c_ulong(threading.get_ident())
    done = threading.Event()

    def watch() -> None:
        while not must_stop():
            if done.wait(0.05):
                return
        if not done.wait(GRACE):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Overdue))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()

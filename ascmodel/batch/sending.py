"""Sending a job to another process, with the user's code as it is here and now.

A pickle names a module's function, and a worker would run the version that it once imported. So the
user's own modules travel whole, and a worker forgets its copies at the start of each grid.
"""

import importlib
import os
import pickle
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple
from uuid import uuid4

import cloudpickle

from ascmodel.batch.job import Job, Run, fingerprint, run
from ascmodel.errors import InputError

OTHER_CODE = (
    "a worker has other code or library versions than this process; "
    "restart the kernel or the workers, from one installation"
)
_GRIDS: set[str] = set()  # those for which this process has the user's present code
_LOCK = threading.Lock()


class _Call(NamedTuple):
    """Unpickling this does the job. So a scheduler sees only bytes, and needs no ascmodel."""

    code: str
    grid: str | None  # a name for it, if it holds the user's code
    job: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _receive, tuple(self)


def packed(jobs: list[tuple[int, Job]]) -> Iterator[bytes]:
    """For each job, the bytes for which `pickle.loads` gives its number and its row."""
    grid = uuid4().hex
    _GRIDS.add(grid)  # a worker may be a thread of this very process
    modules = _own_modules()
    for number, job in jobs:
        if job.is_plain:
            call = _Call(job.code, None, pickle.dumps((number, job)))
        else:
            call = _Call(job.code, grid, _with_its_code((number, job), modules))
        yield pickle.dumps(call)


def _with_its_code(job: tuple[int, Job], modules: list[ModuleType]) -> bytes:
    try:
        with _sent_whole(modules):
            return bytes(cloudpickle.dumps(job))
    except Exception:  # a module may hold a lock or an open file; then a worker reads it anew
        pass
    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:
        cause = f"a function of the grid, or what it uses, cannot be sent to a worker ({error})"
        raise InputError(f"{cause}; give workers=1 and no scheduler") from None


@contextmanager
def _sent_whole(modules: list[ModuleType]) -> Iterator[None]:
    with _LOCK:
        already = cloudpickle.list_registry_pickle_by_value()
        added = [module for module in modules if module.__name__ not in already]
        try:
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            yield
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)


def _receive(code: str, grid: str | None, job: bytes) -> tuple[int, Run]:
    """On a worker. Code that another Python has pickled can crash this one, so check first."""
    if code != fingerprint():
        raise InputError(OTHER_CODE)
    with _LOCK:
        if grid and grid not in _GRIDS:
            _GRIDS.add(grid)
            for module in _own_modules():  # a function may import them only when it runs
                del sys.modules[module.__name__]
            importlib.invalidate_caches()
    return run(pickle.loads(job))


def _own_modules() -> list[ModuleType]:
    """The imported modules that are not Python's, an installed library's, or this package's."""
    libraries = [sysconfig.get_path("stdlib"), *filter(_holds_libraries, map(str, sys.path))]
    installed = tuple(str(Path(folder).absolute()) + os.sep for folder in libraries)
    found = []
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in ("ascmodel", "__main__", "__mp_main__"):
            continue
        if type(module) is not ModuleType or module.__name__ != name:
            continue
        file = str(vars(module).get("__file__"))
        if file.endswith(".py") and not file.startswith(installed):
            found.append(module)
    return found


def _holds_libraries(folder: str) -> bool:
    return folder.endswith("-packages") or any(Path(folder).glob("*.dist-info"))

"""Compile kernels with Numba and keep the machine code between runs."""

import hashlib
import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event, serialize
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Records = NDArray[Any]
Kernel = TypeVar("Kernel", bound=Callable[..., Any])

NOTICE = "Compiling the solvers. This can take a minute, and is kept for later runs."
NOT_KEPT = (
    "Compiling the solvers. This can take a minute, in every run: there is nowhere to keep the "
    "result. Set NUMBA_CACHE_DIR to a folder that you can write to."
)
SOURCES = ("ga", "model", "search", "solvers")  # the folders that kernels draw on


def record(**fields: str) -> np.dtype[Any]:
    """A type of array element with named fields, which read as attributes with or without Numba."""
    return np.dtype((np.record, list(fields.items())))


def compiled(function: Kernel, **options: bool) -> Kernel:
    """Decorate a kernel. With NUMBA_DISABLE_JIT=1 it stays Python, for a debugger to step in."""
    if numba.config.DISABLE_JIT:
        # Hashes wrap around on purpose.
        warnings.filterwarnings("ignore", "overflow", module="ascmodel.search")
        return function
    # Numba's cache notices a change in a kernel's own file, but not in what that file imports.
    function.__qualname__ += f"_{_version()}"
    kernel = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    # A constant argument would otherwise get a compilation of its own.
    typed = kernel.get_call_template
    kernel.get_call_template = lambda args, kws: typed(tuple(map(numba.types.unliteral, args)), kws)
    with suppress(RuntimeError):  # a read-only install with no writable cache folder
        kernel._cache = _Cache(function)
    return cast(Kernel, kernel)


def inner_kernel(function: Kernel) -> Kernel:
    """Decorate an inner kernel. It may not allocate, and so skips counting references to arrays.

    It is inlined, so that a step with a name costs nothing.
    """
    return compiled(function, _nrt=False, forceinline=True)


def large_kernel(function: Kernel) -> Kernel:
    """Decorate an inner kernel that is too large to inline: that would slow compilation."""
    return compiled(function, _nrt=False)


@cache
def _version() -> str:
    """A hash of all the source that can go into a kernel."""
    package = Path(__file__).parents[1]
    files = sorted(file for folder in SOURCES for file in (package / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


class _WithChecksum(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code would crash the process, or compute something else."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        code = serialize.dumps(super().reduce(result))
        return hashlib.sha256(code).digest(), code

    def rebuild(self, context: Any, saved: tuple[bytes, bytes]) -> Any:
        checksum, code = saved
        if hashlib.sha256(code).digest() != checksum:
            raise ValueError("damaged machine code")
        return super().rebuild(context, pickle.loads(code))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, in which a damaged file or a full disk costs only a compilation."""

    _impl_class = _WithChecksum

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once that the package's kernels are being compiled."""

    done = False

    def on_start(self, compilation: Any) -> None:
        kernel = compilation.data["dispatcher"]
        if (kernel.py_func.__module__ or "").startswith("ascmodel.") and not self.done:
            self.done = True
            if sys.stderr:
                notice = NOTICE if isinstance(kernel._cache, _Cache) else NOT_KEPT
                print(notice, file=sys.stderr, flush=True)

    def on_end(self, compilation: Any) -> None:
        pass


announcer = _Announcer()
event.register("numba:compile", announcer)

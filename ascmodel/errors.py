"""The errors that the package raises, and the checks on single option values."""

import difflib
import logging
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

log = logging.getLogger("ascmodel")


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show without a traceback."""


class TaskError(InputError):
    """Bad input in certain tasks. `rows` are their places in the list, counted from 0."""

    def __init__(self, message: str, rows: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.rows = list(rows)


class SweepInterrupted(KeyboardInterrupt):
    """Ctrl-C during `sweep`. `table` holds the bays that were finished."""

    def __init__(self, table: Any = None) -> None:
        super().__init__()
        self.table = table


class DeadlockError(Exception):
    """Given crane orders cannot be carried out, because each crane waits for the other."""


class NotebookError(Exception):
    """A notebook failed during `reproduce`. The message names it and the cell."""


def option(name: str) -> str:
    """Spell an option for both its audiences, Python and the command line."""
    return f"{name} (--{name.replace('_', '-')})"


def unknown(what: str, name: object, valid: Iterable[str]) -> InputError:
    """An error for a misspelt name, which offers the nearest valid one."""
    names = sorted(valid)
    nearest = difflib.get_close_matches(str(name), names, n=1, cutoff=0)
    hint = f"; the nearest is {nearest[0]!r} (valid: {', '.join(names)})" if nearest else ""
    return InputError(f"unknown {what} {name!r}{hint}")


def number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return a finite number from low to high, as an int where it is whole."""
    if isinstance(value, Real) and not isinstance(value, bool):
        real = float(value) if abs(value) < 1e300 else math.inf  # type: ignore[operator]
        if math.isfinite(real) and low <= real <= high:
            return int(real) if real.is_integer() else real
    raise InputError(f"{name} must be a number {_span(low, high)}, not {value!r}")


def whole(name: str, value: object, low: int, high: float = math.inf) -> int:
    """Return a whole number from low to high."""
    try:
        if isinstance(number(name, value, low, high), int):
            return int(value)  # type: ignore[call-overload, no-any-return]
    except InputError:
        pass
    raise InputError(f"{name} must be a whole number {_span(low, high)}, not {value!r}")


def _span(low: float, high: float) -> str:
    return f"of at least {low:,}" if math.isinf(high) else f"from {low:,} to {high:,}"

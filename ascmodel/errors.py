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


class EmptyListError(InputError):
    """A work list has no tasks, which is no fault once a plan has done them all."""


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
    message = f"unknown {what} {name!r}"
    if nearest:
        message += f"; the nearest is {nearest[0]!r} (valid: {', '.join(names)})"
    return InputError(message)


def number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return a finite number from low to high, as an int where it is whole."""
    if isinstance(value, Real) and not isinstance(value, bool):
        fits_a_float = abs(value) < 1e300  # type: ignore[operator]
        if fits_a_float and low <= (real := float(value)) <= high:
            if real.is_integer():
                return int(real)
            return real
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
    if math.isinf(high):
        return f"of at least {low:,}"
    return f"from {low:,} to {high:,}"

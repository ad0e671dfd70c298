"""The GA's decoder for anyone's search: over subtask numbers, and safe on any input."""

import struct
from collections import Counter
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any, cast

import numba
import numpy as np

from ascmodel.errors import InputError
from ascmodel.ga.encoding import Encoding, decode
from ascmodel.model import Instance, Schedule, tidy
from ascmodel.solvers import check_request
from ascmodel.solvers.jit import Ints, Records, compiled
from ascmodel.solvers.problem import Rail

Order = Sequence[int] | Ints


class Decoder:
    """Turns an order of all subtasks into a schedule, in which each lift starts as early as it may.

    Each crane does its subtasks in that order. Every order is valid: of a relayed task's two
    numbers, the earlier stands for its first leg. With the decoder "priority", the earlier subtask
    has the handshake bay first; with "arrival", the crane that gets there first.
    """

    def __init__(self, instance: Instance, decoder: str = "priority") -> None:
        try:
            check_request(instance, "ga", {})
        except InputError as error:
            raise InputError(f"Decoder takes what the GA takes: {error}") from None
        self.instance = instance
        self.decoder = decoder
        self._encoding = Encoding(instance, decoder)
        self._gene_of = np.full(2 * len(instance), -1)  # by subtask number, and those have gaps
        for gene, number in enumerate(self.subtasks):
            self._gene_of[number] = gene
        self._problem = self._gene_of, *self._encoding.problem
        self._makespan = _typed(_makespan, self._as_array(self.subtasks), *self._problem)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance, self.decoder)  # machine code cannot be pickled

    @property
    def subtasks(self) -> list[int]:
        """The subtask numbers, in a new list that is the caller's to shuffle."""
        return [subtask.id for subtask in self._encoding.subtasks]

    def makespan(self, order: Order) -> float:
        """The makespan of `schedule(order)`, without the cost of making that."""
        makespan = self._makespan(self._as_array(order), *self._problem)
        if makespan < 0 or _holds_a_bool(order):
            raise self._refusal(order)
        if makespan.is_integer():  # spares the usual case the time of rounding
            return int(makespan)
        return tidy(makespan)

    def schedule(self, order: Order) -> Schedule:
        """The schedule, which the checker accepts."""
        self.makespan(order)  # refuses all but a permutation
        return self._encoding.schedule(self._gene_of[self._as_array(order)])

    def _as_array(self, order: Order) -> Ints:
        """As many whole numbers as there are subtasks."""
        count = len(self._encoding.subtasks)
        try:
            if isinstance(order, (list, tuple)):  # NumPy would take three times as long
                numbers = np.empty(count, np.int64)
                struct.pack_into(f"{count}q", numbers.data, 0, *order)
                return numbers
            numbers = np.asarray(order)
        except (struct.error, TypeError, ValueError):
            raise self._refusal(order) from None
        if numbers.shape != (count,) or numbers.dtype.kind not in "iu":
            raise self._refusal(order)
        return numbers.astype(np.int64)

    def _refusal(self, order: Any) -> InputError:
        wanted = f"an order must hold each of the {len(self.subtasks)} numbers in `subtasks` once"
        if hasattr(order, "tolist"):
            order = order.tolist()
        if not isinstance(order, list | tuple | range):
            return InputError(f"{wanted}, as a list or an array, not a {type(order).__name__}")
        valid = set(self.subtasks)
        for number in order:
            if not isinstance(number, Integral) or isinstance(number, bool):
                return InputError(f"{wanted}, but it holds a {type(number).__name__}, not an int")
            if number not in valid:
                return InputError(f"{wanted}, but {number} is no subtask")
        counts = Counter(order)
        for number in counts:
            if counts[number] > 1:
                return InputError(f"{wanted}, but {number} is repeated")
        if missing := valid - counts.keys():
            return InputError(f"{wanted}, but {min(missing)} is missing")
        return InputError(f"{wanted}, in a list or in an array of integers")


def _typed(kernel: Any, *arguments: Any) -> Callable[..., float]:
    """A kernel for arguments like these. Numba would otherwise find their types at every call."""
    if not numba.config.DISABLE_JIT:
        kernel = kernel.compile(tuple(map(numba.typeof, arguments)))
    return cast(Callable[..., float], kernel)


def _holds_a_bool(order: Order) -> bool:
    """Python takes False and True for the numbers 0 and 1."""
    if not isinstance(order, (list, tuple)):
        return False
    for truth in (False, True):
        try:
            if order[order.index(int(truth))] is truth:
                return True
        except ValueError:  # one task has no subtask 1 unless it is relayed
            pass
    return False


@compiled
def _makespan(
    numbers: Ints,
    gene_of: Ints,
    by_arrival: bool,
    partner: Ints,
    rail: Rail,
    starts: Records,
    lifts: Records,
    tolerance: float,
) -> float:
    """-1 if a number is unknown or repeated: the decoding checks no index, and would crash."""
    genes = np.empty_like(numbers)
    unused = gene_of.copy()
    for place, number in enumerate(numbers):
        if not 0 <= number < len(unused) or unused[number] < 0:
            return -1.0
        genes[place] = unused[number]
        unused[number] = -1
    _, makespan = decode(genes, by_arrival, partner, rail, starts, lifts, tolerance)
    return makespan

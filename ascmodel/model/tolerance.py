"""Rounding: how times are kept, and how far apart two equal ones can come out."""

import math

DECIMALS = 9  # of a second, in a schedule
FILE_TOLERANCE = 1e-6  # seconds; a schedule from a file may have only six decimals


def tidy(value: float, weight: float = 1) -> float:
    """Drop floating-point dust from a time, and show a whole one as an int.

    A sum of weighted times keeps more decimals if even its largest `weight` is small.
    """
    if float(value).is_integer():  # the usual case, and rounding is slow
        return int(value)
    decimals = DECIMALS
    if 0 < weight < 1:
        decimals += math.ceil(-math.log10(weight))
    rounded = round(float(value), decimals)
    if rounded.is_integer():
        return int(rounded)
    return rounded


def rounding_error(lifts: int, latest: float) -> float:
    """The most that a time can be off after so many lifts, each of which rounds it once."""
    return lifts * (10.0**-DECIMALS + math.ulp(latest))

"""Rounding: how times are kept, and how far apart two equal ones can come out."""

import math

DECIMALS = 9  # of a second, in a schedule
FILE_TOLERANCE = 1e-6  # seconds; a schedule from a file may have only six decimals


def tidy(seconds: float) -> float:
    """Drop floating-point dust from a time, and show a whole one as an int."""
    rounded = round(float(seconds), DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def tidy_sum(weighted: float) -> float:
    """The same for a weighted sum of times, which small weights can make as small as dust."""
    return float(f"{weighted:.{DECIMALS}g}") if 0 < abs(weighted) < 1e-3 else tidy(weighted)


def rounding_error(lifts: int, latest: float) -> float:
    """The most that a time can be off after so many lifts, each of which rounds it once."""
    return lifts * (10.0**-DECIMALS + math.ulp(latest))

"""When two computed values count as equal."""

TOLERANCE = 1e-6  # seconds; times closer than this are equal


def tidy(seconds: float) -> float:
    """Drop floating-point dust from a time, and show a whole one as an int."""
    rounded = round(float(seconds), 9)
    return int(rounded) if rounded.is_integer() else rounded


def meets(makespan: float, bound: float) -> bool:
    """Whether a makespan is no more than a bound, but for the rounding error of long sums."""
    return makespan <= bound * (1 + 1e-10) + TOLERANCE

"""Counts, and values of f, as sentences write them."""

import math

from abcd.core.digits import MOST_DIGITS


def shared(one: float, other: float) -> int:
    """How many leading digits two values have in common; 0 if they are equal, or either is not finite."""
    if one == other or not math.isfinite(one - other):
        return 0
    return math.floor(math.log10(max(1.0, min(abs(one), abs(other)) / abs(one - other))))


def written(f: float, digits: int) -> str:
    """A value that only rounds to a round number gets the digits that show it: 1000000.0001234, not 1000000."""
    rounded = float(f"{f:.{digits}g}")
    if rounded == float(f"{f:.{digits - 3}g}") and shared(f, rounded) < MOST_DIGITS - 3:
        digits = max(digits, shared(f, rounded) + 4)
    return f"{f:.{min(digits, MOST_DIGITS)}g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

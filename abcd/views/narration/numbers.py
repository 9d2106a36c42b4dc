"""Counts, values of f and quotations, as sentences write them."""

from abcd.core.digits import MOST_DIGITS, shared_digits, short


def written(f: float, digits: int) -> str:
    """A value that only rounds to a round number gets the digits that show it: 1,000,000.000123, not 1,000,000."""
    rounded = float(f"{f:.{digits}g}")
    if rounded == float(f"{f:.{digits - 3}g}") and shared_digits(f, rounded) < MOST_DIGITS - 3:
        digits = max(digits, shared_digits(f, rounded) + 4)
    return short(f, min(digits, MOST_DIGITS))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clipped(text: str, most: int) -> str:
    return f"{text[:most]}…" if len(text) > most else text

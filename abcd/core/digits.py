"""How many digits a sentence needs. With a large constant in f, the usual few would show every value as the same."""

import math

import numpy as np
from numpy.typing import ArrayLike

MOST_DIGITS = 16


def shared_digits(values: ArrayLike) -> int:
    """How many leading digits say nothing about which of the finite values is lower."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    if not len(finite) or (low := float(finite.min())) == (high := float(finite.max())):
        return 0
    return math.floor(math.log10(max(1.0, min(abs(low), abs(high)) / (high - low))))


def digits_among(values: ArrayLike, usual: int = 7) -> int:
    """The usual number of significant digits, or more where that would leave fewer than four that differ."""
    return min(MOST_DIGITS, max(usual, shared_digits(values) + 4))


def both(template: str, one: float, other: float) -> str:
    """The template filled with two values, each to as many digits as it takes to compare them."""
    digits = digits_among([one, other])
    return template.format(f"{one:.{digits}g}", f"{other:.{digits}g}")

"""How a number is written for people, and how many digits it needs when f holds a large constant."""

import math
from decimal import ROUND_HALF_UP, Context

import numpy as np
from numpy.typing import ArrayLike

MOST_DIGITS = 16


def short(value: float, digits: int = 3) -> str:
    """To these significant digits, as in 0.00123, −12,300 or 1.23e−4. `player/data/numbers.js` has the same rule."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "∞" if value > 0 else "−∞"
    rounded = Context(digits, ROUND_HALF_UP).create_decimal_from_float(float(value) + 0.0)
    mantissa, power = f"{rounded:e}".split("e")
    if -3 <= int(power) < min(max(digits, 6), MOST_DIGITS):
        text = f"{float(rounded):,}".removesuffix(".0")
    else:
        text = f"{str(float(mantissa)).removesuffix('.0')}e{int(power)}"
    return text.replace("-", "−")


def for_console(text: str) -> str:
    """With its numbers in ASCII, which any console can print."""
    return text.replace("−", "-").replace("∞", "inf")


def shared_digits(one: float, other: float) -> int:
    """How many leading digits two values have in common; 0 if they are equal, or either is not finite."""
    if one == other or not math.isfinite(one - other):
        return 0
    return math.floor(math.log10(max(1.0, min(abs(one), abs(other)) / abs(one - other))))


def digits_among(values: ArrayLike, usual: int = 7) -> int:
    """The usual number of significant digits, or more where that would leave fewer than four that differ."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    shared = shared_digits(float(finite.min()), float(finite.max())) if len(finite) else 0
    return min(MOST_DIGITS, max(usual, shared + 4))


def told_apart(*values: float) -> list[str]:
    """Each value to as many digits as it takes to compare them."""
    return [short(value, digits_among(values)) for value in values]

"""How much a log's numbers lost when they were written."""

import math
from decimal import Decimal

import numpy as np

from abcd.events import Array

FULL_DIGITS = 15
FEWEST_DIGITS = 3  # Shorter numbers, such as 0, 1 and 2.5, are more likely exact than rounded.
SAMPLE = 400


def rounding_errors(values: Array) -> Array:
    """The most that each value can be off, judged from the digits that the column has; 0 if it has them all."""
    sizes = np.where(np.isfinite(values), np.abs(values), 0.0)
    present = sizes[sizes > 0]
    if not len(present):
        return sizes
    written = [Decimal(repr(value)).normalize() for value in present[:: len(present) // SAMPLE + 1].tolist()]
    digits = max(FEWEST_DIGITS, *(len(number.as_tuple().digits) for number in written))
    with np.errstate(all="ignore"):
        single = (present.astype(np.float32) == present).all()
    if 7 < digits <= 9 or (digits > 9 and single):  # Perhaps single precision, which prints more digits than it has.
        floor = sizes * 2.0**-23
    elif digits > FULL_DIGITS:
        return np.zeros(len(values))
    else:
        floor = np.zeros(len(values))
    # The format may have fixed either the significant digits or the decimals.
    last_place = min(int(number.as_tuple().exponent) for number in written)
    last_place = min(last_place, math.floor(math.log10(present.max())) + 1 - FEWEST_DIGITS)
    places = np.floor(np.log10(np.maximum(sizes, 1e-300))) + 1 - digits
    return np.maximum(floor, 0.5 * 10.0 ** np.maximum(places, last_place))


def simplest(low: float, high: float) -> float:
    """The number with the fewest digits in an interval."""
    if low <= 0 <= high:
        return 0.0
    middle = low / 2 + high / 2
    return next((short for digits in range(17) if low <= (short := float(f"{middle:.{digits}e}")) <= high), middle)

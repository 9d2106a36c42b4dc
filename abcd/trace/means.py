"""How the best value is written, which in a run that expects noise is a mean with its error."""

import math

from abcd.core.digits import MOST_DIGITS, short

MOST_PLACES = 5  # After the decimal point. Smaller errors are written with a power of ten.


def with_error(value: float, error: float | None, digits: int = 7) -> str:
    """Both end at the error's second digit. It is None if no noise is expected, and NaN for a single draw."""
    if error is None or not math.isfinite(value):
        return short(value, digits)
    if math.isnan(error):
        return f"{short(value, digits)} (one draw)"
    if 0 < error < math.inf:
        places = 1 - math.floor(math.log10(error))
        if 0 <= places <= MOST_PLACES and abs(value) < 1e9:
            return f"{value:z,.{places}f} ± {error:.{places}f}".replace("-", "−")
        digits = min(MOST_DIGITS, max(1, math.floor(math.log10(abs(value) or error)) + places + 1))
    return f"{short(value, digits)} ± {short(error, 2)}"

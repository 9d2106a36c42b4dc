"""Ranges to suggest, with ends that a person would type."""

import math
from typing import Any

from abcd.core.space import RANGES, Space
from abcd.core.variables import int_within

WIDE = 100  # A range whose ends differ by this factor is thought of in decades.


def roundest(near: float, far: float) -> float:
    """The number between these two with the fewest digits; of several, the closest to `near`."""
    if min(near, far) <= 0 <= max(near, far):
        return 0.0
    if not math.isfinite(far):
        return near
    top = math.floor(math.log10(max(abs(near), abs(far))))
    for power in range(top, max(top - 17, -300), -1):
        units = near / 10.0**power
        candidate = float(f"{math.ceil(units) if far > near else math.floor(units)}e{power}")
        if min(near, far) <= candidate <= max(near, far):
            return candidate
    return near


def ratio(low: float, high: float) -> float:
    """Of the larger end to the smaller, in size; 0 if the range holds 0."""
    return max(high / low, low / high) if low > 0 or high < 0 else 0.0


def like(box: Space, axis: int, low: float, high: float) -> Any:
    """A range of this variable's kind."""
    kind = box.kinds[axis]
    if kind == "int":
        return int_within(box.ranges[axis], low, high)
    return RANGES[kind](low, high) if kind in RANGES else (float(low), float(high))


def widened(box: Space, axis: int, upper: bool) -> Any:
    """About twice as wide or, for a range of decades, by one more. An end that is not 0 keeps its sign."""
    low, high = box.bounds[axis]
    end, width = (high, high - low) if upper else (low, low - high)
    towards_zero = end * width < 0
    if towards_zero and abs(width) >= abs(end) * 0.9:
        new = roundest(end / 9.99, end / 20)
    elif not towards_zero and ratio(low, high) >= WIDE:
        new = roundest(end * 9.99, end * 20)
    else:
        new = roundest(end + width, end + width * (1.1 if towards_zero else 1.25))
    new = new if math.isfinite(new) and (new or not towards_zero) else end
    return like(box, axis, low, new) if upper else like(box, axis, new, high)

"""Definition 1: which sizes hold a potentially optimal rectangle.

Every function takes the best value of each size, with the sizes rising.
"""

import math
from collections.abc import Sequence
from itertools import pairwise


def lower_right_hull(sizes: Sequence[float], values: Sequence[float]) -> list[int]:
    """Positions that minimise f - K d for some K > 0. Points on an edge of the hull count."""
    hull: list[int] = []
    lowest, i = math.inf, len(values)
    for f in reversed(values):
        i -= 1
        if f >= lowest:  # A larger rectangle is at least as good.
            continue
        lowest, d = f, sizes[i]
        while len(hull) > 1:
            near, far = hull[-1], hull[-2]
            if (values[near] - f) * (sizes[far] - d) <= (values[far] - f) * (sizes[near] - d):
                break
            hull.pop()
        hull.append(i)
    hull.reverse()
    return hull


def slopes(sizes: Sequence[float], values: Sequence[float], hull: Sequence[int]) -> list[float]:
    """The values of K at which the supporting line passes from one hull point to the next, from 0 to infinity."""
    edges = ((values[b] - values[a]) / (sizes[b] - sizes[a]) for a, b in pairwise(hull))
    return [0.0, *edges, math.inf]


def passing(sizes: Sequence[float], values: Sequence[float], hull: Sequence[int], threshold: float) -> Sequence[int]:
    """The hull points whose largest K brings f - K d down to the threshold (the second line of equation 4)."""
    for k in range(len(hull) - 1):
        a, b = hull[k], hull[k + 1]
        if values[a] - (values[b] - values[a]) / (sizes[b] - sizes[a]) * sizes[a] <= threshold:
            return hull[k:]  # The intercept only falls from here on.
    return hull[-1:]

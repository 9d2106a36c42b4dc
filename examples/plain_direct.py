"""DIRECT written to be read, after Definition 1 and Algorithms 1 and 2 of the paper.

It evaluates the same points as `abcd.minimize(f, bounds, "direct")`, in the same order. It is far slower, and leaves
out what that does for values that are tiny or not finite, fixed variables and the limits of floating point.
"""

import math
from dataclasses import dataclass

import numpy as np

TIE = 1e-13  # Values this close count as equal.


@dataclass
class Rectangle:
    centre: np.ndarray  # In the unit cube.
    value: float
    cuts: np.ndarray  # Side i has been cut this often, so its length is 3 ** -cuts[i].

    def size(self):
        """The distance from the centre to a vertex."""
        return math.hypot(*3.0 ** -np.sort(self.cuts)) / 2


def potentially_optimal(rectangles, eps):
    """Definition 1: for some K > 0, f - K d is the lowest of all, and is at least eps |f_min| below f_min."""
    by_size = {}
    for rectangle in sorted(rectangles, key=lambda rectangle: rectangle.value):
        by_size.setdefault(rectangle.size(), []).append(rectangle)
    lowest = {d: group[0].value for d, group in by_size.items()}
    f_min, picks = min(lowest.values()), []
    for d, f in sorted(lowest.items()):
        k_low = max(((f - f_i) / (d - d_i) for d_i, f_i in lowest.items() if d_i < d), default=0)
        k_high = min(((f_i - f) / (d_i - d) for d_i, f_i in lowest.items() if d_i > d), default=math.inf)
        if k_high > 0 and k_low <= k_high and f - k_high * d <= f_min - eps * abs(f_min):
            picks += [rectangle for rectangle in by_size[d] if rectangle.value <= f + TIE]
    return picks


def sample_and_divide(rectangle, f):
    """Algorithm 1. The rectangle becomes the middle part, and the new ones are returned."""
    c, e = rectangle.centre, np.eye(len(rectangle.centre))
    longest = np.flatnonzero(rectangle.cuts == rectangle.cuts.min())  # The paper's I.
    delta = 3.0 ** -(int(rectangle.cuts.min()) + 1)
    points = {i: (c + delta * e[i], c - delta * e[i]) for i in longest}
    values = {i: [f(point) for point in points[i]] for i in longest}
    thirds = {}
    for i in sorted(longest, key=lambda i: min(values[i])):  # The smallest w_i first.
        rectangle.cuts[i] += 1
        thirds[i] = [Rectangle(points[i][k], values[i][k], rectangle.cuts.copy()) for k in (0, 1)]
    return [third for i in longest for third in thirds[i]]


def direct(fun, bounds, max_evals, eps=1e-4):
    """Algorithm 2. It finishes the iteration that reaches `max_evals`, and returns the best x with its value."""
    low, high = np.array(bounds, float).T

    def f(u):
        return fun(low + u * (high - low))

    centre = np.full(len(bounds), 0.5)
    rectangles = [Rectangle(centre, f(centre), np.zeros(len(bounds), int))]
    while len(rectangles) < max_evals:
        for rectangle in potentially_optimal(rectangles, eps):
            rectangles += sample_and_divide(rectangle, f)
    best = min(rectangles, key=lambda rectangle: rectangle.value)
    return low + best.centre * (high - low), best.value

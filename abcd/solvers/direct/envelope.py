"""Jones's (2001) selection under constraints.

h_r(t) = (max(f_r - t, 0) + P_r) / d_r is the slope that the functions would need for rectangle r to hold a feasible
point of value t. It is flat for t >= f_r and climbs as t falls.
"""

import math

import numpy as np

from abcd.events import Array


def needed_slope(d: Array | float, f: Array | float, penalty: Array | float, t: Array | float) -> Array:
    return (np.maximum(np.subtract(f, t), 0) + penalty) / d


@np.errstate(all="ignore")
def lower_envelope(d: Array, f: Array, penalty: Array, highest_t: float) -> dict[int, float]:
    """Each rectangle with the least h for some t <= `highest_t`, and the highest such t. The last of equals wins."""
    flat, reach = penalty / d, f + penalty
    t = highest_t
    picks: dict[int, float] = {}
    slopes = needed_slope(d, f, penalty, t)
    r = _best(np.flatnonzero(slopes == slopes.min()), d, f, t)
    while r not in picks or picks[r] > t:
        picks.setdefault(r, t)
        t = min(t, float(f[r]))  # While h_r is flat, nothing can fall below it.
        meets_flat = reach[r] - d[r] * flat
        meets_climb = (d * reach[r] - d[r] * reach) / (d - d[r])
        crossing = np.where(
            d > d[r], np.minimum(meets_flat, meets_climb), np.where(meets_flat > f, meets_flat, -np.inf)
        )
        crossing[~(crossing <= t) & (d <= d[r])] = -np.inf
        crossing = np.minimum(np.nan_to_num(crossing, nan=-np.inf, neginf=-np.inf, posinf=t), t)
        crossing[(d <= d[r]) & (f >= t)] = crossing[r] = -np.inf
        if (t := float(crossing.max())) == -math.inf:
            break
        r = _best(np.flatnonzero(crossing == t), d, f, t)
    return picks


def _best(tied: np.ndarray, d: Array, f: Array, t: float) -> int:
    """Of rectangles with equal h at t, the one that stays lowest as t falls."""
    return int(tied[np.lexsort((tied, d[tied], -np.minimum(f[tied], t)))[-1]])

"""The gradient, from differences inside the box or from the caller's own function."""

import math
from typing import NamedTuple

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array
from abcd.solvers.base import Point
from abcd.solvers.sqp.model import quiet

# Forward differences use the first spacing, and central ones the rest. The last two are for an f that is rounded, as
# in float32 or in print, or that holds a large constant.
SPACINGS = (2e-9, 1e-6, 3e-5, 1e-3)
FORWARD, CENTRAL, WIDEST = 0, 1, len(SPACINGS) - 1  # Positions in SPACINGS.
LOST_IN_ROUNDING = 64  # A difference of fewer floating-point gaps than this has under two digits.
TINY = 1e-3  # Below this share of its range, a variable of x0 is taken to be that small by nature.


class Slopes(NamedTuple):
    """Along the free axes. `bends` holds the second derivatives, which only central differences give."""

    gradient: Array
    bends: Array | None = None
    rounded: bool = False  # Some difference is lost in the rounding of f.
    measured: bool = True  # Every axis gave a finite slope. One that did not has slope 0.


def measure(gate: Gate, at: Point, spacing: float) -> Steps[Slopes]:
    """All the differences are one batch."""
    if gate.has_gradient:
        exact = (yield from gate.gradient(at.u))[list(gate.space.continuous)]
        return Slopes(np.where(np.isfinite(exact), exact, 0.0), measured=bool(np.isfinite(exact).all()))
    offsets, values = yield from probe(gate, at, spacing)
    return from_differences(offsets, np.reshape(values, offsets.shape), at.f)


def spacings(gate: Gate, at: Point, spacing: float) -> Array:
    """The spacing that each free axis gets."""
    finest = 64 * np.take(gate.space.resolution, gate.space.continuous)
    return np.clip(finest, spacing * (typical_sizes(gate, at) / TINY).clip(max=1), 0.25)


def probe(gate: Gate, at: Point, spacing: float, purpose: str = "gradient") -> Steps[tuple[Array, list[float]]]:
    """The offsets along each free axis, as one row or for central differences two, and the values there."""
    free = list(gate.space.continuous)
    u, h = at.u[free], spacings(gate, at, spacing)
    offsets = [np.where(u + h <= 1, h, -h)]
    if spacing > SPACINGS[0]:
        offsets.append(np.where((u - h >= 0) & (u + h <= 1), -h, offsets[0] / 2))
    points = np.tile(at.u, (len(offsets), len(free), 1))
    points[:, range(len(free)), free] += offsets
    return np.array(offsets), (yield from gate.sample(points.reshape(-1, len(at.u)), purpose))


@quiet
def typical_sizes(gate: Gate, at: Point) -> Array:
    """For each free axis 1, or the size in the unit cube of a variable that was tiny in x0 and still is."""
    space = gate.space
    if space.x0 is None:
        return np.ones(len(space.continuous))
    widths = space.slope_to_unit(np.ones(space.n))
    began, now = (np.abs(x) / widths for x in (space.x0, space.from_unit(at.u)))
    sizes = np.maximum(began, now)
    real = np.array(space.kinds) == "real"
    return np.where(real & (began > 0) & (sizes < TINY), sizes.clip(min=1e-100), 1.0)[list(space.continuous)]


@quiet
def from_differences(offsets: Array, values: Array, f: float) -> Slopes:
    first, last = ((values - f) / offsets)[[0, -1]]
    half_bends = (first - last) / (offsets[0] - offsets[-1])
    options = [first - half_bends * offsets[0], first, last]
    finite = [np.isfinite(option) for option in options]
    rounding = LOST_IN_ROUNDING * math.ulp(f)
    bent = finite[0] & (np.abs(half_bends) * offsets[0] ** 2 > rounding)
    return Slopes(
        np.select(finite, options, 0.0),
        np.where(bent, 2 * half_bends, 0.0) if len(offsets) > 1 else None,
        bool((np.abs(values - f) < rounding).any()),
        bool(np.any(finite, axis=0).all()),
    )

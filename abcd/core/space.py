"""The search box, and the map between it and the unit cube."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from abcd.events import Array, Vector

# Neighbouring samples stay this many floating-point gaps apart, so that rounding never merges them.
GAPS_PER_STEP = 4


class EmptyBoundsError(ValueError):
    pass


class InfiniteBoundsError(ValueError):
    pass


def _real_array(value: Any, name: str, shape: str) -> Array:
    try:
        array = np.array(value)
        if array.dtype.kind == "c":
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be {shape}, not {value!r:.80}") from None


def is_scipy_bounds(bounds: Any) -> bool:
    return hasattr(bounds, "lb") and hasattr(bounds, "ub")


def _read_bounds(bounds: Any) -> Array:
    if is_scipy_bounds(bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    elif isinstance(bounds, zip):
        bounds = list(bounds)
    pairs = _real_array(bounds, "bounds", "(low, high) pairs of real numbers")
    if pairs.size == 0:
        raise EmptyBoundsError("bounds are empty: give one (low, high) pair per variable")
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"bounds must be one (low, high) pair per variable, such as [(0, 1)], not {bounds!r:.80}")
    for i, (low, high) in enumerate(pairs.tolist()):
        if math.isnan(low) or math.isnan(high):
            kind = InfiniteBoundsError if any(end is None for end in bounds[i]) else ValueError  # SciPy's "no bound".
            raise kind(f"bounds[{i}] holds NaN or None: both ends must be finite numbers")
        if math.isinf(low) or math.isinf(high):
            raise InfiniteBoundsError(f"bounds[{i}] = ({low}, {high}) is infinite: both ends must be finite")
        if low > high:
            raise ValueError(f"bounds[{i}] = ({low}, {high}) is reversed: the lower bound is above the upper")
    return pairs


class Space:
    """Checked bounds, with an optional starting point that the map reproduces exactly."""

    def __init__(self, bounds: Any, x0: Any = None) -> None:
        pairs = _read_bounds(bounds)
        self.bounds: tuple[Vector, ...] = tuple(map(tuple, pairs.tolist()))
        self.n = len(pairs)
        self.free = tuple([i for i, (low, high) in enumerate(self.bounds) if low < high])
        # A box wider than the largest float is mapped at half size.
        shrink = self._shrink = 0.5 if any(math.isinf(high - low) for low, high in self.bounds) else 1.0
        sides = [(low, high, low * shrink, high * shrink - low * shrink) for low, high in self.bounds]
        table = np.array(list(zip(*sides, strict=True)))
        self.low, self.high, self._origin, self._width = table[0], table[1], table[2], table[3]
        # Row after row of the same, because on a small batch broadcasting takes longer than the arithmetic.
        repeated = table[2:, None].repeat(512 // self.n, axis=1)
        self._origins, self._widths = repeated[0], repeated[1]
        self._rounds_past_high = any((origin + width) / shrink > high for _, high, origin, width in sides)
        # The shortest step along each axis, in the unit cube, that floating point resolves.
        self.resolution = tuple(
            GAPS_PER_STEP * max(math.ulp(max(-low, high)) * shrink / width, math.ulp(1.0)) if width else math.inf
            for low, high, _, width in sides
        )
        self.x0 = None if x0 is None else self._checked_start(x0)
        self.start = None if self.x0 is None else self.to_unit(self.x0)

    def _checked_start(self, x0: Any) -> Array:
        x = np.atleast_1d(_real_array(x0, "x0", "real numbers"))
        if x.shape != (self.n,):
            raise ValueError(f"x0 has shape {x.shape}, but the bounds give {self.n} variables")
        for i, (value, (low, high)) in enumerate(zip(x.tolist(), self.bounds, strict=True)):
            if not low <= value <= high:
                raise ValueError(f"x0[{i}] = {value} is outside the bounds ({low}, {high})")
        return x

    def to_unit(self, x: Array) -> Array:
        offset = x * self._shrink - self._origin
        return np.divide(offset, self._width, out=np.full(offset.shape, 0.5), where=self._width > 0)

    def from_unit(self, points: Array) -> Array:
        if points.ndim == 2 and len(points) <= len(self._widths):
            x = points * self._widths[: len(points)]
            x += self._origins[: len(points)]
        else:
            x = points * self._width
            x += self._origin
        if self._shrink != 1.0:
            x = np.minimum(x, self.high * self._shrink) / self._shrink
        if self._rounds_past_high:
            np.minimum(x, self.high, out=x)
        if self.x0 is not None:
            np.copyto(x, self.x0, where=points == self.start)
        return x

    def along(self, axis: ArrayLike, places: ArrayLike) -> Array:
        """The values of a variable at places from 0 to 1 along its side. `axis` may be an array too."""
        axes, shares = np.asarray(axis, int), np.asarray(places, float)
        return self.low[axes] * (1 - shares) + self.high[axes] * shares

    def mappings(self) -> list[dict[str, Any]]:
        """For each axis, all that a picture needs to do what `along` does."""
        return [{"scale": "linear", "low": low, "high": high} for low, high in self.bounds]

    def slope_to_unit(self, slope: Array) -> Array:
        """Turn a rate of change per unit of x into one per side of the cube."""
        with np.errstate(over="ignore", invalid="ignore"):
            return slope * self._width / self._shrink

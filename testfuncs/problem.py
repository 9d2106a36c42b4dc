"""A test problem, and the calling convention that it shares with typed formulas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from testfuncs.handles import Bending

if TYPE_CHECKING:
    from testfuncs.constraints import Constraint

Array = NDArray[np.float64]

# A kernel takes (n,) or (k, n). To give the same bits for both, it reduces only along the last axis, and uses
# neither a matrix product nor ** on a lone coordinate, where NumPy would switch to another routine.
Kernel = Callable[[Array], Any]


def evaluate(kernel: Kernel, x: ArrayLike, n: int) -> Any:
    """Apply a kernel to one point or a batch. Overflow and domain errors give inf or NaN quietly."""
    points = np.asarray(x, dtype=float, order="C")
    if points.ndim not in (1, 2) or points.shape[-1] != n:
        raise ValueError(f"expected a point of shape ({n},) or a batch of shape (k, {n}), got shape {points.shape}")
    with np.errstate(all="ignore"):
        values = kernel(points)
    return float(values) if points.ndim == 1 else values


class Integers(tuple[float, float]):
    """The bounds of a variable that takes whole numbers."""

    kind = "int"


@dataclass(frozen=True, eq=False)
class Problem:
    """A function with its box and its known minimum. Call it on (n,) for a float or on (k, n) for (k,).

    A function with handles has their `bending`, and the `plain` function under them. Its `f_min` may be None.
    """

    name: str
    n: int
    title: str = field(repr=False)
    bounds: list[tuple[float, float]] = field(repr=False)
    f_min: float | None = field(repr=False)
    minimisers: Array = field(repr=False)
    formula: str = field(repr=False)
    latex: str = field(repr=False)
    source: str = field(repr=False)
    note: str = field(repr=False)
    _kernel: Kernel = field(repr=False)
    constraints: tuple["Constraint", ...] = field(default=(), repr=False)
    variables: tuple[str, ...] = field(default=(), repr=False)  # Empty where they are x1, x2 and so on.
    minimum_holds: tuple[float, float] = field(default=(-np.inf, np.inf), repr=False)  # As in its `Entry`.
    plain: Callable[..., Any] | None = field(default=None, repr=False)
    bending: Bending | None = field(default=None, repr=False)
    _noise: np.random.Generator | None = field(default=None, repr=False)

    @property
    def x_min(self) -> Any:
        """One global minimiser, or None if none is known."""
        return self.minimisers[0].copy() if len(self.minimisers) else None

    def __call__(self, x: ArrayLike) -> Any:
        values = evaluate(self._kernel, x, self.n)
        if self._noise and self.bending:
            return values + self._noise.normal(0, self.bending.noise, np.shape(values) or None)
        return values

    def without_noise(self) -> "Problem":
        return replace(self, _noise=None)

    def with_noise_anew(self) -> "Problem":
        """Its draws begin again, whoever has called it."""
        return replace(self, _noise=self._noise and np.random.default_rng(0))


Box = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Entry:
    """A line of the catalogue: a problem in every dimension that it has.

    A box of one interval, or a minimiser of one number, holds for every coordinate. An entry with no `latex` takes
    that, and its variables' names, from its formula. Nowhere is f below `f_min` while every coordinate is in the
    range `minimum_holds`.
    """

    kernel: Kernel
    box: Box | Callable[[int], Box]
    formula: str
    note: str
    title: str = ""  # By default its name, capitalised.
    source: str = ""  # By default its module's SOURCE.
    latex: str = ""
    minimisers: ArrayLike | Callable[[int], ArrayLike] = 0
    f_min: float | Callable[[int], float] = 0.0
    dimensions: tuple[int, int | None] = (1, None)
    constraints: tuple[str, ...] = ()
    minimum_holds: tuple[float, float] = (-np.inf, np.inf)

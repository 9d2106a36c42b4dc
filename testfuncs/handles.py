"""The handles on a function, and the arithmetic by which they bend it."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

Vector = tuple[float, ...]


class Handle(NamedTuple):
    """It takes a number from `low` to `high`, and `tried` is the range worth trying.

    `noun` names it on an axis, and `words` tell a function that it has bent.
    """

    help: str
    low: float
    high: float
    tried: tuple[float, float]
    noun: str
    words: str = ""


HANDLES = {
    "rotate": Handle(
        "Turn f anticlockwise by this many degrees about its minimum, or else the centre.",
        low=-360,
        high=360,
        tried=(0, 45),
        noun="the rotation, in degrees",
        words="rotated by {}°",
    ),
    "shift": Handle(
        "Move f along every axis by this share of the side.", -1, 1, (-0.2, 0.2), "the shift", "shifted by {}"
    ),
    "stretch": Handle(
        "Make the last axis this many times steeper than the first.",
        1e-6,
        1e6,
        (1, 100),
        "the stretch",
        "stretched {} times",
    ),
    "offset": Handle("Add this constant to f.", -1e100, 1e100, (0.1, 1e6), "a constant added to f", "plus {}"),
    "noise": Handle(
        "Add normal noise with this standard deviation.", 0, 1e100, (1e-6, 10), "the noise", "with noise of {}"
    ),
    "well_radius": Handle("The well's radius, as a share of each side.", 1e-6, 1, (0.02, 0.32), "the well's radius"),
    "well_depth": Handle(
        "How far the well goes below the lowest value of f.", 1e-12, 1e100, (0.01, 100), "the well's depth"
    ),
}
NAMES = (*HANDLES, "well")


def _number(name: str, value: Any, low: float = -1e300, high: float = 1e300) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r:.40}")
    return float(value)


def _written(value: float) -> str:
    text = f"{value:g}" if float(f"{value:g}") == value else f"{value:.12g}"
    return re.sub(r"e\+?(-?)0?", r"e\1", text)


@dataclass(frozen=True)
class Bending:
    """The handles, with all that they are measured from.

    f turns and stretches about `pivot`. Shares of a side are of `box`. `lowest` is f's lowest value before the well.
    """

    pivot: Vector
    box: tuple[Vector, ...]
    lowest: float = 0.0
    rotate: float = 0.0
    shift: float = 0.0
    stretch: float = 1.0
    offset: float = 0.0
    noise: float = 0.0
    well: Vector = ()
    well_radius: float = 0.15
    well_depth: float = 1.0

    def __post_init__(self) -> None:
        n = len(self.box)
        for name, handle in HANDLES.items():
            object.__setattr__(self, name, _number(name, getattr(self, name), handle.low, handle.high))
        if not hasattr(self.well, "__len__") or len(self.well) not in (0, n) or len(self.pivot) != n:
            raise ValueError(f"well must be a point of {n} coordinates, not {self.well!r:.40}")
        for name in ("pivot", "well"):
            object.__setattr__(self, name, tuple(_number(name, value) for value in getattr(self, name)))
        for value in (self.lowest, *self.sides):
            _number("a side of the box, or the lowest value of f,", value)
        if n == 1 and (self.rotate or self.stretch != 1):
            raise ValueError(f"{'rotate' if self.rotate else 'stretch'} needs at least two variables")

    @property
    def handles(self) -> dict[str, Any]:
        """Those that are not at rest."""
        return {name: getattr(self, name) for name in NAMES if getattr(self, name) != getattr(Bending, name)}

    @property
    def sides(self) -> list[float]:
        return [high - low for low, high in self.box]

    @property
    def moves(self) -> bool:
        return bool(self.rotate or self.shift or self.stretch != 1)

    @property
    def words(self) -> list[str]:
        """As in "Rastrigin, rotated by 20°"."""
        numbers = {name: _written(value) for name, value in self.handles.items() if not name.startswith("well")}
        told = [HANDLES[name].words.format(text) for name, text in numbers.items()]
        return [*told, "with a well"] if self.well else told

    @property
    def bottom(self) -> float:
        """The value at the centre of the well."""
        return self.lowest - self.well_depth + self.offset

    def source_of(self, x: Sequence[Any]) -> list[Any]:
        """The point at which the plain f is called. A coordinate is a number, an array or a term of a program."""
        z = [
            value - (centre + self.shift * side) for value, centre, side in zip(x, self.pivot, self.sides, strict=True)
        ]
        cos, sin = math.cos(math.radians(self.rotate)), math.sin(math.radians(self.rotate))
        for i in reversed(range(len(z) - 1)) if self.rotate else ():  # This undoes the turns, so the last comes first.
            z[i], z[i + 1] = z[i] * cos + z[i + 1] * sin, z[i + 1] * cos - z[i] * sin
        if self.stretch != 1:
            z = [value * self.stretch ** (i / (len(z) - 1)) for i, value in enumerate(z)]
        return [value + centre for value, centre in zip(z, self.pivot, strict=True)]

    def value(self, f: Callable[[Sequence[Any]], Any], x: Any) -> Any:
        """The bent function, without its noise."""
        value = f(self.source_of(x) if self.moves else x)
        value = value + self.offset if self.offset else value
        if not self.well:
            return value
        # The weight max(0, 1 - r²)² blends f into the bottom, smoothly at the rim, and nowhere goes below that bottom.
        inside: Any = 1.0
        for coordinate, centre, side in zip(x, self.well, self.sides, strict=True):
            share = (coordinate - centre) * (1 / (self.well_radius * side) if side else 0.0)
            inside = share * share * -1.0 + inside
        half = (inside + abs(inside)) * 0.5
        weight = half * half
        return value * (weight * -1.0 + 1.0) + weight * self.bottom

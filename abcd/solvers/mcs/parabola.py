"""The parabola through three points of a line, which is MCS's model of a coordinate."""

import math
from typing import NamedTuple, TypeAlias

# A place on a line, and the value there.
Knot: TypeAlias = tuple[float, float]


class Parabola(NamedTuple):
    """The rise slope t + bend t^2 at a distance t from a point."""

    slope: float
    bend: float

    def rise(self, t: float) -> float:
        return t * (self.slope + self.bend * t)

    def lowest(self, low: float, high: float) -> float:
        if self.bend > 0:
            return min(max(-self.slope / (2 * self.bend), low), high)
        return min(low, high, key=self.rise)

    def spread(self, low: float, high: float) -> float:
        highest = Parabola(-self.slope, -self.bend).lowest(low, high)
        return self.rise(highest) - self.rise(self.lowest(low, high))


def parabola(at: Knot, first: Knot, second: Knot) -> Parabola | None:
    """The parabola about `at`, or None if the places coincide or a value is bad."""
    a, b = first[0] - at[0], second[0] - at[0]
    if a == 0 or b == 0 or a == b:
        return None
    chord = (first[1] - at[1]) / a
    bend = ((second[1] - at[1]) / b - chord) / (b - a)
    slope = chord - bend * a
    return Parabola(slope, bend) if math.isfinite(slope) and math.isfinite(bend) else None

"""The distinct local minima that a run found."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abcd.core.digits import for_console, short
from abcd.core.space import Space
from abcd.events import Array, Noted

SAME_MINIMUM = 1e-3  # Of a side.
SAME_VALLEY, SAME_VALUE = 3e-2, 1e-9  # Descents into a flat bowl end further apart, but at one value.


@dataclass(eq=False)
class Minimum:
    """`count` local searches ended here. `params` is the point by name, if the variables have names."""

    x: Array
    fun: float
    count: int
    params: dict[str, Any] = field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Minimum) and repr(self) == repr(other) and np.array_equal(self.x, other.x)


class Minima(list[Minimum]):
    def __repr__(self) -> str:
        shown = [f"{for_console(short(one.fun, 7))} ({one.count}x)" for one in self[:4]]
        if len(self) > 4:
            shown.append(f"{len(self) - 4} more")
        return f"[{', '.join(shown)}]"


def distinct_minima(space: Space, best: tuple[Array, float], ends: Iterable[Noted], sign: float) -> Minima:
    """Best first. The run's best point is always the first, and counts once if no local search ended there."""
    x, f = best
    found = sorted(((note.facts["f"], note.minimum) for note in ends if "f" in note.facts), key=lambda end: end[0])
    minima = Minima([Minimum(x.copy(), f, 0)])
    places, values = np.empty((len(found) + 1, space.n)), np.empty(len(found) + 1)
    places[0], values[0] = space.to_unit(x), sign * f
    spread = max((value for value, _ in found), default=0.0) - sign * f
    for value, place in found:
        point = space.from_unit(np.array(place))
        offsets = np.abs(places[: len(minima)] - (unit := space.to_unit(point)))
        level = np.abs(values[: len(minima)] - value) <= SAME_VALUE * max(abs(value), spread, 1e-3)
        same = offsets.max(axis=1) < np.where(level, SAME_VALLEY, SAME_MINIMUM)
        same &= ~offsets[:, list(space.discrete)].any(axis=1)
        if same.any():
            minima[int(same.argmax())].count += 1
        elif value >= sign * f:
            places[len(minima)], values[len(minima)] = unit, value
            minima.append(Minimum(point, sign * value, 1))
    minima[0].count = max(minima[0].count, 1)
    for minimum in minima if space.names else ():
        minimum.params = space.params_of(minimum.x)
    return minima

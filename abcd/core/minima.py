"""The distinct local minima that a run found."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.digits import for_console, short
from abcd.core.space import Space
from abcd.events import Array, Noted

SAME_MINIMUM = 1e-3  # Of a side.
SAME_VALLEY, SAME_VALUE = 3e-2, 1e-9  # Descents into a flat bowl end further apart, but at one value.
MOVED = 1e-5  # Of a side. Descents to one point agree better than this.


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


def same_value(a: Any, b: float, spread: float = 0.0) -> Any:
    """`a` may be an array. `spread` is the scale of f, for values near 0."""
    return math.isfinite(b) and abs(a - b) <= SAME_VALUE * max(abs(b), spread, 1e-3)


def distinct_minima(space: Space, best: tuple[Array, float], ends: Iterable[Noted], sign: float) -> Minima:
    """Best first. The run's best point is always the first, and counts once if no local search ended there.

    Where a search was stuck, there is a minimum only if another ended there too, and no better one is near.
    """
    x, f = best
    notes = sorted((note for note in ends if "f" in note.facts), key=lambda note: note.facts["f"])
    minima, confirmed = [Minimum(x.copy(), f, 0)], [True]
    places, values = np.empty((len(notes) + 1, space.n)), np.empty(len(notes) + 1)
    places[0], values[0] = space.to_unit(x), sign * f
    spread = max((note.facts["f"] for note in notes), default=0.0) - sign * f
    valleys = [(note.facts["f"], _valley_axes(note, notes)) for note in notes if note.cause == "level-valley"]
    for note, stuck in zip(notes, _stuck(notes), strict=True):
        value, point = note.facts["f"], space.from_unit(np.array(note.minimum))
        offsets = np.abs(places[: len(minima)] - (unit := space.to_unit(point)))
        level = same_value(values[: len(minima)], value, spread)
        for floor, axes in valleys:
            if same_value(floor, value, spread):
                offsets[np.ix_(level, axes)] = 0.0
        distances = np.where(offsets[:, list(space.discrete)].any(axis=1), np.inf, offsets.max(axis=1))
        same = distances < np.where(level, SAME_VALLEY, SAME_MINIMUM)
        if same.any():
            row = int(same.argmax())
            minima[row].count += 1
            confirmed[row] |= not stuck or distances[row] < SAME_MINIMUM
        elif value >= sign * f and not (stuck and distances.min() < SAME_VALLEY):
            places[len(minima)], values[len(minima)] = unit, value
            minima.append(Minimum(point, sign * value, 1))
            confirmed.append(not stuck)
    minima[0].count = max(minima[0].count, 1)
    for minimum in minima if space.names else ():
        minimum.params = space.params_of(minimum.x)
    return Minima(compress(minima, confirmed))


def _stuck(notes: list[Noted]) -> list[bool]:
    """Which ends may be no minima. A model search cannot tell, so it is doubted if most other ends were stuck."""
    stuck = [bool(note.facts.get("rough")) or note.cause == "sqp-stuck" for note in notes]
    modelled = [note.cause == "model-minimum" for note in notes]
    f_is_rough = sum(stuck) > (len(notes) - sum(modelled)) / 2
    return [f_is_rough if by_model else rough for rough, by_model in zip(stuck, modelled, strict=True)]


def _valley_axes(test: Noted, notes: list[Noted]) -> NDArray[np.bool_]:
    """The variables that change along a valley: those in which its test ended away from the nearest other end."""
    offsets = np.abs(np.array([note.minimum for note in notes]) - test.minimum)
    distances = offsets.max(axis=1)
    return offsets[np.where(distances > SAME_MINIMUM, distances, np.inf).argmin()] > MOVED

"""Many runs that differ from one in a factor or two: which they are, and the order that fills their picture."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

import numpy as np

from abcd.core.settings import Rule
from abcd.core.space import Space
from abcd.events import Vector
from abcd.runs.factors import POINTS, Offer, finer, read_factor, split_ranges
from abcd.runs.numbers import read_numbers, read_value
from abcd.runs.spec import RunSpec
from abcd.views.many.rows import Factor
from testfuncs.handles import NAMES as HANDLE_NAMES

MOST_RUNS = 10_000
MOST_COORDINATES = 100_000  # Runs times variables.
MOST_EVALUATIONS = 200_000_000
USUAL_EVALUATIONS = 6_000_000  # Above this, the usual map of starts is a coarser one.
REPEATS = Rule("The number of seeds for each value.", int, low=1, high=25)
SIDE = Rule("", int, low=2, high=100)
GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Design:
    """A cell has a value of each factor. With `repeats` above 1 it is run from the seeds 0, 1 and so on.

    If a `point` of `POINTS` varies, the factors are its coordinates on the `axes`, within `spans`, and `anchor` holds
    the others. `ranges` are the factors' texts, as in a link.
    """

    base: RunSpec
    factors: tuple[Factor, ...]
    ranges: tuple[str, ...]
    repeats: int = 1
    point: str = ""
    axes: tuple[int, ...] = ()
    spans: tuple[Vector, ...] = ()
    anchor: Vector = ()

    @property
    def names(self) -> list[str]:
        return [self.point] if self.point else [factor.name for factor in self.factors]

    @property
    def over(self) -> str:
        return _over(self.names, self.ranges)

    @property
    def runs(self) -> tuple[tuple[int, int], ...]:
        """Each one's cell and repeat, coarse to fine."""
        return _in_order(tuple(len(factor.values) for factor in self.factors), self.repeats)

    def values(self, cell: int) -> tuple[Any, ...]:
        row, column = divmod(cell, len(self.factors[0].values))
        return tuple(factor.values[k] for factor, k in zip(self.factors, (column, row), strict=False))

    def changes(self, cell: int, repeat: int) -> dict[str, Any]:
        values, seed = self.values(cell), {"seed": repeat} if self.repeats > 1 else {}
        if not self.point:
            return dict(zip(self.names, values, strict=True)) | seed
        varied = dict(zip(self.axes, values, strict=True))
        return {self.point: tuple(varied.get(axis, value) for axis, value in enumerate(self.anchor))} | seed

    def spec(self, cell: int, repeat: int) -> RunSpec:
        return self.base.changed(self.changes(cell, repeat))

    @cached_property
    def identity(self) -> str:
        """The same from whichever of its runs it is opened, and however finely it is divided."""
        varied = [*self.names, "seed"] if self.repeats > 1 else self.names
        held = self.base.changed({name: 0 for name in varied if name in self.base.constants}).parameters()
        return f"{varied} {sorted(pair for pair in held.items() if pair[0] not in varied)}"

    @property
    def changes_function(self) -> bool:
        return any(name in (*HANDLE_NAMES, "n", *self.base.constants) for name in self.names)

    @cached_property
    def corners(self) -> list[RunSpec]:
        """The runs with the first and last value of each factor. Raises ValueError if one cannot be made."""
        counts = [len(factor.values) for factor in self.factors]
        cells = {0, counts[0] - 1, math.prod(counts) - counts[0], math.prod(counts) - 1}
        return [self.spec(cell, 0).checked() for cell in sorted(cells)]

    @property
    def count(self) -> int:
        return math.prod(len(factor.values) for factor in self.factors) * self.repeats

    @property
    def most_evaluations(self) -> int:
        return self.count * max(spec.budget for spec in self.corners)

    def checked(self) -> "Design":
        most = min(MOST_RUNS, MOST_COORDINATES // max(spec.n for spec in self.corners))
        if self.count > most:
            raise ValueError(f"that is {self.count:,} runs, and the app makes at most {most:,}; take fewer values")
        if self.most_evaluations > MOST_EVALUATIONS:
            raise ValueError(
                f"these runs may take {self.most_evaluations:,} evaluations, and the app allows {MOST_EVALUATIONS:,}; "
                "take fewer values or a smaller budget"
            )
        return self

    @property
    def finer(self) -> str:
        """The `over` of a finer picture that has all these runs in it."""
        if self.point:
            return _over(self.names, [str(3 * int(self.ranges[0]))])
        return _over(self.names, [finer(*pair) for pair in zip(self.ranges, self.factors, strict=True)])


def _over(names: list[str], ranges: Any) -> str:
    return ",".join(f"{name}:{text}" for name, text in zip(names, ranges, strict=True))


def _levels(count: int) -> list[int]:
    """For each place on an axis, how many trisections it takes to make it a centre."""
    levels: dict[int, int] = {}
    for level in range(count):
        for part in range(3**level):
            levels.setdefault(int((part + 0.5) * count / 3**level), level)
        if len(levels) == count:
            break
    return [levels[place] for place in range(count)]


@lru_cache(maxsize=8)
def _in_order(counts: tuple[int, ...], repeats: int) -> tuple[tuple[int, int], ...]:
    """Within a level the cells come in a scattered order, so that those done so far are a fair sample."""
    levels = [max(pair) for pair in product(*map(_levels, counts[::-1]))]
    cells = sorted(range(len(levels)), key=lambda cell: (levels[cell], cell * GOLDEN % 1))
    return tuple((cell, repeat) for repeat in range(repeats) for cell in cells)


def read_design(
    spec: RunSpec, offered: Mapping[str, Offer], given: Mapping[str, str], is_costly: bool = False
) -> Design:
    """From a link's `over`, `plane` and `repeats`. What they leave out is chosen. Raises ValueError."""
    named = split_ranges(given.get("over", "")[:4000])
    names = [name for name, _ in named]
    for name in (name for name in names if name not in offered):
        raise ValueError(f"these runs cannot differ in {name!r:.40}. Choose from: {', '.join(offered)}")
    if len(names) > 2 or len(set(names)) < len(names):
        raise ValueError("the runs can differ in one thing, or in two different things")
    is_random = (spec.is_random or "noise" in names) and "seed" not in names
    if names[0] in POINTS or names[-1] in POINTS:
        if len(names) > 1:
            raise ValueError("a place on the map takes both axes, so nothing else can differ with it")
        design, usual_repeats = _over_point(spec, names[0], named[0][1], given.get("plane", ""), is_costly), 1
    else:
        factors, ranges = [], []
        for name, given_range in named:
            text, title = given_range or offered[name].usual, offered[name].title
            factors.append(read_factor(spec, name, text, title.removeprefix("the "), 5 if is_costly else 25))
            ranges.append(text)
        design = Design(spec, tuple(factors), tuple(ranges))
        usual_repeats = 1 if not is_random else 3 if len(names) == 2 or is_costly else 5
    repeats = read_value(REPEATS, "repeats", given["repeats"]) if given.get("repeats") else usual_repeats
    return replace(design, repeats=repeats if is_random else 1).checked()


def _over_point(spec: RunSpec, point: str, count: str, plane: str, is_costly: bool) -> Design:
    """The points are the centres of equal cells, so that thirds of those cells keep them."""
    space = Space(spec.given_box)
    anchor, spans = _read_plane(spec, space, point, plane)
    usual = 3 if is_costly else 27 if 27**2 * spec.budget <= USUAL_EVALUATIONS else 9
    side = read_value(SIDE, "the count of cells along a side", count) if count else usual
    factors, shown = [], []
    for axis, span in spans.items():
        is_whole = axis in space.discrete
        ends = [space.to_unit(np.where(np.arange(spec.n) == axis, end, anchor))[axis] for end in span]
        low, high = (0.0, 1.0) if is_whole else ends
        places = space.along(axis, low + (high - low) * (np.arange(side) + 0.5) / side)
        nearest = space.nearest(places[:, None])[:, axis] if is_whole else places
        # To five digits of the span, which keeps a link short.
        widths = np.maximum(np.gradient(places) * side, 1e-300)
        decimals = [0 if is_whole else 4 - math.floor(math.log10(width) + 1e-9) for width in widths]
        values = [round(place, count) + 0.0 for place, count in zip(nearest.tolist(), decimals, strict=True)]
        title = f"{spec.variables[axis]} of {'the start' if point == 'x0' else 'the well'}"
        factors.append(Factor(spec.variables[axis], title, tuple(dict.fromkeys(values))))
        shown.append(tuple(space.along(axis, [0, 1]).tolist()) if is_whole else span)
    return Design(spec, tuple(factors), (str(side),), 1, point, tuple(spans), tuple(shown), anchor)


def _read_plane(spec: RunSpec, space: Space, point: str, plane: str) -> tuple[Vector, dict[int, Vector]]:
    """A number for each coordinate that is held, and a range for the one or two that vary."""
    if not plane:
        own = spec.x0 if point == "x0" else spec.handles["well"]
        if not space.free:
            raise ValueError("every variable is fixed, so there is only one place")
        anchor = tuple(own or space.from_unit(np.full(spec.n, 0.5)).tolist())
        return anchor, {axis: tuple(spec.box[axis]) for axis in space.free[:2]}
    parts = [read_numbers("plane", part) for part in plane[:10_000].split(",")]
    spans = {axis: part for axis, part in enumerate(parts) if len(part) > 1}
    with suppress(ValueError):
        pairs = zip(parts, spec.box, strict=True)
        is_inside = all(part and low <= part[0] <= part[-1] <= high for part, (low, high) in pairs)
        if is_inside and len(spans) in (1, 2) and all(low < high for low, high in spans.values()):
            return tuple(part[0] for part in parts), spans
    raise ValueError(f"plane needs {spec.n} parts inside the box: one or two ranges, as -1:1, and numbers for the rest")

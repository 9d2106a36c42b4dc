"""The caller's variables, with their names, scales and kinds, and the one map between them and the unit cube."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from abcd.core.variables import Choice, Int, Log, Variable, plain
from abcd.events import Array, Indexes, Started, Vector

# Neighbouring samples stay this many floating-point gaps apart, so that rounding never merges them.
GAPS_PER_STEP = 4
LONGEST_NAME = 1000
RANGE_FORMS = "a (low, high) pair, a Log, an Int or a Choice"
ENDS = {"low": -math.inf, "high": math.inf}
RANGES: dict[str, Any] = {"log": Log, "int": Int}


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


def _read_bounds(bounds: Any, names: tuple[str, ...]) -> Array:
    if is_scipy_bounds(bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = _real_array(bounds, "bounds", "(low, high) pairs of real numbers")
    if pairs.size == 0:
        raise EmptyBoundsError("bounds are empty: give one (low, high) pair per variable")
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"bounds must be one (low, high) pair per variable, such as [(0, 1)], not {bounds!r:.80}")
    for i, (low, high) in enumerate(pairs.tolist()):
        label = f"bounds[{names[i] if names else i!r}]"
        if math.isnan(low) or math.isnan(high):
            kind = InfiniteBoundsError if any(end is None for end in bounds[i]) else ValueError  # SciPy's "no bound".
            raise kind(f"{label} holds NaN or None: both ends must be finite numbers")
        if math.isinf(low) or math.isinf(high):
            raise InfiniteBoundsError(f"{label} = ({low}, {high}) is infinite: both ends must be finite")
        if low > high:
            raise ValueError(f"{label} = ({low}, {high}) is reversed: the lower bound is above the upper")
    return pairs


def _names_and_ranges(bounds: Any) -> tuple[tuple[str, ...], Any]:
    if not isinstance(bounds, Mapping):
        return (), list(bounds) if isinstance(bounds, zip) else bounds
    for name, given in bounds.items():
        if not isinstance(name, str) or not 0 < len(name) <= LONGEST_NAME:
            raise ValueError(f"a variable's name must be text of 1 to {LONGEST_NAME} characters, not {name!r:.60}")
        if not isinstance(given, Variable) and _real_array(given, f"bounds[{name!r}]", RANGE_FORMS).shape != (2,):
            raise ValueError(f"bounds[{name!r}] must be {RANGE_FORMS}, not {given!r:.80}")
    return tuple(bounds), list(bounds.values())


def known_ends(started: Started) -> tuple[Array, Array]:
    """The lower and upper bounds of a log whose box is its span. They are infinite where none was given."""
    axes = range(1, len(started.bounds) + 1)
    low, high = (np.array([started.settings.get(f"{side}_{k}", ENDS[side]) for k in axes], float) for side in ENDS)
    return low, high


def ranges_of(started: Started) -> list[Any]:
    """The bounds of a recorded run as they were given: pairs, and a Log, Int or Choice where there was one."""
    ranges: list[Any] = list(started.bounds)
    for i, kind in enumerate(started.kinds):
        if kind in ("log-int", "step-int"):
            ranges[i] = Int(*ranges[i], log=kind == "log-int", step=started.steps[i] if kind == "step-int" else 1)
        elif kind != "real":
            ranges[i] = Choice(started.choices[i]) if kind == "choice" else RANGES[kind](*ranges[i])
    return ranges


class Space:
    """Checked variables, with an optional starting point that the map reproduces exactly.

    A log variable is mapped evenly in its logarithm. Each value of an integer or a choice has the part of its side
    that is within half a step of it. Every integer is of the kind "int" here, and `logs` and `steps` tell them apart.
    """

    def __init__(self, bounds: Any, x0: Any = None) -> None:
        self.names, given = _names_and_ranges(bounds)
        pairs = _read_bounds(given, self.names)
        self.bounds: tuple[Vector, ...] = tuple(map(tuple, pairs.tolist()))
        self.n = len(pairs)
        listed = isinstance(given, list | tuple)
        self.kinds = tuple([getattr(pair, "kind", "real") for pair in given] if listed else ["real"] * self.n)
        self.ranges: list[Any] = list(given if listed else self.bounds)  # With their kinds.
        self.plain = self.kinds.count("real") == self.n
        self.logs, self.steps = np.zeros(self.n, bool), np.ones(self.n, int)
        self.choices = tuple([getattr(pair, "options", ()) for pair in given]) if "choice" in self.kinds else ()
        if self.choices and not self.names:
            raise ValueError("a Choice needs variables by name, as in {'loss': Choice([...]), 'rate': (0, 1)}")
        self.free = self.continuous = tuple([i for i, (low, high) in enumerate(self.bounds) if low < high])
        self.discrete: Indexes = ()
        self.low, self.high = pairs.T.copy()
        ends = self.bounds if self.plain else self._sort_kinds()
        # A box wider than the largest float is mapped at half size.
        shrink = self._shrink = 0.5 if any(math.isinf(high - low) for low, high in ends) else 1.0
        sides = [(low * shrink, high * shrink - low * shrink) for low, high in ends]
        table = np.array(list(zip(*sides, strict=True)))
        self._origin, self._width = table
        # Row after row of the same, because on a small batch broadcasting takes longer than the arithmetic.
        self._origins, self._widths = table[:, None].repeat(512 // self.n, axis=1)
        self._rounds_past_high = any((a + w) / shrink > high for (_, high), (a, w) in zip(ends, sides, strict=True))
        # The shortest step along each axis, in the unit cube, that changes the variable.
        self.resolution = tuple(map(self._shortest_step, range(self.n), ends, self._width.tolist()))
        self.x0 = None if x0 is None else self._checked_start(x0)
        self.start = None if self.x0 is None else self.to_unit(self.x0)

    @classmethod
    def of(cls, started: Started) -> "Space":
        """The space of a recorded run."""
        ranges = ranges_of(started)
        space = cls(dict(zip(started.names, ranges, strict=True)) if started.names else ranges)
        if started.x0 is not None:
            space.x0 = space._checked_start(started.x0)
            space.start = space.to_unit(space.x0)
        return space

    def described(self) -> dict[str, Any]:
        """The fields of `Started` from which `of` makes this space again."""
        x0 = None if self.x0 is None else tuple(self.x0.tolist())
        kinds = () if self.plain else tuple(map(self._stored_kind, range(self.n)))
        return {
            "bounds": self.bounds,
            "x0": x0,
            "names": self.names,
            "kinds": kinds,
            "choices": self.choices,
            "steps": tuple(self.steps.tolist()) if "step-int" in kinds else (),
        }

    def _stored_kind(self, axis: int) -> str:
        """A file has more kinds, so that an earlier release does not take a spaced integer for a plain one."""
        if self.kinds[axis] == "int" and self.logs[axis]:
            return "log-int"
        return "step-int" if self.steps[axis] > 1 else self.kinds[axis]

    def _sort_kinds(self) -> list[Vector]:
        """Note which axes are of which kind, and give the ends between which each is mapped linearly."""
        self.logs = np.array([isinstance(one, Log) or (isinstance(one, Int) and one.log) for one in self.ranges])
        self.steps = np.array([one.step if isinstance(one, Int) else 1 for one in self.ranges])
        self._whole = np.array([kind in ("int", "choice") for kind in self.kinds])
        self.discrete = tuple(i for i in self.free if self._whole[i])
        self.continuous = tuple(i for i in self.free if not self._whole[i])
        sides = map(self._side, range(self.n))
        return [tuple(map(math.log, side)) if log else side for side, log in zip(sides, self.logs, strict=True)]

    def _side(self, axis: int) -> Vector:
        low, high = self.bounds[axis]
        half = float(self.steps[axis]) / 2
        return (low - half, high + half) if self.kinds[axis] in ("int", "choice") else (low, high)

    def _shortest_step(self, axis: int, ends: Vector, width: float) -> float:
        kind, (low, high) = self.kinds[axis], self.bounds[axis]
        if low == high or not width:
            return math.inf
        if kind in ("int", "choice"):
            return math.log1p(1 / (high - 0.5)) / width if self.logs[axis] else 1 / self.count(axis)
        size = max(-ends[0], ends[1], 1.0 if kind == "log" else 0.0)
        return GAPS_PER_STEP * max(math.ulp(size) * self._shrink / width, math.ulp(1.0))

    def count(self, axis: int) -> int:
        """How many values an integer or a choice has."""
        low, high = self.bounds[axis]
        return int(high - low) // int(self.steps[axis]) + 1

    def values_below(self, axis: int, place: Any) -> Any:
        """How many values of an integer or a choice have their parts below this place, with the fraction."""
        if self.logs[axis]:
            return np.exp(self._origin[axis] + self._width[axis] * place) - (self.low[axis] - 0.5)
        return place * self.count(axis)

    def place_after(self, axis: int, values: Any) -> Any:
        """The inverse of `values_below`. Value number k, counted from 0, lies at k + 0.5."""
        if self.logs[axis]:
            inner = (np.log(self.low[axis] - 0.5 + values) - self._origin[axis]) / self._width[axis]
            return np.select([values <= 0, values >= self.count(axis)], [0.0, 1.0], inner)
        return values / self.count(axis)

    def nearest(self, x: Array, rounding: Callable[[Array], Array] = np.round) -> Array:
        """The points with each integer or choice at the nearest value that it could have, in its bounds or beyond."""
        if self.plain:
            return x
        first = np.where(self.steps > 1, self.low, 0.0)
        return np.where(self._whole, first + self.steps * rounding((x - first) / self.steps), x)

    @property
    def size(self) -> float:
        """How many different points there are."""
        return math.inf if self.continuous or not self.discrete else math.prod(map(self.count, self.discrete))

    def _checked_start(self, x0: Any) -> Array:
        x = self.array_of(x0, "x0") if isinstance(x0, Mapping) else np.atleast_1d(_real_array(x0, "x0", "real numbers"))
        if x.shape != (self.n,):
            raise ValueError(f"x0 has shape {x.shape}, but the bounds give {self.n} variables")
        for i, (value, (low, high)) in enumerate(zip(x.tolist(), self.bounds, strict=True)):
            label = f"x0[{self.names[i] if self.names else i!r}] = {value}"
            if not low <= value <= high:
                raise ValueError(f"{label} is outside the bounds ({low}, {high})")
            if i in self.discrete and value != int(value):
                raise ValueError(f"{label} is not a whole number")
            if i in self.discrete and (value - low) % self.steps[i]:
                raise ValueError(f"{label} is not among the values of {self.ranges[i]!r}")
        return x

    def holds(self, x: Array) -> Any:
        """For each row, whether it is a point of this space."""
        inside = (self.low <= x) & (x <= self.high)
        return (inside if self.plain else inside & (x == self.nearest(x))).all(axis=-1)

    def params_of(self, x: Array) -> dict[str, Any]:
        """A point by name, with an int for an integer and the option for a choice."""
        values = x.tolist()
        for i, kind in enumerate(() if self.plain else self.kinds):
            if kind in ("int", "choice") and math.isfinite(values[i]):
                values[i] = int(values[i]) if kind == "int" else self.choices[i][int(values[i])]
        return dict(zip(self.names, values, strict=True))

    def array_of(self, params: Mapping[str, Any], what: str) -> Array:
        if not self.names or params.keys() != set(self.names):
            wanted = f"the variables {', '.join(self.names):.200}" if self.names else "numbers: no variable has a name"
            raise ValueError(f"{what} must give {wanted}, not {', '.join(map(str, params)):.200}")
        values = [params[name] for name in self.names]
        for i, options in enumerate(self.choices):
            labels = [plain(option) for option in options]
            if options and plain(values[i]) not in labels:
                raise ValueError(f"{what} has {self.names[i]} = {values[i]!r:.60}, which is none of {labels!r:.200}")
            exact = [k for k, label in enumerate(labels) if repr(label) == repr(plain(values[i]))]  # True is not 1.
            values[i] = (exact or [labels.index(plain(values[i]))])[0] if options else values[i]
        return _real_array(values, what, "real numbers")

    def to_unit(self, x: Array) -> Array:
        if not self.plain:
            x = np.log(x, out=np.array(x, float), where=self.logs)
        offset = x * self._shrink - self._origin
        unit = np.divide(offset, self._width, out=np.full(offset.shape, 0.5), where=self._width > 0)
        return unit if self.plain else unit.clip(0, 1)

    def from_unit(self, points: Array) -> Array:
        if points.ndim == 2 and len(points) <= len(self._widths):
            x = points * self._widths[: len(points)]
            x += self._origins[: len(points)]
        else:
            x = points * self._width
            x += self._origin
        if not self.plain:
            x = self._unwarped(x / self._shrink, points)
        elif self._shrink != 1.0:
            x = np.minimum(np.minimum(x, self.high * self._shrink) / self._shrink, self.high)
        elif self._rounds_past_high:
            np.minimum(x, self.high, out=x)
        if self.x0 is not None:
            np.copyto(x, self.x0, where=points == self.start)
        return x

    def _unwarped(self, x: Array, points: Array) -> Array:
        x = self.nearest(np.exp(x, out=x, where=self.logs), lambda steps: np.floor(steps + 0.5))
        return np.where(points <= 0, self.low, np.where(points >= 1, self.high, x.clip(self.low, self.high)))

    def along(self, axis: ArrayLike, places: ArrayLike) -> Array:
        """Where places from 0 to 1 along a side lie in a picture, in the variable's units. `axis` may be an array too.

        Nothing is rounded: the side of an integer runs half a step past each of its bounds.
        """
        axes, shares = np.broadcast_arrays(np.asarray(axis, int), np.asarray(places, float))
        if self.plain:
            return self.low[axes] * (1 - shares) + self.high[axes] * shares
        x = np.asarray((self._origin[axes] + self._width[axes] * shares) / self._shrink)
        return np.exp(x, out=x, where=self.logs[axes])

    def mappings(self) -> list[dict[str, Any]]:
        """For each axis, all that a picture needs to do what `along` does, and the labels of a choice."""
        described: list[dict[str, Any]] = []
        for i, kind in enumerate(self.kinds):
            low, high = self._side(i)
            described.append({"scale": "log" if self.logs[i] else "linear", "low": low, "high": high})
            if kind in ("int", "choice"):
                described[i]["whole"] = True
            if self.steps[i] > 1:
                described[i]["step"] = int(self.steps[i])
            if kind == "choice":
                described[i]["labels"] = [str(plain(option)) for option in self.choices[i]]
        return described

    def slope_to_unit(self, slope: Array, x: Array | float = 1.0) -> Array:
        """Turn a rate of change per unit of x, at `x`, into one per side of the cube."""
        with np.errstate(over="ignore", invalid="ignore"):
            return slope * self._width / self._shrink * (1.0 if self.plain else np.where(self.logs, x, 1.0))

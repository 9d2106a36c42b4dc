"""The gate for a run that maximises, or has constraints, failures, integers or known points.

The plain gate does without all this, since it would double the time that DIRECT itself takes.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abcd.core.gate import Batch, Gate, Steps
from abcd.core.space import Space
from abcd.core.values import details_of, outcome, values_of
from abcd.events import Array, Reused, Sampled, Started, Stopped, Vector

KNOWN_DIGITS = 13  # A point from another box or from a log can differ in its last bits.


class GeneralGate(Gate):
    """Solvers see what they are to minimise. With constraints each value is an `Outcome`, which `best.rank` ranks.

    With `no_repeats` or `known` batches no point is asked for twice: its first value is used again, for nothing.
    """

    def __init__(
        self,
        space: Space,
        started: Started,
        has_gradient: bool = False,
        known: Sequence[Sampled] = (),
        no_repeats: bool = False,
    ) -> None:
        super().__init__(space, started, has_gradient)
        self._known, self._points_in_space = known, space.size
        self._widths: set[tuple[int, int]] = set()
        self._remembers = self._values_are_reused = bool(known) or no_repeats
        self._numbers: dict[bytes, int] = {}
        self._nearly: dict[bytes, int] = {}
        self._values: list[float] = []
        self._asked = 0
        self._last: Sequence[int] = ()

    @property
    def asked(self) -> int:
        return self._asked

    def numbers_of_last(self, count: int) -> Sequence[int]:
        return self._last

    def stop(self) -> Stopped | None:
        if not self.on_target and len(self._numbers) >= self._points_in_space:
            return Stopped("resolution", cause="space-exhausted", facts={"points": self._points_in_space})
        return super().stop()

    def take_known(self) -> Steps[None]:
        """The known points open the record. Only those of a resumed run count against the budget."""
        for batch in self._known:
            self._nearly.update({key: self.recorded + row for row, key in enumerate(self._near_keys(batch.x))})
            event = self._count(batch.x, values_of(batch), batch.purpose, 0)
            if batch.purpose == "known":
                self.spent -= len(batch.f)
            yield event

    def known(self) -> list[tuple[Array, float]]:
        """Each known point in the unit cube, with its value as `sample` would give it."""
        points = [point for batch in self._known for point in self.space.to_unit(batch.x)]
        return list(zip(points, self._values, strict=False))

    def is_new(self, points: Array) -> list[bool]:
        """For each point of the unit cube, whether asking for it would cost an evaluation."""
        return [number is None for number in self._look_up(self.space.from_unit(points))]

    def sample(self, points: Batch, purpose: str) -> Steps[list[float]]:
        if not self._values_are_reused:
            values = yield from super().sample(points, purpose)
            self._last = super().numbers_of_last(len(values))
        else:
            values = yield from self._sample_new(points[0 : len(points)], purpose)
        self._asked += len(values)
        return values

    def _sample_new(self, points: Array, purpose: str) -> Steps[list[float]]:
        x = self.space.from_unit(points)
        first_rows = {
            x[row].tobytes(): row for row, number in reversed([*enumerate(self._look_up(x))]) if number is None
        }
        fresh = sorted(first_rows.values())
        yield from super().sample(points[fresh], purpose)
        numbers = self._last = [number or 0 for number in self._look_up(x)]
        if len(fresh) < len(points):
            yield Reused(tuple(numbers), purpose, len(points) - len(fresh))
        return [self._values[number] for number in numbers]

    def _look_up(self, x: Array) -> list[int | None]:
        numbers = [self._numbers.get(point.tobytes()) for point in x + 0.0]
        if not self._nearly:
            return numbers
        pairs = zip(numbers, self._near_keys(x), strict=True)
        return [self._nearly.get(key) if number is None else number for number, key in pairs]

    def _near_keys(self, x: Array) -> list[bytes]:
        return [point.tobytes() for point in self.space.to_unit(x).round(KNOWN_DIGITS) + 0.0]

    def _count(self, x: Array, values: list[float], purpose: str, missing: int) -> Sampled:
        x, f = x[: len(values)], np.array(values, float)
        x.setflags(write=False)
        f.setflags(write=False)
        event = replace(Sampled(self.recorded, x, f, purpose, missing), **details_of(values, self.constrained))
        values[:] = (-f if self._started.maximize else f).tolist()
        if self.constrained:
            first, values[:] = values[0], self._judged(values, event)
            improved = self.best.consider_ranked(x, values, outcome(first, event.g[0], event.h[0], "", math.inf))
        else:
            improved = self.best.consider(x, values)
        if self._started.f_target is not None:
            self._check_target(self._started.f_target, values, improved)
        if self._remembers:
            self._numbers.update({point.tobytes(): self.recorded + row for row, point in enumerate(x + 0.0)})
            self._values += values
        self.spent += len(values)
        self.recorded += len(values)
        return event

    def _judged(self, values: list[float], batch: Sampled) -> list[float]:
        self._widths.update((len(g), len(h)) for g, h in zip(batch.g, batch.h, strict=True) if g or h)
        if len(self._widths) > 1:
            raise ValueError("the constraints must give as many values at every point, known points included")
        return list(map(_with_violation, values, batch.g, batch.h, self.feasibility.violations(batch)))


def _with_violation(f: float, g: Vector, h: Vector, violation: float) -> float:
    good = math.isfinite(f) and violation < math.inf
    return outcome(f, g, h, "", violation) if good else outcome(math.inf, g, h, "", math.inf)

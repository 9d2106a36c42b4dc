"""The gate for a noisy function, whose best point is the one that the solver believes in, not the luckiest draw."""

import math
from dataclasses import replace
from typing import Any

from abcd.core.best import violation_of
from abcd.core.gate import Batch, Steps
from abcd.core.general_gate import GeneralGate
from abcd.core.values import Outcome, outcome
from abcd.events import Array, Estimate, Sampled, Stopped

SURE = 2  # In errors. A true value is taken to lie this near to its estimate.


class NoisyGate(GeneralGate):
    """Every point is paid for, since a second draw is news. Until there is an estimate, the best is the best draw."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._points_in_space, self._values_are_reused = math.inf, False
        self._offered: Estimate | None = None
        self._believed: tuple[Array, float] | None = None

    def sample_with_best(self, points: Batch, purpose: str, estimate: Estimate | None) -> Steps[list[float]]:
        """With an estimate of its mean, the first point becomes the best, unless it then fails or is infeasible."""
        self._offered = estimate
        return (yield from self.sample(points, purpose))

    def best_point(self) -> tuple[Array, float]:
        return (self._believed[0].copy(), self._believed[1]) if self._believed else super().best_point()

    def _count(self, x: Array, values: list[float], purpose: str, missing: int) -> Sampled:
        event = super()._count(x, values, purpose, missing)
        estimate, draw = self._offered, values[0]
        self._offered = None
        if estimate is None or violation_of(draw):
            return event
        mean, error, noise = estimate
        self.error = error
        self._believed = x[0], outcome(mean, draw.g, draw.h, "", 0.0) if isinstance(draw, Outcome) else mean
        sign, target, tol = -1 if self._started.maximize else 1, self._started.f_target, self._started.f_tol
        if target is not None and mean + SURE * error - sign * target < tol:
            self.on_target = Stopped("target", cause="mean-meets-target", facts={"target": target, "tol": tol})
        return replace(event, estimate=(sign * mean, error, noise))

    def _check_target(self, target: float, values: list[float], improved: bool) -> None:
        """One draw never meets the target."""

"""A finding, and the facts about a run that several checks share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from abcd.core.space import Space
from abcd.events import Switched
from abcd.trace.record import Record

E = TypeVar("E")
FIRST_SAMPLES = 10
KNOWN_MINIMUM_TOL = 1e-4


@dataclass(frozen=True)
class Finding:
    """`step` indexes the run's events. `setting` holds keyword arguments of `minimize` to try.

    They may include `bounds`, `x0` or `method`; a new method takes none of the old one's settings.
    """

    kind: str
    title: str
    evidence: str
    step: int
    advice: str
    setting: dict[str, Any]
    alarm: bool

    def __str__(self) -> str:
        lines = [f"{'Alarm' if self.alarm else 'Note'}: {self.title} (step {self.step:,})", self.evidence, self.advice]
        if self.setting:
            lines.append("Try: " + ", ".join(f"{name}={value!r}" for name, value in self.setting.items()))
        return "\n  ".join(filter(None, lines))


class Case:
    """A run under examination."""

    def __init__(self, record: Record) -> None:
        self.record, self.started = record, record.started
        self.method = record.method
        self.settings = self.method.settings_of(record.started)
        self.box = Space(record.started.bounds)
        self.finite = np.isfinite(record.f)
        self.best = record.best_at() or 0
        self.best_f = float(record.f[self.best]) if self.finite.any() else math.inf
        # The scale of f: how far it fell from the better of its first values. A constant added to f leaves it alone.
        first = record.f[self.finite & (record.f > self.best_f)][: min(FIRST_SAMPLES, 2 * len(self.box.free) + 1)]
        self.descent = float(np.sort(first)[(len(first) + 1) // 4]) - self.best_f if len(first) else 0.0
        # The value that the run should reach, if anyone knows it.
        self.goal, self.tolerance = self.started.f_target, self.started.f_tol
        if self.goal is None and record.subject.f_min is not None:
            self.goal = record.subject.f_min
            self.tolerance = KNOWN_MINIMUM_TOL * max(1.0, abs(self.goal))
        self.solved = self.goal is not None and self.best_f - self.goal < self.tolerance
        self.missed = self.goal is not None and not self.solved

    def events(self, kind: type[E]) -> Iterator[tuple[int, E]]:
        return ((step, event) for step, event in enumerate(self.record.events) if isinstance(event, kind))

    @property
    def sqp_is_ahead(self) -> bool:
        """Whether the run is still in a first phase, after which it is set to run SQP once."""
        phases = [event.phase for _, event in self.events(Switched)]
        return self.settings.uses_gradient and not self.method.restarts and phases == ["coordinates"]

    def names(self, axes: Sequence[int]) -> str:
        return listed([self.record.variables[axis] for axis in axes])

    def new_bounds(self, changes: Mapping[int, tuple[float, float]]) -> dict[str, Any]:
        """The setting that changes these bounds, and moves x0 if they would leave it outside."""
        bounds = [changes.get(axis, pair) for axis, pair in enumerate(self.started.bounds)]
        if self.started.x0 is None:
            return {"bounds": bounds}
        x0 = tuple(np.clip(self.started.x0, *np.transpose(bounds)).tolist())
        return {"bounds": bounds} if x0 == self.started.x0 else {"bounds": bounds, "x0": x0}

    def more_evaluations(self) -> dict[str, Any]:
        return {"max_evals": 4 * max(len(self.record.f), self.started.max_evals or 1)}


def listed(items: Sequence[str], most: int = 6) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))

"""The search trace: where the current point went, and the SQP models on the way."""

import math
from typing import Any

import numpy as np

from abcd import events as ev
from abcd.core.space import Space
from abcd.trace.record import Record
from abcd.views.scene.packing import Table


class Path:
    """A move with `jump` set starts a new line. `axes` lists what was free to move in each."""

    def __init__(self, record: Record, box: Space) -> None:
        self._record, self._box = record, box
        self.moves = Table("step f phase subproblem jump")
        self.models = Table("step f slope predicted kept reset")
        self._points: list[ev.Array] = []
        self._axes: list[ev.Indexes | None] = []
        self._vectors: list[ev.Vector] = []
        self._subproblem = 0
        self._lowest = math.inf
        # With no sub-problems, the trace is that of the best point.
        self._follows_best = not any(isinstance(event, ev.SubproblemBegan) for event in record.events)

    def follow(self, step: int, event: ev.Event, phase: int, searching_globally: bool) -> None:
        match event:
            case ev.StartChosen() | ev.Stepped():
                x = self._box.from_unit(np.array(event.point))
                self._move(step, x, event.f, phase, jump=isinstance(event, ev.StartChosen))
            case ev.SubproblemEnded():
                self._subproblem = event.number
                self._move(step, self._box.from_unit(np.array(event.point)), event.f, phase, event.axes)
            case ev.Sampled() if self._follows_best and searching_globally:
                self._reach_best(step, event.first + len(event.f), phase)
            case ev.Stopped():
                self._reach_best(step, len(self._record.f), phase)
            case ev.Modelled():
                slope = sum(g * p for g, p in zip(event.gradient, event.step, strict=True))
                self.models.add(step, event.f, slope, event.predicted, event.kept, event.reset)
                nothing = (0.0,) * self._box.n
                self._vectors += [
                    event.point,
                    event.gradient,
                    event.step,
                    event.added or nothing,
                    event.removed or nothing,
                ]

    def _reach_best(self, step: int, spent: int, phase: int) -> None:
        best = self._record.best_so_far[:spent]
        if spent and best[-1] < self._lowest:
            first = spent - int(np.searchsorted(best[::-1], best[-1], side="right"))
            self._move(step, self._record.x[first], float(best[-1]), phase, jump=not self._points)

    def _move(
        self, step: int, x: ev.Array, f: float, phase: int, axes: ev.Indexes | None = None, jump: bool = False
    ) -> None:
        self.moves.add(step, f, phase, self._subproblem, jump)
        self._points.append(x)
        self._axes.append(axes)
        self._lowest = min(self._lowest, f)

    def arrays(self) -> dict[str, Any]:
        return {
            "moves": {**self.moves.columns(), "x": np.array(self._points), "axes": self._axes},
            "models": {**self.models.columns(), "vectors": np.array(self._vectors)},
        }

"""The search trace: where the current point went, the SQP models on the way, and the switches."""

import math
from typing import Any

import numpy as np

from abcd import events as ev
from abcd.core.space import Space
from abcd.trace.record import Record
from abcd.trace.sqp_work import Differences, Trial
from abcd.views.scene.growth import Column, Columns, Items, Notes
from abcd.views.scene.switches import Switches

ON_EDGE = 1e-12
SAME_PLACE = 1e-4  # A probe for the slope may be the best point, this near to the path.


def reaches_edge(model: ev.Modelled) -> bool:
    """Whether the step ends on a side of the box that it moved towards."""
    step = np.array(model.step)
    end = np.array(model.point) + step
    return bool((((step < -ON_EDGE) & (end <= ON_EDGE)) | ((step > ON_EDGE) & (end >= 1 - ON_EDGE))).any())


class Path:
    """A move with `jump` set starts a new line. `axes` lists what was free to move in each sub-problem.

    `gain` is what a sub-problem or a local step gained, and `count` its number. Other moves have NaN for both.
    """

    def __init__(self, record: Record, box: Space) -> None:
        self._record, self._box = record, box
        self.moves = Columns("step f phase subproblem jump")
        self._gains = Columns("gain count stalls")
        self.models = Columns("step f slope predicted kept reset")
        self._to_edge, self._points, self._vectors, self._axes = Column(), Column(box.n), Column(box.n), Items()
        self._switches = Switches(record, box)
        self._diagonals, self._probes, self._trials = Notes(), Notes(), Notes()
        self._subproblem = self._spent = 0
        self._running: ev.Indexes | None = None  # The axes of a sub-problem that has begun and not ended.
        self._descending = False
        self.length = 0.0  # Of the latest line, in the unit cube.
        self._lowest, self._reached = math.inf, -1

    def follow(self, step: int, event: ev.Event, phase: int, searching_globally: bool) -> None:
        match event:
            case ev.StartChosen():
                self._move(step, self._place(event.point), event.f, phase, jump=True)
            case ev.Stepped():
                self._move(step, self._place(event.point), event.f, phase, gained=(event.decrease, event.iteration, 0))
            case ev.SubproblemBegan():
                self._subproblem, self._running = event.number, event.axes
            case ev.SubproblemEnded():
                self._subproblem, self._running = event.number, None
                gained = event.decrease, event.number, event.stalls
                self._move(step, self._place(event.point), event.f, phase, event.axes, gained=gained)
            case ev.Switched():
                self._switches.add(step, event, self._spent, len(self.moves))
                self._running, self._descending = None, event.phase in ("sqp", "local")
            case ev.Sampled():
                self._spent = event.first + len(event.f)
                # With no sub-problems, the path is the best point's.
                if (searching_globally and not self._subproblem) or event.estimate:
                    self._reach_best(step, phase, may_jump=False)
            case ev.Stopped():
                self._reach_best(
                    step, phase, may_jump=bool(self._subproblem and not self._running and not self._descending)
                )
            case ev.Modelled():
                self._model(step, event)

    def note_work(self, step: int, work: Differences | list[Trial] | None) -> None:
        """`player/panels/work-types.d.ts` describes these."""
        if isinstance(work, Differences):
            axes, slopes = list(self._box.continuous), np.zeros(self._box.n)
            slopes[axes] = work.slopes
            gradient = self._box.slope_to_unit(slopes, self._place(work.point))
            self._probes[step] = work._asdict() | {"axes": axes, "gradient": gradient}
        elif work:
            self._trials[step] = np.array(work[-1], float)

    def _place(self, point: ev.Vector) -> ev.Array:
        return self._box.from_unit(np.array(point))

    def _model(self, step: int, event: ev.Modelled) -> None:
        slope = sum(g * p for g, p in zip(event.gradient, event.step, strict=True))
        if event.diagonal:
            self._diagonals[len(self.models)] = np.array(event.diagonal)
        self.models.add(step, event.f, slope, event.predicted, event.kept, event.reset)
        self._to_edge.add([reaches_edge(event)])
        nothing = (0.0,) * self._box.n
        self._vectors.add([event.point, event.gradient, event.step, event.added or nothing, event.removed or nothing])

    def _reach_best(self, step: int, phase: int, may_jump: bool) -> None:
        """Move to the best point, if the path has not been as low. No line is drawn to one found by other means."""
        record, best = self._record, self._record.best_at(self._spent)
        if best is None:
            return
        x, f = record.x[best], record.sign * record.value_at(best)
        # With constraints or noise, a better point may be higher.
        if best != self._reached if record.started.constrained or record.expects_noise else f < self._lowest:
            jump = not self._points or (may_jump and self._distance(x, self._points.array[-1]) > SAME_PLACE)
            self._move(step, x, f, phase, self._running, jump)
            self._reached = best

    def _distance(self, a: ev.Array, b: ev.Array) -> float:
        return float(np.abs(self._box.to_unit(a) - self._box.to_unit(b)).max())

    def _move(
        self,
        step: int,
        x: ev.Array,
        f: float,
        phase: int,
        axes: ev.Indexes | None = None,
        jump: bool = False,
        gained: tuple[float, float, int] = (math.nan, math.nan, 0),
    ) -> None:
        self.length = 0.0 if jump or not self._points else self.length + self._distance(x, self._points.array[-1])
        self.moves.add(step, f, phase, self._subproblem, jump)
        self._gains.add(*gained)
        self._points.add([x])
        self._axes.add(axes)
        self._lowest = min(self._lowest, f)

    def parts(self) -> dict[str, Any]:
        moves, gains = {**self.moves.columns(), "x": self._points}, self._gains.columns()
        arrays = {name: column.array for name, column in (moves | gains).items()}
        return {
            "moves": {**moves, "axes": self._axes},
            "gains": gains,
            "diagonals": self._diagonals,
            "sqpProbes": self._probes,
            "sqpTrials": self._trials,
            "stepsToEdge": self._to_edge,
            "models": {**self.models.columns(), "vectors": self._vectors},
            "switches": self._switches.described({**arrays, "axes": self._axes.all}),
        }

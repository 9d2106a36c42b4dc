"""SQP's arithmetic, rebuilt from a run's events. Where they do not fit SQP's own rules, nothing is claimed."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from abcd import events as ev
from abcd.core.best import scores
from abcd.core.values import NOT_CALLED
from abcd.solvers.base import Point
from abcd.solvers.sqp.line_search import ARMIJO, falls_enough, search_along
from abcd.solvers.sqp.slopes import from_differences
from abcd.trace.record import Record


class Differences(NamedTuple):
    """A column for each continuous variable, and a row for each side on which it is probed, in the caller's units."""

    point: ev.Vector  # In the unit cube.
    offsets: ev.Array
    changes: ev.Array
    slopes: ev.Array


class Trial(NamedTuple):
    """Its `change` in f has to reach `needed`: Armijo's line or, once one has been accepted, that trial's change."""

    length: float
    change: float
    needed: float
    after_acceptance: bool
    accepted: bool


class SqpWork:
    """Follows the events. `latest` is the arithmetic behind the last one, in values of what the solver minimises."""

    def __init__(self, record: Record) -> None:
        self._record, self._space = record, record.space
        self._at: ev.StartChosen | ev.Stepped | ev.SubproblemEnded | None = None
        self._model: ev.Modelled | None = None
        self._probed: list[int] = []
        self._tried: list[int] = []  # The evaluations along the model's step.
        self._purpose = ""

    def follow(self, event: ev.Event) -> None:
        vars(self).pop("latest", None)
        self._purpose = ""
        if isinstance(event, ev.StartChosen | ev.Stepped | ev.SubproblemEnded):
            self._at = event
        elif isinstance(event, ev.Modelled):
            self._model, self._tried = event, []
        elif isinstance(event, ev.Sampled | ev.Reused) and event.purpose in ("gradient", "line"):
            samples = event.samples if isinstance(event, ev.Reused) else range(event.first, event.first + len(event.f))
            self._purpose = "" if getattr(event, "missing", 0) else event.purpose
            self._probed = list(samples)
            self._tried += samples if event.purpose == "line" else ()

    @cached_property
    def latest(self) -> Differences | list[Trial] | None:
        """Under constraints a trial is judged by weights that no event holds."""
        with np.errstate(all="ignore"):
            if self._purpose == "gradient" and self._at:
                return self._probes(self._at.point, self._at.f)
            if self._purpose == "line" and self._model and not self._record.started.constrained:
                return self._trials(self._model)
        return None

    def _probes(self, point: ev.Vector, f: float) -> Differences | None:
        record, axes = self._record, list(self._space.continuous)
        if len(self._probed) not in (len(axes), 2 * len(axes)):
            return None
        if NOT_CALLED in map(record.errors.get, self._probed):
            return None
        moves = (record.x[self._probed] - self._space.from_unit(np.array(point))).reshape(-1, len(axes), record.n)
        offsets = moves[:, range(len(axes)), axes]
        if not offsets.all() or np.count_nonzero(moves) != offsets.size:
            return None
        values = scores(record.sign * record.f[self._probed]).reshape(offsets.shape)
        return Differences(point, offsets, values - f, from_differences(offsets, values, f).gradient)

    def _trials(self, model: ev.Modelled) -> list[Trial] | None:
        """The line search runs again on the recorded values."""
        record, slope = self._record, sum(g * p for g, p in zip(model.gradient, model.step, strict=True))
        search = search_along(
            Point(np.array(model.point), model.f), np.array(model.step), slope, self._space.resolution
        )
        trials: list[Trial] = []
        f, kept = None, math.inf
        for sample in self._tried:
            try:
                length, u = search.send(f)
            except (StopIteration, ArithmeticError):
                return None
            if (np.abs(self._space.to_unit(record.x[sample]) - u) > np.add(self._space.resolution, 1e-12)).any():
                return None
            f, after = float(scores(record.sign * record.f[[sample]])[0]), kept < math.inf
            accepted = f < kept if after else falls_enough(model.f, f, length, slope)
            trials.append(
                Trial(length, f - model.f, kept - model.f if after else ARMIJO * length * slope, after, accepted)
            )
            kept = f if accepted else kept
        return trials

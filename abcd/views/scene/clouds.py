"""Where a method is looking: a cloud of random points with those it moves towards, a trust region, or a simplex."""

import numpy as np

from abcd.core.best import scores
from abcd.events import Noted, Sampled, Stepped
from abcd.solvers.nelder_mead import MOVES, trial_points
from abcd.trace.record import Record
from abcd.views.scene.growth import Items


class Clouds(Items):
    """`Cloud` in `player/panels/picture-types.d.ts` describes each entry."""

    def __init__(self, record: Record) -> None:
        super().__init__()
        self._record, self._parents = record, 0

    def begin(self, event: Noted) -> None:
        self._parents = int(event.facts.get("parents", 0))
        shape = {"centre": np.array(event.centre), "covariance": np.array(event.covariance)}
        self.add(shape | {"random": event.cause.startswith("cloud"), "better": []})

    def try_move(self, event: Noted) -> None:
        """The map holds the simplex and its reflection for a whole step, and makes room only for an expansion."""
        u = self._record.space.to_unit(self._record.x[list(event.simplex)])
        trials = trial_points(u, event.cause).clip(0, 1) if event.cause in MOVES else u[:0]
        held = np.vstack([u, trials, trial_points(u, "reflect").clip(0, 1)])
        low, high = held.min(axis=0), held.max(axis=0)
        simplex = {"vertices": event.simplex, "move": event.cause, "trials": trials, "after": ()}
        shape = {"centre": (low + high) / 2, "covariance": ((high - low) / 2) ** 2}
        self.add(shape | {"random": False, "better": [], "simplex": simplex})

    def take_move(self, event: Stepped) -> None:
        tried = self.all[-1]
        if "simplex" in tried:
            self.add(tried | {"simplex": tried["simplex"] | {"move": event.move, "after": event.simplex}})

    def rank(self, batch: Sampled) -> None:
        f = scores(self._record.sign * batch.f)
        violation = self._record.violation[batch.first : batch.first + len(f)] if batch.g else np.zeros(len(f))
        better = np.lexsort((f, np.where(f < np.inf, violation, np.inf)))[: self._parents or len(f) // 2]
        self.put(len(self.all) - 1, self.all[-1] | {"better": (batch.first + better).tolist()})

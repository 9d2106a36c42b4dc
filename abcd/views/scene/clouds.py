"""The ellipsoids that a method looks in: a cloud of random points with those it moves towards, or a trust region."""

import numpy as np

from abcd.core.best import scores
from abcd.events import Noted, Sampled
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

    def rank(self, batch: Sampled) -> None:
        f = scores(self._record.sign * batch.f)
        violation = self._record.violation[batch.first : batch.first + len(f)] if batch.g else np.zeros(len(f))
        better = np.lexsort((f, np.where(f < np.inf, violation, np.inf)))[: self._parents or len(f) // 2]
        self.put(len(self.all) - 1, self.all[-1] | {"better": (batch.first + better).tolist()})

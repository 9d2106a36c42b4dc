"""The distinct minima that the run has found so far."""

from typing import Any

import numpy as np

from abcd.core.minima import distinct_minima
from abcd.events import Noted
from abcd.trace.record import Record

MOST_MINIMA = 50


class MinimaFound:
    def __init__(self, record: Record) -> None:
        self._record = record
        self.ends: list[Noted] = []
        self._made_from: tuple[int, int | None] | None = None
        self._described: dict[str, Any] = {}

    def described(self, spent: int) -> dict[str, Any]:
        """Best first. There are none until a local search has ended."""
        record = self._record
        best = record.best_at(spent) if self.ends else None
        if self._made_from == (len(self.ends), best):
            return self._described
        self._made_from, found = (len(self.ends), best), []
        if best is not None and not (record.started.constrained and record.violation[best]):
            found = [*distinct_minima(record.space, (record.x[best], float(record.f[best])), self.ends, record.sign)]
        shown = found[:MOST_MINIMA]
        self._described = {
            "x": np.array([one.x for one in shown]),
            "f": record.sign * np.array([one.fun for one in shown]),
            "count": np.array([one.count for one in shown]),
            "total": len(found),
        }
        return self._described

"""The distinct minima that the run has found so far."""

from typing import Any

import numpy as np

from abcd.core.minima import SAME_MINIMUM, SAME_VALLEY, distinct_minima, same_value
from abcd.events import Noted
from abcd.trace.record import Record


class MinimaFound:
    def __init__(self, record: Record) -> None:
        self._record = record
        self.ends: list[Noted] = []
        self._made_from: tuple[int, int | None] | None = None
        self._described: dict[str, Any] = {}
        self._units, self._spread = np.empty((0, record.n)), 0.0
        self._places: dict[int, int | None] = {}  # By the identity of an end.

    def described(self, spent: int) -> dict[str, Any]:
        """Best first. There are none until a local search has ended."""
        record = self._record
        best = record.best_at(spent) if self.ends else None
        if self._made_from == (len(self.ends), best):
            return self._described
        self._made_from, found = (len(self.ends), best), []
        if best is not None and not (record.started.constrained and record.violation[best]):
            found = [*distinct_minima(record.space, (record.x[best], float(record.f[best])), self.ends, record.sign)]
        self._described = {
            "x": np.array([one.x for one in found]),
            "f": record.sign * np.array([one.fun for one in found]),
            "count": np.array([one.count for one in found]),
            "total": len(found),
        }
        if found:
            self._units = record.space.to_unit(self._described["x"])
            self._spread = max(end.facts.get("f", -np.inf) for end in self.ends) - self._described["f"][0]
        self._places = {}
        return self._described

    def __len__(self) -> int:
        return len(self._described["f"])

    def ties_with_best(self, place: int) -> bool:
        return bool(same_value(self._described["f"][place], self._described["f"][0], self._spread))

    def place_of(self, end: Noted) -> int | None:
        """The minimum that `distinct_minima` counts an end towards. A stuck search may have none."""
        if id(end) not in self._places:
            self._places[id(end)] = self._match(end) if len(self) and "f" in end.facts else None
        return self._places[id(end)]

    def _match(self, end: Noted) -> int | None:
        space, f = self._record.space, end.facts["f"]
        offsets = np.abs(self._units - space.to_unit(space.from_unit(np.array(end.minimum))))
        distances = np.where(offsets[:, list(space.discrete)].any(axis=1), np.inf, offsets.max(axis=1))
        level = same_value(self._described["f"], f, self._spread)
        same = distances < np.where(level, SAME_VALLEY, SAME_MINIMUM)
        if same.any():
            return int(same.argmax())
        if np.any(level) and any(other.cause == "level-valley" for other in self.ends):
            return int(np.where(level, distances, np.inf).argmin())
        return None

"""Which steps and evaluations of a long run are sent to the browser."""

import math

import numpy as np

from abcd.events import Departed, Sampled, Switched
from abcd.trace.record import Record

DETAILED_EVALUATIONS = 50_000
DETAILED_COORDINATES = 2_000_000
DETAILED_STEPS = 20_000
LATER_STEPS = 1000


def _spread(items: np.ndarray, most: int) -> np.ndarray:
    """At most about `most` of the items, evenly, with the last."""
    return items[::-1][:: max(1, math.ceil(len(items) / most))]


class Thinning:
    """The start of a run is kept whole. After that come evenly spaced steps and samples, and the new bests."""

    def __init__(self, record: Record) -> None:
        limit = max(1, min(DETAILED_EVALUATIONS, DETAILED_COORDINATES // record.n))
        events, total = record.events, len(record.f)
        self.detailed_steps = min(len(events), DETAILED_STEPS, record.step_of(limit) if total > limit else len(events))
        batches = (event for event in reversed(events[: self.detailed_steps]) if isinstance(event, Sampled))
        self.detailed_evaluations = next((batch.first + len(batch.f) for batch in batches), 0)

        steps = np.arange(self.detailed_steps, len(events))
        turns = steps[[isinstance(event, Switched | Departed) for event in events[self.detailed_steps :]]]
        self._later = {*_spread(steps, LATER_STEPS).tolist(), *_spread(turns, LATER_STEPS).tolist()}

        later = np.arange(self.detailed_evaluations, total)
        best = np.append(np.inf, record.best_so_far)
        notable = later[best[later + 1] < best[later]], later[~np.isfinite(record.f[later])][:100]
        chosen = [_spread(later, limit // 2 + 1), *(_spread(rows, limit // 10 + 1) for rows in notable)]
        self.samples = np.unique(np.concatenate([np.arange(self.detailed_evaluations), *chosen]))
        self.notice = ""
        if len(steps):
            self.notice = (
                f"This run is thinned for drawing: after evaluation {self.detailed_evaluations:,} it shows "
                f"{len(self.samples) - self.detailed_evaluations:,} of {len(later):,} samples, "
                f"{len(self._later):,} of {len(steps):,} steps, and no rectangles."
            )

    def shows(self, step: int) -> bool:
        return step in self._later

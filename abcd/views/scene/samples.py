"""The evaluations that are drawn."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.best import improvements, scores
from abcd.events import Array
from abcd.solvers.direct.search import TIE
from abcd.trace.record import Record


def ties(f: Array) -> Array:
    """For each value, the first that ties with it, by DIRECT's tolerance. All bad values tie."""
    ranked = scores(f)
    tolerance = TIE * min(1.0, np.abs(ranked[ranked < np.inf]).max(initial=0.0))
    order = np.argsort(ranked, kind="stable")
    with np.errstate(invalid="ignore", over="ignore"):
        starts = np.flatnonzero(np.diff(ranked[order], prepend=-np.inf) > tolerance)
    firsts = np.empty(len(f))
    firsts[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(f)))
    return firsts


def samples_and_steps(record: Record, kept: NDArray[np.intp], steps: dict[str, Array]) -> tuple[dict[str, Any], ...]:
    """The samples with the numbers `kept`, and the steps with how many of those each has, and which is best."""
    f = record.f[kept]
    records = improvements(f)
    count, batch = (np.searchsorted(kept, steps[name]) for name in ("spent", "batch"))
    best = np.append(-1, records)[np.searchsorted(records, count)]
    position = np.searchsorted(steps["spent"], kept, side="right")
    samples = {"x": record.x[kept], "f": f, "number": kept, "position": position, "records": records, "tie": ties(f)}
    return samples, {**steps, "kept": count.astype(float), "batch": batch.astype(float), "best": best}

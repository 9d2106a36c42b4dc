"""Whether the log of a DIRECT run ends where a default tolerance of `scipy.optimize.direct` would end it."""

import math

from abcd.diagnosis.case import Case
from abcd.events import Selected
from abcd.trace.cells import Tilings

VOL_TOL, LEN_TOL = 1e-16, 1e-6
LATE = 3  # SciPy may go on for an iteration or two after its best rectangle is that small.


def scipy_tolerance(case: Case) -> tuple[str, float] | None:
    """The tolerance that the best rectangle first meets in the last iterations, and its longest side."""
    selections = [step for step, _ in case.events(Selected)] if case.record.is_log else []
    if not selections:
        return None
    tilings, before = Tilings(case.started), []
    for step, event in enumerate(case.record.events):
        if step == selections[-LATE:][0]:
            spent = next(batch.first for at, batch in case.record.batches if at > step)
            before = _sides(tilings, case.record.best_at(spent))
        tilings.follow(step, event)
    sides = _sides(tilings, case.best)
    if not (sides and before):
        return None
    if math.prod(sides) <= VOL_TOL < math.prod(before):
        return "vol_tol", max(sides)
    # SciPy measures half the longest side or, unless it is locally biased, half the diagonal.
    if max(sides) <= 2 * LEN_TOL < max(before) or math.hypot(*sides) <= 2 * LEN_TOL < math.hypot(*before):
        return "len_tol", max(sides)
    return None


def _sides(tilings: Tilings, sample: int | None) -> list[float]:
    """Of the rectangle centred on this evaluation, as shares of the box's."""
    tiling = tilings.tiling
    for index in tiling.current:
        if tiling.cells[index].sample == sample:
            return [high - low for low, high in (tiling.extent(index, axis) for axis in tiling.axes)]
    return []

"""What a log shows of the way in which its solver works."""

import numpy as np
from numpy.typing import NDArray

from abcd.diagnosis.case import Case
from abcd.events import Array, Divided

DIFFERENCE = 2e-5  # The longest step of a finite difference, as a share of the variable's size or of 1.
PASSED_OVER = 1e-3  # Of the run's gain.


def is_difference(a: Array, b: Array) -> NDArray[np.bool_]:
    """For each coordinate, whether the two are no further apart than the points of a finite difference."""
    return np.abs(a - b) <= DIFFERENCE * np.maximum(np.abs(a), 1.0)


def descends(case: Case) -> bool:
    """Whether a log begins with a finite difference, or most of its points are a new best or lie along one axis.

    A solver with slopes or line searches may land on a minimum in one step, and stop without a look around.
    """
    record = case.record
    if not record.is_log or not case.in_order or len(record.x) < 2 or any(case.events(Divided)):
        return False
    first, second = record.x[0], record.x[np.argmax((record.x != record.x[0]).any(axis=1))]
    differenced = (first != second).sum() == 1 and is_difference(first, second).all()
    along_axes = record.n > 1 and ((np.diff(record.x, axis=0) != 0).sum(axis=1) <= 1).mean() > 0.75
    return bool(differenced or along_axes or len(record.improvements) > len(record.f) / 2)


def passed_over_best(case: Case) -> bool:
    """Whether the solver's own answer is worse than its best value, which may break a constraint that no log shows."""
    stop = case.record.stopped
    return bool(stop.answer) and case.sign * stop.facts.get("f", np.nan) - case.best_f > PASSED_OVER * case.gain

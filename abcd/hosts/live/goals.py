"""How far the viewer has asked a run to go. Nothing is evaluated without a goal."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abcd.events import EVENT, PHASE, Event, Sampled, Switched
from abcd.trace.record import Record

MOST_STEPS = 1000


@dataclass
class Goal:
    """It is met once `count` events have passed `test`. A goal that is `stepping` is one of a series."""

    test: Callable[[Event], bool] = lambda _: False
    count: int = 1
    stepping: bool = False

    def met_by(self, events: Sequence[Event]) -> bool:
        self.count -= sum(map(self.test, events))
        return self.count <= 0


def read_goal(order: Any, record: Record) -> Goal:
    """A step or a breakpoint of the player. Raises ValueError, since it comes from a browser."""
    try:
        return _read(order, record)
    except (TypeError, LookupError, ValueError, OverflowError):
        raise ValueError("that is not a step or a breakpoint of this run") from None


def _read(order: Any, record: Record) -> Goal:
    match order["to"]:
        case "end":
            return Goal()
        case "step" if order["unit"] in range(EVENT, PHASE + 1) and order["count"] in range(1, MOST_STEPS + 1):
            return Goal(lambda event: event.unit >= order["unit"], order["count"], stepping=True)
        case "switch":
            return Goal(lambda event: isinstance(event, Switched))
        case "best":
            before = len(record.improvements)
            return Goal(lambda _: len(record.improvements) > before)
        case "nonfinite":
            return _at_sample(lambda batch: ~np.isfinite(batch.f))
        case "better":
            limit = record.sign * float(order["value"])
            return _at_sample(lambda batch: _is_usable(batch, record) & (record.sign * batch.f < limit))
        case "evaluation":
            number = math.ceil(order["value"])
            return _at_sample(lambda batch: batch.first + len(batch.f) >= number)
        case "region":
            axes = [range(record.n)[axis] for axis in order["axes"]]
            low, high = np.array(order["spans"], float).reshape(len(axes), 2).T
            return _at_sample(lambda batch: ((low <= batch.x[:, axes]) & (batch.x[:, axes] <= high)).all(axis=1))
    raise ValueError


def _is_usable(batch: Sampled, record: Record) -> Any:
    return np.isfinite(batch.f) & (record.violation[batch.first : batch.first + len(batch.f)] == 0)


def _at_sample(test: Callable[[Sampled], Any]) -> Goal:
    return Goal(lambda event: isinstance(event, Sampled) and bool(np.any(test(event))))

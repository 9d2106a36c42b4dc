"""Finding the telling steps of a run, and the numbers that captions quote."""

from collections.abc import Callable

import numpy as np

from abcd.events import Sampled, Selected, Switched
from abcd.trace.record import Record


def steps_of(trace: Record, *kinds: type) -> list[int]:
    return [step for step, event in enumerate(trace.events) if isinstance(event, kinds)]


def nth(kind: type, index: int) -> Callable[[Record], int]:
    return lambda trace: steps_of(trace, kind)[index]


def last_step(trace: Record) -> int:
    return len(trace.events) - 1


def switch_to(trace: Record, phase: str) -> int:
    return next(step for step, event in enumerate(trace.events) if isinstance(event, Switched) and event.phase == phase)


def first_with(trace: Record, picks: int) -> int:
    """The first selection of at least so many rectangles."""
    return next(step for step in steps_of(trace, Selected) if len(selection_at(trace, step).picks) >= picks)


def selection_at(trace: Record, step: int) -> Selected:
    event = trace.events[step]
    assert isinstance(event, Selected)
    return event


def spent_by(trace: Record, step: int) -> int:
    return sum(len(event.f) for event in trace.events[: step + 1] if isinstance(event, Sampled))


def best_by(trace: Record, step: int) -> float:
    return float(trace.best_so_far[spent_by(trace, step) - 1])


def error(trace: Record) -> float:
    """How far above the known minimum the run ends. Where none is known, 0 is taken."""
    return max(0.0, float(trace.best_so_far[-1]) - (trace.subject.f_min or 0.0))


def solved_at(trace: Record, tolerance: float) -> int | None:
    """The evaluations that it takes to come this close to the minimum."""
    close = np.flatnonzero(trace.f - (trace.subject.f_min or 0.0) < tolerance)
    return int(close[0]) + 1 if len(close) else None

"""A watched run's events. Its box and its partition follow from all its points, so its journal has neither."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from abcd.core.space import ENDS, RANGES, Space, known_ends, ranges_of
from abcd.core.values import details_of
from abcd.core.variables import Choice, Int, int_within
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.logs.direct.rebuild import points, rebuild
from abcd.logs.direct.trisections import first_box, point_errors
from abcd.logs.watched.variables import Variables
from abcd.solvers.registry import LOG
from abcd.trace.record import Record
from abcd.trace.subject import Subject

JOURNAL = "watched"  # The setting that marks a watched run's journal.


def journal_start(variables: Variables, maximize: bool) -> Started:
    """Its box is a placeholder. The bounds that are known are settings: low_1, high_1, low_2 and so on."""
    settings: dict[str, Any] = {JOURNAL: 1}
    ranges = []
    for k, pair in enumerate(variables.ranges, 1):
        known = {f"{side}_{k}": float(end) for side, end in zip(ENDS, pair, strict=True) if math.isfinite(end)}
        ranges.append(pair if len(known) == 2 else (0, 0))
        settings |= known
    return Started(LOG.name, settings=settings, maximize=maximize, **_space(variables.names, ranges).described())


def _space(names: tuple[str, ...], ranges: Sequence[Any]) -> Space:
    return Space(dict(zip(names, ranges, strict=True)) if names else ranges)


def _widened(pair: Any, low: float, high: float, values: Array) -> Any:
    """A range that holds the values, of the same kind if they allow it."""
    if isinstance(pair, Choice):
        return pair
    held = np.append(values, [end for end in (low, high) if math.isfinite(end)])
    ends, kind = (float(held.min()), float(held.max())), getattr(pair, "kind", "")
    if isinstance(pair, Int) and not ((held - pair[0]) % pair.step).any() and (ends[0] > 0 or not pair.log):
        return int_within(pair, *ends)
    is_of_kind = (kind == "log" and ends[0] > 0) or (kind == "int" and (held == held.round()).all())
    return RANGES[kind](*ends) if is_of_kind else ends


def watched_events(started: Started, x: Array, values: Sequence[float]) -> tuple[list[Event], list[str]]:
    """From a journal's start and its evaluations: all the events but the stop, and sentences about them."""
    f, errors, (low, high) = np.array(values, float), point_errors(x), known_ends(started)
    x.setflags(write=False)
    f.setflags(write=False)
    box = _space(started.names, list(map(_widened, ranges_of(started), low, high, x.T)))
    known = {name: end for name, end in started.settings.items() if name != JOURNAL}
    is_given = (box.low == low).all() and (box.high == high).all()
    settings: dict[str, Any] = {"box": "given"} if is_given else {"box": "span", **known}
    body: list[Event] = list(points(x, f, 0, len(f)))
    notes = []
    if outside := int(((x < low) | (x > high)).any(axis=1).sum()):
        notes.append(f"The box is widened to hold the points outside the bounds, which are {outside:,} of {len(f):,}.")
    if box.plain and (bounds := box.bounds if is_given else first_box(x, errors)):
        divided = _space(started.names, list(bounds))
        if rebuilt := rebuild(x, errors, f, divided, sign=-1 if started.maximize else 1):
            box, body, notes = divided, rebuilt.events, rebuilt.notes
            settings = {"box": "given" if is_given else "inferred", "eps": rebuilt.eps}
    body = [_with_errors(event, values) if isinstance(event, Sampled) else event for event in body]
    return [replace(started, settings=settings, **box.described()), *body], notes


def _with_errors(batch: Sampled, values: Sequence[float]) -> Sampled:
    return replace(batch, **details_of(values[batch.first : batch.first + len(batch.f)], constrained=False))


def is_journal(started: Started) -> bool:
    return started.method == LOG.name and JOURNAL in started.settings


def completed(events: list[Event], subject: Subject) -> tuple[list[Event], Subject]:
    """A file's contents. If a watched run is still writing it, or was killed, it gets its box and partition here."""
    record = Record(events, subject)
    if not (is_journal(record.started) and len(record.f)):
        return events, subject
    whole, notes = watched_events(record.started, record.x, record.outcomes())
    return [*whole, Stopped(record.stopped.reason, " ".join([record.stopped.message, *notes]))], subject

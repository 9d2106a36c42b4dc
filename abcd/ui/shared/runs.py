"""Runs made or opened for the pages, shared between sessions by their description or their content."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import streamlit as st

from abcd.api.logs import parse_log
from abcd.api.recording import Recorder
from abcd.api.trace import Trace
from abcd.links.numbers import read_pairs
from abcd.links.spec import Spec
from abcd.trace.format import file
from abcd.ui.shared.cache import Cache
from abcd.ui.shared.limits import CACHE_BYTES, UNPACKED_BYTES, Allowance, turn
from abcd.views.show import packed

BYTES_PER_EVENT = 900
BYTES_PER_EVALUATION = 300  # Mostly the paused solver's rectangles.


@dataclass(frozen=True)
class Prepared:
    """`paused` holds the run's generator until one session takes it to continue."""

    trace: Trace
    scene: str
    paused: list[Recorder] = field(default_factory=list)

    def weight(self) -> int:
        events, evaluations = len(self.trace.events), len(self.trace.f)
        return len(self.scene) + BYTES_PER_EVENT * events + (BYTES_PER_EVALUATION + 32 * self.trace.n) * evaluations


RUNS = Cache(CACHE_BYTES, Prepared.weight)


class Progress:
    """A bar that appears only if the work takes a while. It floats, so that it moves nothing on the page."""

    def __init__(self, visible: bool = True) -> None:
        self._place = st.container(key="abcd-progress").empty() if visible else None
        self.shown = False

    def __call__(self, share: float, text: str) -> None:
        if self._place is not None:
            self.shown = True
            self._place.progress(share, text)

    @contextmanager
    def during(self) -> Iterator[None]:
        yield
        if self._place is not None and self.shown:
            self._place.empty()
            self.shown = False


UNSEEN = Progress(visible=False)


def _driven(recorder: Recorder, progress: Progress, events: int = 0) -> Prepared:
    with progress.during(), Allowance(recorder.run.gate, progress, events) as allowance:
        trace = recorder.advance(allowance)
        if progress.shown:
            progress(1.0, "Preparing the pictures")
        return Prepared(trace, packed(trace), [recorder] if trace.stopped.reason == "budget" else [])


def prepare(spec: Spec, progress: Progress = UNSEEN) -> Prepared:
    return RUNS.get(spec.query, lambda: _driven(spec.recorder(), progress))


def can_continue(spec: Spec, run: Prepared) -> bool:
    return run.trace.stopped.reason == "budget" and spec.budget < spec.most_evaluations


def continued(spec: Spec, progress: Progress) -> Spec:
    """Drives the paused generator on to twice the budget, and returns the longer run's description."""
    shorter = prepare(spec, progress)
    # SOO's depth followed from the first budget, and has to stay.
    longer = replace(
        spec, max_evals=min(2 * spec.budget, spec.most_evaluations), settings=shorter.trace.started.settings
    )

    def drive_on() -> Prepared:
        try:
            recorder = shorter.paused.pop()
        except IndexError:  # Another session took it. A fresh run is the same run.
            return _driven(longer.recorder(), progress)
        recorder.run.extend(longer.budget - spec.budget)
        return _driven(recorder, progress, len(shorter.trace.events))

    RUNS.get(longer.query, drive_on)
    return longer


def _parsed(name: str, data: bytes, bounds: str, max_bytes: int) -> Prepared:
    is_trace = data.startswith(file.MAGIC[:6]) or name.lower().endswith(".trace")
    with turn():
        if is_trace:
            trace = Trace(*file.from_bytes(data, name, max_bytes))
        else:
            trace = parse_log(data, name, read_pairs(bounds) if bounds.strip() else None)
        return Prepared(trace, packed(trace))


def open_upload(name: str, data: bytes, bounds: str = "") -> Prepared:
    """A trace, or another solver's log. Raises ValueError."""
    key = repr((hashlib.sha256(data).hexdigest(), name, bounds))
    return RUNS.get(key, lambda: _parsed(name, data, bounds, UNPACKED_BYTES))


def open_served(path: Path, bounds: str = "") -> Prepared:
    """The file that the server was started with, afresh if it has changed. It is not held to the upload limits."""
    key = repr((path, path.stat().st_mtime_ns, bounds))
    return RUNS.get(key, lambda: _parsed(path.name, path.read_bytes(), bounds, file.MAX_BYTES))

"""Runs made for the pages, shared between sessions by their description."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field

import streamlit as st

from abcd.api.recording import Recorder
from abcd.api.trace import Trace
from abcd.hosts.streamlit.cache import Cache
from abcd.hosts.streamlit.limits import BRIEF_WORK, CACHE_BYTES, HEAVY_BYTES, Allowance, run_bytes, turn
from abcd.runs.changes import longer
from abcd.runs.spec import RunSpec
from abcd.views.show import packed


@dataclass(frozen=True)
class Prepared:
    """`paused` holds the generator, and its formula's `operations`, until one session takes it to continue."""

    trace: Trace
    scene: str
    paused: list[Recorder] = field(default_factory=list)
    operations: int = 0

    def weight(self) -> int:
        trace = self.trace
        limits = max((len(batch.g[0]) + len(batch.h[0]) + 4 for _, batch in trace.batches[-1:] if batch.g), default=0)
        return len(self.scene) + run_bytes(len(trace.events), len(trace.f), trace.n + 2 * limits, self.operations)


RUNS = Cache(CACHE_BYTES, Prepared.weight)


class Progress:
    """A bar that appears only if the work takes a while. It floats, so that it moves nothing on the page."""

    def __init__(self, visible: bool = True) -> None:
        self._place = st.container(key="abcd-progress").empty() if visible else None
        self.shown = False
        self.began = time.monotonic()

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


def _driven(spec: RunSpec, progress: Progress, start: Callable[[], Recorder], events: int = 0) -> Prepared:
    with progress.during(), Allowance(spec.operations, progress, progress.began) as allowance:
        recorder = start()
        trace = recorder.advance(allowance.watching(recorder.run, events))
        allowance.take_turn_if_heavy()
        if progress.shown:
            progress(1.0, "Preparing the pictures")
        with nullcontext() if allowance.heavy else BRIEF_WORK:
            scene = packed(trace)
        return Prepared(trace, scene, [recorder], spec.operations) if _paused(trace) else Prepared(trace, scene)


def _paused(trace: Trace) -> bool:
    return trace.stopped.reason == "budget"


def prepare(spec: RunSpec, progress: Progress = UNSEEN) -> Prepared:
    return RUNS.get(spec.query, lambda: _driven(spec, progress, spec.recorder))


def turn_for(*runs: Prepared) -> AbstractContextManager[object]:
    """For work that copies these runs' points, such as comparing or exporting them."""
    return turn() if sum(run.weight() for run in runs) > HEAVY_BYTES else BRIEF_WORK


def continued(spec: RunSpec, progress: Progress) -> RunSpec:
    """Drives the paused generator on to twice the budget, and returns the longer run's description."""
    shorter = prepare(spec, progress)
    more = longer(spec, shorter.trace)

    def resumed() -> Recorder:
        try:
            recorder = shorter.paused.pop()
        except IndexError:  # Another session took it. A fresh run is the same run.
            return more.recorder()
        recorder.run.extend(more.budget - spec.budget)
        return recorder

    events = len(shorter.trace.events) if shorter.paused else 0
    RUNS.get(more.query, lambda: _driven(more, progress, resumed, events))
    return more

"""Runs are made, and files read, within the host's limits and only once."""

import time
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import Any

from abcd.api.logs import Preview, preview_log
from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.events import Event, Stopped
from abcd.explorer.host import Allowance, Host, Prepared, RunFile
from abcd.explorer.work import Work
from abcd.runs.opened import is_trace, opened
from abcd.runs.outcome import Outcome, Tally
from abcd.runs.spec import RunSpec
from abcd.trace.record import joined
from abcd.views.show import packed

SLICE_SECONDS = 0.05
STOPPED = Stopped("interrupted", "You stopped this run.")


class LogError(ValueError):
    """The table cannot be read with these roles or this box, which the visitor can change."""

    def __init__(self, message: str, preview: Preview) -> None:
        super().__init__(message)
        self.preview = preview


def _key(spec: RunSpec) -> Hashable:
    return spec.query, spec.code, spec.options.get("select")


def _drive(run: Run, label: str, keep: Callable[[Event], None], watch: Callable[[object], None]) -> Work[None]:
    gate, pause_at = run.gate, time.monotonic() + SLICE_SECONDS
    for event in run.events():
        keep(event)
        watch(event)
        if time.monotonic() > pause_at and gate.spent:
            text = f"{label}: {gate.spent:,} of {gate.budget:,.0f} evaluations"
            if (yield {"text": text, "share": gate.spent / gate.budget}):
                run.halt(STOPPED)
            pause_at = time.monotonic() + SLICE_SECONDS


def _made(host: Host, spec: RunSpec, allowance: Allowance, recorder: Recorder) -> Work[Prepared]:
    run, before, fault = recorder.run, len(recorder.events), None
    try:
        yield from _drive(run, spec.label, recorder.events.append, allowance.watching(run, before))
    except (ValueError, TypeError) as error:
        fault = host.fault_of(error, spec)
        if not run.gate.spent:
            raise fault from None
        recorder.events.append(Stopped("error", str(fault)))
    if before:
        recorder.events = joined(recorder.events)
    trace = recorder.trace()
    yield {"text": "Preparing the pictures", "drawing": True}
    with allowance.drawing():
        scene = packed(trace)
    if trace.stopped.reason == "budget":
        return Prepared(trace, scene, [recorder], spec.operations)
    return Prepared(trace, scene, fault=fault)


def prepare(host: Host, spec: RunSpec, afresh: bool = False, shorter: Prepared | None = None) -> Work[Prepared]:
    """A run that was stopped or failed stays as it is on screen, until it is asked for `afresh`.

    `shorter` is the same run with a smaller budget, whose paused solver is driven on.
    """
    is_new = False

    def recorder() -> Recorder:
        with suppress(IndexError):  # Another visitor may have taken it. A fresh run is the same run.
            if shorter:
                paused = shorter.paused.pop()
                paused.run.extend(spec.budget - (shorter.trace.started.max_evals or 0))
                return paused
        return spec.recorder()

    def make() -> Work[Prepared]:
        nonlocal is_new
        is_new = True
        yield {"text": "Running"}  # The visitor may have left while this waited for another request of the same run.
        if trace := host.recording(spec):
            return Prepared(trace, packed(trace))
        with host.allowance(spec) as allowance:
            return (yield from _made(host, spec, allowance, recorder()))

    run = yield from host.runs.get(_key(spec), make)
    if afresh and not is_new and (run.fault or run.trace.stopped == STOPPED):
        host.runs.drop(_key(spec))
        run = yield from host.runs.get(_key(spec), make)
    return run


def tallied(host: Host, spec: RunSpec, label: str, background: bool = False) -> Work[Tally]:
    with host.allowance(spec, background) as allowance:
        run = spec.run()
        tally = Tally(spec, run)
        try:
            yield from _drive(run, label, tally.keep, allowance.watching(run))
        except (ValueError, TypeError) as error:
            raise host.fault_of(error, spec) from None
    if tally.events[-1] == STOPPED:
        raise ValueError("You stopped these runs")
    return tally


def measure(host: Host, spec: RunSpec, label: str, key: Hashable = None) -> Work[Outcome]:
    """For many runs, of which only the outcomes are kept."""

    def make() -> Work[Outcome]:
        return (yield from tallied(host, spec, label, background=True)).outcome()

    return host.outcomes.get(key or _key(spec), make)


def read_file(host: Host, file: RunFile, bounds: str, roles: Mapping[str, Any]) -> Work[Prepared]:
    def make() -> Work[Prepared]:
        yield {"text": "Opening the file", "drawing": True}
        with host.turn():
            data, doubts = file.read(), list[str]()
            preview = None if is_trace(data, file.name) else preview_log(data, **roles)
            try:
                trace = opened(data, file.name, bounds, file.max_bytes, file.running, notes=doubts, **roles)
            except ValueError as error:
                raise (LogError(preview.error or str(error), preview) if preview else error) from None
            return Prepared(trace, packed(trace), preview=preview, doubts=tuple(doubts))

    return host.runs.get(repr((file.version, file.name, bounds, roles)), make)

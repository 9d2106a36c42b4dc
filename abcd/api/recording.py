"""Drive a run while keeping its events, with a journal on disk and replay from an earlier trace."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from abcd.api.run import Run
from abcd.api.trace import Trace, load
from abcd.core.workers import passing_on_stop_iteration
from abcd.events import Event, Stopped
from abcd.trace.format.file import to_bytes, write_whole
from abcd.trace.format.journal import Journal
from abcd.trace.record import FilePath, joined
from abcd.trace.subject import Subject


class Recorder:
    """Keeps a run's events. After `run.extend`, `advance` carries on with the same generator."""

    def __init__(self, run: Run, subject: Subject) -> None:
        self.run, self.subject = run, subject
        self._events: list[Event] = []

    def advance(self, watch: Callable[[Event], None] | None = None) -> Trace:
        continuing = bool(self._events)
        with passing_on_stop_iteration():
            for event in self.run.events():
                self._events.append(event)
                if watch:
                    watch(event)
        if continuing:
            self._events = joined(self._events)
        return Trace([self.run.started, *self._events], self.subject)


def inherit_choices(earlier: Trace, method: str, options: dict[str, Any]) -> None:
    """Repeat what the earlier run chose for itself: a fresh seed, and SOO's depth, which followed from its budget."""
    if options.get("seed", 0) is None:
        options["seed"] = earlier.started.seed
    if earlier.started.method == method == "soo" and options.get("max_depth", "auto") == "auto":
        options["max_depth"] = earlier.started.settings.get("max_depth", "auto")


def replay_from(earlier: Trace, recorder: Recorder) -> None:
    """Feed the run from an earlier trace, once sure that it is the same run."""
    old, new = earlier.started, recorder.run.started
    pairs = {name: (getattr(old, name), getattr(new, name)) for name in ("method", "bounds", "x0", "seed")}
    pairs |= {name: (old.settings.get(name, value), value) for name, value in new.settings.items()}
    if earlier.subject.formula and recorder.subject.formula:
        pairs["the function"] = (earlier.subject.name, recorder.subject.name)
    for name, (was, now) in pairs.items():
        if was != now:
            raise ValueError(f"cannot resume: {name} is {now!r:.80} here but {was!r:.80} in the trace")
    recorder.run.gate.replay = (earlier.x, earlier.f)


def _to_the_end(recorder: Recorder, watch: Callable[[Event], None] | None) -> Trace:
    trace, held = recorder.advance(watch), len(recorder.run.gate.replay[1])
    if len(trace.f) < held:
        raise ValueError(
            f"cannot resume: the trace holds {held:,} evaluations, but this run stops after {len(trace.f):,}"
        )
    return trace


def _stop_for(error: BaseException) -> Stopped:
    if isinstance(error, KeyboardInterrupt | SystemExit):
        return Stopped("interrupted", "The run was interrupted.")
    return Stopped("error", f"The run ended with {type(error).__name__}: {error!s:.300}")


def record_run(recorder: Recorder, path: FilePath | None) -> Trace:
    if path is None:
        return _to_the_end(recorder, None)
    journal = Journal(path, recorder.subject, recorder.run.gate.replay)
    recorder.run.gate.on_value = journal.add_value
    try:
        journal.add_event(recorder.run.started)
        trace = _to_the_end(recorder, journal.add_event)
    except BaseException as error:
        journal.add_event(_stop_for(error))
        with suppress(OSError, ValueError):  # The journal opens as it is, and the caller is owed the first error.
            if journal.close():
                load(path, max_bytes=2**62).save(path)
        raise
    journal.close()
    write_whole(path, to_bytes(trace, journal.encoded))
    return trace

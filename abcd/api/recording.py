"""Drive a run while keeping its events, with a journal on disk and replay from an earlier trace."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.run import Run, warn_of
from abcd.api.trace import Trace
from abcd.core.values import passing_on_stop_iteration
from abcd.events import Array, Event, Sampled, Stopped
from abcd.solvers.direct.own_rule import RuleError
from abcd.solvers.registry import find_method
from abcd.trace.format import file
from abcd.trace.format.journal import Journal
from abcd.trace.format.lock import Lock
from abcd.trace.record import RUNNING, FilePath, Record, joined
from abcd.trace.subject import Subject, describe


class Recorder:
    """Keeps a run's events. After `run.extend`, `advance` carries on with the same generator."""

    def __init__(self, run: Run, subject: Subject) -> None:
        self.run, self.subject = run, subject
        self.events: list[Event] = []

    def drive(self, watch: Callable[[Event], None] | None = None, restart_clock: bool = True) -> None:
        continuing = bool(self.events) and isinstance(self.events[-1], Stopped)
        with passing_on_stop_iteration():
            for event in self.run.events(restart_clock):
                self.events.append(event)
                if watch:
                    watch(event)
        if continuing:
            self.events = joined(self.events)

    def advance(self, watch: Callable[[Event], None] | None = None) -> Trace:
        self.drive(watch)
        return self.trace()

    def trace(self, *ending: Event) -> Trace:
        return Trace([self.run.started, *self.events, *ending], self.subject)


def _earlier_run(resume: Trace | FilePath | bool | None, path: Path | None) -> tuple[Record | None, bool]:
    """The run to carry on from, and whether it is the one in the file at `path`."""
    if resume is None or resume is False:
        return None, False
    if isinstance(resume, Trace):
        return Record(resume.events, resume.subject), False
    if resume is True:
        if path is None:
            raise ValueError("resume=True carries on from the file at path, so it needs a path")
        return (Record(*file.read(path)) if path.exists() and path.stat().st_size else None), True
    if not isinstance(resume, str | os.PathLike):
        raise TypeError(f"resume must be True, a Trace or the path of one, not {resume!r:.60}")
    return Record(*file.read(resume)), Path(resume).resolve() == path


def _inherit_choices(earlier: Record, method: str, options: dict[str, Any]) -> None:
    """Repeat what the earlier run chose for itself: a fresh seed, and whatever followed from its budget."""
    if options.get("seed", 0) is None:
        options["seed"] = earlier.started.seed
    for name in find_method(method).settings.set_by_budget if earlier.started.method == method else ():
        if options.get(name, "auto") == "auto":
            options[name] = earlier.started.settings.get(name, "auto")


def _check_same_run(earlier: Record, recorder: Recorder) -> None:
    old, new = earlier.started, recorder.run.started
    pairs = {name: (getattr(old, name), getattr(new, name)) for name in ("method", "bounds", "x0", "seed")}
    usual = vars(recorder.run.search.method.settings())
    before, now = usual | old.settings, usual | new.settings
    # A gradient may have another name, and format 1 did not note one.
    pairs |= {name: (before.get(name), now.get(name)) for name in now | before if name != "jac"}
    if earlier.subject.formula and recorder.subject.formula:
        pairs["the function"] = (earlier.subject.name, recorder.subject.name)
    for name, (was, given) in pairs.items():
        if was != given:
            raise ValueError(f"cannot resume: {name} is {given!r:.80} here but {was!r:.80} in the trace")


def _stop_for(error: BaseException) -> Stopped:
    if isinstance(error, KeyboardInterrupt | SystemExit):
        return Stopped("interrupted", "The run was interrupted.")
    return Stopped("error", f"The run ended with {type(error).__name__}: {error!s:.300}")


class Recording:
    """A run of `record` or `Optimizer`, from taking its file to giving it up. `replace` forfeits an older file."""

    def __init__(
        self,
        fun: Any,
        bounds: Any,
        method: str,
        path: FilePath | None,
        resume: Trace | FilePath | bool | None,
        options: dict[str, Any],
        subject: Subject | None = None,
        replace: bool = False,
    ) -> None:
        target = None if path is None else file.writable_path(path)
        if target and target.exists() and not target.is_file():
            raise ValueError(f"cannot record to {path}: it is not a regular file")
        self.lock = target and Lock(target, resuming=resume is not None and resume is not False)
        self._journal: Journal | None = None
        self.stop: Stopped | None = None
        self._begun = False
        try:
            earlier, from_target = _earlier_run(resume, target)
            if earlier:
                _inherit_choices(earlier, method, options)
            run = Run(fun, bounds, method, **options)
            self.recorder = Recorder(run, subject or describe(fun, run.started.bounds))
            if earlier:
                _check_same_run(earlier, self.recorder)
                run.replay(earlier.x, earlier.f)
            if target:
                self._journal = Journal(target, self.recorder.subject, run.replayed, replace or from_target)
                run.source.report_to(self._journal.add_value)
                self._journal.add_event(run.started)
        except BaseException:
            self.close()
            raise

    def advance(self) -> Trace | None:
        """Go on as far as values can be had. If that is the end of the run, return its trace."""
        recorder, journal = self.recorder, self._journal
        try:
            first, self._begun = not self._begun, True
            recorder.drive(journal.add_event if journal else None, restart_clock=first)
            if not (recorder.events and isinstance(last := recorder.events[-1], Stopped)):
                return None
            spent, held = recorder.run.gate.spent, len(recorder.run.replayed[1])
            if spent < held:
                raise ValueError(
                    f"cannot resume: the trace holds {held:,} evaluations, but this run stops after {spent:,}"
                )
            self.stop, trace = last, recorder.trace()
            if journal:
                journal.finish(trace)
        except BaseException as error:
            self.stop = self.stop or _stop_for(error)
            if isinstance(error, RuleError):
                error.trace = recorder.trace(self.stop)
            with suppress(OSError, ValueError, Warning):  # The caller is owed the first error.
                self.close(self.stop)
            raise
        self.close()
        warn_of(last)
        return trace

    def so_far(self, x: Array, f: Array) -> Trace:
        """The trace of a run that has not reached its own stop, with the values of its unfinished batch."""
        run = self.recorder.run
        spent, (saved_x, saved_f) = run.gate.spent, run.replayed
        x, f = np.concatenate([saved_x[spent:], x]), np.concatenate([saved_f[spent:], f])
        unfinished = [Sampled(spent, x, f, "unfinished")] if len(f) else []
        return self.recorder.trace(*unfinished, self.stop or RUNNING)

    def close(self, stop: Stopped | None = None) -> None:
        journal, self._journal = self._journal, None
        try:
            if journal:
                journal.abandon(stop)
        finally:
            if self.lock:
                self.lock.release()

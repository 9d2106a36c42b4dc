"""Drive a run while keeping its events, with a journal on disk and replay from an earlier trace."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.known import Known
from abcd.api.run import Run, warn_of
from abcd.api.trace import Trace
from abcd.core.evaluator import Evaluator
from abcd.core.mailbox import Mailbox
from abcd.core.outputs import OutputError
from abcd.core.replay import OtherPointsError
from abcd.core.values import OnValue, outputs_of, passing_on_stop_iteration, values_of
from abcd.core.variables import plain
from abcd.core.warn import warn
from abcd.events import Array, Event, Stopped
from abcd.solvers.direct.own_rule import RuleError
from abcd.solvers.registry import find_method
from abcd.trace.format import file
from abcd.trace.format.journal import Journal
from abcd.trace.format.lock import Lock
from abcd.trace.record import EARLIER, RUNNING, FilePath, Record, batch_of, joined
from abcd.trace.subject import Subject

SAME_PROBLEM = ("method", "names", "bounds", "kinds", "steps", "x0", "seed", "maximize", "constrained", "equality_tol")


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
    pairs = {name: (getattr(old, name), getattr(new, name)) for name in SAME_PROBLEM}
    pairs["choices"] = plain(old.choices), plain(new.choices)
    if old.equality_rule:  # Release 1.0 noted none.
        pairs["the rule for equalities"] = old.equality_rule, new.equality_rule
    usual = vars(recorder.run.search.method.settings())
    before, now = usual | old.settings, usual | new.settings
    # A gradient may have another name, and format 1 did not note one.
    pairs |= {name: (before.get(name), now.get(name)) for name in now | before if name != "jac"}
    if earlier.subject.formula and recorder.subject.formula:
        pairs["the function"] = (earlier.subject.name, recorder.subject.name)
    pairs["the bending"] = (earlier.subject.handles or None, recorder.subject.handles or None)
    may_be_mended = _only_lacked_outputs(earlier)
    if not may_be_mended:
        pairs["objective"] = (old.objective or None, new.objective or None)
    if earlier.subject.constraints and recorder.subject.constraints and not may_be_mended:
        pairs["constraints"] = (earlier.subject.constraints, recorder.subject.constraints)
    for name, (was, given) in pairs.items():
        if was != given:
            raise ValueError(f"cannot resume: {name} is {given!r:.80} here but {was!r:.80} in the trace")


def _only_lacked_outputs(earlier: Record) -> bool:
    """Whether it ended at its first batch over a wrong name, so that no decision rests on that name."""
    return [batch.purpose for _, batch in earlier.batches] == ["unfinished"] and all(
        map(_lacked_output, earlier.outcomes())
    )


def _lacked_output(value: float) -> bool:
    return bool(getattr(value, "error", "") and outputs_of(value))


def _mended(earlier: Record, evaluator: Evaluator) -> Record:
    """The evaluations that ended a run for lack of an output count if they can serve now, or else are made again."""
    step, last = earlier.batches[-1] if earlier.batches else (0, None)
    if last is None or last.purpose != "unfinished" or not last.outputs:
        return earlier
    pairs = zip(last.x, values_of(last), strict=True)
    values = [evaluator.from_outputs(x, outputs_of(f)) if _lacked_output(f) else f for x, f in pairs]
    kept = {row: f for row, f in enumerate(values) if f is not None}
    batch = batch_of(last.first, last.x[list(kept)], [*kept.values()], last.purpose, earlier.started.constrained)
    return Record([*earlier.events[:step], batch] if kept else earlier.events[:step], earlier.subject)


def _by_purpose(earlier: Record, only: tuple[str, ...] | None = None) -> dict[str, Known]:
    """Its evaluations: those that it was given as known or resumed, and those that it paid for."""
    held: dict[str, Known] = {"known": {}, "resumed": {}, "paid": {}}
    for batch in (batch for _, batch in earlier.batches if only is None or batch.purpose in only):
        points = held[batch.purpose if batch.purpose in EARLIER else "paid"]
        for x, f in zip(batch.x + 0.0, values_of(batch), strict=True):
            points.setdefault(x.tobytes(), (x, f))
    return held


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
        replace: bool = False,
    ) -> None:
        target = None if path is None else file.writable_path(path)
        if target and target.exists() and not target.is_file():
            raise ValueError(f"cannot record to {path}: it is not a regular file")
        self.lock = Lock(target, resuming=resume is not None and resume is not False) if target else None
        self.journal: Journal | None = None
        self.stop: Stopped | None = None
        self._begun = False
        # With outputs: the values of the batch that is under way, and how many evaluations came before it.
        self._unfinished: list[tuple[Array, float]] = []
        self._noted_after = 0
        try:
            earlier, from_target = _earlier_run(resume, target)
            if earlier:
                _inherit_choices(earlier, method, options)
            run = Run(fun, bounds, method, **options)
            self.recorder = Recorder(run, run.subject())
            if earlier:
                _check_same_run(earlier, self.recorder)
                earlier = _mended(earlier, run.evaluator)
            self._earlier, self._target, self._dispensable = earlier, target, replace or from_target
            if earlier:
                self._replay(earlier)
            self._open_journal()
        except BaseException:
            self.close()
            raise

    def _replay(self, earlier: Record) -> None:
        run = self.recorder.run
        held = _by_purpose(earlier, only=None if run.known else EARLIER)
        if not run.known.keys() <= {key for points in held.values() for key in points}:
            self._reuse(earlier)  # More is known now, so the run may take another course.
            return
        run.begin_with(**{purpose: held[purpose] for purpose in EARLIER})
        run.replay(earlier.x, earlier.outcomes())

    def _reuse(self, earlier: Record) -> None:
        """Begin a new run that has all the earlier one's evaluations, and counts those it paid for in its budget."""
        run, held = self.recorder.run, _by_purpose(earlier)
        paid = held["resumed"] | held["paid"]
        run.begin_with(known={k: one for k, one in (held["known"] | run.known).items() if k not in paid}, resumed=paid)
        self.recorder.events, self._earlier = [], None

    def _open_journal(self) -> None:
        run = self.recorder.run
        listeners: list[OnValue] = [self._note_value] if run.started.objective else []
        if self._target:
            self.journal = Journal(self._target, self.recorder.subject, run.replayed, self._dispensable, self.lock)
            if isinstance(run.source, Mailbox):
                run.source.on_values = self.journal.add_values
            listeners.append(self.journal.add_value)
            self.journal.add_event(run.started)
        run.report_values(*listeners)

    def _note_value(self, x: Array, f: float) -> None:
        if self._noted_after != self.recorder.run.gate.recorded:
            self._noted_after, self._unfinished = self.recorder.run.gate.recorded, []
        self._unfinished.append((x, f))

    def _drive(self, first: bool) -> Stopped | None:
        recorder = self.recorder
        recorder.drive(self.journal.add_event if self.journal else None, restart_clock=first)
        last = recorder.events[-1] if recorder.events else None
        if not isinstance(last, Stopped):
            return None
        made, held = recorder.run.gate.recorded, len(recorder.run.replayed[1])
        if made < held and last.reason in ("budget", "target", "time", "callback"):
            raise ValueError(f"cannot resume: the trace holds {held:,} evaluations, but this run stops after {made:,}")
        if made < held:
            raise OtherPointsError(f"this run ends after {made:,} of the trace's {held:,} evaluations")
        return last

    def _drive_or_reuse(self) -> Stopped | None:
        """Replaying makes no new evaluation until all the saved ones fit, so giving it up loses nothing."""
        first, self._begun = not self._begun, True
        try:
            return self._drive(first)
        except OtherPointsError as error:
            assert self._earlier
            made_by = ", ".join(" ".join(pair) for pair in self._earlier.subject.versions) or "release 1.0"
            warn(
                f"the run cannot be replayed exactly: {error}. The trace may come from another release, processor or "
                f"selection rule (it was made by {made_by:.200}). A new run begins with all its evaluations as known"
            )
            self._reuse(self._earlier)
            self._open_journal()
            return self._drive(first)

    def advance(self) -> Trace | None:
        """Go on as far as values can be had. If that is the end of the run, return its trace."""
        recorder = self.recorder
        try:
            if (last := self._drive_or_reuse()) is None:
                return None
            self.stop, trace = last, recorder.trace()
            journal, self.journal = self.journal, None
            if journal:
                journal.finish(trace)
        except BaseException as error:
            self.stop = self.stop or _stop_for(error)
            if isinstance(error, RuleError):
                error.trace = recorder.trace(self.stop)
            elif isinstance(error, OutputError) and self._unfinished:
                x, f = zip(*self._unfinished, strict=True)
                error.trace = self.so_far(np.array(x), list(f))  # type: ignore[attr-defined]
                error.add_note("Every evaluation is kept in this error's `trace`, which known= and resume= take.")
            elif isinstance(error, OSError) and self.journal:  # The file may lack the last values.
                kept = self.journal.record()
                error.trace = Trace(kept.events, kept.subject)  # type: ignore[attr-defined]
            with suppress(OSError, ValueError, Warning):  # The caller is owed the first error.
                self.close(self.stop)
            raise
        self.close()
        warn_of(last)
        return trace

    def so_far(self, x: Array, f: list[float]) -> Trace:
        """The trace of a run that has not reached its own stop, with the values of its unfinished batch."""
        run = self.recorder.run
        made, (saved_x, saved_f) = run.gate.recorded, run.replayed
        x, f = np.concatenate([saved_x[made:], x]), saved_f[made:] + f
        unfinished = [batch_of(made, x, f, "unfinished", run.started.constrained)] if f else []
        return self.recorder.trace(*unfinished, self.stop or RUNNING)

    def close(self, stop: Stopped | None = None) -> None:
        journal, self.journal = self.journal, None
        try:
            if journal:
                journal.abandon(stop)
        finally:
            if self.lock:
                self.lock.release()

"""The user's function and all the runs that one server makes on it. No run pays for a point that another has."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from abcd.api.trace import Trace, load
from abcd.explorer.what_if import Comparison, compared
from abcd.explorer.work import Work
from abcd.hosts.live.driven import Driven, Paid
from abcd.hosts.live.earlier import carried_on, coded_constraints, set_aside, try_path
from abcd.hosts.live.goals import Goal
from abcd.hosts.live.many import ManyRuns
from abcd.hosts.live.notes import Notes, RunNote, latest_evaluation, notes_path, read_notes
from abcd.hosts.live.run import LiveRun
from abcd.hosts.live.spender import Spender, Task
from abcd.runs.numbers import number_text
from abcd.runs.outcome import Outcome
from abcd.runs.spec import RunSpec, arguments_of
from abcd.trace.format.older import unused_name
from abcd.views.narration.numbers import counted
from abcd.views.show import Shown, packed

MOST_RUNS = 100
UNDER_WAY = "an evaluation is under way; pause first"


def _label(changes: Mapping[str, Any]) -> str:
    return ", ".join(
        f"new {name}" if name in ("bounds", "x0") else f"{name}={number_text(value)}" for name, value in changes.items()
    )


class Study:
    """`runs[0]` is the command line's, saved at `path`. Each later one is saved beside it.

    With an `earlier` trace it carries on, and takes up the other runs that were noted beside that file.
    """

    def __init__(self, spec: RunSpec, path: Path, earlier: Trace | None, spender: Spender) -> None:
        self.spender, self._spec, self._path = spender, spec, path
        self._paid: Paid = {}
        self._made_file = not path.exists()
        self.runs: list[LiveRun] = []
        self._notices: list[str] = []
        self.many = ManyRuns(path, self._paid, spender)
        if not earlier:
            self.many.set_aside()
        self._begin(earlier)
        self._paid_at_start = len(self._paid)
        self._save_notes()
        spender.start(self._next_task)

    def _begin(self, earlier: Trace | None) -> None:
        if earlier:
            self._take_up(carried_on(self._spec, earlier), earlier)
        else:
            self._add(self._spec, self._path, RunNote())

    @property
    def labels(self) -> dict[str, str]:
        """What the page can show, by its name in a link."""
        return {str(k + 1): f"{k + 1}. {run.label}" for k, run in enumerate(self.runs)}

    @property
    def saving(self) -> str:
        return f"Every evaluation is saved in {self.runs[0].path}"

    @property
    def notices(self) -> list[str]:
        """How the study began, until it has paid for a value."""
        return self._notices if len(self._paid) == self._paid_at_start else []

    def _add(self, spec: RunSpec, path: Path, note: RunNote, earlier: Trace | None = None) -> None:
        self.runs.append(self._run(len(self.runs), spec, path, note, earlier))

    def _run(self, number: int, spec: RunSpec, path: Path, note: RunNote, earlier: Trace | None) -> LiveRun:
        driven = Driven(spec, number, self._paid, path, earlier)
        return LiveRun(driven, path, note, self._save_notes, self.spender, resumed=earlier is not None)

    def _take_up(self, spec: RunSpec, earlier: Trace) -> None:
        first, *others = read_notes(self._path, earlier).runs
        self._add(spec, self._path, first, earlier)
        for note in others:
            path = try_path(self._path, note.tried)
            try:
                trace = load(path)
                self._add(self._spec.changed(arguments_of(trace.started)), path, note, trace)
            except (ValueError, TypeError, OSError) as error:
                self._notices.append(f"{path.name} is left out: {error}.")
        if saved := len(self._paid) + sum(run.spent_apart for run in self.runs):
            self._notices.append(
                f"Carrying on from {self._path.name}, with {counted(saved, 'saved value')} in "
                f"{counted(len(self.runs), 'run')}. If the code has changed, press Start afresh."
            )

    def _save_notes(self) -> None:
        notes = [run.note for run in self.runs]
        with suppress(OSError):  # The disk is full, which the run's status tells.
            Notes(coded_constraints(self._spec), notes, latest_evaluation(self.runs[0].record)).save(self._path)

    def start_afresh(self) -> None:
        """Read the code again, and forget every value. The files are kept under another name."""
        with self.spender.lock:
            if self.spender.under_way:
                raise ValueError(UNDER_WAY)
            self.spender.reload()
            if self._is_empty():
                return
            self._close_runs()
            try:
                older = set_aside(self._path, [run.note.tried for run in self.runs])
            except OSError:  # The runs are closed, so the study goes on under a name that is free.
                older, self._path = self._path, unused_name(self._path, "run")
            self._forget(f"Started afresh. The earlier values are kept in {older.name}.")
            self._made_file = True
            self._add(self._spec, self._path, RunNote())
            self._save_notes()

    def _forget(self, notice: str) -> None:
        self.runs, self._paid, self._paid_at_start, self._notices = [], {}, 0, [notice]
        self.many = ManyRuns(self._path, self._paid, self.spender)

    def _is_empty(self) -> bool:
        return not (self._paid or any(run.spent_apart for run in self.runs))

    def _all_runs(self) -> list[LiveRun]:
        return [*self.runs, *self.many.unfinished.values()]

    def _next_task(self) -> Task | None:
        return next(filter(None, (run.next_task() for run in self._all_runs())), None)

    def pause_all_but(self, number: int | None) -> None:
        """Nothing is spent out of sight."""
        for run in (run for k, run in enumerate(self.runs) if k != number):
            run.pause()

    def outcome(self, number: int, spec: RunSpec) -> Work[Outcome]:
        """One of many runs like this one, which treats failures as it does."""
        return self.many.outcome(spec.changed({"on_error": "skip" if self.runs[number].skips else "raise"}))

    def carry_on(self, number: int, budget: int | None = None) -> None:
        """The same run with a larger budget: by default twice the evaluations, or else the seconds."""
        with self.spender.lock:
            run = self.runs[number]
            started, reason = run.record.started, run.record.stopped.reason
            if budget is None and not run.can_continue:
                return
            if any(task.owner is run for task in self.spender.under_way.values()):
                raise ValueError(UNDER_WAY)
            more: dict[str, Any] = {"max_evals": budget or 2 * (started.max_evals or 0)}
            if reason == "time" and budget is None:
                more = {"max_seconds": 2 * (started.max_seconds or 0)}
            spec, so_far = self._spec_of(run).changed(more), run.driven.so_far()
            run.close()
            run.path.parent.mkdir(parents=True, exist_ok=True)
            self.runs[number] = self._run(number, spec, run.path, run.note, so_far)
            self.runs[number].driven.seconds = run.driven.seconds
            self.runs[number].run_to_end()

    def _spec_of(self, run: LiveRun) -> RunSpec:
        return run.driven.spec.changed({"on_error": "skip" if run.skips else "raise"})

    def vary(self, number: int, changes: Mapping[str, Any]) -> int:
        """Start a run that differs from this one in some arguments, and give its number. Raises ValueError."""
        with self.spender.lock:
            run = self.runs[number]
            if set(changes) == {"max_evals"} and changes["max_evals"] > (run.record.started.max_evals or 0):
                self.carry_on(number, changes["max_evals"])
                return number
            if "bounds" in changes and self._spec.handles:
                raise ValueError("the handles are measured from the box, so start the app again to change it")
            return self._start(self._spec_of(run), changes, f"run {number + 1}")

    def _start(self, spec: RunSpec, changes: Mapping[str, Any], origin: str) -> int:
        if len(self.runs) >= MOST_RUNS:
            raise ValueError(f"one server makes at most {MOST_RUNS} runs; start it again")
        tried, new = next(k for k in count(1) if not try_path(self._path, k).exists()), len(self.runs)
        spec = spec.changed(changes)
        note = RunNote(tried, f"{origin} with {_label(changes)}", spec.options["on_error"] == "skip")
        self._add(spec, try_path(self._path, tried), note)
        self._save_notes()
        self.pause_all_but(new)
        self.runs[new].run_to_end()
        return new

    def what_if(self, number: int, changes: Mapping[str, Any]) -> tuple[Comparison, int | None]:
        """Where a changed run would part from this one, found without any evaluation; and the most that it may cost."""
        with self.spender.lock:
            run = self.runs[number]
            first, other = run.driven.trace(), Driven(self._spec_of(run).changed(changes), -1, dict(self._paid), None)
        other.goal = Goal()
        other.reuse()
        second = other.trace()
        lanes = Shown(packed(first), run.label), Shown(packed(second), _label(changes))
        asking = other.with_next_batch() if other.open and len(other.record.f) < len(first.f) else None
        budget = other.record.started.max_evals
        return compared(first, second, lanes, asking), budget and (budget - other.spent) * other.open

    def _close_runs(self) -> None:
        for run in self._all_runs():
            run.close()
        self._save_notes()

    def close(self) -> None:
        self.spender.close()
        self._close_runs()
        if self._made_file and self._is_empty() and not self.runs[0].kept_outputs:
            self._path.unlink(missing_ok=True)
            notes_path(self._path).unlink(missing_ok=True)

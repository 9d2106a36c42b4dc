"""A solver that waits for the user's function, and goes only as far as it is asked."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from abcd.api.recording import Recording
from abcd.api.trace import Trace
from abcd.core.mailbox import Mailbox, key_of
from abcd.events import Array, Stopped
from abcd.hosts.live.goals import Goal
from abcd.runs.spec import RunSpec
from abcd.trace.growing import OpenRecord
from abcd.trace.record import RUNNING

Paid = dict[bytes, tuple[float, int]]  # By point: its value, and the number of the run that paid for it.
LEFT = Stopped("interrupted", "The app was closed while this run could still go on.")


class Driven:
    """It always rests at a batch that needs values. Those that another run has `paid` for are taken from there.

    Without a `path` nothing is saved. `resume` is as in `record`, and a file at the path is given up.
    """

    def __init__(self, spec: RunSpec, number: int, paid: Paid, path: Path | None, resume: Trace | None = None) -> None:
        self.spec, self.number, self._paid = spec, number, paid
        self._mailbox = Mailbox(stands_for=spec.fun)
        self._recording = Recording(
            self._mailbox, spec.given_box, spec.method, path, resume, spec.arguments(), replace=True
        )
        opened = self._recording.journal
        self._recording.advance()
        self._journal = self._recording.journal or opened
        self._mailbox.on_values = self.save
        recorder = self._recording.recorder
        self._run, self.evaluator = recorder.run, recorder.run.evaluator
        self.record = OpenRecord(recorder.run.started, recorder.subject)
        self.goal: Goal | None = None
        self.waiting: deque[Array] = deque()
        self.seconds = 0.0  # Spent on evaluations, which is all that max_seconds counts here.
        self._taken = self._unanswered = self._told = 0
        self._note_events()
        for x, f in [*zip(self.record.x, self.record.outcomes(), strict=True), *zip(*self._run.replayed, strict=True)]:
            paid.setdefault(key_of(x), (f, number))
        own = (point for _, batch in self.record.batches if batch.purpose != "known" for point in batch.x)
        self.reused = sum(self.value_paid(point) is not None for point in own)

    def save(self, x: Sequence[Array], f: Sequence[float]) -> None:
        """A value that the disk has no room for stays in the journal, and is written with the next."""
        if self._journal:
            with suppress(OSError):
                self._journal.add_value(x[0], f[0])

    @property
    def write_error(self) -> OSError | None:
        return self._journal.error if self._journal else None

    @property
    def open(self) -> bool:
        return self._recording.stop is None

    @property
    def spent(self) -> int:
        """With the finished part of the batch that is under way."""
        gate = self._run.gate
        return gate.spent + max(0, len(self._run.replayed[1]) - gate.recorded) + self._told

    def value_paid(self, x: Array) -> float | None:
        """A run that repeats a point of its own pays again, as it does in the library: the function may be noisy."""
        value, payer = self._paid.get(key_of(x), (None, self.number))
        return None if payer == self.number else value

    def reuse(self) -> None:
        """Go on for as long as the goal asks and the values are free."""
        while self.goal and self.waiting and (value := self.value_paid(self.waiting[0])) is not None:
            self.reused += 1
            self.tell(self.waiting.popleft(), value)

    def tell(self, x: Array, f: float) -> None:
        """The value of a point that was taken from `waiting`. If it cannot be saved, the run pauses."""
        self._paid.setdefault(key_of(x), (f, self.number))
        self._mailbox.tell(x[None], [f], lambda _, value: value)
        self._told += 1
        if self.write_error:
            self.goal = None
        if self._told < self._unanswered:
            return
        limit = self.record.started.max_seconds
        if limit is not None and self.seconds >= limit:
            self._run.halt(Stopped("time", cause="time-spent", facts={"seconds": limit}))
        self._run.search.start_clock()
        self._recording.advance()
        self._note_events()

    def _note_events(self) -> None:
        events = self._recording.recorder.events[self._taken :]
        self._taken += len(events)
        self.record.extend(events)
        self.waiting = deque(self._mailbox.waiting(self.record.n))
        self._unanswered, self._told = len(self.waiting), 0
        if self.goal and (self.goal.met_by(events) or not self.open):
            self.goal = None

    def with_next_batch(self) -> Trace:
        """The run so far, with the points that it asks for next. Those that nobody has paid for have NaN."""
        x, f = self._mailbox.told(self.record.n)
        values = [np.nan if (value := self.value_paid(point)) is None else value for point in self.waiting]
        return self._recording.so_far(np.vstack([x, *self.waiting]), f + values)

    def trace(self) -> Trace:
        """Up to its last whole batch."""
        return self._recording.recorder.trace(RUNNING) if self.open else self._recording.recorder.trace()

    def so_far(self) -> Trace:
        """With every value that has come."""
        return self._recording.so_far(*self._mailbox.told(self.record.n)) if self.open else self.trace()

    def close(self) -> None:
        self._recording.close(LEFT if self.open else None)

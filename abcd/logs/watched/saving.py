"""The file of a watched run. It is a journal while values come, and is locked only for that long."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from abcd.core.warn import warn
from abcd.events import Array, Event, Started
from abcd.trace.format import file
from abcd.trace.format.codec import encode_events, encode_subject
from abcd.trace.format.destination import Destination
from abcd.trace.format.lock import Lock, TraceInUseError
from abcd.trace.record import Record, batch_of
from abcd.trace.subject import Subject


def _frame_of(event: Event) -> bytes:
    return file.frame(file.EVENTS, b"[%b]" % encode_events([event]))


def _frames_of(x: Sequence[Array], values: Sequence[float]) -> bytes:
    batch = batch_of(0, np.array(x), values, "log", constrained=False)
    points = b"".join(file.frame(file.POINTS, block) for block in file.point_blocks(batch.x, batch.f))
    return points + _frame_of(batch)


class WatchFile:
    """A fault of the disk is a warning, since it must not end the user's run. The next value tries again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.lock: Lock | None = Lock(path, resuming=True)
        self._destination = Destination(path, dispensable=False, lock=self.lock)
        self._started: Started | None = None  # That of the journal, while it holds every value.
        self._has_warned = False

    def add(self, started: Started, subject: Subject, x: Sequence[Array], values: Sequence[float]) -> None:
        """Save the last of these evaluations, or all of them if the file lacks any or has other variables."""
        is_current, self._started = started is self._started, None
        try:
            self.lock = self._destination.lock = self.lock or Lock(self._path)
            if not (is_current and self._destination.append(_frames_of(x[-1:], values[-1:]))):
                head = file.JOURNAL + file.frame(file.SUBJECT, encode_subject(subject))
                self._destination.replace(head + _frame_of(started) + _frames_of(x, values))
            self._started = started
        except (OSError, TraceInUseError) as error:
            if not self._has_warned:
                self._has_warned = True
                warn(f"abcd.watch cannot save to {self._path} for now ({error}); the values are kept in memory")

    def close(self, make_record: Callable[[], Record] | None) -> None:
        """Write the whole run in place of the journal, if it has any evaluations."""
        is_saved, self._started = self._started is not None, None
        try:
            if make_record:
                self.lock = self._destination.lock = self.lock or Lock(self._path)
                self._destination.close(file.to_bytes(record := make_record()), record, is_saved)
        except (OSError, TraceInUseError) as error:
            warn(f"abcd.watch could not bring {self._path} up to date ({error}); the run is still in its trace")
        finally:
            if self.lock:
                self.lock.release()
            self.lock = None

"""A trace file that is written as its run goes, and opens at any moment."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from zlib import crc32

import numpy as np

from abcd.core.values import Outcome
from abcd.events import Array, Event, Sampled, Started
from abcd.trace.format import file
from abcd.trace.format.codec import encode_details, encode_events, encode_subject
from abcd.trace.format.destination import Destination
from abcd.trace.format.file import DETAILS, EVENTS, FRAME, JOURNAL, PENDING, POINTS, SUBJECT, frame, point_blocks
from abcd.trace.format.lock import Lock
from abcd.trace.record import EARLIER, Record
from abcd.trace.subject import Subject

PENDING_CRC = crc32(PENDING)


def _frames(batch: Sampled | None, events: bytes) -> bytes:
    points = [frame(POINTS, block) for block in point_blocks(batch.x, batch.f)] if batch else []
    return b"".join([*points, frame(EVENTS, b"[%b]" % events)])


class Journal:
    """Each value is written as pending when it arrives, in any order, and again in order when its batch is whole.

    All of it is in memory too, so the file can be written anew at any time. An older file stays at the path until this
    one holds a new evaluation. It is then set aside, unless it is `dispensable`.
    """

    def __init__(
        self,
        path: Path,
        subject: Subject,
        replayed: tuple[Array, list[float]],
        dispensable: bool = False,
        lock: Lock | None = None,
    ) -> None:
        self._destination = Destination(path, dispensable, lock)
        self._subject, self._replayed = subject, replayed
        self._pack_row = struct.Struct(f"<{replayed[0].shape[1] + 1}d").pack
        self._entries: list[tuple[Sampled | None, bytes]] = []  # Encoded events, with the batch that ends them.
        self._events: list[Event] = []  # These wait for the next evaluation.
        self._pending: list[bytes] = []
        self._count = 0  # Evaluations in whole batches.
        self._writing = False

    @property
    def error(self) -> OSError | None:
        """Why the file is not up to date, if it is not."""
        return self._destination.error

    def add_event(self, event: Event) -> None:
        self._events.append(event)
        if isinstance(event, Started) and not len(self._replayed[1]) and not self._destination.occupied():
            self._writing = True
            self._write(self._take_events())
        elif isinstance(event, Sampled):
            self._add_batch(event)

    def _add_batch(self, batch: Sampled) -> None:
        values_are_saved = bool(self._pending)
        frames = self._take_events()
        self._writing |= batch.purpose not in EARLIER and self._count > len(self._replayed[1])
        try:
            if self._writing:
                self._write(frames)
        except OSError:
            if not values_are_saved:  # Otherwise nothing is at stake until the next value, which tries again.
                raise

    def add_value(self, x: Array, f: float) -> None:
        """If this raises, the value is kept for the next write."""
        self._add_pending(self._pending_frames(x, f))

    def add_values(self, x: Sequence[Array], f: Sequence[float]) -> None:
        """If this raises, none of the values is kept."""
        before = len(self._pending)
        try:
            self._add_pending(b"".join(map(self._pending_frames, x, f)))
        except BaseException:
            self._destination.withdraw(b"".join(self._pending[before:]))
            del self._pending[before:]
            raise

    def _pending_frames(self, x: Array, f: float) -> bytes:
        row = self._pack_row(*x.tolist(), f)
        frames = FRAME.pack(PENDING, len(row), 0, crc32(row, PENDING_CRC)) + row  # `frame`, inline for speed.
        if isinstance(f, Outcome):  # Written first, so that no value is ever in the file without them.
            return frame(DETAILS, encode_details([x], [f])) + frames
        return frames

    def _add_pending(self, frames: bytes) -> None:
        self._pending.append(frames)
        self._writing = True
        self._write(self._take_events() + frames if self._events else frames)

    def _take_events(self) -> bytes:
        """The frames of the events that waited. Of those, only the last can be a batch."""
        if not self._events:
            return b""
        batch = last if isinstance(last := self._events[-1], Sampled) else None
        entry = batch, encode_events(self._events)
        if batch:
            self._count, self._pending = self._count + len(batch.f), []
        self._events = []
        self._entries.append(entry)
        return _frames(*entry)

    def _write(self, frames: bytes) -> None:
        if not self._destination.append(frames):
            self._destination.replace(b"".join(self._whole()))

    def _whole(self) -> Iterator[bytes]:
        yield JOURNAL + frame(SUBJECT, encode_subject(self._subject))
        yield from (_frames(*entry) for entry in self._entries)
        x, values = self._replayed[0][self._count :], self._replayed[1][self._count :]
        if values:
            yield frame(DETAILS, encode_details(x, values))
            yield from (frame(PENDING, block) for block in point_blocks(x, np.array(values, float)))
        yield from self._pending

    def record(self) -> Record:
        """All that it was given, whether or not the file could take it."""
        return Record(*file.from_bytes(b"".join(self._whole()), "the journal", 2**62))

    def finish(self, record: Record) -> None:
        """The run has ended, with this record."""
        saved = self._append_rest()
        self._destination.close(file.to_bytes(record, [events for _, events in self._entries]), record, saved)

    def abandon(self, stop: Event | None = None) -> None:
        """The run goes no further here. If it has added nothing, an older file stays as it was."""
        if self._writing or not self._destination.occupied():
            saved, record = self._append_rest(stop), self.record()
            self._destination.close(file.to_bytes(record), record, saved)

    def _append_rest(self, stop: Event | None = None) -> bool:
        """Whether the file is now complete, so that nothing is lost if it cannot be made compact."""
        frames = self._take_events()
        self._events = [stop] if stop else []
        frames += self._take_events()
        with suppress(OSError):
            return self._destination.append(frames)
        return False

"""A trace file that is written as its run goes, and opens at any moment."""

import os
import struct
from zlib import crc32

from abcd.events import Array, Event, Sampled, Started
from abcd.trace.format.codec import encode_events, encode_subject
from abcd.trace.format.file import (
    EVENTS,
    FRAME,
    MAGIC,
    PENDING,
    POINTS,
    PREAMBLE,
    SUBJECT,
    VERSION,
    draft_beside,
    frame,
    point_blocks,
)
from abcd.trace.record import FilePath
from abcd.trace.subject import Subject

PENDING_CRC = crc32(PENDING)


class Journal:
    """An older file at the path stays until this one holds a new evaluation.

    Each value is written as pending when it arrives, in any order, and again in order when its batch is whole.
    """

    def __init__(self, path: FilePath, subject: Subject, replayed: tuple[Array, Array]) -> None:
        self._draft, self._path = draft_beside(path)
        if self._path.exists() and not self._path.is_file():
            raise ValueError(f"cannot record to {os.fspath(path)}: it is not a regular file")
        self._file = self._draft.open("xb", buffering=0)
        self._file.write(PREAMBLE.pack(MAGIC, VERSION, 0) + frame(SUBJECT, encode_subject(subject)))
        self.encoded: list[bytes] = []  # Every event written, for the compact file that replaces this one.
        self._pack_row = struct.Struct(f"<{replayed[0].shape[1] + 1}d").pack
        self._replayed = replayed
        self._events: list[Event] = []
        self._written = 0
        self._published = False

    def add_event(self, event: Event) -> None:
        if not isinstance(event, Sampled):
            self._events.append(event)
            if isinstance(event, Started) and not len(self._replayed[1]) and not self._path.exists():
                self._publish()  # There is nothing to lose, and a run killed in its first evaluation leaves no draft.
            return
        self._write(b"".join([frame(POINTS, block) for block in point_blocks(event.x, event.f)]), event)
        self._written += len(event.f)
        if not self._published and self._written > len(self._replayed[1]):
            self._publish()

    def add_value(self, x: Array, f: float) -> None:
        row = self._pack_row(*x.tolist(), f)
        rest = FRAME.pack(PENDING, len(row), 0, crc32(row, PENDING_CRC)) + row  # `frame`, inline: this is the hot path.
        if not self._events:
            rest = rest[self._file.write(rest) :]
        if rest:
            self._write(rest)
        if not self._published:
            self._publish()

    def _write(self, frames: bytes, *latest: Event) -> None:
        """Append `frames`, then the events that waited for them, in one go: Ctrl-C cannot come between."""
        if self._events or latest:
            events, self._events = [*self._events, *latest], []
            self.encoded.append(encode_events(events))
            frames += frame(EVENTS, b"[%b]" % self.encoded[-1])
        while frames:
            frames = frames[self._file.write(frames) :]

    def _publish(self) -> None:
        rest = (array[self._written :] for array in self._replayed)
        self._write(b"".join([frame(PENDING, block) for block in point_blocks(*rest)]))
        self._file.close()  # Windows cannot rename an open file.
        self._draft.replace(self._path)
        self._file = self._path.open("ab", buffering=0)
        self._published = True

    def close(self) -> bool:
        """Whether the path now holds this journal."""
        try:
            self._write(b"")
            if not self._published and not self._path.exists():
                self._publish()
        finally:
            self._file.close()
            self._draft.unlink(missing_ok=True)
        return self._published

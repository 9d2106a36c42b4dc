"""A trace file that is written as its run goes, and opens at any moment."""

import struct
from contextlib import suppress
from pathlib import Path
from zlib import crc32

import numpy as np

from abcd.core.values import Outcome
from abcd.core.warn import warn
from abcd.events import Array, Event, Sampled, Started
from abcd.trace.format import file
from abcd.trace.format.codec import encode_details, encode_events, encode_subject
from abcd.trace.format.file import (
    DETAILS,
    EVENTS,
    FRAME,
    MAGIC,
    PENDING,
    POINTS,
    PREAMBLE,
    SUBJECT,
    VERSION,
    frame,
    point_blocks,
)
from abcd.trace.format.older import is_held, unused_name
from abcd.trace.record import Record
from abcd.trace.subject import Subject

PENDING_CRC = crc32(PENDING)


class Journal:
    """Each value is written as pending when it arrives, in any order, and again in order when its batch is whole.

    An older file stays at the path until this one holds a new evaluation. It is then set aside, unless it is
    `dispensable`. The caller holds the path's lock.
    """

    def __init__(
        self, path: Path, subject: Subject, replayed: tuple[Array, list[float]], dispensable: bool = False
    ) -> None:
        self.path, self._wanted, self._draft = path, path, path.with_name(f".{path.name[:200]}.part")
        self._dispensable = dispensable
        self._aside: Path | None = None
        self._draft.unlink(missing_ok=True)  # A killed run may have left one, with no evaluation of its own.
        self._file = self._draft.open("xb", buffering=0)
        self._file.write(PREAMBLE.pack(MAGIC, VERSION, 0) + frame(SUBJECT, encode_subject(subject)))
        self._encoded: list[bytes] = []  # Every event written, for the compact file that replaces this one.
        self._pack_row = struct.Struct(f"<{replayed[0].shape[1] + 1}d").pack
        self._replayed = replayed
        self._events: list[Event] = []
        self._written = 0
        self._published = False

    def add_event(self, event: Event) -> None:
        if not isinstance(event, Sampled):
            self._events.append(event)
            if isinstance(event, Started) and not len(self._replayed[1]) and not self._occupied():
                self._publish()  # There is nothing to lose, and a run killed in its first evaluation leaves no draft.
            return
        self._write(b"".join([frame(POINTS, block) for block in point_blocks(event.x, event.f)]), event)
        self._written += len(event.f)
        if not self._published and self._written > len(self._replayed[1]):
            self._publish()

    def add_value(self, x: Array, f: float) -> None:
        row = self._pack_row(*x.tolist(), f)
        rest = FRAME.pack(PENDING, len(row), 0, crc32(row, PENDING_CRC)) + row  # `frame`, inline: this is the hot path.
        if isinstance(f, Outcome):  # Written first, so that no value is ever in the file without them.
            rest = frame(DETAILS, encode_details([x], [f])) + rest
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
            self._encoded.append(encode_events(events))
            frames += frame(EVENTS, b"[%b]" % self._encoded[-1])
        while frames:
            frames = frames[self._file.write(frames) :]

    def _publish(self) -> None:
        x, values = self._replayed[0][self._written :], self._replayed[1][self._written :]
        pending = [frame(PENDING, block) for block in point_blocks(x, np.array(values, float))]
        self._write(b"".join([frame(DETAILS, encode_details(x, values)), *pending] if values else []))
        self._file.close()  # Windows cannot rename an open file.
        try:
            if self._occupied() and not self._dispensable:
                self._aside = self.path.rename(unused_name(self.path, "older"))
            self._draft.replace(self.path)
        except OSError:  # Nor can it replace one that another program has open.
            self.path = self._draft
            with suppress(OSError):
                self.path = self._draft.rename(unused_name(self._wanted, "newer"))
        self._file = self.path.open("ab", buffering=0)
        self._published = True

    def _occupied(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    def finish(self, record: Record) -> None:
        """The run has ended. The journal opens as it is, so nothing is lost if it cannot be made compact."""
        self._write(b"")
        if not self._published:
            self._publish()
        self._file.close()
        with suppress(OSError):
            file.write_whole(self.path, file.to_bytes(record, self._encoded))
        self._account_for_older(record)

    def discard(self) -> None:
        """Give up a replay that has added nothing, as if it had not begun."""
        self._file.close()
        self._draft.unlink(missing_ok=True)

    def abandon(self, stop: Event | None = None) -> None:
        """The run goes no further here. If it has added nothing, an older file stays as it was."""
        if self._file.closed:
            return
        try:
            self._events += [stop] if stop else []
            self._write(b"")
            if not self._published and not self._occupied():
                self._publish()
        finally:
            self._file.close()
            if self.path != self._draft:
                self._draft.unlink(missing_ok=True)
        if self._published and (stop or self._aside):
            record = Record(*file.read(self.path, 2**62))
            with suppress(OSError):
                file.write_whole(self.path, file.to_bytes(record))
            self._account_for_older(record)

    def _account_for_older(self, record: Record) -> None:
        if self._aside and is_held(self._aside, record.x, record.f):
            with suppress(OSError):
                self._aside.unlink()
        elif self._aside:
            warn(f"{self._wanted} held something that this run does not, so the older file is kept as {self._aside}")
        if self.path != self._wanted:
            warn(f"{self._wanted} could not be replaced, so this run is saved as {self.path}")

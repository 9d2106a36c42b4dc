"""Read a journal while its run writes it, each frame once."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from abcd.events import Event, Sampled, Started
from abcd.trace.format import file
from abcd.trace.format.codec import Decoder, list_items
from abcd.trace.format.later import known_event, known_subject
from abcd.trace.subject import Subject


class Tail:
    """Raises ValueError if the file is not a journal, or no longer the same one. It is never held open."""

    started: Started
    subject: Subject

    def __init__(self, path: Path) -> None:
        self._path, self._inode, self._decoder = path, path.stat().st_ino, Decoder()
        self._at, self._last_header = file.PREAMBLE.size, (0, file.JOURNAL)
        self._points: list[tuple[bytes, int]] = []
        self._events: list[Event] = []
        self._count = 0
        self.pending = 0  # Evaluations of the batch that is under way.
        self._catch_up()
        if not hasattr(self, "started") or not hasattr(self, "subject"):
            raise ValueError(f"{path.name} ends before its first event")

    def read(self) -> list[Event]:
        """The events after `started` that have not been read yet."""
        self._catch_up()
        events, self._events = self._events, []
        return events

    def _catch_up(self) -> None:
        try:
            for kind, stored in self._frames():
                self._take(kind, stored)
        except file.NONSENSE as error:
            raise ValueError(f"{self._path.name} cannot be followed: {error}") from error

    def _frames(self) -> Iterator[tuple[bytes, bytes]]:
        with self._path.open("rb") as opened:
            place, header = self._last_header
            opened.seek(place)
            if opened.read(len(header)) != header or self._path.stat().st_ino != self._inode:
                raise ValueError("it is not the journal that was being read")
            opened.seek(self._at)
            while len(header := opened.read(file.FRAME.size)) == file.FRAME.size:
                kind, size, _, _ = file.FRAME.unpack(header)
                stored = opened.read(size)
                if file.frame(kind, stored) != header + stored:
                    return  # It is still being written.
                self._last_header, self._at = (self._at, header), self._at + len(header) + size
                yield kind, stored

    def _take(self, kind: bytes, stored: bytes) -> None:
        if kind == file.SUBJECT:
            self.subject = known_subject(self._decoder.read(Subject, json.loads(stored)))
        elif kind == file.POINTS:
            self._points.append((stored, 0))
            self.pending = 0
        elif kind == file.PENDING and hasattr(self, "started"):
            self.pending += len(stored) // (8 * len(self.started.bounds) + 8)
        elif kind == file.EVENTS:
            self._take_events(list(list_items(stored)))

    def _take_events(self, entries: list[list[object]]) -> None:
        if not hasattr(self, "started"):
            started = known_event(self._decoder.read(Started, entries.pop(0)[1]))  # type: ignore[arg-type]
            assert isinstance(started, Started)
            self.started = started
        x, f = file.read_points(self._points, len(self.started.bounds))
        events, count = self._decoder.events(entries, x, f)
        for event in map(known_event, events):
            self._events.append(
                replace(event, first=event.first + self._count) if isinstance(event, Sampled) else event
            )
        self._points, self._count = [], self._count + count

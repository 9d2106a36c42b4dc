"""The trace file: a preamble, then checksummed frames. `docs/traces.md` gives the layout."""

import json
import os
import secrets
import struct
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from abcd.box import Box
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.trace.codec import event_to_json, events_from_json, from_json, to_json
from abcd.trace.record import FilePath, Record, joined
from abcd.trace.subject import Subject

MAGIC = b"\x89ABCD-TRACE\r\n\x1a"
VERSION = 1
PREAMBLE = struct.Struct(f"<{len(MAGIC)}sHQ")  # Magic, version, file length (0 while it is being written).
FRAME = struct.Struct("<cIII")  # Kind, stored length, unpacked length (0 if stored as it is), CRC-32.
SUBJECT, POINTS, EVENTS, PENDING = b"S", b"X", b"E", b"P"
MAX_BYTES = 2**31
VALUES_PER_FRAME = 2**20
EVENTS_PER_FRAME = 2**12
UNFINISHED = Stopped("interrupted", "The run had not finished when this file was last written.")


def _frame(kind: bytes, payload: bytes) -> bytes:
    stored, unpacked = (zlib.compress(payload, 3), len(payload)) if len(payload) > 1024 else (payload, 0)
    return FRAME.pack(kind, len(stored), unpacked, zlib.crc32(kind + stored)) + stored


def _json_frame(kind: bytes, value: Any) -> bytes:
    return _frame(kind, json.dumps(value, separators=(",", ":")).encode())


def _point_frames(x: Array, f: Array, kind: bytes = POINTS) -> Iterator[bytes]:
    rows = max(1, VALUES_PER_FRAME // (x.shape[1] + 1))
    for first in range(0, len(f), rows):
        columns = np.vstack([x[first : first + rows].T, f[first : first + rows]])  # Columns repeat, so pack well.
        yield _frame(kind, columns.astype("<f8").tobytes())


def _event_frames(events: Sequence[Event]) -> Iterator[bytes]:
    for first in range(0, len(events), EVENTS_PER_FRAME):
        yield _json_frame(EVENTS, [event_to_json(event) for event in events[first : first + EVENTS_PER_FRAME]])


def to_bytes(record: Record) -> bytes:
    frames = [
        _json_frame(SUBJECT, to_json(record.subject)),
        *_point_frames(record.x, record.f),
        *_event_frames(record.events),
    ]
    return b"".join([PREAMBLE.pack(MAGIC, VERSION, PREAMBLE.size + sum(map(len, frames))), *frames])


def _draft_beside(path: FilePath) -> tuple[Path, Path]:
    target = Path(path).resolve()
    if target.is_dir() or not target.parent.is_dir():
        cause = "it is a folder" if target.is_dir() else "its folder does not exist"
        raise ValueError(f"cannot write {os.fspath(path)}: {cause}")
    return target.with_name(f".{secrets.token_hex(6)}.part"), target


def write_whole(path: FilePath, data: bytes) -> None:
    """Replace the file in one move, so that a failed write leaves the old one."""
    draft, target = _draft_beside(path)
    if target.exists() and not target.is_file():  # A device or a pipe is written to, never replaced.
        target.write_bytes(data)
        return
    try:
        draft.write_bytes(data)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


class Journal:
    """Writes a run as it goes. An older file at the path stays until this one holds a new evaluation.

    Each value is written as pending when it arrives, in any order, and again in order when its batch is whole.
    """

    def __init__(self, path: FilePath, subject: Subject, replayed: tuple[Array, Array]) -> None:
        self._draft, self._path = _draft_beside(path)
        if self._path.exists() and not self._path.is_file():
            raise ValueError(f"cannot record to {os.fspath(path)}: it is not a regular file")
        self._file = self._draft.open("xb", buffering=0)
        self._file.write(PREAMBLE.pack(MAGIC, VERSION, 0) + _json_frame(SUBJECT, to_json(subject)))
        self._replayed = replayed
        self._events: list[Event] = []
        self._written = 0
        self._published = False

    def add_event(self, event: Event) -> None:
        if not isinstance(event, Sampled):
            self._events.append(event)
            return
        self._write(b"".join(_point_frames(event.x, event.f)), event)
        self._written += len(event.f)
        if self._written > len(self._replayed[1]):
            self._publish()

    def add_value(self, x: Array, f: float) -> None:
        self._write(_frame(PENDING, x.astype("<f8", copy=False).tobytes() + struct.pack("<d", f)))
        self._publish()

    def _write(self, frames: bytes, *latest: Event) -> None:
        """Append `frames`, then the events that waited for them, in one go: Ctrl-C cannot come between."""
        if self._events or latest:
            events, self._events = [*self._events, *latest], []
            frames += _json_frame(EVENTS, [event_to_json(event) for event in events])
        while frames:
            frames = frames[self._file.write(frames) :]

    def _publish(self) -> None:
        if self._published:
            return
        x, f = self._replayed
        self._write(b"".join(_point_frames(x[self._written :], f[self._written :], PENDING)))
        self._file.close()  # Windows cannot rename an open file.
        self._draft.replace(self._path)
        self._file = self._path.open("ab", buffering=0)
        self._published = True

    def close(self) -> bool:
        """Whether the path now holds this journal."""
        try:
            self._write(b"")
            if not self._path.exists():
                self._publish()
        finally:
            self._file.close()
            self._draft.unlink(missing_ok=True)
        return self._published


def _too_large(name: str, max_bytes: int) -> ValueError:
    return ValueError(f"{name} is too large: the limit is {max_bytes / 2**20:,.6g} MiB, unpacked")


def _stated_length(data: bytes, name: str) -> int:
    if not data:
        raise ValueError(f"{name} is empty, so it is not a trace file")
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise ValueError(f"{name} is not a trace file; a table of evaluations opens with abcd.read_log")
    if len(data) < PREAMBLE.size:
        raise ValueError(f"{name} is cut off: it ends inside its first {PREAMBLE.size} bytes")
    _, version, length = PREAMBLE.unpack_from(data)
    if version != VERSION:
        cause = "a newer release: upgrade abcd-explorer to open it" if version > VERSION else "no release"
        raise ValueError(f"{name} is in trace format version {version}, from {cause}")
    return length


def _frames(data: bytes, name: str, max_bytes: int) -> Iterator[tuple[bytes, bytes]]:
    length = _stated_length(data, name)
    if len(data) < length:
        raise ValueError(f"{name} is cut off: it has {len(data):,} of its {length:,} bytes")
    if 0 < length < len(data):
        raise ValueError(f"{name} is damaged: {len(data) - length:,} stray bytes follow its end")
    at, total = PREAMBLE.size, 0
    while at + FRAME.size <= len(data):
        kind, size, unpacked, checksum = FRAME.unpack_from(data, at)
        stored = data[at + FRAME.size : at + FRAME.size + size]
        if len(stored) < size:
            break
        if zlib.crc32(kind + stored) != checksum:
            raise ValueError(f"{name} is damaged: the checksum fails at byte {at:,}")
        total += unpacked or size
        if total > max_bytes:
            raise _too_large(name, max_bytes)
        try:
            payload = zlib.decompressobj().decompress(stored, unpacked + 1) if unpacked else stored
        except zlib.error:
            payload = b""
        if len(payload) != (unpacked or size):
            raise ValueError(f"{name} is damaged: the frame at byte {at:,} does not unpack")
        yield kind, payload
        at += FRAME.size + size
    if at < length:  # Only a journal may end inside a frame.
        raise ValueError(f"{name} is damaged: the frame at byte {at:,} runs past its end")


def _assemble(payloads: dict[bytes, list[bytes]]) -> tuple[list[Event], Subject]:
    (subject,) = payloads[SUBJECT]
    entries = [entry for payload in payloads[EVENTS] for entry in json.loads(payload)]
    started = from_json(Started, entries[0][1])
    box = Box(started.bounds)
    blocks = [
        np.frombuffer(payload, "<f8").reshape(box.n + 1, -1) for payload in payloads.pop(POINTS) + payloads[PENDING]
    ]
    table = np.hstack([np.empty((box.n + 1, 0)), *blocks])
    x, f = table[:-1].T, table[-1]
    events, reported = events_from_json(entries, x, f)
    stop = events.pop() if isinstance(events[-1], Stopped) else UNFINISHED
    if reported < len(f):
        events.append(Sampled(reported, x[reported:], f[reported:], "unfinished"))
    return [*joined(events), stop], from_json(Subject, json.loads(subject))


def from_bytes(data: bytes, name: str, max_bytes: int = MAX_BYTES) -> tuple[list[Event], Subject]:
    payloads: dict[bytes, list[bytes]] = {SUBJECT: [], POINTS: [], EVENTS: [], PENDING: []}
    for kind, payload in _frames(data, name, max_bytes):
        if kind == POINTS:
            payloads[PENDING].clear()
        if kind in payloads:
            payloads[kind].append(payload)
    if not payloads[EVENTS]:
        raise ValueError(f"{name} is cut off: it ends before its first event")
    try:
        return _assemble(payloads)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError) as error:
        raise ValueError(f"{name} is damaged: its contents are not a run ({error!s:.100})") from error


def read(path: FilePath, max_bytes: int = MAX_BYTES) -> tuple[list[Event], Subject]:
    source = Path(path)
    if source.is_dir():
        raise ValueError(f"{source} is a folder, not a trace file")
    with source.open("rb") as file:
        preamble = file.read(PREAMBLE.size)
        _stated_length(preamble, source.name)
        if source.stat().st_size > max_bytes:
            raise _too_large(source.name, max_bytes)
        return from_bytes(preamble + file.read(), source.name, max_bytes)

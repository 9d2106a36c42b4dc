"""The trace file: a preamble, then checksummed frames. `docs/traces.md` gives the layout."""

import json
import os
import secrets
import struct
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from abcd.core.values import Outcome, outcome
from abcd.core.warn import warn
from abcd.events import Array, Event, Sampled, Started, Stopped, Vector
from abcd.trace.format.codec import Decoder, decode_details, encode_events, encode_subject, list_items, parsed_size
from abcd.trace.format.consistency import check_run
from abcd.trace.format.later import evaluations_alone, known_event, known_subject
from abcd.trace.format.lock import in_use
from abcd.trace.record import RUNNING, FilePath, Record, batch_of, joined
from abcd.trace.subject import Subject

MAGIC = b"\x89ABCD-TRACE\r\n\x1a"
VERSION = 2
PREAMBLE = struct.Struct(f"<{len(MAGIC)}sHQ")  # Magic, version, file length (0 while it is being written).
JOURNAL = PREAMBLE.pack(MAGIC, VERSION, 0)  # The preamble of a file that is being written.
FRAME = struct.Struct("<cIII")  # Kind, stored length, unpacked length (0 if stored as it is), CRC-32.
SUBJECT, POINTS, EVENTS, PENDING, DETAILS = b"S", b"X", b"E", b"P", b"D"
MAX_BYTES = 2**31
VALUES_PER_FRAME = 2**20
TEXT_PER_FRAME = 2**20
MOST_SHRINKAGE = 32  # Parsed JSON takes far more memory than its text, so a small file may not hold much of it.
PARSED_PER_BYTE = 4  # The parsed events may take this many times `max_bytes`.
NONSENSE = (ValueError, TypeError, LookupError, AttributeError, RuntimeError, OverflowError, StopIteration, zlib.error)
UNFINISHED = Stopped("interrupted", "The run had not finished when this file was last written.")


def frame(kind: bytes, stored: bytes, unpacked: int = 0) -> bytes:
    return FRAME.pack(kind, len(stored), unpacked, zlib.crc32(kind + stored)) + stored


def _packed_frame(kind: bytes, payload: bytes) -> bytes:
    if len(payload) <= 1024:
        return frame(kind, payload)
    stored = zlib.compress(payload, 1)
    if kind != POINTS and len(payload) > MOST_SHRINKAGE * len(stored):
        packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)  # This shrinks nothing more than eightfold.
        stored = packer.compress(payload) + packer.flush()
    return frame(kind, stored, len(payload))


def point_blocks(x: Array, f: Array) -> Iterator[bytes]:
    rows = max(1, VALUES_PER_FRAME // (x.shape[1] + 1))
    for first in range(0, len(f), rows):
        # Column by column, because columns repeat and so pack well.
        yield b"".join([a[first : first + rows].astype("<f8", copy=False).tobytes("F") for a in (x, f)])


def _event_lists(encoded: Iterable[bytes]) -> Iterator[bytes]:
    items: list[bytes] = []
    length = 0
    for item in encoded:
        if length > TEXT_PER_FRAME:
            yield b"[%b]" % b",".join(items)
            items, length = [], 0
        items.append(item)
        length += len(item)
    yield b"[%b]" % b",".join(items)


def to_bytes(record: Record, encoded: Iterable[bytes] | None = None) -> bytes:
    """The whole file. A journal has `encoded` the events already."""
    if encoded is None:
        # A copy of a run that is going on does not itself go on.
        events = (*record.events[:-1], UNFINISHED) if record.events[-1] == RUNNING else record.events
        encoded = (encode_events(events[k : k + 64]) for k in range(0, len(events), 64))
    record = Record(record.events, record.subject)  # A caller may have sorted the `f` of the one given.
    frames = [
        _packed_frame(SUBJECT, encode_subject(record.subject)),
        *(_packed_frame(POINTS, block) for block in point_blocks(record.x, record.f)),
        *(_packed_frame(EVENTS, text) for text in _event_lists(encoded)),
    ]
    return b"".join([PREAMBLE.pack(MAGIC, VERSION, PREAMBLE.size + sum(map(len, frames))), *frames])


def writable_path(path: FilePath) -> Path:
    """The absolute path, which stays the same file if the working folder changes."""
    target = Path(path).resolve()
    if target.is_dir() or not target.parent.is_dir():
        cause = "it is a folder" if target.is_dir() else "its folder does not exist"
        raise ValueError(f"cannot write {os.fspath(path)}: {cause}")
    return target


def write_whole(path: FilePath, data: bytes) -> None:
    """Replace the file in one move, so that a failed write leaves the old one."""
    target = writable_path(path)
    if target.exists() and not target.is_file():  # A device or a pipe is written to, never replaced.
        target.write_bytes(data)
        return
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


class TooLargeError(ValueError):
    pass


def _too_large(name: str, max_bytes: int) -> ValueError:
    return TooLargeError(f"{name} is too large: the limit is {max_bytes / 2**20:,.6g} MiB, unpacked")


def _stated_length(data: bytes, name: str) -> int:
    if not data:
        raise ValueError(f"{name} is empty, so it is not a trace file")
    if not MAGIC.startswith(data[: len(MAGIC)]):
        if b"ABCD-TRACE" in data[: PREAMBLE.size]:
            raise ValueError(f"{name} is damaged: it was copied as text, which changed its line endings or encoding")
        raise ValueError(f"{name} is not a trace file; a table of evaluations opens with abcd.read_log")
    if len(data) < PREAMBLE.size:
        raise ValueError(f"{name} is cut off: it ends inside its first {PREAMBLE.size} bytes")
    _, version, length = PREAMBLE.unpack_from(data)
    if not 1 <= version <= VERSION:
        cause = "a newer release: upgrade abcd-explorer to open it" if version > VERSION else "no release"
        raise ValueError(f"{name} is in trace format version {version}, from {cause}")
    return length


def _stored_frames(data: bytes, name: str, max_bytes: int) -> Iterator[tuple[bytes, bytes, int]]:
    """Each frame's kind, stored bytes and unpacked length."""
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
            if not length and not data[at + FRAME.size + size :].strip(b"\0"):
                break  # A power cut can leave a journal's last write torn, or as zeros.
            raise ValueError(f"{name} is damaged: the checksum fails at byte {at:,}")
        total += unpacked or size
        if total > max_bytes:
            raise _too_large(name, max_bytes)
        if kind != POINTS and unpacked > MOST_SHRINKAGE * size:
            raise ValueError(f"{name} is too large: the frame at byte {at:,} swells over {MOST_SHRINKAGE} times")
        yield kind, stored, unpacked
        at += FRAME.size + size
    if at < length:  # Only a journal may end inside a frame.
        raise ValueError(f"{name} is damaged: the frame at byte {at:,} runs past its end")


def _unpacked(stored: bytes, length: int) -> bytes:
    payload = zlib.decompressobj().decompress(stored, length + 1) if length else stored
    if len(payload) != (length or len(stored)):
        raise ValueError("a frame does not unpack to its stated length")
    return payload


def read_points(frames: list[tuple[bytes, int]], n: int) -> tuple[Array, Array]:
    total = sum(length or len(stored) for stored, length in frames) // (8 * (n + 1))
    x, f, first = np.empty((total, n)), np.empty(total), 0
    for entry in frames:
        columns = np.frombuffer(_unpacked(*entry), "<f8").reshape(n + 1, -1)
        rows = slice(first, first := first + columns.shape[1])
        x[rows], f[rows] = columns[:-1].T, columns[-1]
    x.setflags(write=False)
    f.setflags(write=False)
    return x, f


def _unfinished(first: int, x: Array, f: Array, details: dict[Vector, Outcome], constrained: bool) -> list[Sampled]:
    """The evaluations that no event claims. One whose constraints were not written in time is not a whole one."""
    points, values = [], []
    for point, value in zip(x[first:], f[first:].tolist(), strict=True):
        more = details.get(tuple(point.tolist()))
        if more is not None or not constrained:
            points.append(point)
            values.append(value if more is None else outcome(value, more.g, more.h, more.error, outputs=more.outputs))
    return [batch_of(first, np.array(points), values, "unfinished", constrained)] if points else []


class _Contents:
    """The run that a file's frames hold."""

    def __init__(self, name: str, max_bytes: int) -> None:
        self._name, self._max_bytes = name, max_bytes
        self._room = PARSED_PER_BYTE * max_bytes + 2**20
        self.decoder = Decoder()

    def _text(self, stored: bytes, length: int) -> bytes:
        text = _unpacked(stored, length)
        self._room -= parsed_size(text)
        if self._room < 0:
            raise _too_large(self._name, self._max_bytes)
        return text

    def assemble(
        self, frames: dict[bytes, list[tuple[bytes, int]]], unfinished: Stopped
    ) -> tuple[list[Event], Subject]:
        decoder = self.decoder
        entries = (item for entry in frames[EVENTS] for item in list_items(self._text(*entry)))
        first = next(entries)
        x, f = read_points(frames[POINTS] + frames[PENDING], len(decoder.read(Started, first[1]).bounds))
        (subject,) = [known_subject(decoder.read(Subject, json.loads(self._text(*one)))) for one in frames[SUBJECT]]
        events, reported = decoder.events(chain([first], entries), x, f)
        stop = events.pop() if isinstance(events[-1], Stopped) else unfinished
        if reported < len(f) and isinstance(started := events[0], Started):
            entries = (item for entry in frames[DETAILS] for item in list_items(self._text(*entry)))
            events += _unfinished(reported, x, f, decode_details(entries), started.constrained)
        events = joined(map(known_event, [*events, stop]))
        try:
            check_run(events, subject, x)
        except ValueError:
            if not any(getattr(event, "cause", "") == "unknown-event" for event in events):
                raise
            check_run(events := evaluations_alone(events), subject, x)
        return events, subject


def from_bytes(
    data: bytes, name: str, max_bytes: int = MAX_BYTES, running: bool = False
) -> tuple[list[Event], Subject]:
    """`running` tells that a run is still writing this file."""
    frames: dict[bytes, list[tuple[bytes, int]]] = {SUBJECT: [], POINTS: [], EVENTS: [], PENDING: [], DETAILS: []}
    for kind, stored, length in _stored_frames(data, name, max_bytes):
        if kind == POINTS:
            frames[PENDING].clear()
        if kind in frames:
            frames[kind].append((stored, length))
    if not frames[EVENTS]:
        raise ValueError(f"{name} is cut off: it ends before its first event")
    contents = _Contents(name, max_bytes)
    try:
        run = contents.assemble(frames, RUNNING if running else UNFINISHED)
    except TooLargeError:
        raise
    except NONSENSE as error:
        raise ValueError(f"{name} is damaged: its contents are not a run ({error!s:.120})") from error
    if passed_over := ", ".join(f"{name!r:.40}" for name in sorted(contents.decoder.unknown)[:6]):
        warn(f"{name} comes from a later release; this one passes over {passed_over}")
    return run


def read(path: FilePath, max_bytes: int = MAX_BYTES) -> tuple[list[Event], Subject]:
    source = Path(path)
    if source.is_dir():
        raise ValueError(f"{source} is a folder, not a trace file")
    with source.open("rb") as file:
        preamble = file.read(PREAMBLE.size)
        _stated_length(preamble, source.name)
        if source.stat().st_size > max_bytes:
            raise _too_large(source.name, max_bytes)
        running = in_use(source)  # Asked first: a run that ends meanwhile has written its stop.
        return from_bytes(preamble + file.read(), source.name, max_bytes, running)

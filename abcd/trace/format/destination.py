"""The file that a journal is written to. A failed write is taken back, and no other file loses its contents."""

import math
import os
import tempfile
import time
from contextlib import suppress
from io import FileIO
from pathlib import Path

from abcd.core.warn import warn
from abcd.trace.format.file import write_whole
from abcd.trace.format.lock import Lock
from abcd.trace.format.older import is_held, unused_name
from abcd.trace.record import Record

CHECK_SECONDS = 1e-3  # Looking at the path takes as long as a write, which only a very quick function would notice.


class Destination:
    """`lock` is the path's. Another file at the path is set aside, unless it was there first and is `dispensable`."""

    def __init__(self, path: Path, dispensable: bool, lock: Lock | None) -> None:
        self._path = self._wanted = path
        self._dispensable, self.lock = dispensable, lock
        self._file: FileIO | None = None
        self._written: os.stat_result | None = None
        self._size, self._unwritten, self._checked = 0, b"", -math.inf
        self._set_aside: list[Path] = []
        self._was_lost = False
        self.error: OSError | None = None  # Why the file is not up to date.

    def occupied(self) -> bool:
        return self._path.exists() and self._path.stat().st_size > 0

    def _is_ours(self) -> bool:
        """False too if the file was overwritten where it lies."""
        try:
            now = self._path.stat()
        except OSError:
            return False
        return self._written is not None and os.path.samestat(now, self._written) and now.st_size == self._size

    def append(self, data: bytes) -> bool:
        """False if there is no file of ours to append to. After an error, the next call writes this data first."""
        if self._file is None:
            return False
        rest = self._unwritten = self._unwritten + data
        if (now := time.monotonic()) > self._checked + CHECK_SECONDS:
            if not self._is_ours():
                return False
            self._checked = now
        size = self._size + len(rest)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
            self._size, self._unwritten, self.error = size, b"", None
        except BaseException as error:
            self.error = error if isinstance(error, OSError) else self.error
            self._checked = -math.inf
            with suppress(OSError):
                self._file.truncate(self._size)
            raise
        return True

    def withdraw(self, data: bytes) -> None:
        """Take back the end of what `append` failed to write."""
        self._unwritten = self._unwritten.removesuffix(data)

    def replace(self, data: bytes) -> None:
        """Put a whole file in place in one move. After an error, all is as it was."""
        self._close_file()  # Windows cannot rename an open file.
        try:
            if self._written and not self._is_ours():
                self._reclaim()
            self._move_in(data)
        except OSError as error:
            self.error = error
            raise
        self._written, self._size, self._unwritten = self._path.stat(), len(data), b""
        self._dispensable, self.error = False, None
        self._file = self._path.open("ab", buffering=0)

    def _reclaim(self) -> None:
        """Our file was deleted or replaced, perhaps with its folder."""
        self._was_lost = True
        self._path.parent.mkdir(parents=True, exist_ok=True)
        if self.lock and not self.lock.renew():
            self._path = unused_name(self._wanted, "newer")

    def _move_in(self, data: bytes) -> None:
        draft = self._path.with_name(f".{self._path.name[:200]}.part")
        try:
            draft.write_bytes(data)
            self._rename(draft)
        finally:
            draft.unlink(missing_ok=True)

    def _rename(self, draft: Path) -> None:
        is_ours = self._is_ours()
        try:
            if self.occupied() and not (is_ours or self._dispensable):
                self._set_aside.append(self._path.rename(unused_name(self._path, "older")))
            draft.replace(self._path)
        except OSError:  # Windows cannot replace a file that another program has open.
            if is_ours:
                raise
            self._path = draft.rename(unused_name(self._wanted, "newer"))

    def _close_file(self) -> None:
        opened, self._file = self._file, None
        if opened:
            with suppress(OSError):
                opened.close()

    def close(self, whole: bytes, record: Record, saved: bool) -> None:
        """End with the `whole` file of the record. If the journal was `saved`, that will do as well."""
        try:
            self.replace(whole)
        except OSError as error:
            if not (saved and self._is_ours()):
                return self._save_elsewhere(whole, record, error)
            self.error = None
        finally:
            self._close_file()
        while self._set_aside:
            if is_held(older := self._set_aside.pop(0), record.x, record.f):
                with suppress(OSError):
                    older.unlink()
            else:
                warn(f"{self._wanted} held something that this run does not, so the older file is kept as {older}")
        if self._path != self._wanted:
            warn(f"{self._wanted} could not be replaced, so this run is saved as {self._path}")
        elif self._was_lost:
            warn(f"{self._wanted} was deleted or replaced during the run, so the whole run was written to it again")

    def _save_elsewhere(self, whole: bytes, record: Record, error: OSError) -> None:
        if not len(record.f):
            return
        outcome = f"its last evaluation is f = {record.f[-1]} at {record.x[-1].tolist()}"
        with suppress(OSError):
            spare = Path(tempfile.mkdtemp(prefix="abcd-"), self._wanted.name)
            write_whole(spare, whole)
            outcome = f"the whole run is saved as {spare}"
        warn(f"{self._wanted} could not be brought up to date ({error.strerror}); {outcome}")

"""One run at a time on a trace file.

The lock is the operating system's, on a small file beside the trace, so it ends with its process however that ends.
It is a POSIX record lock, which works on NFS and which forked workers do not inherit. Such a lock does not exclude the
process that holds it, so that case is looked up here.
"""

import errno
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_held: dict[tuple[int, Path], "Lock"] = {}  # By process number too, since a forked child holds none of its parent's.
_guard = threading.RLock()
_BUSY = (errno.EACCES, errno.EAGAIN)


class TraceInUseError(ValueError):
    def __init__(self, path: object) -> None:
        super().__init__(f"{path} is in use: another run is recording to it. Wait for that run, or choose another path")


def _lock_file(path: Path) -> Path:
    return path.with_name(f".{path.name[:200]}.lock")


def _taken(descriptor: int, keep: bool) -> bool:
    """Whether another process holds the lock. If not, `keep` takes it. A file system without locks never refuses."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            if not keep:
                msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        elif hasattr(os, "lockf"):
            os.lockf(descriptor, os.F_TLOCK if keep else os.F_TEST, 0)
    except OSError as error:
        return error.errno in _BUSY
    return False


def in_use(path: Path) -> bool:
    path = path.resolve()
    with _guard:
        if (os.getpid(), path) in _held:
            return True
        try:
            with _lock_file(path).open("rb") as file:
                return _taken(file.fileno(), keep=False)
        except OSError:
            return False


class Lock:
    """Held on an absolute `path` until `release`.

    A holder that is idle between calls may set `give_up`. A run that is `resuming` in the same process then calls it.
    """

    def __init__(self, path: Path, resuming: bool = False) -> None:
        self._key, self._file = (os.getpid(), path), _lock_file(path)
        self.give_up: Callable[[], object] | None = None
        with _guard:
            if resuming and (holder := _held.get(self._key)) and holder.give_up:
                holder.give_up()
            if self._key in _held:
                raise TraceInUseError(path)
            while not self._acquire(path):
                pass
            _held[self._key] = self

    def _acquire(self, path: Path) -> bool:
        """False if the last holder removed the lock's file just as it was opened here."""
        self._descriptor = os.open(self._file, os.O_RDWR | os.O_CREAT, 0o666)
        if _taken(self._descriptor, keep=True):
            os.close(self._descriptor)
            raise TraceInUseError(path)
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(self._descriptor), self._file.stat()):
                return True
        os.close(self._descriptor)
        return False

    def release(self) -> None:
        with _guard:
            if _held.get(self._key) is not self or self._key[0] != os.getpid():
                return
            del _held[self._key]
            with suppress(OSError):  # Windows removes no open file; one that is left behind locks nothing.
                self._file.unlink()
            os.close(self._descriptor)

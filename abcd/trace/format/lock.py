"""One run at a time on a trace file.

The lock is the operating system's, on a small file beside the trace, so it ends with its process however that ends.
"""

import errno
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_held: dict[tuple[int, Path], "Lock"] = {}  # By process number too, since a forked child holds none of its parent's.
_guard = threading.RLock()
NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)  # A file system without locks never refuses a run.
WAIT_SECONDS = 0.2  # `in_use` takes a free lock for a moment, and that must not turn a run away.


class TraceInUseError(ValueError):
    def __init__(self, path: object) -> None:
        super().__init__(f"{path} is in use: another run is recording to it. Wait for that run, or choose another path")


def _lock_file(path: Path) -> Path:
    return path.with_name(f".{path.name[:200]}.lock")


def in_use(path: Path) -> bool:
    path = path.resolve()
    mode = "r+b" if os.access(_lock_file(path), os.W_OK) else "rb"  # NFS locks only a file that is open for writing.
    with _guard:
        if (os.getpid(), path) in _held:
            return True
        with suppress(OSError), _lock_file(path).open(mode) as file:
            from filelock import lock_descriptor, unlock_descriptor

            if not lock_descriptor(file.fileno(), blocking=False):
                return True
            unlock_descriptor(file.fileno())
    return False


class Lock:
    """Held on an absolute `path` until `release`.

    A holder that is idle between calls may set `give_up`. A run that is `resuming` in the same process then calls it.
    """

    def __init__(self, path: Path, resuming: bool = False) -> None:
        from filelock import FileLock

        self._path, self._key = path, (os.getpid(), path)
        self._lock = FileLock(_lock_file(path), WAIT_SECONDS, thread_local=False, fallback_to_soft=False)
        self.give_up: Callable[[], object] | None = None
        with _guard:
            if resuming and (holder := _held.get(self._key)) and holder.give_up:
                holder.give_up()
            if self._key in _held or not self.renew():
                raise TraceInUseError(path)
            _held[self._key] = self

    def renew(self) -> bool:
        """Take the lock afresh, as its file may have been deleted. False if another run has it."""
        self._lock.release()
        try:
            self._lock.acquire()
        except TimeoutError:
            return False
        except OSError as error:
            if error.errno not in NO_LOCKS:
                raise
        return True

    def release(self) -> None:
        with _guard:
            if _held.get(self._key) is not self or self._key[0] != os.getpid():
                return
            del _held[self._key]
            if self._lock.is_locked:
                with suppress(OSError):  # Windows removes no open file; one that is left behind locks nothing.
                    _lock_file(self._path).unlink()
            self._lock.release()

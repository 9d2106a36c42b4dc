"""A trace that another process is writing."""

import threading
from pathlib import Path
from typing import Any

from abcd.hosts.live.feed import Feed
from abcd.trace.format.follow import Tail
from abcd.trace.format.lock import in_use
from abcd.trace.growing import OpenRecord


class Followed(Feed):
    """Raises ValueError unless a run is writing the file now."""

    def __init__(self, path: Path) -> None:
        if not in_use(path):
            raise ValueError(f"no run is writing {path.name}")
        self._path, self._tail = path, Tail(path)
        record = OpenRecord(self._tail.started, self._tail.subject)
        super().__init__(record, threading.Condition())
        self._over = False
        self.status()

    def status(self) -> dict[str, Any] | None:
        with self.lock:
            try:
                self._over = self._over or not in_use(self._path)
                if not self._over and (events := self._tail.read()):
                    self.record.extend(events)
            except (ValueError, OSError):
                self._over = True
            if self._over:
                return None
            count, budget = len(self.record.f) + self._tail.pending, self.record.started.max_evals
            of = f" of up to {budget:,}" if budget else ""
            return {"open": True, "text": f"Following {self._path.name}: {count:,}{of} evaluations so far."}


_FOLLOWED: dict[Path, Followed] = {}


def followed(path: Path) -> Followed | None:
    """The file as a feed, if a run is writing it. All visitors share one."""
    known = _FOLLOWED.get(path)
    if known and known.status():
        return known
    _FOLLOWED.pop(path, None)
    try:
        return _FOLLOWED.setdefault(path, Followed(path))
    except (ValueError, OSError):
        return None


def version_of(path: Path) -> str:
    """It changes when the file does, or a run takes it up or leaves it."""
    try:
        return f"{path.stat().st_ino} {path.stat().st_mtime_ns} {in_use(path)}"
    except OSError:
        return ""

"""A trace that another process is writing."""

import threading
import time
from pathlib import Path
from typing import Any

from abcd.events import Divided, Event, Started
from abcd.hosts.live.feed import Feed
from abcd.logs.watched.run import is_journal, watched_events
from abcd.trace.format.follow import Tail
from abcd.trace.format.lock import in_use
from abcd.trace.growing import OpenRecord

# A page starts anew when a watched run's box or partition changes. So that is looked at only after this many seconds,
# and once the run has left its box or has grown by this factor.
REDRAW_SECONDS, REDRAW_GROWTH = 2.0, 1.1


class Followed(Feed):
    """Raises ValueError unless a run is writing the file now."""

    def __init__(self, path: Path) -> None:
        if not in_use(path):
            raise ValueError(f"no run is writing {path.name}")
        self._path, self._tail = path, Tail(path)
        record = OpenRecord(self._tail.started, self._tail.subject)
        began = time.monotonic()
        if is_journal(record.started):
            record.extend(self._tail.read())
            started, *events = self._watched_events(record)
            assert isinstance(started, Started)
            record = OpenRecord(started, record.subject)
            record.extend(events)
        self._redraw_at = began + REDRAW_SECONDS + 10 * (time.monotonic() - began)
        self._looked_at = len(record.f)
        super().__init__(record, threading.Condition())
        self._over = False
        self.status()

    def _watched_events(self, record: OpenRecord) -> list[Event]:
        return watched_events(self._tail.started, record.x.copy(), record.outcomes())[0]

    def _needs_redrawing(self) -> bool:
        record = self.record
        if not is_journal(self._tail.started) or time.monotonic() < self._redraw_at:
            return False
        if len(record.f) < REDRAW_GROWTH * self._looked_at and record.space.holds(record.x[self._looked_at :]).all():
            return False
        started, *events = self._watched_events(record)
        self._looked_at = len(record.f)
        return started != record.started or any(isinstance(event, Divided) for event in events)

    def status(self) -> dict[str, Any] | None:
        with self.lock:
            try:
                self._over = self._over or not in_use(self._path)
                if not self._over and (events := self._tail.read()):
                    self.record.extend(events)
                self._over = self._over or self._needs_redrawing()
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

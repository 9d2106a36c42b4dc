"""What each open page has been sent of a growing run."""

import secrets
import threading
import time
from abc import ABC, abstractmethod
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

from abcd.api.trace import Trace
from abcd.events import Event
from abcd.trace.growing import OpenRecord
from abcd.trace.record import RUNNING
from abcd.views.scene.build import SceneBuilder
from abcd.views.scene.packing import pack
from abcd.views.scene.probes import Probes

MOST_VIEWERS = 32
STALE: dict[str, Any] = {"stale": True}  # The page has to ask for the whole run again.
DIAGNOSIS_SHARE = 0.05  # A diagnosis looks at the whole run, so it gets at most this share of the time.
DIAGNOSIS_SECONDS = 2.0
_FEEDS: WeakValueDictionary[str, "Feed"] = WeakValueDictionary()


@dataclass
class _Viewer:
    builder: SceneBuilder
    diagnosed: tuple[Event, ...]
    sent: int = 0
    next_diagnosis: float = 0.0


class Feed(ABC):
    """A growing record. Only a page that was told its `token` can read it or give it orders."""

    def __init__(self, record: OpenRecord, lock: threading.Condition) -> None:
        self.record, self.lock, self.probes = record, lock, Probes(record)
        self.token = secrets.token_urlsafe(24)
        self._viewers: OrderedDict[str, _Viewer] = OrderedDict()
        _FEEDS[self.token] = self

    @abstractmethod
    def status(self) -> dict[str, Any] | None:
        """What `player/live/types.d.ts` calls LiveStatus, after catching up; None if this record is out of date."""

    def obey(self, order: Any) -> None:
        raise ValueError("this run belongs to another process")

    def join(self) -> tuple[str, str]:
        """A name for a new viewer, and the packed scene that it starts from."""
        with self.lock:
            name, viewer = secrets.token_hex(8), _Viewer(SceneBuilder(self.record, self.probes), self.record.events)
            self._viewers[name] = viewer
            if len(self._viewers) > MOST_VIEWERS:
                self._viewers.popitem(last=False)
            return name, pack(viewer.builder.catch_up(diagnose=bool(len(self.record.f))))

    def knows(self, viewer: str) -> bool:
        return viewer in self._viewers

    def leave(self, viewer: str) -> None:
        with self.lock:
            self._viewers.pop(viewer, None)

    def trace(self, viewer: str = "") -> Trace:
        """The run so far, or else as it was when this viewer was last sent a diagnosis."""
        with self.lock:
            events = self._viewers[viewer].diagnosed if self.knows(viewer) else self.record.events
        return Trace([*events, RUNNING] if self.record.stopped is not events[-1] else events, self.record.subject)

    def news(self, name: str, seen: Any) -> dict[str, Any]:
        with self.lock:
            status, viewer = self.status(), self._viewers.get(name)
            if status is None or viewer is None or viewer.sent != seen:
                self.leave(name)
                return STALE
            self._viewers.move_to_end(name)
            began, events = time.monotonic(), self.record.events
            due = not status["open"] or began >= viewer.next_diagnosis
            diagnose = due and events is not viewer.diagnosed and bool(len(self.record.f))
            gain = viewer.builder.gain(diagnose)
            if diagnose:
                pause = max(DIAGNOSIS_SECONDS, (time.monotonic() - began) / DIAGNOSIS_SHARE)
                viewer.diagnosed, viewer.next_diagnosis = events, began + pause
            viewer.sent += gain is not None
            return {"status": status, "gain": gain and pack(gain)}


def answer(request: Any) -> dict[str, Any]:
    """To a page's request, which may be anything."""
    feed = _FEEDS.get(str(request.get("token"))) if isinstance(request, dict) else None
    if feed is None:
        return STALE
    if "order" not in request:
        return feed.news(str(request.get("viewer")), request.get("seen"))
    try:
        feed.obey(request["order"])
    except (ValueError, OSError) as error:
        return {"error": str(error)}
    return {}

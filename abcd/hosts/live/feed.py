"""What each open page has been sent of a growing run."""

import logging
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

MOST_VIEWERS = 64
STALE: dict[str, Any] = {"stale": True}  # The page has to ask for the whole run again.
# A diagnosis looks at the whole run. It is renewed this often, and once it takes long only while the run rests.
DIAGNOSIS_INTERVAL, QUICK_DIAGNOSIS = 2.0, 0.05
_FEEDS: WeakValueDictionary[str, "Feed"] = WeakValueDictionary()


@dataclass
class _Viewer:
    builder: SceneBuilder
    diagnosed: tuple[Event, ...]
    sent: int = 0
    diagnosed_at: float = 0.0
    diagnosis_took: float = 0.0
    trouble: str = ""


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

    def leave(self, viewer: str) -> None:
        with self.lock:
            self._viewers.pop(viewer, None)

    def trace(self, viewer: str = "") -> Trace:
        """The run so far, or else as it was when this viewer was last sent a diagnosis."""
        with self.lock:
            events = self._viewers[viewer].diagnosed if viewer in self._viewers else self.record.events
        return Trace([*events, RUNNING] if self.record.stopped is not events[-1] else events, self.record.subject)

    def so_far(self) -> Trace:
        """With every value that has come."""
        self.status()
        return self.trace()

    def news(self, name: str, seen: Any) -> dict[str, Any]:
        with self.lock:
            status, viewer = self.status(), self._viewers.get(name)
            if status is None or viewer is None or viewer.sent != seen:
                self.leave(name)
                return STALE
            self._viewers.move_to_end(name)
            try:
                gain = None if viewer.trouble else self._gain(viewer, status)
            except Exception as error:  # The run may be spending, so Pause must stay within reach.
                logging.getLogger(__name__).exception("The pictures of a live run could not be made")
                gain, viewer.trouble = None, f" The pictures have stopped at an error: {error!r:.200}"
            viewer.sent += gain is not None
            return {"status": status | {"text": status["text"] + viewer.trouble}, "gain": gain}

    def _gain(self, viewer: _Viewer, status: dict[str, Any]) -> str | None:
        began, events = time.monotonic(), self.record.events
        resting = status.get("drives") and not status["spending"]
        due = began > viewer.diagnosed_at + max(DIAGNOSIS_INTERVAL, 20 * viewer.diagnosis_took)
        due = not status["open"] or (due and (resting or viewer.diagnosis_took < QUICK_DIAGNOSIS))
        diagnose = due and events is not viewer.diagnosed and bool(len(self.record.f))
        gain = viewer.builder.gain(diagnose)
        if diagnose:
            viewer.diagnosed, viewer.diagnosed_at, viewer.diagnosis_took = events, began, time.monotonic() - began
        return pack(gain) if gain else None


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

"""Another solver's log with its function, and the runs that its findings start."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from abcd.api.trace import Trace
from abcd.hosts.live.paying import PayingFeed
from abcd.hosts.live.spender import Spender, Task
from abcd.hosts.live.study import UNDER_WAY, Study
from abcd.runs.spec import RunSpec
from abcd.trace.growing import OpenRecord
from abcd.views.narration.numbers import counted


class AttachedLog(PayingFeed):
    """Values that were saved beside it are taken up only if they are of this very log, and a function of this name."""

    def __init__(self, log: Trace, function: str, path: Path, spender: Spender, resumed: bool) -> None:
        record = OpenRecord(log.started, log.subject)
        record.extend(log.events[1:])
        mark = hashlib.sha256(repr((function, log.started.names)).encode() + log.x.tobytes() + log.f.tobytes())
        super().__init__(record, path, spender, resumed, mark.hexdigest()[:16])
        self._function = function

    def status(self) -> dict[str, Any] | None:
        if self.replaced:
            return None
        counts = ", ".join([f"{counted(len(self.record.f), 'evaluation')} in the log", *self._counts_apart()])
        calls = f"{self._function} is called only when you ask, and its values are saved beside the log."
        return self._status(f"{counts}. {self._unsaved() or calls}")


class LogStudy(Study):
    """It begins with no run of ours. `spec` is the one that a finding's setting changes. The log is never written."""

    def __init__(self, log: Trace, spec: RunSpec, path: Path, spender: Spender, afresh: bool) -> None:
        self._trace, self.spec, self._function = log, spec, spec.fun.__name__
        self.log = AttachedLog(log, self._function, path, spender, resumed=not afresh)
        super().__init__(spec, path, None, spender)

    def _begin(self, earlier: Trace | None) -> None:
        self._made_file = False

    def _save_notes(self) -> None:
        """Its runs are not taken up again, so there is nothing to note."""

    @property
    def labels(self) -> dict[str, str]:
        return {"log": self._trace.subject.name[:60]} | super().labels

    @property
    def saving(self) -> str:
        given = f"a dict of {', '.join(self.spec.names):.200}" if self.spec.names else "an array"
        other_way = "; for an array, give --bounds without names" if self.spec.names else ""
        return f"{self._function} gets each point as {given}{other_way}. Its values are saved beside the log."

    def attempt(self, changes: Mapping[str, Any]) -> int:
        """Start a run from a finding of the log, and give its number. Raises ValueError."""
        with self.spender.lock:
            return self._start(self.spec, changes, "the log's problem")

    def _next_task(self) -> Task | None:
        return self.log.next_task() or super()._next_task()

    def pause_all_but(self, number: int | None) -> None:
        super().pause_all_but(number)
        if number is not None:
            self.log.pause()

    def start_afresh(self) -> None:
        with self.spender.lock:
            if self.spender.under_way:
                raise ValueError(UNDER_WAY)
            self.spender.reload()
            self._close_runs()
            self._forget("Started afresh. The earlier values are kept in their files.")
            self.many.set_aside()
            self.log = AttachedLog(self._trace, self._function, self._path, self.spender, resumed=False)

    def _close_runs(self) -> None:
        self.log.close()
        super()._close_runs()

"""The evaluations that a page asks for apart from a run: slices of the function, and checks of the answer."""

import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from abcd.core.values import failed
from abcd.events import Array, Vector
from abcd.explorer.result import point_words
from abcd.explorer.work import Work
from abcd.hosts.live.faults import Fault
from abcd.hosts.live.feed import Feed
from abcd.hosts.live.slices import CHECKS, SLICES, SideFile
from abcd.hosts.live.spender import Spender, Task
from abcd.trace.growing import OpenRecord

PATIENCE = 0.1  # An order waits this long for its result, so that a step of a quick function comes at once.
REPORT_SECONDS = 0.2
SLOW_SECONDS = 2


class PayingFeed(Feed):
    """Its values are saved beside `path`. If it is `resumed`, it takes up those that were saved with its `mark`."""

    def __init__(self, record: OpenRecord, path: Path, spender: Spender, resumed: bool, mark: str = "") -> None:
        super().__init__(record, spender.lock)
        self.path, self._spender, self.replaced = path, spender, False
        self._passed: tuple[Array, Fault] | None = None  # The latest failure that held nothing up.
        self._singly = 0
        self._probing: deque[Array] = deque()
        self._checking: deque[Array] = deque()
        self._halt = ""  # Why the checks that were asked for are not being made.
        self._slices, self._checks = (SideFile(path, use, record.started, resumed, mark) for use in (SLICES, CHECKS))
        self._checked: defaultdict[Vector, list[float]] = defaultdict(list)
        for x, f in zip(*self._slices.saved, strict=True):
            self.probes.tell(x, f)
        for x, f in zip(*self._checks.saved, strict=True):
            self._checked[tuple(x.tolist())].append(f)

    @property
    def spent_apart(self) -> int:
        return self.probes.spent + sum(map(len, self._checked.values()))

    def obey(self, order: Any) -> None:
        with self.lock:
            self._carry_out(order)
            self.lock.notify_all()
            self.lock.wait_for(lambda: not self._spending(), PATIENCE)

    def _carry_out(self, order: Any) -> None:
        match order:
            case "pause":
                self.pause()
            case "give up" if slowest := self._spender.slowest():
                slowest[0].give_up()
            case {"probe": request}:
                self._want_probes(request)

    def pause(self) -> None:
        """Evaluations that are under way finish and are kept."""
        with self.lock:
            self._want_probes({"slices": []})
            self._halt_checks("the evaluations were paused")

    def _want_probes(self, request: Any) -> None:
        busy = {point.tobytes() for task in self._tasks() if task.use == SLICES for point in task.x}
        self._probing = deque(point for point in self.probes.wanted(request) if point.tobytes() not in busy)

    def _halt_checks(self, cause: str) -> None:
        self._checking.clear()
        self._halt = cause

    def values_at(self, x: Array) -> Work[list[float]]:
        """The kth row at a point gets the kth value that was paid for there. Raises ValueError if it is stopped."""
        seen, wanted = Counter[Vector](), []
        for point in map(tuple, np.asarray(x, float).tolist()):
            wanted.append((point, seen[point]))
            seen[point] += 1

        def count_missing() -> int:
            return sum(k >= len(self._checked[point]) for point, k in wanted)

        self._halt = ""
        try:
            while True:
                with self.lock:
                    if not (missing := count_missing()):
                        return [self._checked[point][k] for point, k in wanted]
                    if self._halt or self.replaced:
                        raise ValueError(self._halt or "the run has changed")
                done = len(wanted) - missing
                if (yield {"text": f"{done:,} of {len(wanted):,} evaluations", "share": done / len(wanted)}):
                    raise ValueError("You stopped these evaluations")
                with self.lock:
                    self._want_checks(wanted)
                    self.lock.wait_for(lambda: self._halt or not count_missing(), REPORT_SECONDS)
        finally:
            with self.lock:
                self._checking.clear()

    def _want_checks(self, wanted: list[tuple[Vector, int]]) -> None:
        busy = Counter(tuple(point) for task in self._tasks() if task.use == CHECKS for point in task.x.tolist())
        if not self._halt:
            self._checking = deque(np.array(x) for x, k in wanted if k >= len(self._checked[x]) + busy[x])
            self.lock.notify_all()

    def next_task(self) -> Task | None:
        if self._probing:
            return self._task(self._probing, self._probed, SLICES)
        return self._task(self._checking, self._was_checked, CHECKS) if self._checking else None

    def _task(self, queue: deque[Array], deliver: Callable[[Array, Any, float], None], use: str = "") -> Task:
        """Of one point or, for a vectorised function, all up to the next that is free."""
        points = [queue.popleft()]
        while self._spender.vectorized and not self._singly and queue and not self._is_free(queue[0]):
            points.append(queue.popleft())
        self._singly = max(0, self._singly - 1)
        return Task(self, self.record.space, x := np.array(points), partial(deliver, x), use)

    def _is_free(self, x: Array) -> bool:
        return False

    def _retried_singly(self, x: Array, answer: Any, queue: deque[Array]) -> bool:
        """To find which points of a vectorised call fail."""
        if again := isinstance(answer, Fault) and answer.kind != "mistake" and len(x) > 1:
            queue.extendleft(x[::-1])
            self._singly = len(x)
        return again

    def _saved(self, x: Array, answer: Any, queue: deque[Array], file: SideFile) -> list[tuple[Array, float]]:
        """Each point with its value, which is NaN if it failed. A mistake, which any point would meet, gives none."""
        if self._retried_singly(x, answer, queue):
            return []
        if isinstance(answer, Fault):
            self._passed = x[0], answer
            if answer.kind == "mistake":
                self._want_probes({"slices": []})
                self._halt_checks(answer.text)
                return []
        evaluations = list(zip(x, [failed(answer.text)] if isinstance(answer, Fault) else answer, strict=True))
        for point, value in evaluations:
            file.add(point, value)
        if file.write_error:
            self.pause()
        return evaluations

    def _probed(self, x: Array, answer: Any, _seconds: float) -> None:
        for point, value in self._saved(x, answer, self._probing, self._slices):
            self.probes.tell(point, value)

    def _was_checked(self, x: Array, answer: Any, _seconds: float) -> None:
        for point, value in self._saved(x, answer, self._checking, self._checks):
            self._checked[tuple(point.tolist())].append(value)

    def _tasks(self) -> list[Task]:
        return [task for task in self._spender.under_way.values() if task.owner is self]

    def _spending(self) -> bool:
        return bool(self._tasks() or self._probing or self._checking)

    def _status(self, text: str, held: tuple[Array, Fault] | None = None) -> dict[str, Any]:
        """`held` is a failure that waits for the user's decision."""
        status: dict[str, Any] = {"open": False, "drives": True, "spending": self._spending(), "text": text}
        if (slowest := self._spender.slowest()) and (taken := time.monotonic() - slowest[0].since) > SLOW_SECONDS:
            doing = "Loading the code" if slowest[0].loading else f"Evaluating at {self._place(slowest[1].x[0])}"
            status["slow"] = f"{doing} has taken {taken:,.0f} s so far."
        if latest := held or self._passed:
            x, fault = latest
            choices = ["retry"] if fault.kind == "mistake" else ["retry", "skip", "skip all"]
            status["failure"] = {
                "at": self._place(x),
                "text": fault.text,
                "details": fault.details,
                "choices": choices if held else [],
            }
        return status

    def _counts_apart(self) -> list[str]:
        counts = {"for slices": self.probes.spent, "to test the answer": self.spent_apart - self.probes.spent}
        return [f"and {count:,} more {use}" for use, count in counts.items() if count]

    def _unsaved(self, own_error: OSError | None = None) -> str:
        if error := own_error or self._slices.write_error or self._checks.write_error:
            return f"The latest values are not saved: {error.strerror}. They are kept in memory. Make room, then go on."
        return ""

    def _place(self, x: Array) -> str:
        return ", ".join(map(" = ".join, zip(self.record.variables, point_words(self.record, x), strict=True)))[:600]

    def close(self) -> None:
        with self.lock:
            self.pause()
            self.replaced = True
            self._slices.close()
            self._checks.close()

"""A run on the user's function as a page sees it: its orders, its failures, its slices and its status."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.trace import Trace
from abcd.core.values import failed
from abcd.events import Array
from abcd.explorer.result import point_words
from abcd.hosts.live.driven import Driven
from abcd.hosts.live.faults import Fault
from abcd.hosts.live.feed import Feed
from abcd.hosts.live.goals import Goal, read_goal
from abcd.hosts.live.notes import RunNote
from abcd.hosts.live.slices import SliceFile
from abcd.hosts.live.spender import Spender, Task
from abcd.views.narration.numbers import counted

PATIENCE = 0.1  # An order waits this long for its result, so that a step of a quick function comes at once.
SLOW_SECONDS = 2


class LiveRun(Feed):
    """`on_note` is called when the `note` has changed. A run that is `resumed` takes up its slices again."""

    def __init__(
        self, driven: Driven, path: Path, note: RunNote, on_note: Callable[[], None], spender: Spender, resumed: bool
    ) -> None:
        super().__init__(driven.record, spender.lock)
        self.driven, self.path, self._spender = driven, path, spender
        self.note, self._on_note = note, on_note
        self.label, self.replaced = note.label or driven.record.method.title, False
        self._held: list[tuple[Array, Fault]] = []  # Failures that wait for the user's decision.
        self._passed: tuple[Array, Fault] | None = None  # The latest that did not.
        self._broken, self._singly = "", 0
        self.kept_outputs = False
        self._probing: deque[Array] = deque()
        self._slices = SliceFile(path, self.record.started, resumed)
        for x, f in zip(*self._slices.saved, strict=True):
            self.probes.tell(x, f)

    @property
    def skips(self) -> bool:
        return self.driven.evaluator.skips or self.note.skips

    def obey(self, order: Any) -> None:
        with self.lock:
            match order:
                case "pause":
                    self.pause()
                case "give up" if slowest := self._spender.slowest():
                    slowest[0].give_up()
                case "retry" | "skip" | "skip all":
                    self._release(order)
                case {"probe": request}:
                    self._want_probes(request)
                case {"to": _} if self.driven.open and not self._broken:
                    self.driven.goal = read_goal(order, self.record)
            self.lock.notify_all()
            self.lock.wait_for(lambda: not self._spending(), PATIENCE)

    def so_far(self) -> Trace:
        with self.lock:
            return self.driven.so_far()

    def run_to_end(self) -> None:
        with self.lock:
            self.driven.goal = Goal() if self.driven.open else None
            self.lock.notify_all()

    def pause(self) -> None:
        """Evaluations that are under way finish and are kept."""
        with self.lock:
            self.driven.goal = None
            self._want_probes({"slices": []})

    def _want_probes(self, request: Any) -> None:
        busy = {point.tobytes() for task in self._tasks() if task.for_slice for point in task.x}
        self._probing = deque(point for point in self.probes.wanted(request) if point.tobytes() not in busy)

    def _release(self, order: str) -> None:
        held, self._held = self._held, []
        self.note.skips |= order == "skip all"
        if order == "retry":
            self._spender.reload()
            self.driven.goal = self.driven.goal or Goal(lambda _: True)
        for x, fault in held:
            if order == "retry" or fault.kind == "mistake":
                self.driven.waiting.appendleft(x)
                self.note.retried += fault.called
            else:
                self._pass(x, fault)
        self._on_note()

    def next_task(self) -> Task | None:
        """Slices come first, since somebody is waiting to see them."""
        driven = self.driven
        if self._probing:
            x = self._take(self._probing)
            return Task(self, self.record.space, x, partial(self._probed, x), for_slice=True)
        if self._held or self._broken:
            return None
        self._guarded(driven.reuse)
        if not (driven.goal and driven.waiting):
            return None
        x = self._take(driven.waiting)
        return Task(self, self.record.space, x, partial(self._evaluated, x))

    def _take(self, queue: deque[Array]) -> Array:
        """One point or, for a vectorised function, all up to the next that is free."""
        points = [queue.popleft()]
        while self._spender.vectorized and not self._singly and queue and self.driven.value_paid(queue[0]) is None:
            points.append(queue.popleft())
        self._singly = max(0, self._singly - 1)
        return np.array(points)

    def _retried_singly(self, x: Array, answer: Any, queue: deque[Array]) -> bool:
        """To find which points of a vectorised call fail."""
        if again := isinstance(answer, Fault) and answer.kind != "mistake" and len(x) > 1:
            queue.extendleft(x[::-1])
            self._singly = len(x)
            self.note.retried += len(x)
            self._on_note()
        return again

    def _evaluated(self, x: Array, answer: Any, seconds: float) -> None:
        self.driven.seconds += seconds / self._spender.workers
        if not isinstance(answer, Fault):
            for point, value in zip(x, answer, strict=True):
                self._guarded(partial(self.driven.tell, point, value))
        elif self._retried_singly(x, answer, self.driven.waiting):
            pass
        elif answer.kind == "timeout" or (self.skips and answer.kind == "raised"):
            self._pass(x[0], answer)
        else:
            self._held += [(point, replace(answer, outputs=answer.outputs[k : k + 1])) for k, point in enumerate(x)]

    def _pass(self, x: Array, fault: Fault) -> None:
        self._passed = x, fault
        self._guarded(partial(self.driven.tell, x, failed(fault.text)))

    def _probed(self, x: Array, answer: Any, _seconds: float) -> None:
        if self._retried_singly(x, answer, self._probing):
            return
        if isinstance(answer, Fault):
            self._passed = x[0], answer
            if answer.kind == "mistake":
                return self._want_probes({"slices": []})
        for point, value in zip(x, [failed(answer.text)] if isinstance(answer, Fault) else answer, strict=True):
            self._slices.add(point, value)
            self.probes.tell(point, value)
        if self._slices.write_error:
            self.pause()

    def _guarded(self, work: Any) -> None:
        """An error stops the spending and is shown. It must not end the thread."""
        try:
            work()
        except Exception as error:
            self._broken = f"The run cannot go on: {error}"
            self.pause()

    def _tasks(self) -> list[Task]:
        return [task for task in self._spender.under_way.values() if task.owner is self]

    def _spending(self) -> bool:
        return bool(self._tasks() or self._probing or (self.driven.goal and not self._held))

    @property
    def can_continue(self) -> bool:
        return self.record.stopped.reason in ("budget", "time")

    @property
    def obstacle(self) -> str:
        """Why it cannot go on until the user acts, if so."""
        if self._held:
            return f"f failed at {self._place(self._held[0][0])}: {self._held[0][1].text}"
        error = self.driven.write_error
        return self._broken or (f"the latest values are not saved: {error.strerror}" if error else "")

    def status(self) -> dict[str, Any] | None:
        if self.replaced:
            return None
        driven, budget = self.driven, self.record.started.max_evals
        status: dict[str, Any] = {
            "open": driven.open and not self._broken,
            "drives": True,
            "spending": self._spending(),
            "rushing": bool(driven.goal and not driven.goal.stepping and not self._held),
            "left": max(0, budget - driven.spent) if budget else None,
            "canContinue": self.can_continue,
            "text": self._broken or self._account(),
        }
        if (slowest := self._spender.slowest()) and (taken := time.monotonic() - slowest[0].since) > SLOW_SECONDS:
            doing = "Loading the code" if slowest[0].loading else f"Evaluating at {self._place(slowest[1].x[0])}"
            status["slow"] = f"{doing} has taken {taken:,.0f} s so far."
        if latest := (self._held[0] if self._held else self._passed):
            x, fault = latest
            choices = ["retry"] if fault.kind == "mistake" else ["retry", "skip", "skip all"]
            status["failure"] = {
                "at": self._place(x),
                "text": fault.text,
                "details": fault.details,
                "choices": choices if self._held else [],
            }
        return status

    def _account(self) -> str:
        driven, budget = self.driven, self.record.started.max_evals
        parts = [f"{driven.spent:,}{f' of up to {budget:,}' if budget else ''} evaluations"]
        if driven.reused:
            parts.append(f"{driven.reused:,} of them reused from earlier runs")
        if self.record.errors:
            parts.append(f"{len(self.record.errors):,} failed")
        if self.probes.spent:
            parts.append(f"and {self.probes.spent:,} more for slices")
        sentences = [f"{', '.join(parts)}."]
        if self.note.retried:
            sentences.append(f"{counted(self.note.retried, 'more call')} failed and had to be made again.")
        if error := driven.write_error or self._slices.write_error:
            sentences.append(
                f"The latest values are not saved: {error.strerror}. They are kept in memory. Make room, then go on."
            )
        else:
            sentences.append(f"Saved in {self.path.name}.")
        return " ".join(sentences)

    def _place(self, x: Array) -> str:
        return ", ".join(map(" = ".join, zip(self.record.variables, point_words(self.record, x), strict=True)))[:600]

    def close(self) -> None:
        with self.lock:
            self.pause()
            self.replaced = True
            for x, fault in self._held:  # Their points are still waiting.
                if fault.outputs:  # They serve if the app is started again with the right name.
                    self.driven.save([x], [failed(fault.text, fault.outputs[0])])
                    self.kept_outputs = True
                else:
                    self.note.retried += fault.called
            self._held = []
            self.driven.close()
            self._slices.close()

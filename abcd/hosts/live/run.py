"""A run on the user's function as a page sees it: its orders, its failures and its status."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from abcd.api.trace import Trace
from abcd.core.values import failed
from abcd.events import Array
from abcd.hosts.live.driven import Driven
from abcd.hosts.live.faults import Fault
from abcd.hosts.live.goals import Goal, read_goal
from abcd.hosts.live.notes import RunNote
from abcd.hosts.live.paying import PayingFeed
from abcd.hosts.live.spender import Spender, Task
from abcd.views.narration.numbers import counted


class LiveRun(PayingFeed):
    """`on_note` is called when the `note` has changed. A run that is `resumed` takes up its slices and checks again."""

    def __init__(
        self, driven: Driven, path: Path, note: RunNote, on_note: Callable[[], None], spender: Spender, resumed: bool
    ) -> None:
        super().__init__(driven.record, path, spender, resumed)
        self.driven, self.note, self._on_note = driven, note, on_note
        self.label = note.label or driven.record.method.title
        self._held: list[tuple[Array, Fault]] = []  # Failures that wait for the user's decision.
        self._broken, self.kept_outputs = "", False

    @property
    def skips(self) -> bool:
        return self.driven.evaluator.skips or self.note.skips

    def _carry_out(self, order: Any) -> None:
        match order:
            case "retry" | "skip" | "skip all":
                self._release(order)
            case {"to": _} if self.driven.open and not self._broken:
                self.driven.goal = read_goal(order, self.record)
            case _:
                super()._carry_out(order)

    def so_far(self) -> Trace:
        with self.lock:
            return self.driven.so_far()

    def run_to_end(self) -> None:
        with self.lock:
            self.driven.goal = Goal() if self.driven.open else None
            self.lock.notify_all()

    def pause(self) -> None:
        with self.lock:
            self.driven.goal = None
            super().pause()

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
        """Slices and checks come first, since somebody is waiting to see them."""
        driven = self.driven
        if task := super().next_task():
            return task
        if self._held or self._broken:
            return None
        self._guarded(driven.reuse)
        return self._task(driven.waiting, self._evaluated) if driven.goal and driven.waiting else None

    def _is_free(self, x: Array) -> bool:
        return self.driven.value_paid(x) is not None

    def _retried_singly(self, x: Array, answer: Any, queue: deque[Array]) -> bool:
        if again := super()._retried_singly(x, answer, queue):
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

    def _guarded(self, work: Any) -> None:
        """An error stops the spending and is shown. It must not end the thread."""
        try:
            work()
        except Exception as error:
            self._broken = f"The run cannot go on: {error}"
            self.pause()

    def _spending(self) -> bool:
        return super()._spending() or bool(self.driven.goal and not self._held)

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
        return self._status(self._broken or self._account(), next(iter(self._held), None)) | {
            "open": driven.open and not self._broken,
            "rushing": bool(driven.goal and not driven.goal.stepping and not self._held),
            "left": max(0, budget - driven.spent) if budget else None,
            "canContinue": self.can_continue,
        }

    def _account(self) -> str:
        driven, budget = self.driven, self.record.started.max_evals
        parts = [f"{driven.spent:,}{f' of up to {budget:,}' if budget else ''} evaluations"]
        if driven.reused:
            parts.append(f"{driven.reused:,} of them reused from earlier runs")
        if self.record.errors:
            parts.append(f"{len(self.record.errors):,} failed")
        sentences = [f"{', '.join([*parts, *self._counts_apart()])}."]
        if self.note.retried:
            sentences.append(f"{counted(self.note.retried, 'more call')} failed and had to be made again.")
        return " ".join([*sentences, self._unsaved(driven.write_error) or f"Saved in {self.path.name}."])

    def close(self) -> None:
        with self.lock:
            super().close()
            for x, fault in self._held:  # Their points are still waiting.
                if fault.outputs:  # They serve if the app is started again with the right name.
                    self.driven.save([x], [failed(fault.text, fault.outputs[0])])
                    self.kept_outputs = True
                else:
                    self.note.retried += fault.called
            self._held = []
            self.driven.close()

"""The threads that spend evaluations, each with a process of its own."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from abcd.core.evaluator import Evaluator
from abcd.events import Array
from abcd.live.caller import Caller


@dataclass(eq=False)
class Task:
    """`deliver` is given the values of the rows of `x`, or a `Fault`, and the seconds that they took."""

    owner: object
    evaluator: Evaluator
    x: Array
    deliver: Callable[[Any, float], None]


def _values(evaluator: Evaluator, x: Array, vectorized: bool) -> list[float]:
    return evaluator.on_batch(x) if vectorized else [evaluator(point) for point in x]


class Spender:
    """`next_task` and `deliver` are called under `lock`. Notify it when there may be a new task."""

    def __init__(self, load: Callable[[], None], workers: int, vectorized: bool, timeout: float | None) -> None:
        self.lock, self.workers, self.vectorized, self._timeout = threading.Condition(), workers, vectorized, timeout
        self.callers = [Caller(load) for _ in range(workers)]
        self.under_way: dict[Caller, Task] = {}
        self.load_fault: Any = None
        self.loaded = threading.Event()
        self._threads: list[threading.Thread] = []
        self._closed = False

    def start(self, next_task: Callable[[], Task | None]) -> None:
        self._threads = [
            threading.Thread(target=self._work, args=(one, next_task), daemon=True) for one in self.callers
        ]
        for thread in self._threads:
            thread.start()

    def _work(self, caller: Caller, next_task: Callable[[], Task | None]) -> None:
        if caller is self.callers[0]:
            self.load_fault = caller.ready()
            self.loaded.set()
        while True:
            with self.lock:
                while not self._closed and (task := next_task()) is None:
                    self.lock.wait()
                if self._closed or task is None:
                    break
                self.under_way[caller], caller.given_up = task, False
            answer = caller.call(_values, task.evaluator, task.x, self.vectorized, seconds=self._timeout)
            with self.lock:
                del self.under_way[caller]
                if isinstance(answer, list) or not self._closed:
                    task.deliver(answer, time.monotonic() - caller.since)
                self.lock.notify_all()
        caller.close()

    def slowest(self) -> tuple[Caller, Task] | None:
        return min(self.under_way.items(), key=lambda entry: entry[0].since, default=None)

    def reload(self) -> None:
        """Each process reads the user's code again before its next evaluation."""
        for caller in self.callers:
            caller.stale = True

    def close(self) -> None:
        with self.lock:
            self._closed = True
            for caller in self.callers:
                caller.given_up = True
            self.lock.notify_all()
        for thread in self._threads:
            thread.join()

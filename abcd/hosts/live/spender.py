"""The threads that spend evaluations, each with a process of its own."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from abcd.core.evaluator import Evaluator
from abcd.core.runner import Launch, Runner, StartError
from abcd.core.space import Space
from abcd.events import Array
from abcd.hosts.live.faults import Fault, fault_of
from abcd.hosts.live.slices import SLICES


@dataclass(eq=False)
class Task:
    """`deliver` is given the values of the rows of `x`, or a `Fault`, and the seconds that they took."""

    owner: object
    space: Space
    x: Array
    deliver: Callable[[Any, float], None]
    use: str = ""  # Of an evaluation that is not the run's own.


def _values(evaluator: Evaluator, vectorized: bool, space: Space, x: Array, for_slice: bool) -> list[float] | Fault:
    """This runs in the function's process. A slice needs no constraints."""
    evaluator = replace(evaluator, space=space, constraints=() if for_slice else evaluator.constraints)
    try:
        return evaluator.on_batch(x) if vectorized else [evaluator(point) for point in x]
    except Exception as error:
        return fault_of(error)


class Spender:
    """`next_task` and `deliver` are called under `lock`. Notify it when there may be a new task."""

    def __init__(self, evaluator: Evaluator, workers: int, vectorized: bool, timeout: float | None) -> None:
        self.lock, self.workers, self.vectorized = threading.Condition(), workers, vectorized
        self._seconds = timeout or math.inf
        # A fork of the server could hang.
        launch = Launch(partial(_values, evaluator, vectorized), workers, may_fork=False)
        self._runners = [Runner(launch, shows_stack=True) for _ in range(workers)]
        self._stale: set[Runner] = set()
        self.under_way: dict[Runner, Task] = {}
        self.load_fault: Fault | None = None
        self.loaded = threading.Event()
        self._threads: list[threading.Thread] = []
        self._closed = False

    def start(self, next_task: Callable[[], Task | None]) -> None:
        self._runners[0].begin()
        self._threads = [
            threading.Thread(target=self._work, args=(runner, next_task), daemon=True) for runner in self._runners
        ]
        for thread in self._threads:
            thread.start()

    def _work(self, runner: Runner, next_task: Callable[[], Task | None]) -> None:
        if runner is self._runners[0]:
            try:
                runner.wait_until_loaded()
            except StartError as error:
                self.load_fault = fault_of(error)
            self.loaded.set()
        while task := self._wait_for_task(runner, next_task):
            try:
                answer = runner.call(task.space, task.x, task.use == SLICES, seconds=self._seconds)
            except Exception as error:
                answer = fault_of(error)
            with self.lock:
                del self.under_way[runner]
                if isinstance(answer, list) or not self._closed:
                    task.deliver(answer, time.monotonic() - runner.since)
                self.lock.notify_all()
        runner.close(at_once=True)

    def _wait_for_task(self, runner: Runner, next_task: Callable[[], Task | None]) -> Task | None:
        with self.lock:
            while not self._closed:
                if task := next_task():
                    if runner in self._stale:
                        self._stale.remove(runner)
                        runner.close(at_once=True)
                    runner.begin()
                    self.under_way[runner] = task
                    return task
                self.lock.wait()
        return None

    def slowest(self) -> tuple[Runner, Task] | None:
        return min(self.under_way.items(), key=lambda entry: entry[0].since, default=None)

    def reload(self) -> None:
        """Each process reads the user's code again before its next evaluation."""
        self._stale.update(self._runners)

    def close(self) -> None:
        with self.lock:
            self._closed = True
            for runner in self._runners:
                runner.give_up()
            self.lock.notify_all()
        for thread in self._threads:
            thread.join()

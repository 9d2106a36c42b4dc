"""`workers=` as a count, and `eval_timeout`: our own processes, as an executor of points."""

from collections.abc import Callable
from concurrent import futures
from queue import LifoQueue
from typing import Any

from abcd.core.runner import Died, Launch, Runner, TimedOut
from abcd.core.task import Failure
from abcd.core.values import failed


class Processes:
    """A call that runs out of time is a bad point. One that kills its process is too, if the caller `skips` failures.

    At most `count` points may be under way. A process starts when it is first needed.
    """

    def __init__(self, task: Callable[[Any], Any], count: int, seconds: float, skips: bool, may_fork: bool) -> None:
        self._seconds, self._skips = seconds, skips
        launch = Launch(task, count, may_fork)
        self._runners = [Runner(launch) for _ in range(count)]
        self._idle: LifoQueue[Runner] = LifoQueue()
        for runner in self._runners:
            self._idle.put(runner)
        self._waiters = futures.ThreadPoolExecutor(count)

    def submit(self, x: Any) -> futures.Future[Any]:
        runner = self._idle.get()
        runner.begin()
        return self._waiters.submit(self._value, runner, x)

    def _value(self, runner: Runner, x: Any) -> Any:
        try:
            return runner.call(x, seconds=self._seconds)
        except TimedOut as error:
            return failed(f"TimeoutError: {error}")
        except Died as error:
            return failed(str(error)) if self._skips else Failure(error)
        finally:
            self._idle.put(runner)

    def close(self) -> None:
        """Calls that are still under way are ended."""
        for runner in self._runners:
            runner.give_up()
        self._waiters.shutdown()
        for runner in self._runners:
            runner.close()

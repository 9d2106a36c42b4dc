"""`eval_timeout`: evaluate in a process of its own, so that a hung call can be ended with all that it started."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any

from abcd.core.task import Failure, Task, value_of
from abcd.core.values import failed
from abcd.events import Array


class EvaluationDied(RuntimeError):
    pass


def _descendants(pid: int) -> list[int]:
    """Where Linux lists them. This finds a program that left the process group, as MPI launchers do."""
    children: list[int] = []
    with suppress(OSError):
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            children += map(int, listing.read_text().split())
    return [*children, *(pid for child in children for pid in _descendants(child))]


def end_process_tree(pid: int) -> None:
    """End a process that leads its own group, with every program that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
        return
    for target in (*_descendants(pid), -pid, pid):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(target, signal.SIGKILL)


def _serve(task: Task, pipe: Any) -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            end_process_tree(os.getpid())

    if sys.platform != "win32":
        os.setsid()
    threading.Thread(target=end_with_parent, daemon=True).start()
    pipe.send(None)  # Starting up, which may import the caller's script again, is not timed.
    while True:
        outcome = task(pipe.recv())
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):
                stream.flush()
        pipe.send(outcome)


class Timed:
    """The process is kept from call to call. A call that runs out of time is a bad point.

    One that kills its process is a bad point if the caller `skips` failures, and otherwise an error.
    """

    def __init__(self, evaluate: Callable[[Array], float], seconds: float, skips: bool) -> None:
        self._task, self._seconds, self._skips = Task(evaluate, ()), seconds, skips
        self._child: Any = None

    def __call__(self, x: Array) -> float:
        try:
            if self._child is None:
                self._start()
            self._pipe.send(x)
            ready = wait([self._pipe, self._child.sentinel], self._seconds)
            if ready and not self._pipe.poll():
                raise EOFError
            outcome = self._pipe.recv() if ready else None
        except (EOFError, ConnectionError):
            self._child.join(1)
            outcome = Failure(EvaluationDied(f"the function's process ended with exit code {self._child.exitcode}"))
            self.close()
            return failed(outcome.error) if self._skips else value_of(outcome)
        if outcome is None:
            self.close()
            return failed(f"TimeoutError: the evaluation was ended after {self._seconds:g} s")
        return value_of(outcome)

    def _start(self) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self._child = multiprocessing.Process(target=_serve, args=(self._task, theirs))
        self._child.start()
        theirs.close()
        # A worker that ends would otherwise wait for this child for ever.
        self._end = Finalize(self, end_process_tree, (self._child.pid,), exitpriority=10)
        self._pipe.recv()

    def close(self) -> None:
        if self._child is not None:
            child, self._child = self._child, None
            self._end()
            child.join()
            self._pipe.close()

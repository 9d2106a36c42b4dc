"""What one visitor may take of a shared server. The limits on a run's size are in `abcd.runs.spec`."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from abcd.api.run import Run
from abcd.events import Stopped
from abcd.trace.record import Record

RUN_SECONDS = 20
RUN_EVENTS = 150_000
UNPACKED_BYTES = 100 * 2**20
CACHE_BYTES = 300 * 2**20
# A run is heavy once it has taken this long, or this much memory.
LIGHT_SECONDS = 0.5
HEAVY_BYTES = 12 * 2**20
REPORT_EVERY = 0.3
# Held for a moment's work that needs much memory. Under Python's own lock, overlapping it would gain no time.
BRIEF_WORK = threading.Lock()


def run_bytes(events: int, evaluations: int, n: int, operations: int) -> int:
    """About how much memory a run holds, with its paused solver and its formula."""
    return 900 * events + (300 + 32 * n) * evaluations + 160 * operations


class _Queue:
    """A lock that goes to whoever has been waiting since the earliest time."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[float] = []
        self._taken = False

    def acquire(self, since: float, while_waiting: Callable[[], None]) -> None:
        with self._changed:
            self._waiting.append(since)
        try:
            while True:
                with self._changed:
                    if self._changed.wait_for(lambda: not self._taken and since == min(self._waiting), REPORT_EVERY):
                        self._taken = True
                        return
                while_waiting()
        finally:
            with self._changed:
                self._waiting.remove(since)
                self._changed.notify_all()

    def release(self) -> None:
        with self._changed:
            self._taken = False
            self._changed.notify_all()


_HEAVY_WORK = _Queue()


def _return_memory() -> None:
    """A paused solver is a cycle of references, and glibc keeps what each thread has freed until it is asked."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@contextmanager
def turn(while_waiting: Callable[[], None] = lambda: None, since: float | None = None) -> Iterator[None]:
    """Heavy work goes one piece at a time, which bounds its memory and leaves room for light work.

    A page that needs several runs gives one time, `since`, for them all. It then finishes before others begin.
    """
    _HEAVY_WORK.acquire(since or time.monotonic(), while_waiting)
    try:
        yield
    finally:
        _return_memory()
        _HEAVY_WORK.release()


class Allowance(ExitStack):
    """Watches one run: queues it once it proves heavy, reports its progress, and stops it at the limits."""

    def __init__(self, operations: int, report: Callable[[float, str], None], since: float | None = None) -> None:
        super().__init__()
        self._operations, self._report, self._since = operations, report, since
        self._events = self._spent = self._n = 0
        self._share = 0.0
        # The thread's own time, so that a busy server does not cut a run shorter than an idle one.
        self._began, self._reported = time.thread_time(), time.monotonic()
        self.heavy = False
        if run_bytes(0, 0, 0, operations) > HEAVY_BYTES / 10:  # So long a formula waits before it is even loaded.
            self._take_turn()

    def _take_turn(self) -> None:
        if not self.heavy:
            waiting = "Waiting for other long runs to finish"
            self.enter_context(turn(lambda: self._report(self._share, waiting), self._since))
            self.heavy = True

    def take_turn_if_heavy(self) -> None:
        if run_bytes(self._events, self._spent, self._n, self._operations) > HEAVY_BYTES:
            self._take_turn()

    def watching(self, run: Run, events: int = 0) -> Callable[[object], None]:
        """What to call with each event of a run that has had `events` already."""
        gate, self._events, self._n = run.gate, events, len(run.started.bounds)
        # In many variables a single batch can be most of the budget, so the size is judged in advance.
        if self._n * gate.budget > HEAVY_BYTES / 16:
            self._take_turn()

        def watch(_event: object) -> None:
            self._events, self._spent = self._events + 1, gate.spent
            self.take_turn_if_heavy()
            if self._events >= RUN_EVENTS:
                run.halt(_stop(f"at {RUN_EVENTS:,} steps"))
            if time.monotonic() - self._reported < REPORT_EVERY:
                return
            self._share, used = min(1.0, gate.spent / gate.budget), time.thread_time() - self._began
            if used > LIGHT_SECONDS:
                self._take_turn()
            if used > RUN_SECONDS:
                run.halt(_stop(f"after {RUN_SECONDS} s"))
            self._report(self._share, f"Running: {gate.spent:,} of up to {gate.budget:,.0f} evaluations")
            self._reported = time.monotonic()

        return watch


def _stop(when: str) -> Stopped:
    return Stopped("time", f"The app stops a run {when}; the library has no such limit.")


def cut_short(record: Record) -> str:
    """Why the app ended this run early, if it did. Its runs have no time limit of their own."""
    return record.stopped.message if record.stopped.reason == "time" else ""

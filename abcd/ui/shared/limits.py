"""What one visitor may take of a shared server. The limits on a run's size are in `abcd.links.spec`."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from abcd.core.gate import Gate
from abcd.events import Stopped

RUN_SECONDS = 20
RUN_EVENTS = 150_000
UNPACKED_BYTES = 100 * 2**20
CACHE_BYTES = 300 * 2**20
LIGHT_SECONDS = 0.5
REPORT_EVERY = 0.3
_HEAVY_WORK = threading.Semaphore(1)


@contextmanager
def turn(while_waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Heavy work goes one piece at a time, which bounds its memory and leaves room for light work."""
    while not _HEAVY_WORK.acquire(timeout=REPORT_EVERY):
        while_waiting()
    try:
        yield
    finally:
        _HEAVY_WORK.release()


class Allowance(ExitStack):
    """Watches one run: queues it once it proves heavy, reports its progress, and stops it at the limits."""

    def __init__(self, gate: Gate, report: Callable[[float, str], None], events: int = 0) -> None:
        super().__init__()
        self._gate, self._report, self._events = gate, report, events
        # The thread's own time, so that a busy server does not cut a run shorter than an idle one.
        self._began, self._reported = time.thread_time(), time.monotonic()
        self._heavy = False

    def __call__(self, _event: object) -> None:
        self._events += 1
        gate = self._gate
        if self._events >= RUN_EVENTS:
            gate.halted = Stopped(
                "time", f"The app stops a run at {RUN_EVENTS:,} steps; the library has no such limit."
            )
        if time.monotonic() - self._reported < REPORT_EVERY:
            return
        share, used = min(1.0, gate.spent / gate.budget), time.thread_time() - self._began
        if used > LIGHT_SECONDS and not self._heavy:
            self.enter_context(turn(lambda: self._report(share, "Waiting for another long run to finish")))
            self._heavy = True
        if used > RUN_SECONDS:
            gate.halted = Stopped("time", f"The app stops a run after {RUN_SECONDS} s; the library has no such limit.")
        self._report(share, f"Running: {gate.spent:,} of up to {gate.budget:,.0f} evaluations")
        self._reported = time.monotonic()

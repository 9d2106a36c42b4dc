"""What one visitor may take of a shared server. The limits on a run's size are in `abcd.runs.spec`."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext

from abcd.api.run import Run
from abcd.events import Stopped
from abcd.explorer.host import Allowance, run_bytes

RUN_SECONDS = 20
RUN_EVENTS = 150_000
UNPACKED_BYTES = 100 * 2**20
# A run is heavy once it has taken this long, or this much memory.
LIGHT_SECONDS = 0.5
HEAVY_BYTES = 12 * 2**20
GIVE_WAY_SECONDS = 1.0
REPORT_EVERY = 0.3
# Held for a moment's work that needs much memory. Under Python's own lock, overlapping it would gain no time.
BRIEF_WORK = threading.Lock()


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


_HEAVY_WORK, _BACKGROUND = _Queue(), _Queue()


class _Foreground:
    """The requests that a visitor is waiting for. Many runs go on only in between those."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._since: dict[int, float] = {}  # By thread.

    @contextmanager
    def request(self) -> Iterator[None]:
        with self._changed:
            self._since[threading.get_ident()] = time.monotonic()
        try:
            yield
        finally:
            with self._changed:
                del self._since[threading.get_ident()]
                self._changed.notify_all()

    def give_way(self) -> None:
        """An older request is heavy, and may be waiting for the caller's own turn to end."""
        if not self._since:
            return
        with self._changed:
            self._changed.wait_for(self._is_clear, GIVE_WAY_SECONDS)

    def _is_clear(self) -> bool:
        others = (since for thread, since in self._since.items() if thread != threading.get_ident())
        return all(time.monotonic() - since > GIVE_WAY_SECONDS for since in others)


FOREGROUND = _Foreground()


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


class SharedAllowance(Allowance):
    """Watches one run: queues it once it proves heavy, and stops it at the limits.

    Runs in the `background` go one at a time, and pause while another request is being answered.
    """

    def __init__(self, operations: int, while_waiting: Callable[[], None], since: float, background: bool) -> None:
        super().__init__()
        self._background, self._light_turn = background, self.enter_context(ExitStack())
        if background:
            _BACKGROUND.acquire(time.monotonic(), while_waiting)
            self._light_turn.callback(_BACKGROUND.release)
        self._operations, self._while_waiting, self._since = operations, while_waiting, since
        self._heavy = False
        # The thread's own time, so that a busy server does not cut a run shorter than an idle one.
        self._began, self._timed = time.thread_time(), time.monotonic()
        if run_bytes(0, 0, 0, operations) > HEAVY_BYTES / 10:  # So long a formula waits before it is even loaded.
            self._take_turn()

    def _take_turn(self) -> None:
        if not self._heavy:
            self._light_turn.close()
            self.enter_context(turn(self._while_waiting, self._since))
            self._heavy = True

    def drawing(self) -> AbstractContextManager[object]:
        return nullcontext() if self._heavy else BRIEF_WORK

    def watching(self, run: Run, events: int = 0) -> Callable[[object], None]:
        gate, n = run.gate, len(run.started.bounds)
        # In many variables a single batch can be most of the budget, so the size is judged in advance.
        if n * gate.budget > HEAVY_BYTES / 16:
            self._take_turn()

        def watch(_event: object) -> None:
            nonlocal events
            events += 1
            if self._background:
                FOREGROUND.give_way()
            if run_bytes(events, gate.spent, n, self._operations) > HEAVY_BYTES:
                self._take_turn()
            if events >= RUN_EVENTS:
                run.halt(_stop(f"at {RUN_EVENTS:,} steps"))
            if time.monotonic() - self._timed < REPORT_EVERY:
                return
            used = time.thread_time() - self._began
            if used > LIGHT_SECONDS:
                self._take_turn()
            if used > RUN_SECONDS:
                run.halt(_stop(f"after {RUN_SECONDS} s"))
            self._timed = time.monotonic()

        return watch


def _stop(when: str) -> Stopped:
    return Stopped("time", f"The app stops a run {when}; the library has no such limit.")

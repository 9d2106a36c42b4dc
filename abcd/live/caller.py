"""The server's end of a child process."""

import math
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from abcd.core.timeout import end_process_tree
from abcd.live.child import Fault

# Not multiprocessing: a fork of the server could hang, and a spawn would run Streamlit's script again.
START = "import sys; sys.path[:] = sys.argv[2:]; from abcd.live.child import serve; serve(sys.argv[1])"
FRAME = re.compile(r'  File "(.*)", line \d+ in .*')
OWN_FOLDER = str(Path(__file__).parents[1]) + os.sep
GLANCE = 0.05


def _collect(pipe: IO[bytes], answers: SimpleQueue[Any]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            answers.put(pickle.load(pipe))


def _as_traceback(dump: str) -> str:
    """The user's frames in what faulthandler wrote, in Python's usual order. The main thread comes last there."""
    frames = [
        found for line in dump.rpartition("most recent call first")[2].splitlines() if (found := FRAME.match(line))
    ]
    own = next((k for k, frame in enumerate(frames) if frame[1].startswith(OWN_FOLDER)), len(frames))
    lines = [frame[0] for frame in reversed(frames[:own])]
    return "\n".join(["Traceback (most recent call last):", *lines]) if lines else ""


class Caller:
    """Makes one call at a time in a process of its own. It starts another, with `load`, when that one has ended."""

    def __init__(self, load: Callable[[], None]) -> None:
        self._load, self._folder = load, Path.cwd()
        self._process: subprocess.Popen[bytes] | None = None
        self._stack = ""
        self.given_up = self.stale = self.loading = False
        self.since = 0.0

    def call(self, function: Callable[..., Any], *arguments: Any, seconds: float | None = None) -> Any:
        """What the function returns, or a `Fault`. Loading the user's code does not count against `seconds`."""
        return self.ready() or self._ask(function, arguments, seconds or math.inf)

    def ready(self) -> Fault | None:
        if self._process and not self.stale and self._process.poll() is None:
            return None
        self.close()
        self.stale, self.loading = False, True
        self._start()
        fault = self._ask(self._load, (), math.inf)
        self.loading = False
        if fault is None:
            return None
        self.close()
        return Fault("mistake", f"The code could not be loaded. {fault.text}", fault.details)

    def _start(self) -> None:
        descriptor, self._stack = tempfile.mkstemp(prefix="abcd-stack-")
        os.close(descriptor)
        words = [sys.executable, "-c", START, self._stack, *sys.path]
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen(words, cwd=self._folder, start_new_session=True, **pipes)
        self._answers: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=_collect, args=(self._process.stdout, self._answers), daemon=True).start()

    def _ask(self, function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> Any:
        process = self._process
        assert process
        assert process.stdin
        self.since = time.monotonic()
        with suppress(OSError):  # That it has ended is noticed below.
            pickle.dump(pickle.dumps((function, arguments)), process.stdin)
            process.stdin.flush()
        while True:
            code = process.poll()
            with suppress(Empty):
                return self._answers.get(timeout=GLANCE)
            taken = time.monotonic() - self.since
            if code is not None:
                ending = f"was ended by {signal.strsignal(-code)!r}" if code < 0 else f"ended with exit code {code}"
                return self._ended("raised", f"The function's process {ending}")
            if self.given_up or taken > seconds:
                if sys.platform != "win32":
                    process.send_signal(signal.SIGUSR1)  # It writes down where it is.
                    time.sleep(2 * GLANCE)
                return self._ended(
                    "timeout", f"TimeoutError: the evaluation was ended after {min(taken, seconds):.3g} s"
                )

    def _ended(self, kind: str, text: str) -> Fault:
        details = _as_traceback(Path(self._stack).read_text(errors="replace"))
        self.close()
        return Fault(kind, text, details)

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            end_process_tree(process.pid)
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()
            Path(self._stack).unlink(missing_ok=True)

"""A process that calls the user's function, and that can be ended with every program that it started.

Workers, `eval_timeout` and the app all use it. Each has a loky executor to itself, so one that dies harms no other.
"""

import math
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle
import loky
import numpy as np

from abcd.core import child
from abcd.core.task import Failure

FILES_PER_PROCESS, FILES_TO_SPARE = 12, 200
SECONDS_TO_END = 2.0


class StartError(RuntimeError):
    """No point was evaluated, so none is to blame. Its cause is what the loading raised, if anything."""


class Died(BrokenProcessPool):
    """The process ended during a call. `stack` is what faulthandler wrote."""

    stack = ""


class TimedOut(TimeoutError):
    """The call was ended, because its time was up or it was given up."""

    stack = ""


def _allow_open_files(wanted: int) -> None:
    """The usual limit is too low for a process on every core of a large machine."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard))


class Launch:
    """How each of `count` processes is started and gets the function.

    A fork takes any function as it is. Otherwise cloudpickle sends it, even a lambda or a notebook's, and the caller's
    script does not run again. One that cannot be sent is left to multiprocessing, which imports it by name.
    """

    def __init__(self, function: Callable[..., Any], count: int, may_fork: bool = True) -> None:
        _allow_open_files(FILES_PER_PROCESS * count + FILES_TO_SPARE)
        self.method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
        self.context: Any = multiprocessing.get_context(self.method)
        self.load: Callable[[], Callable[..., Any]] = partial(child.as_it_is, function)
        self.hint = ""
        if self.method == "fork" and may_fork and not child.is_worker():  # loky refuses a fork of a fork.
            return
        try:
            self.load = partial(cloudpickle.loads, cloudpickle.dumps(function))
            self.context = loky.backend.get_context("loky")
        except Exception as error:
            self.hint = f" The function cannot be sent to it ({error}), so define it in a module of its own."


class Runner:
    """One call at a time. The process is kept from call to call, and another is started when it has ended.

    `give_up` may come from any thread. With `shows_stack`, a call that is ended first writes down where it is.
    """

    def __init__(self, launch: Launch, shows_stack: bool = False) -> None:
        self._launch, self._shows_stack = launch, shows_stack
        self._executor: Any = None
        self._process: Any = None
        self._given_up: futures.Future[None] = futures.Future()
        self.since = 0.0  # When the loading or the call began.

    @property
    def loading(self) -> bool:
        return self._executor is not None and self._process is None

    def begin(self) -> None:
        """Comes before each call, and does not wait. A fork copies the thread that calls this."""
        self._given_up, self.since = futures.Future(), time.monotonic()
        if self._process and not self._process.is_alive():
            self.close(at_once=True)
        if self._executor:
            return
        try:
            self._loaded = self._start()
        except Exception as error:
            self._loaded = futures.Future()
            self._loaded.set_result(Failure(error))

    def _start(self) -> futures.Future[int | Failure]:
        descriptor, name = tempfile.mkstemp(prefix="abcd-stack-")
        os.close(descriptor)
        self._stack, launch = Path(name), self._launch
        # Drawn from the global generator, so that np.random.seed still decides what the function draws.
        seed = np.random.randint(2**31, size=4)  # noqa: NPY002
        settings = launch.load, launch.method, seed, os.getpid(), name
        self._executor = loky.ProcessPoolExecutor(1, context=launch.context, initializer=child.adopt, initargs=settings)
        return self._executor.submit(child.load)

    def wait_until_loaded(self) -> None:
        if self._process:
            return
        try:
            answer = self._wait(self._loaded, math.inf)
        except (Died, TimedOut) as error:
            raise self._start_error(error) from None
        if isinstance(answer, Failure):
            raise self._start_error(answer.error) from answer.error
        self._process = next((process for process in multiprocessing.active_children() if process.pid == answer), None)

    def _start_error(self, cause: BaseException) -> StartError:
        self.close(at_once=True)
        return StartError(f"a process for the function could not start: {cause}.{self._launch.hint}")

    def call(self, *arguments: Any, seconds: float = math.inf) -> Any:
        """What the function returns. Starting and loading do not count against `seconds`."""
        self.wait_until_loaded()
        self.since = time.monotonic()
        return self._wait(self._executor.submit(child.call, *arguments), seconds)

    def give_up(self) -> None:
        with suppress(futures.InvalidStateError):
            self._given_up.set_result(None)

    def _wait(self, future: futures.Future[Any], seconds: float) -> Any:
        futures.wait([future, self._given_up], None if seconds == math.inf else seconds, futures.FIRST_COMPLETED)
        process, ending = self._process, None
        if not future.done():
            ending = TimedOut(f"the evaluation was ended after {min(time.monotonic() - self.since, seconds):.3g} s")
            if self._shows_stack and process and sys.platform != "win32":
                os.kill(process.pid, signal.SIGUSR1)
                time.sleep(0.1)
        elif not isinstance(future.exception(), BrokenProcessPool):
            return future.result()
        stack = self._stack.read_text(errors="replace")
        self.close(at_once=True)
        error = ending or Died(f"the function's process {ending_words(process.exitcode if process else None)}")
        error.stack = stack
        raise error

    def close(self, at_once: bool = False) -> None:
        """An idle process gets a moment to close its files. Threads or processes of its own may keep it from ending."""
        executor, process, self._executor, self._process = self._executor, self._process, None, None
        if executor is None:
            return
        if process is None:
            executor.shutdown(kill_workers=True)
        elif at_once:
            child.end_process_tree(process.pid)
            executor.shutdown(kill_workers=True)
        else:
            ender = threading.Timer(SECONDS_TO_END, child.end_process_tree, [process.pid])
            ender.start()
            executor.shutdown()
            ender.cancel()
        self._stack.unlink(missing_ok=True)


def ending_words(code: int | None) -> str:
    if code is None:
        return "ended"
    return f"was ended by {signal.strsignal(-code)!r}" if code < 0 else f"ended with exit code {code}"

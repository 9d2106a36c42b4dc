"""What runs inside a `Runner`'s process."""

import faulthandler
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import loky
import numpy as np
import psutil

from abcd.core.task import Failure

_function: Callable[[], Callable[..., Any]] | None = None


def is_worker() -> bool:
    return _function is not None


def as_it_is(function: Callable[..., Any]) -> Callable[..., Any]:
    return function


def end_process_tree(pid: int) -> None:
    """End a process with its descendants, which may have left its group, and its group, which holds the orphans."""
    descendants = []
    with suppress(psutil.Error):
        descendants = psutil.Process(pid).children(recursive=True)
    for process in descendants:
        with suppress(psutil.Error):
            process.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    with suppress(psutil.Error):
        psutil.Process(pid).kill()


def _end_with(parent: int, stack_file: str) -> None:
    """Without this, the workers of a killed run and their programs would go on for ever."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    with suppress(OSError):
        os.unlink(stack_file)
    end_process_tree(os.getpid())


def adopt(make: Callable[[], Callable[..., Any]], start_method: str, seed: Any, parent: int, stack_file: str) -> None:
    global _function

    @cache
    def function() -> Callable[..., Any]:
        made = make()
        np.random.seed(seed)  # noqa: NPY002  # Every process would otherwise draw the same numbers.
        return made

    _function = function
    multiprocessing.set_start_method(start_method, force=True)  # For processes that the function starts.
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize  # A function that loads its data late is not leaking.
    # The parent answers Ctrl-C. Unlike SIG_IGN, a handler is not passed on to programs that the function starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    stack = os.open(stack_file, os.O_WRONLY | os.O_APPEND)
    faulthandler.enable(stack, all_threads=False)
    if sys.platform != "win32":
        os.setsid()
        faulthandler.register(signal.SIGUSR1, stack, all_threads=True)
    threading.Thread(target=_end_with, args=(parent, stack_file), daemon=True).start()


def load() -> int | Failure:
    """Gives the number of this process."""
    assert _function
    try:
        _function()
    except (Exception, SystemExit) as error:
        return Failure(error)
    return os.getpid()


def call(*arguments: Any) -> Any:
    assert _function
    try:
        return _function()(*arguments)
    finally:
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):
                stream.flush()

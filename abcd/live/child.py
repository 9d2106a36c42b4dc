"""The process in which the user's function runs, so that a hang or a crash cannot take the server with it."""

import faulthandler
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue
from typing import IO, Any

from abcd.core.timeout import end_process_tree
from abcd.core.values import FunctionError


@dataclass(frozen=True)
class Fault:
    """Why there is no value. `text` is one line, and `details` a traceback.

    It is `raised` by the function, a `timeout`, or a `mistake` that any other point would meet too.
    """

    kind: str
    text: str
    details: str = ""


def _receive(orders: IO[bytes], queue: SimpleQueue[bytes]) -> None:
    """The pipe closes when the server ends, however it does."""
    with suppress(EOFError, OSError):
        while True:
            queue.put(pickle.load(orders))
    end_process_tree(os.getpid())


def _answer(order: bytes) -> Any:
    try:
        call, arguments = pickle.loads(order)
        return call(*arguments)
    except FunctionError as error:
        return Fault("raised", error.args[2], error.args[1])
    except Exception as error:
        return Fault("mistake", str(error))


def serve(stack_file: str) -> None:
    """Answer pickled calls. The user's code finds nothing on standard input, and prints to standard error."""
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    stack = os.open(stack_file, os.O_WRONLY | os.O_APPEND)
    faulthandler.enable(stack, all_threads=False)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGUSR1, stack, all_threads=True)
    queue: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_receive, args=(orders, queue), daemon=True).start()
    while True:
        answer = _answer(queue.get())
        with suppress(AttributeError, OSError, ValueError):
            sys.stdout.flush()
        pickle.dump(answer, answers)
        answers.flush()

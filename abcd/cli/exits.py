"""The command's exit codes."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from abcd.core.values import FunctionError

DONE, FUNCTION_FAILED, BAD_INPUT, TARGET_MISSED, INFEASIBLE, INTERRUPTED, TERMINATED = 0, 1, 2, 3, 4, 130, 143
HELP = f"""exit codes:
  {DONE}    done; a run ended by its budget, its target or its own stop rule
  {FUNCTION_FAILED}    the function raised an error, or never gave a finite value
  {BAD_INPUT}    bad input: an option, a formula, a file or a port
  {TARGET_MISSED}    the run ended short of --f-target
  {INFEASIBLE}    no point met the constraints
  {INTERRUPTED}  interrupted with Ctrl-C; a run's trace is kept, and an experiment's finished rows
  {TERMINATED}  ended by SIGTERM, as at a cluster job's time limit; those are kept too"""


def function_failed(command: str, error: Exception) -> int:
    details = error.args[1] if isinstance(error, FunctionError) else ""
    print(f"{details}abcd {command}: the function failed: {error}", file=sys.stderr)
    return FUNCTION_FAILED


class Terminated(KeyboardInterrupt):
    pass


@contextmanager
def interrupted_by_sigterm() -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)

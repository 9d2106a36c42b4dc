"""Why a call of the user's function gave no value, as the page tells it."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from abcd.core.outputs import OutputError
from abcd.core.runner import Died, StartError, TimedOut
from abcd.core.values import FunctionError
from abcd.events import Outputs

FRAME = re.compile(r'  File "(.*)", line \d+ in .*')
OWN_FOLDER = str(Path(__file__).parents[2]) + os.sep


@dataclass(frozen=True)
class Fault:
    """`text` is one line, and `details` a traceback. The function was not `called` if it could not be loaded.

    It is `raised` by the function, a `timeout`, or a `mistake` that any other point would meet too.
    If it only lacked an output, `outputs` has the others, for each point of the call.
    """

    kind: str
    text: str
    details: str = ""
    called: bool = True
    outputs: Sequence[Outputs] = ()


def fault_of(error: BaseException) -> Fault:
    outputs = error.outputs if isinstance(error, OutputError) else ()
    match error:
        case FunctionError():
            return Fault("raised", error.args[2], error.args[1], outputs=outputs)
        case TimedOut():
            return Fault("timeout", f"TimeoutError: {error}", _as_traceback(error.stack))
        case Died():
            return Fault("raised", str(error), _as_traceback(error.stack))
        case StartError():
            cause = fault_of(error.__cause__) if error.__cause__ else Fault("mistake", str(error))
            return Fault("mistake", f"The code could not be loaded. {cause.text}", cause.details, called=False)
    return Fault("mistake", str(error), outputs=outputs)


def _as_traceback(dump: str) -> str:
    """The user's frames in what faulthandler wrote, in Python's usual order. The main thread comes last there."""
    frames = [
        found for line in dump.rpartition("most recent call first")[2].splitlines() if (found := FRAME.match(line))
    ]
    own = next((k for k, frame in enumerate(frames) if frame[1].startswith(OWN_FOLDER)), len(frames))
    lines = [frame[0] for frame in reversed(frames[:own])]
    return "\n".join(["Traceback (most recent call last):", *lines]) if lines else ""

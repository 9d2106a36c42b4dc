"""Record any optimiser's run, by wrapping its function."""

import functools
import os
import sys
import weakref
from typing import Any, NoReturn, Self

from abcd.api.arguments import Function
from abcd.api.trace import Trace
from abcd.logs.watched.calls import point_of
from abcd.logs.watched.log import WatchLog
from abcd.logs.watched.saving import WatchFile
from abcd.logs.watched.variables import read_bounds
from abcd.trace.format.file import writable_path
from abcd.trace.record import FilePath
from abcd.trace.subject import Subject, versions

OTHER_PROCESS = (
    "a function from abcd.watch cannot be pickled or called in another process, where its values would be lost. "
    "Use one process, or threads: in SciPy, workers=concurrent.futures.ThreadPoolExecutor(4).map"
)


class Watched:
    """The function, with a record of its calls. One that `is_copy`, in a worker, refuses every call."""

    def __init__(self, fun: Function, log: WatchLog, is_copy: bool, file: WatchFile | None) -> None:
        functools.update_wrapper(self, fun, updated=())
        self.unwatched, self._log, self._is_copy, self._file = fun, log, is_copy, file
        weakref.finalize(self, log.close)
        if file and file.lock:  # A notebook's cell that is run again takes the file over.
            file.lock.give_up = log.close

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        if self._is_copy or self._log.process != os.getpid():
            raise RuntimeError(OTHER_PROCESS)
        given = args[0] if args else keywords
        try:
            point = point_of(given)
        except Exception as refusal:
            self._log.leave_out(refusal)
            point = None
        try:
            returned = self.unwatched(*args, **keywords)
        except Exception as error:
            if point is not None:
                self._log.add(given, point, None, error)
            raise
        if point is not None:
            self._log.add(given, point, returned, None)
        return returned

    @property
    def trace(self) -> Trace:
        """The run so far, as a log."""
        record = self._log.record()
        return Trace(record.events, record.subject)

    def finish(self, result: Any = None) -> None:
        """End the run, and keep the solver's own answer and message.

        `result` is what SciPy, lmfit or cma returned, NLopt's optimiser, Optuna's study, or just the point.
        """
        self._log.finish(result)

    def __enter__(self) -> Self:
        if self._file and self._file.lock:
            self._file.lock.give_up = None
        return self

    def __exit__(self, *_: object) -> None:
        self._log.close()

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _memo: object) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise RuntimeError(OTHER_PROCESS)


def _is_imported_by_worker() -> bool:
    """A spawned worker imports the user's modules again, and so repeats a `watch` at the top of one."""
    from multiprocessing import current_process

    return current_process().name != "MainProcess" and sys._getframe(2).f_code.co_name == "<module>"


def watch(fun: Function, bounds: Any = None, *, path: FilePath | None = None, maximize: bool = False) -> Watched:
    """`fun`, for any optimiser to call in its place. Every argument, result and exception passes through unchanged.

    The first argument is the point. Residuals count as the sum of their squares, and (f, gradient) as f.
    With a `path`, each value is saved as it comes. Where `bounds` give no end, the box ends at the outermost point.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {fun!r:.60}")
    ranges, is_copy = [] if bounds is None else read_bounds(bounds), _is_imported_by_worker()
    file = None if path is None or is_copy else WatchFile(writable_path(path))
    subject = Subject(str(getattr(fun, "__name__", type(fun).__name__)), versions=versions())
    return Watched(fun, WatchLog(subject, ranges, bool(maximize), file), is_copy, file)

"""One evaluation on a worker. An exception comes back as a value, so that it costs no other point its result."""

import pickle
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from abcd.core.values import RaisedStopIteration, as_value
from abcd.events import Array


class WorkerError(RuntimeError):
    """Stands for an exception whose class cannot be sent from a worker."""


class WorkerTraceback(Exception):
    """The text of a worker's traceback, shown as the cause of its exception."""


class Failure:
    """What the function raised. Between threads it is the very exception; between processes, the nearest copy."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        error, text = self.error, "".join(traceback.format_exception(self.error))
        # cloudpickle can also send a class that a notebook or a function defines, but after a fork only as a copy.
        picklers = pickle, sys.modules.get("cloudpickle", pickle)
        kind, name = type(error), f"{type(error).__name__}: {error}"
        forms = error, _Bare(kind, error.args, vars(error)), _Bare(kind, (str(error),), {})
        for form, pickler in product(forms, picklers):
            with suppress(Exception):
                if type(pickle.loads(data := pickler.dumps(form))) is kind:
                    return _arrived, (data, name, text)
        return _arrived, (b"", name, text)


@dataclass
class _Bare:
    """Unpickles as the exception without calling its `__init__`, whose parameters often differ from its `args`."""

    kind: type[BaseException]
    args: tuple[Any, ...]
    attributes: dict[str, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return _bare, (self.kind, self.args), self.attributes


def _bare(kind: type[BaseException], args: tuple[Any, ...]) -> BaseException:
    error = kind.__new__(kind)
    error.args = args
    return error


def _arrived(data: bytes, name: str, text: str) -> Failure:
    try:
        error = pickle.loads(data)
    except Exception:
        error = WorkerError(name)
    error.__cause__ = WorkerTraceback(f"\n{text}")
    return Failure(error)


@dataclass(frozen=True)
class Task:
    """The function with its arguments, in a form that can be sent to a worker."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> float | Failure:
        try:
            return as_value(self.fun(x.copy(), *self.args))
        except (Exception, SystemExit) as error:
            return Failure(error)


def value_of(outcome: Any) -> float:
    """The value that a task returned, or its exception, raised."""
    if not isinstance(outcome, Failure):
        return as_value(outcome)
    if isinstance(outcome.error, StopIteration):
        raise RaisedStopIteration(outcome.error) from outcome.error
    raise outcome.error

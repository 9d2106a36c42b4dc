"""The visitor's own Python. This runs in their browser alone: no server imports it."""

import traceback
from collections.abc import Callable
from functools import lru_cache
from inspect import isfunction
from typing import Any

import numpy as np

# Each editor, with the name of the function that it should define.
WANTED = {"code": "f", "rule": "rule"}


class CodeError(ValueError):
    """`line` counts from 1 in that `editor`, and is 0 if the fault is in no one line."""

    def __init__(self, message: str, editor: str, line: int = 0) -> None:
        super().__init__(f"Line {line}: {message}" if line else message)
        self.place = {"editor": editor, "line": line}


def located(error: BaseException, editor: str, when: str = "") -> CodeError:
    """The error at the innermost line of the visitor's code."""
    if isinstance(error, SyntaxError) and error.filename == f"<{editor}>":
        return CodeError(f"{type(error).__name__}: {error.msg}", editor, error.lineno or 0)
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == f"<{editor}>"]
    text = f"{type(error).__name__}: {error!s:.400}".removesuffix(": ")
    if isinstance(error, ModuleNotFoundError):
        text = f"There is no module {error.name} here. The browser has NumPy and Python's standard library."
    return CodeError(f"{text}{when}", editor, lines[-1] if lines else 0)


@lru_cache(maxsize=4)
def defined_in(text: str, editor: str) -> Callable[..., Any]:
    """The function of the wanted name, or else the only one."""
    scope: dict[str, Any] = {"__name__": editor, "np": np}
    try:
        exec(compile(text, f"<{editor}>", "exec"), scope)
    except (Exception, SystemExit) as error:
        raise located(error, editor) from None
    if callable(scope.get(WANTED[editor])):
        return scope[WANTED[editor]]
    own = [one for one in scope.values() if isfunction(one) and one.__module__ == editor]
    if len(own) != 1:
        raise CodeError(f"Define a function named {WANTED[editor]}.", editor)
    return own[0]


@lru_cache(maxsize=4)  # The same function finds its runs in the cache.
def reporting_its_point(function: Callable[..., Any]) -> Callable[..., Any]:
    def f(x: Any) -> Any:
        given = x.copy()
        try:
            return function(x)
        except (Exception, SystemExit) as error:
            point = given if isinstance(given, dict) else given.tolist()
            raise located(error, "code", f", at x = {point!s:.200}") from None

    return f

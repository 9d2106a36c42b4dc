"""The user's own Python function, named as model.py:loss or package.module:name."""

import importlib
import inspect
import os
import sys
import traceback
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any

from abcd.core.values import FunctionError
from abcd.events import Array


def _failure(error: BaseException, when: str) -> FunctionError:
    """The traceback starts where the user's code does."""
    frames = error.__traceback__
    while frames and str(frames.tb_frame.f_globals.get("__name__")).startswith(("abcd.", "importlib", "_frozen")):
        frames = frames.tb_next
    summary = f"{type(error).__name__} {when}: {error}".removesuffix(": ")
    details = "".join(traceback.format_exception(type(error), error, frames))
    return FunctionError(summary, details, f"{type(error).__name__}: {error}".removesuffix(": "))


def _run_file(path: Path) -> ModuleType:
    name = f"_model_{path.stem}" if path.stem in sys.modules else path.stem  # random.py must not replace Python's.
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))  # Never from cached byte code, which may be stale.
    return module


@cache  # The function and its constraints share one module.
def _import(source: str, folder: Path) -> ModuleType:
    """As with `python model.py`, the code can import its neighbours and sees none of our arguments."""
    path = folder / source
    is_file = source.endswith(".py")
    sys.path.insert(0, str(path.parent if is_file else folder))
    arguments, sys.argv = sys.argv, [source]
    try:
        return _run_file(path) if is_file else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and not is_file and f"{source}.".startswith(f"{error.name}."):
            raise ValueError(f"there is no module {source}; a file is named as model.py:loss") from None
        raise _failure(error, f"while loading {source}") from None
    finally:
        sys.argv = arguments


def forget_modules() -> None:
    _import.cache_clear()


class Model:
    """Calls the function, which it loads when first needed. A worker that is not forked gets only its name."""

    def __init__(self, source: str, name: str, folder: Path | None = None) -> None:
        self._origin = source, name, folder or Path.cwd()
        self.__name__ = f"{os.path.basename(source)}:{name}"
        self._function: Callable[[Any], Any] | None = None
        if source.endswith(".py") and not (self._origin[2] / source).is_file():
            raise ValueError(f"there is no file {source}")

    def load(self) -> Callable[[Any], Any]:
        if self._function is not None:
            return self._function
        source, name, folder = self._origin
        module = _import(source, folder)
        try:
            function = attrgetter(name)(module)
        except AttributeError:
            members = inspect.getmembers(module, inspect.isfunction)
            own = ", ".join(key for key, function in members if function.__module__ == module.__name__)
            raise ValueError(f"{source} has no {name!r}; its functions are: {own or 'none':.300}") from None
        if not callable(function):
            raise ValueError(f"{self.__name__} is of type {type(function).__name__}, not a function")
        self._function = function
        return function

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, self._origin

    def __call__(self, x: Array | dict[str, Any]) -> Any:
        function, given = self.load(), x.copy()  # The function may change its argument before it fails.
        try:
            return function(x)
        except (Exception, SystemExit) as error:
            raise _failure(error, _place(given, error)) from None


def _loaded(source: str, name: str, folder: Path) -> Model:
    """A worker loads the code as it starts, so that a fault in it is not taken for a failed evaluation."""
    model = Model(source, name, folder)
    model.load()
    return model


def _place(x: Array | dict[str, Any], error: BaseException) -> str:
    if isinstance(x, dict):
        hint = " (with named bounds the function gets a dict)" if isinstance(error, KeyError) else ""
        return f"at {x!s:.300}{hint}"
    place = f"at x = {x.tolist()!s:.200}" if x.ndim == 1 else f"on a batch of shape {x.shape}"
    one_variable = isinstance(error, IndexError) and x.shape[-1] == 1
    return f"{place} (one pair of bounds is one variable, unless --n says more)" if one_variable else place

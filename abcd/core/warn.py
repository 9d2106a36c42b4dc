"""Warnings that point at the caller's own line, however deep in the package they arise."""

import inspect
import warnings

from abcd.core.optional import OptimizeWarning

LIBRARIES = ("abcd.", "scipy.", "contextlib")


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).startswith(LIBRARIES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, OptimizeWarning, stacklevel=level)

"""The file that was at a path before a run began. It is given up only to a run that holds all its evaluations."""

import warnings
from itertools import count
from pathlib import Path

import numpy as np

from abcd.events import Array
from abcd.trace.format import file
from abcd.trace.record import Record


def unused_name(path: Path, word: str) -> Path:
    """For run.trace and "older", the first of run.older-1.trace, run.older-2.trace, ... that is free."""
    return next(name for k in count(1) if not (name := path.with_stem(f"{path.stem}.{word}-{k}")).exists())


def is_held(older: Path, x: Array, f: Array) -> bool:
    """Whether the file is a trace whose every evaluation is among these."""
    try:
        with warnings.catch_warnings(action="error"):  # A file that is only partly understood is never given up.
            record = Record(*file.read(older, 2**62))
    except (ValueError, OSError, Warning):
        return False
    size = len(record.f)
    if size > len(f) or record.n != x.shape[1]:
        return not size
    if np.array_equal(record.x, x[:size]) and np.array_equal(record.f, f[:size], equal_nan=True):
        return True
    return _rows(record.x, record.f) <= _rows(x, f)


def _rows(x: Array, f: Array) -> set[bytes]:
    return {row.tobytes() for row in np.column_stack([x, f])}

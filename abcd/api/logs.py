"""Another solver's log as a `Trace`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.arguments import Bounds, Function
from abcd.api.problem import evaluator_for
from abcd.api.trace import Trace, load
from abcd.core.digits import for_console, told_apart
from abcd.core.warn import warn
from abcd.logs.formula import subject_with_formula
from abcd.logs.preview import Preview, preview_log
from abcd.logs.reading import log_as_run
from abcd.logs.tables.frames import frame_as_csv, pair_as_csv
from abcd.logs.tables.layout import MAX_BYTES
from abcd.logs.tables.roles import Asked
from abcd.trace.format.file import MAGIC
from abcd.trace.record import Record
from abcd.trace.reproduce import TABLE
from abcd.views.scene.probes import Probes
from testfuncs.catalogue import Problem
from testfuncs.language import Formula

__all__ = ["Preview", "parse_log", "preview_log", "read_log"]


def read_log(
    path: Any,
    bounds: Bounds | None = None,
    *,
    objective: str | int | None = None,
    variables: Sequence[str | int] | None = None,
    constraints: Sequence[str | int] | None = None,
    maximize: bool | None = None,
    function: Function | str | None = None,
) -> Trace:
    """Open a log of x and f from any optimiser. If it is a DIRECT run, its partition and hull are rebuilt.

    The log is a file, a DataFrame, a pair (X, f), or the trace of a watched run.
    Columns go by name, or by number from 1. A constraint holds where it is at most 0. What is not given is taken from
    the tool's layout or guessed, with a warning if in doubt; `trace.result.message` says how the table was understood.
    Without `bounds`, the box is the one that DIRECT's first samples imply, or else the span of the points.

    `function` gives the pictures their contours. It is a formula, which must give the log's values, or the Python
    function, which is then called at up to 290 points.
    """
    trace = _read(path, bounds, Asked(objective, variables, constraints, maximize))
    return trace if function is None else with_function(trace, function)


def _read(source: Any, bounds: Any, asked: Asked) -> Trace:
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        if not data.startswith(MAGIC):
            return parse_log(data, Path(source).name, bounds, notes=None, **vars(asked))
        source = load(source)
    if isinstance(source, Record):
        if not source.is_log:
            raise ValueError("this is the trace of one of our own runs, not a log; abcd.load opens its file")
        if bounds is not None or any(role is not None for role in vars(asked).values()):
            raise ValueError("a trace knows its own box, columns and direction, so it can only be given its function")
        return Trace(source.events, source.subject)
    data, asked = (frame_as_csv(source), asked) if hasattr(source, "columns") else pair_as_csv(source, asked)
    return parse_log(data, TABLE, bounds, notes=None, **vars(asked))


def with_function(log: Record, function: Function | str) -> Trace:
    """Raises ValueError if a formula does not give the log's values. A Python function may be noisy, so it warns."""
    if isinstance(function, Problem) and function.formula and not function.bending:
        function = function.formula
    if isinstance(function, str | Formula):
        return Trace(log.events, subject_with_formula(log, function if isinstance(function, str) else function.text))
    if (best := log.best_at()) is None:
        raise ValueError("the log has no finite value, so there is no best point to draw contours through")
    at_best = evaluator_for(log, function, constraints=())
    if not np.isclose(value := at_best(log.x[best]), log.f[best], rtol=1e-3):
        here, there = map(for_console, told_apart(value, log.f[best]))
        warn(f"at the log's best point the function is {here}, not {there}, so it is noisy or is another function")
    subject = replace(log.subject, formula=None, contours=())
    grid = Probes(Record(log.events, subject)).first_grid(log)
    return Trace(log.events, replace(subject, contours=tuple(map(float, map(replace(at_best, skips=True), grid)))))


def parse_log(data: bytes, name: str, bounds: Any = None, *, notes: list[str] | None = None, **roles: Any) -> Trace:
    """`read_log` for the bytes of a file. Given `notes`, its warnings are added to that list, and not raised."""
    events, subject, doubts = log_as_run(data, name, bounds, Asked(**roles))
    if notes is None:
        for doubt in doubts:
            warn(f"{name}: {for_console(doubt)}")
    else:
        notes += doubts
    return Trace(events, subject)

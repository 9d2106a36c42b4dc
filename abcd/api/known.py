"""`known=`: earlier evaluations, from a trace, a log or arrays, as the points of this run's space."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.logs import read_log
from abcd.core.evaluator import Evaluator
from abcd.core.outputs import OutputError, read_outputs, shortfall
from abcd.core.space import Space
from abcd.core.values import NOT_CALLED, Outcome, as_value, is_complete, outcome, outputs_of
from abcd.core.variables import plain
from abcd.core.warn import warn
from abcd.events import Array
from abcd.trace.format import file
from abcd.trace.record import Record
from abcd.trace.subject import Subject

Known = dict[bytes, tuple[Array, float]]  # By the bytes of the point, in the order of evaluation.
FORMS = "a Trace, the path of a trace or a log, a pair (X, f), or a list of traces and paths"


def read_known(known: Any, evaluator: Evaluator, subject: Subject) -> Known:
    """Points outside the space are left out. Constraints that a source lacks are computed now, and f never is."""
    space, found, offered = evaluator.space, {}, 0
    lacking: list[str] = []
    for x, values in _sources(known, evaluator, subject):
        offered += len(x)
        for row in np.flatnonzero(space.holds(x)).tolist():
            point, value = x[row] + 0.0, values[row]
            if point.tobytes() in found or getattr(value, "error", "") == NOT_CALLED:
                continue
            if (reused := _for_this_run(point, value, evaluator)) is None:
                lacking.append(shortfall(outputs_of(value) or {evaluator.objective: value}, evaluator.needed))
            else:
                found[point.tobytes()] = point, reused
    if lacking and not any(map(outputs_of, (value for _, value in found.values()))):
        raise OutputError(f"none of the known points can be used: {lacking[0]}")
    if lacking:
        warn(f"known points that are left out: {len(lacking):,}. In the first, {lacking[0]}")
    elif offered and not found:
        warn(f"none of the {offered:,} known points is within these bounds, so none is used")
    return found


def _for_this_run(x: Array, value: float, evaluator: Evaluator) -> float | None:
    """None if it lacks an output that the run names. A bare value is trusted to be the objective."""
    error = getattr(value, "error", "")
    if evaluator.objective and (outputs_of(value) or not error):
        return evaluator.from_outputs(x, outputs_of(value) or {evaluator.objective: float(value)})
    if not evaluator.constraints:
        return outcome(value, error=error) if isinstance(value, Outcome) else value
    return value if is_complete(value) else evaluator.completed(x, float(value))


def _is_run(source: Any) -> bool:
    return isinstance(source, Record | str | os.PathLike)


def _sources(known: Any, evaluator: Evaluator, subject: Subject) -> Iterator[tuple[Array, list[float]]]:
    space, listed = evaluator.space, [known] if _is_run(known) else known
    if not isinstance(listed, list | tuple) or not (all(map(_is_run, listed)) or len(listed) == 2):
        raise TypeError(f"known must be {FORMS}, not {known!r:.60}")
    if not all(map(_is_run, listed)):
        yield _from_arrays(listed[0], listed[1], evaluator)
        return
    for source in listed:
        record = Record(source.events, source.subject) if isinstance(source, Record) else _opened(Path(source))
        is_another = record.subject.formula and subject.formula and record.subject.name != subject.name
        if is_another or (record.subject.kind == subject.kind and record.subject.handles != subject.handles):
            raise ValueError(
                f"known holds values of {record.subject.full_name!r:.80}, not of {subject.full_name!r:.80}"
            )
        typed = record.subject.constraints, subject.constraints
        stale = all(typed) and typed[0] != typed[1] and not evaluator.objective  # With one, they are computed anew.
        yield _in_space(record, space), record.f.tolist() if stale else record.outcomes()


def _opened(path: Path) -> Record:
    with path.open("rb") as opened:
        start = opened.read(len(file.MAGIC))
    return Record(*file.read(path)) if file.MAGIC.startswith(start) else read_log(path)


def _from_arrays(points: Any, values: Any, evaluator: Evaluator) -> tuple[Array, list[float]]:
    space = evaluator.space
    if not (np.iterable(points) and np.iterable(values)):
        raise TypeError(f"known must be {FORMS}")
    rows = [space.array_of(row, "a known point") if isinstance(row, Mapping) else row for row in points]
    f = [_given_value(value, evaluator) for value in values]
    try:
        if len(rows) != len(f):
            raise ValueError
        return np.array(rows, float).reshape(len(f), space.n), f
    except (TypeError, ValueError):
        raise ValueError(f"known=(X, f) needs {len(f)} points of {space.n} numbers, one for each value") from None


def _given_value(value: Any, evaluator: Evaluator) -> float:
    if evaluator.objective and isinstance(value, Mapping):
        return outcome(np.nan, outputs=read_outputs(value))  # f is picked out later, as from a trace.
    return as_value(value)


def _in_space(record: Record, space: Space) -> Array:
    """Variables are matched by name where both sides have names, and options by their labels."""
    theirs = record.started.names or (record.subject.variables if record.is_log else ())
    by_name = bool(space.names) and (bool(record.started.names) or set(theirs) == set(space.names))
    if record.n != space.n or (by_name and set(theirs) != set(space.names)):
        wanted = ", ".join(space.names) or f"{space.n} variables"
        raise ValueError(f"known has the variables {', '.join(record.variables):.200}, but this run has {wanted:.200}")
    columns = [theirs.index(name) for name in space.names] if by_name else list(range(space.n))
    x = record.x[:, columns]
    for i, column in enumerate(columns):
        old = record.started.choices[column] if record.started.choices else ()
        new = {repr(plain(option)): k for k, option in enumerate(space.choices[i] if space.choices else ())}
        if old and not new:
            numbers = [option if type(option) in (int, float) else np.nan for option in old]
            if np.isnan(numbers).all():
                raise ValueError(f"known has {record.variables[column]} as a Choice, and this run does not")
            x[:, i] = np.take(numbers, x[:, i].astype(int))
        elif old:
            x[:, i] = np.take([new.get(repr(plain(option)), np.nan) for option in old], x[:, i].astype(int))
        elif new and (record.started.names or record.is_log):  # Its numbers are values, which may be among the options.
            numeric = {option: k for k, option in enumerate(space.choices[i]) if isinstance(option, int | float)}
            x[:, i] = [numeric.get(value, np.nan) for value in x[:, i].tolist()]
    return x

"""A formula for a log, checked against the log's own values."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

import testfuncs
from abcd.core.digits import told_apart
from abcd.core.variables import numbered_names
from abcd.events import Array
from abcd.logs.direct.rounding import rounding_errors
from abcd.logs.direct.trisections import point_errors
from abcd.trace.record import Record
from abcd.trace.subject import Subject
from testfuncs.language import Formula, FormulaError

MOST_CHECKED = 200
MOST_OPERATIONS = 100_000_000  # Of one check.
ARITHMETIC = 1e-6  # As a share of f. Another program may have computed it in single precision.


def _read(text: str, record: Record) -> Formula:
    """It may use the log's own names, or else x1, x2, ... or x, y, z, or be a name from the catalogue."""
    if text.lower() in testfuncs.names():
        return testfuncs.formula(testfuncs.get(text.lower(), record.n).formula, record.n)
    if record.variables == numbered_names(record.n):
        return testfuncs.formula(text, record.n)
    with suppress(ValueError):
        return testfuncs.formula(f"f({', '.join(record.variables)}) = {text}", record.n)
    try:
        return testfuncs.formula(text, record.n)
    except FormulaError as error:
        raise ValueError(f"{error.reason}; the log's variables are {', '.join(record.variables):.200}") from None


def _check(formula: Formula, record: Record) -> None:
    """Raises ValueError if it is further from a value than the log's digits of x and f explain."""
    finite, n = np.flatnonzero(np.isfinite(record.f)), record.n
    if not len(finite):
        raise ValueError("the log has no finite value to check it against")
    most = min(MOST_CHECKED, 1 + MOST_OPERATIONS // (n * (n + len(formula.program))))
    rows = np.union1d(finite[:: len(finite) // most + 1], record.improvements[-1:])
    x, logged = record.x[rows], record.f[rows]
    with np.errstate(all="ignore"):
        ours = formula(x)
        moved = sum(np.nan_to_num(np.abs(formula(x + step) - ours)) for step in _steps(record))
        allowed = 2 * (rounding_errors(record.f)[rows] + moved) + ARITHMETIC * np.abs(logged)
        # Near a minimum of 0, a sum that cancels keeps the rounding of its terms.
        allowed += 1e-12 * np.percentile(np.abs(logged), 90)
        wrong = np.flatnonzero(~(np.abs(ours - logged) <= allowed))
    if len(wrong):
        here, there = told_apart(float(ours[wrong[0]]), float(logged[wrong[0]]))
        raise ValueError(
            f"it does not give the log's values. It differs at {len(wrong):,} of the {len(rows):,} points checked: "
            f"at evaluation {rows[wrong[0]] + 1:,} it is {here}, where the log has {there}"
        )


def _steps(record: Record) -> Array:
    """Along each variable, how far its rounding may have moved a point."""
    return np.diag([0 if axis in record.space.discrete else error for axis, error in enumerate(point_errors(record.x))])


def subject_with_formula(record: Record, text: str) -> Subject:
    """Raises ValueError unless the text is a formula that gives this log's values."""
    try:
        if record.started.choices:
            raise ValueError("a variable of this log is a choice, and a formula takes only numbers")
        formula = _read(text.strip(), record)
        _check(formula, record)
    except ValueError as error:
        raise ValueError(f"The formula cannot be used: {getattr(error, 'reason', error)}") from None
    return replace(record.subject, formula=formula.text, contours=())

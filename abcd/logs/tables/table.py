"""The evaluations in a file, once its columns have their roles."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array
from abcd.logs.tables.columns import Column, check_decimal_marks, listed
from abcd.logs.tables.layout import numbered
from abcd.logs.tables.names import COUNTER
from abcd.logs.tables.roles import Asked, Roles
from abcd.logs.tables.sheet import read_sheet
from abcd.logs.tables.variables import Variable, as_variable

UNFINISHED = ("PRUNED", "RUNNING", "WAITING", "CANDIDATE", "STAGED", "ABANDONED", "EARLY_STOPPED", "STALE")


@dataclass(frozen=True)
class Table:
    """Evaluations in order. `lines` says where each stands in the file, and `notes` how the file was understood.

    `g` must be at most 0 and `h` must be 0. `errors` is empty, or has a text for each row.
    """

    roles: Roles
    variables: list[Variable]
    x: Array
    f: Array
    g: Array
    h: Array
    errors: list[str]
    lines: NDArray[np.int64]
    notes: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)


def read_table(data: bytes, asked: Asked | None = None) -> Table:
    return table_of(Roles.of(read_sheet(data)), asked or Asked())


def table_of(roles: Roles, asked: Asked) -> Table:
    roles.settle(asked)
    sheet, known, value = roles.sheet, roles.known, roles.objective
    assert value
    notes = _how_it_was_read(roles)
    rows = _finished(roles, _in_order(roles.others, len(sheet.lines), notes), notes)
    variables = [
        as_variable(name, column, rows, bool(known and column in known.variables), bool(known and known.tuning))
        for name, column in zip(_names(roles), roles.variables, strict=True)
    ]
    x, f, lines = np.column_stack([variable.values for variable in variables]), value.values[rows], sheet.lines[rows]
    if not value.numeric:
        raise ValueError(f"{value} has no values")
    numeric = [column for column in (*roles.variables, value, *roles.constraints) if not column.fault]
    check_decimal_marks(numeric, usual=sheet.layout.decimal_mark)
    for row, axis in np.argwhere(~np.isfinite(x))[:1]:
        raise ValueError(f"line {lines[row]}, {roles.variables[axis]}: a variable needs a finite number in every row")
    limits = np.column_stack([np.empty((len(rows), 0)), *(column.values[rows] for column in roles.constraints)])
    equal = np.array([bool(known and column in known.equalities) for column in roles.constraints], bool)
    errors = [known.errors.words[row] for row in rows] if known and known.errors and known.errors.words else []
    notes += filter(None, (variable.note for variable in variables))
    return Table(roles, variables, x, f, limits[:, ~equal], limits[:, equal], errors, lines, tuple(notes))


def _how_it_was_read(roles: Roles) -> list[str]:
    known = roles.known
    direction = ", and higher is better" if roles.maximize else ""
    if known and known.maximize is None and not roles.maximize:
        direction = ", and lower is taken as better"
    notes = [f"It is a log of {known.tool}."] if known and known.tool else []
    notes.append(f"f is {roles.objective}{direction}.")
    notes += [f"The constraints are in {listed(roles.constraints)}."] if roles.constraints else []
    unused = [] if known else [column for column in roles.others if column.name or column.numeric]
    notes += [f"Not used: {listed(unused)}."] if unused else []
    return [*notes, *roles.sheet.layout.notes]


def _names(roles: Roles) -> list[str]:
    prefix = roles.known.prefix.replace("_", "[_ ]") if roles.known else ""
    # An apostrophe only keeps a spreadsheet from running the name.
    names = [re.sub(r"(?:^|(?<=;))'", "", re.sub(f"(?i)^{prefix}", "", one.name))[:100] for one in roles.variables]
    if all(name.isdigit() or not name for name in names):
        return numbered("x", len(names))
    names = [name or str(column) for name, column in zip(names, roles.variables, strict=True)]
    if len(set(names)) < len(names):
        raise ValueError(f"two columns are named {max(names, key=names.count)!r}")
    return names


def _in_order(others: list[Column], count: int, notes: list[str]) -> NDArray[np.intp]:
    """A table that was sorted, by f for instance, goes back into the order of its counter."""
    counters = [column for column in others if COUNTER.fullmatch(column.key) and column.counts]
    for column in sorted(counters, key=lambda column: not column.name)[:1]:
        numbers, rows = np.unique(column.values, return_index=True)
        if len(numbers) == count and (np.diff(rows) < 0).any():
            notes.append(f"The rows are put in the order of {column}.")
            return rows
    return np.arange(count)


def _finished(roles: Roles, rows: NDArray[np.intp], notes: list[str]) -> NDArray[np.intp]:
    """Leave out unfinished trials: a pruned one's value is not f. A failed one stays, if it has its whole point."""
    state = next((column for column in roles.others if column.key in ("state", "trial_status") and column.words), None)
    if state is None:
        return rows
    states = np.array([word.strip().upper().rpartition(".")[2][:20] for word in state.words])
    unfinished, failed = np.isin(states, UNFINISHED), np.isin(states, ["FAIL", "FAILED"])
    for column in roles.variables:
        blank = np.array([not word.strip() for word in column.words]) if column.fault else np.isnan(column.values)
        if not blank[~failed & ~unfinished].any():
            unfinished |= failed & blank
    if unfinished.all():
        raise ValueError("none of the trials finished")
    if unfinished.any():
        notes.append(f"Pruned or unfinished trials left out: {unfinished.sum():,}.")
    return rows[~unfinished[rows]]

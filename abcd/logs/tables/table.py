"""The evaluations in a file, once its columns have their roles."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abcd.core.variables import LARGEST_INTEGER
from abcd.events import Array, Outputs
from abcd.logs.tables.columns import Column, check_decimal_marks, listed, to_number
from abcd.logs.tables.layout import numbered
from abcd.logs.tables.names import COUNTER, STEP
from abcd.logs.tables.roles import Asked, Roles
from abcd.logs.tables.variables import Variable, as_variable

UNFINISHED = ("PRUNED", "RUNNING", "WAITING", "CANDIDATE", "STAGED", "ABANDONED", "EARLY_STOPPED", "STALE")


@dataclass(frozen=True)
class Table:
    """Evaluations in order. `lines` says where each stands in the file, and `notes` how the file was understood.

    `g` must be at most 0 and `h` must be 0. `errors` and `outputs` are empty, or have an entry for each row.
    `trials` is empty, or has each row's own number, from the column that `counter` names.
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
    counter: str
    trials: tuple[int, ...]
    outputs: list[Outputs]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)


def table_of(roles: Roles, asked: Asked) -> Table:
    roles.settle(asked)
    sheet, known, value = roles.sheet, roles.known, roles.objective
    assert value
    counter = _counter(roles)
    notes = _how_it_was_read(roles, counter)
    rows = _finished(roles, _in_order(counter, len(sheet.lines), notes), notes)
    variables = [
        as_variable(name, column, rows, bool(known and column in known.variables), bool(known and known.tuning))
        for name, column in zip(_names(roles), roles.variables, strict=True)
    ]
    x, f, lines = np.column_stack([variable.values for variable in variables]), value.values[rows], sheet.lines[rows]
    if not value.numeric:
        raise ValueError(f"{value} has no values")
    further = known.outputs if known else []
    numeric = [column for column in (*roles.variables, value, *roles.constraints, *further) if not column.fault]
    # A dict has decimal points, whatever the rest of the table has.
    check_decimal_marks([column for column in numeric if not column.source], usual=sheet.layout.decimal_mark)
    for row, axis in np.argwhere(~np.isfinite(x))[:1]:
        raise ValueError(f"line {lines[row]}, {roles.variables[axis]}: a variable needs a finite number in every row")
    limits = np.column_stack([np.empty((len(rows), 0)), *(column.values[rows] for column in roles.constraints)])
    equal = np.array([bool(known and column in known.equalities) for column in roles.constraints], bool)
    errors = [known.errors.words[row] for row in rows] if known and known.errors and known.errors.words else []
    roles.doubts += filter(None, (variable.doubt for variable in variables))
    _tell_of_blanks(roles, asked, rows, notes)
    name, trials = _trials(counter, rows)
    g, h = limits[:, ~equal], limits[:, equal]
    outputs = _outputs(further, rows)
    return Table(roles, variables, x, f, g, h, errors, lines, tuple(notes), name, trials, outputs)


def _outputs(columns: list[Column], rows: NDArray[np.intp]) -> list[Outputs]:
    """The outputs in our own export. A cell that is blank or NaN holds none."""
    outputs: list[Outputs] = [{} for _ in rows] if columns else []
    for column in columns:
        name = re.sub("^'|^output_", "", column.name)
        for found, row in zip(outputs, rows.tolist(), strict=True):
            number = to_number(column.words[row]) if column.fault else float(column.values[row])
            if number is None or not math.isnan(number):
                found[name] = column.words[row] if number is None else number
    return outputs


def _tell_of_blanks(roles: Roles, asked: Asked, rows: NDArray[np.intp], notes: list[str]) -> None:
    """A trial may lack a conditional variable. In a plain table, a row that lacks them all may be a total."""
    blanks = np.array([column.blanks[rows] for column in roles.variables])
    if len(empty := rows[blanks.all(axis=0)]) and not (roles.known and roles.known.tool):
        raise ValueError(f"line {roles.sheet.lines[empty[0]]} has no value for any variable; mend or remove it")
    if gapped := [column for column, blank in zip(roles.variables, blanks, strict=True) if blank.any()]:
        line = roles.sheet.lines[rows[blanks.any(axis=0).argmax()]]
        note = f"A blank in {listed(gapped)}, as on line {line}, is taken to mean that the trial had no value for it."
        if roles.known or asked.variables is not None:
            notes.append(note)
        else:
            roles.doubts.append(f"{note} If so, name the variables; if not, mend the line.")


def _how_it_was_read(roles: Roles, counter: Column | None) -> list[str]:
    known = roles.known
    direction = ", and higher is better" if roles.maximize else ""
    notes = [f"It is a log of {known.tool}."] if known and known.tool else []
    notes.append(f"f is {roles.objective}{direction}.")
    notes += [f"The constraints are in {listed(roles.constraints)}."] if roles.constraints else []
    used = {counter, *(column.source for column in roles.variables)}
    unused = [column for column in roles.others if (column.name or column.numeric) and column not in used]
    notes += [f"Not used: {listed(unused)}."] if unused and not (known and known.tool) else []
    return [*notes, *roles.sheet.layout.notes]


def _names(roles: Roles) -> list[str]:
    prefix = roles.known.prefix.replace("_", "[_ ]") if roles.known else ""
    # An apostrophe only keeps a spreadsheet from running the name.
    names = [re.sub(r"(?:^|(?<=;))'", "", re.sub(f"(?i)^{prefix}", "", one.name))[:100] for one in roles.variables]
    if all(name.isdigit() or not name for name in names):
        return numbered("x", len(names))
    names = [name or str(column) for name, column in zip(names, roles.variables, strict=True)]
    for at, name in [(at, name) for at, name in enumerate(names) if name.endswith("...") and names.count(name) > 1]:
        names[at] = f"{name} (column {roles.variables[at].place + 1})"  # bayes_opt's screen shortens long names.
    if len(set(names)) < len(names):
        raise ValueError(f"two columns are named {max(names, key=names.count)!r}")
    return names


def _counter(roles: Roles) -> Column | None:
    """The column that gives each row a number of its own. A tool's own number is better than a table's index."""
    others = [column for column in roles.others if column.counts and np.abs(column.values).max() < LARGEST_INTEGER]
    named = [column for column in others if column.name and COUNTER.fullmatch(column.key)]
    named.sort(key=lambda column: column.key.startswith(("unnamed", "index")))
    steps = [column for column in others if STEP.fullmatch(column.key) and (np.diff(column.values) > 0).all()]
    index = [column for column in others if not column.name and column.place < roles.variables[0].place][:1]
    own = [column for column in others if roles.known and column is roles.known.counter]
    distinct = (one for one in (*own, *named, *steps, *index) if len(np.unique(one.values)) == len(one.values))
    return next(distinct, None)


def _in_order(counter: Column | None, count: int, notes: list[str]) -> NDArray[np.intp]:
    """A table that was sorted, by f for instance, goes back into the order of its counter."""
    if counter and (np.diff(counter.values) < 0).any():
        notes.append(f"The rows are put in the order of {counter}.")
        return np.argsort(counter.values)
    return np.arange(count)


def _trials(counter: Column | None, rows: NDArray[np.intp]) -> tuple[str, tuple[int, ...]]:
    """Nothing is kept of a column that only repeats our own numbers under our own name."""
    if not counter or (counter.key == "evaluation" and (counter.values[rows] == np.arange(len(rows)) + 1).all()):
        return "", ()
    name = re.sub(r"^log_|unnamed.*|[^a-z0-9_]", "", counter.key)[:40] or "index"
    return name, tuple(counter.values[rows].astype(np.int64).tolist())


def _finished(roles: Roles, rows: NDArray[np.intp], notes: list[str]) -> NDArray[np.intp]:
    """Leave out unfinished trials: a pruned one's value is not f. A failed one stays, if it has its whole point."""
    state = next((column for column in roles.others if column.key in ("state", "trial_status") and column.words), None)
    if state is None:
        return rows
    states = np.array([word.strip().upper().rpartition(".")[2][:20] for word in state.words])
    unfinished, failed = np.isin(states, UNFINISHED), np.isin(states, ["FAIL", "FAILED"])
    for column in roles.variables:
        if not column.blanks[~failed & ~unfinished].any():
            unfinished |= failed & column.blanks
    if unfinished.all():
        raise ValueError("none of the trials finished")
    if unfinished.any():
        notes.append(f"Pruned or unfinished trials left out: {unfinished.sum():,}.")
    return rows[~unfinished[rows]]

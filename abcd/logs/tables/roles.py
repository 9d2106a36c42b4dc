"""Decide which columns of a table are the variables and which is f."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array
from abcd.logs.tables.columns import Column, check_decimal_marks
from abcd.logs.tables.sheet import VALUE_NAME, Sheet, read_sheet

NUMBERED = re.compile(r"x[_.\[(]?(\d{1,6})[\])]?")
COUNTER = re.compile(r"|unnamed:_\d+|index|idx|id|row|no\.?|number|n?_?f?_?evals?|nfev|(evaluation|trial|call)s?")
# These names might belong to a variable, so such a column is left out only if it never turns back.
RUNNING = re.compile(
    r"[iknt]|nit|it|iter(ation)?|step|gen(eration)?|epoch|count|run|time.*|(.*_)?best.*|f_?(min|best|opt)|min_?f"
)
BOOKKEEPING = re.compile(r"elapsed.*|duration|(run|wall|cpu)_?time|timestamp|date.*|seed|status|state|worker|pid")


@dataclass(frozen=True)
class Table:
    """Evaluations in order. `lines` says where each stands in the file, and `notes` how the file was understood."""

    names: tuple[str, ...]
    x: Array
    f: Array
    lines: NDArray[np.int64]
    notes: tuple[str, ...]


def read_table(data: bytes) -> Table:
    sheet = read_sheet(data)
    columns = [column for column in sheet.columns if column.name or column.numeric or column.dressed]
    if sheet.has_header:
        variables, value = _named_roles(columns)
    else:
        variables, value = _unnamed_roles(_by_labels(columns, sheet.columns))
    if not variables:
        raise ValueError(f"the table has no variables beside {value}; name them x1, x2, ...")
    x, f = np.column_stack([column.values for column in variables]), value.values
    if not value.numeric:
        raise ValueError(f"{value} has no values")
    check_decimal_marks([*variables, value], usual="," if sheet.separator == ";" else ".")
    others = [column for column in columns if column is not value and column not in variables]
    notes = [f"f is {value}{'' if sheet.has_header or value is not columns[-1] else ', the last'}."]
    notes += [f"Not used: {', '.join(map(str, others))}."] if others else []
    notes += [f"Line {sheet.cut_line} is cut off and left out."] if sheet.cut_line else []
    rows = _finished(_in_order(others, len(f), notes), others, x, notes)
    _check_points(x[rows], sheet.lines[rows], variables)
    return Table(_names(variables, sheet), x[rows], f[rows], sheet.lines[rows], tuple(notes))


def _names(variables: list[Column], sheet: Sheet) -> tuple[str, ...]:
    # An apostrophe only keeps a spreadsheet from running the name.
    names = [re.sub(r"(?i)^params[_ ]|(?:^|(?<=;))'", "", column.name)[:100] for column in variables]
    if not sheet.has_header or all(name.isdigit() for name in names):
        return tuple(f"x{i + 1}" for i in range(len(names)))
    if len(set(names)) < len(names):
        raise ValueError(f"two columns are named {max(names, key=names.count)!r}")
    return tuple(names)


def _is_counter(column: Column) -> bool:
    return not column.fault and bool((column.values == np.floor(column.values)).all())


def _never_turns(column: Column) -> bool:
    if column.fault:
        return False
    values = column.values[np.isfinite(column.values)]
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def _by_labels(columns: list[Column], every: list[Column]) -> list[Column]:
    """In rows such as "f= 3.5 x= 1 2 time= 0.1", a label puts f last and leaves a clock out."""
    labels = {text.place + 1: text.first[:40].lower().strip(" =:") for text in every if not text.numeric}

    def labelled(*patterns: re.Pattern[str]) -> list[Column]:
        return [c for c in columns if labels.get(c.place) and any(p.fullmatch(labels[c.place]) for p in patterns)]

    values, clocks = labelled(VALUE_NAME), labelled(COUNTER, RUNNING, BOOKKEEPING)
    if len(values) > 1:
        raise ValueError(f"both {values[0]} and {values[1]} are labelled as f; put a header such as x1,x2,f at the top")
    clocks = [column for column in clocks if len(labels[column.place]) > 1 or _never_turns(column)]
    return [column for column in columns if column not in values and column not in clocks] + values or columns


def _unnamed_roles(columns: list[Column]) -> tuple[list[Column], Column]:
    """With no header f is last, and a first column that counts the rows is an index."""
    *variables, value = columns
    if len(variables) < 2 or len(value.values) < 3:
        return variables, value
    first, ask = variables[0].values, "put a header such as x1,x2,f at the top"
    if np.array_equal(value.values, np.fmin.accumulate(variables[-1].values)):
        raise ValueError(f"the last column may be f or the best f so far; {ask}")
    if first[0] in (0, 1) and (np.diff(first) == 1).all():
        return variables[1:], value
    if not variables[0].marks and first[0] < first[-1] and _never_turns(variables[0]):
        raise ValueError(f"the first column may be a counter or a variable; {ask}")
    return variables, value


def _named_roles(columns: list[Column]) -> tuple[list[Column], Column]:
    keys = [column.key for column in columns]
    if keys[0] == "evaluation" and keys[-2:] == ["f", "phase"]:  # Our own export, whose variables may have any name.
        return columns[1:-2], columns[-2]
    if "values_1" in keys or sum(key.startswith("values_") for key in keys) > 1:
        raise ValueError("the study has several objectives; keep one of the values_ columns and name it f")
    numbered = any(map(NUMBERED.fullmatch, keys))
    parameters = [column for column in columns if column.key.startswith("params_")]
    candidates = [column for column in columns if not _is_bookkeeping(column, numbered)]
    value = _value_column(candidates)
    variables = parameters or _variable_columns([column for column in candidates if column is not value], value)
    if variables and not (numbered or parameters):
        for column in columns:
            among = (column.place < value.place) == (variables[0].place < value.place)
            if among and column not in candidates and _might_be_variable(column):
                raise _unclear(column)
    return variables, value


def _unclear(column: Column) -> ValueError:
    return ValueError(f"it is unclear whether {column} is a variable; remove it, or name the variables x1, x2")


def _might_be_variable(column: Column) -> bool:
    """A duration can be chosen as well as measured, and an n that only grows can be the outer loop of a sweep."""
    if column.fault or not column.numeric:
        return False
    if column.key in ("k", "n", "t"):
        return not np.isin(np.diff(column.values), (0, 1)).all()
    return column.key.startswith(("duration", "date")) and not _never_turns(column)


def _is_bookkeeping(column: Column, numbered: bool) -> bool:
    """Beside x1, x2, ... a column named like a clock or a counter is surely one."""
    if not column.name and not _is_counter(column):
        raise ValueError(f"{column} has no name and is no index; give every column a name")
    if COUNTER.fullmatch(column.key):
        return numbered or not column.numeric or _is_counter(column)
    if RUNNING.fullmatch(column.key):
        return numbered or _never_turns(column)
    expected = _is_coordinate(column) or VALUE_NAME.fullmatch(column.key) or (column.dressed and not numbered)
    return bool(BOOKKEEPING.fullmatch(column.key)) or not (column.numeric or expected)


def _is_coordinate(column: Column) -> bool:
    return column.key in ("x", "y", "z") or column.key.startswith("params_") or bool(NUMBERED.fullmatch(column.key))


def _value_column(columns: list[Column]) -> Column:
    named = [column for column in columns if VALUE_NAME.fullmatch(column.key)]
    named = [column for column in named if column.numeric] or named
    if len(named) > 1:
        raise ValueError(f"both {named[0]} and {named[1]} may be f; remove or rename one")
    by_key = {column.key: column for column in columns}
    if not named and sorted(by_key) in (["x", "y"], ["x", "y", "z"]):
        return by_key[max(by_key)]
    # Failing a known name, f is the one column that is not a coordinate.
    named = named or [column for column in columns if not NUMBERED.fullmatch(column.key)]
    named = named if len(named) == 1 else [column for column in named if not _is_coordinate(column)]
    if len(named) != 1:
        listed = ", ".join(repr(column.name[:40]) for column in columns[:10])
        raise ValueError(f"it is unclear which column holds the function's value (among {listed}); name it f")
    return named[0]


def _variable_columns(columns: list[Column], value: Column) -> list[Column]:
    """The variables stand together on one side of f, unless their names say that they are coordinates."""
    numbered = [column for column in columns if NUMBERED.fullmatch(column.key)]
    known = numbered or [column for column in columns if _is_coordinate(column)]
    sides = {column.place < value.place for column in known or columns}
    beside = [column for column in columns if (column.place < value.place) in sides]
    if strangers := [column for column in beside if column not in known and (numbered or len(sides) > 1)]:
        raise _unclear(strangers[0])
    if numbered:
        return sorted(numbered, key=lambda column: int(re.sub(r"\D", "", column.key)))
    return sorted(known, key=lambda column: column.key) if known == beside else beside


def _in_order(others: list[Column], count: int, notes: list[str]) -> NDArray[np.intp]:
    """A table that was sorted, by f for instance, goes back into the order of its counter."""
    counters = [column for column in others if COUNTER.fullmatch(column.key) and _is_counter(column)]
    for column in sorted(counters, key=lambda column: not column.name)[:1]:
        numbers, rows = np.unique(column.values, return_index=True)
        if len(numbers) == count and (np.diff(rows) < 0).any():
            notes.append(f"The rows are put in the order of {column}.")
            return rows
    return np.arange(count)


def _finished(rows: NDArray[np.intp], others: list[Column], x: Array, notes: list[str]) -> NDArray[np.intp]:
    """Leave out Optuna's unfinished trials: a pruned one's value is not f. A failed one stays, as a bad point."""
    words = next((column.words for column in others if column.words), None)
    if words is None:
        return rows
    states = np.array([word.strip().upper().removeprefix("TRIALSTATE.")[:8] for word in words])
    unfinished = np.isin(states, ["PRUNED", "RUNNING", "WAITING"]) | (states == "FAIL") & np.isnan(x).any(axis=1)
    if unfinished.all():
        raise ValueError("none of the trials finished")
    if unfinished.any():
        notes.append(f"Pruned or unfinished trials left out: {unfinished.sum():,}.")
    return rows[~unfinished[rows]]


def _check_points(x: Array, lines: NDArray[np.int64], variables: list[Column]) -> None:
    if not np.isfinite(x).all():
        row, axis = np.argwhere(~np.isfinite(x))[0]
        raise ValueError(f"line {lines[row]}, {variables[axis]}: a variable needs a finite number in every row")

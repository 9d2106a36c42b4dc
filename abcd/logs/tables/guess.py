"""Guess which columns are the variables and which is f, in a table of no known tool."""

import re

import numpy as np

from abcd.logs.tables.columns import Column
from abcd.logs.tables.names import BOOKKEEPING, COUNTER, NUMBERED, RUNNING, VALUE_NAME, is_measured

NAME_THEM = "put a header such as x1,x2,f at the top, or name the objective and the variables"


def labels_of(columns: list[Column]) -> dict[int, str]:
    """By its place, the text that stands before a column."""
    return {text.place + 1: text.first[:40].lower().strip(" =:") for text in columns if not text.numeric}


def labelled_value(columns: list[Column], every: list[Column]) -> tuple[list[Column], Column | None]:
    """In rows such as "f= 3.5 x= 1 2 time= 0.1", labels tell f and the clocks. Gives the columns less those, and f."""
    labels = labels_of(every)

    def labelled(*patterns: re.Pattern[str]) -> list[Column]:
        return [c for c in columns if labels.get(c.place) and any(p.fullmatch(labels[c.place]) for p in patterns)]

    values, clocks = labelled(VALUE_NAME), labelled(COUNTER, RUNNING, BOOKKEEPING)
    if len(values) > 1:
        raise ValueError(f"both {values[0]} and {values[1]} are labelled as f; {NAME_THEM}")
    clocks = [column for column in clocks if len(labels[column.place]) > 1 or column.never_turns]
    return [column for column in columns if column not in values + clocks], next(iter(values), None)


def unnamed_value(columns: list[Column]) -> Column:
    """With no header f is last."""
    last = columns[-1].values
    if len(columns) > 2 and len(last) > 2 and np.array_equal(last, np.fmin.accumulate(columns[-2].values)):
        raise ValueError(f"the last column may be f or the best f so far; {NAME_THEM}")
    return columns[-1]


def unnamed_variables(columns: list[Column]) -> list[Column]:
    """A first column that counts the rows is an index."""
    if not columns or len(first := columns[0].values) < 3:
        return columns
    if len(columns) > 1 and first[0] in (0, 1) and (np.diff(first) == 1).all():
        return columns[1:]
    if len(columns) > 1 and not columns[0].marks and first[0] < first[-1] and columns[0].never_turns:
        raise ValueError(f"the first column may be a counter or a variable; {NAME_THEM}")
    return columns


def candidates(columns: list[Column]) -> list[Column]:
    """Those that may be f or a variable."""
    numbered = any(NUMBERED.fullmatch(column.key) for column in columns)
    return [column for column in columns if not _is_bookkeeping(column, numbered)]


def named_variables(columns: list[Column], value: Column) -> list[Column]:
    possible = candidates(columns)
    variables = _variable_columns(possible, value)
    if variables and not any(NUMBERED.fullmatch(column.key) for column in columns):
        for column in columns:
            among = (column.place < value.place) == (variables[0].place < value.place)
            if among and column not in possible and _might_be_variable(column):
                raise _unclear(column)
    return variables


def _unclear(column: Column) -> ValueError:
    return ValueError(f"it is unclear whether {column} is a variable; name the variables, or remove it")


def _might_be_variable(column: Column) -> bool:
    """A duration can be chosen as well as measured, and an n that only grows can be the outer loop of a sweep."""
    if column.fault or not column.numeric:
        return False
    if column.key in ("k", "n", "t"):
        return not np.isin(np.diff(column.values), (0, 1)).all()
    return column.key.startswith(("duration", "date")) and not column.never_turns


def _is_bookkeeping(column: Column, numbered: bool) -> bool:
    """Beside x1, x2, ... a column named like a clock or a counter is surely one."""
    if not column.name and not column.counts:
        raise ValueError(f"{column} has no name and is no index; give every column a name")
    if column.key in ("iter", "iteration") and column.numeric and not (numbered or column.never_turns):
        return column.counts and bool(np.ptp(column.values) < len(column.values))  # Or else it may be a setting.
    if COUNTER.fullmatch(column.key):
        return numbered or not column.numeric or column.counts
    if RUNNING.fullmatch(column.key):
        return numbered or column.never_turns
    expected = is_coordinate(column) or VALUE_NAME.fullmatch(column.key) or (column.dressed and not numbered)
    return bool(BOOKKEEPING.fullmatch(column.key)) or not (column.numeric or expected)


def is_coordinate(column: Column) -> bool:
    return column.key in ("x", "y", "z") or bool(NUMBERED.fullmatch(column.key))


def named_value(columns: list[Column]) -> Column:
    columns = candidates(columns)
    named = [column for column in columns if VALUE_NAME.fullmatch(column.key)]
    named = [column for column in named if column.numeric] or named
    if len(named) > 1:
        raise ValueError(f"both {named[0]} and {named[1]} may be f; name the objective")
    by_key = {column.key: column for column in columns}
    if not named and sorted(by_key) in (["x", "y"], ["x", "y", "z"]):
        return by_key[max(by_key)]
    # Failing a known name, f is the one column that is not a coordinate, or that is named like an outcome.
    named = named or [column for column in columns if not NUMBERED.fullmatch(column.key)]
    named = named if len(named) == 1 else [column for column in named if not is_coordinate(column)]
    named = named if len(named) == 1 else [column for column in named if is_measured(column.key)]
    if len(named) != 1:
        listed = ", ".join(repr(column.name[:40]) for column in columns[:10])
        raise ValueError(f"it is unclear which column holds the function's value (among {listed}); name the objective")
    return named[0]


def _variable_columns(columns: list[Column], value: Column) -> list[Column]:
    """The variables stand together on one side of f, unless their names say that they are coordinates."""
    numbered = [column for column in columns if NUMBERED.fullmatch(column.key)]
    known = numbered or [column for column in columns if is_coordinate(column)]
    sides = {column.place < value.place for column in known or columns}
    beside = [column for column in columns if (column.place < value.place) in sides]
    if strangers := [column for column in beside if column not in known and (numbered or len(sides) > 1)]:
        raise _unclear(strangers[0])
    if numbered:
        return sorted(numbered, key=lambda column: int(re.sub(r"\D", "", column.key)))
    return sorted(known, key=lambda column: column.key) if known == beside else beside

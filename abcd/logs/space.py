"""The space in which a log's points lie: the one that the user gives, or the span of the points."""

from typing import Any

import numpy as np

from abcd.core.space import RANGES, Space
from abcd.core.variables import Choice, plain
from abcd.events import Array
from abcd.logs.tables.layout import numbered
from abcd.logs.tables.table import Table
from abcd.logs.tables.variables import Variable


def _span(variable: Variable) -> Any:
    if variable.kind == "choice":
        return Choice(variable.options)
    ends = float(variable.values.min()), float(variable.values.max())
    return RANGES[variable.kind](*ends) if variable.kind in RANGES else ends


def named_space(table: Table, ranges: list[Any], names: tuple[str, ...] = ()) -> Space:
    """Variables that are only numbered have no names, so that `known=` matches them by place."""
    only_numbered = [name.lower() for name in table.names] == numbered("x", len(ranges))
    if not names and only_numbered and not any(isinstance(one, Choice) for one in ranges):
        return Space(ranges)
    return Space(dict(zip(names or table.names, ranges, strict=True)))


def span_of(table: Table) -> Space:
    return named_space(table, [_span(variable) for variable in table.variables])


def fitted(table: Table, errors: Array, given: Space) -> tuple[Space, Array]:
    """The given space, and the points in it. One range stands for all, and a column of words keeps its own options."""
    count = len(table.names)
    ranges = given.ranges * count if given.n == 1 and not given.names else list(given.ranges)
    if len(ranges) != count:
        raise ValueError(f"the bounds are for {given.n} variables, but the table has {', '.join(table.names):.200}")
    x = table.x.copy()
    for axis, variable in enumerate(table.variables):
        if isinstance(ranges[axis], Choice):
            x[:, axis] = _positions(variable, ranges[axis])
        elif variable.kind == "choice":
            ranges[axis] = _span(variable)
    space = named_space(table, ranges, given.names)
    outside = (x + errors < space.low) | (x - errors > space.high)
    outside |= (x != space.nearest(x)) & np.isin(space.kinds, ("int", "choice")) | (x <= 0) & space.logs
    for row, axis in np.argwhere(outside)[:1]:
        variable = table.variables[axis]
        value = variable.options[int(variable.values[row])] if variable.options else float(variable.values[row])
        bounds = ranges[axis] if space.kinds[axis] != "real" else space.bounds[axis]
        raise ValueError(f"line {table.lines[row]}: {variable.name} = {value!r} is outside its bounds {bounds!r:.200}")
    return space, x


def _positions(variable: Variable, choice: Choice) -> Array:
    """NaN for a value that is none of the options."""
    by_label = {str(plain(option)): place for place, option in enumerate(choice.options)}
    by_number = {option: place for place, option in enumerate(choice.options) if isinstance(option, int | float)}
    cells = [variable.options[int(k)] for k in variable.values] if variable.options else variable.values.tolist()
    return np.array([by_label.get(str(cell), by_number.get(cell, np.nan)) for cell in cells], float)

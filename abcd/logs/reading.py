"""Open another solver's table of evaluations as a run."""

from typing import Any

import numpy as np

from abcd.core.space import Space
from abcd.events import Array, Event, Started, Stopped
from abcd.logs.direct.rebuild import Rebuilt, points, rebuild
from abcd.logs.direct.trisections import first_box, point_errors
from abcd.logs.tables.roles import Table, read_table
from abcd.trace.subject import Subject


def log_as_run(data: bytes, name: str, bounds: Any = None) -> tuple[list[Event], Subject]:
    given = None if bounds is None else Space(bounds)
    try:
        table = read_table(data)
        errors = point_errors(table.x)
        if given and given.n == 1:
            given = Space(given.ranges * len(table.names))
        if given:
            _check_inside(table, errors, given)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return _events(table, errors, given), Subject(name, "log", variables=table.names)


def _check_inside(table: Table, errors: Array, box: Space) -> None:
    if box.n != len(table.names):
        raise ValueError(f"the bounds are for {box.n} variables, but the table has {', '.join(table.names):.200}")
    outside = np.argwhere((table.x + errors < box.low) | (table.x - errors > box.high))
    for row, axis in outside[:1]:
        value = f"{table.names[axis]} = {table.x[row, axis]}"
        raise ValueError(f"line {table.lines[row]}: {value} is outside its bounds {box.bounds[axis]}")


def _as_direct(table: Table, errors: Array, box: Space | None) -> tuple[Space, Rebuilt] | None:
    if box is None:
        bounds = first_box(table.x, errors)
        box = Space(bounds) if bounds else None
    rebuilt = box and rebuild(table.x, errors, table.f, box)
    return (box, rebuilt) if box and rebuilt else None


def _events(table: Table, errors: Array, given: Space | None) -> list[Event]:
    notes = [f"The log ends after {len(table.f):,} evaluations.", *table.notes]
    settings: dict[str, Any]
    if direct := _as_direct(table, errors, given):
        box, rebuilt = direct
        body, settings = rebuilt.events, {"box": "given" if given else "inferred", "eps": rebuilt.eps}
        notes += rebuilt.notes
    else:
        box = given or Space(np.column_stack([table.x.min(axis=0), table.x.max(axis=0)]))
        body, settings = list(points(table.x, table.f, 0, len(table.f))), {"box": "given" if given else "span"}
        if given and (other := _as_direct(table, errors, None)):
            notes.append(f"The rows are a DIRECT run in the box {list(other[0].bounds)}, not in the one given.")
    return [Started("log", box.bounds, settings), *body, Stopped("log", " ".join(notes))]

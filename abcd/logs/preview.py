"""The top of a log's table with the role of each column, so that the user can put them right."""

from dataclasses import dataclass
from typing import Any

from abcd.logs.tables.roles import Asked, Roles
from abcd.logs.tables.sheet import read_sheet
from abcd.logs.tables.table import table_of


@dataclass(frozen=True)
class Preview:
    """`rows` are the first of `count`. Roles are column numbers from 1. `error` says why they cannot be read."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    count: int
    objective: int | None
    variables: tuple[int, ...]
    constraints: tuple[int, ...]
    maximize: bool
    direction_guessed: bool
    tool: str
    error: str


def preview_log(data: bytes, **asked: Any) -> Preview:
    """The top of the table, with the roles that `parse_log` would use. Raises ValueError only if there is no table."""
    roles, error = Roles.of(read_sheet(data)), ""
    try:
        table_of(roles, Asked(**asked))
    except (ValueError, TypeError) as refusal:
        error = str(refusal)
    columns = roles.sheet.columns
    names = [column.name[:100] or str(column) for column in columns]
    return Preview(
        columns=tuple(name if names.count(name) == 1 else f"{name} (column {k})" for k, name in enumerate(names, 1)),
        rows=tuple(zip(*([cell.strip()[:100] for cell in column.top] for column in columns), strict=True)),
        count=len(roles.sheet.lines),
        objective=roles.objective.place + 1 if roles.objective else None,
        variables=tuple(column.place + 1 for column in roles.variables),
        constraints=tuple(column.place + 1 for column in roles.constraints),
        maximize=roles.maximize,
        direction_guessed=roles.direction_guessed,
        tool=roles.known.tool if roles.known else "",
        error=error,
    )

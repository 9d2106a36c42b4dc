"""Another solver's log as a `Trace`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from abcd.api.arguments import Bounds
from abcd.api.trace import Trace
from abcd.core.digits import for_console
from abcd.core.warn import warn
from abcd.logs.preview import Preview, preview_log
from abcd.logs.reading import log_as_run
from abcd.logs.tables.layout import MAX_BYTES
from abcd.logs.tables.roles import Asked
from abcd.trace.record import FilePath

__all__ = ["Preview", "parse_log", "preview_log", "read_log"]


def read_log(
    path: FilePath,
    bounds: Bounds | None = None,
    *,
    objective: str | int | None = None,
    variables: Sequence[str | int] | None = None,
    constraints: Sequence[str | int] | None = None,
    maximize: bool | None = None,
) -> Trace:
    """Open a log of x and f from any optimiser. If it is a DIRECT run, its partition and hull are rebuilt.

    Columns go by name, or by number from 1. A constraint holds where it is at most 0. What is not given is taken from
    the tool's layout or guessed, with a warning if in doubt; `trace.result.message` says how the table was understood.
    Without `bounds`, the box is the one that DIRECT's first samples imply, or else the span of the points.
    """
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    roles = {"objective": objective, "variables": variables, "constraints": constraints, "maximize": maximize}
    return parse_log(data, Path(path).name, bounds, notes=None, **roles)


def parse_log(data: bytes, name: str, bounds: Any = None, *, notes: list[str] | None = None, **roles: Any) -> Trace:
    """`read_log` for the bytes of a file. Given `notes`, its warnings are added to that list, and not raised."""
    events, subject, doubts = log_as_run(data, name, bounds, Asked(**roles))
    if notes is None:
        for doubt in doubts:
            warn(f"{name}: {for_console(doubt)}")
    else:
        notes += doubts
    return Trace(events, subject)

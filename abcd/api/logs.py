"""Another solver's log as a `Trace`."""

from pathlib import Path
from typing import Any

from abcd.api.arguments import Bounds
from abcd.api.trace import Trace
from abcd.logs.reading import log_as_run
from abcd.logs.tables.sheet import MAX_BYTES
from abcd.trace.record import FilePath


def read_log(path: FilePath, bounds: Bounds | None = None) -> Trace:
    """Open a table of x and f from any optimiser. If it is a DIRECT run, its partition and hull are rebuilt.

    Without `bounds`, the box is the one that DIRECT's first samples imply, or else the span of the points.
    `trace.result.message` says how the table was understood. An ambiguous table raises ValueError.
    """
    with open(path, "rb") as file:
        return parse_log(file.read(MAX_BYTES + 1), Path(path).name, bounds)


def parse_log(data: bytes, name: str, bounds: Any = None) -> Trace:
    """`read_log` for the bytes of a file."""
    return Trace(*log_as_run(data, name, bounds))

"""A file that a visitor opens: a trace, or another solver's log."""

from typing import Any

from abcd.api.logs import parse_log
from abcd.api.trace import Trace
from abcd.links.variables import read_ranges
from abcd.trace.format import file


def is_trace(data: bytes, name: str) -> bool:
    return data.startswith(file.MAGIC[:6]) or name.lower().endswith(".trace")


def opened(
    data: bytes, name: str, bounds: str = "", max_bytes: int = file.MAX_BYTES, running: bool = False, **roles: Any
) -> Trace:
    """`bounds` is a log's box as it was typed, and `roles` are the keywords of `parse_log`. Raises ValueError."""
    if is_trace(data, name):
        return Trace(*file.from_bytes(data, name, max_bytes, running))
    return parse_log(data, name, read_ranges(bounds, "The box") if bounds.strip() else None, **roles)

"""A file that a visitor opens: a trace, or another solver's log."""

import re
from collections.abc import Mapping
from typing import Any

from abcd.api.logs import parse_log
from abcd.api.trace import Trace
from abcd.logs.watched.run import completed
from abcd.runs.variables import read_ranges
from abcd.trace.format import file

ROLE_PARAMETERS = ("log_objective", "log_variables", "log_constraints", "log_maximize")


def is_trace(data: bytes, name: str) -> bool:
    return data.startswith(file.MAGIC[:6]) or name.lower().endswith(".trace")


def opened(
    data: bytes, name: str, bounds: str = "", max_bytes: int = file.MAX_BYTES, running: bool = False, **roles: Any
) -> Trace:
    """`bounds` is a log's box as it was typed, and `roles` are the keywords of `parse_log`. Raises ValueError."""
    if is_trace(data, name):
        return Trace(*completed(*file.from_bytes(data, name, max_bytes, running)))
    return parse_log(data, name, read_ranges(bounds, "The box") if bounds.strip() else None, **roles)


def read_roles(parameters: Mapping[str, str]) -> dict[str, Any]:
    """A log's roles in a link, which names columns by number. Raises ValueError."""
    roles: dict[str, Any] = {}
    for name in (name for name in ROLE_PARAMETERS if name in parameters):
        role, text = name.removeprefix("log_"), parameters[name]
        many = role in ("variables", "constraints")
        if not re.fullmatch(r"none|\d{1,6}(,\d{1,6})*" if many else "[01]" if role == "maximize" else r"\d{1,6}", text):
            raise ValueError(
                f"{name} must be {'1 or 0' if role == 'maximize' else 'by column number'}, not {text!r:.40}"
            )
        numbers = [int(word) for word in re.findall(r"\d+", text)]
        roles[role] = numbers if many else bool(numbers[0]) if role == "maximize" else numbers[0]
    return roles

"""Events and subjects as JSON values, checked on the way back in."""

from collections.abc import Callable
from dataclasses import fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from abcd.events import Array, Event, Sampled

EVENT_TYPES = {kind.__name__: kind for kind in get_args(Event)}


def to_json(value: Any) -> dict[str, Any]:
    if isinstance(value, Sampled):  # Its points are stored apart, in binary.
        return {"count": len(value.f), "purpose": value.purpose, "missing": value.missing}
    return {entry.name: getattr(value, entry.name) for entry in fields(value)}


def event_to_json(event: Event) -> list[Any]:
    return [type(event).__name__, to_json(event)]


@cache
def _reader(hint: Any) -> Callable[[Any], Any]:
    """A function that checks a JSON value against a field's type, and turns its lists into tuples."""
    if get_origin(hint) is UnionType:
        (kind,) = set(get_args(hint)) - {NoneType}
        present = _reader(kind)
        return lambda value: None if value is None else present(value)
    if get_origin(hint) is tuple:
        item, whole = _reader(get_args(hint)[0]), _reader(list)
        return lambda values: tuple(map(item, whole(values)))
    expected = get_origin(hint) or hint

    def read(value: Any) -> Any:
        if type(value) is expected:
            return value
        if expected is float and type(value) is int:
            return float(value)
        raise TypeError(f"expected {expected.__name__}, found {value!r:.40}")

    return read


@cache
def _readers(kind: type) -> dict[str, Callable[[Any], Any]]:
    return {name: _reader(hint) for name, hint in get_type_hints(kind).items()}


def from_json(kind: Any, values: dict[str, Any]) -> Any:
    readers = _readers(kind)
    return kind(**{name: readers[name](value) for name, value in values.items()})


def events_from_json(entries: list[Any], x: Array, f: Array) -> tuple[list[Event], int]:
    """The events, with their points attached, and how many evaluations they account for."""
    events: list[Event] = []
    first = 0
    for name, values in entries:
        if name != "Sampled":
            events.append(from_json(EVENT_TYPES[name], values))
            continue
        end = first + _reader(int)(values["count"])
        if not first < end <= len(f):
            raise ValueError("a batch names evaluations that the file does not hold")
        purpose, missing = _reader(str)(values["purpose"]), _reader(int)(values["missing"])
        events.append(Sampled(first, x[first:end], f[first:end], purpose, missing))
        first = end
    return events, first

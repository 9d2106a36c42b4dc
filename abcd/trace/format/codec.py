"""Events and subjects as JSON, with their types checked on the way back in."""

import json
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from abcd.events import Array, Event, Sampled
from abcd.trace.subject import Subject

EVENT_TYPES = {kind.__name__: kind for kind in get_args(Event)}
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


@cache
def _names(kind: type) -> tuple[str, ...]:
    return tuple(entry.name for entry in fields(kind))


def _members(value: Any) -> dict[str, Any]:
    kind: type = type(value)
    if kind is Sampled:  # Its points are stored apart, in binary.
        return {"count": len(value.f), "purpose": value.purpose, "missing": value.missing}
    return {name: getattr(value, name) for name in _names(kind)}


def encode_subject(subject: Subject) -> bytes:
    return _encode(_members(subject)).encode()


def encode_events(events: Iterable[Event]) -> bytes:
    """The items of a JSON list without its brackets, so that lists can be joined with a comma."""
    return _encode([[type(event).__name__, _members(event)] for event in events])[1:-1].encode()


def _text(value: Any) -> str:
    """JSON can hold half a surrogate pair, which no page or terminal can show."""
    if type(value) is not str:
        raise TypeError(f"expected text, found {value!r:.40}")
    return value if value.isascii() else value.encode(errors="replace").decode()


@cache
def _reader(hint: Any) -> Callable[[Any], Any]:
    """A function that checks a JSON value against a field's type, and turns its lists into tuples."""
    if hint is str:
        return _text
    if get_origin(hint) is UnionType:
        (kind,) = set(get_args(hint)) - {NoneType}
        present = _reader(kind)
        return lambda value: None if value is None else present(value)
    if get_origin(hint) is tuple:
        kind = get_args(hint)[0]
        item, whole, ready = _reader(kind), _reader(list), {kind} - {str}
        return lambda values: tuple(values if ready.issuperset(map(type, whole(values))) else map(item, values))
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


def events_from_json(entries: Iterable[Any], x: Array, f: Array) -> tuple[list[Event], int]:
    """The events, with their points attached, and how many evaluations they account for."""
    events: list[Event] = []
    first, whole_number = 0, _reader(int)
    for name, values in entries:
        if name != "Sampled":
            events.append(from_json(EVENT_TYPES[name], values))
            continue
        end = first + whole_number(values["count"])
        if not first < end <= len(f):
            raise ValueError("a batch names evaluations that the file does not hold")
        purpose, missing = _text(values["purpose"]), whole_number(values["missing"])
        events.append(Sampled(first, x[first:end], f[first:end], purpose, missing))
        first = end
    return events, first

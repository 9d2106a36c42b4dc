"""Events and subjects as JSON, with their types checked on the way back in."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import MISSING, fields, replace
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from abcd.core.values import Outcome, outcome
from abcd.core.variables import plain
from abcd.events import Array, Event, Noted, Outputs, Sampled, Started, Vector
from abcd.trace.subject import Subject
from testfuncs.handles import Bending

EVENT_TYPES = {kind.__name__: kind for kind in get_args(Event)}
BATCH_DETAILS = ("g", "h", "errors", "outputs", "estimate")
# An earlier release would report these as unknown.
ONLY_IF_USED = ("counter", "trials", "equality_rule", "bending", "objective", "contours", "steps")
PUNCTUATION = re.compile(r"\s*([\[\],]?)\s*")
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_decode_at = json.JSONDecoder().raw_decode


@cache
def _defaults(kind: type) -> dict[str, Any]:
    """Each field, with the value at which it is left out of the file."""
    if kind in (Started, Subject):
        return {entry.name: entry.default if entry.name in ONLY_IF_USED else MISSING for entry in fields(kind)}
    return {e.name: e.default if e.default_factory is MISSING else e.default_factory() for e in fields(kind)}


def _members(value: Any) -> dict[str, Any]:
    kind: type = type(value)
    if kind is Sampled:  # Its points are stored apart, in binary.
        details = {name: getattr(value, name) for name in BATCH_DETAILS if getattr(value, name)}
        return {"count": len(value.f), "purpose": value.purpose, "missing": value.missing, **details}
    if kind is Subject and value.bending:
        value = replace(value, bending=vars(value.bending))
    if kind is Started and value.choices:
        value = replace(value, choices=plain(value.choices))
    return {name: member for name, usual in _defaults(kind).items() if (member := getattr(value, name)) != usual}


def encode_subject(subject: Subject) -> bytes:
    return _encode(_members(subject)).encode()


def encode_events(events: Iterable[Event]) -> bytes:
    """The items of a JSON list without its brackets, so that lists can be joined with a comma."""
    return _encode([[type(event).__name__, _members(event)] for event in events])[1:-1].encode()


def encode_details(points: Iterable[Array], values: Iterable[float]) -> bytes:
    """What else the evaluations of an unfinished batch gave."""
    pairs = zip(points, values, strict=True)
    return _encode([_details(x, f) for x, f in pairs if isinstance(f, Outcome)]).encode()


def _details(x: Array, f: Outcome) -> list[Any]:
    entry = [x.tolist(), f.g, f.h, f.error]
    return [*entry, f.outputs] if f.outputs else entry


def decode_details(entries: Iterable[Any]) -> dict[Vector, Outcome]:
    vector = _reader(Vector)
    return {
        vector(x): outcome(0.0, vector(g), vector(h), _text(error), outputs=_outputs(more[0] if more else {}))
        for x, g, h, error, *more in entries
    }


def _outputs(values: Any) -> Outputs:
    pairs, number = _reader(dict)(values).items(), _reader(float)
    return {_text(name): _text(value) if type(value) is str else number(value) for name, value in pairs}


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
    if hint is Any:
        return lambda value: _text(value) if isinstance(value, str) else plain(value)
    if hint == Outputs:
        return _outputs
    if hint is Bending:
        return lambda values: Decoder().read(Bending, _reader(dict)(values))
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
    hints = get_type_hints(kind)
    return {entry.name: _reader(hints[entry.name]) for entry in fields(kind)}


def parsed_size(text: bytes) -> int:
    """About how many bytes the parsed JSON would take: far more than its text, if that is mostly brackets."""
    return len(text) + 80 * (text.count(b"[") + text.count(b"{")) + 32 * text.count(b",")


def list_items(payload: bytes) -> Iterator[Any]:
    """The items of a JSON list, one at a time, so that a list of nonsense is refused at its first."""
    text, at, expected = payload.decode(), 0, "["
    while (mark := PUNCTUATION.match(text, at)) and mark[1] == expected:
        if expected == "[" and text.startswith("]", mark.end()):
            return
        (item, at), expected = _decode_at(text, mark.end()), ","
        yield item
    if expected == "[" or text[at:].strip() != "]":
        raise ValueError("a frame of events is not a JSON list")


class Decoder:
    """Reads one file. `unknown` gathers the names of fields and events that this release passed over."""

    def __init__(self) -> None:
        self.unknown: set[str] = set()

    def read(self, kind: Any, values: dict[str, Any]) -> Any:
        readers = _readers(kind)
        if not values.keys() <= readers.keys():
            self.unknown.update(values.keys() - readers.keys())
        return kind(**{name: readers[name](value) for name, value in values.items() if name in readers})

    def events(self, entries: Iterable[Any], x: Array, f: Array) -> tuple[list[Event], int]:
        """The events, with their points attached, and how many evaluations they account for."""
        events: list[Event] = []
        first, whole_number = 0, _reader(int)
        for name, values in entries:
            if name == "Sampled":
                end = first + whole_number(values["count"])
                if not first < end <= len(f):
                    raise ValueError("a batch names evaluations that the file does not hold")
                purpose, missing = _text(values["purpose"]), whole_number(values["missing"])
                details = {name: _readers(Sampled)[name](values[name]) for name in BATCH_DETAILS if name in values}
                events.append(Sampled(first, x[first:end], f[first:end], purpose, missing, **details))
                first = end
            elif name in EVENT_TYPES:
                events.append(self.read(EVENT_TYPES[name], values))
            else:
                _reader(dict)(values)
                self.unknown.add(_text(name))
                events.append(placeholder(name))
        return events, first


def placeholder(name: str) -> Noted:
    """It stands where an event cannot be shown, so that the steps keep their numbers."""
    return Noted(f"A later release recorded {_text(name)!r:.40} here, which this one cannot show.", "unknown-event")

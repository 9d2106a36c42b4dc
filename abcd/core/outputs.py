"""The dict that a simulation returns: several outputs by name, from one call."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from abcd.events import Outputs

LONGEST_TEXT = 200


class OutputError(ValueError, TypeError):
    """An output that the run needs is missing, or is no number. `outputs` has those of each point that was paid for."""

    outputs: Sequence[Outputs] = ()

    def keeping(self, outputs: Sequence[Outputs]) -> "OutputError":
        self.outputs = outputs
        return self


def read_outputs(returned: Mapping[Any, Any]) -> Outputs:
    """A number becomes a float, and anything else its text."""
    return {_text(name): _number_or_text(value) for name, value in returned.items()}


def read_columns(returned: Mapping[Any, Any], count: int) -> list[Outputs]:
    """The outputs of each of `count` points, from a dict of arrays. A lone value holds for them all."""
    columns = {}
    for name, given in returned.items():
        is_lone = isinstance(given, str | Mapping) or not np.iterable(given)
        columns[name] = [given] * count if is_lone else list(given)
        if len(columns[name]) != count:
            raise ValueError(f"the output {name!r:.60} needs a value for each of {count} points, but has {len(given)}")
    return [read_outputs({name: column[row] for name, column in columns.items()}) for row in range(count)]


def _text(value: Any) -> str:
    return str(value)[:LONGEST_TEXT].encode(errors="replace").decode()


def _number_or_text(value: Any) -> float | str:
    if np.ma.is_masked(value) and value.size == 1:
        return math.nan
    if hasattr(value, "item") and math.prod(getattr(value, "shape", (0,))) == 1:  # An array or a tensor of one number.
        value = value.item()
    if not isinstance(value, numbers.Real | Decimal):
        return _text(value)
    try:
        return float(value)
    except OverflowError:
        return math.inf


def names_of(outputs: Iterable[str]) -> str:
    return f"{', '.join(map(repr, outputs)) or 'none':.1000}"


def shortfall(outputs: Outputs, needed: Iterable[str]) -> str:
    """Why these outputs cannot serve a run, or nothing if they can."""
    for name in needed:
        if name not in outputs:
            return f"there is no output {name!r:.60}; the outputs are {names_of(outputs)}"
        if isinstance(outputs[name], str):
            return f"the output {name!r:.60} must be a real number, or NaN if there is none, not {outputs[name]:.60}"
    return ""


def no_objective(rows: list[Outputs]) -> OutputError:
    message = f"the function returned a dict, so objective must name one of its keys: {names_of(rows[0])}"
    return OutputError(message).keeping(rows)

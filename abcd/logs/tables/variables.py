"""A column as a variable: numbers, or the options of a choice."""

import math
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.digits import short
from abcd.core.variables import LARGEST_INTEGER
from abcd.events import Array
from abcd.logs.tables.columns import Column, has_number, to_number
from abcd.logs.tables.guess import is_coordinate

MOST_OPTIONS = 1000
FIRST_TRIALS = 20
WORDS = {"true": True, "false": False, "": None, "nan": None}


@dataclass(frozen=True)
class Variable:
    """`kind` is real, log, int or choice. A choice's `values` are positions in `options`."""

    name: str
    kind: str
    values: Array
    options: tuple[Any, ...] = ()
    doubt: str = ""


def _option(word: str) -> Any:
    word = word.strip().removeprefix("'") if word[:2] in ("'=", "'+", "'-", "'@") else word.strip()
    if word.lower() in WORDS or word == "None":
        return WORDS.get(word.lower())
    number = to_number(word) if has_number(word) and "," not in word else None
    if number is None or not math.isfinite(number):
        return unicodedata.normalize("NFC", word[:200])
    return int(number) if word.lstrip("+-").isdecimal() else number


def _choice(name: str, column: Column, cells: list[Any]) -> Variable:
    by_label = {repr(option): option for option in cells}
    if len(by_label) > MOST_OPTIONS:
        raise ValueError(f"{column} has {len(by_label):,} different words; a choice can have {MOST_OPTIONS:,}")
    options = sorted(
        by_label.values(), key=lambda one: (0, one, "") if isinstance(one, int | float) else (1, 0, str(one))
    )
    places = {repr(option): place for place, option in enumerate(options)}
    return Variable(name, "choice", np.array([places[repr(cell)] for cell in cells], float), tuple(options))


def _holds_options(column: Column, of_tool: bool) -> bool:
    """Only a known tool's column may mix words and numbers. In any other, a word among numbers is a mistake."""
    if not column.fault or (column.dressed and column.numeric and "." in column.fault[1]):
        return False
    return of_tool or not (column.dressed or any(map(has_number, set(column.words))))


def as_variable(name: str, column: Column, rows: NDArray[np.intp], of_tool: bool, tuning: bool) -> Variable:
    if _holds_options(column, of_tool):
        options = {word: _option(word) for word in set(column.words)}
        return _choice(name, column, [options[column.words[row]] for row in rows])
    values = column.values[rows]
    given = values[np.isfinite(values)]
    whole = bool((given == np.floor(given)).all() and (np.abs(given) <= LARGEST_INTEGER).all())
    # A coordinate such as x1 is never conditional, so the table is refused.
    if np.isinf(values).any() or not (of_tool or (column.name and not is_coordinate(column))):
        return Variable(name, "real", values)
    if len(given) == len(values):
        kind = "int" if whole and not column.marks else "log" if _spans_decades(given) else "real"
        return Variable(name, kind if tuning else "real", values)
    if len(np.unique(given)) < MOST_OPTIONS:
        return _choice(name, column, [None if math.isnan(v) else int(v) if whole else v for v in values.tolist()])
    middle = float(np.sort(given)[len(given) // 2])
    doubt = (
        f"{name} is blank in {len(values) - len(given):,} rows, and has too many values for a choice. "
        f"Those rows are shown and exported at its median, {short(middle, 6)}, which they did not use."
    )
    kind = "int" if whole else "log" if _spans_decades(given) else "real"
    return Variable(name, kind, np.where(np.isnan(values), middle, values), doubt=doubt)


def _spans_decades(values: Array) -> bool:
    """Whether the first trials, which a tuner draws at random, are spread evenly in the logarithm."""
    first = values[:FIRST_TRIALS]
    return bool(values.min() > 0 and first.max() / 100 >= first.min() and np.median(first) <= 0.15 * first.max())

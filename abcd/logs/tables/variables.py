"""A column as a variable: numbers, or the options of a choice."""

import math
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.variables import LARGEST_INTEGER
from abcd.events import Array
from abcd.logs.tables.columns import Column, has_number, to_number

MOST_OPTIONS = 1000
FEW_VALUES = 12  # Numbers with gaps are a choice if there are no more than this, and some come again.
FIRST_TRIALS = 20
WORDS = {"true": True, "false": False, "": None, "nan": None}


@dataclass(frozen=True)
class Variable:
    """`kind` is real, log, int or choice. A choice's `values` are positions in `options`."""

    name: str
    kind: str
    values: Array
    options: tuple[Any, ...] = ()
    note: str = ""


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
    if not tuning or np.isinf(values).any():
        return Variable(name, "real", values)
    whole = bool((given == np.floor(given)).all() and (np.abs(given) <= LARGEST_INTEGER).all())
    gaps, distinct = len(values) - len(given), len(np.unique(given))
    if gaps and distinct <= FEW_VALUES and (whole or distinct < len(given)):
        return _choice(name, column, [None if math.isnan(v) else int(v) if whole else v for v in values.tolist()])
    kind = "int" if whole and (gaps or not column.marks) else "log" if _spans_decades(given) else "real"
    if not gaps:
        return Variable(name, kind, values)
    middle = float(np.sort(given)[len(given) // 2])
    note = f"{name} has no value in {gaps:,} trials, which are shown at its median, {middle:.6g}."
    return Variable(name, kind, np.where(np.isnan(values), middle, values), note=note)


def _spans_decades(values: Array) -> bool:
    """Whether the first trials, which a tuner draws at random, are spread evenly in the logarithm."""
    first = values[:FIRST_TRIALS]
    return bool(values.min() > 0 and first.max() / 100 >= first.min() and np.median(first) <= 0.15 * first.max())

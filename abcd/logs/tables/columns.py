"""Columns of numbers, as programs and spreadsheets write them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array

PREVIEW_ROWS = 8
MISSING = re.compile(
    r"|-+|—|#?n/?a|<na>|null|none|missing|fail(ed)?|error|#[a-z/0]+[!?]|[-+]?(nan\(\w*\)|1\.#(ind|qnan)0*)"
)
INFINITE = re.compile(r"([-+]?)(∞|1\.#inf0*)")
WRAPPED = re.compile(r"(?:np\.float\d+|tensor|array)\((.*)\)")
# A number with a unit, a currency or thousands separators.
DRESSED = re.compile(r"[-+($€£]{0,3}\d[\d.,\s']{0,30}[^\d\s]{0,4}")
# 1,234 and 1.234 may each be a fraction or a thousand.
GROUPED = re.compile(r"\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*")


def to_number(cell: str) -> float | None:
    """The number in a cell, with either decimal mark; NaN for a missing value; None for text."""
    text = cell.strip().lower().removeprefix("'")
    if MISSING.fullmatch(text):
        return math.nan
    if infinite := INFINITE.fullmatch(text):
        return float(infinite[1] + "inf")
    if wrapped := WRAPPED.fullmatch(text):
        text = wrapped[1]
    try:
        return None if "_" in text else float(text.replace(",", ".").replace("d", "e"))  # Fortran writes 1.0D+00.
    except ValueError:
        return None


def has_number(cell: str) -> bool:
    value = to_number(cell)
    return value is not None and (not math.isnan(value) or "nan" in cell.lower())


@dataclass(eq=False)
class Column:
    """`top` holds its first cells, and `first` the first that is not blank. As (line, text): `fault` is the first that
    is no number, and `marks` the first with each decimal mark. A column with a fault keeps all its cells as `words`.
    """

    name: str
    place: int
    top: list[str] = field(default_factory=list)
    first: str = ""
    numeric: bool = False
    source: "Column | None" = None  # The column of printed dicts that it was taken from.
    fault: tuple[int, str] | None = None
    marks: dict[str, tuple[int, str]] = field(default_factory=dict)
    sure_marks: set[str] = field(default_factory=set)
    words: list[str] = field(default_factory=list)
    _parts: list[Array] = field(default_factory=list)

    def __str__(self) -> str:
        return f"column {self.name[:40]!r}" if self.name else f"column {self.place + 1}"

    @classmethod
    def computed(cls, name: str, place: int, values: Array) -> "Column":
        top = [f"{value:.10g}" for value in values[:PREVIEW_ROWS]]
        return cls(name, place, top, top[0], numeric=True, _parts=[values])

    @cached_property
    def key(self) -> str:
        """The name without case, spaces or a unit in brackets."""
        return re.sub(r"[\s-]+", "_", re.sub(r"\s+[(\[].*", "", self.name[:100].lower()))

    @property
    def dressed(self) -> bool:
        """Whether its text is meant as numbers, so that it must not be passed over as a remark."""
        return bool(self.fault and DRESSED.fullmatch(self.fault[1]))

    @cached_property
    def values(self) -> Array:
        if self.fault:
            line, text = self.fault
            hint = "; write it without thousands separators" if re.search(r"\d[.,\s']\d{3}[.,\s']", text) else ""
            raise ValueError(f"line {line}, {self}: {text[:40]!r} is not a number{hint}")
        return np.concatenate(self._parts)

    @property
    def blanks(self) -> NDArray[np.bool_]:
        return np.array([not word.strip() for word in self.words]) if self.fault else np.isnan(self.values)

    @property
    def counts(self) -> bool:
        """Whether it holds whole numbers alone."""
        return not self.fault and bool((self.values == np.floor(self.values)).all())

    @property
    def never_turns(self) -> bool:
        if self.fault:
            return False
        values = self.values[np.isfinite(self.values)]
        return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())

    def extend(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        self.top += cells[: PREVIEW_ROWS - len(self.top)]
        self.first = self.first or next(filter(str.strip, cells), "")
        if self.fault:
            self.words += cells
            return
        if not any(cells):
            self._parts.append(np.full(len(cells), np.nan))
            return
        self.numeric = self.numeric or any(map(has_number, set(cells)))
        joined = "\0".join(cells)
        for mark in ".,":
            if mark in joined and mark not in self.sure_marks:
                self._note_mark(mark, cells, lines)
        try:
            if "_" in joined:  # Python would read the label 2024_01 as a number.
                raise ValueError
            self._parts.append(np.fromiter(map(float, joined.replace(",", ".").split("\0")), float))
        except ValueError:
            self._extend_slowly(cells, lines)

    def _extend_slowly(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        known = {cell: to_number(cell) for cell in set(cells)}
        numbers = [known[cell] for cell in cells]
        if None in numbers:
            row = numbers.index(None)
            self.fault = lines[row], cells[row].strip()
            earlier = (value for part in self._parts for value in part.tolist())
            self.words = [*("" if math.isnan(value) else repr(value).removesuffix(".0") for value in earlier), *cells]
        else:
            self._parts.append(np.array(numbers))

    def _note_mark(self, mark: str, cells: Sequence[str], lines: Sequence[int]) -> None:
        for line, cell in zip(lines, cells, strict=True):
            if mark in cell:
                self.marks.setdefault(mark, (line, cell.strip()))
                if not GROUPED.fullmatch(cell):
                    self.sure_marks.add(mark)
                    return


def check_decimal_marks(columns: Sequence[Column], usual: str) -> None:
    """Refuse numbers in which a point or a comma might separate thousands. The file implies the `usual` mark."""
    examples = {mark: example for column in columns for mark, example in column.marks.items()}
    if len(examples) > 1:
        point, comma = (f"{examples[mark][1][:40]!r} on line {examples[mark][0]}" for mark in ".,")
        raise ValueError(f"the numbers mix points ({point}) and commas ({comma}); use one decimal mark and no other")
    for mark, (line, text) in examples.items():
        if mark != usual and not any(mark in column.sure_marks for column in columns):
            raise ValueError(
                f"line {line}: {text!r} is ambiguous, as {mark!r} may mark decimals or thousands; "
                "save the table with commas between columns and decimal points"
            )


def listed(columns: Sequence[Column], most: int = 12) -> str:
    """As in "column 'a'", "columns 'a' and 'b'" or "columns 1, 2 and 3"."""
    labels = [str(column).removeprefix("column ") for column in columns[:most]]
    *others, last = [*labels, f"{len(columns) - most:,} more"] if len(columns) > most else labels
    return f"columns {', '.join(others)} and {last}" if others else f"column {last}"

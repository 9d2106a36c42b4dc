"""What each reader of a file format hands over, and the limits that they share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

MAX_BYTES = 2**29
MAX_LINES = 2_000_000
MAX_COLUMNS = 2_000
MAX_LINE = 100_000

Row: TypeAlias = tuple[int, list[str]]  # Its line number and its cells.


@dataclass(frozen=True)
class Layout:
    """`names` are empty if there is no header. A short row on line `open_line` was cut off as it was written.

    A reader that knows the `tool` names its columns x1, x2, ..., f and g1, g2, ...
    `coverage` is "all", "some" if only certain evaluations are logged, or "unordered".
    `doubts` are sentences on what had to be guessed, and `layout_doubt` is one that naming the objective settles.
    """

    names: list[str]
    rows: Iterable[Row]
    open_line: int = 0
    decimal_mark: str = "."
    tool: str = ""
    coverage: str = "all"
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    layout_doubt: str = ""


def numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{i + 1}" for i in range(count)]


def check_width(width: int) -> None:
    if width > MAX_COLUMNS:
        raise ValueError(f"the table has {width:,} columns; the limit is {MAX_COLUMNS:,}")

"""The numbers that the paper prints.

Tao, Huang, Wang and Li, "Adaptive Block Coordinate DIRECT algorithm", Journal of Global Optimization 69 (2017),
797-822. published_jones.csv holds its Tables 1 and 2, and published_hedar.csv its Tables 4 and 5, of which Table 6
is an extract. Times are seconds in MATLAB R2013a on a Core i7-4790, each the mean of five runs.
"""

import csv
import math
from pathlib import Path

CREDIT = (
    "Tao, Huang, Wang and Li, “Adaptive Block Coordinate DIRECT algorithm”, "
    "Journal of Global Optimization 69 (2017), 797–822"
)
TIME_LIMIT = 20  # Seconds, in Tables 4 and 5.
WINS = {"SOO": 0, "MCS": 2, "DIRECT": 0, "ABCD": 11}  # Table 3, of 13 functions.


def _read(name: str) -> dict[tuple[str, int], dict[str, str]]:
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    return {(row.pop("function"), int(row.pop("n"))): row for row in csv.DictReader(lines)}


JONES, HEDAR = _read("published_jones.csv"), _read("published_hedar.csv")
_ROWS = JONES | HEDAR


def printed(function: str, n: int, column: str) -> str:
    """The entry as the paper prints it, or nothing if it has none."""
    return _ROWS.get((function, n), {}).get(column, "")


def counts(function: str, n: int) -> tuple[int, int]:
    """Table 1: the local minima, and the global ones."""
    return int(JONES[function, n]["minima"]), int(JONES[function, n]["global minima"])


def seconds(function: str, n: int, column: str) -> float:
    """The paper's time, which is infinite for a failure or for no entry."""
    entry = printed(function, n, column)
    return math.inf if not entry or entry.startswith("Fail") else float(entry)

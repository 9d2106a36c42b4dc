"""What a picture of many runs is made from."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from abcd.core.digits import short
from abcd.core.space import Space
from abcd.events import Array


def value_words(value: Any, digits: int) -> str:
    if isinstance(value, str | bool):
        return str(value)
    return f"{value:,}" if isinstance(value, int) else short(value, digits)


class Row(NamedTuple):
    """`error` is NaN if there is nothing to measure it from. `phase` solved the run, or else it ended there."""

    fun: float
    error: float
    nfev: int
    solved_at: int | None
    phase: str
    x: Array | None = None
    fun_error: float | None = None  # Where `fun` is an estimate.


@dataclass(frozen=True)
class Factor:
    """Something that differs between the runs, and the values that it takes."""

    name: str
    title: str
    values: tuple[Any, ...]

    @property
    def labels(self) -> list[str]:
        """For an axis: with the fewest digits that tell the values apart, and at least three."""
        written = ([value_words(value, digits) for value in self.values] for digits in range(3, 18))
        return next((labels for labels in written if len(set(labels)) == len(labels)), list(map(str, self.values)))


@dataclass(frozen=True)
class Results:
    """`rows[k]` lies in `cells[k]`. Cells count along the first factor, and then along the second.

    `space` is given if all the runs are on one function. `unit` is what one run stands for, as in "81 starts".
    `best_found` tells that errors are measured from the best value of any run, as the minimum is not known.
    """

    method: str  # Its title.
    factors: tuple[Factor, ...]
    cells: list[int]
    rows: list[Row]
    tolerance: float
    repeats: int = 1
    space: Space | None = None
    unit: str = "run"
    maximize: bool = False
    best_found: bool = False
    has_phases: bool = False
    problem: str = "it"

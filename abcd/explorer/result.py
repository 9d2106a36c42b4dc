"""A run's result as a table: its distinct minima, and how often each was reached."""

from collections.abc import Sequence
from dataclasses import dataclass

from abcd.core.digits import digits_among, short
from abcd.events import Array, Noted
from abcd.trace.means import with_error
from abcd.trace.record import Record

MOST_ROWS = 20


@dataclass(frozen=True)
class Cell:
    """It opens the run at `link`."""

    text: str
    link: str
    strong: bool = False


@dataclass(frozen=True)
class Grid:
    """A table for the page, as text alone."""

    head: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    note: str


def point_words(record: Record, x: Array) -> list[str]:
    """Each coordinate as the function was given it."""
    values = record.space.params_of(x).values() if record.started.names else x.tolist()
    return [short(value, 7) if isinstance(value, float) else str(value) for value in values]


def result_table(record: Record) -> Grid:
    result = record.result
    if not result.minima:
        return Grid([], [], result.message)
    shown, kind = result.minima[:MOST_ROWS], "maxima" if record.started.maximize else "minima"
    digits = digits_among([one.fun for one in result.minima], 10)
    head = ["f", *record.variables]
    rows = [[with_error(one.fun, result.get("fun_error"), digits), *point_words(record, one.x)] for one in shown]
    # Without local searches the one row is only the best point, and nothing was counted.
    if any(isinstance(event, Noted) and event.minimum for event in record.events):
        head.insert(1, "times reached")
        for row, one in zip(rows, shown, strict=True):
            row.insert(1, str(one.count))
        share = f": {len(shown)} of {len(result.minima):,}" if len(shown) < len(result.minima) else ""
        note = (
            f"The distinct local {kind}, best first{share}. If the best was reached only once, a better one may remain."
        )
    elif record.estimates:
        note = "The point that is believed best, with the mean of f there and the standard error of that mean."
    else:
        note = f"The best point. No local search ended, so no other {kind} are known."
    if record.started.constrained:
        note += f" The best point is feasible: its largest violation is {short(result.maxcv)}."
    return Grid(head, rows, note)

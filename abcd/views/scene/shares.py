"""Where each iteration's evaluations go: to the best rectangle, to the others by their size, or to SQP."""

import math
from itertools import islice

from abcd import events as ev
from abcd.trace.cells import Cell, Tiling, Tilings
from abcd.trace.record import Record
from abcd.views.scene.growth import Columns

BEST, NEAR, LARGE = range(3)
LARGE_FROM = 10  # Times the size of the best rectangle. The legend in `player/draw/looks.js` names it.


class Shares:
    """A row for each division of a partition of the whole box, and for each batch that SQP evaluates after one.

    Of several picks that tie for the best value, the smallest counts as the best rectangle.
    """

    def __init__(self, record: Record, tilings: Tilings) -> None:
        self._record, self._tilings = record, tilings
        self.rows = Columns("step iteration best near large sqp")
        self._kinds: dict[int, int] = {}  # Of the latest picks.
        self._best = (math.inf, math.inf, math.inf)
        self._iteration = self._cells_seen = self._rectangles = self._spent = 0

    def follow(self, step: int, event: ev.Event, spent: int) -> None:
        """Call it after the tilings have followed the event."""
        if isinstance(event, ev.Selected) and self._tilings.tiling.base is None:
            self._iteration, self._spent = event.iteration, spent
            self._sort(event.picks, self._tilings.tiling)
        elif isinstance(event, ev.Divided) and self._kinds:
            self.rows.add(step, self._iteration, *self._paid(event, self._tilings.tiling), 0)
        elif isinstance(event, ev.Sampled) and self._kinds and event.purpose in ("gradient", "line"):
            self.rows.add(step, self._iteration, 0, 0, 0, len(event.f))

    def _rank(self, tiling: Tiling, cell: Cell) -> tuple[float, float, float]:
        record = self._record
        f = record.sign * float(record.f[cell.sample])
        violation = record.violation[cell.sample] if record.started.constrained else 0.0
        return (violation, f, tiling.size(cell)) if math.isfinite(f) else (math.inf, math.inf, tiling.size(cell))

    def _sort(self, picks: ev.Indexes, tiling: Tiling) -> None:
        self._best = min([self._best, *(self._rank(tiling, cell) for cell in tiling.cells[self._cells_seen :])])
        self._cells_seen, self._rectangles = len(tiling.cells), len(tiling.current)
        ranks = {pick: self._rank(tiling, tiling.cells[tiling.current[pick]]) for pick in picks}
        self._kinds = {pick: LARGE if size > LARGE_FROM * self._best[2] else NEAR for pick, (*_, size) in ranks.items()}
        first = min(ranks, key=ranks.__getitem__)
        if ranks[first][:2] == self._best[:2]:
            self._kinds[first] = BEST

    def _paid(self, event: ev.Divided, tiling: Tiling) -> list[int]:
        """A new centre that had been evaluated before costs nothing."""
        paid, new = [0, 0, 0], iter(tiling.current[self._rectangles :])
        counts = [len(edges) - 2 for edges in event.edges] or [2 * len(axes) for axes in event.axes]
        for number, count in zip(event.rectangles, counts, strict=True):
            samples = [tiling.cells[index].sample for index in islice(new, count)]
            paid[self._kinds.get(number, NEAR)] += sum(sample >= self._spent for sample in samples)
        self._rectangles = len(tiling.current)
        return paid

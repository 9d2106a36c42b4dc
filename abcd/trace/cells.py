"""Every rectangle that a run ever had, rebuilt from its events: the partition at any step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from abcd.events import (
    Cut,
    Divided,
    Event,
    Indexes,
    Reused,
    Sampled,
    Selected,
    Started,
    SubproblemBegan,
    Swept,
    Vector,
    Weighed,
)
from abcd.solvers.direct.rules import size


@dataclass(slots=True)
class Cell:
    """Its parent, narrowed to `low`..`high` along `axis` (-1 if not narrowed). It exists while born <= step < died.

    `sample` is the evaluation at its centre or base point; `depth` counts cuts, or is MCS's level.
    """

    parent: int
    axis: int
    low: float
    high: float
    sample: int
    depth: int
    born: int
    died: float = math.inf


@dataclass
class Tiling:
    """One partition through time: of the whole box, or of a sub-problem's window through `base`."""

    axes: Indexes
    low: Vector
    high: Vector
    base: Vector | None = None
    measure: str = "diagonal"  # Or "side", "depth" or "level": what a cell's size is.
    cells: list[Cell] = field(default_factory=list)
    current: list[int] = field(default_factory=list)  # The cell that each rectangle number stands for now.

    def size(self, cell: Cell) -> float:
        if self.measure in ("depth", "level"):
            return cell.depth
        return size(cell.depth, len(self.axes), self.measure == "side")

    def extent(self, index: int, axis: int) -> tuple[float, float]:
        while index >= 0:
            cell = self.cells[index]
            if cell.axis == axis:
                return cell.low, cell.high
            index = cell.parent
        if axis not in self.axes:
            return (self.base[axis],) * 2 if self.base else (0.5, 0.5)
        return self.low[self.axes.index(axis)], self.high[self.axes.index(axis)]

    def add(self, cell: Cell) -> int:
        if cell.parent >= 0:
            self.cells[cell.parent].died = cell.born
        self.cells.append(cell)
        return len(self.cells) - 1

    def plant(self, sample: int, depth: int, step: int) -> None:
        self.current.append(self.add(Cell(-1, -1, 0.0, 1.0, sample, depth, step)))

    def trisect(self, number: int, order: Indexes, samples: Sequence[int], step: int, edges: Vector = ()) -> None:
        """`samples` numbers the evaluations of the rectangle's new centres. `edges` are given unless in thirds."""
        middle, first = self.current[number], len(self.current)
        self.current += [0] * len(samples)
        rising = sorted(order)
        for axis in order:
            low, high = self.extent(middle, axis)
            third, parent, row = (high - low) / 3, self.cells[middle], 2 * rising.index(axis)
            cuts, depth = edges or (low, low + third, high - third, high), parent.depth + 1
            self.current[first + row] = self.add(Cell(middle, axis, cuts[-2], high, samples[row], depth, step))
            if len(cuts) == 4:
                self.current[first + row + 1] = self.add(
                    Cell(middle, axis, low, cuts[1], samples[row + 1], depth, step)
                )
            middle = self.add(Cell(middle, axis, cuts[-3], cuts[-2], parent.sample, depth, step))
        self.current[number] = middle

    def cut(self, event: Cut, step: int) -> None:
        parent = self.current[event.box]
        for low, high, sample, level in zip(event.edges, event.edges[1:], event.samples, event.levels, strict=False):
            self.current.append(self.add(Cell(parent, event.axis, low, high, sample, level, step)))

    def promote(self, box: int, step: int) -> None:
        """The box is judged at `step`, and has its new level from the next."""
        cell = self.cells[self.current[box]]
        self.current[box] = self.add(Cell(self.current[box], -1, 0.0, 1.0, cell.sample, cell.depth + 1, step + 1))


class Tilings:
    """Follows a run's events. `active` is the position in `all` of the partition last worked on, or -1."""

    def __init__(self, started: Started) -> None:
        self.all: list[Tiling] = []
        self.active = -1
        self._free = tuple(i for i, (low, high) in enumerate(started.bounds) if low < high)
        self._of_subproblem: dict[int, int] = {}
        self._last_batch: Sequence[int] = ()  # The evaluation number of each of its points.
        self._first_point: int | None = None

    @property
    def tiling(self) -> Tiling:
        if self.active < 0:
            self._open(Tiling(self._free, (0.0,) * len(self._free), (1.0,) * len(self._free)))
        return self.all[self.active]

    def _open(self, tiling: Tiling) -> None:
        self.active = len(self.all)
        self.all.append(tiling)

    def follow(self, step: int, event: Event) -> None:
        match event:
            case SubproblemBegan(continues=None):
                self._open(Tiling(event.axes, event.low, event.high, event.base))
                self._of_subproblem[event.number] = self.active
            case SubproblemBegan(continues=int(earlier)):
                self.active = self._of_subproblem[event.number] = self._of_subproblem[earlier]
            case Sampled(purpose="known" | "resumed"):
                pass
            case Sampled() | Reused():
                self._last_batch = (
                    event.samples if isinstance(event, Reused) else range(event.first, event.first + len(event.f))
                )
                self._first_point = self._last_batch[0] if self._first_point is None else self._first_point
                if event.purpose == "centre":
                    self.tiling.plant(self._last_batch[0], 0, step)
            case Selected(by_side=True):
                self.tiling.measure = "side"
            case Swept():
                self.tiling.measure = "depth"
            case Divided():
                row = 0
                for k, (number, order) in enumerate(zip(event.rectangles, event.axes, strict=True)):
                    edges = event.edges[k] if event.edges else ()
                    end = row + (len(edges) - 2 if edges else 2 * len(order))
                    self.tiling.trisect(number, order, self._last_batch[row:end], step, edges)
                    row = end
            case Cut():
                if not self.tiling.cells:
                    self.tiling.measure = "level"
                    self.tiling.plant(self._first_point or 0, 1, 0)
                self.tiling.cut(event, step)
            case Weighed(rule="promote"):
                self.tiling.promote(event.box, step)

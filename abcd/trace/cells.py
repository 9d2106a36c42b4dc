"""Every rectangle that a run ever had, rebuilt from its events: the partition at any step."""

import math
from dataclasses import dataclass, field

from abcd.events import (
    Cut,
    Divided,
    Event,
    Indexes,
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

    def trisect(self, number: int, order: Indexes, sample: int, step: int) -> None:
        """`sample` is the evaluation number of the rectangle's first new centre."""
        middle, first = self.current[number], len(self.current)
        self.current += [0] * (2 * len(order))
        rising = sorted(order)
        for axis in order:
            low, high = self.extent(middle, axis)
            third, parent, row = (high - low) / 3, self.cells[middle], 2 * rising.index(axis)
            depth = parent.depth + 1
            self.current[first + row] = self.add(Cell(middle, axis, high - third, high, sample + row, depth, step))
            self.current[first + row + 1] = self.add(
                Cell(middle, axis, low, low + third, sample + row + 1, depth, step)
            )
            middle = self.add(Cell(middle, axis, low + third, high - third, parent.sample, depth, step))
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
        self._last_batch = 0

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
            case Sampled(purpose="centre"):
                self.tiling.plant(event.first, 0, step)
            case Sampled():
                self._last_batch = event.first
            case Selected(by_side=True):
                self.tiling.measure = "side"
            case Swept():
                self.tiling.measure = "depth"
            case Divided():
                sample = self._last_batch
                for number, order in zip(event.rectangles, event.axes, strict=True):
                    self.tiling.trisect(number, order, sample, step)
                    sample += 2 * len(order)
            case Cut():
                if not self.tiling.cells:
                    self.tiling.measure = "level"
                    self.tiling.plant(0, 1, 0)
                self.tiling.cut(event, step)
            case Weighed(rule="promote"):
                self.tiling.promote(event.box, step)

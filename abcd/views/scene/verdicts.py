"""Why each size's best rectangle was or was not picked, as numbers that the player only has to show."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from abcd.events import Selected, Swept, Weighed
from abcd.solvers.direct.hull import passing, slopes
from abcd.trace.cells import Tiling
from abcd.views.scene.packing import Table

OPTIMAL, REJECTED, ABOVE, OUTSIZED, NOTED = range(5)


class Verdicts:
    """`gap` is how far a leader's value would have to fall to reach the hull or, if rejected, to pass the eps test."""

    def __init__(self) -> None:
        self.selections = Table("step iteration tiling firstLeader endLeader firstPick endPick threshold lowest")
        self.leaders = Table("cell value verdict kLow kHigh gap")
        self.picks: list[int] = []
        self.notes: dict[int, str] = {}

    def arrays(self) -> dict[str, Any]:
        leaders = {**self.leaders.columns(), "note": dict(self.notes)}
        return {"selections": self.selections.columns(), "leaders": leaders, "picks": np.array(self.picks)}

    def add(self, step: int, event: Selected | Swept | Weighed, tiling: int, cells: list[int]) -> None:
        """Close a selection whose leaders were just added. `cells` maps rectangle numbers to the tiling's cells."""
        picks = ((event.box,) if event.rule != "promote" else ()) if isinstance(event, Weighed) else event.picks
        count = 1 if isinstance(event, Weighed) else len(event.leaders)
        bars = (event.threshold, min(event.values)) if isinstance(event, Selected) else (math.nan, math.nan)
        end, first_pick = len(self.leaders), len(self.picks)
        self.picks += [cells[number] for number in picks]
        self.selections.add(step, event.iteration, tiling, end - count, end, first_pick, len(self.picks), *bars)

    def judge_hull(self, event: Selected, cells: list[int], stretch: float) -> None:
        sizes, values, hull = event.sizes, event.values, event.hull
        ks, passed = slopes(sizes, values, hull), set(passing(sizes, values, hull, event.threshold))
        places = {leader: place for place, leader in enumerate(hull)}
        heights = np.interp(sizes, [sizes[i] for i in hull], [values[i] for i in hull]).tolist()
        for i, (number, value) in enumerate(zip(event.leaders, values, strict=True)):
            if i not in places:
                self.leaders.add(cells[number], value, ABOVE if i > hull[0] else OUTSIZED, 0, 0, value - heights[i])
                continue
            low, high = ks[places[i] : places[i] + 2]
            gap = 0.0 if i in passed else value - high * sizes[i] - event.threshold
            self.leaders.add(
                cells[number], value, OPTIMAL if i in passed else REJECTED, low / stretch, high / stretch, gap
            )

    def judge_sweep(self, event: Swept, tiling: Tiling, f: list[float], written: Callable[[float], str]) -> None:
        bar = math.inf
        for number, depth in zip(event.leaders, event.depths, strict=True):
            cell = tiling.current[number]
            value = f[tiling.cells[cell].sample]
            above = f"f = {written(bar)}" if bar < math.inf else "no finite value"
            if number not in event.picks:
                self.note(cell, value, f"is the best leaf of depth {depth}, but one picked above it has {above}.")
                continue
            rival = f"no worse than the one picked above it, which has {above}"
            if number == event.picks[0]:
                rival = "nothing is picked above it"
            self.note(cell, value, f"is picked: it is the best leaf of depth {depth}, and {rival}.")
            bar = value if math.isfinite(value) else math.inf

    def note(self, cell: int, value: float, text: str) -> None:
        self.notes[len(self.leaders)] = text
        self.leaders.add(cell, value, NOTED, 0, 0, 0)

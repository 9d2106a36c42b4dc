"""Why each size's best rectangle was or was not picked, as numbers that the player only has to show."""

import math
from typing import Any

import numpy as np

from abcd.events import Selected, Swept, Weighed
from abcd.solvers.direct.verdicts import verdicts_by_distance, verdicts_by_value
from abcd.trace.cells import Tiling
from abcd.views.narration.sentences import Narrator
from abcd.views.scene.growth import Columns, Notes

# Those up to REJECTED lie on the hull. `player/data/scene.js` has the same list.
OPTIMAL, BETWEEN, REJECTED, ABOVE, OUTSIZED, STEP, NOTED = range(7)
CODES = {"optimal": OPTIMAL, "between": BETWEEN, "eps": REJECTED, "above": ABOVE, "outsized": OUTSIZED, "step": STEP}


class Verdicts:
    """`leaders` are the lowest of each size; `nearest` are the nearest to the best point, where a rule asks that.

    `gap` is how far a value would have to fall to reach the frontier or, if rejected, to pass the eps test.
    """

    def __init__(self) -> None:
        self.selections = Columns(
            "step iteration tiling firstLeader endLeader firstNear endNear firstPick endPick threshold lowest"
        )
        self._leaders = Columns("cell value verdict kLow kHigh gap rival")
        self._nearest = Columns("cell value verdict kLow kHigh gap rival")
        self._picks, self._scales = Columns("cell"), Columns("scale")
        self._notes, self._reasons, self._envelopes = Notes(), Notes(), Notes()
        self._ends = (0, 0, 0)

    def parts(self) -> dict[str, Any]:
        return {
            "selections": self.selections.columns(),
            "leaders": {**self._leaders.columns(), "note": self._notes},
            "nearest": {**self._nearest.columns(), "note": {}},
            "picks": self._picks.columns()["cell"],
            "marginScales": self._scales.columns()["scale"],
            "reasons": self._reasons,
            "envelopes": self._envelopes,
        }

    def add(self, step: int, event: Selected | Swept | Weighed, tiling: int, cells: list[int]) -> None:
        """Close a selection whose leaders were just added. `cells` maps rectangle numbers to the tiling's cells."""
        picks = ((event.box,) if event.rule != "promote" else ()) if isinstance(event, Weighed) else event.picks
        threshold = lowest = scale = math.nan
        if isinstance(event, Selected):
            threshold = event.threshold if event.threshold < math.inf else math.nan
            lowest = min(event.values) if event.refined is None else event.refined
            scale = abs(lowest - (event.median or 0.0))  # What eps is a share of.
            for row, reason in enumerate(event.reasons[: len(picks)], len(self._picks)):
                self._reasons[row] = reason
            if event.lines:
                envelope = {"weights": np.array(event.weights), "lines": np.array(event.lines)}
                self._envelopes[len(self.selections)] = envelope
        for number in picks:
            self._picks.add(cells[number])
        firsts, self._ends = self._ends, (len(self._leaders), len(self._nearest), len(self._picks))
        spans = (edge for span in zip(firsts, self._ends, strict=True) for edge in span)
        self.selections.add(step, event.iteration, tiling, *spans, threshold, lowest)
        self._scales.add(scale)

    def judge(self, event: Selected, cells: list[int], stretch: float) -> None:
        """Take the rule's own account. `stretch` is the length of the unit in which the scene measures sizes."""
        by_value = self._leaders, verdicts_by_value(event), event.values
        for table, verdicts, values in (by_value, (self._nearest, verdicts_by_distance(event), event.distances)):
            for (number, kind, gap, low, high, rival), value in zip(verdicts, values, strict=True):
                slopes = low / stretch, high / stretch
                table.add(
                    cells[number], value, CODES.get(kind, NOTED), *slopes, gap, cells[rival] if rival >= 0 else -1
                )

    def judge_depths(self, event: Swept, tiling: Tiling, f: list[float], narrator: Narrator) -> None:
        bar = math.inf
        for number, depth in zip(event.leaders, event.depths, strict=True):
            cell = tiling.current[number]
            value = f[tiling.cells[cell].sample]
            above = f"f = {narrator.value(bar, value)}" if bar < math.inf else "no finite value"
            if number not in event.picks:
                self.note(cell, value, f"is the best leaf of depth {depth}, but a larger pick has {above}.")
                continue
            rival = f"no worse than the next larger pick, which has {above}"
            if number == event.picks[0]:
                rival = "nothing larger is picked"
            self.note(cell, value, f"is picked: it is the best leaf of depth {depth}, and {rival}.")
            bar = value if math.isfinite(value) else math.inf

    def note(self, cell: int, value: float, text: str) -> None:
        self._notes[len(self._leaders)] = text
        self._leaders.add(cell, value, NOTED, 0, 0, 0, -1)

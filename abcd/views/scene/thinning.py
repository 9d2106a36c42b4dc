"""Which steps and evaluations of a long run are sent to the browser. Each choice rests on the past alone."""

import math

import numpy as np
from numpy.typing import NDArray

from abcd import events as ev
from abcd.trace.record import Record

DETAILED_EVALUATIONS = 50_000
DETAILED_COORDINATES = 2_000_000
DETAILED_STEPS = 20_000
MOST_TURNS = 30_000
MOST_BAD_SAMPLES = 100
BESTS_PER_STEP = 4
LATER_STEPS = 350  # Each time the evaluations double.
# Multiples of the golden ratio fall in step with no cycle of the solver's.
GOLDEN = (math.sqrt(5) - 1) / 2
TURNS = (ev.Switched, ev.SubproblemEnded, ev.StartChosen)


class Thinning:
    """The start of a run is `detailed`: kept whole. After it come every turn, and ever sparser steps and samples."""

    def __init__(self, record: Record) -> None:
        self._record, self.detailed = record, True
        self._limit = max(1, min(DETAILED_EVALUATIONS, DETAILED_COORDINATES // record.n))
        self._whole = self._spent = self._due = self._bad = 0
        self._steps = self._shown = self._turns = 0
        self._taken = self._kept_later = 0
        self._waiting: list[ev.Array] = []  # The values since the last step that was shown.
        self._later: list[NDArray[np.intp]] = []  # Those kept since `take` was called.

    def shows(self, number: int, event: ev.Event) -> bool:
        """Whether this step is shown. Ask once for each event, in order."""
        if isinstance(event, ev.Sampled):
            self._spent = event.first + len(event.f)
        self.detailed = self.detailed and number < DETAILED_STEPS and self._spent <= self._limit
        if self.detailed:
            self._whole = self._spent
            return True
        self._steps += 1
        if isinstance(event, ev.Sampled):
            self._waiting.append(event.f)
        turn = isinstance(event, TURNS)
        self._turns += turn
        due = isinstance(event, ev.Sampled) and self._spent >= self._due
        if not (due or (turn and self._turns <= MOST_TURNS) or isinstance(event, ev.Departed | ev.Stopped)):
            return False
        self._shown += 1
        self._due = math.ceil(self._spent * 2 ** (1 / LATER_STEPS))
        if any(map(len, self._waiting)):
            self._keep(np.concatenate(self._waiting))
            self._waiting = []
        return True

    def _keep(self, f: ev.Array) -> None:
        """Of the latest values: a share that falls as the run grows, the last new bests, and the first bad ones."""
        numbers = np.arange(self._spent - len(f), self._spent)
        kept = (numbers < self._limit) | (numbers * GOLDEN % 1 * numbers < self._limit / 4)
        first, end = self._record.improvements.searchsorted([numbers[0], self._spent])
        bests = self._record.improvements[first:end][-BESTS_PER_STEP:] - numbers[0]
        bad = np.flatnonzero(~np.isfinite(f))[: MOST_BAD_SAMPLES - self._bad]
        kept[bests] = kept[bad] = True
        self._bad, self._kept_later = self._bad + len(bad), self._kept_later + int(kept.sum())
        self._later.append(numbers[kept])

    def take(self) -> NDArray[np.intp]:
        """The numbers of the evaluations to draw that have come since the last call, rising."""
        numbers = np.concatenate([np.arange(self._taken, self._whole), *self._later])
        self._taken, self._later = self._whole, []
        return numbers

    @property
    def notice(self) -> str:
        later, kept = self._spent - self._whole, self._kept_later
        if not later and self._shown == self._steps:
            return ""
        steps = "every step" if self._shown == self._steps else f"{self._shown:,} of {self._steps:,} steps"
        samples = "every sample" if kept == later else f"{kept:,} of {later:,} samples"
        turns = " Every switch and every sub-problem's end is among the steps." if 0 < self._turns <= MOST_TURNS else ""
        return (
            f"This run is thinned for drawing. After evaluation {self._whole:,} it shows {steps} and {samples}, "
            f"without rectangles or models.{turns}"
        )

"""One plain sentence for each event, made only from what the run recorded."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from abcd import events as ev
from abcd.core.space import Space
from abcd.trace.record import Record
from abcd.views.narration.numbers import counted, shared, written
from abcd.views.narration.selections import told_selection

PHASE_NAMES = {
    "start": "a new start",
    "coordinates": "coordinate search",
    "sqp": "SQP",
    "blocks": "blocks of coordinates",
    "global": "its search of the whole box",
    "local": "a local search",
}
PURPOSES = {
    "centre": "at the centre",
    "start": "to start from",
    "thirds": "a third of a side from the picked centres",
    "gradient": "close by, to measure the slope",
    "line": "along the model's step",
    "trend": "to follow the function's broad trend",
    "cloud": "drawn at random from the cloud",
    "tooth": "under the lowest tooth",
    "list": "at the ends and middle of one coordinate",
    "split": "where the box will be cut",
    "probe": "on the way to a known minimiser",
    "local": "for the local search",
    "unfinished": "from a batch that was not finished",
}


def listed(words: Sequence[str]) -> str:
    if len(words) > 4:
        return f"{len(words)} coordinates"
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


class Narrator:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._names = record.variables
        self._title = record.method.title
        self._picker = self._title
        self._box = Space(record.started.bounds)
        self._searched = len(self._box.free)
        self._best = self._best_before = math.inf
        self._highest = -math.inf

    def follow(self, event: ev.Event) -> None:
        """Take note of each event in turn, whether or not it is told."""
        if isinstance(event, ev.Sampled):
            finite = [f for f in event.f.tolist() if math.isfinite(f)]
            self._best_before = self._best
            self._best, self._highest = min([self._best, *finite]), max([self._highest, *finite])
        elif isinstance(event, ev.SubproblemBegan):
            self._searched, self._picker = len(event.axes), "DIRECT"

    def value(self, f: float, rival: float = math.nan, usual: int = 7) -> str:
        """A value of f, with the digits that set it apart from the run's others, and from a rival."""
        digits = max(usual, shared(self._best, self._highest) + 4, shared(f, rival) + 2)
        return written(f, digits)

    @property
    def _piece(self) -> str:
        return "interval" if self._searched == 1 else "rectangle"

    def tell(self, event: ev.Event) -> str:
        match event:
            case ev.Started():
                return self._started(event)
            case ev.Sampled():
                return self._sampled(event)
            case ev.Reused():
                return f"{counted(event.repeats, 'point')} had been evaluated before, which costs nothing now."
            case ev.Selected():
                return f"Iteration {event.iteration}: {told_selection(self._record, event, self._picker, self._piece)}"
            case ev.Divided():
                return self._divided(event)
            case ev.StartChosen(f=f) if math.isfinite(f):
                return f"The search starts from {self._place(event.point)}, where f = {self.value(f)}."
            case ev.StartChosen():
                return "No starting point has a finite value yet."
            case ev.Switched():
                return f"{event.reason}, so {self._title} switches to {PHASE_NAMES.get(event.phase, event.phase)}."
            case ev.SubproblemBegan():
                rest = ", with the rest held still" if len(event.axes) < len(self._box.free) else ""
                searched = f"DIRECT searches {self._axes(event.axes)}{rest}"
                return f"Sub-problem {event.number}: {searched}. {event.reason}".strip()
            case ev.SubproblemEnded():
                return self._ended(event)
            case ev.Modelled():
                shape = (
                    "has no curvature to go on yet"
                    if not event.kept and not event.added and not event.diagonal
                    else "fits a bowl to the slopes seen"
                )
                return f"SQP {shape}; its quadratic model promises a decrease of {event.predicted:.3g}."
            case ev.Stepped():
                return (
                    f"Step {event.iteration} goes {event.length:.2g} times the model's step: "
                    f"f falls by {event.decrease:.3g} to {self.value(event.f)}."
                )
            case ev.Swept():
                return (
                    f"Sweep {event.iteration}: of the best leaves at {counted(len(event.leaders), 'depth')}, SOO picks "
                    f"{len(event.picks)}, each no worse than those picked above it."
                )
            case ev.Weighed():
                return f"The best box of level {event.level} {self.verdict(event)}"
            case ev.Cut():
                levels = ", ".join(map(str, event.levels))
                return f"The box is cut along {self._names[event.axis]} into parts of levels {levels}."
            case ev.Bounded():
                return (
                    f"With slopes up to K = {event.K:.4g}, f could be as low as {self.value(event.bound)} at "
                    f"{self._place(event.point)}, so that point is next."
                )
            case ev.Noted() | ev.Departed():
                return event.text
            case ev.Stopped():
                result = self._record.result
                best = self.value(result.fun, usual=10)
                return f"{result.message} Best value: {best}, after {counted(result.nfev, 'evaluation')}."

    def verdict(self, event: ev.Weighed) -> str:
        """What MCS did with a box, as the end of a sentence about it."""
        if event.rule == "rank":
            return (
                f"is split by rank along {self._names[event.axis]}: its level is high for a box with only "
                f"{counted(event.cuts, 'cut')} along some coordinate."
            )
        promise, best = "nothing" if event.expected is None else self.value(event.expected), self.value(event.best)
        if event.rule == "gain":
            return (
                f"is split by expected gain along {self._names[event.axis]}: "
                f"its model promises {promise}, below the best value, {best}."
            )
        return f"moves up a level uncut: its model promises {promise}, no better than the best value, {best}."

    def _axes(self, axes: ev.Indexes) -> str:
        return listed([self._names[axis] for axis in axes])

    def _place(self, point: ev.Vector) -> str:
        x = self._box.from_unit(np.array(point))
        shown = ", ".join(f"{value:.4g}" for value in x[:4])
        return f"{self._names[0]} = {shown}" if len(x) == 1 else f"({shown}{', …' * (len(x) > 4)})"

    def _started(self, event: ev.Started) -> str:
        size = counted(self._record.n, "variable")
        if self._record.is_log:
            return f"This is another solver's log: {counted(len(self._record.f), 'evaluation')} of {size}."
        budget = f", with up to {counted(event.max_evals, 'evaluation')}" if event.max_evals else ""
        return f"{self._title} sets out to minimise a function of {size}{budget}."

    def _sampled(self, event: ev.Sampled) -> str:
        before, after = self._best_before, self._best
        opening = f"{self._title} evaluates {counted(len(event.f), 'point')} {PURPOSES.get(event.purpose, '')}".strip()
        bad = int((~np.isfinite(event.f)).sum())
        if bad == len(event.f):
            return f"{opening}: no finite value, so {'it counts' if bad == 1 else 'they count'} as bad."
        if after < before:
            outcome = f"a new best, {self.value(after, before)}"
        elif len(event.f) == 1:
            outcome = f"f = {self.value(event.f[0])}, no new best"
        else:
            outcome = f"none beats {self.value(before)}"
        return f"{opening}: {outcome}{f', and {bad:,} not finite' if bad else ''}."

    def _divided(self, event: ev.Divided) -> str:
        if self._record.method.one_side and self._searched > 1:
            cuts = Counter(axis for axes in event.axes for axis in axes)
            along = [f"{self._names[axis]} ({count:,})" for axis, count in sorted(cuts.items())]
            if len(event.axes) > 1:
                return f"Each pick is cut along whichever of its longest sides the run has cut least: {listed(along)}."
            return (
                f"The pick is cut along {self._axes(event.axes[0])}: of its longest sides, the run has cut that least."
            )
        if len(event.axes) > 1:
            return (
                f"The {len(event.axes):,} picked {self._piece}s are cut into thirds, and each new sample is a centre."
            )
        order = [self._names[axis] for axis in event.axes[0]]
        if len(order) == 1:
            return f"The picked {self._piece} is cut into thirds along {order[0]}, and each new sample is a centre."
        why = "since the best new sample lies that way and so keeps a larger piece"
        return f"The picked rectangle is cut into thirds along {order[0]} first, {why}; then along {listed(order[1:])}."

    def _ended(self, event: ev.SubproblemEnded) -> str:
        opening = f"Sub-problem {event.number}, on {self._axes(event.axes)},"
        if event.repeated:
            outcome = f"{opening} was already solved from this point, so it costs and gains nothing"
        elif event.decrease == math.inf:
            outcome = f"{opening} found the first finite value, {self.value(event.f)}"
        elif event.decrease > 0:
            outcome = f"{opening} gained {event.decrease:.3g}, and f is now {self.value(event.f)}"
        else:
            outcome = f"{opening} found nothing below {self.value(event.f)}"
        return (
            f"{outcome}: stall {event.stalls} of {event.patience}."
            if event.stalls and event.patience
            else f"{outcome}."
        )

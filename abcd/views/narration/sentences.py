"""One plain sentence for each event, made only from what the run recorded."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from abcd import events as ev
from abcd.core.digits import MOST_DIGITS, shared_digits, short
from abcd.diagnosis.case import listed
from abcd.trace.means import with_error
from abcd.trace.record import Record
from abcd.trace.sense import in_sense
from abcd.trace.sqp_work import Differences, SqpWork
from abcd.views.narration.baseline_causes import SIMPLEX_MOVES
from abcd.views.narration.batches import told_batch, told_reuse
from abcd.views.narration.blocks import Blocks
from abcd.views.narration.numbers import counted, written
from abcd.views.narration.selections import told_selection
from abcd.views.narration.sqp_work import told_probes, told_trial, vector_text

PHASE_NAMES = {
    "start": "a new start",
    "coordinates": "coordinate search",
    "sqp": "SQP",
    "blocks": "blocks of coordinates",
    "global": "its search of the whole box",
    "local": "a local search",
}
LONGEST_LABEL = 20


def _coordinates(names: Sequence[str]) -> str:
    return f"{len(names):,} coordinates" if len(names) > 4 else listed(names)


class Narrator:
    def __init__(self, record: Record) -> None:
        self._record = record
        self.sqp = SqpWork(record)
        self._names = record.variables
        self._title = record.method.title
        self._picker = self._title
        self._box = record.space
        self._searched = len(self._box.free)
        self._lowest, self._highest = math.inf, -math.inf
        self._steps = 0
        self._gained = 0.0  # By the local steps of this phase, which number `_steps`.
        self._descent = 0, 0.0  # The same for the phase before.
        self._blocks = Blocks(record, self._axes, self.value)

    def follow(self, event: ev.Event) -> None:
        """Take note of each event in turn, whether or not it is told."""
        self._blocks.follow(event)
        self.sqp.follow(event)
        if isinstance(event, ev.Sampled):
            finite = [self._record.sign * f for f in event.f.tolist() if math.isfinite(f)]
            self._lowest, self._highest = min([self._lowest, *finite]), max([self._highest, *finite])
        elif isinstance(event, ev.SubproblemBegan):
            self._searched, self._picker = len(event.axes), "DIRECT"
        elif isinstance(event, ev.Stepped):
            self._steps, self._gained = self._steps + 1, self._gained + event.decrease
        elif isinstance(event, ev.Switched):
            self._descent, self._steps, self._gained = (self._steps, self._gained), 0, 0.0

    @property
    def extremes(self) -> tuple[float, float]:
        return self._lowest, self._highest

    def value(self, f: float, rival: float = math.nan, usual: int = 7) -> str:
        """A value that the solver minimises as the caller's f, with the digits that set it apart from the others."""
        digits = max(usual, shared_digits(self._lowest, self._highest) + 4, shared_digits(f, rival) + 2)
        return written(self._record.sign * f, digits)

    def _say(self, words: str) -> str:
        return in_sense(words, self._record.sign)

    @property
    def _piece(self) -> str:
        return "interval" if self._searched == 1 else "rectangle"

    def tell(self, event: ev.Event) -> str:
        match event:
            case ev.Started():
                return self._started(event)
            case ev.Sampled() if (work := self.sqp.latest) and np.isfinite(event.f).all():
                return told_probes(self._record, work) if isinstance(work, Differences) else told_trial(work)
            case ev.Sampled():
                return told_batch(self._record, event, self.value)
            case ev.Reused():
                return told_reuse(self._title, event)
            case ev.Selected():
                told = told_selection(self._record, event, self._picker, self._piece)
                within = f"Block {self._blocks.number:,}, iteration" if self._blocks.begun else "Iteration"
                return f"{within} {event.iteration:,}: {told}"
            case ev.Divided():
                return self._divided(event)
            case ev.StartChosen(f=f) if math.isfinite(f):
                return f"The search starts from {self._place(event.point)}, where f = {self.value(f)}."
            case ev.StartChosen():
                return "This starting point has no finite value."
            case ev.Switched():
                return self._switched(event)
            case ev.SubproblemBegan() if self._blocks.begun:
                return self._blocks.began(event)
            case ev.SubproblemBegan():
                rest = ", with the rest held still" if len(event.axes) < len(self._box.free) else ""
                searched = f"DIRECT searches {self._axes(event.axes)}{rest}"
                return f"Sub-problem {event.number:,}: {searched}. {event.reason}".strip()
            case ev.SubproblemEnded():
                return self._blocks.ended(event) if self._blocks.begun else self._ended(event)
            case ev.Modelled():
                return self._modelled(event)
            case ev.Stepped() if event.move:
                return self._simplex_moved(event)
            case ev.Stepped():
                return self._stepped(event)
            case ev.Swept():
                return (
                    f"Iteration {event.iteration:,}: of the best leaves at {counted(len(event.leaders), 'depth')}, "
                    f"SOO picks {len(event.picks)}, each no worse than any larger pick."
                )
            case ev.Weighed():
                return f"The best box of level {event.level} {self.verdict(event)}"
            case ev.Cut():
                levels = ", ".join(map(str, event.levels))
                return f"The box is cut along {self._names[event.axis]} into parts of levels {levels}."
            case ev.Bounded():
                return (
                    f"With slopes up to K = {short(event.K, 4)}, f could be as {self._say('low')} as "
                    f"{self.value(event.bound)} at {self._place(event.point)}, so that point is next."
                )
            case ev.Noted() | ev.Departed():
                return event.text
            case ev.Stopped():
                return self._stopped(event)

    def verdict(self, event: ev.Weighed) -> str:
        """What MCS did with a box, as the end of a sentence about it."""
        if event.rule == "rank":
            cuts = f"only {counted(event.cuts, 'cut')}" if event.cuts else "no cut"
            why = f"its level is high for a box with {cuts} along some coordinate"
            return f"is split by rank along {self._names[event.axis]}: {why}."
        promise, best = "nothing" if event.expected is None else self.value(event.expected), self.value(event.best)
        if event.rule == "gain":
            return (
                f"is split by expected gain along {self._names[event.axis]}: "
                f"its model promises {promise}, {self._say('below')} the best value, {best}."
            )
        return f"moves up a level uncut: its model promises {promise}, no better than the best value, {best}."

    def _axes(self, axes: ev.Indexes) -> str:
        return _coordinates([self._names[axis] for axis in axes])

    def _place(self, point: ev.Vector) -> str:
        x = self._box.from_unit(np.array(point))
        named = self._box.names or len(x) == 1
        shown = [self._coordinate(axis, value) for axis, value in enumerate(x[: 3 if named else 4])]
        if named:
            shown = [f"{name:.{LONGEST_LABEL}} = {text}" for name, text in zip(self._names, shown, strict=False)]
        place = ", ".join([*shown, "…"] if len(x) > len(shown) else shown)
        return place if named else f"({place})"

    def _coordinate(self, axis: int, value: float) -> str:
        if self._box.kinds[axis] == "choice":
            return f"{self._record.started.choices[axis][int(value)]!s:.{LONGEST_LABEL}}"
        return short(value, MOST_DIGITS if self._box.kinds[axis] == "int" else 4)

    def _started(self, event: ev.Started) -> str:
        size = counted(self._record.n, "variable")
        if self._record.is_log:
            return f"This is another solver's log: {counted(len(self._record.f), 'evaluation')} of {size}."
        budget = f", with up to {counted(event.max_evals, 'evaluation')}" if event.max_evals else ""
        under = " under constraints" if event.constrained else ""
        return f"{self._title} sets out to {self._say('minimise')} a function of {size}{under}{budget}."

    def _stopped(self, event: ev.Stopped) -> str:
        result = self._record.result
        if not math.isfinite(result.fun):
            return result.message
        spent = counted(result.nfev, "evaluation")
        best = f"Best value: {self.value(self._record.sign * result.fun, usual=10)}, after {spent}."
        if self._record.expects_noise:
            opening = "At the point believed best, f =" if self._record.estimates else "Best value:"
            best = f"{opening} {with_error(result.fun, result.fun_error)}, after {spent}."
        if self._record.is_log:
            is_table = self._record.subject.kind == "log"
            return f"The log ends. {best}{' Diagnosis says how the log was read.' if is_table else ''}"
        if self._blocks.begun and event.cause == "small-gains-end":
            return f"{self._blocks.stalled(event)} {best}"
        # A result without minima is not feasible, and its message says why.
        return f"{event.message if result.minima else result.message} {best}"

    def _switched(self, event: ev.Switched) -> str:
        onward = f"{self._title} switches to {PHASE_NAMES.get(event.phase, event.phase)}"
        if event.cause != "sqp-finished" or self._record.started.constrained:
            return f"{event.reason}, so {onward}."
        steps, gained = self._descent
        done = f"gained {short(gained)} in {counted(steps, 'step')}" if steps else "found no step that gains"
        return f"SQP has finished: it {done}. It only looks nearby, so {onward} to look further."

    def _modelled(self, event: ev.Modelled) -> str:
        is_first = not event.kept and not event.added and not event.diagonal
        shape = "has no curvature to go on yet" if is_first else f"fits a {self._say('bowl')} to the slopes seen"
        if not self._record.started.constrained:
            x, end = self._box.from_unit(np.array([event.point, np.add(event.point, event.step)]))
            axes, told = list(self._box.continuous), ""
            if "jac" in self._record.started.settings:
                gradient = self._record.sign * np.array(event.gradient)[axes]
                gradient /= self._box.slope_to_unit(np.ones(self._box.n), x)[axes]
                told = f"The given gradient is {vector_text(gradient.tolist())}. "
            promise = f"a gain of {short(event.predicted)} for a step of {vector_text((end - x)[axes].tolist())}"
            return f"{told}SQP {shape}; its quadratic model promises {promise}."
        outlook = f"gives up {short(-event.predicted)} in f to meet them"
        if event.predicted >= 0:
            outlook = f"promises a gain of {short(event.predicted)} within them"
        return f"SQP {shape}, and takes the constraints as straight. Its model {outlook}."

    def _stepped(self, event: ev.Stepped) -> str:
        way = "to the model's best point"
        if not event.length:
            way = "to the best point just tried"
        elif event.length < 1:
            way = f"{short(100 * event.length)}% of the way {way}"
        elif event.length > 1:
            way = f"{short(event.length)} times as far as the model's best point"
        if event.corrected:
            way += ", bent back to the constraints"
        moved = f"f {self._say('falls' if event.decrease >= 0 else 'rises')} by {short(abs(event.decrease))}"
        told = f"Step {event.iteration:,} goes {way}: {moved} to {self.value(event.f)}"
        if event.violation:
            return f"{told}, with a violation of {short(event.violation)}."
        return f"{told}, at a feasible point." if self._record.started.constrained else f"{told}."

    def _simplex_moved(self, event: ev.Stepped) -> str:
        change = self._say("falls") + " to" if event.decrease > 0 else "stays at"
        move = SIMPLEX_MOVES.get(event.move, "the simplex moves")
        best = self.value(event.f, event.f + event.decrease if event.decrease else math.nan)
        return f"Step {event.iteration:,}: {move}. At the best vertex, f {change} {best}."

    def _divided(self, event: ev.Divided) -> str:
        if event.edges and self._searched == 1 and self._box.kinds[event.axes[0][0]] in ("int", "choice"):
            picks = "Each picked interval" if len(event.axes) > 1 else "The picked interval"
            parts = "in three, or in two if it holds only two"
            return f"{picks} of {self._axes(event.axes[0])} is cut between whole values: {parts}."
        if (self._record.method.one_side or event.edges) and self._searched > 1:
            cuts = Counter(axis for axes in event.axes for axis in axes)
            along = [f"{self._names[axis]} ({counted(count, 'pick')})" for axis, count in sorted(cuts.items())]
            if len(event.axes) > 1:
                return f"Each pick is cut along its longest side that the run has cut least: {_coordinates(along)}."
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
        first = f"{order[0]} first, since the best new sample lies that way and so keeps a larger piece"
        return f"The picked rectangle is cut into thirds along {first}; then along {_coordinates(order[1:])}."

    def _ended(self, event: ev.SubproblemEnded) -> str:
        opening = f"Sub-problem {event.number:,}, on {self._axes(event.axes)},"
        if event.repeated:
            outcome = f"{opening} was already solved from this point, so it costs and gains nothing"
        elif event.decrease == math.inf:
            outcome = f"{opening} found the first finite value, {self.value(event.f)}"
        elif event.decrease > 0:
            outcome = f"{opening} gained {short(event.decrease)}, and f is now {self.value(event.f)}"
        else:
            outcome = f"{opening} found nothing {self._say('below')} {self.value(event.f)}"
        if event.stalls and event.patience:
            return f"{outcome}: stall {event.stalls} of {event.patience}."
        return f"{outcome}."

"""A run's decisions in a form that another run's can be compared with, and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from abcd.core.digits import short, told_apart
from abcd.diagnosis.case import listed
from abcd.events import Sampled, Selected, SubproblemBegan, SubproblemEnded, Swept, Switched, Weighed
from abcd.solvers.direct.verdicts import verdicts_by_value
from abcd.trace.cells import Cell, Tiling, Tilings
from abcd.trace.record import Record
from abcd.trace.sense import in_sense

PHASES = {"sqp": "SQP", "start": "a new start", "global": "the global search", "local": "a local search"}


@dataclass(frozen=True)
class Decision:
    """`choice` is what was decided, without the thresholds and counters that led to it.

    A rectangle is known by the evaluation at its centre. `common` turns that row into the row that both runs share.
    `tiling` is true of this step only until the next decision is drawn.
    """

    run: Record
    step: int
    spent: int
    choice: Any
    common: Sequence[int]
    tiling: Tiling | None = None
    picks: tuple[int, ...] = ()

    def cell(self, number: int) -> Cell:
        assert self.tiling
        return self.tiling.cells[self.tiling.current[number]]

    def name(self, number: int) -> str:
        """As the player's table of rectangles has it."""
        return f"rectangle {self.cell(number).sample + 1:,}"

    def number_of(self, row: int) -> int | None:
        numbers = range(len(self.tiling.current) if self.tiling else 0)
        return next((number for number in numbers if self.common[self.cell(number).sample] == row), None)


def decisions(run: Record, common: Sequence[int]) -> Iterator[Decision]:
    """The decisions that rest on the common evaluations alone."""
    spent, tilings = 0, Tilings(run.started)
    for step, event in enumerate(run.events):
        match event:
            case Sampled():
                spent += len(event.f)
                if spent > len(common):
                    return
            case Selected() | Swept():
                tiling = tilings.tiling
                picks = tuple(common[tiling.cells[tiling.current[pick]].sample] for pick in event.picks)
                yield Decision(run, step, spent, frozenset(picks), common, tiling, picks)
            case Switched():
                yield Decision(run, step, spent, event.phase, common)
            case SubproblemBegan():
                yield Decision(run, step, spent, (event.axes, event.low, event.high), common)
            case Weighed():
                yield Decision(run, step, spent, (event.box, event.rule, event.axis), common, tilings.tiling)
        tilings.follow(step, event)


def in_words(decision: Decision, rival: Decision) -> str:
    """What the run does, with what sets that apart from the rival's decision."""
    run, event = decision.run, decision.run.events[decision.step]
    match event:
        case Selected() | Swept():
            return _dividing(event, decision, rival)
        case Switched():
            return f"switches to {PHASES.get(event.phase, event.phase)} ({event.reason.rstrip('.')})"
        case SubproblemBegan():
            before = run.events[decision.step - 1]
            text = f"searches {listed([run.variables[axis] for axis in event.axes])} in sub-problem {event.number}"
            if (event.low[0], event.high[0]) != (0.0, 1.0):
                text += f", from {short(event.low[0])} to {short(event.high[0])} of the box's side"
            if isinstance(before, SubproblemEnded) and before.patience:
                text += f", with the stall counter at {before.stalls} of {before.patience}"
            return text
    assert isinstance(event, Weighed)
    box = f"the level {event.level} box based at evaluation {decision.cell(event.box).sample + 1:,}"
    if event.rule == "promote":
        return f"moves {box} up a level uncut"
    return f"cuts {box} along {run.variables[event.axis]} by {event.rule}"


def _dividing(event: Selected | Swept, decision: Decision, rival: Decision) -> str:
    noun = "rectangle" if len(event.picks) == 1 else "rectangles"
    text = f"divides {len(event.picks):,} {noun} in iteration {event.iteration:,}"
    if not rival.picks:
        return text
    if extra := [pick for pick, row in zip(event.picks, decision.picks, strict=True) if row not in rival.choice]:
        text += f", {'among them' if len(event.picks) > 1 else 'namely'} {decision.name(extra[0])}"
        if isinstance(event, Selected) and event.reasons and (reason := event.reasons[event.picks.index(extra[0])]):
            text += f" (“{reason:.80}”)"
    row = next((row for row in rival.picks if row not in decision.choice), None)
    if row is None:
        return text
    left, theirs = decision.number_of(row), rival.number_of(row)
    if left is None or theirs is None:
        return text
    name = decision.name(left)
    if name != rival.name(theirs):
        name += f" (the other run's {rival.name(theirs)})"
    why = _why_not(event, decision, left) if isinstance(event, Selected) else ""
    return f"{text}{',' if extra else ''} and leaves out {name}{why}"


def _why_not(event: Selected, decision: Decision, number: int) -> str:
    """Only what the recorded numbers show. A log's own rule is not known, so it is held against Definition 1."""
    if event.rule == "staircases":
        return ", which is on neither the staircase of values nor that of distances"
    if event.rule in ("envelope", "least-violation"):
        return ", which is not the best once the constraints are weighed in"
    if event.rule not in ("hull", "hull-ends"):
        return ", which its rule does not name"
    assert decision.tiling
    f, cell = decision.run.sign * decision.run.f, decision.cell(number)
    depths = [decision.cell(leader).depth for leader in event.leaders]
    if event.by_side:
        depths = [depth // len(decision.tiling.axes) for depth in depths]
    depth = cell.depth // len(decision.tiling.axes) if event.by_side else cell.depth
    if depth not in depths:
        return ""
    position = depths.index(depth)
    leader = event.leaders[position]
    if (lowest := f[decision.cell(leader).sample]) < f[cell.sample]:
        better = in_sense("lower", decision.run.sign)
        return f", as {decision.name(leader)} has the same size and is {better} by {short(f[cell.sample] - lowest)}"
    if twin := [pick for pick in event.picks if pick == leader or decision.cell(pick).depth == cell.depth]:
        return f", which ties with {decision.name(twin[0])} of the same size, and that one is divided"
    return _verdict_in_words(event, position, decision)


def _verdict_in_words(event: Selected, position: int, decision: Decision) -> str:
    verdict, is_log, sign = verdicts_by_value(event)[position], decision.run.is_log, decision.run.sign
    match verdict.kind:
        case "above":
            return f", which lies {in_sense('above', sign)} the hull"
        case "outsized":
            return f", as {decision.name(verdict.rival)} is larger and at least as good"
        case "between":
            return ", which is potentially optimal, but neither the smallest nor the largest such"
        case "eps":
            whose = "the eps that fits its picks" if is_log else "its margin" if event.share_of_range else "eps"
            value, threshold = told_apart(sign * event.values[position], sign * event.threshold)
            return f", whose value {value} cannot promise the {threshold} that {whose} demands"
    if position == len(event.sizes) - 1:
        return ", although it is the best of the largest, which Definition 1 picks with any eps"
    return ", although Definition 1 picks it" + (" with the eps that fits the earlier picks" if is_log else "")

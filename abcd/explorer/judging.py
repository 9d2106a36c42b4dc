"""When each lane of a race reached the target, and the sentences that say so."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abcd.core.digits import short, told_apart
from abcd.diagnosis.case import listed
from abcd.events import Array
from abcd.explorer.work import Json
from abcd.runs.contest import function_key
from abcd.runs.outcome import TOLERANCE, arrival, tolerance
from abcd.runs.spec import RunSpec
from abcd.trace.record import Record
from abcd.views.narration.numbers import counted
from abcd.views.scene.setting import formula_of

PLACES = ("1st", "2nd", "3rd", "4th")
ROUNDING = 1e-12
LUCK = "With noise a low value may be luck, so this race has no target."


@dataclass(frozen=True)
class Lane:
    """`counts` and `bests` are as in `Outcome`, but without noise. Where that cannot be taken off, it is `lucky`."""

    label: str
    function: str
    f_min: float | None
    tolerance: float
    counts: Array
    bests: Array
    spent: int
    maximize: bool
    constrained: bool
    noisy: bool
    lucky: bool


def lane_of(label: str, record: Record, spec: RunSpec | None) -> Lane:
    """`spec` names the run's problem, if that is known."""
    better = record.improvements[record.violation[record.improvements] == 0]
    noisy, started = record.subject.is_noisy or record.expects_noise, record.started
    noiseless = formula_of(record) if noisy else None
    values = np.array([noiseless(x) for x in record.x[better]]) if noiseless else record.f[better]
    finite = np.isfinite(values)
    return Lane(
        label,
        function=function_key(spec) if spec else f"maximize={started.maximize}",
        f_min=spec.f_min if spec else record.subject.f_min,
        tolerance=tolerance(spec) if spec else TOLERANCE,
        counts=better[finite] + 1.0,
        bests=record.sign * values[finite],
        spent=len(record.f),
        maximize=started.maximize,
        constrained=started.constrained,
        noisy=noisy,
        lucky=noisy and not noiseless,
    )


def wrong_minimum(lane: Lane) -> str:
    """A sentence, if the lane went lower. A point that only nearly meets a constraint may be a little lower."""
    if lane.f_min is None or lane.lucky:
        return ""
    lowest = float(lane.bests.min(initial=np.inf))
    if lane.f_min - lowest <= (lane.tolerance if lane.constrained else ROUNDING * max(1.0, abs(lane.f_min))):
        return ""
    found, given = told_apart(lowest, lane.f_min)
    return f"The given minimum, {given}, is wrong: {lane.label} found {found}."


def _zero(lane: Lane, lanes: Sequence[Lane]) -> tuple[float, bool]:
    """The value that a lane is measured from, and whether that is its known minimum."""
    alike = [other for other in lanes if other.function == lane.function]
    if lane.f_min is not None and not any(wrong_minimum(other) for other in alike if other.f_min == lane.f_min):
        return lane.f_min, True
    return min(float(other.bests.min(initial=np.inf)) for other in alike), False


def _target(lanes: Sequence[Lane], known: Sequence[bool]) -> str:
    within = " or ".join(short(near, 2) for near in sorted({lane.tolerance for lane in lanes}))
    is_shared = len({lane.function for lane in lanes}) == 1
    minimum = "the minimum" if is_shared else "each run's own minimum"
    found = f"the best value that any run{'' if is_shared else ' on the same function'} found"
    if not any(known):
        minimum = f"{found}, since the {'maximum' if lanes[0].maximize else 'minimum'} is not known"
    elif not all(known):
        minimum += f" or, where that is not known, of {found}"
    point = "a feasible point" if any(lane.constrained for lane in lanes) else "a value"
    noise = " Each best point is judged by f without its noise." if any(lane.noisy for lane in lanes) else ""
    return f"The target is {point} within {within} of {minimum}.{noise}"


def _result(lane: Lane, reached: int | None, times: Sequence[int]) -> Json:
    """Its `text` may be shown from the evaluation `at`."""
    if reached:
        place = PLACES[times.index(reached)]
        return {"at": reached, "place": place, "text": f"reached the target at {reached:,}"}
    if not len(lane.bests):
        return {"at": lane.spent, "text": f"found no {'feasible point' if lane.constrained else 'finite value'}"}
    return {"at": lane.spent, "text": "ended short of the target" if lane.noisy else "never reached the target"}


def _winner(lanes: Sequence[Lane], reached: Sequence[int | None]) -> Json:
    first = min(filter(None, reached), default=None)
    if not first:
        verb = "ended at" if any(lane.noisy for lane in lanes) else "reached"
        return {"at": max(lane.spent for lane in lanes), "text": f"No run {verb} the target."}
    names = [lane.label for lane, count in zip(lanes, reached, strict=True) if count == first]
    verb = "tie" if len(names) > 1 else "wins" if len(lanes) > 1 else "gets there"
    return {"at": first, "text": f"{listed(names)} {verb}, in {counted(first, 'evaluation')}."}


def judged(lanes: Sequence[Lane]) -> Json:
    """The `Judging` of `player/race/types.d.ts`."""
    if any(lane.lucky for lane in lanes):
        return {"target": LUCK, "lanes": []}
    zeros, known = zip(*(_zero(lane, lanes) for lane in lanes), strict=True)
    with np.errstate(over="ignore"):
        gaps = [np.clip(lane.bests - zero, 0, 1e300) for lane, zero in zip(lanes, zeros, strict=True)]
    reached = [arrival(lane.counts, own, lane.tolerance) for lane, own in zip(lanes, gaps, strict=True)]
    times = sorted(filter(None, reached))
    zero = "f*" if all(known) else "f* or best found" if any(known) else "best found"
    return {
        "target": _target(lanes, known),
        "axis": f"{zero} − f" if lanes[0].maximize else f"f − {zero}",
        "winner": _winner(lanes, reached),
        "lanes": [
            {"counts": lane.counts.tolist(), "gaps": own.tolist(), "tolerance": lane.tolerance}
            | _result(lane, count, times)
            for lane, own, count in zip(lanes, gaps, reached, strict=True)
        ],
    }

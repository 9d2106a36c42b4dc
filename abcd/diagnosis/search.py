"""Findings about the solver's own decisions."""

import math
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.digits import short, told_apart
from abcd.diagnosis.case import Case, Finding
from abcd.events import Departed, Divided, Modelled, Noted, Sampled, Selected, Stepped, SubproblemEnded, Switched
from abcd.solvers.direct.verdicts import verdicts_by_value
from abcd.trace.record import EARLIER

COARSE = 2e-3  # A margin or a promised gain matters from this share of the run's whole gain.
NOISE = 10  # A slope that would cross all the values seen this many times within the box.
ZIGZAG_ROUNDS, LONG_ZIGZAG_ROUNDS = 3, 15
LOCAL_PHASES, MOST = ("sqp", "local"), 0.7
SETTLED = 1e-6  # A descent that gains less than this share in the last fifth of the run has found its minimum.


def _eps_rejects_the_best(event: Selected) -> bool:
    best = event.hull[0]
    return event.leaders[best] not in event.picks and verdicts_by_value(event)[best].kind == "eps"


def eps_blocking(case: Case) -> Finding | None:
    if "eps" not in case.started.settings or case.started.settings.get("local"):
        return None  # abcd-plus and local=True keep DIRECT coarse on purpose, and leave refinement to SQP.
    selections = [(step, event) for step, event in case.events(Selected) if event.hull and event.threshold < math.inf]
    blocked = [(step, event) for step, event in selections if _eps_rejects_the_best(event)]
    if case.solved or len(blocked) < max(3, len(selections) / 4):
        return None
    step, last = min(reversed(blocked), key=lambda entry: entry[1].values[entry[1].hull[0]])
    value = last.values[last.hull[0]]
    margin = value - last.threshold
    hides_goal = case.goal is not None and case.best_f - case.goal < margin
    unit = abs(case.best_f - (last.median or 0.0))
    if not unit or not (hides_goal or margin > COARSE * case.gain > 0):
        return None
    scale = "more than is left to gain" if hides_goal else f"where the whole run gained about {short(case.gain)}"
    size = case.word("fmin") if last.median is None else f"median − {case.word('fmin')}"
    evidence = (
        f"A pick must promise to gain eps·|{size}| = {short(margin)}, {scale}. "
        f"In {len(blocked):,} of {len(selections):,} iterations the best rectangle failed that test."
    )
    wanted = min(margin / 100, case.tolerance / 10 if hides_goal else 1e-6 * case.gain) / unit
    eps = float(f"1e{math.floor(math.log10(wanted))}") if 0 < wanted < math.inf else 0.0
    advice = "The margin grows with |f|, so a large constant in f stops refinement. Subtract it, or lower eps."
    if last.median is not None:
        advice = "Most values are far from the best, which makes that margin wide. Lower eps."
    elif case.remedy("margin", "median"):
        advice += " With margin='median', no constant changes the run."
    if case.record.is_log:
        advice += " With SciPy, pass vol_tol=0 and len_tol=0 too, or the smaller rectangles will end the run early."
    polished = any(event.f - case.best_f <= 1e-6 * case.gain for _, event in case.events(Stepped))
    if polished:
        evidence += " SQP refined the best point instead."
    alarm = case.missed or not (polished or _is_refined(case, margin))
    return Finding("eps", "eps blocks refinement", evidence, step, advice, setting={"eps": eps}, alarm=alarm)


def _is_refined(case: Case, margin: float) -> bool:
    """A margin that is only a little too wide still lets a long run close in, until its best values nearly agree."""
    if any(case.events(SubproblemEnded)):
        return False  # Its best values agree because sub-problems sample the same points again.
    return margin < 5 * COARSE * case.gain and case.spread_of_the_best < COARSE / 2 * case.gain


def _longest_axis_path(case: Case) -> tuple[NDArray[np.intp], list[int]]:
    """The longest stretch in which the best point moved along one axis at a time: its corners and their axes."""
    rows = case.record.improvements
    moved = np.diff(case.record.x[rows], axis=0) != 0
    axes = np.where(moved.sum(axis=1) == 1, moved.argmax(axis=1), -1)
    turns = np.flatnonzero(np.diff(axes, prepend=-2))
    corners, legs = np.append(rows[turns], rows[-1]), axes[turns].tolist()
    stretches = [list(run) for straight, run in groupby(range(len(legs)), lambda k: legs[k] >= 0) if straight]
    longest = max(stretches, key=len, default=[0])
    return corners[longest[0] : longest[-1] + 2], legs[longest[0] : longest[-1] + 1]


def zigzag(case: Case) -> Finding | None:
    record = case.record
    if not case.in_order or not case.box.continuous:
        return None
    if "sqp" not in case.method.rules and (not record.is_log or any(case.events(Divided))):
        return None  # The others move along the axes by trisection, which is no fault.
    corners, axes = _longest_axis_path(case)
    rounds = len(axes) / max(2, len(set(axes)))
    if rounds < ZIGZAG_ROUNDS:
        return None
    moves = np.diff(case.u[corners[len(set(axes)) :]], axis=0)  # The first round finds the valley.
    if np.abs(moves.sum(axis=0)).sum() < 0.6 * np.abs(moves).sum():
        return None  # It went to and fro, as a search that closes in on a point does.
    left_after_two_rounds = record.f[corners[2 * len(set(axes))]] - record.f[corners[-1]]
    if left_after_two_rounds < SETTLED * case.gain or np.abs(moves).max() > np.abs(moves).sum() / 2:
        return None  # A few moves went all the way, and the rest only added digits.
    first, last = int(corners[0]), int(corners[-1])
    before, after = told_apart(*case.sign * record.f[[first, last]])
    evidence = (
        f"From evaluation {first + 1:,} to {last + 1:,} the best point made {len(axes):,} moves, each along one axis, "
        f"creeping the same way. f went from {before} to {after}."
    )
    advice = f"A narrow {'valley' if case.sign > 0 else 'ridge'} runs across the axes. SQP can follow it."
    setting: dict[str, Any] = {"method": "abcd-plus"} if record.is_log else {"sqp": len(case.box.free)}
    rescued = case.solved or any(step > record.step_of(last) for step, _ in case.events(Stepped))
    rescued = rescued or (record.is_log and record.f[last] - case.best_f > SETTLED * case.gain)  # As Powell's does.
    alarm = not rescued or (rounds >= LONG_ZIGZAG_ROUNDS and not case.solved)
    step = record.step_of(int(corners[len(corners) // 2]))
    return Finding("zigzag", "The coordinates zigzag", evidence, step, advice, setting, alarm)


def without_slopes(case: Case) -> dict[str, Any]:
    setting = case.other_method("direct-l", "direct-rev", "abcd", "abcd-plus")
    return setting | {"sqp": "never"} if setting.get("method") == "abcd" else setting


def _roughness(case: Case, fault: str) -> str:
    rough = f"f is noisy or has a {fault} there"
    return f"jac is wrong, or {rough}" if "jac" in case.started.settings else rough


def _level_nearby(case: Case, differences: Sampled) -> bool:
    """Differences also vanish at an exact minimum. A step shows as that same value further off."""
    record, value = case.record, differences.f[0]
    if case.method.local:
        widest = record.f[-2 * len(case.box.free) :]
        return not (np.isfinite(widest) & (widest > value)).all()
    if not value - case.best_f <= 1e-9 * case.gain:
        return True
    distances = np.abs(case.u[record.f == value] - case.box.to_unit(differences.x[0]))
    return bool(distances.max(initial=0.0) > 1e-4)


def fruitless_sqp(case: Case) -> Finding | None:
    record = case.record
    batches = [(step, batch) for step, batch in case.events(Sampled) if batch.purpose in ("gradient", "line")]
    if not batches or not case.feasible.any() or not case.settings.uses_gradient or any(case.events(Stepped)):
        return None
    went_on = any(step > batches[0][0] for step, _ in case.events(Switched))
    if not went_on and record.stopped.reason not in ("converged", "stuck"):
        return None  # It was cut short.
    promised = max((model.predicted for _, model in case.events(Modelled)), default=None)
    evidence = f"SQP spent {sum(len(batch.f) for _, batch in batches):,} evaluations and never moved. "
    rough = _level_nearby(case, batches[0][1]) if promised is None else promised > COARSE * max(case.gain, COARSE)
    if any(note.cause == "sqp-blocked" for _, note in case.events(Noted)):
        rough = True
        evidence += "It could not measure the slope: that overflows, or f is not finite close by."
    elif promised is None and rough:
        evidence += "Every difference was zero or not finite: f is flat, stepped or rounded there."
    elif promised and rough:
        evidence += f"Its model promised {short(promised)}, but no step gained: {_roughness(case, 'kink')}."
    else:
        evidence += f"It began at a local {case.word('minimum')}."
    setting: dict[str, Any]
    if case.method.local:
        advice, setting = "A method that divides the box needs no slope.", without_slopes(case)
    elif setting := case.remedy("local", False) or ({"sqp": "never"} if "sqp" in case.method.rules else {}):
        advice = "Leave SQP out to save those evaluations."
    else:
        advice, setting = "A method without SQP spends nothing on slopes.", without_slopes(case)
    return Finding("sqp", "SQP gained nothing", evidence, batches[0][0], advice, setting, rough and not case.solved)


def misled_sqp(case: Case) -> Finding | None:
    """SQP alone did move, but the slopes that ended it are noise: far steeper than anything that f does at large."""
    models = list(case.events(Modelled))
    if not case.method.local or case.record.stopped.reason != "converged" or case.solved or len(models) < 2:
        return None
    if case.started.constrained:  # A constraint may hold it on a slope.
        return None
    step, model = models[-1]
    slope, span = math.hypot(*model.gradient), float(np.ptp(case.record.f[case.finite]))
    if not slope > NOISE * span or any(u in (0.0, 1.0) for u in model.point) or not any(case.events(Stepped)):
        return None
    evidence = (
        f"SQP ended where it finds a slope of {short(slope)} per side of the box, though all its values lie "
        f"within {short(span)}: {_roughness(case, 'cusp')}."
    )
    title, advice = "SQP ended on a slope that it could not follow", "A method that divides the box needs no slope."
    return Finding("sqp", title, evidence, step, advice, without_slopes(case), alarm=True)


def long_descent(case: Case) -> Finding | None:
    """One local search took most of the budget, and had not ended when that ran out."""
    record = case.record
    if record.stopped.reason not in ("budget", "time") or case.solved:
        return None
    step, phase = 0, case.method.first_phase
    for at, switch in case.events(Switched):
        step, phase = (step if phase in LOCAL_PHASES else at), switch.phase
    spent = sum(len(batch.f) for at, batch in record.batches if at > step and batch.purpose not in EARLIER)
    ended = any(note.minimum for at, note in case.events(Noted) if at > step)
    if phase not in LOCAL_PHASES or ended or spent < max(10 * len(case.box.free), MOST * record.result.nfev):
        return None
    evidence = f"That search took the last {spent:,} of {record.result.nfev:,} evaluations and had not ended, "
    evidence += "so little of the box was searched." if spent < record.result.nfev else "so no other start was tried."
    advice, setting = "A larger budget lets it end, and leaves some for the rest of the box.", case.more_evaluations()
    if case.method.local:
        advice = "abcd-plus goes on to other starts. Give it a larger budget too."
        setting |= case.other_method("abcd-plus")
    gaining = record.best_so_far[int(0.8 * len(record.f))] - case.best_f > SETTLED * case.gain
    return Finding("descent", "One local search spent the budget", evidence, step, advice, setting, alarm=gaining)


def departure(case: Case) -> Finding | None:
    for step, event in case.events(Departed):
        advice = "Many DIRECT codes differ from the definition on purpose. The direct method follows it."
        title = "A pick differs from Definition 1"
        return Finding("departure", title, event.text, step, advice, setting={"method": "direct"}, alarm=False)
    return None

"""Why a solver stopped short of a minimum, where its run or the test shows that."""

import math

import numpy as np

from abcd.core.digits import short
from abcd.diagnosis.answer.examination import Examination

OFFSET = 1e4  # f is this many times larger than all the changes in it.
TINY = 1e-3  # Solvers' absolute tolerances are 1e-4 to 1e-8.
THIN = 1e-2
UNEVEN = 1e4

Cause = tuple[str, str]  # The evidence, and the advice.


def likely_cause(test: Examination, gain: float) -> Cause:
    checks = (_steps, _saddle, _cut_short, _offset, _tiny, _noise, _kink, _collapsed_simplex, _uneven)
    return next(filter(None, (check(test, gain) for check in checks)), ("", ""))


def _steps(test: Examination, _gain: float) -> Cause | None:
    if not test.falls_in_steps:
        return None
    names = test.case.names(sorted(test.stepped)[-1:])
    return f"Short moves in {names} leave f exactly the same.", "That gives no slope to follow. Look for rounding in f."


def _saddle(test: Examination, gain: float) -> Cause | None:
    if test.kinked or np.abs(test.slope) @ np.abs(test.descent.lowest.z) > 0.01 * gain:
        return None
    evidence = (
        f"The slope there is all but 0, yet f curves {test.case.word('down')}: it is a saddle or a plateau's edge."
    )
    return (
        evidence,
        "A solver that goes by the slope stops at either. A start on a line of symmetry often leads to a saddle.",
    )


def _cut_short(test: Examination, _gain: float) -> Cause | None:
    stop = test.case.record.stopped
    if stop.reason in ("budget", "time", "callback", "interrupted", "error", "running"):
        return "", ""  # The first finding tells why, and no tolerance has had a say.
    is_limit = "max" in stop.said.lower() or "limit" in stop.said.lower()
    if is_limit and not stop.facts.get("success"):
        return "The solver says that it reached a limit.", "Raise that limit."
    return None


def _offset(test: Examination, gain: float) -> Cause | None:
    f = abs(test.descent.start.f)
    if f < OFFSET * (test.descent.scale + gain):
        return None
    evidence = f"f holds a large constant: this gain is only {short(gain / f, 1)} of it."
    return evidence, "A relative tolerance cannot see that, and differences lose their digits. Subtract the constant."


def _tiny(test: Examination, gain: float) -> Cause | None:
    changes = test.descent.scale + gain
    if changes > TINY:
        return None
    evidence = f"f is tiny: its changes are about {short(changes, 1)}."
    return (
        evidence,
        f"An absolute tolerance is then met too soon. Multiply f by {short(10.0 ** -round(math.log10(changes)))}.",
    )


def _noise(test: Examination, _gain: float) -> Cause | None:
    noise = test.descent.noise
    if test.kinked or noise < 1e-8 * test.descent.scale:
        return None
    evidence = f"f has noise of about {short(noise, 1)}."
    return evidence, "Differences over short steps then give no slope, and a simplex closes in on a lucky value."


def _kink(test: Examination, _gain: float) -> Cause | None:
    advice = "Most solvers stall in such a crease. Smooth f, or start again from the new point."
    return ("f has a kink at the answer.", advice) if test.kinked else None


def _is_nelder_mead(test: Examination) -> bool:
    """Its first move reflects the worst of its first n + 1 points through the centre of the others."""
    case, n = test.case, test.vicinity.n
    x, f = case.record.x[: n + 2], case.record.f[: n + 1]
    if not case.record.is_log or len(x) < n + 2:
        return case.method.name == "nelder-mead"
    worst = x[n - f[::-1].argmax()]
    reflected = 2 * (x[:-1].sum(axis=0) - worst) / n - worst
    return np.allclose(reflected.clip(case.box.low, case.box.high), x[-1], rtol=1e-5, atol=0)


def _collapsed_simplex(test: Examination, _gain: float) -> Cause | None:
    """A simplex holds about the best n + 1 points that the run has seen."""
    case, vicinity = test.case, test.vicinity
    if vicinity.n < 2 or not _is_nelder_mead(test):
        return None
    z = vicinity.offsets(case.record.x[np.argsort(np.where(case.finite, case.record.f, np.inf))[: vicinity.n + 1]])
    longest, *_, thinnest = np.linalg.svd(z[1:] - z[0], compute_uv=False)
    if thinnest > THIN * longest:
        return None
    ratio = f"{short(longest / thinnest, 1)} times as long as it is thick" if thinnest > 1e-12 * longest else "flat"
    evidence = f"The simplex has collapsed: that of the best {vicinity.n + 1} points is {ratio}."
    return evidence, "It can then search only some directions. A restart builds a new one."


def _uneven(test: Examination, _gain: float) -> Cause | None:
    """Per unit of each variable, as a solver sees them."""
    changes = {effect.axis: np.sqrt(effect.change) / effect.move for effect in test.effects if effect.change > 0}
    if not test.case.record.is_log or not changes or max(changes.values()) < UNEVEN * min(changes.values()):
        return None
    names = test.case.names([max(changes, key=changes.__getitem__), min(changes, key=changes.__getitem__)])
    return f"{names} are on very different scales.", "Give the variables units in which all are near 1."

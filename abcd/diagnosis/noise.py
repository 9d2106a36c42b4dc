"""Noise: differences in f that do not shrink as points come closer together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.digits import short
from abcd.diagnosis.case import Case, Finding
from abcd.events import Array, Noted

EXAMINED = 100_000  # Coordinates.
ANCHORS, FEWEST_ANCHORS = 40, 4
CLOSE = 5e-3  # Of a side. At longer distances, noise cannot be told from ripples.
FURTHER = 8.9  # Two trisections.
# A smooth f changes in proportion to the distance, and a cusp with its square root. Noise changes with a lower power.
POWER = 0.35
MATTERS = 1e-4  # Of f's size or of the run's gain, whichever is less.
ROUNDING = 1e-13  # Of f's size.
POINTS_PER_TERM, UNEXPLAINED = 3, 0.1  # For a plane, and the share of a jump that it may leave.


def close_pairs(u: Array) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Pairs of rows that are neighbours in time or along one line through the cube, with their distances."""
    along = np.argsort(u @ np.random.default_rng(0).uniform(1, 2, u.shape[1]))
    orders = [(order, lag) for order in (along, np.arange(len(u))) for lag in (1, 2)]
    a = np.concatenate([order[:-lag] for order, lag in orders])
    b = np.concatenate([order[lag:] for order, lag in orders])
    return a, b, np.abs(u[a] - u[b]).max(axis=1, initial=0.0)


def noise(case: Case, has_fine_features: bool) -> Finding | None:
    """A range of decades has fine features near its lower end, so only much closer points count there."""
    found = _in_the_values(case, has_fine_features) if case.gain else None
    met = ((step, event.text) for step, event in case.events(Noted) if event.cause == "noise-met")
    if not (found := found or next(met, None)):
        return None
    advice, setting = _against_noise(case)
    advice = f"Gains below that size are luck. Fix the seed, tighten the model's tolerances or average. {advice}"
    return Finding("noise", "f is noisy", found[1], found[0], advice.strip(), setting, alarm=not case.solved)


def _in_the_values(case: Case, has_fine_features: bool) -> tuple[int, str] | None:
    """The step and the evidence."""
    rows = np.flatnonzero(case.finite)
    most = EXAMINED // case.box.n + 10
    middle = int(np.searchsorted(rows, case.best))
    rows = rows[max(0, min(middle - most // 2, len(rows) - most)) :][:most]
    u, f = case.u[rows], case.record.f[rows]
    a, b, distance = close_pairs(u)
    change, close = np.abs(f[a] - f[b]), (distance > 0) & (distance < CLOSE / (50 if has_fine_features else 1))
    smallest = MATTERS * np.minimum(case.gain, np.maximum(np.abs(f), 1e-5 * case.gain))
    smallest = np.maximum(smallest, ROUNDING * np.abs(f))  # A run that starts at a minimum gains no more than this.
    if rough := _rough_places(u, f, a[close][distance[close].argsort()], smallest, case.gain):
        row, (size, reach) = next(iter(rough)), np.median(list(rough.values()), axis=0)
        evidence = (
            f"At {len(rough):,} places, points only about {short(reach, 1)} of a side apart differ in f by about "
            f"{short(size, 2)}, and points much further apart differ by little more."
        )
    elif (again := np.flatnonzero((distance == 0) & (change > smallest[a]))).size:
        row, size = a[again[0]], float(np.median(change[again]))
        evidence = f"The same point gave different values, which lie about {short(size, 2)} apart."
    else:
        return None
    return case.record.step_of(int(rows[row])), evidence


def _rough_places(
    u: Array, f: Array, closest: NDArray[np.intp], smallest: Array, slope: float
) -> dict[int, tuple[float, float]]:
    """If most of the rows with the `closest` neighbours look noisy: those, with the change in f and the distance."""
    anchors = list(dict.fromkeys(closest.tolist()))
    anchors = anchors[: max(ANCHORS, len(anchors) // 2)]
    rough, judged = {}, 0
    for row in anchors[:: len(anchors) // ANCHORS + 1]:
        away, change = np.abs(u - u[row]).max(axis=1), np.abs(f - f[row])
        neighbour = int(np.where(away > 0, away, np.inf).argmin())
        nearest, axis = away[neighbour], int(np.abs(u[neighbour] - u[row]).argmax())
        # Further in the same variable, since f may depend on the others far less.
        far = np.flatnonzero(np.abs(u[:, axis] - u[row, axis]) >= FURTHER * nearest)
        near = (away > 0) & (away <= 2 * nearest)
        if len(far) < 3:
            continue
        far = far[away[far].argsort()[:5]]
        jump, judged = float(np.median(change[near])), judged + 1
        if_smooth = np.median(change[far] * (nearest / away[far]) ** POWER)
        # Points along a narrow valley also differ little more with distance, but by less than f's usual slope.
        if jump > max(smallest[row], slope * nearest) and jump > if_smooth and not _is_plane(u, f, away, jump):
            rough[row] = jump, float(nearest)
    return rough if len(rough) >= max(FEWEST_ANCHORS, judged / 2) else {}


def _is_plane(u: Array, f: Array, away: Array, jump: float) -> bool:
    """Samples that crowd along a constraint follow a level line of f, so the far ones differ as little as the near.

    A plane through the nearest still explains the `jump` between them, which it cannot do for noise.
    """
    count = POINTS_PER_TERM * (u.shape[1] + 1)
    if count > len(u):
        return False
    rows = away.argsort()[:count]
    terms, change = np.column_stack([np.ones(count), u[rows] - u[rows[0]]]), f[rows] - f[rows[0]]
    return bool(np.std(change - terms @ np.linalg.lstsq(terms, change, rcond=None)[0]) < UNEXPLAINED * jump)


def _against_noise(case: Case) -> tuple[str, dict[str, Any]]:
    if not any(h for _, batch in case.record.batches for h in batch.h):  # noisy=True refuses an equality.
        advice = "With noisy=True, abcd-plus averages by fitting, and returns a mean with its error."
        return advice, case.other_method("abcd-plus") | {"noisy": True}
    if case.method.local and (other := case.other_method("abcd-plus")):
        return "Slopes are of no use here, and abcd-plus does not rely on them.", other
    if case.method.restarts and case.record.stopped.reason == "budget":
        return "Failing that, more evaluations see through some of it.", case.more_evaluations()
    return "", {}

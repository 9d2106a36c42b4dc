"""What went wrong in a run, if anything, told from its record alone."""

from dataclasses import replace
from typing import Any

import numpy as np

from abcd.diagnosis.box import on_bound, wrong_scale
from abcd.diagnosis.case import Case, Finding
from abcd.diagnosis.failures import bad_values, infeasible
from abcd.diagnosis.flats import idle_axes, no_effect, pairs_by_axis, plateau, repeats, rounded_axes
from abcd.diagnosis.noise import noise
from abcd.diagnosis.search import departure, eps_blocking, fruitless_sqp, long_descent, misled_sqp, zigzag
from abcd.diagnosis.stop import why_it_stopped
from abcd.trace.record import Record

__all__ = ["Finding", "diagnose"]
HINDRANCES = ("scale", "repeats", "no-effect", "eps", "zigzag")


class Findings(list[Finding]):
    """A list that a notebook shows as text."""

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text("\n\n".join(map(str, self)))


def diagnose(record: Record) -> list[Finding]:
    """Why the run stopped, then the alarms with the likeliest cause first, then remarks that need no action."""
    with np.errstate(all="ignore"):  # Values near the largest float may overflow; inf then compares as it should.
        case = Case(record)
        found = _causes(case) if case.finite.any() else [bad_values(case), departure(case)]
        others = sorted(filter(None, found), key=lambda finding: not finding.alarm)
        alarms = [finding.kind for finding in others if finding.alarm]
        stop = why_it_stopped(case, explained=bool(alarms))
    if set(alarms) & set(HINDRANCES) and record.stopped.reason in ("budget", "time") and not case.sqp_is_ahead:
        stop = replace(stop, advice="Deal with the alarms first: a longer run would meet the same trouble.", setting={})
    return Findings([stop, *others])


def _causes(case: Case) -> list[Finding | None]:
    """A cause comes before its symptoms: a wrong scale, say, before the failures and the plateau that it leads to."""
    pairs = pairs_by_axis(case)
    idle = idle_axes(case, pairs)
    rounded = rounded_axes(case, pairs)
    flat = plateau(case, idle)
    scale = wrong_scale(case, idle, flooded=bool(flat))
    return [
        infeasible(case),
        scale,
        noise(case, has_fine_features=bool(scale)),
        no_effect(case, idle),
        repeats(case, pairs, rounded) if rounded or not (idle or flat) else None,
        bad_values(case),
        flat,
        eps_blocking(case),
        on_bound(case, {*idle, *rounded}, misscaled=bool(scale and scale.alarm)),
        zigzag(case),
        fruitless_sqp(case) or misled_sqp(case),
        long_descent(case),
        departure(case),
    ]

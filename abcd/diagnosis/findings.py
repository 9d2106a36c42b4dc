"""What went wrong in a run, if anything, told from its record alone."""

from dataclasses import replace
from typing import Any

import numpy as np

from abcd.diagnosis.advice import agreed
from abcd.diagnosis.box import on_bound, wrong_scale
from abcd.diagnosis.case import Case, Finding
from abcd.diagnosis.failures import bad_values, infeasible, withheld_calls
from abcd.diagnosis.flats import idle_axes, no_effect, pairs_by_axis, plateau, repeats, rounded_axes
from abcd.diagnosis.noise import noise
from abcd.diagnosis.search import departure, eps_blocking, fruitless_sqp, long_descent, misled_sqp, zigzag
from abcd.diagnosis.stop import why_it_stopped
from abcd.trace.record import Record

__all__ = ["Finding", "diagnose"]


class Findings(list[Finding]):
    """A list that prints as text, in a notebook too."""

    def __str__(self) -> str:
        return "\n\n".join(map(str, self))

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def diagnose(record: Record) -> list[Finding]:
    """Why the run stopped, then the alarms with the likeliest cause first, then remarks that need no action."""
    with np.errstate(all="ignore"):  # Values near the largest float may overflow; inf then compares as it should.
        case = Case(record)
        found = _causes(case) if case.finite.any() else [bad_values(case), withheld_calls(case), departure(case)]
        others = [_without_guesses(case, finding) for finding in found if finding]
        alarms, notes = [one for one in others if one.alarm], [one for one in others if not one.alarm]
        findings = agreed(case, [*alarms, why_it_stopped(case, explained=bool(alarms)), *notes])
    stop = findings.pop(len(alarms))
    return Findings([stop, *findings])


def _without_guesses(case: Case, finding: Finding) -> Finding:
    """Bounds made from the span of a log's points would shut the next run into what this one happened to visit."""
    return replace(finding, setting={}) if "bounds" in finding.setting and case.box_is_a_guess else finding


def _causes(case: Case) -> list[Finding | None]:
    """A cause comes before its symptoms: a wrong scale, say, before the failures and the plateau that it leads to."""
    if case.record.expects_noise:  # Its points may repeat, and whether two draws are equal tells nothing.
        scale = wrong_scale(case, (), flooded=False)
        bound = on_bound(case, (), misscaled=bool(scale and scale.alarm))
        return [infeasible(case), scale, bad_values(case), withheld_calls(case), bound]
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
        withheld_calls(case),
        flat,
        eps_blocking(case),
        on_bound(case, {*idle, *rounded}, misscaled=bool(scale and scale.alarm)),
        zigzag(case),
        fruitless_sqp(case) or misled_sqp(case),
        long_descent(case),
        departure(case),
    ]

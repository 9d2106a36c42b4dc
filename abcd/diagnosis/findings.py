"""What went wrong in a run, if anything, told from its record alone."""

from dataclasses import replace

import numpy as np

from abcd.diagnosis.case import Case, Finding
from abcd.diagnosis.function import bad_values, idle_axes, no_effect, on_bound, plateau
from abcd.diagnosis.search import departure, eps_blocking, fruitless_sqp, misled_sqp, zigzag
from abcd.diagnosis.stop import why_it_stopped
from abcd.trace.record import Record

__all__ = ["Finding", "diagnose"]
HINDRANCES = ("eps", "zigzag", "no-effect")


def diagnose(record: Record) -> list[Finding]:
    """Why the run stopped, then the alarms, then remarks that need no action."""
    with np.errstate(all="ignore"):  # Values near the largest float may overflow; inf then compares as it should.
        case = Case(record)
        found = [bad_values(case), departure(case)]
        if case.finite.any():
            idle = idle_axes(case)
            found += [eps_blocking(case), plateau(case, idle), no_effect(case, idle), on_bound(case, idle)]
            found += [zigzag(case), fruitless_sqp(case) or misled_sqp(case)]
        stop, others = why_it_stopped(case), sorted(filter(None, found), key=lambda finding: not finding.alarm)
    hindered = any(finding.alarm and finding.kind in HINDRANCES for finding in others)
    if hindered and record.stopped.reason in ("budget", "time") and not case.sqp_is_ahead:
        stop = replace(stop, advice="Deal with the other alarms first: a longer run would meet the same trouble.")
    return [stop, *others]

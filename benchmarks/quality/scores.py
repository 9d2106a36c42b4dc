"""What a set of runs comes to."""

import math
from collections.abc import Callable
from statistics import fmean, geometric_mean, stdev

from benchmarks.quality.runs import Outcomes
from benchmarks.quality.suites import Case


def part(outcomes: Outcomes, keep: Callable[[Case], bool]) -> Outcomes:
    return {case: hits for case, hits in outcomes.items() if keep(case)}


def solved(outcomes: Outcomes) -> int:
    return sum(len(hits) == len(case.targets) for case, hits in outcomes.items())


def cost(outcomes: Outcomes) -> float:
    """The geometric mean of the evaluations to the last target. A failure counts as twice the budget."""
    return geometric_mean(
        hits[-1] if len(hits) == len(case.targets) else 2 * case.budget for case, hits in outcomes.items()
    )


def within(outcomes: Outcomes, per_variable: int) -> Outcomes:
    """The same runs, cut short at a smaller budget."""
    return {case: [hit for hit in hits if hit <= per_variable * case.n] for case, hits in outcomes.items()}


def share(outcomes: Outcomes) -> float:
    """The share of all targets that were reached."""
    return fmean(len(hits) / len(case.targets) for case, hits in outcomes.items())


def lead(ours: Outcomes, theirs: Outcomes) -> tuple[float, float]:
    """The difference in `share` on the problems that they both ran, and its standard error."""
    gaps = [(len(hits) - len(theirs[case])) / len(case.targets) for case, hits in ours.items() if case in theirs]
    return fmean(gaps), stdev(gaps) / math.sqrt(len(gaps))

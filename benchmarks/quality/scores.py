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


def ratio(ours: Outcomes, theirs: Outcomes, measure: Callable[[Outcomes], float]) -> tuple[float, float]:
    """The geometric mean of the ratios on the problems that they both ran, and its relative standard error."""
    logs = [math.log(measure({case: ours[case]}) / measure({case: theirs[case]})) for case in theirs if case in ours]
    return math.exp(fmean(logs)), stdev(logs) / math.sqrt(len(logs))


def excess(outcomes: Outcomes) -> float:
    """Under noise: the geometric mean of how far the answer truly is above the minimum."""
    return geometric_mean(judged[0] for judged in outcomes.values())


def covered(outcomes: Outcomes) -> float:
    """Under noise: the share of the runs whose stated value is within two stated errors of the truth."""
    return fmean(abs(judged[1]) <= 2 for judged in outcomes.values())


def lead(ours: Outcomes, theirs: Outcomes) -> tuple[float, float]:
    """The difference in `share` on the problems that they both ran, and its standard error."""
    gaps = [(len(hits) - len(theirs[case])) / len(case.targets) for case, hits in ours.items() if case in theirs]
    return fmean(gaps), stdev(gaps) / math.sqrt(len(gaps))

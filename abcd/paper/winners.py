"""Table 3: the method that does best on each function."""

import math
from collections.abc import Callable
from statistics import geometric_mean

from abcd.paper.experiments import FAMILIES, RIVALS, instances
from abcd.paper.results import Results

NOBODY = "none"


def winners(cost: Callable[[str, int, str], float]) -> dict[str, str]:
    """The winner fails in the fewest dimensions, and of such methods costs least where it succeeds.

    `cost(function, n, method)` is infinite for a failure. The paper states no rule; this one gives its Table 3.
    """

    def rank(function: str, method: str) -> tuple[int, float]:
        costs = [cost(*row, method) for row in instances(function)]
        solved = [value for value in costs if value < math.inf]
        return -len(solved), geometric_mean(solved) if solved else math.inf

    ranks = {function: {method: rank(function, method) for method in RIVALS} for function in FAMILIES}
    best = {function: min(row, key=row.__getitem__) for function, row in ranks.items()}
    return {function: method if ranks[function][method][0] else NOBODY for function, method in best.items()}


def our_winners(results: Results, measure: str) -> dict[str, str]:
    return winners(lambda function, n, method: results.entry(function, n, method).cost(measure))

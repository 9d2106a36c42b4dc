"""Which runs each figure and table needs."""

from dataclasses import replace
from functools import cache
from typing import TypeAlias

from abcd.paper import published
from abcd.paper.minima import Census
from abcd.paper.trials import ACCURACY, Trial, random_start
from abcd.solvers.registry import METHODS
from testfuncs import catalogue

Job: TypeAlias = Trial | Census
Instance: TypeAlias = tuple[str, int]

SEEDS = range(5)
_COORDINATES = (("T1", "never"),)
_UNSTOPPED = (*_COORDINATES, ("stall_limit", 1000))  # Figures 3 and 6 stop by the clock alone.
_FINER = ("block_evals", 500)  # The paper does not say when a sub-problem ends, so we also try five times as long.
# What each column or curve runs: a method, its settings and the accuracy to reach.
COLUMNS: dict[str, tuple[str, tuple[tuple[str, int | str], ...], float]] = {
    "SOO": ("soo", (), ACCURACY),
    "MCS": ("mcs", (), ACCURACY),
    "DIRECT": ("direct", (), ACCURACY),
    "ABCD": ("abcd", (), ACCURACY),
    "ABCD without SQP": ("abcd", (("sqp", "never"),), ACCURACY),
    "ABCD, SQP first": ("abcd", (("sqp", "first"),), ACCURACY),
    "SQP alone": ("sqp", (), ACCURACY),
    "ABCD(1)": ("abcd", _COORDINATES, ACCURACY),
    "DIRECT 1e-4": ("direct", (), 1e-4),
    "ABCD(1) 1e-4": ("abcd", _COORDINATES, 1e-4),
    "DIRECT 1e-6": ("direct", (), 1e-6),
    "ABCD(1) 1e-6": ("abcd", _COORDINATES, 1e-6),
    "ABCD(1) 1e-6, finer": ("abcd", (*_COORDINATES, _FINER), 1e-6),
    "One coordinate": ("abcd", _UNSTOPPED, ACCURACY),
    "Pairs in turn": ("abcd", (*_UNSTOPPED, ("m1", 2)), ACCURACY),
    "Pairs in turn, finer": ("abcd", (*_UNSTOPPED, ("m1", 2), _FINER), ACCURACY),
    "Random pairs": ("abcd", (*_UNSTOPPED, ("m1", 2), ("order1", "random")), ACCURACY),
}
RIVALS = tuple(published.WINS)
CURVES = ("One coordinate", "Pairs in turn", "Pairs in turn, finer", "Random pairs")
CURVE_PROBLEM = ("rosenbrock", 12)
DIMENSIONS = range(6, 19, 2)
SCALED = ("levy", "rastrigin", "sphere", "sum-squares")
JONES, HEDAR = list(published.JONES), list(published.HEDAR)
FAMILIES = tuple(dict.fromkeys(function for function, _ in HEDAR))


@cache
def title(function: str) -> str:
    return catalogue.get(function, catalogue.dimensions(function)[0]).title


def instances(*functions: str) -> list[Instance]:
    return [instance for instance in HEDAR if instance[0] in functions]


_HEDAR_COLUMNS = (*RIVALS, "ABCD without SQP", "SQP alone")
_TABLE_5 = instances("sum-squares", "trid", "zakharov")
# The rows and columns of everything that is a grid of runs.
GRIDS: dict[str, tuple[list[Instance], tuple[str, ...]]] = {
    "Table 2": (JONES, ("DIRECT 1e-4", "ABCD(1) 1e-4", "DIRECT 1e-6", "ABCD(1) 1e-6", "ABCD(1) 1e-6, finer")),
    "Table 4": ([instance for instance in HEDAR if instance not in _TABLE_5], _HEDAR_COLUMNS),
    "Table 5": (_TABLE_5, _HEDAR_COLUMNS),
    "Table 6": (instances("powell", "trid"), ("MCS", "SQP alone", "ABCD", "ABCD, SQP first")),
    "Figure 1": ([("levy", n) for n in DIMENSIONS], ("DIRECT", "ABCD(1)")),
    "Figure 3": ([CURVE_PROBLEM], CURVES[:3]),
    "Figure 6": ([CURVE_PROBLEM], ("Pairs in turn", "Random pairs")),
    "Figure 7": ([(function, n) for function in SCALED for n in DIMENSIONS], RIVALS),
}

# Figure 2 runs far past the paper's accuracy, so that there are several iterations to see.
FLAT = Trial("flat-sextic", 1, "direct", accuracy=1e-20, keep="samples")
# From here the first sub-problem lands low in the valley, so the zigzag has most of the valley to climb.
ZIGZAG_START = (-0.5, 0.0)
ZIGZAG = Trial("rosenbrock", 2, "abcd", _COORDINATES, x0=ZIGZAG_START, budget=30_000, keep="moves")
PAPERS_SWITCH = 127


def switched(subproblem: int) -> Trial:
    """The run of Figure 4, with SQP after this sub-problem."""
    return replace(ZIGZAG, settings=(("sqp", subproblem),))


SINGLE_RUNS = {"Figure 2": FLAT, "Figure 4": ZIGZAG, "Figure 5": switched(PAPERS_SWITCH)}


@cache
def trials(function: str, n: int, column: str) -> list[Trial]:
    """The runs behind one entry: five, or one for a method that has nothing random in it."""
    method, settings, accuracy = COLUMNS[column]
    trial = Trial(function, n, method, settings, accuracy=accuracy, keep="curve" if column in CURVES else "")
    if method == "sqp":
        return [replace(trial, seed=seed, x0=random_start(function, n, seed)) for seed in SEEDS]
    return [replace(trial, seed=seed) for seed in SEEDS] if METHODS[method].random else [trial]


def every_job() -> list[Job]:
    jobs: list[Job] = [*SINGLE_RUNS.values(), *(Census(function) for function, _ in JONES)]
    for rows, columns in GRIDS.values():
        jobs += [trial for row in rows for column in columns for trial in trials(*row, column)]
    return list(dict.fromkeys(jobs))

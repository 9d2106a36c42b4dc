"""Which runs each figure and table needs, and the rows of them that a visitor can rerun."""

from dataclasses import replace
from functools import cache
from typing import TypeAlias

from abcd.paper import published
from abcd.paper.minima import Census
from abcd.paper.readings import DEFAULTS, READINGS, Reading, Settings
from abcd.paper.trials import ACCURACY, BUDGET, Trial, random_start
from abcd.solvers.registry import METHODS
from testfuncs import catalogue

Job: TypeAlias = Trial | Census
Instance: TypeAlias = tuple[str, int]

SEEDS = range(5)
_COORDINATES = (("T1", "never"),)
_UNSTOPPED = (*_COORDINATES, ("stall_limit", 1000))  # Figures 3 and 6 stop by the clock alone.
# What each column or curve runs: a method, its settings and the accuracy to reach.
COLUMNS: dict[str, tuple[str, Settings, float]] = {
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
    "One coordinate": ("abcd", _UNSTOPPED, ACCURACY),
    "Pairs in turn": ("abcd", (*_UNSTOPPED, ("m1", 2)), ACCURACY),
    "Random pairs": ("abcd", (*_UNSTOPPED, ("m1", 2), ("order1", "random")), ACCURACY),
}
RIVALS = tuple(published.WINS)
CURVES = ("One coordinate", "Pairs in turn", "Random pairs")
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
    "Table 2": (JONES, ("DIRECT 1e-4", "ABCD(1) 1e-4", "DIRECT 1e-6", "ABCD(1) 1e-6")),
    "Table 4": ([instance for instance in HEDAR if instance not in _TABLE_5], _HEDAR_COLUMNS),
    "Table 5": (_TABLE_5, _HEDAR_COLUMNS),
    "Table 6": (instances("powell", "trid"), ("MCS", "SQP alone", "ABCD", "ABCD, SQP first")),
    "Figure 1": ([("levy", n) for n in DIMENSIONS], ("DIRECT", "ABCD(1)")),
    "Figure 3": ([CURVE_PROBLEM], CURVES[:2]),
    "Figure 6": ([CURVE_PROBLEM], ("Pairs in turn", "Random pairs")),
    "Figure 7": ([(function, n) for function in SCALED for n in DIMENSIONS], RIVALS),
}

PAPERS_SWITCH = 127
# From here the first sub-problem lands low in the valley, so the zigzag has most of the valley to climb.
ZIGZAG_START = (-0.5, 0.0)
ZIGZAG_SUBPROBLEMS, ZIGZAG_BUDGET = 300, 30_000


def flat(reading: Reading = DEFAULTS) -> Trial:
    """Figure 2 runs far past the paper's accuracy, so that there are several iterations to see."""
    return Trial("flat-sextic", 1, "direct", reading.settings_of("direct"), accuracy=1e-20, keep="samples")


def zigzag(reading: Reading = DEFAULTS) -> Trial:
    """Figure 4. Where a reading makes the sub-problems longer, the budget grows with them."""
    return _in_the_valley(_COORDINATES, reading)


def switched(subproblem: int, reading: Reading = DEFAULTS) -> Trial:
    """The run of Figure 4, with SQP after this sub-problem."""
    return _in_the_valley((("sqp", subproblem),), reading)


def _in_the_valley(settings: Settings, reading: Reading) -> Trial:
    settings += reading.settings_of("abcd", has_start=True)
    needed = ZIGZAG_SUBPROBLEMS * int(dict(settings).get("block_evals", 0))
    budget = min(max(ZIGZAG_BUDGET, needed), BUDGET)
    return Trial("rosenbrock", 2, "abcd", settings, x0=ZIGZAG_START, budget=budget, keep="moves")


def single_runs(reading: Reading = DEFAULTS, switch: int = PAPERS_SWITCH) -> dict[str, Trial]:
    return {"Figure 2": flat(reading), "Figure 4": zigzag(reading), "Figure 5": switched(switch, reading)}


@cache
def trials(function: str, n: int, column: str, reading: Reading = DEFAULTS) -> list[Trial]:
    """The runs behind one entry: five, or one for a method that has nothing random in it."""
    method, settings, accuracy = COLUMNS[column]
    settings += reading.settings_of(method)
    trial = Trial(function, n, method, settings, accuracy=accuracy, keep="curve" if column in CURVES else "")
    if column == "SQP alone":
        return [replace(trial, seed=seed, x0=random_start(function, n, seed)) for seed in SEEDS]
    return [replace(trial, seed=seed) for seed in SEEDS] if METHODS[method].random else [trial]


def every_job() -> list[Job]:
    jobs: list[Job] = [Census(function) for function, _ in JONES]
    for reading in READINGS:
        jobs += single_runs(reading).values()
        for rows, columns in GRIDS.values():
            jobs += [trial for row in rows for column in columns for trial in trials(*row, column, reading)]
    return list(dict.fromkeys(jobs))


def rows_of(exhibit: str, reading: Reading = DEFAULTS, switch: int = PAPERS_SWITCH) -> dict[str, dict[Job, str]]:
    """Each row by its name, with its jobs and their labels. `switch` is where Figure 5 applies SQP."""
    if trial := single_runs(reading, switch).get(exhibit):
        label = METHODS[trial.method].title + (f", SQP after sub-problem {switch}" if exhibit == "Figure 5" else "")
        return {_name((trial.function, trial.n)): {trial: label}}
    if exhibit == "Table 1":
        return {title(function): {Census(function): "The count of minima"} for function, _ in JONES}
    if exhibit == "Table 3":
        return {title(function): _labelled(instances(function), RIVALS, reading) for function in FAMILIES}
    rows, columns = GRIDS[exhibit]
    return {_name(row): _labelled([row], columns, reading) for row in rows}


def _name(row: Instance) -> str:
    return f"{title(row[0])}, n = {row[1]}"


def _labelled(rows: list[Instance], columns: tuple[str, ...], reading: Reading) -> dict[Job, str]:
    return {
        trial: column + (f", n = {n}" if len(rows) > 1 else "") + (f", seed {trial.seed}" if len(runs) > 1 else "")
        for function, n in rows
        for column in columns
        for runs in [trials(function, n, column, reading)]
        for trial in runs
    }

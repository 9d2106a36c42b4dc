"""The charts and tables of many runs. Every curve and cell links to its run."""

from collections.abc import Sequence

import numpy as np

from abcd.core.digits import digits_among, short
from abcd.events import Array
from abcd.explorer.result import Cell, Grid
from abcd.explorer.work import Json
from abcd.runs.outcome import TOLERANCE, Outcome, tolerance
from abcd.views.charts import Axis, Curve, Source, chart_data
from testfuncs import get

Results = Sequence[Sequence[Outcome]]  # For each entrant, its runs.
Row = tuple[str, Sequence[str | Cell]]
CURVE_POINTS = 160


def _link(outcome: Outcome) -> str:
    return outcome.spec.link and f"{outcome.spec.link}&step=end"


def _value(of: Outcome, value: float, digits: int) -> str:
    """A best value in the problem's own sense."""
    if value == np.inf:
        return "none feasible" if of.spec.all_constraints else "none finite"
    return short(-value if of.spec.maximize else value, digits)


def _cell(outcome: Outcome, digits: int = 7) -> Cell:
    count, f_min = outcome.solved_at, outcome.spec.f_min
    missed = _value(outcome, outcome.best, digits)
    if f_min is not None and len(outcome.bests):
        missed = f"missed by {short(outcome.best - f_min, 2)}"
    return Cell(f"{count:,}" if count else missed, _link(outcome), strong=bool(count))


def _solved(runs: Sequence[Outcome]) -> str:
    return f"{sum(outcome.solved_at is not None for outcome in runs)} of {len(runs)}"


def _table(results: Results, rows: Sequence[Row]) -> Grid:
    head = ["", *(runs[0].spec.label for runs in results)]
    return Grid(head, [[name, *cells] for name, cells in rows], _caption(results[0]))


def _caption(runs: Sequence[Outcome]) -> str:
    feasible = "feasible " if any(one.spec.all_constraints for one in runs) else ""
    meaning = f"The best {feasible}value found."
    if runs[0].spec.f_min is not None:
        scaled = " × max(1, |f*|)" if any(tolerance(one.spec) != TOLERANCE for one in runs) else ""
        meaning = f"Evaluations to find a {feasible}point within {short(TOLERANCE, 6)}{scaled} of the minimum."
    return f"{meaning} A cell opens its run."


def _curve(series: int, x: Array, y: Array, look: str, runs: Sequence[Source] = ()) -> Curve:
    drawn = np.isfinite(y)
    return Curve(series, x[drawn].tolist(), y[drawn].tolist(), look, runs)


def seeds_chart(results: Results) -> Json:
    every = [outcome for runs in results for outcome in runs]
    f_min = every[0].spec.f_min
    zero = min(outcome.best for outcome in every) if f_min is None else f_min
    floor = 1e-12 * max(1.0, abs(zero))  # A log axis has no place for an exact hit.
    grid = np.unique(np.geomspace(1, max(2, *(outcome.spent for outcome in every)), CURVE_POINTS).round())
    curves = []
    for series, runs in enumerate(results):
        with np.errstate(all="ignore"):
            errors = np.clip([outcome.best_at(grid) - zero for outcome in runs], floor, 1e300)
        errors[errors == 1e300] = np.inf
        low, high = (np.quantile(errors, share, axis=0, method="nearest") for share in (0.25, 0.75))
        sources = [
            Source(f"{one.spec.label}, seed {one.spec.seed}: best {_value(one, one.best, 7)}.", _link(one))
            for one in runs
        ]
        curves.append(_curve(series, np.append(grid, grid[::-1]), np.append(low, high[::-1]), "band"))
        curves += [_curve(series, grid, line, "faint", [source]) for line, source in zip(errors, sources, strict=True)]
        curves.append(_curve(series, grid, np.median(errors, axis=0), "line"))
    gap = "best found − f" if every[0].spec.maximize else "f − best found"
    y = Axis(gap if f_min is None else "f − f*", log=True)
    hint = "Thin lines are single runs: point at one to name it, and click to open it."
    labels = [runs[0].spec.label for runs in results]
    return chart_data(
        "Median, and the middle half of the seeds", Axis("evaluations", log=True), y, labels, curves, hint
    )


def seeds_table(results: Results) -> Grid:
    first = results[0][0]
    rows: list[Row] = [] if first.spec.f_min is None else [("solved", [_solved(runs) for runs in results])]
    bests = [[outcome.best for outcome in runs] for runs in results]
    # From the whole descent: runs that end at the same minimum would otherwise fill the table with rounding error.
    digits = digits_among(np.concatenate([outcome.bests for runs in results for outcome in runs]))
    rows.append(("median best", [_value(first, float(np.median(values)), digits) for values in bests]))
    ends = [[_value(first, end(values), digits - 2) for end in (min, max)] for values in bests]
    rows.append(("best to worst", [" to ".join(pair) for pair in ends]))
    longest = max(results, key=len)
    for k, outcome in enumerate(longest):
        rows.append(
            (f"seed {outcome.spec.seed}", [_cell(runs[k], digits) if k < len(runs) else "the same" for runs in results])
        )
    return _table(results, rows)


def _problem(outcome: Outcome) -> str:
    return f"{get(outcome.spec.function).title}, {outcome.spec.n}-D"


def profile_chart(results: Results, per_variable: int) -> Json:
    curves = []
    for series, runs in enumerate(results):
        solved = sorted(((one.solved_at / one.spec.n, k) for k, one in enumerate(runs) if one.solved_at))
        x, y = [min([1.0, *(cost for cost, _ in solved)])], [0.0]
        sources: list[Source] = []
        for count, (cost, k) in enumerate(solved, 1):
            text = f"{runs[k].spec.label} solves {_problem(runs[k])} in {runs[k].solved_at:,} evaluations."
            x, y, sources = [*x, cost, cost], [*y, count - 1.0, count], sources + [Source(text, _link(runs[k]))] * 2
        curves.append(Curve(series, [*x, per_variable], [*y, y[-1]], "line", sources[:1] + sources))
    labels = [f"{runs[0].spec.label}: {_solved(runs)}" for runs in results]
    hint = "Each step up is one problem: point at it to name it, and click to open that run."
    return chart_data(
        "Data profile", Axis("evaluations per variable", log=True), Axis("problems solved"), labels, curves, hint
    )


def suite_table(results: Results) -> Grid:
    rows = [(_problem(outcomes[0]), [_cell(one) for one in outcomes]) for outcomes in zip(*results, strict=True)]
    return _table(results, [("solved", [_solved(runs) for runs in results]), *rows])

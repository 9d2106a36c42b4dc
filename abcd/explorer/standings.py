"""The charts and tables of many runs. Every curve and cell links to its run."""

from collections.abc import Sequence

import numpy as np

from abcd.core.digits import digits_among, short
from abcd.events import Array
from abcd.explorer.result import Cell, Grid
from abcd.explorer.work import Json
from abcd.runs.contest import function_key, labels_of
from abcd.runs.outcome import TOLERANCE, Outcome, tolerance
from abcd.views.charts import Axis, Curve, Source, chart_data, profile_curve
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


def _labels(results: Results) -> list[str]:
    return labels_of([runs[0].spec for runs in results])


def _has_target(results: Results) -> bool:
    return all(runs[0].spec.f_min is not None for runs in results)


def _cell(outcome: Outcome, digits: int = 7, has_target: bool = True) -> Cell:
    count, f_min = (outcome.solved_at, outcome.spec.f_min) if has_target else (None, None)
    missed = _value(outcome, outcome.best, digits)
    if f_min is not None and len(outcome.bests):
        missed = f"missed by {short(outcome.best - f_min, 2)}"
    return Cell(f"{count:,}" if count else missed, _link(outcome), strong=bool(count))


def _solved(runs: Sequence[Outcome]) -> str:
    return f"{sum(outcome.solved_at is not None for outcome in runs)} of {len(runs)}"


def _table(results: Results, rows: Sequence[Row]) -> Grid:
    return Grid(["", *_labels(results)], [[name, *cells] for name, cells in rows], _caption(results))


def _caption(results: Results) -> str:
    runs = [outcome for own in results for outcome in own]
    feasible = "feasible " if any(one.spec.all_constraints for one in runs) else ""
    meaning = f"The best {feasible}value found."
    if _has_target(results):
        near, *others = {tolerance(one.spec) for one in runs}
        within = f"{short(TOLERANCE)} × max(1, |f*|)" if others else short(near)
        meaning = f"Evaluations to find a {feasible}point within {within} of the minimum."
    if any("noise" in one.spec.handles for one in runs):
        meaning += " Each best point is judged by f without its noise."
    return f"{meaning} A cell opens its run."


def _curve(series: int, x: Array, y: Array, look: str, runs: Sequence[Source] = ()) -> Curve:
    drawn = np.isfinite(y)
    return Curve(series, x[drawn].tolist(), y[drawn].tolist(), look, runs)


def seeds_chart(results: Results) -> Json:
    every = [outcome for runs in results for outcome in runs]
    has_target, labels = _has_target(results), _labels(results)
    grid = np.unique(np.geomspace(1, max(2, *(outcome.spent for outcome in every)), CURVE_POINTS).round())
    curves = []
    for series, runs in enumerate(results):
        spec = runs[0].spec
        found = min(one.best for own in results if function_key(own[0].spec) == function_key(spec) for one in own)
        zero = spec.f_min if has_target and spec.f_min is not None else found
        floor = 1e-12 * max(1.0, abs(zero))  # A log axis has no place for an exact hit.
        with np.errstate(all="ignore"):
            errors = np.clip([outcome.best_at(grid) - zero for outcome in runs], floor, 1e300)
        errors[errors == 1e300] = np.inf
        low, high = (np.quantile(errors, share, axis=0, method="nearest") for share in (0.25, 0.75))
        sources = [
            Source(f"{labels[series]}, seed {one.spec.seed}: best {_value(one, one.best, 7)}.", _link(one))
            for one in runs
        ]
        curves.append(_curve(series, np.append(grid, grid[::-1]), np.append(low, high[::-1]), "band"))
        curves += [_curve(series, grid, line, "faint", [source]) for line, source in zip(errors, sources, strict=True)]
        curves.append(_curve(series, grid, np.median(errors, axis=0), "line"))
    gap = "best found − f" if every[0].spec.maximize else "f − best found"
    y = Axis("f − f*" if has_target else gap, log=True)
    hint = "Thin lines are single runs: point at one to name it, and click to open it."
    return chart_data(
        "Median, and the middle half of the seeds", Axis("evaluations", log=True), y, labels, curves, hint
    )


def seeds_table(results: Results) -> Grid:
    first, has_target = results[0][0], _has_target(results)
    rows: list[Row] = [("solved", [_solved(runs) for runs in results])] if has_target else []
    bests = [[outcome.best for outcome in runs] for runs in results]
    # From the whole descent: runs that end at the same minimum would otherwise fill the table with rounding error.
    digits = max(digits_among(np.concatenate([outcome.bests for outcome in runs])) for runs in results)
    rows.append(("median best", [_value(first, float(np.median(values)), digits) for values in bests]))
    ends = [[_value(first, end(values), digits - 2) for end in (min, max)] for values in bests]
    rows.append(("best to worst", [" to ".join(pair) for pair in ends]))
    longest = max(results, key=len)
    for k, outcome in enumerate(longest):
        cells: list[str | Cell] = [
            _cell(runs[k], digits, has_target) if k < len(runs) else "the same" for runs in results
        ]
        rows.append((f"seed {outcome.spec.seed}", cells))
    return _table(results, rows)


def _problem(outcome: Outcome) -> str:
    return f"{get(outcome.spec.function).title}, {outcome.spec.n}-D"


def profile_chart(results: Results, per_variable: int) -> Json:
    curves = []
    for series, runs in enumerate(results):
        solved = [
            (
                count / one.spec.n,
                Source(f"{one.spec.label} solves {_problem(one)} in {count:,} evaluations.", _link(one)),
            )
            for one in runs
            if (count := one.solved_at)
        ]
        curves.append(profile_curve(series, solved, per_variable))
    labels = [f"{label}: {_solved(runs)}" for label, runs in zip(_labels(results), results, strict=True)]
    hint = "Each step up is one problem: point at it to name it, and click to open that run."
    return chart_data(
        "Data profile", Axis("evaluations per variable", log=True), Axis("problems solved"), labels, curves, hint
    )


def suite_table(results: Results) -> Grid:
    rows = [(_problem(outcomes[0]), [_cell(one) for one in outcomes]) for outcomes in zip(*results, strict=True)]
    return _table(results, [("solved", [_solved(runs) for runs in results]), *rows])

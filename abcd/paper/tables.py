"""The tables as data, for CSV: the paper's entry beside ours."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from abcd.paper import published
from abcd.paper.experiments import FAMILIES, GRIDS, JONES
from abcd.paper.results import MEASURES, Results
from abcd.paper.trials import OUT_OF_BUDGET, TRAPPED, Outcome, Trial
from abcd.paper.winners import our_winners, winners


def table(results: Results, exhibit: str) -> pd.DataFrame:
    """A table, or the numbers behind a figure that has rows and columns."""
    if exhibit == "Table 1":
        return pd.DataFrame(_minima_row(results, *row) for row in JONES)
    if exhibit == "Table 3":
        columns = {"paper winner": winners(published.seconds)}
        columns |= {f"our winner by {measure}": our_winners(results, measure) for measure in MEASURES}
        return pd.DataFrame(columns, index=list(FAMILIES)).rename_axis("function").reset_index()
    rows, methods = GRIDS[exhibit]
    return pd.DataFrame(_entry_row(results, *row, method) for row in rows for method in methods)


def runs_table(runs: Mapping[Trial, Outcome]) -> pd.DataFrame:
    """One run a row, with the query that opens it in the explorer."""
    return pd.DataFrame(
        {"function": trial.function, "n": trial.n, "method": trial.method, "seed": trial.seed}
        | {"end": outcome.end, "evaluations": outcome.evaluations, "CPU seconds": outcome.seconds}
        | {"error": outcome.error, "explorer query": trial.key}
        for trial, outcome in runs.items()
    )


def _minima_row(results: Results, function: str, n: int) -> dict[str, Any]:
    names = ("paper minima", "paper global minima", "our minima", "our global minima")
    counts = (*published.counts(function, n), *results.counts(function))
    return {"function": function, "n": n, **dict(zip(names, counts, strict=True))}


def _entry_row(results: Results, function: str, n: int, column: str) -> dict[str, Any]:
    entry = results.entry(function, n, column)
    ends = [outcome.end for outcome in entry.runs.values()]
    return {
        "function": function,
        "n": n,
        "method": column,
        "reading": results.reading.name,
        "paper seconds": published.printed(function, n, column),
        "runs": len(ends),
        "solved": len(entry.solved),
        **{end: ends.count(end) for end in (OUT_OF_BUDGET, TRAPPED)},
        "mean evaluations when solved": round(entry.mean("evaluations"), 1),
        "mean CPU seconds when solved": round(entry.mean("seconds"), 5),
        "median run's end": entry.runs[entry.median_run].end,
        "median run's error": entry.runs[entry.median_run].error,
        "largest error": max(outcome.error for outcome in entry.runs.values()),
        "median run's explorer query": entry.median_run.key,
    }

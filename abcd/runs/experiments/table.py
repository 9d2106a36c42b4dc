"""`experiment`: make the runs, and keep a row of each."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from abcd.api.arguments import Workers
from abcd.core.jobs import spread
from abcd.core.values import passing_on_stop_iteration
from abcd.runs.experiments.plan import Planned, name_of, plan, query_of
from abcd.runs.experiments.problems import read_problems
from abcd.runs.outcome import Outcome, Tally
from abcd.runs.spec import RunSpec

if TYPE_CHECKING:
    from pandas import DataFrame

APP = "http://localhost:8501/"
RESULTS = ("fun", "error", "nfev", "solved_at", "phase", "link")
Finished = tuple[Outcome, float]  # With the best value as the run saw it, noise and all.


def experiment(
    problems: Any,
    methods: str | Iterable[str] | Mapping[str, Any],
    over: Mapping[str, Iterable[Any]] | None = None,
    *,
    max_evals: int | None = None,
    workers: Workers | None = None,
    progress: bool = True,
    app: str = APP,
    **shared: Any,
) -> "DataFrame":
    """Run each method on each problem, with each combination of the values in `over`, and give a row for each run.

    problems: catalogue names, a suite's name, problems and formulas of testfuncs, or {"label": (fun, bounds)}. A third
        item is the function's minimum. Without one, `error` is measured from the best that any run on the same
        function found, and `table.attrs["best_found"]` lists the problem.
    methods: names, or {"label": {"method": "direct", "eps": 0.01}}.
    over: lists of values for any setting, handle or constant, or for "seed", "x0" or "n". A method or problem that
        lacks one, or fixes its own, is run once, with NaN in that column. A name that no run takes is an error.
    workers: as in `minimize`, but each takes whole runs.
    app: the address of the app that the links open.
    shared: one value for all runs, of anything that `over` takes, or of `maximize`, `constraints` or `on_error`.

    With noisy=True, `fun` is a mean, and a last column has its `fun_error`.
    After an error in a run or Ctrl-C, the exception's `table` has the finished rows.
    """
    shared |= {} if max_evals is None else {"max_evals": max_evals}
    runs = list(plan(read_problems(problems), methods, {} if over is None else over, shared))
    for name in {"problem", *RESULTS}.intersection(over or ()):
        raise ValueError(f"the table has a column {name} already, so write that constant as where.{name}")
    columns, finished = ["problem", "method", *(over or ()), *RESULTS], dict[int, Finished]()
    calls, names = [partial(_finished, run.spec) for run in runs], [name_of(run.cells) for run in runs]
    in_turn = workers is None or (type(workers) is int and workers == 1)
    try:
        spread(calls, names, map if in_turn else workers, finished.__setitem__, disable=not progress)
    except BaseException as error:
        error.table = _table(runs, finished, columns, app)  # type: ignore[attr-defined]
        if finished:
            where = "this exception's .table, which at a prompt or in a notebook is sys.last_value.table"
            error.add_note(f"{len(finished):,} of {len(runs):,} runs finished. Their rows are {where}.")
        raise
    return _table(runs, finished, columns, app)


def _finished(spec: RunSpec) -> Finished:
    """The outcome leaves its path behind, and its function, which may not be able to leave a worker."""
    tally = Tally(spec, run := spec.run())
    with passing_on_stop_iteration():
        for event in run.events():
            tally.keep(event)
    outcome = tally.outcome()
    return replace(outcome, spec=RunSpec(), path=outcome.path[-1:].copy()), float(run.search.best()[1])


def _function_of(run: Planned) -> str:
    """The same for runs that have the same minimum."""
    spec = run.spec
    handles = sorted((name, value) for name, value in spec.handles.items() if name != "noise")
    return repr((run.cells["problem"], spec.formula, spec.n, handles, spec.maximize, spec.constraints))


def _table(runs: Sequence[Planned], finished: Mapping[int, Finished], columns: list[str], app: str) -> "DataFrame":
    import pandas as pd

    best: dict[str, float] = {}
    for number, (outcome, _) in finished.items():
        if outcome.best < best.get(function := _function_of(runs[number]), math.inf):
            best[function] = outcome.best
    rows = []
    for number, (outcome, seen) in sorted(finished.items()):
        run = runs[number]
        goal = best.get(_function_of(run)) if run.minimum is None else run.minimum
        row, query = replace(outcome, spec=run.judged).row(goal), query_of(run.spec)
        fun = seen if math.isfinite(row.fun) else row.fun
        link = query and f"{app}?{query}&step=end"
        rows.append(run.cells | row._asdict() | {"fun": fun, "fun_error": outcome.fun_error, "link": link})
    if any(row["fun_error"] is not None for row in rows):
        columns = [*columns, "fun_error"]
    table = pd.DataFrame(rows, index=sorted(finished), columns=columns).astype({"solved_at": float})
    unknown = (run.cells["problem"] for run in runs if run.minimum is None and run.judged.f_min is None)
    table.attrs = {"best_found": [*dict.fromkeys(unknown)], "maximize": all(run.spec.maximize for run in runs)}
    return table

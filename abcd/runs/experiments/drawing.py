"""`draw_experiment`: a table's rows as the app's pictures of many runs, or as data profiles."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal
from urllib.parse import parse_qsl, urlsplit

from abcd.core.digits import short
from abcd.runs.experiments.plan import name_of
from abcd.runs.experiments.table import RESULTS
from abcd.runs.numbers import read_numbers
from abcd.runs.outcome import TOLERANCE, tolerance
from abcd.runs.reading import Reading
from abcd.solvers.registry import METHODS
from abcd.views.charts import Axis, Source, chart_data, profile_curve
from abcd.views.many.picture import picture_of, result_words
from abcd.views.many.rows import Factor, Results, Row
from abcd.views.scene.packing import pack
from abcd.views.show import Drawing, Shown, show

if TYPE_CHECKING:
    from pandas import DataFrame

KINDS = ("runs", "profile")


def draw_experiment(table: "DataFrame", kind: Literal["runs", "profile"] | None = None) -> Drawing:
    """Draw the rows of `experiment`, or some of them. The result shows in a notebook, and `to_html` saves it.

    kind: "runs" is a curve or a grid for each problem and method, and "profile" the share of its runs that each method
        has solved, against the evaluations. The default is "runs" if the table has a column from `over`.
    """
    columns = list(getattr(table, "columns", ()))
    if missing := [name for name in ("problem", "method", *RESULTS) if name not in columns]:
        raise ValueError(f"the table must have the columns of abcd.experiment, but it lacks {', '.join(missing)}")
    if kind not in (None, *KINDS):
        raise ValueError(f"kind must be 'runs' or 'profile', not {kind!r:.40}")
    if table.empty:
        raise ValueError("the table has no rows to draw")
    over = columns[columns.index("method") + 1 : columns.index("fun")]
    table = table.assign(link=table["link"].astype(object).where(table["link"].notna(), ""))
    if kind == "profile" or not (kind or over):
        return Drawing("Experiment", show("chart", [], chart=_profiles(table, over)))
    return Drawing("Experiment", show("many", list(_pictures(table, over))))


def _parameters(link: str) -> dict[str, str]:
    return dict(parse_qsl(urlsplit(link).query))


def _cells(row: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """Those that are not empty. A column with an empty cell has made floats of its whole numbers."""
    filled = {name: row[name] for name in names if row[name] == row[name]}
    return {name: int(one) if isinstance(one, float) and one % 1 == 0 else one for name, one in filled.items()}


def _profiles(table: "DataFrame", over: list[str]) -> dict[str, Any]:
    """A setting makes a curve of its own. A seed, a start or a handle makes one more run to solve."""
    settings = [name for name in over if name == "max_evals" or any(name in one.rules for one in METHODS.values())]
    rows = table.to_dict("records")
    sizes = [float(row.get("n") or _parameters(row["link"]).get("n", math.nan)) for row in rows]
    per_variable = not any(map(math.isnan, sizes))
    entrants: dict[str, list[tuple[dict[str, Any], float]]] = {}
    for row, n in zip(rows, sizes, strict=True):
        label = ", ".join([str(row["method"]), *(f"{name}={one}" for name, one in _cells(row, settings).items())])
        entrants.setdefault(label, []).append((row, n if per_variable else 1))
    end = max(row["nfev"] / n for runs in entrants.values() for row, n in runs)
    labels, curves = [], []
    for series, (label, runs) in enumerate(entrants.items()):
        solved = [(row["solved_at"] / n, _source(row, over, False)) for row, n in runs if row["solved_at"] > 0]
        labels.append(f"{label}: {len(solved)} of {len(runs)}")
        curves.append(profile_curve(series, solved, end, rise=100 / len(runs)))
    x = Axis("evaluations per variable" if per_variable else "evaluations", log=True)
    hint = "Each step up is one run: point at it to name it, and click to open it in the app."
    return chart_data("Data profile", x, Axis("runs solved, in %"), labels, curves, hint)


def _row(row: dict[str, Any]) -> Row:
    solved_at = int(row["solved_at"]) if row["solved_at"] > 0 else None
    return Row(float(row["fun"]), float(row["error"]), int(row["nfev"]), solved_at, row["phase"])


def _source(row: dict[str, Any], over: list[str], has_phases: bool) -> Source:
    name = name_of(_cells(row, ["problem", "method", *over]))
    return Source(f"{name}: {result_words(_row(row), has_phases)}.", row["link"])


def _axes(rows: "DataFrame", name: str) -> dict[str, list[Any]]:
    """Each row's value, by the title of its axis. A grid of points gives its one or two varying coordinates."""
    values = [one if isinstance(one, int | float) else str(one) for one in rows[name].tolist()]
    with suppress(ValueError):
        points = [read_numbers(name, str(one)) for one in values] if name in ("x0", "well") else []
        axes = {f"x{k} of {name}": [*axis] for k, axis in enumerate(zip(*points, strict=True), 1) if len({*axis}) > 1}
        if len(axes) in (1, 2) and math.prod(len({*axis}) for axis in axes.values()) <= 2 * len({*points}):
            return axes
    return {name: values}


def _pictures(table: "DataFrame", over: list[str]) -> Iterator[Shown]:
    """A picture has two axes, so each value of a further column gets a picture of its own."""
    for _, group in table.groupby(["problem", "method"], sort=False, dropna=False):
        varied = [name for name in over if group[name].astype(str).nunique() > 1]
        drawn, apart = list[str](), list[str]()
        for name in [name for name in varied if name != "seed"] or varied:
            fits = sum(len(_axes(group, one)) for one in (*drawn, name)) <= 2
            (drawn if fits else apart).append(name)
        for _, rows in group.groupby([group[name].astype(str) for name in ("problem", *apart)], sort=False):
            title = name_of(_cells(rows.iloc[0].to_dict(), ["problem", "method", *apart]))
            yield Shown(pack(_picture(rows, over, drawn or ["method"], table)), label=title)


def _picture(rows: "DataFrame", over: list[str], drawn: list[str], table: "DataFrame") -> dict[str, Any]:
    factors, cells, stride = [], [0] * len(rows), 1
    for title, values in (axis for name in drawn for axis in _axes(rows, name).items()):
        distinct = [*dict.fromkeys(values)] if any(isinstance(one, str) for one in values) else sorted({*values})
        cells = [cell + stride * distinct.index(value) for cell, value in zip(cells, values, strict=True)]
        factors.append(Factor(title, title, tuple(distinct)))
        stride *= len(distinct)
    first, *_ = records = rows.to_dict("records")
    # A link tells what the columns do not. Without one or `attrs`, a best found shows as an error of exactly 0.
    spec = Reading(_parameters(first["link"]), others=("step",)).spec if first["link"] else None
    method = METHODS.get(spec.method if spec else first["method"])
    unknown = table.attrs.get("best_found", table["problem"][table["error"] == 0].tolist())
    repeats = max(Counter(cells).values())
    results = Results(
        str(first["method"]),
        tuple(factors),
        cells,
        [_row(row) for row in records],
        tolerance(spec) if spec else TOLERANCE,
        repeats,
        unit="start" if drawn == ["x0"] and repeats == 1 else "run",
        maximize=spec.maximize if spec else table.attrs.get("maximize", False),
        best_found=spec.f_min is None if spec else first["problem"] in unknown,
        has_phases=method.has_phases if method else rows["phase"].nunique() > 1,
    )
    picture = picture_of(results)
    if results.best_found:  # That may be another method's, which is not among these rows.
        best = "the best value that any run on the same function found"
        picture["definition"] = f"Solved means within {short(results.tolerance)} of {best}."
    sources = (_source(row, over, results.has_phases) for row in records)
    runs = [{"cell": cell, "text": one.text, "link": one.link} for cell, one in zip(cells, sources, strict=True)]
    return picture | {"total": len(records), "plane": None, "here": None, "runs": runs}

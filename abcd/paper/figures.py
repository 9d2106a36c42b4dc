"""The paper's figures, drawn from our results."""

import math
from statistics import fmean
from typing import Any

import numpy as np
import plotly.graph_objects as go

import testfuncs
from abcd.paper import published
from abcd.paper.experiments import CURVE_PROBLEM, DIMENSIONS, FLAT, GRIDS, HEDAR, instances
from abcd.paper.results import Results
from abcd.paper.trials import ACCURACY, Outcome
from abcd.views.palette import GREY, MARKS, ORANGE, PHASES, VERMILION

_COORDINATES, _BLOCKS = PHASES["coordinates"], PHASES["blocks"]
# A method that is one phase of ABCD takes that phase's colour. The dashes keep colour from being the only difference.
LINES = {
    "ABCD": (_COORDINATES, "solid"),
    "ABCD(1)": (_COORDINATES, "solid"),
    "DIRECT": (PHASES["global"], "dash"),
    "MCS": (ORANGE, "dashdot"),
    "SOO": (GREY, "dot"),
    "One coordinate": (_COORDINATES, "solid"),
    "Pairs in turn": (_BLOCKS, "dash"),
    "Pairs in turn, finer": (GREY, "dot"),
    "Random pairs": (ORANGE, "solid"),
}
_AXIS_TITLES = {"evaluations": "evaluations", "seconds": "CPU seconds"}
_ERROR = "f − f*"


def _figure(x: dict[str, Any], y: dict[str, Any], height: int = 340) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "tracegroupgap": 0}
    margin = {"l": 0, "r": 10, "t": 30, "b": 0}
    layout = {"xaxis": x, "yaxis": y, "legend": legend, "margin": margin, "height": height}
    return go.Figure(layout=layout | {"showlegend": True, "dragmode": False})


def _log(title: str) -> dict[str, Any]:
    return {"title": title, "type": "log", "exponentformat": "power"}


def _line(name: str) -> dict[str, Any]:
    colour, dash = LINES[name]
    return {"name": name, "line": {"color": colour, "dash": dash, "width": 2}}


def solved_counts(results: Results) -> go.Figure:
    """Tables 4 and 5 at a glance."""
    columns = GRIDS["Table 4"][1]
    figure = _figure({"range": [0, len(HEDAR) + 4], "visible": False}, {"autorange": "reversed"}, 380)
    theirs = [sum(published.seconds(*row, column) < math.inf for row in HEDAR) for column in columns]
    ours = [sum(results.entry(*row, column).always for row in HEDAR) for column in columns]
    for name, counts, colour in (("The paper", theirs, GREY), ("Ours, on every seed", ours, ORANGE)):
        figure.add_bar(
            name=name, x=counts, y=columns, orientation="h", text=counts, textposition="outside", marker_color=colour
        )
    return figure


def _against_dimension(title: str) -> go.Figure:
    span = [DIMENSIONS[0] - 0.7, DIMENSIONS[-1] + 0.7]
    decades = _log(title) | {"dtick": 1, "tickformat": ",~g"}
    return _figure({"title": "dimension n", "tickvals": list(DIMENSIONS), "range": span}, decades, 290)


def _add_costs(figure: go.Figure, style: dict[str, Any], points: list[tuple[int, float, bool, str]]) -> None:
    """A line through (n, cost, solved, label), with a cross on each failure."""
    x, y, _, labels = zip(*points, strict=True)
    figure.add_scatter(x=x, y=y, text=labels, legendgroup=style["name"], **style)
    if failures := [(n, cost) for n, cost, solved, _ in points if not solved]:
        x, y = zip(*failures, strict=True)
        cross = {"mode": "markers", "marker": {"symbol": "x", "size": 12, "color": style["line"]["color"]}}
        figure.add_scatter(x=x, y=y, legendgroup=style["name"], showlegend=False, hoverinfo="skip", **cross)


def our_scaling(results: Results, function: str, columns: tuple[str, ...], measure: str) -> go.Figure:
    """Figures 1 and 7. A run that failed counts with its cost up to the stop."""
    figure = _against_dimension(_AXIS_TITLES[measure])
    for column in columns:
        points = []
        for n in DIMENSIONS:
            entry = results.entry(function, n, column)
            cost = fmean(getattr(outcome, measure) for outcome in entry.runs.values())
            points.append((n, cost, entry.always, f"{len(entry.solved)} of {len(entry.runs)} solved"))
        _add_costs(figure, _line(column), points)
    return figure


def paper_scaling(function: str, columns: tuple[str, ...]) -> go.Figure:
    """The entries of Tables 4 and 5 for these methods. A failure stands at the time limit."""
    figure = _against_dimension("MATLAB seconds")
    for column in columns:
        listed, points = "ABCD without SQP" if column == "ABCD(1)" else column, []
        for row in instances(function):
            seconds, label = published.seconds(*row, listed), published.printed(*row, listed)
            points.append((row[1], min(seconds, published.TIME_LIMIT), seconds < math.inf, label))
        _add_costs(figure, _line(column) | {"name": listed}, points)
    return figure


def flat_function(results: Results) -> go.Figure:
    """Figure 2 (a), with the points that DIRECT sampled."""
    problem, (_, x, f) = testfuncs.get(FLAT.function), np.transpose(results.outcome(FLAT).series)
    figure, places = _figure({"title": "x"}, {"title": "f"}), np.linspace(*problem.bounds[0], 200)
    figure.add_scatter(x=places, y=problem(places[:, None]), name="0.1(x − 0.4)⁶", line_color=GREY)
    figure.add_scatter(x=x, y=f, name="Samples", mode="markers", marker_color=PHASES["global"])
    return _mark_minimum(figure, problem.x_min[0], problem.f_min)


def flat_descent(results: Results) -> go.Figure:
    """Figure 2 (b)."""
    iterations, _, errors = np.transpose(results.outcome(FLAT).series)
    figure, numbers = _figure({"title": "iteration", "dtick": 1}, _log(_ERROR)), np.unique(iterations)
    best = [errors[iterations <= number].min() for number in numbers]
    figure.add_scatter(x=numbers, y=best, name="Best so far", line_color=PHASES["global"])
    line = {"color": GREY, "dash": "dot"}
    return figure.add_scatter(x=numbers[[0, -1]], y=[ACCURACY] * 2, name="Accuracy 1e-4", mode="lines", line=line)


def convergence(results: Results, columns: tuple[str, ...]) -> go.Figure:
    """Figures 3 and 6: a line for each seed, which ends in a dot."""
    figure = _figure(_log("evaluations") | {"dtick": 1}, _log(_ERROR), 400)
    for column in columns:
        for trial, outcome in results.entry(*CURVE_PROBLEM, column).runs.items():
            spent, errors = np.transpose(outcome.series)
            figure.add_scatter(
                x=spent,
                y=errors,
                mode="lines+markers",
                marker={"size": [0] * (len(spent) - 1) + [8], "opacity": 1, "line_width": 0},
                text=f"seed {trial.seed}",
                legendgroup=column,
                showlegend=trial.seed == 0,
                **_line(column),
            )
    return figure


def _phases(outcome: Outcome) -> list[tuple[dict[str, Any], Any]]:
    """The style and the moves of each phase, which begins where the one before it ended."""
    moves = np.array(outcome.series)
    by_sqp = np.flatnonzero(moves[:, 1])
    first, last = (by_sqp[0] - 1, by_sqp[-1]) if len(by_sqp) else (len(moves), len(moves))
    phases = (
        ({"name": "Coordinates", "mode": "lines", "line_color": _COORDINATES}, moves[: first + 1]),
        ({"name": "SQP", "mode": "lines+markers", "line_color": PHASES["sqp"]}, moves[first : last + 1]),
        ({"name": "Blocks", "mode": "lines", "line_color": _BLOCKS}, moves[last:]),
    )
    return [(style, rows) for style, rows in phases if len(rows) > 1]


def valley_descent(outcome: Outcome) -> go.Figure:
    """Figures 4 (a) and 5 (a)."""
    figure = _figure({"title": "sub-problem"}, _log(_ERROR) | {"dtick": 1})
    for style, moves in _phases(outcome):
        text = [f"{spent:,.0f} evaluations" for spent in moves[:, 2]]
        figure.add_scatter(x=moves[:, 0], y=moves[:, -1], text=text, **style)
    return figure


def valley_path(outcome: Outcome) -> go.Figure:
    """Figures 4 (b) and 5 (b)."""
    problem, points = testfuncs.get("rosenbrock", 2), np.array(outcome.series)[:, 3:5]
    seen = np.vstack([points, problem.x_min])
    x, y = np.linspace(seen.min(axis=0) - 0.15, seen.max(axis=0) + 0.15, 120).T
    heights = np.log10(problem(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)) + 0.1).reshape(len(y), len(x))
    axis = {"showgrid": False, "zeroline": False}
    figure = _figure(axis | {"title": "x₁", "range": x[[0, -1]]}, axis | {"title": "x₂", "range": y[[0, -1]]})
    lines = {"contours_coloring": "none", "line": {"color": GREY, "width": 0.5}, "ncontours": 12}
    figure.add_contour(x=x, y=y, z=heights.astype(np.float32), showlegend=False, hoverinfo="skip", **lines)
    for style, moves in _phases(outcome):
        figure.add_scatter(x=moves[:, 3], y=moves[:, 4], **style)
    return _mark_minimum(figure, *problem.x_min)


def _mark_minimum(figure: go.Figure, x: float, y: float) -> go.Figure:
    marker = {"symbol": "star", "size": 13, "color": MARKS["best"], "line": {"color": VERMILION, "width": 1}}
    return figure.add_scatter(x=[x], y=[y], name="Minimum", mode="markers", marker=marker)

"""The paper's figures, drawn from our results."""

import math
from statistics import fmean
from typing import Any

import numpy as np
import plotly.graph_objects as go

import testfuncs
from abcd.paper import published
from abcd.paper.claims import sqp_cost
from abcd.paper.experiments import CURVE_PROBLEM, DIMENSIONS, GRIDS, HEDAR, flat, instances
from abcd.paper.results import Results
from abcd.paper.trials import ACCURACY, Outcome
from abcd.views.palette import GREY, MARKS, ORANGE, PHASES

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
    "Random pairs": (ORANGE, "solid"),
}
_AXIS_TITLES = {"evaluations": "evaluations", "seconds": "CPU seconds"}
MAGNIFIED = 12
_ERROR = "f − f*"
_FONT = "Arial, Helvetica, sans-serif"  # A saved image cannot use the page's web font, and a wider one cuts the legend.


def _figure(x: dict[str, Any], y: dict[str, Any], height: int = 400) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom", "tracegroupgap": 0}
    margin = {"l": 10, "r": 15, "t": 36, "b": 10, "pad": 0}
    layout = {"xaxis": x, "yaxis": y, "legend": legend, "margin": margin, "height": height}
    return go.Figure(layout=layout | {"showlegend": True, "dragmode": False, "font": {"family": _FONT}})


def titled(figure: go.Figure, title: str) -> go.Figure:
    """The title is part of the figure, so it stays when the figure is saved alone."""
    place = {"x": 0, "xref": "container", "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"l": 10, "t": 10}}
    return figure.update_layout(title={"text": title, "font": {"size": 14, "family": _FONT}, **place})


def _log(title: str) -> dict[str, Any]:
    return {"title": title, "type": "log", "exponentformat": "power"}


def _line(name: str) -> dict[str, Any]:
    colour, dash = LINES[name]
    return {"name": name, "line": {"color": colour, "dash": dash, "width": 2.5}}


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
    return _figure({"title": "dimension n", "tickvals": list(DIMENSIONS), "range": span}, decades, 340)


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
    trial = flat(results.reading)
    problem, (_, x, f) = testfuncs.get(trial.function), np.transpose(results.outcome(trial).series)
    figure, places = _figure({"title": "x"}, {"title": "f"}), np.linspace(*problem.bounds[0], 200)
    figure.add_scatter(x=places, y=problem(places[:, None]), name="0.1(x − 0.4)⁶", line_color=GREY)
    figure.add_scatter(x=x, y=f, name="Samples", mode="markers", marker_color=PHASES["global"])
    return _mark_minimum(figure, problem.x_min[0], problem.f_min or 0.0)


def flat_descent(results: Results) -> go.Figure:
    """Figure 2 (b)."""
    iterations, _, errors = np.transpose(results.outcome(flat(results.reading)).series)
    figure, numbers = _figure({"title": "iteration", "dtick": 1}, _log(_ERROR)), np.unique(iterations)
    best = [errors[iterations <= number].min() for number in numbers]
    figure.add_scatter(x=numbers, y=best, name="Best so far", line_color=PHASES["global"])
    line = {"color": GREY, "dash": "dot"}
    return figure.add_scatter(x=numbers[[0, -1]], y=[ACCURACY] * 2, name="Accuracy 1e−4", mode="lines", line=line)


def convergence(results: Results, columns: tuple[str, ...]) -> go.Figure:
    """Figures 3 and 6: a line for each seed, which ends in a dot."""
    figure = _figure(_log("evaluations") | {"dtick": 1}, _log(_ERROR))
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
    figure = _figure({"title": "sub-problem"}, _log(_ERROR) | {"dtick": 1}, 440)
    for style, moves in _phases(outcome):
        text = [f"{spent:,.0f} evaluations" for spent in moves[:, 2]]
        figure.add_scatter(x=moves[:, 0], y=moves[:, -1], text=text, **style)
        if style["name"] == "SQP":
            _note(figure, f"{len(moves) - 1} steps of SQP", (moves[0, 0], np.log10(moves[:, -1].clip(1e-300)).mean()))
    return figure


def _note(figure: go.Figure, text: str, at: Any, across: int = -70, down: int = 0) -> None:
    figure.add_annotation(text=text, x=at[0], y=at[1], ax=across, ay=down, arrowcolor=GREY, arrowwidth=1, standoff=6)


def valley_path(outcome: Outcome) -> go.Figure:
    """Figures 4 (b) and 5 (b): the path alone, with the picture fitted to it and to the minimum."""
    problem, points = testfuncs.get("rosenbrock", 2), np.array(outcome.series)[:, 3:5]
    seen = np.vstack([points, problem.x_min])
    x, y = np.linspace(seen.min(axis=0) - 0.1, seen.max(axis=0) + 0.1, 160).T
    heights = np.log10(problem(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)) + 0.1).reshape(len(y), len(x))
    axis = {"showgrid": False, "zeroline": False}
    figure = _figure(axis | {"title": "x₁", "range": x[[0, -1]]}, axis | {"title": "x₂", "range": y[[0, -1]]}, 440)
    shades = {"colorscale": [[0, "rgba(138,143,152,0)"], [1, "rgba(138,143,152,0.07)"]], "showscale": False}
    lines = {"line": {"color": "rgba(138,143,152,0.45)", "width": 0.6}, "ncontours": 9}
    figure.add_contour(x=x, y=y, z=heights.astype(np.float32), showlegend=False, hoverinfo="skip", **shades, **lines)
    for style, moves in _phases(outcome):
        figure.add_scatter(x=moves[:, 3], y=moves[:, 4], **style)
        if style["name"] == "SQP":
            _note(figure, f"SQP takes over after<br>sub-problem {moves[0, 0]:.0f}", moves[0, 3:5], 55, 55)
    if not sqp_cost(outcome)[0]:
        _note(figure, f"Still here after<br>{outcome.series[-1][0]} sub-problems", points[-1], 45, 70)
    _magnify(figure, _phases(outcome)[0][1])
    rim = {"line": {"color": "#22262E", "width": 1.2}}
    _mark(figure, "Start", points[0], size=11, color=PHASES["start"], **rim)
    _mark_minimum(figure, *problem.x_min)
    return _mark(figure, "Best point found", points[-1], symbol="star", size=14, color=MARKS["best"], **rim)


def _magnify(figure: go.Figure, moves: Any) -> None:
    """An inset of the last coordinate steps, where they are too small to see in the whole picture."""
    last = moves[-MAGNIFIED - 1 :]
    (left, bottom), (right, top) = last[:, 3:5].min(axis=0), last[:, 3:5].max(axis=0)
    if len(last) <= MAGNIFIED or not 0 < right - left < np.ptp(moves[:, 3]) / 10:
        return
    frame = {"showticklabels": False, "showgrid": False, "showline": True, "mirror": True, "linecolor": GREY}
    across, up = frame | {"domain": [0.04, 0.4], "anchor": "y2"}, frame | {"domain": [0.5, 0.96], "anchor": "x2"}
    figure.update_layout(xaxis2=across, yaxis2=up)
    corner = {"x": 0.04, "y": 0.5, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top"}
    figure.add_annotation(text=f"The last {MAGNIFIED} sub-problems, magnified", showarrow=False, **corner)
    style = {"mode": "lines", "line_color": _COORDINATES, "showlegend": False}
    figure.add_scatter(x=last[:, 3], y=last[:, 4], xaxis="x2", yaxis="y2", **style)
    figure.add_shape(type="rect", x0=left, x1=right, y0=bottom, y1=top, line={"color": GREY, "width": 1.5})


def _mark(figure: go.Figure, name: str, at: Any, **marker: Any) -> go.Figure:
    return figure.add_scatter(x=[at[0]], y=[at[1]], name=name, mode="markers", marker=marker)


def _mark_minimum(figure: go.Figure, x: float, y: float) -> go.Figure:
    return _mark(figure, "Known minimum", (x, y), symbol="circle-cross-open", size=20, color=GREY, line={"width": 2})

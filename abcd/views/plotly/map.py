"""The figure's main panel: the function, the partition and the search, along one axis or two."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from abcd.core.best import scores
from abcd.core.digits import digits_among, short
from abcd.core.values import NOT_CALLED
from abcd.events import Array
from abcd.trace.sense import in_sense
from abcd.views.palette import MARKS, PHASES
from abcd.views.plotly.constraints import hatching, hatching_along
from abcd.views.plotly.moment import FAINT, INK, Moment, Panel, Slice, as_text, dots, line, padded, phase_line
from testfuncs.language import Formula

NODES = 160
CURVE_NODES = 800
BANDS = 14
GREYS = [[0, "#FFFDF6"], [1, "#9EA8BA"]]  # Every colour drawn on top can then mean something.
NO_VALUE = [[0, "#F3D5C0"], [1, "#F3D5C0"]]
SAMPLE_SHADES = ["#340C68", "#2674A6", "#6EC4B2", "#D6DED6"]
STRIP = 0.018  # Half the thickness, as a share of the map, of the intervals of a search along one coordinate.


def map_panel(moment: Moment, formula: Formula | None, constraints: dict[str, list[Formula]]) -> Panel:
    view, sign = Slice(moment), moment.scene["sign"]
    if len(view.axes) == 2:
        # Above two variables, the nearest of the projected samples would say nothing about a place.
        shaded = not formula and view.is_partial
        ground = [*(() if shaded else _backdrop(moment, view, formula)), *hatching(view, constraints)]
        traces = [*ground, *_partition(moment, view), *_cloud(moment, view), *_search(moment, view, shaded)]
        caption = f"Contours (lighter is {in_sense('lower', sign)})"
        if not formula:
            caption = "No function: samples, by their values" if shaded else "No function: coloured from the samples"
        panel = Panel(caption, traces, view.axis(0), view.axis(1))
    else:
        traces, heights = _curve(moment, view, formula)
        caption = "The function and its samples" if formula else "No function: the curve joins the samples"
        traces = [*hatching_along(view, constraints, heights), *traces]
        panel = Panel(caption, traces, view.axis(0), {"title": "f", "range": heights}).in_sense(sign)
    if not view.is_partial:
        return panel
    where = f"Slice of {len(moment.scene['free'])} dimensions through {view.through}"
    return replace(panel, caption=where if formula else f"{where}. {caption}")


def _on_slice(moment: Moment, formula: Formula, view: Slice, *coordinates: Array) -> Array:
    return moment.scene["sign"] * np.asarray(formula(view.points_at(*coordinates)))


def _colour_bar(values: Array, places: Array, sign: int) -> dict[str, Any]:
    labels = [short(sign * value, digits_among(values[:2], 4) - 1) for value in values]
    bar = {"x": 0.44, "xpad": 0, "thickness": 10, "len": 0.6, "tickfont": {"size": 11}}
    return bar | {"title": "f", "tickvals": places, "ticktext": labels}


def _backdrop(moment: Moment, view: Slice, formula: Formula | None) -> Iterator[Any]:
    """Bands follow the ranks of the values, closer together near the bottom, so any scale of f shows its shape."""
    across, up, values = view.nodes(0, NODES), view.nodes(1, NODES), values_on_grid(moment, view, formula, NODES)
    finite = np.isfinite(values)
    ranks = np.searchsorted(np.sort(values[finite]), values) / max(1, finite.sum())
    shades = np.where(finite, BANDS * ranks ** (1 / 1.8), np.nan).astype(np.float32)
    grid = {"x": across, "y": up, "showscale": False, "hoverinfo": "skip"}
    if not finite.all():  # Left blank, these places would look like the lowest.
        yield go.Heatmap(**grid, name="no value", z=np.where(finite, np.nan, 1).astype(np.float32), colorscale=NO_VALUE)
    grid |= {"name": "f", "z": shades, "zmin": 0, "zmax": BANDS, "colorscale": GREYS}
    if not formula and finite.any():
        places = np.linspace(0, 1, 5)
        bar = _colour_bar(np.quantile(values[finite], places**1.8), BANDS * places, moment.scene["sign"])
        yield go.Heatmap(**grid | {"showscale": True, "colorbar": bar})
    elif finite.any():
        levels = {"start": 1, "end": BANDS - 1, "size": 1}
        yield go.Contour(**grid, contours=levels, line={"color": FAINT, "width": 0.3})


def values_on_grid(moment: Moment, view: Slice, formula: Formula | None, nodes: int) -> Array:
    """f at the slice's nodes, a row for each node of its second axis."""
    if not formula:
        return _nearest_values(moment, view, nodes)
    across = view.nodes(0, nodes)
    return np.array([_on_slice(moment, formula, view, across, np.full(nodes, up)) for up in view.nodes(1, nodes)])


def _nearest_values(moment: Moment, view: Slice, nodes: int) -> Array:
    """Each node takes the lowest of the slice's samples that are nearest to it."""
    on_slice = view.holds(moment.samples["x"])
    x, f = moment.samples["x"][on_slice], moment.samples["f"][on_slice]
    values, distance = np.full((nodes, nodes), np.nan), np.full((nodes, nodes), np.inf)
    if not len(f):
        return values
    order = np.argsort(scores(f), kind="stable")
    places = np.nan_to_num(np.round(view.shares(x[order]) * (nodes - 1))).clip(0, nodes - 1)
    (columns, rows), lowest = (found.T for found in np.unique(places.astype(int), axis=0, return_index=True))
    values[rows, columns], distance[rows, columns] = f[order][lowest], 0
    # A squared distance is a sum over the axes, so the nearest is found along one axis and then along the other.
    apart = np.subtract.outer(np.arange(nodes), np.arange(nodes)) ** 2
    for _ in range(2):
        totals = distance[:, None, :] + apart
        values, distance = np.take_along_axis(values, totals.argmin(axis=2), axis=1).T, totals.min(axis=2).T
    return values


def _outlines(edges: Array) -> tuple[Array, Array]:
    """Rectangles as one broken line."""
    corners = np.concatenate([edges, np.full((len(edges), 2, 1), np.nan)], axis=2)
    return corners[:, 0, [0, 1, 1, 0, 0, 2]].ravel(), corners[:, 1, [0, 0, 1, 1, 0, 2]].ravel()


def _partition(moment: Moment, view: Slice, heights: list[float] | None = None) -> Iterator[go.Scatter]:
    edges, crossed = view.project()
    if heights:
        edges = np.concatenate([edges, np.tile(heights, (len(edges), 1, 1))], axis=1)
    elif moment.tiling:
        for k, axis in enumerate(view.axes):
            if axis not in moment.tiling["axes"]:
                place = moment.space.to_unit(view.anchor)[axis]
                edges[:, k] = moment.space.along(axis, [place - STRIP, place + STRIP])
    live, picks, rejected = (rows - moment.first for rows in (moment.live, moment.picks, moment.rejected))
    colour = "#C3C8D2" if heights else "#454B58"
    yield line("partition", *_outlines(edges[live[crossed[live]]]), colour, 0.7, hoverinfo="skip", showlegend=False)
    filled = {"fill": "toself", "fillcolor": "rgba(230,159,0,0.42)"}
    yield line("picked", *_outlines(edges[picks[crossed[picks]]]), MARKS["picked"], 1.6, **filled)
    yield line("picked, off the slice", *_outlines(edges[picks[~crossed[picks]]]), MARKS["picked"], 1.2, "dot")
    yield line("rejected by ε", *_outlines(edges[rejected]), MARKS["rejected"], 1.6, "dash", showlegend=False)


def _cloud(moment: Moment, view: Slice) -> Iterator[go.Scatter]:
    """At one standard deviation and, if it is of random points, at two."""
    if moment.cloud is None or "simplex" in moment.cloud:
        return
    centre, covariance = moment.cloud["centre"], moment.cloud["covariance"]
    matrix = covariance.reshape(len(centre), -1) if len(covariance) > len(centre) else np.diag(covariance)
    variances, directions = np.linalg.eigh(matrix[np.ix_(view.axes, view.axes)])
    angles = np.linspace(0, 2 * np.pi, 73)
    offsets = directions * np.sqrt(variances.clip(0)) @ [np.cos(angles), np.sin(angles)]
    for radius in (2, 1) if moment.cloud["random"] else (1,):
        x, y = (moment.space.along(axis, centre[axis] + radius * offsets[k]) for k, axis in enumerate(view.axes))
        name = "the cloud" if moment.cloud["random"] else "trust region"
        yield line(name, x, y, PHASES["blocks"], fill="toself", fillcolor="rgba(0,158,115,0.16)")


def _by_value(samples: go.Scatter, f: Array, sign: int) -> go.Scatter:
    """Colours follow the ranks of the values, the best darkest."""
    if not len(f):
        return samples
    places = np.linspace(0, 1, 5)
    ranks = np.searchsorted(np.sort(f), f) / max(1, len(f) - 1)
    colours = {"color": ranks, "cmin": 0, "cmax": 1, "colorscale": SAMPLE_SHADES, "size": 7, "opacity": 1}
    return samples.update(marker=colours | {"colorbar": _colour_bar(np.quantile(f, places), places, sign)})


def _failed(moment: Moment, rows: Any, x: Array, y: Array) -> go.Scatter:
    errors = moment.scene["errors"]
    texts = [as_text(errors[int(k)][:120]) if k >= 0 else "" for k in moment.samples["error"][rows]]
    name = "no value" if NOT_CALLED in errors else "failed" if errors else "not finite"
    return dots("not finite", x, y).update(name=name, hovertext=texts)


def _search(moment: Moment, view: Slice, shaded: bool) -> Iterator[go.Scatter]:
    x, f = moment.samples["x"][: moment.kept], moment.samples["f"][: moment.kept]
    shown, on, finite = x[:, view.axes], view.holds(x), np.isfinite(f)
    visible = on | (not view.is_block)
    feasible = finite & moment.feasible[: moment.kept]
    if shaded:
        yield _by_value(dots("samples", *shown[visible & feasible].T), f[visible & feasible], moment.scene["sign"])
    else:
        yield dots("projected samples", *shown[visible & ~on & feasible].T)
        yield dots("samples", *shown[on & feasible].T)
    yield dots("infeasible samples", *shown[visible & finite & ~feasible].T)
    yield _failed(moment, np.flatnonzero(visible & ~finite), *shown[visible & ~finite].T)
    yield dots("reused", *shown[moment.reused].T)
    yield from _trace(moment, view)
    if moment.model >= 0:
        across, up = moment.model_step()[:, view.axes].T
        yield line("model's step", across, up, INK, 1.6)
    yield dots("new samples", *shown[moment.batch :][(visible & finite)[moment.batch :]].T)
    yield dots("known minimum", *moment.scene["minimisers"].reshape(-1, x.shape[1])[:, view.axes].T)
    if moment.best >= 0:
        yield dots("best so far", *shown[[moment.best]].T)


def _trace(moment: Moment, view: Slice) -> Iterator[go.Scatter]:
    for phase, rows in moment.legs():
        points = moment.scene["moves"]["x"][:, view.axes]
        legs = np.stack([points[rows - 1], points[rows], np.full((len(rows), 2), np.nan)], axis=1)
        # A leg that goes on from the one before needs no break, which would restart the dashes.
        goes_on = np.diff(rows) == 1
        needed = np.column_stack([np.append(True, ~goes_on), np.ones(len(rows), bool), np.append(~goes_on, True)])
        yield phase_line(phase, *legs[needed].T)


def _curve(moment: Moment, view: Slice, formula: Formula | None) -> tuple[list[go.Scatter], list[float]]:
    scene, (axis,) = moment.scene, view.axes
    rows = np.flatnonzero(view.holds(moment.samples["x"][: moment.kept]))
    rows = rows[np.argsort(moment.samples["x"][rows, axis], kind="stable")]
    x, f = moment.samples["x"][rows, axis], moment.samples["f"][rows]
    across = view.nodes(0, CURVE_NODES) if formula else x
    curve = _on_slice(moment, formula, view, across) if formula else f
    values = np.append(curve, f)
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    slope = scene["steps"]["K"][moment.at]
    heights = padded(values.min(), values.max(), 0.6 if slope > 0 else 0.08, 0.08)
    finite = np.isfinite(f)
    fresh, best = finite & (rows >= moment.batch), rows == moment.best
    minimisers = scene["minimisers"].reshape(-1, scene["n"])
    minima = minimisers[view.holds(minimisers), axis]
    bound = in_sense("lower bound", moment.scene["sign"])
    traces = [
        *_partition(moment, view, heights),
        *([line(bound, *_saw_tooth(x[finite], f[finite], slope), MARKS["picked"])] if slope > 0 else []),
        line("f", across, curve, FAINT, 2.4, "solid" if formula else "dash", showlegend=False),
        dots("samples", x[finite], f[finite]),
        _failed(moment, rows[~finite], x[~finite], np.full((~finite).sum(), values.max())),
        dots("new samples", x[fresh], f[fresh]),
        dots("known minimum", minima, np.resize(scene["fMin"], len(minima))),
        dots("best so far", x[best], moment.best_values(rows[best])),
    ]
    return traces, heights


def _saw_tooth(x: Array, f: Array, slope: float) -> tuple[Array, Array]:
    """Shubert's bound: lines of slope K from each pair of neighbours, down to where they meet."""
    meeting = (x[:-1] + x[1:]) / 2 + (f[:-1] - f[1:]) / (2 * slope)
    meeting[(meeting <= x[:-1]) | (meeting >= x[1:])] = np.nan
    between = np.arange(1, len(x))
    return np.insert(x, between, meeting), np.insert(f, between, f[:-1] - slope * (meeting - x[:-1]))

"""The figure's main panel in three dimensions: f as a surface, or the boxes of three variables."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.lib.stride_tricks import sliding_window_view

from abcd.core.digits import digits_among, short
from abcd.events import Array
from abcd.views.palette import MARKS
from abcd.views.plotly.map import GREYS, values_on_grid
from abcd.views.plotly.moment import INK, Moment, Slice, as_text, dots, phase_line
from testfuncs.language import Formula

NODES = 73
LIFT = 0.008  # Lines lie this much above the surface, which would otherwise hide half of each.
SKEWED = 0.12  # A surface whose median is lower than this share of its range would be a floor with walls.
CAMERA = {"eye": {"x": 0.6, "y": -1.55, "z": 1.45}, "center": {"z": -0.15}}
DOTS = {
    "samples": {"size": 1.6, "color": INK},
    "new samples": {"size": 3.5, "color": "white", "line": {"color": INK, "width": 2}},
}
# Plotly has no star in three dimensions. As notes, these marks also show through the surface.
NOTES = {"known minimum": ("⊕", 28, INK), "best so far": ("★", 22, MARKS["best"])}
OUTLINE = ", ".join(f"{offset} 0 {INK}" for offset in ("1px 0", "-1px 0", "0 1px", "0 -1px"))


class Boxes:
    """Every point stands at its own three coordinates."""

    def __init__(self, moment: Moment) -> None:
        self.view = Slice(moment, at_least=3)
        self.caption = "The box of all three variables"
        self.ground: list[Any] = []
        self.layout: dict[str, Any] = {"aspectmode": "manual", "aspectratio": dict.fromkeys("xyz", 0.9)}

    def places(self, points: Array, f: Array) -> Array:
        return points[:, self.view.axes]

    def lines(self, ends: Array, is_path: bool = False) -> Array:
        """`ends` has shape (lines, 2, axes shown). The result is one broken line."""
        return np.concatenate([ends, np.full((len(ends), 1, 3), np.nan)], axis=1).reshape(-1, 3)


class Surface:
    """Heights run from 0 to 1, since WebGL's single precision would flatten f with a large constant."""

    def __init__(self, moment: Moment, formula: Formula | None) -> None:
        self.view = view = Slice(moment, at_least=2)
        values = values_on_grid(moment, view, formula, NODES)
        self._height, axis = height_scale(values[np.isfinite(values)], moment.scene["sign"])
        self._nodes = view.nodes(0, NODES), view.nodes(1, NODES)
        self._grid = np.where(np.isfinite(values), self._height(values), np.nan)
        where = f"Slice of {len(moment.scene['free'])} dimensions through {view.through}" if view.is_partial else ""
        guess = f"{where or 'No function'}: each place has its nearest sample's value"
        self.caption = (where or "The function as a surface") if formula else guess
        grid = {"x": self._nodes[0], "y": self._nodes[1], "z": self._grid, "colorscale": GREYS}
        grid["reversescale"] = moment.scene["sign"] < 0
        self.ground = [go.Surface(name="f", showscale=False, hoverinfo="skip", **grid)]
        self.layout = {"zaxis": axis, "aspectmode": "manual", "aspectratio": {"x": 1.15, "y": 1.15, "z": 0.55}}

    def places(self, points: Array, f: Array) -> Array:
        shown = self.view.holds(points) & np.isfinite(f)
        return np.column_stack([points[:, self.view.axes], self._height(f).clip(0, 1) + LIFT])[shown]

    def lines(self, ends: Array, is_path: bool = False) -> Array:
        """Each is cut into pieces about as long as the grid's, and draped on the surface."""
        in_nodes = np.stack([np.interp(ends[..., k], self._nodes[k], np.arange(NODES)) for k in (0, 1)], axis=-1)
        counts = np.ceil(np.linalg.norm(np.diff(in_nodes, axis=1)[:, 0], axis=1)).clip(1).astype(int) + 2
        owner = np.repeat(np.arange(len(ends)), counts)
        along = ((np.arange(counts.sum()) - (counts.cumsum() - counts)[owner]) / (counts - 2)[owner])[:, None]
        flat, nodes = (table[owner, 0] * (1 - along) + table[owner, 1] * along for table in (ends, in_nodes))
        column, row = nodes.clip(0, NODES - 2).astype(int).T
        s, t = nodes[:, 0] - column, nodes[:, 1] - row
        grid = self._grid
        if is_path:  # The walls of a narrow valley would hide a path on its floor.
            grid = sliding_window_view(np.pad(np.nan_to_num(grid), 2, "edge"), (5, 5)).max(axis=(2, 3))
        near, far = (grid[line, column] * (1 - s) + grid[line, column + 1] * s for line in (row, row + 1))
        draped = np.column_stack([flat, np.nan_to_num(near * (1 - t) + far * t) + LIFT])
        return np.where(along > 1, np.nan, draped)


def height_scale(values: Array, sign: int) -> tuple[Callable[[Array], Array], dict[str, Any]]:
    """Linear, or logarithmic above the lowest value so that the median comes halfway up. With its axis.

    In a run that maximises, the best values are the peaks.
    """
    low, middle, high = np.sort(values)[[0, len(values) // 2, -1]] if len(values) else (0.0, 0.0, 0.0)
    half_range = high / 2 - low / 2 or 1.0
    median = (middle / 2 - low / 2) / half_range
    knee = median**2 / (1 - 2 * median) if 1e-100 < median < SKEWED else None

    def height(f: Array) -> Array:
        share = (f / 2 - low / 2) / half_range
        rising = np.log1p(share.clip(0) / knee) / np.log1p(1 / knee) if knee else share
        return rising if sign > 0 else 1 - rising

    ticks = np.linspace(0, 1, 5 if high > low else 1)
    shares = knee * ((1 + 1 / knee) ** ticks - 1) if knee else ticks
    levels = low * (1 - shares) + high * shares
    labels = [short(sign * level, digits_among(levels[:2], 3) - 1) for level in levels]
    return height, {
        "title": "f, log scale" if knee else "f",
        "tickvals": ticks if sign > 0 else 1 - ticks,
        "ticktext": labels,
        "tickfont": {"size": 11},
    }


def solid_picture(moment: Moment, formula: Formula | None) -> tuple[str, list[Any], dict[str, Any]]:
    """The caption, the traces, and the layout of their scene."""
    scene = moment.scene
    solid = Boxes(moment) if len(scene["free"]) == 3 else Surface(moment, formula)
    traces = [*solid.ground, *_partition(moment, solid), *_search(moment, solid)]
    axes = {
        f"{letter}axis": solid.view.axis(k) | {"title": as_text(scene["variables"][axis][:30])}
        for k, (letter, axis) in enumerate(zip("xyz", solid.view.axes, strict=False))
    }
    layout: dict[str, Any] = axes | solid.layout | {"camera": CAMERA, "annotations": list(_notes(moment, solid))}
    if any(note["name"] == "known minimum" for note in layout["annotations"]):  # Only for its entry in the legend.
        traces.append(dots("known minimum", [np.nan], [np.nan]).update(xaxis="x2", yaxis="y2"))
    return solid.caption, [trace for trace in traces if len(trace.x)], layout


def _scatter(name: str, places: Array, **style: Any) -> go.Scatter3d:
    x, y, z = places.T.tolist()
    return go.Scatter3d(name=name, x=x, y=y, z=z, hoverinfo="skip", **style)


def _line(name: str, places: Array, colour: str, width: float) -> go.Scatter3d:
    return _scatter(name, places, mode="lines", line={"color": colour, "width": width})


def _edges(sides: Array) -> Array:
    """The edges of rectangles or boxes, given by the two ends of each side. One that two share is kept once."""
    axes = np.arange(sides.shape[1])
    corners = list(product((0, 1), repeat=len(axes)))
    pairs = [(a, b) for a in corners for b in corners if a < b and np.abs(np.subtract(a, b)).sum() == 1]
    ends = np.concatenate([np.stack([sides[:, axes, a], sides[:, axes, b]], axis=1) for a, b in pairs])
    return np.unique(ends, axis=0) if len(ends) else ends


def _partition(moment: Moment, solid: Boxes | Surface) -> Iterator[go.Scatter3d]:
    sides, crossed = solid.view.project()
    live, picks = (rows[crossed[rows]] for rows in (moment.live - moment.first, moment.picks - moment.first))
    yield _line("partition", solid.lines(_edges(sides[live])), "#6B7280", 1.5).update(showlegend=False)
    yield _line("picked", solid.lines(_edges(sides[picks])), MARKS["picked"], 7)


def _search(moment: Moment, solid: Boxes | Surface) -> Iterator[go.Scatter3d]:
    x, f, view = moment.samples["x"], moment.samples["f"], solid.view
    # Earlier sub-problems' samples would bury the path.
    in_block = moment.tiling and moment.tiling["base"] is not None and len(moment.live)
    first = int(moment.cells["sample"][moment.first]) if in_block else 0
    for name, rows in (("samples", slice(first, moment.batch)), ("new samples", slice(moment.batch, moment.kept))):
        yield _scatter(name, solid.places(x[rows], f[rows]), mode="markers", marker=DOTS[name])
    for phase, moves in moment.legs():
        points, style = moment.scene["moves"]["x"], phase_line(phase, [], [])
        shown = moves[view.holds(points[moves - 1]) & view.holds(points[moves])]
        ends = np.stack([points[shown - 1], points[shown]], axis=1)[..., view.axes]
        yield _line(style.name, solid.lines(ends, is_path=True), style.line.color, 8)


def _notes(moment: Moment, solid: Boxes | Surface) -> Iterator[dict[str, Any]]:
    scene, best = moment.scene, [moment.best] if moment.best >= 0 else []
    minimisers = scene["minimisers"].reshape(-1, scene["n"])
    marked = {
        "known minimum": solid.places(minimisers, np.resize(scene["fMin"], len(minimisers))),
        "best so far": solid.places(moment.samples["x"][best], moment.best_values(best)),
    }
    for name, places in marked.items():
        text, size, colour = NOTES[name]
        font = {"size": size, "color": colour, "shadow": OUTLINE if colour != INK else "none"}
        logs = [k for k in range(len(solid.view.axes)) if solid.view.axis(k).get("type") == "log"]
        places[:, logs] = np.log10(places[:, logs])  # Plotly takes a note's place on a log axis as its logarithm.
        for x, y, z in places.tolist():
            yield {
                "name": name,
                "text": text,
                "hovertext": name,
                "font": font,
                "x": x,
                "y": y,
                "z": z,
                "showarrow": False,
            }

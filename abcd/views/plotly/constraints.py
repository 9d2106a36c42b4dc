"""What constraints add to the figure: hatching on the map, and Jones's bent lines in place of the hull."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from abcd.events import Array
from abcd.solvers.direct.envelope import needed_slope
from abcd.views.palette import MARKS
from abcd.views.plotly.moment import FAINT, Moment, Panel, Slice, dots, line, padded
from testfuncs.language import Formula

NODES, NODES_PER_HATCH = 200, 4
LINES_PER_SIZE = 3


def _broken(view: Slice, inequalities: list[Formula], *coordinates: Array) -> Array:
    """Positive where an inequality is broken. Each counts in its own usual size, so that the edge comes out smooth."""
    worst = np.full(len(coordinates[0]), -1.0)
    for formula in inequalities:
        g = np.nan_to_num(formula(view.points_at(*coordinates)), nan=1e300, posinf=1e300)
        worst = np.maximum(worst, (g / (np.median(abs(g)) or 1.0)).clip(max=1.0))
    return worst


def hatching(view: Slice, constraints: dict[str, list[Formula]]) -> Iterator[Any]:
    across, up = view.nodes(0, NODES), view.nodes(1, NODES)
    x, y = (grid.ravel() for grid in np.meshgrid(across, up))
    edges = [(np.asarray(formula(view.points_at(x, y))), 2.5) for formula in constraints["equalities"]]
    if constraints["inequalities"]:
        edges.append((broken := _broken(view, constraints["inequalities"], x, y), 1.2))
        nodes = np.arange(NODES**2).reshape(NODES, NODES)[::-1]
        diagonals = [np.append(nodes.diagonal(k), -1) for k in range(1 - NODES, NODES, NODES_PER_HATCH)]
        order = np.concatenate(diagonals)
        hatch = np.where((order >= 0) & (broken[order] > 0), [x[order], y[order]], np.nan)
        yield line("infeasible", hatch[0], hatch[1], MARKS["rejected"], 0.6, hoverinfo="skip")
    for values, width in edges:
        yield go.Contour(
            x=across,
            y=up,
            z=values.reshape(NODES, NODES).astype(np.float32),
            name="constraint",
            contours={"type": "constraint", "operation": "=", "value": 0},
            line={"color": MARKS["rejected"], "width": width},
            hoverinfo="skip",
            showlegend=False,
        )


def hatching_along(view: Slice, constraints: dict[str, list[Formula]], heights: list[float]) -> Iterator[go.Scatter]:
    x = view.nodes(0, NODES)
    broken = np.pad(_broken(view, constraints["inequalities"], x) > 0, 1)
    stretches = np.flatnonzero(np.diff(broken)).reshape(-1, 2) - np.array([0, 1])
    across = np.column_stack([x[stretches[:, [0, 1, 1, 0]]], np.full(len(stretches), np.nan)]).ravel()
    up = np.tile([heights[0], heights[0], heights[1], heights[1], np.nan], len(stretches))
    pattern = {"shape": "\\", "fgcolor": MARKS["rejected"], "bgcolor": "rgba(0,0,0,0)", "solidity": 0.1}
    yield line("infeasible", across, up, MARKS["rejected"], 0.6, fill="toself", fillpattern=pattern, hoverinfo="skip")


def envelope_panel(moment: Moment) -> Panel | None:
    """For a step that a selection under constraints describes."""
    scene, envelope = moment.scene, moment.scene["envelopes"].get(moment.selection)
    if envelope is None or not moment.judged:
        return None
    live = moment.live[np.isfinite(moment.values(moment.live))]
    excesses = (scene["excesses"][int(sample)] for sample in moment.cells["sample"][live])
    penalty = np.array([0.0 if excess is None else excess @ envelope["weights"] for excess in excesses])
    d, f, picked_penalty, highest = envelope["lines"].T
    sizes, threshold = moment.cells["size"][live], scene["selections"]["threshold"][moment.selection]
    sizes = sizes * d[0] / moment.cells["size"][moment.picks[0]]  # The scene has an interval's in its variable's units.
    if not np.isfinite(threshold):
        return _violations(sizes, penalty, d, picked_penalty)
    depth = 1.35 * (threshold - highest.min()) or 2 * (abs(f - threshold) + picked_penalty).max() or 1.0
    left, right, values = threshold - depth, threshold + 0.3 * depth, moment.values(live)
    order = np.argsort(needed_slope(sizes, values, penalty, threshold))
    traces = []
    for name, colour, dash, rows in (
        ("feasible rectangle", FAINT, "solid", order[penalty[order] == 0]),
        ("infeasible rectangle", MARKS["rejected"], "dot", order[penalty[order] > 0]),
    ):
        rows = np.array([row for size in np.unique(sizes) for row in rows[sizes[rows] == size][:LINES_PER_SIZE]], int)
        t = np.column_stack(np.broadcast_arrays(left, values[rows].clip(left, right), right, np.nan))
        h = needed_slope(sizes[rows, None], values[rows, None], penalty[rows, None], t)
        traces.append(line(name, scene["sign"] * t.ravel(), h.ravel(), colour, 1, dash))
    t = np.unique(np.clip([left, *f, *highest, threshold], left, threshold))
    lowest = needed_slope(d, f, picked_penalty, t[:, None]).min(axis=1)
    traces.append(line("lower envelope", scene["sign"] * t, lowest, MARKS["picked"], 3.5))
    traces.append(dots("picked", scene["sign"] * highest, needed_slope(d, f, picked_penalty, highest)))
    across = {"title": "target t", "range": sorted(scene["sign"] * np.array([left, right]))}
    up = {"title": "slope needed", "range": padded(0, lowest.max(), 0.1, 0.5)}
    return Panel("A line for each rectangle: the lowest are picked", traces, across, up)


def _violations(sizes: Array, penalty: Array, d: Array, picked: Array) -> Panel:
    widest = 1.08 * sizes.max(initial=1e-300)
    traces = [
        dots("rectangles", sizes, penalty).update(showlegend=False),
        line("least P / d", [0, widest], [0, widest * picked[0] / d[0]], MARKS["picked"], 2.4),
        dots("picked", d, picked),
    ]
    across = {"title": "size d", "range": [0, widest]}
    return Panel("Nothing is feasible yet", traces, across, {"title": "weighted violation P"})

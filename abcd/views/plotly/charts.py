"""The figure's side panels: f against d with its hull, and the best value so far."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from abcd.events import Array
from abcd.views.palette import MARKS
from abcd.views.plotly.constraints import envelope_panel
from abcd.views.plotly.moment import INK, Moment, Panel, dots, line, padded, phase_line
from abcd.views.scene.verdicts import STEP

SIZE_TITLES = {"diagonal": "d, centre to corner", "side": "d, half the longest side"}
FEW_RECTANGLES = 30
WIDE_RANGE = 100  # Positive values of f that span this factor get a logarithmic scale.


def hull_panel(moment: Moment) -> Panel | None:
    """The scale keeps the best of each size in view; of many rectangles, worse ones may leave by the top."""
    live = moment.live[np.isfinite(moment.values(moment.live))]
    if moment.tiling is None or not len(live):
        return None
    if moment.tiling["rule"] == "envelope":
        return envelope_panel(moment)
    size, measure, sign = moment.cells["size"], moment.tiling["measure"], moment.scene["sign"]
    live = live[np.argsort(moment.values(live))]
    sizes, values = size[live], moment.values(live)
    lowest = values if len(live) < FEW_RECTANGLES else values[np.unique(sizes, return_index=True)[1]]
    levels = np.concatenate([lowest, moment.hull_values, [moment.threshold]])
    levels = levels[np.isfinite(levels)]
    corners = size[moment.hull], moment.hull_values
    traces = [
        dots("rectangles", sizes, values).update(showlegend=False),
        _frontier(moment, *corners),
    ]
    if np.isfinite(moment.threshold) and moment.passed.any():
        d, f = (column[moment.passed][0] for column in corners)
        traces.append(line("ε line", [0, d], [moment.threshold, f], MARKS["rejected"], width=1.5, dash="dash"))
    traces += [
        dots("picked", size[moment.picks], moment.values(moment.picks)),
        dots("rejected by ε", size[moment.rejected], moment.values(moment.rejected)),
    ]
    up = {"title": "f", "range": padded(levels.min(), levels.max(), 0.1, 0.25)}
    if measure not in SIZE_TITLES:
        across = {"title": measure, "range": [sizes.min() - 1, sizes.max() + 1], "tickformat": "d"}
        return Panel(f"f against {measure}", traces, across, up).in_sense(sign)
    widest = np.append(sizes, corners[0]).max()
    title = "d, half the interval" if len(moment.tiling["axes"]) == 1 else SIZE_TITLES[measure]
    return Panel("f against size d", traces, {"title": title, "range": [0, 1.08 * widest]}, up).in_sense(sign)


def _frontier(moment: Moment, sizes: Array, scores: Array) -> go.Scatter:
    """The hull or the staircase. A rule that has neither gives an empty line."""
    name, shape = ("staircase", "vh") if moment.is_staircase else ("hull", "linear")
    drawn = line(name if moment.judged else f"last {name}", sizes, scores, MARKS["picked"], 2.4)
    return drawn.update(line_shape=shape, opacity=1 if moment.judged else 0.35, showlegend=len(sizes) > 1)


def distance_panel(moment: Moment) -> Panel | None:
    """For a rule that also picks by nearness: each size's nearest rectangle to the best point."""
    if not len(moment.nearest):
        return None
    cells, distances, verdicts = (
        moment.scene["nearest"][name][moment.nearest] for name in ("cell", "value", "verdict")
    )
    cells = moment.first + cells.astype(np.intp)
    sizes, steps, picked = moment.cells["size"][cells], verdicts == STEP, np.isin(cells, moment.picks)
    traces = [
        dots("rectangles", sizes, distances).update(showlegend=False),
        _frontier(moment, sizes[steps], distances[steps]),
        dots("picked", sizes[picked], distances[picked]),
    ]
    up = {"title": "distance", "range": padded(0, distances.max(), 0.1, 0.15)}
    return Panel("Nearness", traces, {"title": "d", "range": [0, 1.08 * sizes.max()]}, up)


def _mean_panel(moment: Moment, across: dict[str, Any]) -> Panel:
    """The scale holds the draws that scatter round the latest mean. Worse ones leave by the edge."""
    counts, f = moment.samples["number"] + 1, moment.samples["f"]
    drawn = np.flatnonzero((moment.feasible & np.isfinite(f))[: moment.kept])
    traces = [dots("samples", counts[drawn], f[drawn]).update(marker_opacity=0.4)]
    known = {sample: one for sample, one in moment.scene["estimates"].items() if sample < moment.kept}
    if not known:
        up = {"title": "f", "range": padded(f[np.isfinite(f)].min(), f[np.isfinite(f)].max(), 0.1, 0.1)}
        return Panel("Single draws, with no mean yet", traces, across, up).in_sense(moment.scene["sign"])
    x = np.append(counts[[*known]], moment.spent).repeat(2)[1:-1]
    mean, error = (np.repeat([one[name] for one in known.values()], 2) for name in ("mean", "error"))
    band = line("mean ± error", [*x, *x[::-1]], [*(mean + error), *(mean - error)[::-1]], MARKS["best"], 0)
    traces += [band.update(fill="toself"), line("mean", x, mean, INK), dots("best so far", x[-1:], mean[-1:])]
    up = {"title": "f", "range": padded(min(f[drawn].min(), mean[-1] - error[-1]), mean[-1] + error[-1], 0.2, 1.5)}
    return Panel(f"Believed best: {known[moment.best]['text']}", traces, across, up).in_sense(moment.scene["sign"])


def descent_panel(moment: Moment) -> Panel:
    """How far the best value lies above the known minimum, or else the best value itself."""
    scene, steps = moment.scene, moment.scene["steps"]
    bests = moment.samples["records"][moment.feasible[moment.samples["records"]]]
    counts, values = moment.samples["number"][bests] + 1, moment.samples["f"][bests]
    across = {"title": "evaluations", "range": [0, 1.03 * max(1, steps["spent"][-1])]}
    if not len(values):
        return Panel(f"No {'feasible point' if scene['constrained'] else 'finite value'}", [], across, {"title": "f"})
    if "estimates" in scene:
        return _mean_panel(moment, across)
    known = len(scene["fMin"]) > 0
    errors = values - (scene["fMin"][0] if known else 0.0)
    positive = errors[(errors > 0) & np.isfinite(errors)]
    logarithmic = len(positive) > 0 and scene["sign"] > 0 and (known or 0 <= WIDE_RANGE * values[-1] < values[0])
    if not logarithmic:
        heights, up = values, {"title": "best f", "range": padded(values[-1], values[0], 0.1, 0.1)}
    else:
        floor = max(positive.min() / 10, 5e-324)  # A log scale has no place for an error of 0.
        heights = np.maximum(errors, floor)
        span = padded(np.log10(heights.min()), np.log10(positive.max()), 0.08, 0.08)
        up = {"title": "f − f*" if known else "best f", "type": "log", "range": span}

    traces = []
    phases, spent = steps["phase"][: moment.at + 1], steps["spent"][: moment.at + 1]
    ends = np.append(np.flatnonzero(np.diff(phases)), moment.at)
    starts = np.append(0, spent[ends[:-1]])
    for phase in np.unique(phases):
        x: list[float] = []
        for start, end in zip(starts[phases[ends] == phase], spent[ends[phases[ends] == phase]], strict=True):
            if end > (start := max(start, counts[0])):
                x += [start, *counts[(start < counts) & (counts < end)], end, np.nan]
        y = np.where(np.isnan(x), np.nan, heights[np.searchsorted(counts, x, side="right") - 1])
        traces.append(phase_line(int(phase), x, y).update(line_shape="hv"))
    if reached := int(np.searchsorted(counts, moment.spent, side="right")):
        traces.append(dots("best so far", [moment.spent], [heights[reached - 1]]))
    caption = "Best feasible value so far" if scene["constrained"] else "Best value so far"
    if logarithmic and reached and errors[reached - 1] <= 0:
        caption += " (0 is drawn at the foot)"
    return Panel(caption, traces, across, up).in_sense(scene["sign"])

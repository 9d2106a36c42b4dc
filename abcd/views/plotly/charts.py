"""The figure's side panels: f against d with its hull, and the descent."""

import numpy as np

from abcd.views.palette import MARKS
from abcd.views.plotly.map import Panel
from abcd.views.plotly.moment import Moment, dots, line, padded, phase_line

SIZE_TITLES = {"diagonal": "d, centre to corner", "side": "d, half the longest side"}
FEW_RECTANGLES = 30


def hull_panel(moment: Moment) -> Panel | None:
    """The scale keeps the best of each size in view; of many rectangles, worse ones may leave by the top."""
    live = moment.live[np.isfinite(moment.values(moment.live))]
    if moment.tiling is None or not len(live):
        return None
    size, measure = moment.cells["size"], moment.tiling["measure"]
    live = live[np.argsort(moment.values(live))]
    sizes, values = size[live], moment.values(live)
    lowest = values if len(live) < FEW_RECTANGLES else values[np.unique(sizes, return_index=True)[1]]
    levels = np.concatenate([lowest, moment.hull_values, [moment.threshold]])
    levels = levels[np.isfinite(levels)]
    corners = size[moment.hull], moment.hull_values
    traces = [
        dots("rectangles", sizes, values).update(showlegend=False),
        line("hull" if moment.judged else "last hull", *corners, MARKS["picked"], 2.4).update(
            opacity=1 if moment.judged else 0.35, showlegend=len(moment.hull) > 1
        ),
    ]
    if moment.judged and moment.passed.any():
        d, f = (column[moment.passed][0] for column in corners)
        traces.append(line("ε line", [0, d], [moment.threshold, f], MARKS["rejected"], 1.5, "dash"))
    traces += [
        dots("picked", size[moment.picks], moment.values(moment.picks)),
        dots("ruled out by ε", size[moment.rejected], moment.values(moment.rejected)),
    ]
    up = {"title": "f", "range": padded(levels.min(), levels.max(), 0.1, 0.25)}
    if measure not in SIZE_TITLES:
        across = {"title": measure, "range": [sizes.min() - 1, sizes.max() + 1], "tickformat": "d"}
        return Panel(f"f against {measure}", traces, across, up)
    widest = np.append(sizes, corners[0]).max()
    return Panel("f against size d", traces, {"title": SIZE_TITLES[measure], "range": [0, 1.08 * widest]}, up)


def descent_panel(moment: Moment) -> Panel:
    """The error of the best point so far, from the known minimum or else from the best of the whole run."""
    scene, steps = moment.scene, moment.scene["steps"]
    records = moment.samples["records"]
    counts, values = moment.samples["number"][records] + 1, moment.samples["f"][records]
    across = {"title": "evaluations", "range": [0, 1.03 * max(1, steps["spent"][-1])]}
    if not len(values):
        return Panel("Descent: no finite value", [], across, {"title": "f"})
    known = len(scene["fMin"]) > 0
    errors = values - (scene["fMin"][0] if known else values[-1])
    positive = errors[(errors > 0) & np.isfinite(errors)]
    if not len(positive):
        heights, up = values, {"title": "best f", "range": padded(values[-1], values[0], 0.1, 0.1)}
    else:
        floor = max(positive.min() / 10, 5e-324)  # A log scale has no place for an error of 0.
        heights = np.maximum(errors, floor)
        span = padded(np.log10(heights.min()), np.log10(positive.max()), 0.08, 0.08)
        up = {"title": "f − f*" if known else "f − best found", "type": "log", "range": span}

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
        traces.append(dots("incumbent", [moment.spent], [heights[reached - 1]]))
    on_floor = len(positive) and reached and errors[reached - 1] <= 0
    return Panel("Descent (an error of 0 is drawn at the foot)" if on_floor else "Descent", traces, across, up)

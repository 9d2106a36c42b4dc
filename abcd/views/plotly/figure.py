"""One step of a run as a Plotly figure, for slides and papers."""

import textwrap
from numbers import Integral
from typing import Any

import numpy as np
import plotly.graph_objects as go

from abcd.trace.record import Record
from abcd.views.plotly.charts import descent_panel, hull_panel
from abcd.views.plotly.map import Panel, map_panel
from abcd.views.plotly.moment import INK, Moment, as_text
from abcd.views.scene.build import build_scene, formula_of

WIDTH, HEIGHT = 1280, 720
CHARACTERS_PER_LINE = 150
LEFT, RIGHT = [0.0, 0.54], [0.63, 1.0]


def figure(record: Record, step: int | None = None) -> go.Figure:
    """The map, the hull and the descent after `record.events[step]`. By default that is the last step."""
    step = _checked(step, len(record.events))
    with np.errstate(all="ignore"):  # Values near the largest float may overflow; Plotly leaves those out.
        moment = Moment(build_scene(record), step)
        main, hull, descent = map_panel(moment, formula_of(record)), hull_panel(moment), descent_panel(moment)
    drawn = go.Figure(layout=_layout(moment, len(record.events) - 1))
    _place(drawn, main, "", LEFT, [0, 1])
    _place(drawn, descent, "2", RIGHT, [0, 0.39 if hull else 1])
    if hull:
        _place(drawn, hull, "3", RIGHT, [0.59, 1])
    _name_each_once(drawn)
    return drawn


def _checked(step: Any, count: int) -> int:
    if step is None:
        return count - 1
    if isinstance(step, bool) or not isinstance(step, Integral):
        raise TypeError(f"step must be a whole number, not {step!r:.40}")
    if not -count <= int(step) < count:
        raise ValueError(f"step {step} is out of range: this run has steps 0 to {count - 1}, or -{count} to -1")
    return int(step) % count


def _layout(moment: Moment, last: int) -> dict[str, Any]:
    scene = moment.scene
    sentence = f"Step {moment.step:,} of {last:,}. {scene['steps']['sentence'][moment.at]}"
    lines = textwrap.wrap(sentence, CHARACTERS_PER_LINE, max_lines=3, placeholder=" …")
    lines += textwrap.wrap(scene["thinned"], CHARACTERS_PER_LINE)
    subtitle = {"text": "<br>".join(map(as_text, lines)), "font": {"size": 15}}
    return {
        "template": "simple_white",
        "width": WIDTH,
        "height": HEIGHT,
        "font": {"size": 14, "color": INK},
        "title": {"text": as_text(scene["title"]), "subtitle": subtitle, "font": {"size": 22}, "x": 0.02, "y": 0.96},
        "margin": {"l": 80, "r": 30, "t": 95 + 20 * len(lines), "b": 100},
        "legend": {"orientation": "h", "x": 0, "y": 0.01, "yref": "container", "yanchor": "bottom"},
        "showlegend": True,
    }


def _place(drawn: go.Figure, panel: Panel, number: str, across: list[float], up: list[float]) -> None:
    for letter, other, axis, domain in (("x", "y", panel.across, across), ("y", "x", panel.up, up)):
        title = {"text": as_text(axis["title"]), "standoff": 6}
        placed = {"title": title, "domain": domain, "anchor": other + number, "exponentformat": "power"}
        drawn.layout[f"{letter}axis{number}"] = axis | placed
    # Plotly draws no axes without a trace.
    traces = [trace for trace in panel.traces if len(trace.x)] or [go.Scatter(x=[None], y=[None], showlegend=False)]
    drawn.add_traces([trace.update(xaxis="x" + number, yaxis="y" + number) for trace in traces])
    corner = {"x": across[0], "y": up[1], "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
    drawn.add_annotation(text=as_text(panel.caption), showarrow=False, **corner)


def _name_each_once(drawn: go.Figure) -> None:
    """A mark that stands in several panels has one entry in the legend, which switches them all."""
    named = set()
    for trace in drawn.select_traces({"type": "scatter"}):
        trace.legendgroup = trace.name
        trace.showlegend = trace.showlegend is not False and trace.name not in named
        if trace.showlegend:
            named.add(trace.name)

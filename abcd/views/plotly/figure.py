"""One step of a run as a Plotly figure, for notebooks, slides and papers."""

import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from abcd.trace.record import Record
from abcd.views.plotly.charts import descent_panel, distance_panel, hull_panel
from abcd.views.plotly.map import map_panel
from abcd.views.plotly.moment import INK, Moment, Panel, as_text
from abcd.views.plotly.solid import solid_picture
from abcd.views.scene.build import build_scene
from abcd.views.scene.setting import constraints_of, formula_of
from abcd.views.viewpoint import checked_step

HEIGHT = 720  # It has no width of its own, so it takes that of the notebook or page.
CHARACTERS_PER_LINE = 90
LEFT, BESIDE_COLOUR_BAR, RIGHT = [0.0, 0.5], [0.0, 0.43], [0.64, 1.0]


def figure(record: Record, step: int | None = None, picture: str = "search") -> go.Figure:
    """The map, the hull and the descent after `record.events[step]`. By default that is the last step.

    With `picture="3d"` the map is a surface or, for three variables, the boxes themselves.
    """
    step, space = checked_step(-1 if step is None else step, len(record.events)), record.space
    if picture not in ("search", "3d"):
        raise ValueError(f"picture must be 'search' or '3d', not {picture!r:.40}")
    if picture == "3d" and len(space.free) < 2:
        raise ValueError(f"the 3-D picture needs two or more free variables, and this run has {len(space.free)}")
    with np.errstate(all="ignore"):  # Values near the largest float may overflow; Plotly leaves those out.
        moment = Moment(build_scene(record), step, space)
        drawn = go.Figure(layout=_layout(moment, len(record.events) - 1))
        if picture == "3d":
            caption, traces, scene = solid_picture(moment, formula_of(record))
            drawn.add_traces(traces).update_layout(scene=scene | {"domain": {"x": LEFT, "y": [0, 1]}})
            _caption(drawn, caption, LEFT[0], 1)
        else:
            formula = formula_of(record)
            across = LEFT if formula else BESIDE_COLOUR_BAR
            _place(drawn, map_panel(moment, formula, constraints_of(record)), "", across, [0, 1])
        hull, distances, descent = hull_panel(moment), distance_panel(moment), descent_panel(moment)
    _place(drawn, descent, "2", RIGHT, [0, 0.39 if hull else 1])
    if hull:
        _place(drawn, hull, "3", [RIGHT[0], 0.77] if distances else RIGHT, [0.59, 1])
    if distances:
        _place(drawn, distances, "4", [0.87, RIGHT[1]], [0.59, 1])
    _name_each_once(drawn)
    return drawn


def _layout(moment: Moment, last: int) -> dict[str, Any]:
    scene = moment.scene
    sentence = f"Step {moment.step:,} of {last:,}. {scene['steps']['sentence'][moment.at]}"
    lines = textwrap.wrap(sentence, CHARACTERS_PER_LINE, max_lines=5, placeholder=" …")
    lines += textwrap.wrap(scene["thinned"], CHARACTERS_PER_LINE)
    subtitle = {"text": "<br>".join(map(as_text, lines)), "font": {"size": 15}}
    return {
        "template": "simple_white",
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
    _caption(drawn, panel.caption, across[0], up[1])


def _caption(drawn: go.Figure, text: str, left: float, top: float) -> None:
    corner = {"x": left, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
    drawn.add_annotation(text=as_text(text), showarrow=False, **corner)


def _name_each_once(drawn: go.Figure) -> None:
    """A mark that stands in several panels has one entry in the legend, which switches them all."""
    named = set()
    for trace in drawn.select_traces(lambda trace: trace.type in ("scatter", "scatter3d")):
        trace.legendgroup = trace.name
        trace.showlegend = trace.showlegend is not False and trace.name not in named
        if trace.showlegend:
            named.add(trace.name)

"""One step of a scene, and the small pieces that the figure's panels share."""

import html
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from abcd.core.space import Space
from abcd.events import Array
from abcd.views.palette import MARKS, PHASES
from abcd.views.scene.verdicts import REJECTED, STEP

Rows = NDArray[np.intp]
INK, FAINT = "#22262E", "#8A8F98"
PHASE_DASHES = {"sqp": "dot", "local": "dot", "blocks": "dash"}
PHASE_LABELS = {"sqp": "SQP", "global": "search", "local": "local search", "log": "search"}
MARKERS: dict[str, dict[str, Any]] = {
    "samples": {"size": 4, "color": INK, "opacity": 0.75},
    "projected samples": {"size": 4, "color": INK, "opacity": 0.2},
    "new samples": {"size": 8, "color": "white", "line": {"color": INK, "width": 1.4}},
    "not finite": {"size": 6, "symbol": "x-thin", "line": {"color": MARKS["rejected"], "width": 1.4}},
    "infeasible samples": {"size": 5, "symbol": "circle-open", "color": MARKS["rejected"]},
    "reused": {"size": 12, "symbol": "circle-open-dot", "color": INK},
    "known minimum": {"size": 17, "symbol": "circle-cross-open", "color": INK, "line": {"width": 1.4}},
    "best so far": {"size": 16, "symbol": "star", "color": MARKS["best"], "line": {"color": INK, "width": 1.2}},
    "rectangles": {"size": 5, "color": FAINT},
    "picked": {"size": 11, "color": MARKS["picked"], "line": {"color": INK, "width": 1}},
    "rejected by ε": {"size": 9, "symbol": "x-thin", "line": {"color": MARKS["rejected"], "width": 2.4}},
}


def as_text(text: str) -> str:
    """Plotly reads tags, entities and $TeX$ in any label."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def dots(name: str, x: Any, y: Any) -> go.Scatter:
    return go.Scatter(x=list(map(float, x)), y=list(map(float, y)), name=name, mode="markers", marker=MARKERS[name])


def line(name: str, x: Any, y: Any, colour: str, width: float = 2, dash: str = "solid", **more: Any) -> go.Scatter:
    style = {"color": colour, "width": width, "dash": dash}
    return go.Scatter(x=list(map(float, x)), y=list(map(float, y)), name=name, mode="lines", line=style, **more)


def phase_line(phase: int, x: Any, y: Any) -> go.Scatter:
    """Phases differ in dash as well as colour."""
    name = list(PHASES)[phase]
    return line(PHASE_LABELS.get(name, name), x, y, PHASES[name], 2.6, PHASE_DASHES.get(name, "solid"))


def padded(low: float, high: float, below: float, above: float) -> list[float]:
    span = 2 * (high / 2 - low / 2) or abs(low) or 1.0
    return [low - below * span, high + above * span]


@dataclass(frozen=True)
class Panel:
    """The caption is plain text; `across` and `up` are Plotly's axis settings, with plain titles."""

    caption: str
    traces: list[Any]
    across: dict[str, Any]
    up: dict[str, Any]

    def in_sense(self, sign: int) -> "Panel":
        """For a panel whose heights are what the solver minimises: the same in the caller's f."""
        if sign > 0:
            return self
        traces = [trace.update(y=[-y for y in trace.y]) for trace in self.traces]
        return replace(self, traces=traces, up=self.up | {"range": [-end for end in self.up["range"][::-1]]})


class Moment:
    """What a scene holds at one step or, where it is thinned, at the last step before that it kept."""

    def __init__(self, scene: dict[str, Any], step: int, space: Space) -> None:
        steps, self.space = scene["steps"], space
        self.scene, self.samples, self.cells = scene, scene["samples"], scene["cells"]
        self.at = int(np.searchsorted(steps["number"], step, side="right")) - 1
        self.step, self.spent, self.kept, self.batch, self.best, self.model = (
            int(steps[name][self.at]) for name in ("number", "spent", "kept", "batch", "best", "model")
        )
        tiling = int(steps["tiling"][self.at])
        self.tiling: dict[str, Any] | None = scene["tilings"][tiling] if tiling >= 0 else None
        self.first = self.tiling["first"] if self.tiling else 0
        rows = np.arange(self.first, self.tiling["end"] if self.tiling else 0)
        self.live = rows[(self.cells["born"][rows] <= self.step) & (self.step < self.cells["died"][rows])]

        self.cloud = scene["clouds"][int(steps["cloud"][self.at])] if steps["cloud"][self.at] >= 0 else None
        self.reused = [sample for sample in scene["reused"].get(self.step, ()) if sample < self.batch]
        self.feasible = (
            self.samples["violation"] == 0 if scene["constrained"] else np.ones(len(self.samples["f"]), bool)
        )

        # After a division its selection lingers, but no longer describes the rectangles.
        selection = self.selection = int(steps["selection"][self.at])
        self.judged = bool(steps["judged"][self.at])
        leaders, self.nearest, picks = (self._chosen(selection, kind) for kind in ("Leader", "Near", "Pick"))
        verdicts = scene["leaders"]["verdict"][leaders]
        self.is_staircase = bool((verdicts == STEP).any())
        hull = leaders[(verdicts <= REJECTED) | (verdicts == STEP)]
        self.hull = self.first + scene["leaders"]["cell"][hull].astype(np.intp)
        self.hull_values: Array = scene["leaders"]["value"][hull]
        self.passed = scene["leaders"]["verdict"][hull] != REJECTED
        self.threshold = float(scene["selections"]["threshold"][selection]) if self.judged else np.nan
        self.picks = self.first + scene["picks"][picks].astype(np.intp) if self.judged else rows[:0]
        self.rejected = self.hull[~self.passed] if self.judged else rows[:0]

    def _chosen(self, selection: int, kind: str) -> Rows:
        table = self.scene["selections"]
        ends = (table[f"first{kind}"][selection], table[f"end{kind}"][selection]) if selection >= 0 else (0, 0)
        return np.arange(int(ends[0]), int(ends[1]))

    def values(self, cells: Rows) -> Array:
        return self.samples["f"][self.cells["sample"][cells].astype(np.intp)]

    def best_values(self, samples: Any) -> Array:
        """Of samples that were the best: the mean where one was estimated, or else the value."""
        estimates = self.scene.get("estimates", {})
        return np.array([estimates[k]["mean"] if k in estimates else self.samples["f"][k] for k in samples], float)

    def model_step(self) -> Array:
        """Both ends of SQP's step, in the caller's units."""
        point, _, step = self.scene["models"]["vectors"][5 * self.model : 5 * self.model + 3]
        return self.space.from_unit(np.array([point, point + step]))

    def legs(self) -> Iterator[tuple[int, Rows]]:
        """For each phase, the moves made in it so far. Each began at the move before it."""
        moves = self.scene["moves"]
        made = np.flatnonzero((moves["step"] <= self.step) & (moves["jump"] == 0))
        made = made[made > 0]
        return ((int(phase), made[moves["phase"][made] == phase]) for phase in np.unique(moves["phase"][made]))


class Slice:
    """The axes that a picture shows, through `anchor`: a sub-problem's own, or else the first free ones.

    There are one or two, unless `at_least` asks for more.
    """

    def __init__(self, moment: Moment, at_least: int = 1) -> None:
        scene, tiling = moment.scene, moment.tiling
        self._moment, self._free = moment, list(scene["free"])
        base = None if tiling is None else tiling["base"]
        searched = tiling["axes"] if tiling else self._free
        self.is_block = len(self._free) > 2 and base is not None and len(searched) <= 2
        self.axes: list[int] = list(searched if len(self._free) > 2 else self._free)[:2] or [0]
        if len(self.axes) < at_least:
            self.axes = sorted([*self.axes, *(axis for axis in self._free if axis not in self.axes)][:at_least])
        self.is_partial = len(self._free) > len(self.axes)
        self.anchor: Array = moment.space.from_unit(np.full(scene["n"], 0.5)) if base is None else np.array(base)
        self.through = "the centre" if base is None else "the current point"
        if moment.model >= 0:
            self.anchor, self.through = moment.model_step()[0], "the current point"
        elif not self.is_block and moment.best >= 0:
            self.anchor[searched], self.through = moment.samples["x"][moment.best, searched], "the best point"

    def holds(self, points: Array) -> NDArray[np.bool_]:
        space, hidden = self._moment.space, [axis for axis in self._free if axis not in self.axes]
        return np.all(abs(space.to_unit(points) - space.to_unit(self.anchor))[:, hidden] <= 1e-12, axis=1)

    def shares(self, points: Array) -> Array:
        """Where the points lie along each axis shown, from 0 to 1."""
        return self._moment.space.to_unit(points)[:, self.axes]

    def nodes(self, k: int, count: int) -> Array:
        """Evenly spread values of the variable shown along axis k."""
        if self.axes[k] not in self._free:
            return np.linspace(self.span(k)[0], self.span(k)[1], count)
        return self._moment.space.along(self.axes[k], np.linspace(0, 1, count))

    def span(self, k: int) -> list[float]:
        mapping = self._moment.scene["mappings"][self.axes[k]]
        low, high = mapping["low"], mapping["high"]
        return (
            [low, high] if low < high else [low / 2, 2 * high] if mapping["scale"] == "log" else padded(low, high, 1, 1)
        )

    def axis(self, k: int) -> dict[str, Any]:
        """Plotly's settings for the variable's own scale, with a plain title."""
        scene = self._moment.scene
        mapping, settings = scene["mappings"][self.axes[k]], {"title": scene["variables"][self.axes[k]][:30]}
        if mapping["scale"] == "log":
            return settings | {"type": "log", "range": np.log10(self.span(k)).tolist()}
        if "labels" in mapping:
            labels = [as_text(label[:20]) for label in mapping["labels"]]
            settings |= {"tickvals": list(range(len(labels))), "ticktext": labels}
        elif step := mapping.get("step"):
            stride = step * math.ceil((mapping["high"] - mapping["low"]) / step / 12)
            settings |= {"tick0": mapping["low"] + step / 2, "dtick": stride}
        elif mapping.get("whole") and mapping["high"] - mapping["low"] < 12:
            settings |= {"dtick": 1}
        return settings | {"range": self.span(k)}

    def points_at(self, *coordinates: Array) -> Array:
        """The points of the slice with these coordinates, and with integers rounded as the solver has them."""
        space, points = self._moment.space, np.tile(self.anchor, (len(coordinates[0]), 1))
        points[:, self.axes] = np.column_stack(coordinates)
        whole = list(space.discrete)
        points[:, whole] = space.nearest(points).clip(space.low, space.high)[:, whole]
        return points

    def project(self) -> tuple[Array, NDArray[np.bool_]]:
        """For each cell of the tiling: its low and high end along each axis shown, and whether the slice crosses it."""
        tiling = self._moment.tiling
        if tiling is None:
            return np.empty((0, len(self.axes), 2)), np.empty(0, bool)
        window = dict(zip(tiling["axes"], zip(tiling["low"], tiling["high"], strict=True), strict=True))
        whole = [window.get(axis, (self.anchor[axis],) * 2) for axis in self.axes]
        rows = slice(tiling["first"], tiling["end"])
        columns = (self._moment.cells[name][rows].tolist() for name in ("parent", "axis", "low", "high"))
        edges: list[list[tuple[float, float]]] = []
        crossed: list[bool] = []
        for parent, axis, low, high in zip(*columns, strict=True):
            outer, inside = (edges[int(parent)], crossed[int(parent)]) if parent >= 0 else (whole, True)
            edges.append([(low, high) if shown == axis else ends for shown, ends in zip(self.axes, outer, strict=True)])
            crossed.append(inside and (axis < 0 or axis in self.axes or low <= self.anchor[int(axis)] <= high))
        return np.array(edges).reshape(-1, len(self.axes), 2), np.array(crossed, bool)

"""Curves for the player to draw, each able to open the run that it came from."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from abcd.views.palette import SERIES


@dataclass(frozen=True)
class Source:
    text: str
    link: str = ""


@dataclass(frozen=True)
class Curve:
    """`series` indexes the chart's labels. `look` is line, dotted, faint or band (a closed outline).

    The looks cross, arrow and dot only mark its points. `runs` holds one source for the curve, or one for each point.
    """

    series: int
    x: list[float]
    y: list[float]
    look: str = "line"
    runs: Sequence[Source] = ()


@dataclass(frozen=True)
class Axis:
    title: str
    log: bool = False


def profile_curve(series: int, solved: Sequence[tuple[float, Source]], end: float, rise: float = 1.0) -> Curve:
    """A data profile, which goes up by `rise` at the cost of each solved run, and on to `end`."""
    x, y, sources = [min([1.0, *(cost for cost, _ in solved)])], [0.0], list[Source]()
    for count, (cost, source) in enumerate(sorted(solved, key=lambda pair: pair[0]), 1):
        x += [cost, cost]
        y += [y[-1], count * rise]
        sources += [source, source]
    return Curve(series, [*x, end], [*y, y[-1]], "line", sources[:1] + sources)


def chart_data(title: str, x: Axis, y: Axis, labels: list[str], curves: list[Curve], hint: str = "") -> dict[str, Any]:
    axes = {"xTitle": x.title, "yTitle": y.title, "logX": x.log, "logY": y.log}
    words = {"title": title, "labels": labels, "hint": hint}
    return {**words, **axes, "colours": SERIES, "curves": [asdict(curve) for curve in curves]}

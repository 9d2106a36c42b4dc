"""A story's scenes as a lecture file has them, with their runs. `player/lecture/file.js` reads them."""

from collections.abc import Sequence
from typing import Any

from abcd.teaching.story import Scene, packed_runs, queries_of, typesetter
from abcd.views.show import Shown, show

UNITS = ("event", "iteration", "sub-problem", "phase")


def _written(scene: Scene) -> dict[str, Any]:
    (query,) = queries_of(scene)
    step = scene.evaluation if scene.comparison else scene.shots[0].steps[0]
    place = {"run": query, "step": step, "view": scene.view, "panels": list(scene.panels)}
    clicker = {"clicks": scene.clicks, "by": UNITS[scene.unit or 0]}
    return {"title": scene.title, "caption": scene.caption} | place | clicker


def example_request(title: str, scenes: Sequence[Scene]) -> str:
    """Each scene has one shot, or a comparison."""
    runs = [Shown(run, label=query) for query, run in packed_runs(scenes, explorer="").items()]
    lecture = {"title": title, "scenes": list(map(_written, scenes))}
    return show("lecture", runs, lecture=lecture, example=True, typesetter=typesetter())

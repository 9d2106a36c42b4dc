"""A story is a list of scenes. Each is a run, a step, a view and a caption; `player/story/` shows them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any
from urllib.parse import parse_qsl, quote

from abcd.api.trace import Trace
from abcd.explorer.host import Host
from abcd.explorer.session import Session
from abcd.explorer.work import finish
from abcd.runs.reading import read_form
from abcd.runs.spec import RunSpec, query_of
from abcd.teaching import many
from abcd.views.scene.build import build_scene
from abcd.views.scene.packing import pack
from abcd.views.show import PLAYER, Shown, show

# The address of the app's explorer, from its other pages.
APP = "./"


@dataclass(frozen=True)
class Shot:
    """A run, at the first of `steps`. With more of them, the scene moves through them and rests at the last.

    `many` names the picture of many runs that stands beside it.
    """

    spec: RunSpec
    steps: Sequence[int]
    label: str = ""
    text: str = ""
    many: str = ""


@dataclass(frozen=True)
class Scene:
    """Several shots stand side by side and move together, unless a `slider` with that name chooses among them.

    `view` is written as in a link, and `panels` names the pictures; "auto" follows the phase, as the explorer does.
    `seconds` is the time for which each step is shown. At 0 the scene waits for a key. With `controls`, the player's
    own buttons and sentence are shown, and a clicker steps `clicks` times, by `unit`. A `chart` takes the place of the
    shots. In a `game`, the viewer plays against each shot's run; it lists their functions' minima.

    A `comparison` takes the place of the shots too. It is the query of a link to a race, Seeds or Suite. A race opens
    at `evaluation`, or at its end if that is 0, and a clicker takes it from there to its end in `clicks` steps.
    """

    title: str
    caption: str = ""
    shots: Sequence[Shot] = ()
    view: str = ""
    panels: Sequence[str] = ("auto",)
    seconds: float = 0
    controls: bool = False
    unit: int | None = None
    clicks: int = 0
    slider: str = ""
    chosen: int = 0
    chart: dict[str, Any] | None = None
    game: Sequence[dict[str, Any]] | None = None
    comparison: str = ""
    evaluation: int = 0


@lru_cache(maxsize=32)
def _recorded(query: str) -> Trace:
    return read_form(dict(parse_qsl(query))).record()


def recorded(spec: RunSpec) -> Trace:
    """A caption and its picture are read off the same run."""
    return _recorded(spec.query)


@lru_cache(maxsize=8)
def compared(query: str) -> dict[str, Any]:
    """The explorer's own picture of a comparison. A caption can quote a race's `["options"]["judging"]`."""
    answer = finish(Session(Host(), {"kind": "scene", "query": query}).answer())
    if "show" not in answer or answer["messages"]:
        raise ValueError(f"{query} cannot be compared as it is written: {answer.get('fault') or answer['messages']}")
    return dict(json.loads(answer["show"]))


def link_to(spec: RunSpec, step: int | str, view: str, explorer: str = APP) -> str:
    return f"{explorer}?{spec.query}&step={step}" + (f"&view={quote(view, safe=',:')}" if view else "")


def beside_many(title: str, name: str, caption: str = "", view: str = "") -> Scene:
    spec = many.PICTURES[name][0]
    return Scene(title, caption, [Shot(spec, [len(recorded(spec).events) - 1], many=name)], view, panels=["map"])


def _query(shot: Shot) -> str:
    return f"{shot.spec.query}&{query_of(many.PICTURES[shot.many][1])}" if shot.many else shot.spec.query


def queries_of(scene: Scene) -> list[str]:
    return [scene.comparison] if scene.comparison else [_query(shot) for shot in scene.shots]


def _link(shot: Shot, view: str, explorer: str) -> str:
    if not explorer or not shot.many:
        return explorer and link_to(shot.spec, shot.steps[-1], view, explorer)
    return f"{link_to(shot.spec, 'end', view, explorer)}&{query_of(many.PICTURES[shot.many][1])}"


def _packed(shot: Shot, view: str, explorer: str) -> str:
    trace = recorded(shot.spec)
    beside = {"many": many.picture(shot.many, trace, _link(shot, view, explorer))} if shot.many else {}
    return pack(build_scene(trace) | beside)


def packed_runs(scenes: Sequence[Scene], explorer: str) -> dict[str, str]:
    """All that the scenes show, each once, by its query."""
    shots = {_query(shot): (shot, scene.view) for scene in scenes for shot in scene.shots}
    runs = {query: _packed(shot, view, explorer) for query, (shot, view) in shots.items()}
    return runs | {one.comparison: pack({"request": compared(one.comparison)}) for one in scenes if one.comparison}


def _relinked(chart: dict[str, Any], explorer: str) -> dict[str, Any]:
    def relinked(run: dict[str, str]) -> dict[str, str]:
        return {**run, "link": explorer and explorer + run["link"].removeprefix(APP)}

    curves = [{**curve, "runs": [relinked(run) for run in curve["runs"]]} for curve in chart["curves"]]
    return {**chart, "curves": curves}


def _told(scene: Scene, places: dict[str, int], explorer: str) -> dict[str, Any]:
    shots = [
        {
            "run": places[_query(shot)],
            "steps": list(shot.steps),
            "label": shot.label,
            "text": shot.text,
            "link": _link(shot, scene.view, explorer),
        }
        for shot in scene.shots
    ]
    if scene.comparison:
        link = explorer and f"{explorer}?{scene.comparison}"
        shots = [{"run": places[scene.comparison], "steps": [scene.evaluation], "label": "", "text": "", "link": link}]
    chart = scene.chart and _relinked(scene.chart, explorer)
    return {**vars(scene), "shots": shots, "chart": chart}


@cache
def typesetter() -> str:
    """For mathematics between dollar signs. It is half the player's size, so only the requests that need it have it."""
    return (PLAYER / "temml.min.js").read_text(encoding="utf-8")


def tell(scenes: Sequence[Scene], explorer: str, **options: Any) -> str:
    """The request that shows a story. Its runs link to the page at `explorer`, unless that is "".

    `options` are those of `StoryData` in `story/types.d.ts`.
    """
    runs = packed_runs(scenes, explorer)
    places = {query: place for place, query in enumerate(runs)}
    story = {"scenes": [_told(scene, places, explorer) for scene in scenes], **options}
    maths = typesetter() if "$" in json.dumps(story) else None
    return show("story", [Shown(run) for run in runs.values()], story=story, typesetter=maths)

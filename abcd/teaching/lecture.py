"""The example lecture, on DIRECT and ABCD. A teacher changes it in the browser; `player/lecture/` does that."""

from dataclasses import replace
from typing import Any

from abcd.core.digits import short
from abcd.events import Divided, Modelled, Selected, SubproblemEnded
from abcd.runs.reading import OPENING
from abcd.runs.spec import RunSpec
from abcd.teaching import blocks, tour
from abcd.teaching.moments import best_by, error, first_with, last_step, selection_at, spent_by, steps_of
from abcd.teaching.pictures import LINE
from abcd.teaching.story import Scene, Shot, recorded
from abcd.views.show import Shown, packed, show

TITLE = "DIRECT and ABCD"
UNITS = ("event", "iteration", "sub-problem", "phase")
BY_ITERATION, BY_SUBPROBLEM = 1, 2
MAP_AND_HULL = ("map", "hull")


def _scene(title: str, caption: str, spec: RunSpec, step: int, **look: Any) -> Scene:
    return Scene(title, caption, [Shot(spec, [step])], **{"panels": (), **look})


def _direct() -> list[Scene]:
    line, plane = recorded(LINE), recorded(tour.THREE_MINIMA)
    strict = replace(LINE, settings={"eps": 0.1})
    fourth = steps_of(recorded(strict), Selected)[3]
    selection = selection_at(recorded(strict), fourth)
    return [
        _scene(
            "Centres and thirds",
            "DIRECT knows f only at the centre of each interval. To look closer it cuts one into thirds, "
            "which costs two evaluations.",
            LINE,
            steps_of(line, Divided)[0],
            panels=["map"],
            clicks=6,
        ),
        _scene(
            "Every K at once",
            "If no slope exceeds K, nothing in an interval is below f − K·d. DIRECT divides each interval whose "
            "bound is the lowest for some K. Those form the lower-right hull; Sweep shows why.",
            LINE,
            first_with(line, 3),
            panels=MAP_AND_HULL,
            view="K:0.5",
        ),
        _scene(
            "The ε test",
            "An interval must also promise to beat the best value by ε|fmin|. Here ε is 0.1, and the test rejects "
            f"{len(selection.hull) - len(selection.picks)} of the {len(selection.hull)} on the hull.",
            strict,
            fourth,
            panels=MAP_AND_HULL,
        ),
        _scene(
            "Your turn",
            "With two variables, intervals become rectangles, and the rule is the same. Which are picked next?",
            tour.THREE_MINIMA,
            steps_of(plane, Selected)[4] - 1,
            panels=MAP_AND_HULL,
            view=f"predict,{tour.NO_PATH}",
            clicks=1,
        ),
        _scene(
            "Global and local at once",
            "Each iteration divides a largest rectangle, and small ones near the best values. So DIRECT closes in "
            "on all three minima, and leaves no region alone for good.",
            tour.THREE_MINIMA,
            steps_of(plane, Selected)[10],
            panels=MAP_AND_HULL,
            view=tour.NO_PATH,
            unit=BY_ITERATION,
            clicks=5,
        ),
    ]


def _abcd() -> list[Scene]:
    drowning = replace(tour.RIPPLES, method="direct", max_evals=2000)
    direct, ripples = recorded(drowning), recorded(tour.RIPPLES)
    rounds = steps_of(ripples, SubproblemEnded)[: tour.RIPPLES.n]
    zigzag, switch, valley = tour.zigzag(), tour.switch(), replace(tour.VALLEY, method="sqp")
    return [
        _scene(
            "Many variables",
            f"With {drowning.n} variables there are too many rectangles. After {len(direct.f):,} evaluations DIRECT "
            f"is still {short(error(direct))} above the minimum.",
            drowning,
            last_step(direct),
            panels=["tracks", "descent"],
        ),
        _scene(
            "One coordinate at a time",
            "ABCD runs DIRECT along one variable, and holds the rest. These variables do not interact, so one round "
            f"of {spent_by(ripples, rounds[-1]):,} evaluations brings f to {short(best_by(ripples, rounds[-1]), 2)}.",
            tour.RIPPLES,
            rounds[0],
            panels=["tracks", "descent"],
            unit=BY_SUBPROBLEM,
            clicks=len(rounds) - 1,
        ),
        _scene(zigzag.title, zigzag.caption, zigzag.shots[0].spec, zigzag.shots[0].steps[-1], view=zigzag.view),
        _scene(switch.title, switch.caption, OPENING, switch.shots[0].steps[-1], panels=switch.panels),
        _scene(
            "SQP's model",
            "SQP fits a quadratic to the slopes that it has seen, and steps towards that model's minimum. "
            "The ellipses turn to follow the valley.",
            valley,
            steps_of(recorded(valley), Modelled)[4],
            panels=["map", "descent"],
            unit=BY_ITERATION,
            clicks=5,
        ),
        blocks.win(),
        blocks.miss(),
    ]


def scenes() -> list[Scene]:
    return _direct() + _abcd()


def _written(scene: Scene) -> dict[str, Any]:
    """As a lecture file has it."""
    (shot,) = scene.shots
    place = {"run": shot.spec.query, "step": shot.steps[0], "view": scene.view, "panels": list(scene.panels)}
    clicker = {"clicks": scene.clicks, "by": UNITS[scene.unit or 0]}
    return {"title": scene.title, "caption": scene.caption} | place | clicker


def request() -> str:
    told = scenes()
    specs = {scene.shots[0].spec.query: scene.shots[0].spec for scene in told}
    runs = [Shown(packed(recorded(spec)), label=query) for query, spec in specs.items()]
    return show("lecture", runs, lecture={"title": TITLE, "scenes": [_written(scene) for scene in told]}, example=True)

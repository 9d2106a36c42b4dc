"""The example lecture, on DIRECT and ABCD. A teacher changes it in the browser; `player/lecture/` does that."""

from dataclasses import replace
from typing import Any

from abcd.events import Divided, Modelled, Selected
from abcd.runs.reading import OPENING
from abcd.runs.spec import RunSpec
from abcd.teaching import blocks, tour, weaknesses
from abcd.teaching.lecture_file import example_request
from abcd.teaching.moments import first_with, selection_at, steps_of
from abcd.teaching.pictures import LINE
from abcd.teaching.story import Scene, Shot, recorded

TITLE = "DIRECT and ABCD"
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
    rounds, zigzag, switch = tour.many_variables(), tour.zigzag(), tour.switch()
    steps, valley = rounds.shots[-1].steps, replace(tour.VALLEY, method="sqp")
    return [
        _scene(
            "One coordinate at a time",
            rounds.caption,
            tour.RIPPLES,
            steps[0],
            panels=["tracks", "descent"],
            unit=BY_SUBPROBLEM,
            clicks=len(steps) - 1,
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
    return [*_direct(), weaknesses.slow_digits(), weaknesses.local_search(), *_abcd()]


def request() -> str:
    return example_request(TITLE, scenes())

"""ABCD+ on the problems that defeat ABCD. Its points may change between releases, so captions are read off its rows."""

from dataclasses import replace
from typing import Any

from abcd.core.digits import short
from abcd.events import SUBPROBLEM
from abcd.runs.spec import RunSpec
from abcd.teaching.blocks import MISSING
from abcd.teaching.moments import error, last_step, solved_at
from abcd.teaching.story import Scene, Shot, recorded
from abcd.views.narration.numbers import counted
from abcd.views.scene.build import build_scene

BAD_START = RunSpec("goldstein-price", x0=(-1.0, 1.5))
ROTATED = RunSpec("rastrigin", handles={"rotate": 6.0})
SOLVED = 1e-4


def _restarting(spec: RunSpec, budget: int) -> RunSpec:
    return replace(spec, method="abcd-plus", max_evals=budget)


def _starts(spec: RunSpec) -> list[dict[str, Any]]:
    return [row for row in build_scene(recorded(spec))["starts"]["rows"] if row["chosen"] is not None]


def _at_the_end(title: str, caption: str, spec: RunSpec, **look: Any) -> Scene:
    return Scene(title, caption, [Shot(spec, [last_step(recorded(spec))])], **look)


def _ending_of_abcd(spec: RunSpec) -> str:
    trace = recorded(spec)
    return f"ABCD ends at f = {short(trace.result.fun, 3)} after {len(trace.f):,} evaluations"


def _ending_of_plus(spec: RunSpec) -> str:
    trace = recorded(spec)
    if spent := solved_at(trace, SOLVED):
        return f"ABCD+ is at the minimum after {spent:,}"
    return f"ABCD+ is still {short(error(trace), 3)} above the minimum after {len(trace.f):,}"


def scenes() -> list[Scene]:
    again, rotated, six = _restarting(BAD_START, 1200), _restarting(ROTATED, 1500), _restarting(MISSING, 6000)
    starts = _starts(again)
    winner = next(row for row in starts if row["best"])
    stuck = f"{_ending_of_abcd(BAD_START)}, and the minimum is {short(BAD_START.f_min or 0.0)}. It has only one start."
    rows = (
        f"The first row is the same start. {_ending_of_plus(again)} evaluations, "
        f"and {sum(row['best'] for row in starts)} of its {len(starts)} starts end there."
    )
    opened = (
        f"This is the first start to reach minimum {winner['minimum'] + 1}. It costs {winner['spent']:,} evaluations, "
        "and the bar now holds only its phases."
    )
    turned = f"Rastrigin is turned by 6°. {_ending_of_abcd(ROTATED)}. {_ending_of_plus(rotated)}."
    agreeing = counted(sum(row["best"] for row in _starts(six)), "start")
    limit = (
        f"The six variables of the last chapter. {_ending_of_abcd(MISSING)}. {_ending_of_plus(six)}. "
        f"Its best value was reached by {agreeing}: the fewer that agree, the less you should trust it."
    )
    one_start = Shot(again, [winner["chosen"]])
    return [
        _at_the_end("A bad start", stuck, BAD_START, view="picture:trace,zoom:0_1:-2_2_-2_2", panels=["map"]),
        _at_the_end("Start again", rows, again, controls=True),
        Scene("One start", opened, [one_start], controls=True, unit=SUBPROBLEM, clicks=6),
        _at_the_end("Rotation", turned, rotated, controls=True),
        _at_the_end("No guarantee", limit, six, controls=True),
    ]

"""The lesson's pictures. Every stop of a slider is a run of the real solver, and its caption is read off that run."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from abcd.api.trace import Trace
from abcd.core.digits import short
from abcd.events import Divided, Modelled, Selected, SubproblemEnded
from abcd.runs.reading import OPENING
from abcd.runs.spec import RunSpec
from abcd.teaching import blocks, tour
from abcd.teaching.landscapes import landscape, minimum_of
from abcd.teaching.many import ZIGZAG
from abcd.teaching.moments import (
    best_by,
    first_with,
    last_step,
    nth,
    selection_at,
    solved_at,
    spent_by,
    steps_of,
    switch_to,
)
from abcd.teaching.story import Scene, Shot, beside_many, recorded
from abcd.teaching.tour import VALLEY
from abcd.views.narration.numbers import counted

# DIRECT measures sizes in the unit interval. With x from 0 to 1, K is the same slope in every chapter.
LINE = RunSpec(formula="cos(9x) + sin(22x)", n=1, bounds=((0.0, 1.0),), method="direct", max_evals=60)
NEEDLE = replace(LINE, formula="min(1 + 4(x - 0.35)^2, 8000(x - 0.8)^2)")
SHUBERT_TOLERANCE = 0.05
GAME_BUDGET, GAME_FUNCTIONS = 40, 8
Step = Callable[[Trace], int]


@cache
def _lowest_on_line() -> float:
    return float(LINE.fun(np.linspace(0, 1, 10**6)[:, None]).min())


def _ending(trace: Trace) -> str:
    above = trace.result.fun - _lowest_on_line()
    return f"Ends {short(max(above, 0), 2)} above the minimum, after {counted(len(trace.f), 'evaluation')}."


def _one(title: str, spec: RunSpec, step: Step, **look: Any) -> Scene:
    return Scene(title, shots=[Shot(spec, [step(recorded(spec))])], controls=True, **look)


def _slider(
    title: str, name: str, specs: Mapping[str, RunSpec], step: Step, tell: Callable[[Trace], str], **look: Any
) -> Scene:
    traces = {label: recorded(spec) for label, spec in specs.items()}
    shots = [Shot(specs[label], [step(trace)], label, tell(trace)) for label, trace in traces.items()]
    return Scene(title, shots=shots, slider=name, **look)


def game() -> list[Scene]:
    specs = [replace(landscape(f"game {number}"), max_evals=GAME_BUDGET) for number in range(GAME_FUNCTIONS)]
    minima = [{"x": x.tolist(), "f": f} for x, f in map(minimum_of, specs)]
    return [Scene("", shots=[Shot(spec, [last_step(recorded(spec))]) for spec in specs], game=minima)]


def lipschitz() -> list[Scene]:
    slopes = (3, 5, 8, 12, 20, 32, 50, 100, 200)
    base = replace(LINE, method="shubert", max_evals=1500)
    specs = {f"K = {short(K, 6)}": replace(base, settings={"K": K, "tol": SHUBERT_TOLERANCE}) for K in slopes}
    return [_slider("The saw-tooth", "K", specs, last_step, _ending, chosen=slopes.index(32), panels=["map"])]


def trisection() -> list[Scene]:
    return [_one("Thirds", LINE, nth(Divided, 0), panels=["map"], clicks=9)]


def every_slope() -> list[Scene]:
    def tell(trace: Trace) -> str:
        step = steps_of(trace, Selected)[-1]
        selection = selection_at(trace, step)
        width = 2 * selection.sizes[-1]
        found = "has been found" if best_by(trace, step) < 1 else "is still unseen"
        return f"A widest interval, {short(width, 2)} across, is picked. The hole {found}."

    whole = recorded(replace(NEEDLE, max_evals=80))
    # Each run ends one evaluation after the selection that it shows.
    counts = {k + 1: spent_by(whole, step) for k, step in enumerate(steps_of(whole, Selected))}
    specs = {f"Iteration {k}": replace(NEEDLE, max_evals=counts[k] + 1) for k in range(2, 14)}
    return [
        _one("The hull", LINE, lambda trace: first_with(trace, 3), panels=["map", "hull"], view="K:0.5", clicks=3),
        _slider("Why it converges", "Iteration", specs, nth(Selected, -1), tell, chosen=4, panels=["map"]),
    ]


def epsilon() -> list[Scene]:
    def tell(trace: Trace) -> str:
        selection = selection_at(trace, steps_of(trace, Selected)[3])
        return f"ε rejects {len(selection.hull) - len(selection.picks)} of {len(selection.hull)}. {_ending(trace)}"

    shares = (0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3)
    specs = {f"ε = {short(eps, 6)}": replace(LINE, settings={"eps": eps}) for eps in shares}
    return [
        _slider("The ε test", "ε", specs, nth(Selected, 3), tell, chosen=shares.index(0.1), panels=["map", "hull"]),
        beside_many("A constant", "constant", view="picture:trace"),
    ]


def first_cut() -> list[Scene]:
    def tell(trace: Trace) -> str:
        first = next(event for event in trace.events if isinstance(event, Divided)).axes[0][0]
        along_x, along_y = short(trace.f[1:3].min(), 2), short(trace.f[3:5].min(), 2)
        return f"Best sample along x: {along_x}; along y: {along_y}. So {trace.variables[first]} is cut first."

    specs = {}
    for degrees in range(10, 360, 30):
        x, y = (0.7 * turn(math.radians(degrees)) for turn in (math.cos, math.sin))
        bowl = RunSpec(formula=f"(x {-x:+.2f})^2 + (y {-y:+.2f})^2", bounds=((-1.0, 1.0),) * 2, method="direct")
        specs[f"Bowl at {degrees}°"] = replace(bowl, max_evals=120)
    return [
        _slider(
            "The first cut",
            "Where the bowl lies",
            specs,
            nth(Divided, 0),
            tell,
            panels=["map", "hull"],
            view=tour.NO_PATH,
        )
    ]


def zigzag() -> list[Scene]:
    settings = {"T1": "never", "block_evals": 40, "stall_tol": 1e-4}
    bowl = replace(ZIGZAG, formula="x^2 + y^2 - 1.2 x y", settings=settings, given_minimum=None)
    six = {"Rastrigin": RunSpec("rastrigin", 6, max_evals=800), "Rosenbrock": RunSpec("rosenbrock", 6, max_evals=800)}
    rounds = [Shot(spec, [nth(SubproblemEnded, 5)(recorded(spec))], f"{name}, one round") for name, spec in six.items()]
    return [
        _one("One search", bowl, nth(Selected, 2), panels=["map", "curve"], clicks=6),
        beside_many("The zigzag", "zigzag", view="picture:trace"),
        Scene("Which variables interact", shots=rounds, view="picture:interaction", panels=["pairs"]),
    ]


def switch() -> list[Scene]:
    def tell(trace: Trace) -> str:
        before = sum(step < switch_to(trace, "sqp") for step in steps_of(trace, SubproblemEnded))
        reached = solved_at(trace, 1e-6)
        outcome = f"f < 1e-6 at evaluation {reached:,}" if reached else "f stays above 1e-6"
        return f"{counted(before, 'sub-problem')}, then SQP: {outcome}."

    moments: dict[str, int | str] = {f"SQP after {k}": k for k in (1, 2, 5, 10, 20, 30)}
    moments["SQP on a stall"] = "between"
    specs = {label: replace(VALLEY, settings={"sqp": when, "block_evals": 40}) for label, when in moments.items()}
    return [
        _one("The stall", OPENING, lambda trace: switch_to(trace, "sqp"), unit=1, clicks=4),
        _slider("SQP's model", "When SQP starts", specs, nth(Modelled, 2), tell, chosen=2, panels=["map", "descent"]),
        beside_many("The nearest dip", "basins", view="picture:trace"),
    ]


def pairs() -> list[Scene]:
    return [blocks.win(), beside_many("Rotation", "rotation", view="picture:trace"), blocks.miss()]

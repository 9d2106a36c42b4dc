"""The lesson's pictures. Every stop of a slider is a run of the real solver, and its caption is read off that run."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from abcd.events import Divided, Modelled, Selected, SubproblemBegan, Switched
from abcd.links.reading import UNNAMED
from abcd.links.spec import Spec
from abcd.trace.record import Record
from abcd.views.charts import Axis, Curve, Source, chart
from abcd.views.narration.sentences import counted
from abcd.views.show import Shown, packed, show

LINE = Spec("schwefel", 1, "direct", max_evals=75)
# Rosenbrock's valley, made wide enough that a zigzag and an ellipse in it can be seen.
VALLEY = Spec(formula="(1 - x)^2 + 5(y - x^2)^2", bounds=((-1.5, 1.5), (-1.0, 2.0)), x0=(-1.2, -0.6), max_evals=9000)
CURSE_BUDGET, CURSE_TARGET = 50_000, 0.01
Step = Callable[[Record], int]


def nth(kind: type, index: int) -> Step:
    """The step of a run's nth event of a kind, or the nearest that it has."""

    def find(trace: Record) -> int:
        steps = [step for step, event in enumerate(trace.events) if isinstance(event, kind)] or [len(trace.events) - 1]
        return steps[min(index, len(steps) - 1)]

    return find


LAST = nth(object, -1)


def first_with(picks: int) -> Step:
    """The first selection of at least so many rectangles."""
    return lambda trace: next(
        step for step, event in enumerate(trace.events) if isinstance(event, Selected) and len(event.picks) >= picks
    )


def _error(trace: Record) -> float:
    return max(0.0, trace.result.fun - (trace.subject.f_min or 0.0))


def _ending(trace: Record) -> str:
    return f"Ends {_error(trace):.3g} above the minimum, after {counted(len(trace.f), 'evaluation')}."


def _one(spec: Spec, step: Step, panels: list[str], **options: Any) -> str:
    trace = spec.record()
    return show("player", [Shown(packed(trace), step=step(trace))], panels=panels, **options)


def _slider(
    name: str, specs: Mapping[str, Spec], step: Step, tell: Callable[[Record], str], chosen: int, **options: Any
) -> str:
    traces = {label: spec.record() for label, spec in specs.items()}
    runs = [Shown(packed(trace), label, tell(trace), step=step(trace)) for label, trace in traces.items()]
    return show("player", runs, slider=name, chosen=chosen, **options)


def lipschitz() -> str:
    slopes = (0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 50, 75, 100, 200)
    base = replace(LINE, method="shubert", max_evals=1500)
    specs = {f"K = {K:g}": replace(base, settings={"K": K, "tol": 5.0}) for K in slopes}
    return _slider("K", specs, LAST, _ending, slopes.index(12), panels=["map"])


def trisection() -> str:
    return _one(LINE, nth(Divided, 0), ["map"])


def every_slope() -> str:
    return _one(LINE, first_with(3), ["map", "hull"], view="K:0.5")


def epsilon() -> str:
    shares = (0, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5)
    specs = {f"ε = {eps:g}": Spec("shubert", 2, "direct", {"eps": eps}, max_evals=3200) for eps in shares}
    return _slider("ε", specs, nth(Selected, -1), _ending, shares.index(1e-4), panels=["map", "hull"], view="log")


def first_cut() -> str:
    def tell(trace: Record) -> str:
        first = next(event for event in trace.events if isinstance(event, Divided)).axes[0][0]
        along_x, along_y = trace.f[1:3].min(), trace.f[3:5].min()
        return f"Best sample along x: {along_x:.2f}; along y: {along_y:.2f}. So {trace.variables[first]} is cut first."

    specs = {}
    for degrees in range(10, 360, 30):
        x, y = (0.7 * turn(math.radians(degrees)) for turn in (math.cos, math.sin))
        bowl = Spec(formula=f"(x {-x:+.2f})^2 + (y {-y:+.2f})^2", bounds=((-1.0, 1.0),) * 2, method="direct")
        specs[f"Bowl at {degrees}°"] = replace(bowl, max_evals=120)
    return _slider("Where the bowl lies", specs, nth(Divided, 0), tell, 0, panels=["map", "hull"])


def curse(linked: bool = False) -> str:
    series = {"DIRECT on a bowl": ("sphere", "direct"), "DIRECT on Rastrigin": ("rastrigin", "direct")}
    series["ABCD on Rastrigin"] = ("rastrigin", "abcd")
    curves = []
    for number, (label, (function, method)) in enumerate(series.items()):
        costs, runs = [], []
        for n in range(1, 13):
            spec = Spec(function, n, method, max_evals=CURSE_BUDGET, target=CURSE_TARGET)
            result = spec.run().drain()
            solved = result.fun - (spec.f_min or 0.0) < CURSE_TARGET
            outcome = "solved in" if solved else "still unsolved after"
            costs.append(float(result.nfev))
            runs.append(Source(f"{label}, n = {n}: {outcome} {result.nfev:,} evaluations.", spec.link * linked))
            if not solved:
                break
        name = label if solved else f"{label} (unsolved at n = {n})"
        curves.append((name, Curve(number, [float(n + 1) for n in range(len(costs))], costs, "dotted", runs)))
    title = f"Evaluations to come within {CURSE_TARGET} of the minimum"
    hint = "Point at a dot for its count" + (", and click to watch that run." if linked else ".")
    names, lines = zip(*curves, strict=True)
    return chart(title, Axis("variables"), Axis("evaluations", log=True), list(names), list(lines), hint)


def zigzag() -> str:
    def tell(trace: Record) -> str:
        searches = sum(isinstance(event, SubproblemBegan) for event in trace.events)
        return f"{counted(searches, 'sub-problem')} and {len(trace.f):,} evaluations bring f to {trace.result.fun:.2g}."

    settings = {"T1": "never", "block_evals": 40, "stall_tol": 1e-4}
    base = Spec(bounds=((-1.0, 2.0),) * 2, x0=(1.8, 1.6), settings=settings, max_evals=6000)
    specs = {f"c = {c}": replace(base, formula=f"x^2 + y^2 - {c} x y") for c in (0, 0.6, 1.2, 1.5, 1.8, 1.9, 1.96)}
    return _slider("c", specs, LAST, tell, 4, panels=["map", "descent"], unit=2, view="subproblems")


def switch() -> str:
    moments: dict[str, int | str] = {f"SQP after {k}": k for k in (1, 2, 5, 10, 20, 30)}
    moments["SQP on a stall"] = "between"
    specs = {label: replace(VALLEY, settings={"sqp": when, "block_evals": 40}) for label, when in moments.items()}

    def tell(trace: Record) -> str:
        turn = nth(Switched, 1)(trace)
        before = sum(isinstance(event, SubproblemBegan) for event in trace.events[:turn])
        reached = int((trace.best_so_far >= 1e-6).sum()) + 1
        outcome = f"f < 1e-6 at evaluation {reached:,}" if reached <= len(trace.f) else "f stays above 1e-6"
        return f"{counted(before, 'sub-problem')}, then SQP: {outcome}."

    panels = ["map", "hull", "descent"]
    return _slider("When SQP starts", specs, nth(Modelled, 2), tell, 2, panels=panels)


def blocks() -> str:
    specs = {"Goldstein-Price": UNNAMED, "Rastrigin, 6-D": Spec("rastrigin", 6)}
    specs |= {f"Rotated, {n}-D": Spec("rotated-rastrigin", n) for n in (2, 4, 6, 8)}
    return _slider("Function", specs, nth(Selected, -1), _ending, 0, panels=["map", "descent"])

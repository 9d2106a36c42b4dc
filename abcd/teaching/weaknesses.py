"""Five weaknesses of DIRECT. One scene shows each, and the next races its remedy. Captions quote those runs."""

from dataclasses import replace

from abcd.core.digits import short
from abcd.events import Divided, Selected
from abcd.runs.spec import RunSpec, query_of
from abcd.teaching.moments import best_by, error, selection_at, spent_by, steps_of
from abcd.teaching.story import Scene, Shot, compared, recorded
from abcd.views.charts import Axis, Curve, Source, chart_data

CURSE_BUDGET, CURSE_TARGET = 50_000, 0.01
TEN_VARIABLES = RunSpec("levy", 10, "direct", max_evals=6000)
VALLEY = RunSpec("rosenbrock", 2, "direct", max_evals=1800)
PLATEAU = RunSpec("plateau", method="direct", max_evals=600)
RAISED = RunSpec("branin", method="direct", max_evals=600, handles={"offset": 1e6})
RAMP = RunSpec(formula="x + (y - 0.3)^2", bounds=((0.0, 1.0),) * 2, method="direct", max_evals=250, given_minimum=0.0)
CUTS_ALONE = "layers:path_samples"


def _race(title: str, remedy: str, spec: RunSpec, settings: str) -> Scene:
    """Plain DIRECT against DIRECT with these settings. It opens where the second arrives."""
    problem = {name: value for name, value in spec.parameters().items() if name not in ("method", "seed")}
    query = f"view=race&{query_of(problem)}&run=direct&{query_of({'run': f'direct {settings}'})}"
    plain, remedied = compared(query)["options"]["judging"]["lanes"]
    without = f"against {plain['at']:,}" if "place" in plain else f"where plain DIRECT fails in {plain['at']:,}"
    caption = f"{remedy} That reaches the target in {remedied['at']:,} evaluations, {without}."
    return Scene(title, caption, comparison=query, evaluation=remedied["at"], clicks=3)


def many_variables() -> Scene:
    series = {"DIRECT on a bowl": ("sphere", "direct"), "DIRECT on Rastrigin": ("rastrigin", "direct")}
    series["ABCD on Rastrigin"] = ("rastrigin", "abcd")
    names, curves = [], []
    for number, (label, (function, method)) in enumerate(series.items()):
        costs, runs = [], []
        for n in range(1, 13):
            spec = RunSpec(function, n, method, max_evals=CURSE_BUDGET, target=CURSE_TARGET)
            result = spec.run().drain()
            solved = result.fun - (spec.f_min or 0.0) < CURSE_TARGET
            outcome = "solved in" if solved else "still unsolved after"
            costs.append(float(result.nfev))
            runs.append(Source(f"{label}, n = {n}: {outcome} {result.nfev:,} evaluations.", spec.link))
            if not solved:
                break
        names.append(label if solved else f"{label} (unsolved at n = {n})")
        curves.append(Curve(number, [float(n + 1) for n in range(len(costs))], costs, "dotted", runs))
    title = f"Evaluations to come within {CURSE_TARGET} of the minimum"
    axes = Axis("variables"), Axis("evaluations", log=True)
    chart = chart_data(title, *axes, names, curves, "Point at a dot, or tap it, for its count.")
    caption = (
        "Cutting every side into thirds takes 3ⁿ pieces, and DIRECT keeps going back to the largest. "
        "Each dot is a run, and a straight line is exponential growth."
    )
    return Scene("Many variables", caption, chart=chart)


def one_side() -> Scene:
    """A slice of ten variables shows little, so this race opens at its end, where its curves tell the story."""
    remedy = (
        f"Dividing a cube of {TEN_VARIABLES.n} variables takes {2 * TEN_VARIABLES.n} evaluations, and cutting one side "
        "takes two. Alone that saves little, so divide only one of any tie as well."
    )
    return replace(_race("Cut one side", remedy, TEN_VARIABLES, "sides=one ties=one"), evaluation=0, view="linear")


def slow_digits() -> Scene:
    trace = recorded(VALLEY)
    step = steps_of(trace, Divided)[39]
    caption = (
        "Only the yellow evaluations refine the best point. The rest explore, and they soon take most of each "
        f"iteration. After {spent_by(trace, step):,}, the error is still {short(best_by(trace, step), 1)}."
    )
    return Scene("Slow digits", caption, [Shot(VALLEY, [step])], CUTS_ALONE, ["map", "shares"])


def local_search() -> Scene:
    return _race("Add SQP", "Let SQP refine each new best centre, and leave exploring to DIRECT.", VALLEY, "local=True")


def ties() -> Scene:
    trace = recorded(PLATEAU)
    step = max(steps_of(trace, Selected)[:9], key=lambda step: len(selection_at(trace, step).picks))
    caption = (
        "On a plateau all the rectangles of one size tie, and DIRECT divides every one. "
        f"This iteration picks {len(selection_at(trace, step).picks)}."
    )
    return Scene("Ties", caption, [Shot(PLATEAU, [step])], CUTS_ALONE, ["map", "hull"])


def one_tie() -> Scene:
    return _race("Divide one", "Divide only one rectangle of each size.", PLATEAU, "ties=one")


def constant() -> Scene:
    trace = recorded(RAISED)
    step = steps_of(trace, Selected)[-2]
    selection = selection_at(trace, step)
    caption = (
        f"Add a million to f, and the ε test asks for a gain of {short(min(selection.values) - selection.threshold)}. "
        f"No small rectangle promises that, so DIRECT cuts an even grid, and ends {short(error(trace), 2)} above the "
        "minimum."
    )
    return Scene("A constant", caption, [Shot(RAISED, [step])], CUTS_ALONE, ["map", "hull"])


def median_margin() -> Scene:
    remedy = "Make ε a share of the gap from the best value to the median, which no constant changes."
    return _race("Use the median", remedy, RAISED, "margin=median")


def boundary() -> Scene:
    short_run = replace(RAMP, max_evals=60)
    trace = recorded(short_run)
    step = steps_of(trace, Divided)[-1]
    spent = spent_by(trace, step)
    caption = (
        "Seen close up, the minimum is on the left edge, where no centre can be. Each cut only gets three times "
        f"closer: after {spent} evaluations, to x = {short(trace.x[:spent, 0].min(), 2)}."
    )
    return Scene("A bound", caption, [Shot(short_run, [step])], "layers:path,zoom:0_1:0_0.12_0.24_0.36", ["map"])


def onto_bound() -> Scene:
    return _race("Step onto it", "SQP can step onto a bound.", RAMP, "local=True")


def scenes() -> list[Scene]:
    pairs = (
        (many_variables, one_side),
        (slow_digits, local_search),
        (ties, one_tie),
        (constant, median_margin),
        (boundary, onto_bound),
    )
    return [scene() for pair in pairs for scene in pair]

"""The paper's figures from our results, as requests to the player."""

import math
from statistics import fmean
from typing import Any

from abcd.core.digits import short
from abcd.paper import published
from abcd.paper.experiments import CURVE_PROBLEM, DIMENSIONS, GRIDS, SEEDS, instances, title
from abcd.paper.results import Results
from abcd.paper.trials import ACCURACY, OUT_OF_BUDGET, SOLVED, TRAPPED, Trial
from abcd.views.charts import Axis, Curve, Source, chart_data
from abcd.views.palette import GREY, ORANGE, PHASES
from abcd.views.show import Shown, packed, show

# A method that is one phase of ABCD takes that phase's colour.
COLOURS = {
    **dict.fromkeys(("ABCD", "ABCD(1)", "One coordinate"), PHASES["coordinates"]),
    "DIRECT": PHASES["global"],
    "MCS": ORANGE,
    "SOO": GREY,
    "Pairs in turn": PHASES["blocks"],
    "Random pairs": ORANGE,
}
ENDS = {TRAPPED: ("cross", "stuck"), OUT_OF_BUDGET: ("arrow", "still gaining"), SOLVED: ("dot", "solved")}
HINT = "Point at a line, or tap it, to name its run and open it."
Plot = tuple[str, Axis, Axis, list[Curve]]
Cost = tuple[int, float, bool, Source]  # The dimension, the cost, and whether the problem was solved.


def one_run(trial: Trial) -> str:
    """Figures 4 and 5 show the whole path. Figure 2 opens after the iteration that reaches the paper's accuracy."""
    trace = trial.spec.record()
    if trial.keep == "moves":
        return show("player", [Shown(packed(trace), step="end")], panels=["auto"], view="picture:trace")
    step = trace.step_of(int((trace.f - (trial.spec.f_min or 0.0) < ACCURACY).argmax()))
    return show("player", [Shown(packed(trace), step=step + 1)], panels=["map", "descent"])


def _figure(plots: list[Plot], columns: tuple[str, ...], marks: dict[str, str]) -> dict[str, Any]:
    first, *others = (chart_data(name, x, y, list(columns), curves, HINT) for name, x, y, curves in plots)
    return first | {"colours": [COLOURS[column] for column in columns], "beside": others, "marks": marks}


def scaling(results: Results, name: str) -> dict[str, Any]:
    """Figures 1 and 7: a column for each function. Our seconds come first, since the verdicts rest on them."""
    rows, columns = GRIDS[name][0], GRIDS[name][1][::-1]
    plots: list[Plot] = []
    for whose, measure in (("our", "seconds"), ("the paper's", "seconds"), ("our", "evaluations")):
        for function in dict(rows):
            costs = [
                _our_costs(results, function, column, measure) if whose == "our" else _printed_costs(function, column)
                for column in columns
            ]
            curves = [curve for series, own in enumerate(costs) for curve in _cost_curves(series, own)]
            plots.append((f"{title(function)}: {whose} {measure}", Axis("dimension n"), Axis(measure, True), curves))
    return _figure(plots, columns, {"cross": "failed, at the cost where it stopped"})


def _our_costs(results: Results, function: str, column: str, measure: str) -> list[Cost]:
    costs = []
    for n in DIMENSIONS:
        entry = results.entry(function, n, column)
        cost = fmean(getattr(outcome, measure) for outcome in entry.runs.values())
        amount = short(cost, 2) if measure == "seconds" else f"{cost:,.0f}"
        text = f"{column}, n = {n}: {amount} {measure}, and {len(entry.solved)} of {len(entry.runs)} runs solved it."
        costs.append((n, cost, entry.always, Source(text, entry.median_run.link)))
    return costs


def _printed_costs(function: str, column: str) -> list[Cost]:
    """The entries of Tables 4 and 5. A failure stands at the time limit."""
    listed, costs = "ABCD without SQP" if column == "ABCD(1)" else column, []
    for row in instances(function):
        seconds = published.seconds(*row, listed)
        text = f"The paper's entry for {listed}, n = {row[1]}: {published.printed(*row, listed)}."
        costs.append((row[1], min(seconds, published.TIME_LIMIT), seconds < math.inf, Source(text)))
    return costs


def _cost_curves(series: int, costs: list[Cost]) -> list[Curve]:
    x, y, _, sources = map(list, zip(*costs, strict=True))
    crosses = [Curve(series, [n], [cost], "cross") for n, cost, solved, _ in costs if not solved]
    return [Curve(series, x, y, "dotted", sources), *crosses]


def descents(results: Results, name: str) -> dict[str, Any]:
    """Figures 3 and 6, with a plot for each kind of verdict: which runs get stuck, and which end lower."""
    columns = GRIDS[name][1]
    runs = [results.entry(*CURVE_PROBLEM, column).runs for column in columns]
    # The first fall spans five decades, and would flatten the ends that the verdicts are about.
    highest = 3 * max(outcome.error for own in runs for outcome in own.values())
    falls, finals = list[Curve](), list[Curve]()
    for series, own in enumerate(runs):
        for trial, outcome in own.items():
            look, ending = ENDS[outcome.end]
            text = f"{ending} after {outcome.evaluations:,} evaluations, with an error of {short(outcome.error, 3)}"
            source = [Source(f"{columns[series]}, seed {trial.seed}: {text}.", trial.link)]
            x, y = map(list, zip(*(row for row in outcome.series if row[1] <= highest), strict=True))
            falls += [Curve(series, x, y, "line", source), Curve(series, x[-1:], y[-1:], look)]
            finals.append(Curve(series, [trial.seed], [outcome.error], "dot", source))
    # A stem joins the two runs from one seed, in the colour of the lower.
    pairs = zip(finals[: len(SEEDS)], finals[len(SEEDS) :], strict=True)
    stems = [Curve(int(second.y < first.y), first.x * 2, first.y + second.y, "faint") for first, second in pairs]
    stuck = [sum(outcome.end == TRAPPED for outcome in own.values()) for own in runs]
    lower, of_seeds = sum(stem.series for stem in stems), f"of {len(SEEDS)} seeds"
    ends = f"Stuck: {columns[0].lower()} in {stuck[0]} {of_seeds}, {columns[1].lower()} in {stuck[1]}"
    plots = [
        (ends, Axis("evaluations"), Axis("f − f*", log=True), falls),
        (f"{columns[1]} end lower in {lower} {of_seeds}", Axis("seed"), Axis("final f − f*", log=True), stems + finals),
    ]
    return _figure(plots, columns, dict(ENDS[outcome.end] for own in runs for outcome in own.values()))

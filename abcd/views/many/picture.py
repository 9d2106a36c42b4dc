"""The picture of many runs, and the sentence that sums them up. `player/many/types.d.ts` describes it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import median_low
from typing import Any

import numpy as np

from abcd.core.digits import digits_among, short
from abcd.trace.means import with_error
from abcd.views.many import colourings
from abcd.views.many.colourings import described, phase_words
from abcd.views.many.rows import Results, Row, value_words
from abcd.views.narration.numbers import counted

Json = dict[str, Any]


def picture_of(results: Results) -> Json:
    """The first of the measures is the one to show unasked."""
    members: dict[int, list[int]] = defaultdict(list)
    for number, cell in enumerate(results.cells):
        members[cell].append(number)
    measures = _of_grid(results, members) if len(results.factors) == 2 else _of_curve(results, members)
    return {
        "axes": [{"title": factor.title, "labels": factor.labels} for factor in results.factors],
        "measures": list(measures),
        "sentence": _sentence(results, members),
        "definition": _definition(results),
    }


def _sign(results: Results) -> int:
    return -1 if results.maximize else 1


def _order(results: Results) -> list[str]:
    """The measures that mean something for these runs, the most telling first."""
    rows, is_grid = results.rows, len(results.factors) == 2
    measured = sum(not math.isnan(row.error) for row in rows)
    of_starts = results.unit == "start" and is_grid
    offered = {
        "phase": is_grid and results.has_phases and measured,
        "end": is_grid and results.space,
        "solved": is_grid and results.repeats > 1 and measured,
        "cost": measured,
        "error": measured,
        "value": True,
    }
    first = ["phase", "end"] if of_starts else ["solved", "cost"]
    if not any(row.solved_at for row in rows) and not of_starts:
        first = ["error"]
    if 2 * measured < len(rows):
        first = ["value"]
    return [name for name in dict.fromkeys([*first, *offered]) if offered[name]]


def _titles(results: Results) -> dict[str, str]:
    goal = "best found" if results.best_found else "minimum"
    return {
        "phase": "the phase that solves it",
        "end": "where it ends",
        "solved": "seeds solved",
        "cost": "evaluations to solve",
        "error": f"distance of f from the {goal}",
        "value": "best f",
    }


def _of_grid(results: Results, members: dict[int, list[int]]) -> Iterator[Json]:
    """Of a cell's seeds, the one in the middle stands for it."""
    every, sign = results.rows, _sign(results)

    def rank(number: int) -> tuple[float, float, int]:
        return every[number].solved_at or math.inf, sign * every[number].fun, number

    runs = [median_low(map(rank, numbers))[2] for numbers in members.values()]
    rows = [every[number] for number in runs]
    for name in _order(results):
        match name:
            case "phase":
                colouring = colourings.by_phase(rows, results.has_phases)
            case "end" if results.space:
                colouring = colourings.by_end(rows, results.space, sign)
            case "solved":
                colouring = colourings.by_share(
                    [[every[k] for k in some] for some in members.values()], results.repeats
                )
            case "cost":
                colouring = colourings.by_cost(rows)
            case "error":
                colouring = colourings.by_error(rows, results.tolerance)
            case _:
                colouring = colourings.by_value(rows, sign)
        seeds = f", the middle of {results.repeats} seeds" if results.repeats > 1 and name != "solved" else ""
        yield {"name": name, "title": _titles(results)[name] + seeds, "runs": runs, **described(*colouring)}


def _of_curve(results: Results, members: dict[int, list[int]]) -> Iterator[Json]:
    """Each run is a dot. A run that has no height, as one not solved has no cost, is infinitely high."""
    rows, sign = results.rows, _sign(results)
    colours = described(*colourings.by_phase(rows, results.has_phases))
    floor = results.tolerance * 1e-6  # A log axis has no place for an exact hit.
    heights = {
        "cost": [row.solved_at or (math.nan if math.isnan(row.error) else math.inf) for row in rows],
        "error": [max(row.error, floor) for row in rows],
        "value": [row.fun if math.isfinite(row.fun) else math.inf for row in rows],
    }
    for name in _order(results):
        y, spread = np.array(heights[name], float), np.full((len(results.factors[0].values), 3), np.nan)
        for cell, numbers in members.items():
            ranked = np.sort(y[numbers] * (sign if name == "value" else 1)) * (sign if name == "value" else 1)
            spread[cell] = ranked[[len(numbers) // 4, (len(numbers) - 1) // 2, -1 - len(numbers) // 4]]
        yield colours | {
            "name": name,
            "title": _titles(results)[name],
            "runs": list(range(len(rows))),
            "y": y,
            "spread": spread,
            "log": name != "value",
            "beyond": "not solved" if name == "cost" else "no feasible value",
        }


def _definition(results: Results) -> str:
    rows = results.rows
    unknown = sum(math.isnan(row.error) for row in rows)
    if unknown == len(rows):
        return "The minimum is not known, so no run can be called solved."
    within = f"Solved means within {short(results.tolerance)} of"
    if results.best_found:
        best = min((row.fun for row in rows), key=lambda f: _sign(results) * f)
        kind = "maximum" if results.maximize else "minimum"
        return f"The {kind} is not known. {within} the best value that any run found, {short(best, 10)}."
    if any(row.error <= -results.tolerance for row in rows):
        return f"{within} the minimum that was given. Some runs end below it, so it is not the minimum."
    return f"{within} the minimum." + (f" For {counted(unknown, 'run')} that is not known." if unknown else "")


def _sentence(results: Results, members: dict[int, list[int]]) -> str:
    title, rows = results.method, [row for row in results.rows if not math.isnan(row.error)]
    if 2 * len(rows) < len(results.rows):
        values = [row.fun for row in results.rows if math.isfinite(row.fun)]
        if not values:
            return f"{title} finds no feasible value in {counted(len(results.rows), 'run')}."
        low, high = (short(end(values), digits_among(values, 4)) for end in (min, max))
        ends = f"f = {low}" if low == high else f"values from {low} to {high}"
        return f"In {counted(len(results.rows), 'run')}, {title} ends at {ends}."
    costs = [row.solved_at for row in rows if row.solved_at]
    share = 100 * len(costs) / len(rows)
    percent = round(share) if share in (0, 100) else min(max(round(share), 1), 99)
    where = f"{'from' if results.unit == 'start' else 'in'} {len(costs):,} of {counted(len(rows), results.unit)}"
    solved = f"{title} solves {results.problem} {where} ({percent}%)"
    if not costs:
        return f"{solved}."
    return f"{solved}, in a median of {counted(median_low(costs), 'evaluation')}.{_cheapest(results, members)}"


def _cheapest(results: Results, members: dict[int, list[int]]) -> str:
    """Along a curve, if one value is cheaper than every other."""
    factor, *others = results.factors
    if others or factor.name == "seed" or results.unit != "run" or any(math.isnan(row.error) for row in results.rows):
        return ""
    costs = {cell: median_low(results.rows[k].solved_at or math.inf for k in some) for cell, some in members.items()}
    cheapest = [cell for cell, cost in costs.items() if cost == min(costs.values()) < math.inf]
    if len(costs) < 2 or len(cheapest) != 1:
        return ""
    cost = f"{'a median of ' if results.repeats > 1 else ''}{costs[cheapest[0]]:,}"
    return f" It is quickest at {factor.name} = {value_words(factor.values[cheapest[0]], 7)}, with {cost}."


def result_words(row: Row, has_phases: bool) -> str:
    """What became of one run, by itself. It holds whatever the other runs find."""
    if not math.isfinite(row.fun):
        return f"no feasible value in {counted(row.nfev, 'evaluation')}"
    digits = digits_among([row.fun, row.fun - row.error], 5) if row.solved_at is None else 7
    end = f"f = {with_error(row.fun, row.fun_error, digits)}"
    phase = phase_words(row.phase)
    if row.solved_at:
        return f"solved{f' by {phase}' if has_phases else ''} at evaluation {row.solved_at:,}, and ends at {end}"
    return f"ends{f' in {phase}' if has_phases else ''} at {end} after {counted(row.nfev, 'evaluation')}"

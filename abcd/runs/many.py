"""The outcomes of a design as the player takes them. `player/many/types.d.ts` describes these shapes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from abcd.core.digits import short
from abcd.core.space import Space
from abcd.events import StartChosen, Vector
from abcd.runs.design import Design
from abcd.runs.factors import Offer
from abcd.runs.outcome import Outcome, tolerance
from abcd.solvers.registry import METHODS
from abcd.trace.record import Record
from abcd.views.many.picture import picture_of, result_words
from abcd.views.many.rows import Results, value_words
from abcd.views.narration.numbers import counted
from abcd.views.scene.build import PHASE_NUMBERS
from abcd.views.scene.setting import setting_of

Json = dict[str, Any]
MOST_OPERATIONS_DRAWN = 1500  # For each cell whose function is its own.


def sketch_of(outcome: Outcome, axes: Sequence[int], name: str) -> Json:
    """A run as its path along these axes, and one sentence."""
    path, has_phases = outcome.path, METHODS[outcome.spec.method].has_phases
    return {
        "text": f"{name}: {result_words(outcome.row(), has_phases)}.",
        "axes": list(axes),
        "path": path[:, 1:][:, axes],
        "phases": [PHASE_NUMBERS[outcome.phase_at(count)] for count in path[:, 0].tolist()],
        "best": path[-1:, 1:],
        "fromStart": outcome.spec.x0 is not None or has_phases,
    }


def change_words(changes: Json) -> str:
    def words(name: str, value: Any) -> str:
        if not isinstance(value, tuple | list):
            return f"{name} = {value_words(value, 7)}"
        point = ", ".join(short(one, 4) for one in value[:4]) + (", …" if len(value) > 4 else "")
        return f"{'from' if name == 'x0' else 'with the well at'} ({point})" if value else "without the well"

    text = ", ".join(words(*change) for change in changes.items())
    return text[0].upper() + text[1:] if text.startswith(("from ", "with")) else f"With {text}"


def run_of(design: Design, number: int, outcome: Outcome) -> Json:
    """The first run of a cell that has a function of its own brings that function."""
    (cell, repeat), spec = design.runs[number], outcome.spec
    changes = design.changes(cell, repeat)
    free = [axis for axis, (low, high) in enumerate(spec.box) if low < high]
    axes = design.axes if len(design.axes) == 2 else free[:2] or [0]
    run = {"cell": cell, "change": changes, **sketch_of(outcome, axes, change_words(changes))}
    if design.changes_function and not repeat:
        setting = setting_of(Record([(unbegun := spec.run()).started], unbegun.subject()))
        run["setting"] = setting | ({} if len(setting["program"] or ()) <= MOST_OPERATIONS_DRAWN else {"program": None})
    return run


def _start_of(record: Record) -> Vector:
    chosen = next((event for event in record.events if isinstance(event, StartChosen)), None)
    return tuple(record.space.from_unit(np.array(chosen.point)).tolist()) if chosen else ()


def _place(design: Design, now: Json) -> list[float] | None:
    """Where a run stands on each axis, in cells from the first; None if it is not in the picture."""
    if design.point:
        point = now[design.point]
        held = [axis for axis in range(design.base.n) if axis not in design.axes]
        if not point or any(point[axis] != design.anchor[axis] for axis in held):
            return None
        own = [point[axis] for axis in design.axes]
        if not all(low <= value <= high for value, (low, high) in zip(own, design.spans, strict=True)):
            return None
    else:
        own = [now[name] for name in design.names]
    place = []
    for factor, value in zip(design.factors, own, strict=True):
        values = factor.values
        is_range = not any(isinstance(one, str) for one in (value, *values)) and list(values) == sorted(values)
        beyond = None if design.point else math.nan  # A map reaches past the centres of its outer cells.
        between = np.interp(value, values, range(len(values)), beyond, beyond) if is_range else math.nan
        place.append(float(values.index(value) if value in values else between))
    return None if any(map(math.isnan, place)) else place


def _problem_words(design: Design) -> str:
    """With the handles that all the runs share."""
    shared = {name: value for name, value in design.base.handles.items() if name not in design.names}
    bending = getattr(replace(design.base, handles=shared).fun, "bending", None)
    name = design.base.entry.title if design.base.entry else "it"
    return f"{name} ({', '.join(bending.words)})" if bending and bending.words else name


def summary_of(design: Design, outcomes: Sequence[Outcome], offered: Mapping[str, Offer], shown: Record) -> Json:
    """Of the first runs of a design, whose base run is `shown`."""
    spec, is_one_function = design.base, not design.changes_function
    bests = [one.best for one in outcomes if is_one_function and spec.f_min is None and one.best < math.inf]
    best_found = min(bests, default=None)
    results = Results(
        "Your rule" if "select" in spec.options else METHODS[spec.method].title,
        design.factors,
        [cell for cell, _ in design.runs[: len(outcomes)]],
        [one.row(best_found) for one in outcomes],
        tolerance(spec),
        design.repeats,
        space=Space(spec.given_box) if is_one_function else None,
        unit="start" if design.point == "x0" and design.repeats == 1 else "run",
        maximize=spec.maximize,
        best_found=best_found is not None,
        has_phases=METHODS[spec.method].has_phases,
        problem=_problem_words(design),
    )
    picture = picture_of(results)
    budgets = dict.fromkeys(f"{end(corner.budget for corner in design.corners):,}" for end in (min, max))
    picture["definition"] += f" The budget is {' to '.join(budgets)} evaluations."
    if cut_short := sum(one.stop == "time" for one in outcomes):
        picture["definition"] += f" The app's limit cut {counted(cut_short, 'run')} short."
    now = {name: offer.now for name, offer in offered.items()} | {"x0": spec.x0 or _start_of(shown)}
    plane = {"axes": design.axes, "spans": design.spans, "anchor": design.anchor} if len(design.axes) == 2 else None
    return picture | {"total": design.count, "plane": plane, "here": _place(design, now)}

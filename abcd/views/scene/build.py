"""A run as plain arrays: all that the player needs to draw any step without asking the server.

`player/types.d.ts` describes the result.
"""

import math
import sys
from dataclasses import asdict
from typing import Any

import numpy as np

import testfuncs
from abcd import events as ev
from abcd.core.digits import digits_among
from abcd.core.space import Space
from abcd.diagnosis.findings import diagnose
from abcd.solvers.direct.search import TIE
from abcd.trace.cells import Tiling, Tilings
from abcd.trace.csv_export import FIRST_PHASE
from abcd.trace.record import Record
from abcd.views.narration.pseudocode import DIRECT, LISTINGS, Listing
from abcd.views.narration.sentences import Narrator, method_title
from abcd.views.palette import MARKS, PHASES, SERIES
from abcd.views.scene.packing import Table
from abcd.views.scene.path import Path
from abcd.views.scene.thinning import Thinning
from abcd.views.scene.verdicts import Verdicts
from testfuncs.language import Formula

# The coarsest unit of stepping that stops at an event: 1 iteration, 2 sub-problem, 3 phase. Others are 0.
UNITS: dict[type, int] = {
    **dict.fromkeys((ev.Selected, ev.Swept, ev.Weighed, ev.Bounded, ev.Modelled, ev.Noted), 1),
    **dict.fromkeys((ev.SubproblemEnded, ev.Stepped, ev.StartChosen), 2),
    **dict.fromkeys((ev.Started, ev.Switched, ev.Departed, ev.Stopped), 3),
}
PHASE_NUMBERS = {name: number for number, name in enumerate(PHASES)}


def formula_of(record: Record) -> Formula | None:
    """The function, if the trace names one that can be drawn. Drawing never goes through the solver's gate."""
    try:
        return testfuncs.formula(record.subject.formula, record.n) if record.subject.formula else None
    except ValueError:
        return None


def title_of(record: Record) -> str:
    subject = record.subject
    known = subject.kind == "catalogue" and subject.name in testfuncs.names()
    name = testfuncs.get(subject.name).title if known else subject.name[:80]
    return name if record.started.method == "log" else f"{method_title(record.started.method)} on {name}"


class SceneBuilder:
    """Follows a record's events, writing a row for each step that is shown. The record may still be growing."""

    def __init__(self, record: Record) -> None:
        self._record, self._space = record, Space(record.started.bounds)
        self._steps = Table(
            "number phase unit spent batch tiling selection judged model stalls patience line K subject"
        )
        self._kinds: list[str] = []
        self._sentences: list[str] = []
        self._tilings, self._verdicts, self._path = Tilings(record.started), Verdicts(), Path(record, self._space)
        self._narrator, self._thinning = Narrator(record), Thinning(record.n)
        self._phase = FIRST_PHASE.get(record.started.method, "global")
        # A log is whole from the start, so its events may be looked through.
        self._bare_log = self._phase == "log" and not any(isinstance(event, ev.Selected) for event in record.events)
        self._listing = Listing(LISTINGS.get(record.started.method, () if self._bare_log else DIRECT))
        self._f: list[float] = []
        self._fed = self._spent = self._batch = self._stalls = self._patience = 0
        self._tiling = self._selection = self._model = -1
        self._judged, self._slope = False, math.nan

    def feed(self, event: ev.Event) -> None:
        """Take the record's next event."""
        number, self._fed = self._fed, self._fed + 1
        self._count(event)
        self._narrator.follow(event)
        shown = self._thinning.shows(number, event)
        if self._thinning.detailed:
            self._draw(number, event)
        else:
            self._tiling = self._selection = self._model = -1
        if self._thinning.detailed or not isinstance(event, ev.Modelled):
            self._path.follow(number, event, PHASE_NUMBERS[self._phase], self._phase in ("global", "log"))
        if shown:
            self._write(number, event)
        if isinstance(event, ev.Switched):
            self._stalls = self._patience = 0

    def catch_up(self) -> dict[str, Any]:
        """The scene, after feeding it the events that the record has gained."""
        for event in self._record.events[self._fed :]:
            self.feed(event)
        return self.scene()

    def scene(self) -> dict[str, Any]:
        """The scene of the events fed so far. Later events leave it unchanged."""
        record, space, verdicts = self._record, self._space, self._verdicts
        subject, formula, last = record.subject, formula_of(record), record.events[self._fed - 1]
        findings = diagnose(record) if isinstance(last, ev.Stopped) else []
        steps = self._steps.columns()
        samples = _samples(record, self._thinning.samples, steps)
        return {
            "title": title_of(record),
            "method": record.started.method,
            "n": record.n,
            "variables": record.variables,
            "low": space.low,
            "high": space.high,
            "mappings": space.mappings(),
            "free": space.free,
            "fMin": np.array([] if subject.f_min is None else [subject.f_min]),
            "minimisers": np.array(subject.minimisers),
            "program": formula and [(op, np.array(rest) if op == "const" else rest) for op, *rest in formula.program],
            "digits": digits_among(record.f[: self._spent], 6),
            "stop": last.reason if isinstance(last, ev.Stopped) else "",
            "thinned": self._thinning.notice,
            "code": self._listing.lines,
            "colours": {"phases": PHASES, "marks": MARKS, "series": SERIES},
            "findings": [{**asdict(finding), "setting": _worded(finding.setting)} for finding in findings],
            "samples": samples,
            "steps": {**steps, "kind": [*self._kinds], "sentence": [*self._sentences]},
            **verdicts.arrays(),
            **_partitions(self._tilings, space),
            **_with_own_lists(self._path.arrays()),
        }

    def _count(self, event: ev.Event) -> None:
        match event:
            case ev.Sampled():
                self._batch, self._spent = event.first, event.first + len(event.f)
            case ev.Switched():
                self._phase = event.phase
                # The counter that caused a switch stays full for that one step.
                self._stalls = self._patience = len(event.decreases)
            case ev.SubproblemEnded():
                self._stalls, self._patience = event.stalls, event.patience
            case ev.Bounded():
                self._slope = event.K

    def _draw(self, number: int, event: ev.Event) -> None:
        if isinstance(event, ev.Sampled):
            self._f += event.f.tolist()
        elif isinstance(event, ev.Selected | ev.Swept | ev.Weighed):
            self._judge(number, event)
        self._tilings.follow(number, event)
        match event:
            case ev.SubproblemBegan():
                self._tiling, self._selection, self._model = self._tilings.active, -1, -1
            case ev.Sampled(purpose="centre") | ev.Divided() | ev.Cut():
                self._tiling, self._judged = self._tilings.active, False
            case ev.Modelled():
                self._tiling, self._selection, self._model = -1, -1, len(self._path.models)
            case ev.StartChosen() if self._phase != "local":
                self._tiling = self._selection = self._model = -1
            case ev.Switched() | ev.SubproblemEnded(repeated=True):
                self._tiling = self._selection = self._model = -1
            case ev.Stopped():
                self._model = -1

    def _judge(self, number: int, event: ev.Selected | ev.Swept | ev.Weighed) -> None:
        tiling = self._tilings.tiling
        if isinstance(event, ev.Selected):
            self._verdicts.judge_hull(event, tiling.current, _stretch(tiling, self._space))
        elif isinstance(event, ev.Swept):
            self._verdicts.judge_sweep(event, tiling, self._f, self._narrator.value)
        else:
            cell = tiling.current[event.box]
            self._verdicts.note(cell, self._f[tiling.cells[cell].sample], self._narrator.verdict(event))
        self._tiling, self._selection, self._judged = self._tilings.active, len(self._verdicts.selections), True
        self._verdicts.add(number, event, self._tiling, tiling.current)

    def _write(self, number: int, event: ev.Event) -> None:
        unit = UNITS.get(type(event), int(self._bare_log))
        if not self._thinning.detailed:
            unit = max(unit, 1)  # The iterations themselves are left out, so each step stands for some.
        shown = self._tiling, self._selection, self._judged and self._selection >= 0, self._model
        line = self._listing.line_of(self._phase, event)
        subject = -1
        if isinstance(event, ev.Departed) and self._tiling >= 0:
            subject = self._tilings.tiling.current[event.rectangle]
        phase, counters = PHASE_NUMBERS[self._phase], (self._stalls, self._patience)
        self._steps.add(number, phase, unit, self._spent, self._batch, *shown, *counters, line, self._slope, subject)
        self._kinds.append(type(event).__name__)
        self._sentences.append(self._narrator.tell(event))


def _with_own_lists(part: Any) -> Any:
    """A part's arrays, sharing no list that it will append to."""
    if isinstance(part, dict):
        return {key: _with_own_lists(value) for key, value in part.items()}
    return [*part] if isinstance(part, list) else part


def _stretch(tiling: Tiling, box: Space) -> float:
    """Intervals are measured in their variable's own units, so that K is a slope of the curve drawn beside them."""
    if len(tiling.axes) != 1 or tiling.measure in ("depth", "level"):
        return 1.0
    low, high = box.along(tiling.axes[0], [*tiling.low, *tiling.high]).tolist()
    return min(high - low, sys.float_info.max)


def _ties(f: ev.Array) -> ev.Array:
    """For each value, the first that ties with it, by DIRECT's tolerance. All bad values tie."""
    finite = np.isfinite(f)
    tolerance = TIE * min(1.0, np.abs(f[finite]).max(initial=0.0))
    order = np.argsort(values := np.where(finite, f, np.inf), kind="stable")
    with np.errstate(invalid="ignore", over="ignore"):
        starts = np.flatnonzero(np.diff(values[order], prepend=-np.inf) > tolerance)
    ties = np.empty(len(f))
    ties[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(f)))
    return ties


def _partitions(tilings: Tilings, box: Space) -> dict[str, Any]:
    """Each tiling with its cells, in the caller's units."""
    cells, described = Table("parent axis low high sample size born died"), []
    for tiling in tilings.all:
        first, axes, stretch = len(cells), list(tiling.axes), _stretch(tiling, box)
        for cell in tiling.cells:
            size = tiling.size(cell) * stretch
            cells.add(cell.parent, cell.axis, cell.low, cell.high, cell.sample, size, cell.born, cell.died)
        described.append(
            {
                "axes": axes,
                "low": box.along(axes, tiling.low).tolist(),
                "high": box.along(axes, tiling.high).tolist(),
                "base": tiling.base and box.from_unit(np.array(tiling.base)),
                "measure": tiling.measure,
                "threshold": {
                    "formula": "fmin − ε|fmin|",
                    "owner": "fmin is this sub-problem's own best" * bool(tiling.base),
                },
                "first": first,
                "end": len(cells),
            }
        )
    columns = cells.columns()
    for edge in ("low", "high"):
        columns[edge] = box.along(columns["axis"].astype(int), columns[edge])
    return {"tilings": described, "cells": columns}


def _samples(record: Record, kept: Any, steps: dict[str, ev.Array]) -> dict[str, Any]:
    """The evaluations that are drawn, and for each step how many of them exist and which is best."""
    f = record.f[kept]
    finite = np.where(np.isfinite(f), f, np.inf)
    improves = finite < np.minimum.accumulate(np.append(np.inf, finite))[:-1]
    best = np.maximum.accumulate(np.append(-1, np.where(improves, np.arange(len(f)), -1)))
    steps["kept"], steps["batch"] = (np.searchsorted(kept, steps[name]).astype(float) for name in ("spent", "batch"))
    steps["best"] = best[steps["kept"].astype(int)]
    position = np.searchsorted(steps["spent"], kept, side="right")
    records = np.flatnonzero(improves)
    return {"x": record.x[kept], "f": f, "number": kept, "position": position, "records": records, "tie": _ties(f)}


def build_scene(record: Record) -> dict[str, Any]:
    return SceneBuilder(record).catch_up()


def _worded(setting: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in setting.items())

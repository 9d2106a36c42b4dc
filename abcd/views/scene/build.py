"""A run as plain arrays: all that the player needs to draw any step without asking the server.

`player/types.d.ts` describes the result.
"""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

import testfuncs
from abcd import events as ev
from abcd.core.digits import digits_among
from abcd.core.space import Space
from abcd.diagnosis.findings import diagnose
from abcd.solvers.registry import METHODS
from abcd.trace.cells import Tilings
from abcd.trace.record import Record
from abcd.views.narration.causes import warning_in
from abcd.views.narration.pseudocode import Listing
from abcd.views.narration.selections import Account, account_of
from abcd.views.narration.sentences import Narrator
from abcd.views.palette import MARKS, PHASES, SERIES
from abcd.views.scene.packing import Table
from abcd.views.scene.partitions import partitions, stretch_of
from abcd.views.scene.path import Path
from abcd.views.scene.samples import samples_and_steps
from abcd.views.scene.thinning import Thinning
from abcd.views.scene.verdicts import Verdicts
from testfuncs.language import Formula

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
    return name if record.is_log else f"{record.method.title} on {name}"


class SceneBuilder:
    """Follows a record's events, writing a row for each step that is shown. The record may still be growing."""

    def __init__(self, record: Record) -> None:
        self._record, self._space = record, Space(record.started.bounds)
        self._begin()

    def _begin(self) -> None:
        record = self._record
        self._steps = Table(
            "number phase unit spent batch tiling selection judged model stalls patience line K subject"
        )
        self._kinds: list[str] = []
        self._sentences: list[str] = []
        self._tilings, self._verdicts, self._path = Tilings(record.started), Verdicts(), Path(record, self._space)
        self._narrator, self._thinning = Narrator(record), Thinning(record.n)
        self._phase = record.method.first_phase
        # A log is whole from the start, so its events may be looked through. A rebuilt one is held to DIRECT's code.
        self._bare_log = record.is_log and not any(isinstance(event, ev.Selected) for event in record.events)
        listed = METHODS["direct"] if record.is_log and not self._bare_log else record.method
        self._listing = Listing(listed.listing(record.started))
        self._accounts: dict[int, Account] = {}
        self._last: ev.Event | None = None
        self._f: list[float] = []
        self._fed = self._spent = self._batch = self._stalls = self._patience = 0
        self._tiling = self._selection = self._model = -1
        self._judged, self._slope = False, math.nan

    def feed(self, event: ev.Event) -> None:
        """Take the record's next event."""
        number, self._fed, self._last = self._fed, self._fed + 1, event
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
        events = self._record.events
        if self._fed and (len(events) < self._fed or events[self._fed - 1] is not self._last):
            self._begin()  # The run went on past its stop, and the record has dropped that.
        # A batch that is still being evaluated will be replaced by the whole.
        unfinished = isinstance(events[-1], ev.Sampled) and events[-1].missing > 0
        for event in events[self._fed : len(events) - unfinished]:
            self.feed(event)
        return self.scene()

    def scene(self) -> dict[str, Any]:
        """The scene of the events fed so far. Later events leave it unchanged."""
        record, space, verdicts = self._record, self._space, self._verdicts
        subject, formula, last = record.subject, formula_of(record), self._last
        findings = diagnose(record) if isinstance(last, ev.Stopped) else []
        samples, steps = samples_and_steps(record, self._thinning.samples, self._steps.columns())
        return {
            "title": title_of(record),
            "method": record.started.method,
            "cutsOneSide": record.method.one_side,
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
            "warning": warning_in(last) if isinstance(last, ev.Stopped) else "",
            "code": self._listing.lines,
            "colours": {"phases": PHASES, "marks": MARKS, "series": SERIES},
            "findings": [{**asdict(finding), "setting": _worded(finding.setting)} for finding in findings],
            "samples": samples,
            "steps": {**steps, "kind": [*self._kinds], "sentence": [*self._sentences]},
            **verdicts.arrays(),
            **partitions(self._tilings, space, self._accounts),
            **_with_own_lists(self._path.arrays()),
        }

    def _count(self, event: ev.Event) -> None:
        match event:
            case ev.Sampled():
                self._batch, self._spent = event.first, event.first + len(event.f)
            case ev.Switched():
                self._phase = event.phase if event.phase in PHASES else "global"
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
            self._verdicts.judge(event, tiling.current, stretch_of(tiling, self._space))
        elif isinstance(event, ev.Swept):
            self._verdicts.judge_sweep(event, tiling, self._f, self._narrator.value)
        else:
            cell = tiling.current[event.box]
            self._verdicts.note(cell, self._f[tiling.cells[cell].sample], self._narrator.verdict(event))
        self._tiling, self._selection, self._judged = self._tilings.active, len(self._verdicts.selections), True
        if self._tiling not in self._accounts:
            self._accounts[self._tiling] = account_of(self._record, event, tiling.base is not None)
        self._verdicts.add(number, event, self._tiling, tiling.current)

    def _write(self, number: int, event: ev.Event) -> None:
        # Where the iterations themselves are not shown, each step stands for some.
        unit = max(event.unit, ev.ITERATION) if self._bare_log or not self._thinning.detailed else event.unit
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


def build_scene(record: Record) -> dict[str, Any]:
    return SceneBuilder(record).catch_up()


def _worded(setting: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in setting.items())

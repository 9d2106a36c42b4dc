"""A run as plain arrays: all that the player needs to draw any step without asking the server.

`player/types.d.ts` describes the result.
"""

import math
from collections.abc import Iterable
from typing import Any

from abcd import events as ev
from abcd.core.digits import digits_among
from abcd.diagnosis.findings import Finding, diagnose
from abcd.solvers.registry import METHODS
from abcd.trace.cells import Tilings
from abcd.trace.record import Record
from abcd.views.narration.causes import warning_in
from abcd.views.narration.pseudocode import Listing
from abcd.views.narration.selections import account_of
from abcd.views.narration.sentences import Narrator
from abcd.views.palette import PHASES
from abcd.views.scene.clouds import Clouds
from abcd.views.scene.growth import Columns, Gain, Items, Notes, gain_over, whole
from abcd.views.scene.minima import MinimaFound
from abcd.views.scene.opening import Opening
from abcd.views.scene.partitions import Partitions, stretch_of
from abcd.views.scene.path import Path
from abcd.views.scene.probes import Probes
from abcd.views.scene.samples import Samples
from abcd.views.scene.setting import setting_of
from abcd.views.scene.shares import Shares
from abcd.views.scene.starts import Starts, has_starts
from abcd.views.scene.switches import draws_pairs
from abcd.views.scene.thinning import Thinning
from abcd.views.scene.verdicts import Verdicts

PHASE_NUMBERS = {name: number for number, name in enumerate(PHASES)}


class SceneBuilder:
    """Follows a record's events, writing a row for each step that is shown. The record may still be growing.

    Values are those that the solver minimises: f times the scene's `sign`.
    """

    def __init__(self, record: Record, probes: Probes | None = None) -> None:
        self._record, self._space, self._setting = record, record.space, setting_of(record)
        self.probes = probes or Probes(record)
        self._steps = Columns(
            "number phase unit spent tiling selection judged model cloud stalls patience line K subject batch"
        )
        self._kinds, self._sentences, self._reused = Items(), Items(), Notes()
        self._tilings, self._verdicts, self._path = Tilings(record.started), Verdicts(), Path(record, self._space)
        self._partitions, self._samples = Partitions(self._tilings, self._space), Samples(record)
        self._clouds, self._minima = Clouds(record), MinimaFound(record)
        self._starts = Starts(record, self._minima) if has_starts(record) else None
        self._narrator, self._thinning = Narrator(record), Thinning(record)
        self._to_pairs: int | None = None  # The step of a switch to blocks that the matrix of pairs shows.
        self._opening, self._shares = Opening(), Shares(record, self._tilings)
        self._sent: dict[str, Any] | None = None
        self._findings: list[dict[str, Any]] = []
        self._phase = record.method.first_phase
        # A log is whole from the start, so its events may be looked through. A rebuilt one is held to DIRECT's code.
        self._bare_log = record.is_log and not any(isinstance(event, ev.Selected) for event in record.events)
        listed = METHODS["direct"] if record.is_log and not self._bare_log else record.method
        self._listing = Listing(listed.listing(record.started))
        self._last: ev.Event | None = None
        self._f: list[float] = []
        self._fed = self._known = self._spent = self._batch = self._stalls = self._patience = 0
        self._tiling = self._selection = self._model = self._cloud = -1
        self._judged, self._slope = False, math.nan

    def _feed(self, event: ev.Event) -> None:
        """Take the record's next event."""
        number, self._fed, self._last = self._fed, self._fed + 1, event
        self._count(event)
        self._narrator.follow(event)
        if self._starts:
            self._starts.follow(number, event)
        shown = self._thinning.shows(number, event)
        if self._thinning.detailed:
            self._draw(number, event)
        else:
            self._tiling = self._selection = self._model = self._cloud = -1
        if self._thinning.detailed or not isinstance(event, ev.Modelled):
            self._path.follow(number, event, PHASE_NUMBERS[self._phase], self._phase in ("global", "log"))
        if shown:
            self._write(number, event)
        if isinstance(event, ev.Switched):
            self._stalls = self._patience = 0
            self._to_pairs = number if event.phase == "blocks" and draws_pairs(self._record) else None
        elif isinstance(event, ev.SubproblemEnded) and self._to_pairs and not event.stalls:
            self._opening.step = self._to_pairs  # The blocks gain, so the switch to them is the moment to see.
        elif isinstance(event, ev.Stopped):
            self._diagnose()
            if self._starts or self._record.expects_noise:
                self._opening.step = number  # The end shows every start, or how the mean has settled.

    def catch_up(self, diagnose: bool = False) -> dict[str, Any]:
        """The whole scene, after feeding it the events that the record has gained."""
        self._follow(diagnose)
        self._sent = self._parts()
        gain_over(None, self._sent)
        return whole(self._sent)

    def gain(self, diagnose: bool = False) -> Gain:
        """What the scene has gained since this or `catch_up` was last called, at a cost that goes by the new events.

        A run that has ended is diagnosed in any case. That takes a look at all of it.
        """
        self._follow(diagnose)
        old, self._sent = self._sent, self._parts()
        return gain_over(old, self._sent)

    def _follow(self, diagnosing: bool) -> None:
        for event in self._record.events[self._fed :]:
            self._feed(event)
        if diagnosing and not isinstance(self._last, ev.Stopped):
            self._diagnose()

    def _diagnose(self) -> None:
        self._findings = described(diagnose(self._record))

    def _parts(self) -> dict[str, Any]:
        last, steps = self._last, self._steps.columns()
        samples, by_step = self._samples.parts(self._thinning.take(), steps["spent"].array, steps["batch"].array)
        return {
            **self._setting,
            "digits": digits_among(self._narrator.extremes, 6),
            "stop": last.reason if isinstance(last, ev.Stopped) else "",
            "thinned": self._thinning.notice,
            "warning": warning_in(last) if isinstance(last, ev.Stopped) else "",
            "opening": self._opening.step,
            "code": self._listing.lines,
            "findings": self._findings,
            "steps": {**steps, **by_step, "kind": self._kinds, "sentence": self._sentences},
            "known": self._known,
            "reused": self._reused,
            "clouds": self._clouds,
            "shares": self._shares.rows.columns(),
            "minima": self._minima.described(self._spent),
            "starts": self._starts and self._starts.parts(),
            "probes": self.probes.described,
            **samples,
            **self._verdicts.parts(),
            **self._partitions.parts(),
            **self._path.parts(),
        }

    def _count(self, event: ev.Event) -> None:
        match event:
            case ev.Sampled():
                self._batch, self._spent = event.first, event.first + len(event.f)
                if event.purpose == "known":
                    self._known += len(event.f)
            case ev.Reused() if event.repeats == len(event.samples):
                self._batch = self._spent
            case ev.Noted() if event.minimum:
                self._minima.ends.append(event)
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
            self._f += (self._record.sign * event.f).tolist()
            self._samples.note_excesses(event)
        elif isinstance(event, ev.Reused):
            self._reused[number] = event.samples
        elif isinstance(event, ev.Selected | ev.Swept | ev.Weighed):
            self._judge(number, event)
        self._tilings.follow(number, event)
        self._shares.follow(number, event, self._spent)
        self._path.note_work(number, self._narrator.sqp.latest)
        self._partitions.touched.add(self._tilings.active)
        self._follow_cloud(number, event)
        match event:
            case ev.SubproblemBegan():
                self._tiling, self._selection, self._model = self._tilings.active, -1, -1
            case ev.Sampled(purpose="centre") | ev.Reused(purpose="centre") | ev.Divided() | ev.Cut():
                self._tiling, self._judged = self._tilings.active, False
            case ev.Modelled():
                self._tiling, self._selection, self._model = -1, -1, len(self._path.models)
            case ev.StartChosen() if self._phase != "local":
                self._tiling = self._selection = self._model = -1
            case ev.Switched() | ev.SubproblemEnded(repeated=True):
                self._tiling = self._selection = self._model = -1
            case ev.Stopped():
                self._model = -1

    def _follow_cloud(self, number: int, event: ev.Event) -> None:
        if isinstance(event, ev.Noted) and event.centre:
            self._cloud, self._tiling, self._selection, self._model = len(self._clouds.all), -1, -1, -1
            self._clouds.begin(event)
        elif isinstance(event, ev.Noted) and event.simplex:
            self._cloud = len(self._clouds.all)
            self._clouds.try_move(event)
            if event.cause == "reflect":
                corners = self._space.to_unit(self._record.x[list(event.simplex)])
                self._opening.consider_simplex(number, corners[:, list(self._space.free[:2])])
        elif isinstance(event, ev.Stepped) and event.simplex and self._cloud >= 0:
            self._clouds.take_move(event)
            self._cloud = len(self._clouds.all) - 1
        elif isinstance(event, ev.Sampled) and event.purpose == "cloud" and self._cloud >= 0:
            self._clouds.rank(event)
        elif isinstance(event, ev.Stopped) and self._record.expects_noise:
            pass  # The last cloud shows how closely the run has placed its answer.
        elif not isinstance(event, ev.Sampled | ev.Reused | ev.Noted | ev.Stepped):
            self._cloud = -1

    def _judge(self, number: int, event: ev.Selected | ev.Swept | ev.Weighed) -> None:
        tiling = self._tilings.tiling
        if isinstance(event, ev.Selected):
            self._verdicts.judge(event, tiling.current, stretch_of(tiling, self._space))
            if not self._to_pairs:
                self._opening.consider(number, event, self._path.length)
        elif isinstance(event, ev.Swept):
            self._verdicts.judge_depths(event, tiling, self._f, self._narrator)
        else:
            cell = tiling.current[event.box]
            self._verdicts.note(cell, self._f[tiling.cells[cell].sample], self._narrator.verdict(event))
        self._tiling, self._selection, self._judged = self._tilings.active, len(self._verdicts.selections), True
        if self._tiling not in self._partitions.accounts:
            self._partitions.accounts[self._tiling] = account_of(self._record, event, tiling.base is not None)
        self._verdicts.add(number, event, self._tiling, tiling.current)

    def _write(self, number: int, event: ev.Event) -> None:
        # Where the iterations themselves are not shown, each step stands for some.
        unit = max(event.unit, ev.ITERATION) if self._bare_log or not self._thinning.detailed else event.unit
        shown = self._tiling, self._selection, self._judged and self._selection >= 0, self._model, self._cloud
        line = self._listing.line_of(self._phase, event)
        subject = -1
        if isinstance(event, ev.Departed) and self._tiling >= 0:
            subject = self._tilings.tiling.current[event.rectangle]
        phase, counters = PHASE_NUMBERS[self._phase], (self._stalls, self._patience)
        self._steps.add(number, phase, unit, self._spent, *shown, *counters, line, self._slope, subject, self._batch)
        self._kinds.add(type(event).__name__)
        self._sentences.add(self._narrator.tell(event))


def build_scene(record: Record) -> dict[str, Any]:
    return SceneBuilder(record).catch_up()


def described(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [{**vars(one), "setting": one.setting_text} for one in findings]

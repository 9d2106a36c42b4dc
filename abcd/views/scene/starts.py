"""A run that restarts, as a row for each start: where it came from, what it cost and which minimum it reached."""

from dataclasses import dataclass
from typing import Any

from abcd import events as ev
from abcd.trace.record import Record
from abcd.trace.sense import in_sense
from abcd.views.narration.numbers import counted
from abcd.views.scene.growth import Columns, Items
from abcd.views.scene.minima import MinimaFound

ORIGINS = {
    "x0": "x0",
    "known": "best known point",
    "centre": "near the centre",
    "restarts": "random point",
    "sweeps": "coordinate round",
    "surveys": "survey of the box",
    "dip": "survey's {dip}",
    "clouds": "cloud",
    "resumed": "earlier run",
}
NO_STARTS = ("surveys", "resumed")  # These have rows too, so that the costs add up.
RETURNS = ("descent-resumes", "new-record", "neighbours-due")  # After a jump, these take up an earlier start.
ENDINGS = {"descent-paused": "paused", "no-finite-start": "no finite value", "sqp-infeasible": "infeasible"}
STOPS = {"running": "still going", "budget": "budget spent", "time": "time spent", "target": "target met"}


@dataclass
class Row:
    """`step` is its first, and `chosen` the one that chose its point. `ending` serves if it reaches no minimum."""

    origin: str
    step: int
    chosen: int | None = None
    spent: int = 0
    dips: int = 0
    end: ev.Noted | None = None
    ending: str = ""


def has_starts(record: Record) -> bool:
    """A trace of format 1 lacks the causes that tell one start from the next. Under noise no start has a descent."""
    if record.expects_noise:
        return False
    return record.method.restarts and all(event.cause for event in record.events if isinstance(event, ev.Switched))


class Starts:
    """`Starts` in `player/panels/picture-types.d.ts` describes the result.

    A source's turn gets a new row only once it evaluates something, since it may be going on with an earlier cloud.
    """

    def __init__(self, record: Record, minima: MinimaFound) -> None:
        self._record, self._minima = record, minima
        self._rows: list[Row] = []
        self._turns, self._described = Columns("step row"), Items()
        self._due: Row | None = self._first(step=1)
        self._current = self._survey = self._cloud = self._jumped = -1
        self._rested: dict[float, int] = {}  # The first row whose descent ended or paused at each value.
        self._leader = 0  # The row that evaluated the best point.
        self._stop = "running"

    def _first(self, step: int) -> Row:
        return Row("centre" if self._record.started.x0 is None else "x0", step)

    def follow(self, step: int, event: ev.Event) -> None:
        match event:
            case ev.Sampled(purpose="known"):
                pass
            case ev.Sampled(purpose="resumed"):
                if not self._rows:
                    self._begin(Row("resumed", step))
                self._rows[0].spent += len(event.f)
                self._due = self._first(step + 1)
            case ev.Sampled() | ev.Reused():
                if self._due:
                    self._begin(self._due)
                if isinstance(event, ev.Sampled):
                    self._pay(event)
            case ev.StartChosen():
                self._jumped, row = step, self._due or self._rows[self._current]
                if row.chosen is None and row.origin not in NO_STARTS:
                    row.chosen = step
            case ev.Switched():
                self._switch(step, event)
            case ev.Noted():
                self._note(event)
            case ev.Stopped():
                self._stop = event.reason

    def _pay(self, batch: ev.Sampled) -> None:
        self._rows[self._current].spent += len(batch.f)
        if (self._record.best_at(batch.first + len(batch.f)) or 0) >= batch.first:
            self._leader = self._current

    def _switch(self, step: int, event: ev.Switched) -> None:
        cause = event.cause
        if cause.endswith("-next"):
            self._due = Row(cause.removesuffix("-next"), step)
        elif cause in ("x0-done", "known-done"):
            self._due = Row("centre", step)
        elif cause == "try-known":
            self._begin(Row("known", self._jumped, self._jumped))
        elif cause == "dip" and self._survey >= 0:
            self._rows[self._survey].dips += 1
            self._begin(Row("dip", self._jumped, self._jumped))
        elif cause.startswith("cloud-"):
            self._continue_cloud()
        elif cause in RETURNS and self._jumped == step - 1 and event.facts.get("f") in self._rested:
            self._enter(self._jumped, self._rested[event.facts["f"]])
        descends = event.phase in ("sqp", "local") and cause not in ("neighbours-due", "neighbour", "beside-best")
        if descends and self._rows:
            self._rows[self._current].end, self._rows[self._current].ending = None, "stuck"

    def _note(self, event: ev.Noted) -> None:
        if event.cause == "cloud-round" and event.facts.get("round", 1) > 1:
            self._continue_cloud()
        if self._due or event.cause == "level-valley":
            return
        row = self._rows[self._current]
        row.ending = ENDINGS.get(event.cause, row.ending)
        if event.minimum:
            row.end = event
        if (event.minimum or event.cause == "descent-paused") and "f" in event.facts:
            self._rested.setdefault(event.facts["f"], self._current)

    def _continue_cloud(self) -> None:
        if self._due and self._cloud >= 0:
            self._enter(self._due.step, self._cloud)

    def _begin(self, row: Row) -> None:
        self._rows.append(row)
        self._enter(row.step, len(self._rows) - 1)
        if row.origin == "surveys":
            self._survey = self._current
        elif row.origin == "clouds":
            self._cloud = self._current

    def _enter(self, step: int, row: int) -> None:
        self._due = None
        if row != self._current:
            self._current = row
            self._turns.add(step, row)

    def _ending(self, row: Row) -> str:
        sign = self._record.sign
        if row is self._rows[self._current] and not self._due and not row.end and row.ending in ("", "stuck"):
            return STOPS.get(self._stop, "stopped")
        if row.origin in NO_STARTS:
            return counted(row.dips, in_sense("dip", sign)) if row.origin == "surveys" else ""
        return row.ending or f"no {in_sense('descent', sign)}"

    def _describe(self, row: Row) -> dict[str, Any]:
        minimum = self._minima.place_of(row.end) if row.end else None
        return {
            "origin": row.origin,
            "title": ORIGINS.get(row.origin, "another source").format(dip=in_sense("dip", self._record.sign)),
            "step": row.step,
            "chosen": row.chosen,
            "spent": row.spent,
            "minimum": minimum,
            "best": minimum is not None and self._minima.ties_with_best(minimum),
            "ending": self._ending(row) if minimum is None else "",
        }

    def parts(self) -> dict[str, Any]:
        """Call it after the minima have been described, since a new one renumbers those above it."""
        rows = list(map(self._describe, self._rows))
        if len(self._minima) and not any(row["best"] for row in rows):
            leader = rows[self._leader]
            if leader["minimum"] is None and leader["chosen"]:  # The best point is the first minimum in any case.
                leader |= {"minimum": 0, "best": True}
        for number, row in enumerate(rows):
            if self._described.all[number : number + 1] != [row]:
                self._described.put(number, row)
        return {"rows": self._described, "turns": self._turns.columns(), "summary": self._summary(rows)}

    def _summary(self, rows: list[dict[str, Any]]) -> str:
        starts = counted(sum(row["origin"] not in NO_STARTS for row in rows), "start")
        if not (found := len(self._minima)):
            return starts
        kind = in_sense("minimum", self._record.sign)
        minima = f"1 {kind}" if found == 1 else f"{found:,} {kind.removesuffix('um')}a"
        return f"{starts}, {minima}; {sum(row['best'] for row in rows) or 'none'} reached the best"

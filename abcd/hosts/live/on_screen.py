"""A run that is still going, as the explorer's session handles it."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from abcd.diagnosis.case import Finding
from abcd.events import Array
from abcd.explorer.host import Host, Prepared
from abcd.explorer.open_run import OpenRun
from abcd.explorer.what_if import Comparison, compared
from abcd.explorer.work import Json, Work
from abcd.hosts.live.feed import Feed
from abcd.hosts.live.log_study import LogStudy
from abcd.hosts.live.study import Study
from abcd.runs import changes
from abcd.runs.changes import Changes
from abcd.runs.factors import Offer, offers
from abcd.runs.outcome import Outcome
from abcd.runs.spec import RunSpec
from abcd.views.show import Shown, packed


@dataclass(frozen=True)
class Watcher:
    """`viewer` names the page that asks, and `address` is where it fetches a run's news."""

    host: Host
    viewer: str
    address: str


class GrowingRun(OpenRun):
    """Its result and its downloads are those of the moment when they are asked for."""

    def __init__(self, watcher: Watcher, query: str, feed: Feed, spec: RunSpec | None = None) -> None:
        super().__init__(watcher.host, query, spec, Prepared(feed.so_far(), ""), step="end")
        self._watcher, self._feed = watcher, feed

    def scene(self) -> str:
        return packed(self.trace())

    def picture(self) -> tuple[str, Json]:
        self._feed.leave(self._watcher.viewer)
        viewer, scene = self._feed.join()
        live = {"address": self._watcher.address, "token": self._feed.token, "viewer": viewer}
        return scene, {"live": live | {"status": self._feed.status()}}

    def problem(self) -> str:
        started = self.trace().started
        if self.trace().is_log:  # Its box grows with its points.
            return self.query
        return f"live {started.bounds} {started.maximize}"


class AttachedRun(GrowingRun):
    """Another solver's log, on the function that the command line names."""

    def __init__(self, watcher: Watcher, study: LogStudy) -> None:
        super().__init__(watcher, "model=log", study.log)
        self._study = study
        self.messages, self.aside = list(study.notices), self.trace().stopped.message[:400]

    def picture(self) -> tuple[str, Json]:
        scene, options = super().picture()
        return scene, options | {"canTry": self.can_evaluate, "canProbe": True}

    @property
    def is_costly(self) -> bool:
        return True

    @property
    def can_evaluate(self) -> bool:
        """A log with constraints needs their functions too."""
        return bool(self._study.spec.constraints) or not self.trace().started.constrained

    def values_at(self, x: Array) -> Work[list[float]]:
        return self._study.log.values_at(x)

    def remade_spec(self) -> RunSpec:
        return self._study.spec if self.can_evaluate else super().remade_spec()

    def changed(self, arguments: Changes) -> Work[OpenRun]:
        yield {"text": "Starting the run"}
        return StudyRun(self._watcher, self._study, self._study.attempt(arguments))


class StudyRun(GrowingRun):
    """One of the runs on the function that the command line names. `number` counts from 0."""

    def __init__(self, watcher: Watcher, study: Study, number: int) -> None:
        self._study, self._number, self._run = study, number, study.runs[number]
        super().__init__(watcher, f"model={number + 1}", self._run, self._run.driven.spec)
        self.messages, self.aside = list(study.notices), f"This is {self._run.label}." if self._run.note.tried else ""

    def picture(self) -> tuple[str, Json]:
        scene, options = super().picture()
        return scene, options | {"canTry": True, "canProbe": True}

    @cached_property
    def factors(self) -> dict[str, Offer]:
        """The values that are paid for are those of one function, and only a budget bounds the cost."""
        return offers(self.remade_spec(), with_handles=False) if self.trace().started.max_evals else {}

    @property
    def is_costly(self) -> bool:
        return True

    def values_at(self, x: Array) -> Work[list[float]]:
        return self._run.values_at(x)

    @property
    def code_in_use(self) -> Hashable:
        return self._study.many

    def measure(self, spec: RunSpec, key: Hashable) -> Work[Outcome]:
        return self.host.outcomes.get(key, lambda: self._study.outcome(self._number, spec))

    def changeable(self) -> list[dict[str, str]]:
        """With the other runs, which cost nothing to compare."""
        now, count = str(self._number + 1), len(self._study.runs)
        other = {"name": "model", "title": "Run", "now": now, "accepts": f"the number of another run, up to {count}"}
        return [*super().changeable(), other] if count > 1 else super().changeable()

    def findings(self) -> list[Finding]:
        return self._run.trace(self._watcher.viewer).diagnose()

    def changed(self, arguments: Changes) -> Work[OpenRun]:
        yield {"text": "Starting the run"}
        return StudyRun(self._watcher, self._study, self._study.vary(self._number, arguments))

    def continued(self) -> Work[OpenRun]:
        yield {"text": "Starting the run"}
        self._study.carry_on(self._number)
        return StudyRun(self._watcher, self._study, self._number)

    def what_if(self, text: str) -> Work[tuple[Comparison, str]]:
        yield {"text": "Comparing the runs"}
        name, _, value = text.partition("=")
        if name == "model":
            others = {str(k + 1): run for k, run in enumerate(self._study.runs) if run is not self._run}
            if value.strip() not in others:
                raise ValueError(f"The other runs are: {', '.join(others) or 'none'}")
            runs = self._run, others[value.strip()]
            first, second = (run.trace() for run in runs)
            return compared(
                first, second, (Shown(packed(first), runs[0].label), Shown(packed(second), runs[1].label))
            ), ""
        comparison, cost = self._study.what_if(self._number, changes.typed(self.remade_spec(), text))
        price = "until its time is spent" if cost is None else f"up to {cost:,} new evaluations"
        return comparison, f"Run the second: {price}"

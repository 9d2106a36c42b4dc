"""The one run that an address names, and what can be done with it. A live run overrides some of this."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

from abcd.api.trace import Trace
from abcd.core.evaluator import Evaluator
from abcd.diagnosis.answer.vicinity import most_evaluations
from abcd.diagnosis.case import Finding
from abcd.events import Array
from abcd.explorer.host import Host, Prepared
from abcd.explorer.making import STOPPED, measure, prepare
from abcd.explorer.sliders import as_formula, sliders
from abcd.explorer.testing import examined
from abcd.explorer.what_if import Comparison, compared
from abcd.explorer.work import Json, Work
from abcd.runs import changes
from abcd.runs.changes import Changes
from abcd.runs.factors import Offer, offers
from abcd.runs.outcome import Outcome
from abcd.runs.spec import RunSpec, query_of
from abcd.views.narration.causes import warning_in
from abcd.views.narration.numbers import counted
from abcd.views.scene.setting import title_of
from abcd.views.show import Shown, show
from testfuncs.problem import Problem


def notices_of(trace: Trace) -> list[str]:
    """What the visitor did not ask for and should hear. A link's run has no time limit but the app's."""
    stop = trace.stopped
    if stop == STOPPED:
        return [f"You stopped this run after {counted(len(trace.f), 'evaluation')}."]
    # The last sentence and the Diagnosis button tell of noise, and a banner would push the button out of sight.
    warning = "" if "noise" in stop.facts else warning_in(stop)
    text = stop.message if stop.reason == "time" else warning
    return [text] if text else []


@dataclass
class OpenRun:
    """`spec` is None if the run cannot be made again. `extras` go into the answer as they are."""

    host: Host
    query: str
    spec: RunSpec | None
    prepared: Prepared
    messages: list[str] = field(default_factory=list)
    step: int | str | None = None
    aside: str = ""
    extras: Json = field(default_factory=dict)

    def trace(self) -> Trace:
        return self.prepared.trace

    def scene(self) -> str:
        return self.prepared.scene

    def lane(self) -> Shown:
        """As one of two runs side by side."""
        if self.spec:
            return Shown(self.scene(), self.spec.label, link=self.spec.link)
        return Shown(self.scene(), self.trace().subject.name[:40])

    def picture(self) -> tuple[str, Json]:
        """The packed scene, and the player's options."""
        if not self.spec:
            return self.scene(), {}
        dragged = [name for name in ("eps", "x0", "well") if name in self.factors]
        can_continue = changes.can_continue(self.spec, self.trace())
        return self.scene(), {"canTry": True, "canContinue": can_continue, "canRerun": dragged}

    @cached_property
    def factors(self) -> dict[str, Offer]:
        """What can differ between this run and others like it."""
        return offers(self.spec) if self.spec else {}

    @property
    def is_costly(self) -> bool:
        """The user's own function is called only when they ask for it."""
        return bool(self.spec and self.spec.code)

    @property
    def code_in_use(self) -> Hashable:
        """All that its runs depend on and no link holds."""
        return self.spec and (self.spec.code, self.spec.options.get("select"))

    def measure(self, spec: RunSpec, key: Hashable) -> Work[Outcome]:
        """One of many runs like this one."""
        return measure(self.host, spec, spec.label, key)

    def changeable(self) -> list[dict[str, str]]:
        return changes.changeable(self.spec) if self.spec else []

    def problem(self) -> str:
        """The same text for every run on this function and box, in this direction."""
        return query_of(self.spec.problem_parameters()) if self.spec else self.query

    def answer(self) -> Json:
        trace, (scene, options) = self.trace(), self.picture()
        return {
            "query": self.query,
            "title": title_of(trace),
            "aside": f"{trace.n}-D. {self.aside}".strip(),
            "show": show("player", [Shown(scene, step=self.step)], **options, **self._test_offer()),
            "problem": self.problem(),
            "linked": bool(self.spec and self.spec.limited and self.spec.link == f"./?{self.query}"),
            "changeable": self.changeable(),
            "factors": [{"name": name, "title": one.title, "range": one.usual} for name, one in self.factors.items()],
            "sliders": sliders(self.spec, self.factors) if self.spec else [],
            "asFormula": as_formula(self.spec) if self.spec and not self.is_costly else "",
            "messages": self.messages,
        } | self.extras

    def remade_spec(self) -> RunSpec:
        if not self.spec:
            raise ValueError("this run cannot be made again here")
        return self.spec

    @property
    def can_evaluate(self) -> bool:
        return bool(self.spec)

    @cached_property
    def _evaluator(self) -> Evaluator:
        spec = self.remade_spec()
        fun = spec.fun.with_noise_anew() if isinstance(spec.fun, Problem) else spec.fun
        return replace(spec.run().evaluator, fun=fun, skips=True)

    def values_at(self, x: Array) -> Work[list[float]]:
        """Evaluations apart from the run's own."""
        yield from ()
        return list(map(self._evaluator, x.copy()))

    def _test_offer(self) -> Json:
        most, spec = most_evaluations(self.trace()), self.remade_spec() if self.can_evaluate else None
        is_offered = spec and not self.trace().expects_noise and not (spec.limited and most > spec.most_evaluations)
        return {"test": {"most": most, "costly": self.is_costly}} if is_offered else {}

    def tested(self) -> Work[tuple[list[Finding], str]]:
        if not self._test_offer():
            raise ValueError("the answer of this run cannot be tested here; trace.diagnose(f) can do that")
        if not self.prepared.tested:
            self.prepared.tested.append((yield from examined(self.host, self.trace(), self.values_at)))
        return self.prepared.tested[0]

    def findings(self) -> list[Finding]:
        return self.trace().diagnose()

    def advice(self, finding: object) -> Work[tuple[Changes, list[str]]]:
        """A finding goes by its number, or by {"tested": number} among those that the test of the answer gave."""
        if isinstance(finding, dict):
            return changes.advice(self.remade_spec(), (yield from self.tested())[0], finding.get("tested"))
        return changes.advice(self.remade_spec(), self.findings(), finding)

    def changed(self, arguments: Changes) -> Work["OpenRun"]:
        return open_spec(self.host, self.remade_spec().changed(arguments).checked(), afresh=True)

    def continued(self) -> Work["OpenRun"]:
        spec = self.remade_spec()
        if not changes.can_continue(spec, self.trace()):
            raise ValueError("this run did not stop for want of evaluations")
        return open_spec(self.host, spec.changed(changes.longer(spec, self.trace())), shorter=self.prepared)

    def what_if(self, text: str) -> Work[tuple[Comparison, str]]:
        """With the label of the button that opens the second run, or "" for none."""
        second = yield from self.changed(changes.typed(self.remade_spec(), text))
        return self.beside(second), "Open the second run"

    def beside(self, second: "OpenRun") -> Comparison:
        with self.host.turn(self.prepared, second.prepared):
            comparison = compared(self.trace(), second.trace(), (self.lane(), second.lane()))
        return Comparison(comparison.sentences + second.messages, comparison.request)


def open_spec(host: Host, spec: RunSpec, afresh: bool = False, shorter: Prepared | None = None) -> Work[OpenRun]:
    prepared = yield from prepare(host, spec, afresh, shorter)
    aims = ["Maximising."] if spec.maximize else []
    aims += [f"Subject to {text}." for text in spec.constraints]
    if spec.handles and spec.f_min is None and replace(spec, handles={}).f_min is not None:
        aims.append("Its known minimum may no longer hold, so it is dropped.")
    aside = " ".join(aims) or (spec.entry.note if spec.entry and not spec.handles else "")
    # Unless it is asked for alone, a run with the visitor's rule races its method.
    query = f"{spec.query}&alone=1" if "select" in spec.options else spec.query
    return OpenRun(host, query, spec, prepared, notices_of(prepared.trace), aside=aside)

"""Runs in the browser. Each is made in short slices, so that the worker hears Stop between them."""

import time
from collections import OrderedDict
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.api.trace import Trace
from abcd.events import Stopped
from abcd.hosts.browser.own_code import CodeError, defined_in, located, reporting_its_point
from abcd.runs.spec import RunSpec
from abcd.solvers.direct.own_rule import RuleError
from abcd.views.show import packed

T = TypeVar("T")
# Yields a line on its progress, and is sent whether the visitor has pressed Stop.
Work: TypeAlias = Generator[dict[str, Any], bool, T]
SLICE_SECONDS = 0.05
RUNS_KEPT = 5
STOPPED = Stopped("interrupted", "You stopped this run.")
# A problem on the visitor's code is described as a formula that only gives it its variables.
STAND_IN = "0"


@dataclass(frozen=True)
class Wanted:
    """A run, with the text of the visitor's own function or rule if it has one."""

    spec: RunSpec
    code: str = ""
    rule: str = ""
    skips: bool = False

    @property
    def query(self) -> str:
        own = "source=python" + "&on_error=skip" * self.skips
        return self.spec.query.replace(f"formula={STAND_IN}", own, 1) if self.code else self.spec.query

    @property
    def link(self) -> str:
        return "" if self.code or self.rule else self.spec.link

    def as_(self, spec: RunSpec) -> "Wanted":
        return replace(self, spec=spec)

    def run(self) -> Run:
        spec, usual = self.spec, self.spec.run()
        if not (self.code or self.rule):
            return usual
        taken = ("x0", "seed", "max_evals", "f_target", "f_tol", "maximize")
        arguments = {name: getattr(usual.started, name) for name in taken} | dict(spec.settings)
        arguments |= {"constraints": spec.all_constraints, "equality_tol": spec.equality_tol}
        arguments["select"] = defined_in(self.rule, "rule") if self.rule else None
        if not self.code:
            return Run(spec.fun, spec.box, spec.method, vectorized=True, **arguments)
        function, box = defined_in(self.code, "code"), dict(zip(spec.names, spec.box, strict=False)) or spec.box
        if self.skips:
            return Run(function, box, spec.method, on_error="skip", **arguments)
        return Run(reporting_its_point(function), box, spec.method, **arguments)


@dataclass
class Made:
    """`fault` is what the visitor's code did to end the run early."""

    trace: Trace
    fault: CodeError | None = None

    @cached_property
    def scene(self) -> str:
        return packed(self.trace)


class Runs:
    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[str, str, str], Made] = OrderedDict()

    def made(self, wanted: Wanted, afresh: bool = False) -> Work[Made]:
        """A run that was stopped is kept as it is on screen, until it is asked for `afresh`."""
        key = wanted.query, wanted.code, wanted.rule
        made = self._kept.pop(key, None)
        if made is None or (afresh and (made.fault or made.trace.stopped == STOPPED)):
            made = yield from _make(wanted)
        self._kept[key] = made
        while len(self._kept) > RUNS_KEPT:
            self._kept.popitem(last=False)
        return made


def _make(wanted: Wanted) -> Work[Made]:
    run = wanted.run()
    recorder, pause_at = Recorder(run, run.subject()), time.monotonic() + SLICE_SECONDS
    try:
        for event in run.events():
            recorder.events.append(event)
            if time.monotonic() > pause_at and run.gate.spent:
                text = f"{wanted.spec.label}: {run.gate.spent:,} of {wanted.spec.budget:,} evaluations"
                if (yield {"text": text, "share": run.gate.spent / wanted.spec.budget}):
                    run.halt(STOPPED)
                pause_at = time.monotonic() + SLICE_SECONDS
    except (ValueError, TypeError) as error:
        fault = _fault_of(error, wanted)
        if not run.gate.spent:
            raise fault from None
        return Made(recorder.trace(Stopped("error", str(fault))), fault)
    yield {"text": "Drawing", "drawing": True}
    return Made(recorder.trace())


def _fault_of(error: Exception, wanted: Wanted) -> CodeError:
    if isinstance(error, RuleError):
        return located(error.__cause__, "rule") if error.__cause__ else CodeError(str(error), "rule")
    if not wanted.code:
        raise error
    return error if isinstance(error, CodeError) else CodeError(str(error), "code")

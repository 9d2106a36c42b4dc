"""One run, described fully enough to be made again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

import testfuncs
from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.api.trace import Trace
from abcd.core.limits import DEFAULT_F_TOL, EVALUATIONS_PER_VARIABLE
from abcd.events import Vector
from abcd.solvers.registry import METHODS, find_method
from abcd.trace.record import Record
from abcd.trace.subject import describe
from testfuncs.catalogue import Problem
from testfuncs.language import Formula

MAX_DIMENSION = 100
MAX_EVALUATIONS = 200_000
MAX_COORDINATES = 4_000_000  # Evaluations times dimension.
MAX_OPERATIONS = 500_000_000  # Evaluations times a formula's operations.
FORMULA_BOX = (-5.0, 5.0)


@lru_cache(maxsize=16)
def find_function(name: str, formula: str, n: int | None) -> Problem | Formula:
    return testfuncs.formula(formula, n) if formula else testfuncs.get(name, n)


def number_text(value: Any) -> str:
    """The shortest text that reads back as this value."""
    return str(value).removesuffix(".0").replace("e+", "e") if isinstance(value, float) else str(value)


def point_text(point: Vector) -> str:
    return ",".join(map(number_text, point))


def box_text(bounds: tuple[Vector, ...]) -> str:
    pairs = [":".join(map(number_text, pair)) for pair in bounds]
    return pairs[0] if len(set(pairs)) == 1 else ",".join(pairs)


@dataclass(frozen=True)
class Spec:
    """`target` is the distance from the known minimum at which to stop. None stands for the usual choice."""

    function: str = ""
    n: int = 2
    method: str = "abcd"
    settings: Mapping[str, Any] = field(default_factory=dict)
    formula: str = ""
    bounds: tuple[Vector, ...] | None = None
    seed: int = 0
    max_evals: int | None = None
    x0: Vector | None = None
    target: float | None = None

    @property
    def fun(self) -> Problem | Formula:
        return find_function(self.function, self.formula, self.n)

    @property
    def usual_box(self) -> tuple[Vector, ...]:
        return tuple(self.fun.bounds) if isinstance(self.fun, Problem) else (FORMULA_BOX,) * self.n

    @property
    def box(self) -> tuple[Vector, ...]:
        return self.bounds or self.usual_box

    @property
    def f_min(self) -> float | None:
        return describe(self.fun, self.box).f_min

    @property
    def most_evaluations(self) -> int:
        operations = len(self.fun.program) if isinstance(self.fun, Formula) else 1
        return min(MAX_EVALUATIONS, MAX_COORDINATES // self.n, MAX_OPERATIONS // operations)

    @property
    def budget(self) -> int:
        return self.max_evals or min(EVALUATIONS_PER_VARIABLE * self.n, self.most_evaluations)

    @property
    def changed_settings(self) -> dict[str, Any]:
        usual = vars(find_method(self.method).settings())
        return {name: self.settings[name] for name in usual if self.settings.get(name, usual[name]) != usual[name]}

    def problem_parameters(self) -> dict[str, str]:
        named = {"formula": self.formula} if self.formula else {"function": self.function}
        own_box = self.formula or self.box != self.usual_box
        return named | {"n": str(self.n)} | ({"bounds": box_text(self.box)} if own_box else {})

    def parameters(self) -> dict[str, str]:
        chosen = {"method": self.method, "seed": self.seed, "max_evals": self.max_evals, "target": self.target}
        chosen |= {"x0": self.x0 and point_text(self.x0), **self.changed_settings}
        return self.problem_parameters() | {key: number_text(one) for key, one in chosen.items() if one is not None}

    @property
    def query(self) -> str:
        return urlencode(self.parameters(), safe=",:")

    @property
    def link(self) -> str:
        return f"./?{self.query}"

    @property
    def label(self) -> str:
        changes = (f"{name}={number_text(value)}" for name, value in self.changed_settings.items())
        return ", ".join([METHODS[self.method].title, *changes])

    def run(self) -> Run:
        """The run, not yet begun. Anything wrong with it raises ValueError."""
        if self.budget > self.most_evaluations:
            raise ValueError(f"max_evals may be at most {self.most_evaluations:,} for this problem in the app")
        if self.target is not None and self.f_min is None:
            raise ValueError("target needs a known minimum, and this problem has none")
        f_target, f_tol = (None, DEFAULT_F_TOL) if self.target is None else (self.f_min, self.target)
        limits: dict[str, Any] = {"max_evals": self.budget, "f_target": f_target, "f_tol": f_tol}
        return Run(
            self.fun, self.box, self.method, x0=self.x0, seed=self.seed, vectorized=True, **limits, **self.settings
        )

    def recorder(self) -> Recorder:
        return Recorder(self.run(), describe(self.fun, self.box))

    def record(self) -> Trace:
        return self.recorder().advance()

    def changed(self, arguments: Mapping[str, Any]) -> "Spec":
        """This run with some arguments of `minimize` changed, as a diagnosis suggests them."""
        rest = dict(arguments)
        method = rest.pop("method", self.method)
        spec = self if method == self.method else replace(self, method=method, settings={})
        own: dict[str, Any] = {key: rest.pop(key) for key in ("seed", "max_evals", "x0", "bounds") if key in rest}
        if own.get("bounds"):
            own["bounds"] = tuple(map(tuple, own["bounds"]))
        if own.get("max_evals"):
            own["max_evals"] = min(own["max_evals"], self.most_evaluations)
        if "f_tol" in rest:
            own["target"] = rest.pop("f_tol")
        if not find_method(method).takes_start:
            own["x0"] = None
        spec = replace(spec, settings={**spec.settings, **rest}, **own)
        return spec if spec.f_min is not None else replace(spec, target=None)


def spec_of(record: Record) -> Spec | None:
    """The description of a recorded run, if the app can make that run itself."""
    subject, started = record.subject, record.started
    if subject.kind not in ("catalogue", "formula") or record.n > MAX_DIMENSION or not started.max_evals:
        return None
    name, formula = (subject.name, "") if subject.kind == "catalogue" else ("", subject.formula or "")
    target = None if started.f_target is None else started.f_tol
    box = started.bounds
    spec = Spec(name, record.n, started.method, started.settings, formula, box, started.seed, started.max_evals)
    spec = replace(spec, x0=started.x0, target=target)
    try:
        return spec if spec.run().started == started else None
    except (ValueError, TypeError):
        return None

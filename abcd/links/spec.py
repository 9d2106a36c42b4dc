"""One run, described fully enough to be made again."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple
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


_PARSING = threading.Lock()
_find_problem = lru_cache(maxsize=64)(testfuncs.get)
_parse = lru_cache(maxsize=3)(testfuncs.formula)


def _find_formula(text: str, n: int | None) -> Formula:
    """A long sum takes 10 MB when written out, and more on the way. So few are kept, and one is read at a time."""
    with _PARSING:
        return _parse(text, n)


class Outline(NamedTuple):
    """What a form needs to know of a formula, without keeping its operations."""

    n: int
    operations: int
    latex: str


@lru_cache(maxsize=256)
def outline(text: str, n: int | None) -> Outline:
    formula = _find_formula(text, n)
    return Outline(formula.n, len(formula.program), formula.latex)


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
        return _find_formula(self.formula, self.n) if self.formula else _find_problem(self.function, self.n)

    @property
    def entry(self) -> Problem | None:
        """The catalogue's problem, unless this is a formula."""
        return None if self.formula else _find_problem(self.function, self.n)

    @property
    def operations(self) -> int:
        return outline(self.formula, self.n).operations if self.formula else 1

    @property
    def usual_box(self) -> tuple[Vector, ...]:
        return tuple(self.entry.bounds) if self.entry else (FORMULA_BOX,) * self.n

    @property
    def box(self) -> tuple[Vector, ...]:
        return self.bounds or self.usual_box

    @property
    def f_min(self) -> float | None:
        return describe(self.entry, self.box).f_min if self.entry else None

    @property
    def most_evaluations(self) -> int:
        return min(MAX_EVALUATIONS, MAX_COORDINATES // self.n, MAX_OPERATIONS // self.operations)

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
    def problem(self) -> str:
        """The same text for every run on this function and box."""
        return urlencode(self.problem_parameters(), safe=",:")

    @property
    def link(self) -> str:
        return f"./?{self.query}"

    @property
    def label(self) -> str:
        changes = (f"{name}={number_text(value)}" for name, value in self.changed_settings.items())
        return ", ".join([METHODS[self.method].title, *changes])

    def run(self) -> Run:
        """The run, not yet begun. Anything wrong with it raises ValueError."""
        return self._run_of(self.fun)

    def checked(self) -> "Spec":
        """Raises what `run` would, without loading the function."""
        self._run_of(sum)
        return self

    def _run_of(self, fun: Callable[..., Any]) -> Run:
        if self.budget > self.most_evaluations:
            raise ValueError(f"max_evals may be at most {self.most_evaluations:,} for this problem in the app")
        if self.target is not None and self.f_min is None:
            raise ValueError("target needs a known minimum, and this problem has none")
        f_target, f_tol = (None, DEFAULT_F_TOL) if self.target is None else (self.f_min, self.target)
        limits: dict[str, Any] = {"max_evals": self.budget, "f_target": f_target, "f_tol": f_tol}
        return Run(fun, self.box, self.method, x0=self.x0, seed=self.seed, vectorized=True, **limits, **self.settings)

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
        return spec if spec._run_of(sum).started == started else None
    except (ValueError, TypeError):
        return None

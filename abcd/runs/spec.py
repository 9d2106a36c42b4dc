"""One run, described fully enough to be made again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

import testfuncs
from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.api.trace import Trace
from abcd.core.limits import DEFAULT_F_TOL, EVALUATIONS_PER_VARIABLE
from abcd.core.space import Space, ranges_of
from abcd.core.variables import numbered_names
from abcd.events import Vector
from abcd.runs.formulas import find_constraints, find_formula, outline, with_variables
from abcd.runs.numbers import number_text, point_text
from abcd.runs.variables import box_text
from abcd.solvers.registry import METHODS, find_method
from abcd.trace.record import EARLIER, Record
from abcd.trace.subject import describe
from testfuncs.catalogue import Problem
from testfuncs.constraints import Constraint
from testfuncs.language import Formula

MAX_DIMENSION = 100
MAX_EVALUATIONS = 200_000
MAX_COORDINATES = 4_000_000  # Evaluations times dimension.
MAX_OPERATIONS = 500_000_000  # Evaluations times a formula's operations.
MAX_CONSTRAINT_OPERATIONS = 10_000_000  # Evaluations times those of the constraints.
FORMULA_BOX = (-5.0, 5.0)

_find_problem = lru_cache(maxsize=64)(testfuncs.get)


@dataclass(frozen=True)
class RunSpec:
    """`target` is the distance from the known minimum at which to stop. None stands for the usual choice.

    `bounds` may hold `Log` and `Int`, and has `names` if it was typed with them. `constraints` are those that were
    typed; a problem of the catalogue has its own as well.
    """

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
    names: tuple[str, ...] = ()
    maximize: bool = False
    constraints: tuple[str, ...] = ()
    equality_tol: float | None = None

    @property
    def text(self) -> str:
        """The formula, with the heading that the names in its box imply."""
        return with_variables(self.formula, self.names) if self.formula and self.names else self.formula

    @property
    def fun(self) -> Problem | Formula:
        return find_formula(self.text, self.n) if self.formula else _find_problem(self.function, self.n)

    @property
    def entry(self) -> Problem | None:
        """The catalogue's problem, unless this is a formula."""
        return None if self.formula else _find_problem(self.function, self.n)

    @property
    def operations(self) -> int:
        return outline(self.text, self.n).operations if self.formula else 1

    @property
    def variables(self) -> tuple[str, ...]:
        named = self.entry.variables if self.entry else outline(self.text, self.n).variables
        return named or numbered_names(self.n)

    @property
    def all_constraints(self) -> tuple[Constraint, ...]:
        own = self.entry.constraints if self.entry else ()
        return own + find_constraints(self.constraints, self.variables) if self.constraints else own

    @property
    def able_methods(self) -> list[str]:
        """Those that honour this problem's constraints and integers."""
        constrained, discrete = bool(self.all_constraints), bool(Space(self.box).discrete)
        return [
            name
            for name, method in METHODS.items()
            if (method.takes_constraints or not constrained) and (method.takes_integers or not discrete)
        ]

    @property
    def usual_box(self) -> tuple[Vector, ...]:
        return tuple(self.entry.bounds) if self.entry else (FORMULA_BOX,) * self.n

    @property
    def box(self) -> tuple[Vector, ...]:
        return self.bounds or self.usual_box

    @property
    def f_min(self) -> float | None:
        return describe(self.entry, self.box, self.all_constraints, self.maximize).f_min if self.entry else None

    @property
    def most_evaluations(self) -> int:
        checks = sum(len(one.fun.program) + 10 for one in self.all_constraints)
        by_work = min(MAX_OPERATIONS // self.operations, MAX_CONSTRAINT_OPERATIONS // max(checks, 1))
        return min(MAX_EVALUATIONS, MAX_COORDINATES // self.n, by_work)

    @property
    def budget(self) -> int:
        return self.max_evals or min(EVALUATIONS_PER_VARIABLE * self.n, self.most_evaluations)

    @property
    def changed_settings(self) -> dict[str, Any]:
        usual = vars(find_method(self.method).settings())
        return {name: self.settings[name] for name in usual if self.settings.get(name, usual[name]) != usual[name]}

    def problem_parameters(self) -> dict[str, str]:
        named = {"formula": self.formula} if self.formula else {"function": self.function}
        box = box_text(self.box, self.names)
        own = {"bounds": box if self.formula or box != box_text(self.usual_box) else ""}
        own |= {"constraints": "; ".join(self.constraints), "maximize": "1" * self.maximize}
        return named | {"n": str(self.n)} | {name: text for name, text in own.items() if text}

    def parameters(self) -> dict[str, str]:
        chosen = {"method": self.method, "seed": self.seed, "max_evals": self.max_evals, "target": self.target}
        chosen |= {"x0": self.x0 and point_text(self.x0), "equality_tol": self.equality_tol, **self.changed_settings}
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

    def checked(self) -> "RunSpec":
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
        limits |= {"maximize": self.maximize, "constraints": self.all_constraints, "equality_tol": self.equality_tol}
        return Run(fun, self.box, self.method, x0=self.x0, seed=self.seed, vectorized=True, **limits, **self.settings)

    def recorder(self) -> Recorder:
        run = self.run()
        return Recorder(run, run.subject())

    def record(self) -> Trace:
        return self.recorder().advance()

    def changed(self, arguments: Mapping[str, Any]) -> "RunSpec":
        """This run with some arguments of `minimize` changed, as a diagnosis suggests them."""
        rest = dict(arguments)
        method = rest.pop("method", self.method)
        spec = self if method == self.method else replace(self, method=method, settings={})
        fields = ("seed", "max_evals", "x0", "bounds", "equality_tol")
        own: dict[str, Any] = {key: rest.pop(key) for key in fields if key in rest}
        if own.get("bounds"):
            own["bounds"] = tuple(pair if isinstance(pair, tuple) else tuple(pair) for pair in own["bounds"])
        if own.get("max_evals"):
            own["max_evals"] = min(own["max_evals"], self.most_evaluations)
        if "f_tol" in rest:
            own["target"] = rest.pop("f_tol")
        if not find_method(method).takes_start:
            own["x0"] = None
        spec = replace(spec, settings={**spec.settings, **rest}, **own)
        return spec if spec.f_min is not None else replace(spec, target=None)


def spec_of(record: Record) -> RunSpec | None:
    """The description of a recorded run, if the app can make that run itself."""
    subject, started = record.subject, record.started
    if subject.kind not in ("catalogue", "formula") or record.n > MAX_DIMENSION or not started.max_evals:
        return None
    name, formula = (subject.name, "") if subject.kind == "catalogue" else ("", subject.formula or "")
    target = None if started.f_target is None else started.f_tol
    try:
        spec = RunSpec(
            name, record.n, started.method, started.settings, formula, tuple(ranges_of(started)), started.seed
        )
        own = tuple(one.text for one in spec.all_constraints)
        if subject.constraints[: len(own)] != own:
            return None
        spec = replace(spec, max_evals=started.max_evals, x0=started.x0, target=target, maximize=started.maximize)
        spec = replace(spec, constraints=subject.constraints[len(own) :])
        spec = replace(spec, equality_tol=record.method.given_equality_tol(started))
        began_with_known = bool(record.batches) and record.batches[0][1].purpose in EARLIER
        return spec if spec._run_of(sum).started == started and not began_with_known else None
    except (ValueError, TypeError):
        return None

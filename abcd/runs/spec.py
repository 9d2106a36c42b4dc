"""One run, described fully enough to be made again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any
from urllib.parse import urlencode

import testfuncs
from abcd.api.problem import refuse_choices
from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.api.trace import Trace
from abcd.core.limits import EVALUATIONS_PER_VARIABLE, LIMITS
from abcd.core.space import Space, ranges_of
from abcd.core.variables import numbered_names
from abcd.events import Divided, Started, Vector
from abcd.runs.formulas import find_constraints, find_formula, outline, with_variables
from abcd.runs.numbers import number_text, value_text
from abcd.runs.variables import box_text, ordered_box
from abcd.solvers.registry import METHODS, find_method, recorded_method
from abcd.trace.record import EARLIER, Record
from abcd.trace.subject import describe
from testfuncs.catalogue import Problem
from testfuncs.handles import NAMES as HANDLE_NAMES
from testfuncs.handles import Bending
from testfuncs.language.constants import with_constant

MAX_DIMENSION = 100
MAX_EVALUATIONS = 200_000
MAX_COORDINATES = 4_000_000  # Evaluations times dimension.
MAX_OPERATIONS = 500_000_000  # Evaluations times a formula's operations.
MAX_CONSTRAINT_OPERATIONS = 10_000_000  # Evaluations times those of the constraints.
OPERATIONS_TO_BEND = 15  # For each variable.
USUAL_RANGE = (-5.0, 5.0)
# The arguments of `abcd.record` that are neither fields of a RunSpec nor settings of a method.
OPTIONS = ("max_seconds", "f_target", "f_tol", "on_error", "eval_timeout", "known", "select", "objective")
FIELDS = ("method", "seed", "max_evals", "x0", "target", "maximize", "constraints", "equality_tol")
CONSTANT = "where."  # It marks a formula's constant whose name alone would mean something else.

_find_problem = lru_cache(maxsize=64)(testfuncs.get)


@lru_cache(maxsize=4)
def _bent(plain: Any, box: Any, _kinds: str, f_min: float | None, handles: tuple[Any, ...]) -> Problem:
    """An integer's range equals a real's, so `_kinds` tells them apart."""
    return testfuncs.bend(plain, box, f_min, **dict(handles))


@dataclass(frozen=True)
class RunSpec:
    """`target` is the distance from the known minimum at which to stop. None stands for the usual choice.

    The function is a catalogue's `function`, a `formula`, or `code` that a host supplies. `bounds` may hold `Log`,
    `Int` and `Choice`, and has `names` if it was typed with them. `constraints` are texts, or objects from a host; a
    problem of the catalogue has its own as well. `options` are further keywords of `abcd.record`, such as `select`.
    `handles` bend the function, and `given_minimum` is what the visitor says that its minimum is without them.
    A run that a visitor can name is `limited` in size; one from the command line is not.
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
    constraints: tuple[Any, ...] = ()
    equality_tol: float | None = None
    code: Callable[..., Any] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    limited: bool = True
    handles: Mapping[str, Any] = field(default_factory=dict)
    given_minimum: float | None = None

    @property
    def text(self) -> str:
        """The formula, with the heading that the names in its box imply."""
        return with_variables(self.formula, self.names) if self.formula and self.names else self.formula

    @property
    def fun(self) -> Callable[..., Any]:
        plain = self.code or self.entry or find_formula(self.text, self.n)
        if not self.handles and self.given_minimum is None:
            return plain
        if self.code and self.names:
            raise ValueError("handles and f_min need a function of an array, so its variables cannot have names")
        return _bent(plain, self.box, box_text(self.box), self.given_minimum, tuple(self.handles.items()))

    @property
    def constants(self) -> dict[str, float]:
        """The formula's, each by the name that changes it."""
        named = outline(self.text, self.n).constants if self.formula else ()
        taken = {*FIELDS, *OPTIONS, *HANDLE_NAMES, *METHODS[self.method].rules, "bounds", "f_min"} if named else ()
        return {(CONSTANT + name if name in taken else name): value for name, value in named}

    @property
    def entry(self) -> Problem | None:
        return _find_problem(self.function, self.n) if self.function else None

    @property
    def operations(self) -> int:
        plain = outline(self.text, self.n).operations if self.formula else 1
        return plain + (OPERATIONS_TO_BEND * self.n if self.handles else 0)

    @property
    def variables(self) -> tuple[str, ...]:
        if self.formula:
            return outline(self.text, self.n).variables or numbered_names(self.n)
        return (self.entry.variables if self.entry else self.names) or numbered_names(self.n)

    @property
    def all_constraints(self) -> tuple[Any, ...]:
        own = self.entry.constraints if self.entry else ()
        if self.constraints and isinstance(self.constraints[0], str):
            typed = find_constraints(self.constraints, self.variables)
            for one in typed if self.code else ():
                refuse_choices(one, self.variables, self.box)
            return own + typed
        return own + self.constraints

    @property
    def able_methods(self) -> list[str]:
        """Those that honour this problem's constraints and integers."""
        constrained, discrete = bool(self.all_constraints), bool(Space(self.given_box).discrete)
        return [
            name
            for name, method in METHODS.items()
            if (method.takes_constraints or not constrained) and (method.takes_integers or not discrete)
        ]

    @property
    def usual_box(self) -> tuple[Vector, ...]:
        return tuple(self.entry.bounds) if self.entry else (USUAL_RANGE,) * self.n

    @property
    def box(self) -> tuple[Vector, ...]:
        return self.bounds or self.usual_box

    @property
    def given_box(self) -> Any:
        """Code gets its variables by name. A formula keeps its own names, and takes an array."""
        return dict(zip(self.names, self.box, strict=True)) if self.code and self.names else self.box

    @cached_property
    def f_min(self) -> float | None:
        if not self.entry and self.given_minimum is None:
            return None
        return describe(self.fun, self.box, self.all_constraints, self.maximize).f_min

    @property
    def is_random(self) -> bool:
        """Whether another seed gives another run."""
        return METHODS[self.method].random or "noise" in self.handles

    @property
    def most_evaluations(self) -> int:
        checks = sum(len(one.fun.program) + 10 for one in self.all_constraints)
        by_work = min(MAX_OPERATIONS // self.operations, MAX_CONSTRAINT_OPERATIONS // max(checks, 1))
        return min(MAX_EVALUATIONS, MAX_COORDINATES // self.n, by_work)

    @property
    def budget(self) -> int:
        usual = EVALUATIONS_PER_VARIABLE * self.n
        return self.max_evals or (min(usual, self.most_evaluations) if self.limited else usual)

    @property
    def changed_settings(self) -> dict[str, Any]:
        usual = vars(find_method(self.method).settings())
        return {name: self.settings[name] for name in usual if self.settings.get(name, usual[name]) != usual[name]}

    def problem_parameters(self) -> dict[str, str]:
        """In the words of a link, as all that follows."""
        box, is_usual = box_text(self.box, self.names), self.entry and box_text(self.box) == box_text(self.usual_box)
        texts = {
            "function": self.function,
            "formula": self.formula,
            "source": "python" if self.code else "",
            "n": str(self.n),
            "bounds": "" if is_usual and not self.names else box,
            "constraints": "; ".join(map(str, self.constraints)),
            "maximize": "1" if self.maximize else "",
            "f_min": "" if self.given_minimum is None else number_text(self.given_minimum),
            **{name: value_text(self.handles[name]) for name in HANDLE_NAMES if name in self.handles},
        }
        return {name: text for name, text in texts.items() if text}

    def parameters(self) -> dict[str, str]:
        chosen = {"method": self.method, "seed": self.seed, "max_evals": self.max_evals, "target": self.target}
        chosen |= {"x0": self.x0, "equality_tol": self.equality_tol, **self.changed_settings}
        chosen |= {"on_error": self.options.get("on_error"), "rule": 1 if "select" in self.options else None}
        return self.problem_parameters() | {key: value_text(one) for key, one in chosen.items() if one is not None}

    @property
    def query(self) -> str:
        return query_of(self.parameters())

    @property
    def link(self) -> str:
        """Empty if the run needs code, which no link holds."""
        return "" if self.code or "select" in self.options else f"./?{self.query}"

    @property
    def label(self) -> str:
        if "select" in self.options:
            return "Your rule"
        changes = (f"{name}={number_text(value)}" for name, value in self.changed_settings.items())
        return ", ".join([METHODS[self.method].title, *changes])

    def arguments(self) -> dict[str, Any]:
        """The keywords of `abcd.record`."""
        arguments = {name: getattr(self, name) for name in ("x0", "seed", "max_evals", "maximize", "equality_tol")}
        if self.limited:
            if self.budget > self.most_evaluations:
                raise ValueError(f"max_evals may be at most {self.most_evaluations:,} for this problem in the app")
            arguments["max_evals"] = self.budget
        if self.given_minimum is not None and (self.entry or self.maximize):
            cause = "this run maximises" if self.maximize else "a function of the catalogue has its own"
            raise ValueError(f"f_min gives a formula its minimum, but {cause}")
        if self.target is not None:
            if "noise" in self.handles:
                raise ValueError("target cannot go with noise, since a lucky value would end the run")
            if self.f_min is None:
                raise ValueError("target needs a known minimum, and this problem has none")
            arguments |= {"f_target": self.f_min, "f_tol": self.target}
        return {**arguments, "constraints": self.all_constraints, **self.options, **self.settings}

    def run(self) -> Run:
        """The run, not yet begun. Anything wrong with it raises ValueError."""
        arguments = self.arguments()
        return Run(self.fun, self.given_box, self.method, vectorized=self.code is None, **arguments)

    def started(self) -> Started:
        """Raises what `run` would, without calling the function or loading any file."""
        arguments = {name: value for name, value in self.arguments().items() if name != "known"}
        return Run(self.fun if self.handles else sum, self.given_box, self.method, **arguments).started

    def checked(self) -> "RunSpec":
        self.started()
        return self

    def recorder(self) -> Recorder:
        run = self.run()
        return Recorder(run, run.subject())

    def record(self) -> Trace:
        return self.recorder().advance()

    def changed(self, arguments: Mapping[str, Any]) -> "RunSpec":
        """This run with some arguments of `abcd.record` changed. Every change goes through here."""
        spec = self._with_method(arguments.get("method", self.method))
        for name, value in arguments.items():
            if name == "bounds":
                spec = spec._with_box(value)
            elif name == "f_tol" and spec.target is not None:
                spec = replace(spec, target=value)
            elif name in HANDLE_NAMES:
                spec = spec._with_handle(name, value)
            elif name == "f_min":
                spec = replace(spec, given_minimum=value)
            elif name == "n":
                spec = spec._with_dimension(value)
            elif name in spec.constants:
                formula = with_constant(spec.formula, name.removeprefix(CONSTANT), number_text(value))
                spec = replace(spec, formula=formula)
            elif name in FIELDS:
                spec = replace(spec, **{name: value})
            elif name in OPTIONS:
                spec = replace(spec, options={**spec.options, name: value})
            else:
                spec = replace(spec, settings={**spec.settings, name: value})
        return spec

    def _with_handle(self, name: str, value: Any) -> "RunSpec":
        value = tuple(value) if name == "well" else value
        handles = {key: one for key, one in {**self.handles, name: value}.items() if one != getattr(Bending, key)}
        return replace(self, handles=handles)._with_reachable_target()

    def _with_dimension(self, n: int) -> "RunSpec":
        if n == self.n:
            return self
        if self.x0 or "well" in self.handles:
            raise ValueError(f"n cannot change, because the {'start' if self.x0 else 'well'} has {self.n} coordinates")
        if self.names or len(set(map(repr, self.bounds or ()))) > 1:
            raise ValueError("n cannot change, because each variable has a range of its own")
        spec = replace(self, n=n, bounds=self.bounds and self.bounds[:1] * n)
        _ = spec.variables  # It raises if the function has no such dimension.
        return spec

    def _with_reachable_target(self) -> "RunSpec":
        is_lost = self.target is not None and (self.f_min is None or "noise" in self.handles)
        return replace(self, target=None) if is_lost else self

    def _with_method(self, name: str) -> "RunSpec":
        """The new method keeps the start and each changed setting, where it has the same one."""
        if name == self.method:
            return self
        old, new = METHODS[self.method], find_method(name)
        shared = [key for key, rule in new.rules.items() if key in old.rules and old.rules[key].help == rule.help]
        kept = {key: value for key, value in self.changed_settings.items() if key in shared}
        return replace(self, method=name, settings=kept, x0=self.x0 if new.takes_start else None)

    def _with_box(self, ranges: Any) -> "RunSpec":
        names = self.variables if isinstance(ranges, Mapping) and not self.code else self.names
        return replace(self, bounds=ordered_box(ranges, self.variables, self.box), names=names)._with_reachable_target()


def query_of(parameters: Any) -> str:
    return urlencode(parameters, doseq=True, safe=",:")


def arguments_of(started: Started) -> dict[str, Any]:
    """The arguments with which a run was recorded, but for its function and constraints."""
    arguments = {name: getattr(started, name) for name in ("method", "x0", "maximize", *LIMITS)}
    ranges = ranges_of(started)
    arguments["bounds"] = dict(zip(started.names, ranges, strict=True)) if started.names else ranges
    arguments["equality_tol"] = recorded_method(started.method).given_equality_tol(started)
    return arguments | dict(started.settings)


def rival_method(log: Record) -> str:
    """Ours for a finding of this log that names none."""
    return "direct" if any(isinstance(event, Divided) for event in log.events) else "abcd-plus"


def spec_for_log(log: Record) -> RunSpec | None:
    """A run of ours on a log's problem, if that is known: the log has a formula and no constraints."""
    started, formula = log.started, log.subject.formula
    if not (log.is_log and formula) or started.constrained or started.choices or log.n > MAX_DIMENSION:
        return None
    spec = RunSpec(formula=formula, n=log.n, method=rival_method(log), maximize=started.maximize)
    return replace(spec, bounds=tuple(ranges_of(started)), given_minimum=log.subject.f_min)


def spec_of(record: Record) -> RunSpec | None:
    """The description of a recorded run, if the app can make that run itself."""
    subject, started = record.subject, record.started
    if subject.kind not in ("catalogue", "formula") or record.n > MAX_DIMENSION or not started.max_evals:
        return None
    is_formula = subject.kind == "formula"
    try:
        spec = RunSpec(
            function="" if is_formula else subject.name,
            formula=subject.formula or "" if is_formula else "",
            n=record.n,
            method=started.method,
            settings=started.settings,
            bounds=tuple(ranges_of(started)),
            seed=started.seed,
            max_evals=started.max_evals,
            x0=started.x0,
            target=None if started.f_target is None else started.f_tol,
            maximize=started.maximize,
            equality_tol=record.method.given_equality_tol(started),
            handles=subject.bending.handles if subject.bending else {},
            given_minimum=subject.plain_minimum if is_formula else None,
        )
        own = tuple(one.text for one in spec.all_constraints)
        spec = replace(spec, constraints=subject.constraints[len(own) :])
        began_with_known = bool(record.batches) and record.batches[0][1].purpose in EARLIER
        is_same = subject.constraints[: len(own)] == own and spec.started() == started
        is_same = is_same and getattr(spec.fun, "bending", None) == subject.bending
        return spec if is_same and not began_with_known else None
    except (ValueError, TypeError):
        return None

"""A finding, and the facts about a run that several checks share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from abcd.core.digits import for_console, short
from abcd.core.space import Space, ranges_of
from abcd.core.values import NOT_CALLED
from abcd.core.variables import plain
from abcd.events import Array, Switched
from abcd.solvers.registry import METHODS
from abcd.trace.record import Record
from abcd.trace.sense import in_sense

E = TypeVar("E")
FIRST_SAMPLES = 10
KNOWN_MINIMUM_TOL = 1e-4


@dataclass(frozen=True)
class Finding:
    """`step` indexes the run's events. `setting` holds keyword arguments of `minimize` to try, if any would help.

    They may include `bounds`, `x0` or `method`; a new method takes none of the old one's settings.
    """

    kind: str
    title: str
    evidence: str
    step: int
    advice: str
    setting: dict[str, Any]
    alarm: bool

    def __post_init__(self) -> None:
        object.__setattr__(self, "alarm", bool(self.alarm))  # NumPy's comparisons give a bool that JSON refuses.

    @property
    def setting_text(self) -> str:
        return ", ".join(f"{name}={value!r}" for name, value in self.setting.items())

    def __str__(self) -> str:
        lines = [f"{'Alarm' if self.alarm else 'Note'}: {self.title} (step {self.step:,})", self.evidence, self.advice]
        if self.setting:
            lines.append(f"Try: {self.setting_text}")
        return for_console("\n  ".join(filter(None, lines)))

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


class Case:
    """A run under examination. Its values are those that were minimised; `sign` turns one into the user's own."""

    def __init__(self, record: Record) -> None:
        self.record = record = record.as_minimised()
        self.started, self.method, self.box = record.started, record.method, record.space
        self.sign = -1 if record.negated else 1
        self.settings = self.method.settings_of(record.started)
        self.finite = np.isfinite(record.f) & np.isfinite(record.violation)
        self.withheld = np.zeros(len(record.f), bool)  # Where keep_feasible forbade the call of f.
        self.withheld[[k for k, text in record.errors.items() if text == NOT_CALLED]] = True
        self.feasible = self.finite & (record.violation == 0)
        # Some logs hold only certain evaluations, or have lost their order.
        self.in_order = "rows" not in self.started.settings
        self.best = record.best_at() or 0
        self.best_f = record.value_at(self.best) if self.finite.any() else math.inf
        # The scale of f: how far it fell from the better of its first values. A constant added to f leaves it alone.
        first = record.f[self.finite & (record.f > self.best_f)][: min(FIRST_SAMPLES, 2 * len(self.box.free) + 1)]
        self.gain = float(np.sort(first)[(len(first) + 1) // 4]) - self.best_f if len(first) else 0.0
        if len(first) and self.started.constrained and not self.finite.all():
            # Where f has values only inside the constraints, even the first may lie beside the best.
            self.gain = max(self.gain, float(np.quantile(record.f[self.finite], 0.75)) - self.best_f)
        # The value that the run should reach, if anyone knows it.
        self.goal, self.tolerance = self.started.f_target, self.started.f_tol
        if self.goal is None and record.subject.f_min is not None and not record.subject.is_noisy:
            self.goal = record.subject.f_min
            self.tolerance = KNOWN_MINIMUM_TOL * max(1.0, abs(self.goal))
        self.solved = self.goal is not None and self.feasible.any() and self.best_f - self.goal < self.tolerance
        if record.expects_noise and self.started.f_target is not None:
            self.solved = record.stopped.reason == "target"  # A mean has to meet it with errors to spare.
        self.missed = self.goal is not None and not self.solved

    @cached_property
    def answer(self) -> int:
        """The evaluation that the solver returned. Another solver's need not be its best, as under constraints."""
        if not (told := self.record.stopped.answer):
            return self.best
        away = np.abs(self.u - self.box.to_unit(np.array(told))).max(axis=1)
        return int(np.where(self.finite, away, np.inf).argmin())

    def events(self, kind: type[E]) -> Iterator[tuple[int, E]]:
        return ((step, event) for step, event in enumerate(self.record.events) if isinstance(event, kind))

    @cached_property
    def u(self) -> Array:
        """Every point, in the unit cube."""
        return self.box.to_unit(self.record.x)

    @cached_property
    def outputs(self) -> Array:
        """A number for each evaluation, which two share only if their f and all their constraints are equal."""
        if not self.started.constrained:
            return self.record.f
        rows = (row for _, batch in self.record.batches for row in zip(batch.f.tolist(), batch.g, batch.h, strict=True))
        return np.array([hash(row) % 2**52 for row in rows], float)

    @property
    def spread_of_the_best(self) -> float:
        """A search that has closed in on a minimum has sampled on all sides of it, and found nearly the same value."""
        values, neighbours = self.record.f[self.finite], 2 * len(self.box.free)
        if len(values) <= neighbours or self.box.discrete or self.started.constrained:
            return 0.0  # Its neighbours may be a whole step away, or infeasible.
        return float(np.partition(values, neighbours)[neighbours]) - self.best_f

    @property
    def box_is_a_guess(self) -> bool:
        """Whether it is only the span of a log's points."""
        if "box" in self.started.settings:
            return self.started.settings["box"] == "span"
        x = self.record.x
        return bool(
            self.record.is_log and (x.min(axis=0) == self.box.low).all() and (x.max(axis=0) == self.box.high).all()
        )

    @property
    def sqp_is_ahead(self) -> bool:
        """Whether the run is still in a first phase, after which it is set to run SQP once."""
        phases = [event.phase for _, event in self.events(Switched)]
        return self.settings.uses_gradient and not self.method.restarts and phases == ["coordinates"]

    def word(self, words: str) -> str:
        return in_sense(words, self.sign)

    def value(self, f: float) -> str:
        return short(self.sign * f, 10)

    def names(self, axes: Sequence[int]) -> str:
        return listed([self.record.variables[axis] for axis in axes])

    def new_bounds(self, changes: Mapping[int, Any]) -> dict[str, Any]:
        """The setting that changes these ranges, and moves x0 if they would leave it outside."""
        ranges = [changes.get(axis, given) for axis, given in enumerate(ranges_of(self.started))]
        setting: dict[str, Any] = {
            "bounds": dict(zip(self.box.names, ranges, strict=True)) if self.box.names else ranges
        }
        if self.started.x0 is None:
            return setting
        box = Space(setting["bounds"])
        x0 = tuple(box.nearest(np.array(self.started.x0)).clip(box.low, box.high).tolist())
        return setting if x0 == self.started.x0 else setting | {"x0": x0}

    def more_evaluations(self) -> dict[str, Any]:
        return {"max_evals": 4 * max(len(self.record.f), self.started.max_evals or 1)}

    def remedy(self, name: str, value: Any) -> dict[str, Any]:
        """The setting for one of DIRECT's remedies, if the method has it and the run went without."""
        return {name: value} if vars(self.settings).get(name, value) != value else {}

    def other_method(self, *names: str, integers: bool = False) -> dict[str, Any]:
        """The setting for the first of these methods that takes the problem, its start included."""
        needs = {"takes_start": bool(self.started.x0), "takes_constraints": self.started.constrained}
        needs["takes_integers"] = integers or bool(self.box.discrete)
        for name in names:
            if name != self.method.name and all(getattr(METHODS[name], need) for need in needs if needs[need]):
                return {"method": name}
        return {}


def coordinate(record: Record, axis: int, value: float, digits: int = 6) -> str:
    """As in "rate = 0.02" or "solver = adam"."""
    options = record.started.choices[axis] if record.started.choices else ()
    shown = f"{plain(options[int(value)])!s:.40}" if options else short(value, digits)
    return f"{record.variables[axis]} = {shown}"


def listed(items: Sequence[str], most: int = 6) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))

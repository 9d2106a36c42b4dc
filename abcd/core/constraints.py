"""Constraints in any of SciPy's forms, as inequalities g(x) <= 0 and equalities h(x) = 0."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from abcd.core.space import Space
from abcd.events import Array, Vector

FORMS = "a formula as text, a NonlinearConstraint, a LinearConstraint, or a dict with 'type' ('ineq' or 'eq') and 'fun'"


@dataclass(frozen=True)
class Constraint:
    """low <= fun(x, *args) <= high. A linear or typed one `takes_array`, even if the variables have names.

    In that array the variables are followed by the `outputs` that it names. `kept` marks the components that must hold
    before f is called, and is empty if there is none.
    """

    fun: Callable[..., Any]
    low: Array
    high: Array
    args: tuple[Any, ...] = ()
    takes_array: bool = False
    formula: str = ""
    outputs: tuple[str, ...] = ()
    kept: tuple[bool, ...] = ()

    def bars_call(self, returned: Any) -> bool:
        """Whether a kept component is violated, or has no value."""
        values = self._checked(returned)
        return bool((np.array(self.kept) & ~((self.low <= values) & (values <= self.high))).any())

    def _checked(self, returned: Any) -> Array:
        values = np.ravel(returned)
        if values.dtype.kind not in "iuf":
            hint = "; give the amount by which it holds, not True or False" if values.dtype.kind == "b" else ""
            raise TypeError(f"a constraint must return real numbers, but it returned {returned!r:.60}{hint}")
        if len(self.low) not in (1, len(values)):
            raise ValueError(f"a constraint has {len(self.low)} limits, but it returned {len(values)} values")
        if len(self.kept) not in (0, 1, len(values)):
            raise ValueError(f"keep_feasible has {len(self.kept)} entries, but its constraint has {len(values)} values")
        return values

    def split(self, returned: Any) -> tuple[list[float], list[float]]:
        """Its part of g and of h, from what `fun` returned."""
        g, h = [], []
        for value, low, high in np.broadcast(self._checked(returned), self.low, self.high):
            if low == high:
                h.append(float(value) - float(low))
                continue
            if low > -math.inf:
                g.append(float(low) - float(value))
            if high < math.inf:
                g.append(float(value) - float(high))
        return g, h

    def formulas(self) -> tuple[list[str], list[str]]:
        """The same for a constraint that was typed."""
        low, high = float(self.low[0]), float(self.high[0])
        heading, sign, body = self.formula.rpartition("=")  # As in "g(a, b) = a*b", which names the variables.
        above, below = f"{heading}{sign}({low!r}) - ({body})", f"{heading}{sign}({body}) - ({high!r})"
        if low == high:
            return [], [below]
        return [formula for formula, limit in ((above, low), (below, high)) if math.isfinite(limit)], []


def as_list(given: Any) -> list[Any]:
    """None, one constraint or any iterable of them, which may be one that can be read only once."""
    if given is None:
        return []
    return list(given) if np.iterable(given) and not isinstance(given, Mapping | str) else [given]


def read_constraints(given: Sequence[Any], space: Space) -> tuple[Constraint, ...]:
    return tuple(_read(one, f"constraints[{k}]", space) for k, one in enumerate(given))


def _read(given: Any, label: str, space: Space) -> Constraint:
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("ineq", "eq") or not callable(given.get("fun")):
            raise ValueError(f"{label} needs 'type', which is 'ineq' (fun >= 0) or 'eq', and a callable 'fun'")
        high = np.array([0.0 if kind == "eq" else math.inf])
        return Constraint(given["fun"], np.zeros(1), high, tuple(given.get("args", ())))
    if not (hasattr(given, "lb") and hasattr(given, "ub") and callable(getattr(given, "fun", np.asarray))):
        raise TypeError(f"{label} must be {FORMS}, not {given!r:.60}")
    low, high = (np.ravel(end).astype(float) for end in np.broadcast_arrays(given.lb, given.ub))
    if not ((low <= high) & (low < math.inf) & (high > -math.inf)).all():
        raise ValueError(f"{label} can never hold: its limits are {given.lb} and {given.ub}")
    made = partial(Constraint, low=low, high=high, kept=_kept(given, label, low, high))
    if not hasattr(given, "A"):
        if not hasattr(given, "fun"):  # Bounds, which differential_evolution takes as a constraint.
            return made(np.asarray, takes_array=True)
        formula, outputs = getattr(given, "formula", ""), getattr(given, "outputs", ())
        return made(given.fun, takes_array=bool(formula), formula=formula, outputs=outputs)
    matrix = np.atleast_2d(given.A.toarray() if hasattr(given.A, "toarray") else np.asarray(given.A, float))
    if matrix.shape[1] != space.n:
        raise ValueError(f"{label} has {matrix.shape[1]} columns, but there are {space.n} variables")
    return made(partial(np.dot, matrix), takes_array=True)


def _kept(given: Any, label: str, low: Array, high: Array) -> tuple[bool, ...]:
    kept = np.ravel(getattr(given, "keep_feasible", False)).astype(bool)
    if not kept.any():
        return ()
    if len(kept) != len(low) and min(len(kept), len(low)) > 1:
        raise ValueError(f"{label} has {len(low)} limits, but its keep_feasible has {len(kept)} entries")
    if (kept & (low == high)).any():
        raise ValueError(
            f"{label} has keep_feasible on an equality, which a search meets only at its end. "
            "Set it for the inequalities alone, or solve the equality for one variable"
        )
    if getattr(given, "outputs", ()):
        raise ValueError(f"{label} has keep_feasible, but it names an output, which only a call of f can give")
    return tuple(kept.tolist())


def joined_parts(constraints: tuple[Constraint, ...], returned: list[Any]) -> tuple[Vector, Vector]:
    parts = [constraint.split(one) for constraint, one in zip(constraints, returned, strict=True)]
    return tuple(value for g, _ in parts for value in g), tuple(value for _, h in parts for value in h)

"""The part of a scene that no event changes: the function, its box and its constraints."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

import testfuncs
from abcd.events import Stopped
from abcd.trace.record import Record
from abcd.views.palette import MARKS, PHASES, SERIES
from testfuncs.bending import bent_program
from testfuncs.language import Formula

MOST_CONSTRAINTS_DRAWN = 100
_read_again = lru_cache(maxsize=2)(testfuncs.formula)  # Many runs bend one function of the catalogue.


def formula_of(record: Record) -> Formula | None:
    """The function with its handles but not its noise, if the trace names one that can be drawn."""
    subject = record.subject
    try:
        read = _read_again if subject.kind == "catalogue" else testfuncs.formula
        plain = read(subject.formula, record.n) if subject.formula else None
    except ValueError:
        return None
    return replace(plain, program=bent_program(plain.program, subject.bending)) if plain and subject.bending else plain


def constraints_of(record: Record) -> dict[str, list[Formula]]:
    """The `inequalities` and the `equalities`, if the trace names them all and they can be drawn."""
    texts = {"inequalities": record.subject.inequalities, "equalities": record.subject.equalities}
    try:
        if sum(map(len, texts.values())) <= MOST_CONSTRAINTS_DRAWN:
            return {kind: [testfuncs.formula(text, record.n) for text in some] for kind, some in texts.items()}
    except ValueError:
        pass
    return {kind: [] for kind in texts}


def _program(formula: Formula) -> list[Any]:
    return [(op, np.array(rest) if op == "const" else rest) for op, *rest in formula.program]


def title_of(record: Record) -> str:
    subject = record.subject
    known = subject.kind == "catalogue" and subject.name in testfuncs.names()
    name = testfuncs.get(subject.name).title if known else subject.name[:80]
    name = ", ".join([name, *(subject.bending.words if subject.bending else ())])
    return name if record.is_log else f"{solver_of(record)} on {name}"


def solver_of(record: Record) -> str:
    """The method's title, led by the caller's own selection rule if it ran with one."""
    rule = record.started.settings.get("select")
    return f"Rule “{rule}” in {record.method.title}" if rule else record.method.title


def _well(record: Record, formula: Formula | None) -> dict[str, Any] | None:
    """A run has missed it if its best point is no lower than f can be without it."""
    bending, best = record.subject.bending, record.best_at()
    if not bending or not bending.well:
        return None
    has_ended = isinstance(record.events[-1], Stopped) and record.stopped.reason != "running"
    missed, radii = False, [bending.well_radius * side for side in bending.sides]
    if has_ended and best is not None and not record.started.maximize:
        value = formula(record.x[best]) if formula else record.value_at(best)
        is_near = (np.abs(record.x[best] - bending.well) <= radii).all()
        missed = not (is_near and value < bending.lowest + bending.offset)
    return {"x": bending.well, "radii": radii, "missed": missed}


def setting_of(record: Record) -> dict[str, Any]:
    subject, space, formula = record.subject, record.space, formula_of(record)
    return {
        "title": title_of(record),
        "method": record.started.method,
        "cutsOneSide": record.method.one_side,
        "stepsMayChange": record.method.steps_may_change,
        "restarts": record.method.restarts and not record.expects_noise,
        "n": record.n,
        "variables": record.variables,
        "counter": subject.counter,
        "low": space.low,
        "high": space.high,
        "mappings": space.mappings(),
        "free": space.free,
        "sign": record.sign,
        "constrained": record.started.constrained,
        "fMin": np.array([] if subject.f_min is None else [subject.f_min]),
        "minimisers": np.array(subject.minimisers),
        "noisy": subject.is_noisy,
        "well": _well(record, formula),
        "program": formula and _program(formula),
        **{kind: list(map(_program, formulas)) for kind, formulas in constraints_of(record).items()},
        "colours": {"phases": PHASES, "marks": MARKS, "series": SERIES},
    }

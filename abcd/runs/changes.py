"""What a gesture changes in a run, as arguments for `RunSpec.changed`. Each value comes from a browser."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from abcd.core.space import Space
from abcd.diagnosis.case import Finding
from abcd.events import Vector
from abcd.runs.factors import POINTS
from abcd.runs.numbers import number_text
from abcd.runs.reading import read_argument, rule_of
from abcd.runs.spec import RunSpec
from abcd.runs.variables import box_text
from abcd.solvers.registry import METHODS
from abcd.trace.record import Record
from testfuncs.handles import NAMES as HANDLE_NAMES

Changes = dict[str, Any]


def dragged(spec: RunSpec, change: Any, offered: Collection[str]) -> Changes:
    """By a handle, or by choosing one of many runs. Where f has handles, a well can be dug."""
    allowed = {*offered, "seed", *(HANDLE_NAMES if "shift" in offered else ())}
    if not isinstance(change, dict) or not change or not set(change) <= allowed:
        raise ValueError(f"only {', '.join(offered)} can change this run")
    return {
        name: _point(spec, name, value) if name in POINTS else rule_of(spec, name).check(name, value)
        for name, value in change.items()
    }


def _point(spec: RunSpec, name: str, point: Any) -> Vector:
    if name == "well" and point == []:
        return ()
    if not isinstance(point, list) or len(point) != spec.n or not all(type(x) in (int, float) for x in point):
        raise ValueError(f"{name} must be {spec.n} numbers")
    inside = [float(min(max(x, low), high)) for x, (low, high) in zip(point, spec.box, strict=True)]
    return tuple(Space(spec.given_box).nearest(np.array(inside)).tolist())


def can_continue(spec: RunSpec, record: Record) -> bool:
    return record.stopped.reason == "budget" and spec.budget < spec.most_evaluations


def longer(spec: RunSpec, record: Record) -> Changes:
    """Twice the budget. What followed from the first budget, such as SOO's depth, has to stay."""
    kept = {name: record.started.settings[name] for name in METHODS[spec.method].settings.set_by_budget}
    return {"max_evals": min(2 * spec.budget, spec.most_evaluations), **kept}


def advice(spec: RunSpec, findings: Sequence[Finding], finding: Any) -> tuple[Changes, list[str]]:
    """What a finding suggests, and a sentence if the app's limit makes the run shorter than that."""
    if finding not in range(len(findings)) or not findings[int(finding)].setting:
        raise ValueError("this run has no such advice")
    changes = findings[int(finding)].setting
    if not spec.limited or changes.get("max_evals", 0) <= (most := spec.most_evaluations):
        return changes, []
    limit = f"the limit for this problem is {most:,} evaluations here; the library has none"
    if len(changes) == 1 and spec.budget == most:
        raise ValueError(limit)
    return changes | {"max_evals": most}, [
        f"This run has max_evals={most}, not {changes['max_evals']}, because {limit}."
    ]


def changeable(spec: RunSpec) -> list[dict[str, str]]:
    """What What if offers to change: each one's name, its title, its present value and what it accepts."""
    method = METHODS[spec.method]
    now = vars(method.settings()) | dict(spec.settings)
    rows = [(name, f"{rule.title} ({name})", now[name], str(rule)) for name, rule in method.rules.items()]
    rows.append(("method", "Method", spec.method, f"one of {', '.join(METHODS)}"))
    if method.random:
        rows.append(("seed", "Seed", spec.seed, "a whole number"))
    rows.append(("bounds", "Box", box_text(spec.box, spec.names), "ranges such as 0:1, log 1e-3:10, int 1:8"))
    return [
        {"name": name, "title": title, "now": number_text(value), "accepts": text} for name, title, value, text in rows
    ]


def typed(spec: RunSpec, text: str) -> Changes:
    """One change that What if offers, written as eps=0.1."""
    name, _, value = text.partition("=")
    if name not in (offered := [one["name"] for one in changeable(spec)]):
        raise ValueError(f"What if cannot change {name!r:.40} in this run. Choose from: {', '.join(offered)}")
    return {name: read_argument(spec, name, value)}

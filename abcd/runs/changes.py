"""From one run to the next: a dragged start or eps, Continue, a finding's Try, and What if."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from abcd.api.trace import Trace
from abcd.runs.reading import read_change
from abcd.runs.spec import RunSpec
from abcd.solvers.registry import METHODS
from abcd.trace.record import Record


def handles(spec: RunSpec) -> list[str]:
    """What can be dragged in this run."""
    offered = ["eps"] if "eps" in METHODS[spec.method].rules else []
    with suppress(ValueError):  # A start may conflict with another setting.
        if spec.changed({"x0": tuple(low for low, _ in spec.box)}).checked().x0:
            offered.append("x0")
    return offered


def dragged(spec: RunSpec, change: Any) -> RunSpec:
    """Raises ValueError, since `change` comes from a browser and may be anything."""
    if not isinstance(change, dict) or not change or not set(change) <= set(handles(spec)):
        raise ValueError(f"only {' and '.join(handles(spec)) or 'the form'} can change this run")
    arguments = dict(change)
    if "eps" in change:
        arguments["eps"] = METHODS[spec.method].rules["eps"].check("eps", change["eps"])
    if "x0" in change:
        point = change["x0"]
        if not isinstance(point, list) or len(point) != spec.n or not all(type(x) in (int, float) for x in point):
            raise ValueError(f"x0 must be {spec.n} numbers")
        arguments["x0"] = tuple(map(_nearest, point, spec.box))
    return spec.changed(arguments).checked()


def _nearest(x: float, pair: Any) -> float:
    inside = float(min(max(x, pair[0]), pair[1]))
    return round(inside, 0) if getattr(pair, "kind", "") == "int" else inside


def can_continue(spec: RunSpec, record: Record) -> bool:
    return record.stopped.reason == "budget" and spec.budget < spec.most_evaluations


def longer(spec: RunSpec, record: Record) -> RunSpec:
    """The same run with twice the budget. SOO's depth followed from the first budget, and has to stay."""
    return replace(spec, max_evals=min(2 * spec.budget, spec.most_evaluations), settings=record.started.settings)


def advice(trace: Trace, finding: Any) -> dict[str, Any]:
    """The arguments that a finding suggests. Its number comes from a browser."""
    findings = trace.diagnose()
    if finding not in range(len(findings)) or not findings[int(finding)].setting:
        raise ValueError("this run has no such advice")
    return findings[int(finding)].setting


def tried(spec: RunSpec, trace: Trace, finding: Any) -> tuple[RunSpec, list[str]]:
    """The run that a finding suggests, and a sentence if the app's limit makes it shorter than that."""
    setting = advice(trace, finding)
    changed = spec.changed(setting).checked()
    if setting.get("max_evals", 0) <= changed.budget:
        return changed, []
    limit = f"the limit for this problem is {changed.budget:,} evaluations here; the library has none"
    if changed == replace(spec, max_evals=spec.budget):
        raise ValueError(limit)
    return changed, [f"This run has max_evals={changed.budget}, not {setting['max_evals']}, because {limit}."]


def changeable(method: str, settings: Any, seed: int) -> dict[str, Any]:
    """What What if offers to change, with the present values."""
    chosen = METHODS[method]
    now = vars(chosen.settings()) | dict(settings)
    return {name: now[name] for name in chosen.rules} | {"method": method} | ({"seed": seed} if chosen.random else {})


def accepted(method: str, name: str) -> str:
    """What may be typed for one of those."""
    others = {
        "method": f"one of {', '.join(METHODS)}",
        "seed": "a whole number",
        "bounds": "ranges such as `0:1, log 1e-3:10, int 1:8`",
    }
    return others.get(name) or str(METHODS[method].rules[name])


def with_one_changed(spec: RunSpec, name: str, text: str) -> RunSpec:
    """Another method starts from its own defaults. Raises ValueError."""
    if name == "method":
        other = METHODS.get(text.strip().lower())
        spec = replace(spec, settings={}, x0=spec.x0 if other and other.takes_start else None)
    return read_change(spec, name, text)

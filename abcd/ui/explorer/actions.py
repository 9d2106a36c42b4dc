"""What the player asks of the server: Continue, a finding's Try, and a dragged start or eps."""

from contextlib import suppress
from typing import Any

from abcd.links.reading import as_sentence
from abcd.links.spec import Spec
from abcd.solvers.registry import METHODS
from abcd.ui.explorer.visit import Cue, Visit
from abcd.ui.shared.runs import Progress, can_continue, continued, prepare
from abcd.ui.shared.widgets import take_action, warn

ACTIONS = ("more", "attempt", "change")


def handles(spec: Spec) -> list[str]:
    """What can be dragged in this run."""
    offered = ["eps"] if "eps" in METHODS[spec.method].rules else []
    with suppress(ValueError):  # A start may conflict with another setting.
        if spec.changed({"x0": tuple(low for low, _ in spec.box)}).checked().x0:
            offered.append("x0")
    return offered


def dragged(spec: Spec, change: Any) -> Spec:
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
        arguments["x0"] = tuple(float(min(max(x, low), high)) for x, (low, high) in zip(point, spec.box, strict=True))
    return spec.changed(arguments).checked()


def answer_player(visit: Visit, progress: Progress) -> None:
    name, value = take_action()
    spec = visit.shown
    if not name or spec is None:
        return
    visit.answers += 1
    visit.cue = Cue()
    try:
        if name == "change":
            visit.open(dragged(spec, value))
        elif name == "more" and can_continue(spec, prepare(spec, progress)):
            visit.open(continued(spec, progress), continued=True)
        elif name == "attempt":
            findings = prepare(spec, progress).trace.diagnose()
            if value in range(len(findings)):
                visit.open(spec.changed(findings[int(value)].setting).checked(), step="end")
    except (ValueError, TypeError) as error:
        warn([f"The app cannot try that: {as_sentence(error)}"])

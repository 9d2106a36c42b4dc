"""One run's advice, made to agree: where two findings pull opposite ways, the likelier cause has the say."""

from dataclasses import replace
from typing import Any

from abcd.core.space import Space
from abcd.diagnosis.case import Case, Finding

HINDRANCES = ("scale", "repeats", "no-effect", "eps", "zigzag")  # A longer run does not get past these.
WITHOUT_SLOPES = ("noise", "repeats")


def agreed(case: Case, findings: list[Finding]) -> list[Finding]:
    """In their given order. A finding that goes against an earlier one keeps its evidence, and defers to that one."""
    settled: dict[Any, tuple[Any, Finding]] = {}
    kept = []
    for finding in findings:
        wanted = _wanted(case, finding)
        against = [topic for topic, way in wanted.items() if topic in settled and settled[topic][0] != way]
        if against:
            advice = f"First deal with “{settled[against[0]][1].title}”"
            reason = ": a longer run would meet the same trouble" if against[0] == "longer" else ""
            kept.append(replace(finding, advice=f"{advice}{reason}.", setting={}))
        else:
            settled = {topic: (way, finding) for topic, way in (_implied(case, finding) | wanted).items()} | settled
            kept.append(finding)
    return kept


def _wanted(case: Case, finding: Finding) -> dict[Any, Any]:
    """By topic, the way in which its setting changes the run."""
    if finding.kind == "departure":  # Its setting is a run to compare with, and no remedy.
        return {}
    wanted: dict[Any, Any] = {}
    for name, value in finding.setting.items():
        if name in ("max_evals", "max_seconds"):
            wanted["longer"] = True
        elif name in ("sqp", "local"):
            wanted["slopes"] = value not in ("never", False)
        elif name == "bounds":
            for axis, (old, new) in enumerate(zip(case.box.bounds, Space(value).bounds, strict=True)):
                wanted |= {(axis, side): new[side] > old[side] for side in (0, 1) if new[side] != old[side]}
        elif name != "x0":
            wanted[name] = value
    return wanted


def _implied(case: Case, finding: Finding) -> dict[str, bool]:
    """What an alarm rules out, whatever its setting."""
    implied = {}
    cut_short = case.record.stopped.reason in ("budget", "time")
    if finding.alarm and finding.kind in HINDRANCES and cut_short and not case.sqp_is_ahead:
        implied["longer"] = False
    if finding.alarm and finding.kind in WITHOUT_SLOPES:
        implied["slopes"] = False
    return implied

"""Why a run stopped, and whether that was too soon."""

from typing import Any

import numpy as np

from abcd.trace.diagnosis_case import Case, Finding

TITLES = {
    "target": "It reached the target",
    "stall": "It stopped gaining",
    "converged": "Its own stop rule ended it",
    "resolution": "Nothing is left to divide",
    "budget": "The budget ran out",
    "time": "The time ran out",
    "callback": "The callback stopped it",
    "interrupted": "It was interrupted",
    "error": "An error ended it",
    "log": "The log ends",
}
LATE = 0.1  # The last share of a run.
STILL_FALLING = 0.01  # A late gain of this share of the whole descent means that the run was cut short.


def why_it_stopped(case: Case) -> Finding:
    record, stop = case.record, case.record.stopped
    title, evidence = TITLES.get(stop.reason, "It stopped"), [stop.message]
    alarm = stop.reason in ("error", "interrupted") or case.missed
    advice, setting = _next_try(case)
    if not case.finite.any():
        evidence.append("No finite value was found.")
        alarm = True
    else:
        evidence.append(
            f"The best value, {case.best_f:.10g}, came at evaluation {case.best + 1:,} of {len(record.f):,}."
        )
    if case.goal is not None and case.finite.any() and stop.reason != "target":
        name = "known minimum" if case.started.f_target is None else "target"
        gap = f"is {case.best_f - case.goal:.3g} above" if case.missed else "matches"
        evidence.append(f"That {gap} the {name}, {case.goal:.10g}.")
    if stop.reason in ("budget", "time", "log") and not case.solved and (gain := _late_gain(case)):
        title, alarm = f"{title} while f was still falling", True
        evidence.append(f"The last tenth of the evaluations gained {gain:.3g}.")
    if slope := _slope_above_bound(case):
        evidence.append(f"Two samples show a slope of {slope:.4g}, above K, so the lower bound does not hold.")
        advice, setting, alarm = "Let the method estimate K.", {"K": "auto"}, True
    return Finding("stop", title, " ".join(evidence), len(record.events) - 1, advice, setting, alarm)


def _late_gain(case: Case) -> float:
    best = case.record.best_so_far
    gain = float(best[int((1 - LATE) * (len(best) - 1))] - best[-1]) if len(best) else 0.0
    return gain if gain > STILL_FALLING * case.descent else 0.0


def _slope_above_bound(case: Case) -> float:
    bound = case.started.settings.get("K")
    if not isinstance(bound, float) or len(case.box.free) != 1:
        return 0.0
    places, rows = np.unique(case.record.x[case.finite, case.box.free[0]], return_index=True)
    steepest = float(np.abs(np.diff(case.record.f[case.finite][rows]) / np.diff(places)).max(initial=0.0))
    return steepest if steepest > 1.001 * bound else 0.0


def _next_try(case: Case) -> tuple[str, dict[str, Any]]:
    started = case.started
    match case.record.stopped.reason:
        case "target":
            return "For more digits, tighten the tolerance.", {"f_tol": started.f_tol / 100}
        case "budget":
            return "Only more evaluations can show whether f goes lower.", case.more_evaluations()
        case "time" if started.max_seconds:
            return "Only more time can show whether f goes lower.", {"max_seconds": 4 * started.max_seconds}
        case "error":
            return "Mend the cause, or return NaN where f fails. Then record(resume=...) carries on from here.", {}
        case "interrupted" | "callback" | "time":
            return "record(resume=...) carries on from here without evaluating any point again.", {}
        case "resolution" if isinstance(depth := started.settings.get("max_depth"), int):
            return "A deeper tree can refine further.", {"max_depth": 2 * depth}
        case "stall" | "converged" if started.method != "abcd-plus":
            advice = "A lower minimum may lie elsewhere. abcd-plus restarts until its budget is spent."
            return advice, {"method": "abcd-plus"}
        case "log":
            return "A log does not say why its solver stopped.", {}
    return "No setting takes this run further.", {}

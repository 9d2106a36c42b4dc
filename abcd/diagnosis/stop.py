"""Why a run stopped, and whether that was too soon."""

from typing import Any

import numpy as np

from abcd.diagnosis.case import Case, Finding
from abcd.diagnosis.search import without_slopes
from abcd.events import SubproblemBegan, SubproblemEnded, Switched
from abcd.solvers.registry import METHODS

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
    "stuck": "SQP could not measure a slope",
    "running": "It is still running",
}
# Shares of the whole descent that show a run to be cut short: as one late gain, or in each of its last two tenths.
STILL_FALLING, STILL_CREEPING = 0.01, 2e-4


def why_it_stopped(case: Case) -> Finding:
    record, stop = case.record, case.record.stopped
    title, evidence = TITLES.get(stop.reason, "It stopped"), [stop.message]
    alarm = stop.reason in ("error", "interrupted", "stuck") or (case.missed and stop.reason != "running")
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
    if stop.reason in ("budget", "time", "log") and case.finite.any() and not case.solved:
        if switch := _switch_not_reached(case):
            title, alarm = f"{title} before SQP ran", True
            done = sum(1 for _ in case.events(SubproblemEnded))
            evidence.append(f"It finished {done:,} of the {switch:,} sub-problems that come before SQP.")
            advice, setting = _reaching_sqp(case, done, switch, setting)
        elif gain := _late_gain(case):
            title, alarm = f"{title} while f was still falling", True
            evidence.append(f"The last fifth of the evaluations gained {gain:.3g}.")
        elif spread := _spread_of_the_best(case):
            title, alarm = f"{title} before the best point was refined", True
            evidence.append(f"The {2 * len(case.box.free) + 1} lowest values still differ by {spread:.3g}.")
        elif unfinished := _first_phase_unfinished(case):
            title, alarm = f"{title} before SQP ran", True
            evidence.append(unfinished)
    if slope := _slope_above_bound(case):
        evidence.append(f"Two samples show a slope of {slope:.4g}, above K, so the lower bound does not hold.")
        advice, setting, alarm = "Let the method estimate K.", {"K": "auto"}, True
    return Finding("stop", title, " ".join(evidence), len(record.events) - 1, advice, setting, alarm)


def _switch_not_reached(case: Case) -> int:
    """The sub-problem after which SQP is set to run, if the run ended before it."""
    phases = [case.method.first_phase, *(event.phase for _, event in case.events(Switched))]
    return int(case.settings.left_undone(phases[-1]).get("sqp_after", 0))


def _reaching_sqp(case: Case, done: int, switch: int, longer: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    if not done:
        return "A longer run would reach SQP.", longer
    needed = len(case.record.f) * switch / done
    advice = f"A longer run would reach SQP, after about {float(f'{needed:.2g}'):,.0f} evaluations. Or lower sqp."
    if "max_evals" in longer:
        return advice, {"max_evals": max(longer["max_evals"], int(float(f"{1.5 * needed:.2g}")))}
    return advice, {name: float(f"{max(limit, limit * switch / done / 2):.2g}") for name, limit in longer.items()}


def _late_gain(case: Case) -> float:
    best = case.record.best_so_far
    early, middle, last = (float(best[int(share * (len(best) - 1))]) for share in (0.8, 0.9, 1))
    creeping = min(early - middle, middle - last) > STILL_CREEPING * case.descent
    return early - last if creeping or early - last > STILL_FALLING * case.descent else 0.0


def _spread_of_the_best(case: Case) -> float:
    """A search that has closed in on a minimum has sampled on all sides of it, and found nearly the same value."""
    values, neighbours = case.record.f[case.finite], 2 * len(case.box.free)
    spread = float(np.partition(values, neighbours)[neighbours]) - case.best_f if len(values) > neighbours else 0.0
    return spread if spread > STILL_FALLING * case.descent else 0.0


def _first_phase_unfinished(case: Case) -> str:
    """What the first phase still had to do."""
    free = case.box.free
    if not case.sqp_is_ahead:
        return ""
    searched = {axis for _, event in case.events(SubproblemBegan) for axis in event.axes}
    if waiting := [axis for axis in free if axis not in searched]:
        return f"The first phase had not searched {case.names(waiting)} yet."
    ended = [event for _, event in case.events(SubproblemEnded)]
    if len(ended) > len(free) and ended[-1].patience and not ended[-1].stalls:
        return f"Sub-problem {ended[-1].number:,} still gained {ended[-1].decrease:.3g}, so the first phase went on."
    return ""


def _slope_above_bound(case: Case) -> float:
    bound = vars(case.settings).get("K")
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
        case "running":
            return "The findings are those of the run so far.", {}
        case "log":
            return "A log does not say why its solver stopped.", {}
        case _ if started.method not in METHODS:
            return "This release does not have that method, so it cannot carry the run on.", {}
        case "stuck":
            return "Rescale f if it is huge, or try a method that needs no slope.", without_slopes(case)
        case "error":
            return "Mend the cause, or return NaN where f fails. Then record(resume=...) carries on from here.", {}
        case "interrupted" | "callback" | "time":
            return "record(resume=...) carries on from here without evaluating any point again.", {}
        case "resolution" if isinstance(depth := vars(case.settings).get("max_depth"), int):
            return "A deeper tree can refine further.", {"max_depth": 2 * depth}
        case "stall" | "converged" if not case.method.restarts:
            advice = "A lower minimum may lie elsewhere. abcd-plus restarts until its budget is spent."
            return advice, {"method": "abcd-plus"}
        case "other":
            return "", {}
    return "No setting takes this run further.", {}

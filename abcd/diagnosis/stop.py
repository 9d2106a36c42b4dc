"""Why a run stopped, and whether that was too soon."""

import math
from typing import Any

import numpy as np

from abcd.core.digits import short
from abcd.core.noisy_gate import SURE
from abcd.diagnosis.case import Case, Finding
from abcd.diagnosis.logged import descends, passed_over_best
from abcd.diagnosis.search import without_slopes
from abcd.diagnosis.tolerances import scipy_tolerance
from abcd.events import SubproblemBegan, SubproblemEnded, Switched
from abcd.solvers.registry import METHODS
from abcd.trace.means import with_error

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
# Shares of the whole gain that show a run to be cut short: as one late gain, or in each of its last two tenths.
STILL_FALLING, STILL_CREEPING = 0.01, 2e-4
COARSE_SIDE = 1e-4


def why_it_stopped(case: Case, explained: bool) -> Finding:
    """If another alarm has `explained` a poor result, this is an alarm only for a cause of its own."""
    record, stop = case.record, case.record.stopped
    title, evidence = TITLES.get(stop.reason, "It stopped"), [stop.message, *_outcome(case)]
    alarm = stop.reason in ("error", "interrupted") or not case.finite.any()
    too_soon = stop.reason == "stuck" or (case.missed and stop.reason != "running")
    advice, setting = _next_try(case)
    if stop.cause == "sqp-no-way-in":
        title = "SQP found no way to a feasible point"
    elif "success" in stop.facts and record.is_log:
        title = f"The solver {'reports' if stop.facts['success'] else 'does not report'} success"
    elif stop.cause == "space-exhausted":
        title = "Every point was evaluated"
    if tolerance := scipy_tolerance(case):
        name, side = tolerance
        title, alarm = f"The log ends where SciPy's {name} would stop it", side > COARSE_SIDE
        evidence.append(
            f"In the last iterations the best rectangle fell below the default {name} of scipy.optimize.direct. "
            f"Its longest side is {short(side, 2)} of the box's."
        )
        advice = "That says nothing of the rest of the box. Pass vol_tol=0 and len_tol=0 to SciPy to let it go on."
    elif stop.reason in ("budget", "time", "log") and case.feasible.any() and case.in_order and not case.solved:
        if switch := _switch_not_reached(case):
            title, alarm = f"{title} before SQP ran", True
            done = sum(1 for _ in case.events(SubproblemEnded))
            evidence.append(f"It finished {done:,} of the {switch:,} sub-problems that come before SQP.")
            advice, setting = _reaching_sqp(case, done, switch, setting)
        elif sign := _sign_of_an_early_end(case):
            title, too_soon = f"{TITLES[stop.reason]} {sign[0]}", True
            evidence.append(sign[1])
            if case.remedy("local", True):
                advice += " The last digits are slow, since large rectangles are divided too: local=True may help."
    if slope := _slope_above_bound(case):
        evidence.append(f"Two samples show a slope of {short(slope, 4)}, above K, so its bound on f does not hold.")
        advice, setting, alarm = "Let the method estimate K.", {"K": "auto"}, True
    alarm = alarm or (too_soon and not explained)
    return Finding("stop", title, " ".join(evidence), len(record.events) - 1, advice, setting, alarm)


def _outcome(case: Case) -> list[str]:
    if not case.finite.any():
        return ["No finite value was found."]
    if case.record.expects_noise and case.feasible.any():
        return _belief(case)
    what = "The best value" if case.feasible.any() else "The value at the least violation"
    place = f", came at evaluation {case.best + 1:,} of {len(case.record.f):,}" if case.in_order else ""
    told = [f"{what}, {case.value(case.best_f)}{place}." if place else f"{what} is {case.value(case.best_f)}."]
    if case.goal is not None and case.feasible.any() and case.record.stopped.reason != "target":
        name = "known minimum" if case.started.f_target is None else "target"
        gap = f"is {short(case.best_f - case.goal)} {case.word('above')}" if case.missed else "matches"
        told.append(f"That {gap} the {name}, {case.value(case.goal)}.")
    return told


def _belief(case: Case) -> list[str]:
    if case.best not in case.record.estimates:
        return [f"The best value, {case.value(case.best_f)}, is a single draw."]
    mean, error, noise = case.record.estimates[case.best]
    told = [f"The point believed best has a mean of {with_error(case.sign * mean, error)}."]
    told.append(f"Single draws there vary by about {short(noise, 2)}.")
    if case.missed and case.goal is not None:
        name = "known minimum" if case.started.f_target is None else "target"
        told.append(f"It is not sure to reach the {name}, {case.value(case.goal)}.")
    return told


def _unsettled_mean(case: Case) -> tuple[str, str] | None:
    estimates = case.record.estimates
    earlier = [one for number, one in estimates.items() if number < 0.8 * len(case.record.f)]
    if not earlier:
        return "before a mean could settle", "Four fifths of the evaluations went by with no estimate."
    was, now = min(earlier, key=lambda one: one.mean + SURE * one.error), estimates[case.best]
    if (gain := was.mean - now.mean) > max(2 * SURE * math.hypot(was.error, now.error), STILL_FALLING * case.gain):
        return f"while f was still {case.word('falling')}", f"The last fifth of the evaluations gained {short(gain)}."
    return None


def _sign_of_an_early_end(case: Case) -> tuple[str, str] | None:
    """Words for the title, and the evidence."""
    if case.record.expects_noise:
        return _unsettled_mean(case)
    if case.record.stopped.facts.get("success") or passed_over_best(case):
        return None  # Another solver ended by its own rule, which only a test of its answer can fault.
    if gain := _late_gain(case):
        return f"while f was still {case.word('falling')}", f"The last fifth of the evaluations gained {short(gain)}."
    if (spread := case.spread_of_the_best) > STILL_FALLING * case.gain and not descends(case):
        evidence = f"The {2 * len(case.box.free) + 1} best values still differ by {short(spread)}."
        return "before the best point was refined", evidence
    unfinished = _first_phase_unfinished(case)
    return ("before SQP ran", unfinished) if unfinished else None


def _switch_not_reached(case: Case) -> int:
    """The sub-problem after which SQP is set to run, if the run ended before it."""
    phases = [case.method.first_phase, *(event.phase for _, event in case.events(Switched))]
    return int(case.settings.left_undone(phases[-1]).get("sqp_after", 0))


def _reaching_sqp(case: Case, done: int, switch: int, longer: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    if not done:
        return "A longer run would reach SQP.", longer
    needed = len(case.record.f) * switch / done
    advice = f"A longer run would reach SQP, after about {short(needed, 2)} evaluations. Or lower sqp."
    if "max_evals" in longer:
        return advice, {"max_evals": max(longer["max_evals"], int(float(f"{1.5 * needed:.2g}")))}
    return advice, {name: float(f"{max(limit, limit * switch / done / 2):.2g}") for name, limit in longer.items()}


def _late_gain(case: Case) -> float:
    best, first = case.record.best_so_far, int(case.feasible.argmax())
    early, middle, last = (float(best[max(first, int(share * (len(best) - 1)))]) for share in (0.8, 0.9, 1))
    creeping = min(early - middle, middle - last) > STILL_CREEPING * case.gain
    if case.record.is_log and not (creeping and len(best) >= 5 * (len(case.box.free) + 1)):
        return 0.0  # Another solver may have stopped because its last step reached the minimum.
    return early - last if creeping or early - last > STILL_FALLING * case.gain else 0.0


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
        return f"Sub-problem {ended[-1].number:,} still gained {short(ended[-1].decrease)}, so the first phase went on."
    return ""


def _slope_above_bound(case: Case) -> float:
    bound = vars(case.settings).get("K")
    if not isinstance(bound, float) or len(case.box.free) != 1:
        return 0.0
    places, rows = np.unique(case.record.x[case.finite, case.box.free[0]], return_index=True)
    steepest = float(np.abs(np.diff(case.record.f[case.finite][rows]) / np.diff(places)).max(initial=0.0))
    return steepest if steepest > 1.001 * bound else 0.0


def _next_try(case: Case) -> tuple[str, dict[str, Any]]:
    started, further = case.started, case.word("lower")
    match case.record.stopped.reason:
        case "target":
            return "For more digits, tighten the tolerance.", {"f_tol": started.f_tol / 100}
        case "budget":
            return f"Only more evaluations can show whether f goes {further}.", case.more_evaluations()
        case "time" if started.max_seconds:
            return f"Only more time can show whether f goes {further}.", {"max_seconds": 4 * started.max_seconds}
        case "running":
            return "The findings are those of the run so far.", {}
        case "log" if case.record.stopped.said or case.record.stopped.answer:
            return f"Given the function, a test of the answer shows whether it is a {case.word('minimum')}.", {}
        case "log":
            return "A log does not say why its solver stopped.", {}
        case _ if started.method not in METHODS:
            return "This release does not have that method, so it cannot carry the run on.", {}
        case "stuck" if case.record.stopped.cause == "sqp-no-way-in":
            return "Another start may lead to one. abcd-plus tries many.", case.other_method("abcd-plus")
        case "stuck":
            return "Rescale f if it is huge, or try a method that needs no slope.", without_slopes(case)
        case "error":
            advice = "Mend the cause, or skip the points where f fails. Resuming then carries on from here."
            return advice, {} if "select" in started.settings else {"on_error": "skip"}
        case "interrupted" | "callback" | "time":
            return "record(resume=...) carries on from here without evaluating any point again.", {}
        case "resolution" if isinstance(depth := vars(case.settings).get("max_depth"), int):
            return "A deeper tree can refine further.", {"max_depth": 2 * depth}
        case "stall" | "converged" if not case.method.restarts:
            advice = f"A {further} {case.word('minimum')} may lie elsewhere."
            return f"{advice} abcd-plus restarts until its budget is spent.", case.other_method("abcd-plus")
        case "other":
            return "", {}
    return "No setting takes this run further.", {}

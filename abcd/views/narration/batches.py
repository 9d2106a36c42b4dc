"""The sentence for a batch of evaluations: what it was for, and what came of it."""

import math
from collections.abc import Callable

import numpy as np

from abcd import events as ev
from abcd.core.digits import short
from abcd.core.values import NOT_CALLED
from abcd.trace.means import with_error
from abcd.trace.record import EARLIER, Record
from abcd.views.narration.numbers import clipped, counted

Value = Callable[[float, float], str]  # Writes a value, with the digits that tell it from a rival.
LONGEST_ERROR = 90
PURPOSES = {
    "centre": "at the centre",
    "start": "to start from",
    "thirds": "a third of a side from the picked centres",
    "gradient": "close by, to measure the slope",
    "line": "on the way to the model's best point",
    "correction": "to bend the step back to the constraints",
    "outside": "close by, to measure the constraints' slopes",
    "inside": "on the way inside the constraints",
    "clear": "just inside the constraints, to measure the slope from there",
    "model": "where the fitted quadratic leads",
    "explore": "to inform the quadratic fit",
    "neighbours": "with one integer or choice changed",
    "stride": "further the same way",
    "exchange": "with several integers changed together, to keep the constraints",
    "trend": "to follow the function's broad trend",
    "cloud": "drawn at random from the cloud",
    "fitted": "at the best point of the fitted surface and around it",
    "again": "all but on top of the last, to see whether f is noisy",
    "tooth": "where the bound allows the best value",
    "list": "at the ends and middle of one coordinate",
    "split": "where the box will be cut",
    "probe": "on the way to a known optimum",
    "local": "for the local search",
    "uniform": "drawn at random",
    "simplex": "beside the start, to make the first simplex",
    "reflect": "at the reflection",
    "expand": "at the expansion",
    "contract-outside": "at the outside contraction",
    "contract-inside": "at the inside contraction",
    "shrink": "for the shrunken simplex",
    "unfinished": "from a batch that was not finished",
}


def told_reuse(title: str, event: ev.Reused) -> str:
    if len(event.samples) == 1:
        return f"{title} wants a point that was evaluated before, and reuses its value at no cost."
    were = "was" if event.repeats == 1 else "were"
    wanted = f"Of the {len(event.samples):,} points that {title} wants"
    return f"{wanted}, {event.repeats:,} {were} evaluated before and {were} reused at no cost."


def told_batch(record: Record, event: ev.Sampled, value: Value) -> str:
    title, count = record.method.title, len(event.f)
    opening = f"{title} evaluates {counted(count, 'point')} {PURPOSES.get(event.purpose, '')}".strip()
    if event.purpose in EARLIER:
        opening = f"{title} takes up {counted(count, 'point')} from an earlier run"
    errors = [text for text in event.errors if text not in ("", NOT_CALLED)]
    bad, withheld = int((~np.isfinite(event.f)).sum()), event.errors.count(NOT_CALLED)
    if withheld == count:
        return f"{opening}: {'it breaks' if count == 1 else 'all break'} a constraint, so f is not called."
    if len(errors) == count:
        return f"{opening}: {'it fails' if count == 1 else 'all fail'}{_quoted(errors)}."
    if bad == count:
        return f"{opening}: no finite value, so {'it counts' if bad == 1 else 'they count'} as bad."
    infeasible = 0
    if event.g and count > 1:
        infeasible = int((np.isfinite(event.f) & (record.violation[event.first :][:count] > 0)).sum())
    counts = {"infeasible": infeasible, "outside, where f is not called": withheld}
    counts["not finite"] = bad - len(errors) - withheld
    others = [f"{some:,} {'is' if some == 1 else 'are'} {state}" for state, some in counts.items() if some]
    others += [f"{len(errors):,} failed{_quoted(errors)}"] if errors else []
    of_them = f" Of them, {' and '.join(others)}." if others else ""
    return f"{opening}: {_outcome(record, event, value)}.{of_them}"


def _quoted(errors: list[str]) -> str:
    quote = clipped(errors[0].partition("\n")[0], LONGEST_ERROR)
    return f" (the first with “{quote}”)" if len(set(errors)) > 1 else f" (“{quote}”)"


def _belief(record: Record, event: ev.Sampled, best: int) -> str:
    if best not in record.estimates:
        return "no mean is estimated yet"
    mean = with_error(record.value_at(best), record.error_at(best))
    if best == event.first:
        return f"the first is now believed best, with a mean of {mean}"
    return f"the point believed best stays where it was, with a mean of {mean}"


def _outcome(record: Record, event: ev.Sampled, value: Value) -> str:
    before, after = record.best_at(event.first), record.best_at(event.first + len(event.f))
    if after is None:
        return "no constraint has a value"
    was, now = (math.inf if k is None else record.sign * float(record.f[k]) for k in (before, after))
    violation = record.violation if record.started.constrained else None
    if violation is not None and violation[after]:
        least = f"the least violation {'is now' if after != before else 'is still'} {short(violation[after])}"
        return f"no point is feasible yet, {least}"
    if record.expects_noise:
        return _belief(record, event, after)
    if after != before:
        first_feasible = violation is not None and (before is None or violation[before])
        return f"{'the first feasible value' if first_feasible else 'a new best'}, {value(now, was)}"
    if len(event.f) > 1:
        return f"{'none' if violation is None else 'no feasible one'} beats {value(was, math.nan)}"
    infeasible = violation is not None and violation[event.first]
    return f"f = {value(record.sign * event.f[0], math.nan)}, {'but it is infeasible' if infeasible else 'no new best'}"

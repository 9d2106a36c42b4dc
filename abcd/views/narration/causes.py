"""The sentence for each cause that a solver gives. It fills the events' `reason`, `text` and `message`.

A switch's reason is the first half of a sentence, which goes on "so the method switches to ...".
"""

from dataclasses import replace
from typing import Any, TypeVar

from abcd.core.digits import digits_among
from abcd.events import Facts, Noted, Stopped, SubproblemBegan, Switched

SWITCHES = {
    "start-chosen": "The start is chosen",
    "sqp-first": "SQP is set to run first",
    "sqp-finished": "SQP has finished",
    "count-reached": "Sub-problem {done} is done",
    "only-repeats": "The sub-problems only repeat themselves",
    "try-x0": "x0 may lie in the right basin already",
    "x0-done": "The search from x0 is done",
    "trend-helped": "Parabolas through far-apart points on each coordinate led from f = {before} to {after}",
    "trend-failed": "Parabolas through far-apart points on each coordinate did not beat {before}",
    "sweeps-next": "Sweeps from spread points are next in turn, having had {spent:,} evaluations towards their "
    "{share:.0%} share",
    "surveys-next": "Surveys of the whole box are next in turn, having had {spent:,} evaluations towards their "
    "{share:.0%} share",
    "clouds-next": "Shrinking clouds are next in turn, having had {spent:,} evaluations towards their "
    "{share:.0%} share",
    "sweep-due": "The best of {candidates} spread points is to be improved one coordinate at a time",
    "sweep-done": "One sweep of the coordinates led from f = {before} to {after}",
    "dip": "DIRECT's new centre with f = {f} is a dip, as low as any of its {neighbours} nearest",
    "new-record": "f = {f} is a new record and cycle {cycle} is due",
    "cycle-gained": "The last cycle gained {gain:.3g} and cycle {cycle} is due",
    "cycle-stalled": "The last cycle found no lower basin (stall {stalls} of {patience}) and cycle {cycle} is due",
    "coordinates-failed": "No single coordinate leads from f = {f} to a lower basin",
    "direct-gained": "DIRECT gained {gain:.3g} in cycle {cycle}",
    "cloud-shrunk": "The cloud has shrunk to {width:.2g} of the box",
    "cloud-level": "The cloud's better half is level, at f = {f}",
    "cloud-behind": "The cloud's better half spans only {spread:.2g}, yet lies {behind:.2g} above the best value",
    "cloud-stalled": "The cloud's median value has not fallen for {rounds} rounds",
    "new-valley": "A box has reached the top level outside every known valley",
    "local-search-ended": "The local search has ended at f = {f}",
}
NOTES = {
    "sqp-bad-start": "SQP cannot start from a point whose value is not finite.",
    "sqp-no-slope": "SQP finds no slope to follow here.",
    "sqp-no-decrease": "SQP ends: its model finds no further decrease.",
    "sqp-blocked": "SQP cannot measure the slope here: it overflows, or f is not finite close by. "
    "This point may not be a minimum.",
    "sqp-widens": "A difference is lost in the rounding of f, so SQP probes up to {spacing:g} of the box away.",
    "sqp-rescales": "The model has run out, but each variable's own curvature promises {promise:.3g} more, "
    "so SQP starts a new model from those.",
    "sqp-step-limit": "SQP ends at its limit of {steps} steps.",
    "no-lower-basin": "The descent ends at f = {f}, in no lower basin than the record's {record}, "
    "so it gets no more evaluations.",
    "record-left": "Cycle {cycle} found no lower basin (stall {patience} of {patience}), so the search leaves the "
    "record at f = {f} and looks elsewhere.",
    "survey-begins": "This partition is kept for later turns.",
    "survey-continues": "It carries on from its {rectangles:,} rectangles.",
    "no-dip": "None of the {centres:,} new centres is a dip, so no descent starts here.",
    "cloud-round": "Round {round} draws {size} random points, spread over about {width:.2g} of the box. "
    "The cloud then moves and stretches towards their better half.",
    "known-valley": "From a finished box, f falls all the way from {f} to {known}, a known minimum, "
    "so no local search starts there.",
    "same-valley": "No ridge parts this point from one in the basket, which keeps the lower: {f}.",
    "joins-basket": "The point with f = {f} joins the basket, which now holds {held}.",
}
STOPS = {
    "budget-spent": "The budget of {budget:,} evaluations is spent.",
    "iterations-spent": "The limit of {iterations:,} iterations is reached.",
    "time-spent": "The time limit of {seconds:g} s is reached.",
    "target-met": "The best value is within {tol:g} of the target, {target:.10g}.",
    "target-too-loose": "The best value is within {tol:g} of the target, {target:.10g}. That may mean little, as "
    "no value seen was more than {spread:.2g} above the target: if f is that small everywhere, lower f_tol.",
    "callback": "The callback raised StopIteration.",
    "earlier-error": "An earlier error ended this run.",
    "nothing-free": "The bounds fix every variable.",
    "rectangles-resolved": "Every rectangle is as small as floating point can resolve.",
    "intervals-resolved": "Every interval is as small as floating point can resolve.",
    "bound-reached": "If no slope exceeds K = {K:.4g}, no point is more than {tol:g} below the best one.",
    "leaves-too-deep": "Every leaf is below depth {max_depth} or too small to resolve.",
    "fruitless-sweeps": "{sweeps} sweeps in a row found no better point.",
    "top-level": "Every box has reached the top level, {level}.",
    "sqp-converged": "SQP has finished. It is a local method: a lower minimum may lie elsewhere.",
}
SENTENCES = SWITCHES | NOTES | STOPS
VALUES_OF_F = ("f", "before", "after", "record", "known", "other")
GAINS_LISTED = 6
Worded = TypeVar("Worded", Switched, SubproblemBegan, Noted, Stopped)


def worded(event: Worded) -> Worded:
    """The event with its sentence. One that has no cause keeps the sentence that it came with."""
    if isinstance(event, Stopped):
        return replace(event, message=_stop_message(event))
    if not event.cause:
        return event
    if isinstance(event, Noted):
        return replace(event, text=_sentence(event.cause, event.facts))
    if isinstance(event, Switched) and event.cause == "small-gains":
        return replace(event, reason=_small_gains(event.decreases[-GAINS_LISTED:], event.facts))
    return replace(event, reason=_sentence(event.cause, event.facts))


def _sentence(cause: str, facts: Facts) -> str:
    values = {name: facts[name] for name in VALUES_OF_F if name in facts}
    digits = digits_among(list(values.values())) if len(values) > 1 else 10
    written: dict[str, Any] = {name: f"{value:.{digits}g}" for name, value in values.items()}
    return SENTENCES[cause].format_map(facts | written)


def _small_gains(latest: tuple[float, ...], facts: Facts) -> str:
    listed, count, small = ", ".join(f"{gain:.2g}" for gain in latest), facts["patience"], facts["small"]
    if count == 1:
        return f"The last sub-problem gained {listed}, no more than {small:g}"
    return f"{count} sub-problems in a row gained no more than {small:g} ({'… ' * (count > len(latest))}{listed})"


def _stop_message(stop: Stopped) -> str:
    if stop.cause == "small-gains-end":
        return f"{_small_gains(tuple(gain for name, gain in stop.facts.items() if 'gain' in name), stop.facts)}."
    message = _sentence(stop.cause, stop.facts) if stop.cause else stop.message
    if "sqp_after" in stop.facts:
        message += f" SQP never ran, as the run did not get past sub-problem {stop.facts['sqp_after']:,}."
    return message


def warning_in(stop: Stopped) -> str:
    """The stop's message if it holds something that the caller did not ask for and should hear; else nothing."""
    return stop.message if stop.cause == "target-too-loose" or "sqp_after" in stop.facts else ""

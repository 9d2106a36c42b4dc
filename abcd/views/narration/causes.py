"""The sentence for each cause that a solver gives. It fills the events' `reason`, `text` and `message`.

A switch's reason is the first half of a sentence, which goes on "so the method switches to ...".
A field is one of the cause's facts, or a word that turns round when the run maximises.
"""

from dataclasses import replace
from typing import TypeVar

from abcd.core.digits import digits_among, short
from abcd.events import Facts, Noted, Stopped, SubproblemBegan, Switched
from abcd.trace.sense import OPPOSITES, in_sense
from abcd.views.narration.baseline_causes import BASELINE_NOTES, BASELINE_STOPS
from abcd.views.narration.plus_causes import PLUS_NOTES, PLUS_SWITCHES

SWITCHES = {
    "start-chosen": "The start is chosen",
    "sqp-first": "SQP is set to run first",
    "sqp-finished": "SQP has finished",
    "count-reached": "Sub-problem {done} is done",
    "only-repeats": "The sub-problems only repeat themselves",
    "new-valley": "A box has reached the top level outside every known {valley}",
    "centre-unrefined": "The best centre, with f = {f}, is not refined yet",
    "centre-beats-sqp": "A centre with f = {f} beats SQP's best result, {record}",
    "sqp-sets-fmin": "SQP has finished at f = {f}, which now serves as {fmin}. It only looks nearby",
    "local-search-ended": "The local search has ended at f = {f}",
}
NOTES = {
    "no-value-outside": "This point has no value and breaks a constraint, so the constraints' slopes lead the way in.",
    "sqp-bad-start": "SQP cannot start from a point whose value is not finite.",
    "sqp-no-slope": "SQP finds no slope to follow here.",
    "sqp-no-decrease": "SQP ends: its model finds no further {decrease}.",
    "sqp-no-feasible-decrease": "SQP ends: its model finds no further {decrease} within the constraints.",
    "sqp-infeasible": "SQP ends outside the constraints: no small step lowers the violation, which is {violation}.",
    "sqp-blocked": "SQP cannot measure the slope here: it overflows, or f is not finite close by. "
    "This point may not be a {minimum}.",
    "sqp-stuck": "SQP is stuck: it finds no {lower} point that meets the constraints, but its model does not confirm a "
    "{minimum}. There may be a kink or noise here, or constraints that leave no room between them.",
    "sqp-widens": "A difference is lost in the rounding of f, so SQP probes up to {spacing} of the box away.",
    "sqp-rescales": "The model has run out, but each variable's own curvature promises {promise} more, "
    "so SQP starts a new model from those.",
    "sqp-step-limit": "SQP ends at its limit of {steps:,} steps.",
    "known-valley": "From a finished box, f {falls} all the way from {f} to {known}, a known {minimum}, "
    "so no local search starts there.",
    "same-valley": "MCS has found this {minimum} before, and its basket keeps the {lower} of the two: f = {f}.",
    "joins-basket": "The point with f = {f} joins the basket of the best points that local searches found, now {held}.",
}
STOPS = {
    "budget-spent": "The budget of {budget:,} evaluations is spent.",
    "iterations-spent": "The limit of {iterations:,} iterations is reached.",
    "time-spent": "The time limit of {seconds} s is reached.",
    "target-met": "The best value is within {tol} of the target, {target}.",
    "mean-meets-target": "The estimated mean is within {tol} of the target, {target}, with two errors to spare.",
    "target-too-loose": "The best value is within {tol} of the target, {target}. That may mean little, as "
    "no value seen was more than {spread} from the target: if f is that small everywhere, lower f_tol.",
    "callback": "The callback raised StopIteration.",
    "earlier-error": "An earlier error ended this run.",
    "nothing-free": "The bounds fix every variable.",
    "space-exhausted": "All {points:,} points of the space have been evaluated.",
    "rectangles-resolved": "Every rectangle is as small as floating point can resolve.",
    "intervals-resolved": "Every interval is as small as floating point can resolve.",
    "bound-reached": "If no slope exceeds K = {K}, no point is more than {tol} {below} the best one.",
    "leaves-too-deep": "Every leaf is below depth {max_depth} or too small to resolve.",
    "fruitless-sweeps": "{sweeps:,} passes through the levels in a row found no better point.",
    "top-level": "Every box has reached the top level, {level}.",
    "sqp-no-way-in": "SQP finds no step towards the feasible region. It is a local method: another start may find one.",
    "sqp-converged": "SQP has finished. It is a local method: a {lower} {minimum} may lie elsewhere.",
}
SENTENCES = SWITCHES | PLUS_SWITCHES | NOTES | PLUS_NOTES | BASELINE_NOTES | STOPS | BASELINE_STOPS
VALUES_OF_F = ("f", "before", "after", "record", "known")
DIGITS = {"target": 10, "seconds": 6, "tol": 6, "K": 4, "spacing": 3, "violation": 3, "promise": 3, "gain": 3}
DIGITS |= {"spread": 2, "width": 2, "behind": 2, "noise": 2}
GAINS_LISTED = 6
Worded = TypeVar("Worded", Switched, SubproblemBegan, Noted, Stopped)


def worded(event: Worded, sign: int = 1) -> Worded:
    """The event with its sentence. One that has no cause keeps the sentence that it came with."""
    if isinstance(event, Stopped):
        return replace(event, message=_stop_message(event, sign))
    if not event.cause:
        return event
    if isinstance(event, Noted):
        clipped = " The box cuts that move short." if "clipped" in event.facts else ""
        return replace(event, text=_sentence(event.cause, event.facts, sign) + clipped)
    if isinstance(event, Switched) and event.cause == "small-gains":
        return replace(event, reason=_small_gains(event.decreases[-GAINS_LISTED:], event.facts))
    return replace(event, reason=_sentence(event.cause, event.facts, sign))


def _sentence(cause: str, facts: Facts, sign: int) -> str:
    """Facts hold the values that the solver minimises, but the target as the caller gave it."""
    values = {name: sign * facts[name] for name in VALUES_OF_F if name in facts}
    digits = digits_among(list(values.values())) if len(values) > 1 else 10
    fields = {word: in_sense(word, sign) for word in OPPOSITES}
    fields |= {name: short(value, digits) for name, value in values.items()}
    fields |= {name: short(value, DIGITS[name]) for name, value in facts.items() if name in DIGITS}
    return SENTENCES[cause].format_map(facts | fields)


def _small_gains(latest: tuple[float, ...], facts: Facts) -> str:
    listed, count, small = ", ".join(short(gain, 2) for gain in latest), facts["patience"], short(facts["small"], 6)
    if count == 1:
        return f"The last sub-problem gained {listed}, no more than {small}"
    return f"{count} sub-problems in a row gained no more than {small} ({'… ' if count > len(latest) else ''}{listed})"


def _stop_message(stop: Stopped, sign: int) -> str:
    if stop.cause == "small-gains-end":
        return f"{_small_gains(tuple(gain for name, gain in stop.facts.items() if 'gain' in name), stop.facts)}."
    message = _sentence(stop.cause, stop.facts, sign) if stop.cause else stop.message
    if "sqp_after" in stop.facts:
        message += f" SQP never ran, as the run did not get past sub-problem {stop.facts['sqp_after']:,}."
    if "noise" in stop.facts:
        message += (
            f" f is noisy: at one point it varies by about {short(stop.facts['noise'], 2)}, so the best value is a "
            "lucky draw. Set noisy=True to get a mean and its error."
        )
    return message


def warning_in(stop: Stopped) -> str:
    """The stop's message if it holds something that the caller did not ask for and should hear; else nothing."""
    return stop.message if stop.cause == "target-too-loose" or stop.facts.keys() & {"sqp_after", "noise"} else ""

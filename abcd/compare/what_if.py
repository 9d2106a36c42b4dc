"""Two runs side by side, at the step where they part."""

from dataclasses import dataclass, replace

from abcd.core.digits import digits_among
from abcd.diagnosis.parting import first_parting
from abcd.trace.record import Record
from abcd.views.show import Shown, show

NEVER = (
    "The two runs never part: they make the same decisions and evaluate the same points, if not always in the same "
    "order within a batch."
)


@dataclass(frozen=True)
class Comparison:
    """`request` shows both runs where they part. It is empty if they never do."""

    sentences: list[str]
    request: str = ""


def compared(first: Record, second: Record, lanes: tuple[Shown, Shown]) -> Comparison:
    """Each lane has its run's scene, label and link."""
    parting = first_parting(first, second)
    if parting is None:
        return Comparison([NEVER])
    steps = f"step {parting.step_a:,}"
    if parting.step_a != parting.step_b:
        steps += f" (step {parting.step_b:,} of the second)"
    digits = digits_among([first.result.fun, second.result.fun])
    sentences = [
        f"The runs part at {steps}, after {parting.evaluation:,} evaluations in common. {parting.why}",
        f"The first {_standing(first, digits)}; the second {_standing(second, digits)}.",
    ]
    shown = [
        replace(lane, label=f"{name}: {lane.label}", step=step)
        for lane, name, step in zip(lanes, ("First", "Second"), (parting.step_a, parting.step_b), strict=True)
    ]
    return Comparison(sentences, show("race", shown, evaluation=parting.evaluation, quiet=True))


def _standing(run: Record, digits: int) -> str:
    best, spent = run.best_at(), f"{run.result.nfev:,} evaluations"
    if best is None or run.violation[best]:
        return f"has found no {'finite value' if best is None else 'feasible point'} in {spent}"
    verb = "stands" if run.stopped.reason == "running" else "ends"
    return f"{verb} at {run.result.fun:.{digits}g} after {spent}"

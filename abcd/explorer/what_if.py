"""Two runs side by side, at the step where they part."""

from dataclasses import dataclass, replace

from abcd.core.digits import digits_among
from abcd.diagnosis.parting import first_parting
from abcd.explorer.judging import judged, lane_of
from abcd.runs.spec import spec_of
from abcd.trace.means import with_error
from abcd.trace.record import Record
from abcd.views.show import Shown, show

NEVER = (
    "The two runs never part: they make the same decisions and evaluate the same points, if not always in the same "
    "order within a batch."
)


@dataclass(frozen=True)
class Comparison:
    """`request` shows both runs where they part. It is empty if they never do, or one has not begun."""

    sentences: list[str]
    request: str = ""


def compared(first: Record, second: Record, lanes: tuple[Shown, Shown], asking: Record | None = None) -> Comparison:
    """Each lane has its run's scene, label and link. `asking` is the second run with the points that it wants next."""
    parting, shared = first_parting(first, asking or second), min(len(first.f), len(second.f))
    paused = any(run.stopped.reason == "running" and len(run.f) == shared for run in (first, asking or second))
    if parting is None or (paused and parting.evaluation == shared and parting.step_a == _last_step(first, shared)):
        return Comparison([f"The two runs have not parted in their first {shared:,} evaluations." if paused else NEVER])
    steps = f"step {parting.step_a:,}"
    if parting.step_a != parting.step_b:
        steps += f" (step {parting.step_b:,} of the second)"
    digits = digits_among([first.result.fun, second.result.fun])
    sentences = [
        f"The runs part at {steps}, after {parting.evaluation:,} evaluations in common. {parting.why}",
        f"The first {_standing(first, digits)}; the second {_standing(second, digits)}.",
    ]
    if not (len(first.f) and len(second.f)):
        return Comparison(sentences)
    shown = [
        replace(lane, label=f"{name}: {lane.label}", step=step)
        for lane, name, step in zip(lanes, ("First", "Second"), (parting.step_a, parting.step_b), strict=True)
    ]
    specs = [spec_of(first), spec_of(second)]
    judging = judged(
        [
            lane_of(f"The {name} run", run, spec if all(specs) else None)
            for name, run, spec in zip(("first", "second"), (first, second), specs, strict=True)
        ]
    )
    return Comparison(sentences, show("race", shown, evaluation=parting.evaluation, judging=judging))


def _last_step(run: Record, shared: int) -> int:
    """Where `first_parting` points if one run merely goes on for longer."""
    return run.step_of(shared) if shared < len(run.f) else len(run.events) - 1


def _standing(run: Record, digits: int) -> str:
    best, spent = run.best_at(), f"{run.result.nfev:,} evaluations"
    if not len(run.f):
        return "has not begun"
    if best is None or run.violation[best]:
        return f"has found no {'finite value' if best is None else 'feasible point'} in {spent}"
    verb = "stands" if run.stopped.reason == "running" else "ends"
    return f"{verb} at {with_error(run.result.fun, run.error_at(best), digits)} after {spent}"

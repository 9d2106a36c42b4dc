"""Blocks among six variables, for the tour, the lesson, the gallery and the example lecture."""

from dataclasses import replace

from abcd.core.digits import short
from abcd.events import SUBPROBLEM, SubproblemEnded
from abcd.runs.spec import RunSpec
from abcd.teaching.moments import best_by, last_step, steps_of, switch_to
from abcd.teaching.story import Scene, Shot, recorded

WINNING = RunSpec("rotated-rastrigin", 6, seed=4)
MISSING = replace(WINNING, seed=5)


def block_steps(spec: RunSpec) -> list[int]:
    """The switch to blocks, the end of each block, and the stop."""
    trace = recorded(spec)
    switch = switch_to(trace, "blocks")
    return [switch, *(step for step in steps_of(trace, SubproblemEnded) if step > switch), last_step(trace)]


def _scene(title: str, caption: str, spec: RunSpec, clicks: int) -> Scene:
    shot = Shot(spec, block_steps(spec)[:1])
    return Scene(title, caption, [shot], controls=True, unit=SUBPROBLEM, clicks=clicks)


def win() -> Scene:
    trace, steps = recorded(WINNING), block_steps(WINNING)
    caption = (
        f"SQP has stopped at f = {short(best_by(trace, steps[0]))}. Each square is the plane of two variables through "
        "that point, and the green ones hold a lower place. ABCD draws pairs at random, and its "
        f"{len(steps) - 2} blocks bring f to {short(trace.result.fun)}."
    )
    return _scene("Blocks win", caption, WINNING, clicks=6)


def miss() -> Scene:
    trace, steps = recorded(MISSING), block_steps(MISSING)
    caption = (
        f"With another seed, SQP stops at f = {short(trace.result.fun)}, and only one pair leads lower. "
        f"ABCD draws {len(steps) - 2} others, and gives up."
    )
    return _scene("Blocks miss", caption, MISSING, clicks=len(steps) - 1)


def side_by_side() -> Scene:
    """Both go block by block, until the run that misses has stopped."""
    misses, wins = block_steps(MISSING), block_steps(WINNING)
    shown = wins[: len(misses) - 1]
    before, after = (short(best_by(recorded(WINNING), step)) for step in (wins[0], shown[-1]))
    caption = (
        "SQP only finds the nearest dip, so last ABCD searches random pairs of variables. Each square is one pair, "
        f"and green ones lead lower. One run draws those, and f falls from {before} to {after}. "
        "The other misses its only green pair, and stops."
    )
    shots = [Shot(WINNING, shown, "Blocks win"), Shot(MISSING, [*misses[:-2], misses[-1]], "Blocks miss")]
    return Scene("Blocks", caption, shots, panels=["pairs"], seconds=1.6)

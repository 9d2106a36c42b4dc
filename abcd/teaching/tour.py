"""The tour that a bare link opens. Every number in a caption is read off its run."""

from dataclasses import replace

from abcd.core.digits import short
from abcd.events import Divided, Selected, SubproblemEnded
from abcd.runs.reading import OPENING
from abcd.runs.spec import RunSpec
from abcd.teaching import blocks
from abcd.teaching.moments import best_by, error, selection_at, solved_at, spent_by, steps_of, switch_to
from abcd.teaching.story import Scene, Shot, beside_many, recorded

PURPOSE = "Watch DIRECT and ABCD search for the lowest point of a function, knowing nothing but the values they sample."
THREE_MINIMA = RunSpec("branin", method="direct", max_evals=500)
RIPPLES = RunSpec("rastrigin", 10)
# Rosenbrock's valley, made wide enough that a zigzag and an ellipse in it can be seen.
VALLEY = RunSpec(formula="(1 - x)^2 + 5(y - x^2)^2", bounds=((-1.5, 1.5), (-1.0, 2.0)), x0=(-1.2, -0.6), max_evals=9000)
SOLVED = 1e-4
NO_PATH = "layers:path"


def partition() -> Scene:
    trace = recorded(THREE_MINIMA)
    steps = steps_of(trace, Selected, Divided)[:12] + steps_of(trace, Divided)[6:19]
    caption = (
        "DIRECT samples the centre of a box, cuts it into thirds, and does the same to the pieces that look best. "
        f"After {spent_by(trace, steps[-1])} samples its cuts crowd round all {len(trace.subject.minimisers)} minima "
        "of this function."
    )
    return Scene("Divide the box", caption, [Shot(THREE_MINIMA, steps)], view=NO_PATH, panels=["map"], seconds=0.4)


def hull() -> Scene:
    trace = recorded(THREE_MINIMA)
    first, *_, last = steps_of(trace, Selected)[3:6]
    caption = (
        "Each rectangle is also a dot: its size across, its value up. A low one may hold the minimum, and a large "
        "one is little explored. DIRECT divides every dot on the lower-right hull: here "
        f"{len(selection_at(trace, last).picks)} of {spent_by(trace, last)}."
    )
    shot = Shot(THREE_MINIMA, range(first, last + 1))
    return Scene("Which pieces look best?", caption, [shot], view=NO_PATH, panels=["map", "hull"], seconds=0.9)


def many_variables() -> Scene:
    """Both are shown at equal counts of evaluations, until ABCD has made one round of the variables."""
    abcd = recorded(RIPPLES)
    rounds = steps_of(abcd, SubproblemEnded)[: RIPPLES.n]
    spent = spent_by(abcd, rounds[-1])
    shorter = replace(RIPPLES, method="direct", max_evals=spent)
    direct = recorded(shorter)
    alongside = [direct.step_of(spent_by(abcd, step) - 1) for step in rounds]
    caption = (
        f"DIRECT is slow with many variables, so ABCD runs it on one at a time. These {RIPPLES.n} do not interact: one "
        f"round of {spent:,} samples brings f to {short(best_by(abcd, rounds[-1]), 2)}, where DIRECT is at "
        f"{short(error(direct))}."
    )
    shots = [Shot(shorter, alongside, "DIRECT: all at once"), Shot(RIPPLES, rounds, "ABCD: one at a time")]
    return Scene("Many variables", caption, shots, panels=["tracks"], seconds=0.7)


def zigzag() -> Scene:
    """The run is cut short where it would switch, which is the next scene's news."""
    whole = recorded(VALLEY)
    spec = replace(VALLEY, max_evals=spent_by(whole, switch_to(whole, "sqp")))
    trace = recorded(spec)
    moves = steps_of(trace, SubproblemEnded)
    caption = (
        "When variables do interact, a move along one axis soon meets the wall of the valley. The steps shrink: "
        f"{len(moves)} searches and {spent_by(trace, moves[-1]):,} samples have not reached the bottom."
    )
    return Scene("The zigzag", caption, [Shot(spec, moves)], view="picture:trace", seconds=0.2)


def switch() -> Scene:
    trace, direct = recorded(OPENING), recorded(replace(OPENING, method="direct"))
    turn = switch_to(trace, "sqp")
    caption = (
        f"So ABCD watches its gains. After {trace.started.settings['T1']} tiny ones in a row it switches to SQP, "
        "which measures the slope and can step in any direction. It comes within "
        f"{short(SOLVED, 6)} of this minimum in {solved_at(trace, SOLVED):,} samples. "
        f"DIRECT alone needs {solved_at(direct, SOLVED):,}."
    )
    return Scene("The switch", caption, [Shot(OPENING, [turn])], panels=["map", "profiles", "gains"])


def luck() -> Scene:
    caption = (
        "One run can mislead. Each square here is a whole run that starts there, and the grey ones do not reach the "
        "minimum. They lie in stripes, because ABCD first searches all along x1, and so forgets where x1 began."
    )
    return beside_many("Was that luck?", "starts", caption, view="picture:trace")


def scenes() -> list[Scene]:
    return [partition(), hull(), many_variables(), zigzag(), switch(), blocks.side_by_side(), luck()]

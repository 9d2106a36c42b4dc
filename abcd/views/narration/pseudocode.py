"""Each method as a few lines, and the line that an event lights.

A line lists its cues: an event's name or a batch's purpose, alone or after a phase. "phase:*" takes the rest.
"""

from typing import TypeAlias

from abcd.events import Event, Sampled

Code: TypeAlias = tuple[tuple[str, str], ...]

DIRECT: Code = (
    ("Scale the box to the unit cube and evaluate its centre", "Started centre"),
    ("Repeat:", ""),
    ("    pick the potentially optimal rectangles (Definition 1)", "Selected Departed"),
    ("    sample c ± δ along each one's longest sides", "thirds"),
    ("    cut into thirds, the side with the best sample first", "Divided"),
    ("Return the best point", "Stopped"),
)
ABCD: Code = (
    ("Start from x0, or from the best of q spread points", "start:*"),
    ("Until T1 gains in a row are at most ε1:", "coordinates:Switched"),
    ("    take m1 coordinates and hold the rest still", "coordinates:SubproblemBegan"),
    ("    run DIRECT on them: pick, sample, divide", "coordinates:*"),
    ("    move to the best point, and count a small gain as a stall", "coordinates:SubproblemEnded"),
    ("SQP: measure the slope and fit a quadratic model", "sqp:*"),
    ("    step towards the model's minimum, and repeat", "line Stepped"),
    ("Until min(n, 6) gains in a row are negligible:", "blocks:Switched"),
    ("    take m2 coordinates and hold the rest still", "blocks:SubproblemBegan"),
    ("    run DIRECT on them: pick, sample, divide", "blocks:*"),
    ("    move to the best point", "blocks:SubproblemEnded"),
    ("Return the best point", "Stopped"),
)
PLUS: Code = (
    ("Start from x0, then from the best of 10 spread points", "start:*"),
    ("    the first time, jump to the bottom of the trend", "trend"),
    ("Descend by SQP: measure the slope, fit a model, step", "sqp:*"),
    ("At a new record, until cycles stop finding lower basins:", "coordinates:Switched"),
    ("    run DIRECT on each coordinate in turn", "coordinates:*"),
    ("    if that fails, on pairs; then descend by SQP", "blocks:*"),
    ("Descend again, from the source that is next in turn:", "start:Switched global:Switched"),
    ("    sweep: spread points, then DIRECT on each coordinate", ""),
    ("    survey: the dips of one lasting DIRECT of the whole box", "global:*"),
    ("    cloud: random points that shrink onto their better half", "cloud start:Noted"),
    ("Return the best point", "Stopped"),
)
SQP: Code = (
    ("Start from x0, or from the centre", "Started start StartChosen"),
    ("Until the model finds no decrease:", "Noted"),
    ("    measure the slope by small differences", "gradient"),
    ("    update the quadratic model; find its minimum in the box", "Modelled"),
    ("    search along that step until f falls enough", "line Stepped"),
    ("Return the best point", "Stopped"),
)
SOO: Code = (
    ("Evaluate the centre of the box", "Started centre"),
    ("Repeat, going down the depths:", ""),
    ("    pick a depth's best leaf if no worse than those above", "Swept"),
    ("    sample the thirds of its longest side", "thirds"),
    ("    cut it into three leaves, one depth lower", "Divided"),
    ("Return the best point", "Stopped"),
)
MCS: Code = (
    ("Cut along each coordinate in turn, through the best point", "Started start list"),
    ("Repeat, going up the levels:", "global:Switched"),
    ("    judge a level's best box: by rank, or by expected gain", "Weighed"),
    ("    evaluate one point in it, and cut it", "split Cut"),
    ("    screen boxes of the top level against the basket", "probe Noted"),
    ("    run a local search from those that are new", "local:*"),
    ("Return the best point", "Stopped"),
)
SHUBERT: Code = (
    ("Evaluate the ends of the interval", "Started start"),
    ("Until the saw-tooth is nowhere below the best value:", ""),
    ("    find the lowest tooth of the bound f(xᵢ) − K |x − xᵢ|", "Bounded"),
    ("    evaluate f there", "tooth"),
    ("Return the best point", "Stopped"),
)
LISTINGS = {
    "abcd": ABCD,
    "abcd-plus": PLUS,
    "direct": DIRECT,
    "direct-l": DIRECT,
    "sqp": SQP,
    "soo": SOO,
    "mcs": MCS,
    "shubert": SHUBERT,
}


class Listing:
    def __init__(self, code: Code) -> None:
        self.lines = [text for text, _ in code]
        self._by_cue = {cue: line for line, (_, cues) in enumerate(code) for cue in cues.split()}

    def line_of(self, phase: str, event: Event) -> int:
        cue = event.purpose if isinstance(event, Sampled) else type(event).__name__
        return next((self._by_cue[key] for key in (f"{phase}:{cue}", cue, f"{phase}:*") if key in self._by_cue), -1)

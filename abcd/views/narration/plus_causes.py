"""The sentences for ABCD+'s causes. `causes` says how they are filled."""

TURN = "are next in turn, having had {spent:,} evaluations towards their {share:.0%} share of the run"
PLUS_SWITCHES = {
    "try-x0": "x0 may be near the global {minimum} already",
    "try-known": "The best of the known points may be near the global {minimum} already",
    "known-done": "The best known point has had its turn",
    "restarts-next": f"Restarts from random points {TURN}",
    "model-shrunk": "The trust region has shrunk to almost nothing, at f = {f}",
    "model-spent": "The quadratic fits have had their share of the evaluations, and have reached f = {f}",
    "reals-done": "SQP is done with the real variables",
    "integers-moved": "The search has moved to a better neighbour",
    "neighbours-due": "A neighbour of the best result, f = {f}, may beat it once its real variables are adjusted",
    "neighbour": "This neighbour's real variables are still those of the best result",
    "neighbour-gained": "The neighbour now beats the best result, with f = {f}",
    "descent-resumes": "The {descent} that paused at f = {f} still has the best result",
    "best-tied": "Two places far apart have f = {f}, and a start beside one can show whether its {valley} is level",
    "beside-best": "From here a {descent} leads back to the best result, unless the {valley} is level",
    "x0-done": "The search from x0 is done",
    "trend-helped": "Far-apart points on each coordinate, with parabolas through them, led from f = {before} "
    "to {after}",
    "trend-failed": "Parabolas through far-apart points on each coordinate did not beat {before}",
    "sweeps-next": f"Rounds of the coordinates from spread points {TURN}",
    "surveys-next": f"Surveys of the whole box {TURN}",
    "clouds-next": f"Shrinking clouds {TURN}",
    "fitted-next": "The cloud has made no sure gain in {spent:,} evaluations",
    "sweep-due": "The best of {candidates} spread points is to be improved one coordinate at a time",
    "sweep-done": "One round of the coordinates led from f = {before} to {after}",
    "dip": "DIRECT's new centre with f = {f} is a {dip}: none of its {neighbours} nearest is {lower}",
    "new-record": "f = {f} is the best result yet, and cycle {cycle} is due",
    "cycle-gained": "The last cycle gained {gain} and cycle {cycle} is due",
    "cycle-stalled": "The last cycle found no {lower} {valley} (stall {stalls} of {patience}) and cycle {cycle} is due",
    "direct-gained": "DIRECT gained {gain} in cycle {cycle}",
    "cloud-shrunk": "The cloud has shrunk to {width} of the box",
    "cloud-level": "The cloud's better half is level, at f = {f}",
    "cloud-behind": "The cloud's better half spans only {spread}, yet lies {behind} {above} the best value",
    "cloud-stalled": "The cloud's median has not improved for {rounds} draws",
}
PLUS_NOTES = {
    "no-lower-basin": "The {descent} ends at f = {f}, no clear gain on the best result, {record}, "
    "so it gets no more evaluations.",
    "record-left": "Cycle {cycle} found no {lower} {valley} (stall {patience} of {patience}), so the search leaves its "
    "best result at f = {f} and looks elsewhere.",
    "model-step": "A quadratic is fitted to the {points} nearest points. Within the trust region, where it is "
    "believed, it promises a gain of {promise}.",
    "model-explores": "The quadratic fit needs more points in the trust region, where it is to be believed.",
    "model-minimum": "The trust region has shrunk to almost nothing, so the {descent} ends at f = {f}.",
    "no-better-neighbour": "None of these neighbours is better, so the {descent} ends at f = {f}.",
    "level-valley": "SQP has reached f = {f} again, beside the best result and not at it. So this is a level {valley}, "
    "and it counts as one {minimum}.",
    "no-finite-start": "No {descent} can start from a point whose value is not finite.",
    "descent-paused": "The {descent} has taken {spent:,} evaluations, so it pauses at f = {f} to give the search a "
    "turn elsewhere. It goes on later if it still has the best result.",
    "survey-begins": "This partition is kept for later turns.",
    "survey-continues": "The survey carries on from its {rectangles:,} rectangles.",
    "no-dip": "None of the {centres:,} new centres is a {dip}, so no {descent} starts here.",
    "cloud-fitted": "A smooth surface is fitted to {points:,} values, which averages their noise. The next {size:,} "
    "points are the surface's best, and random ones from a cloud that spans about {width} of the box.",
    "noise-met": "Three values at all but the same point differ by about {noise}, so f is noisy.",
    "cloud-round": "Draw {round} takes {size:,} random points, spread over about {width} of the box. "
    "The cloud then moves and stretches towards the better half of them.",
}

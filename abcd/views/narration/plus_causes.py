"""The sentences for ABCD+'s causes. `causes` says how they are filled."""

PLUS_SWITCHES = {
    "try-x0": "x0 may lie in the right basin already",
    "try-known": "The best of the known points may lie in the right basin already",
    "known-done": "The best known point has had its turn",
    "start-chosen": "The start is chosen",
    "restarts-next": "Restarts from random points are next in turn, having had {spent:,} evaluations towards their "
    "{share:.0%} share",
    "model-shrunk": "The trust region has shrunk to almost nothing, at f = {f}",
    "model-spent": "The quadratic fits have had their share of the evaluations, and have reached f = {f}",
    "reals-done": "SQP is done with the real variables",
    "integers-moved": "The search has moved to a better neighbour",
    "neighbours-due": "A neighbour of the record, f = {f}, may beat it once its real variables are adjusted",
    "neighbour": "This neighbour's real variables are still those of the record",
    "neighbour-gained": "The neighbour now beats the record, with f = {f}",
    "descent-resumes": "The descent that paused at f = {f} still holds the record",
    "x0-done": "The search from x0 is done",
    "trend-helped": "Far-apart points on each coordinate, with parabolas through them, led from f = {before} "
    "to {after}",
    "trend-failed": "Parabolas through far-apart points on each coordinate did not beat {before}",
    "sweeps-next": "Sweeps from spread points are next in turn, having had {spent:,} evaluations towards their "
    "{share:.0%} share",
    "surveys-next": "Surveys of the whole box are next in turn, having had {spent:,} evaluations towards their "
    "{share:.0%} share",
    "clouds-next": "Shrinking clouds are next in turn, having had {spent:,} evaluations towards their "
    "{share:.0%} share",
    "sweep-due": "The best of {candidates} spread points is to be improved one coordinate at a time",
    "sweep-done": "One sweep of the coordinates led from f = {before} to {after}",
    "dip": "DIRECT's new centre with f = {f} is a dip, as good as any of its {neighbours} nearest",
    "new-record": "f = {f} is a new record and cycle {cycle} is due",
    "cycle-gained": "The last cycle gained {gain:.3g} and cycle {cycle} is due",
    "cycle-stalled": "The last cycle found no lower basin (stall {stalls} of {patience}) and cycle {cycle} is due",
    "direct-gained": "DIRECT gained {gain:.3g} in cycle {cycle}",
    "cloud-shrunk": "The cloud has shrunk to {width:.2g} of the box",
    "cloud-level": "The cloud's better half is level, at f = {f}",
    "cloud-behind": "The cloud's better half spans only {spread:.2g}, yet lies {behind:.2g} above the best value",
    "cloud-stalled": "The cloud's median has not improved for {rounds} rounds",
}
PLUS_NOTES = {
    "no-lower-basin": "The descent ends at f = {f}, in no lower basin than the record's {record}, "
    "so it gets no more evaluations.",
    "record-left": "Cycle {cycle} found no lower basin (stall {patience} of {patience}), so the search leaves the "
    "record at f = {f} and looks elsewhere.",
    "model-step": "A quadratic is fitted to the {points} nearest points. Within the trust region, where it is "
    "believed, it promises a gain of {promise:.3g}.",
    "model-explores": "The quadratic fit needs more points in the trust region, where it is to be believed.",
    "model-minimum": "The trust region has shrunk to almost nothing, so the descent ends at f = {f}.",
    "no-better-neighbour": "None of these neighbours is better, so the descent ends at f = {f}.",
    "no-finite-start": "No descent can start from a point whose value is not finite.",
    "descent-paused": "The descent has taken {spent:,} evaluations, so it pauses at f = {f} to give the search a turn "
    "elsewhere. It goes on later if it holds the record.",
    "survey-begins": "This partition is kept for later turns.",
    "survey-continues": "It carries on from its {rectangles:,} rectangles.",
    "no-dip": "None of the {centres:,} new centres is a dip, so no descent starts here.",
    "cloud-round": "Round {round} draws {size} random points, spread over about {width:.2g} of the box. "
    "The cloud then moves and stretches towards their better half.",
}

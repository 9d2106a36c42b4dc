"""The sentences for ABCD+'s causes. `causes` says how they are filled."""

PLUS_SWITCHES = {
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
}
PLUS_NOTES = {
    "no-lower-basin": "The descent ends at f = {f}, in no lower basin than the record's {record}, "
    "so it gets no more evaluations.",
    "record-left": "Cycle {cycle} found no lower basin (stall {patience} of {patience}), so the search leaves the "
    "record at f = {f} and looks elsewhere.",
    "survey-begins": "This partition is kept for later turns.",
    "survey-continues": "It carries on from its {rectangles:,} rectangles.",
    "no-dip": "None of the {centres:,} new centres is a dip, so no descent starts here.",
    "cloud-round": "Round {round} draws {size} random points, spread over about {width:.2g} of the box. "
    "The cloud then moves and stretches towards their better half.",
}

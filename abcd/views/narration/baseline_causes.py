"""The sentences for random search and Nelder-Mead. `causes` says how they are filled."""

BASELINE_NOTES = {
    "random-point": "Draw {draw:,} takes one point from anywhere in the box, whatever has been found so far.",
    "random-points": "Draw {draw:,} takes {size:,} points from anywhere in the box, whatever has been found so far.",
    "reflect": "Reflect: the worst vertex is mirrored through the centroid of the others.",
    "expand": "Expand: the reflection, f = {f}, beats even the best vertex, {record}, "
    "so the next trial goes twice as far from the centroid.",
    "contract-outside": "Contract outside: the reflection, f = {f}, beats only the worst vertex, "
    "so the next trial goes half as far from the centroid.",
    "contract-inside": "Contract inside: the reflection is no better than the worst vertex, "
    "so the next trial lies halfway from the centroid to that vertex.",
    "shrink": "Shrink: the contraction did not help, so every other vertex moves halfway to the best.",
    "simplex-closed": "The vertices agree within xatol and fatol, so the {descent} ends at f = {f}.",
}
BASELINE_STOPS = {
    "simplex-converged": "Nelder-Mead has finished. It is a local method: a {lower} {minimum} may lie elsewhere.",
    "simplex-flat": "The simplex is within xatol and fatol, but it has gone flat, on a bound or in a narrow place, "
    "and no longer looks in every direction. This point may not be a {minimum}.",
    "simplex-too-small": "The simplex is within xatol and fatol without ever having contracted, so this point may not "
    "be a {minimum}. Tighten them, or start elsewhere.",
    "simplex-resolved": "The simplex is as small as floating point can resolve, yet not within xatol and fatol.",
}
# For a `Stepped`, by its move.
SIMPLEX_MOVES = {
    "reflect": "the reflection is the best trial and beats the second-worst vertex, so it replaces the worst",
    "expand": "the expansion beats the reflection, so it replaces the worst vertex",
    "contract-outside": "the contraction is no worse than the reflection, so it replaces the worst vertex",
    "contract-inside": "the contraction beats the worst vertex, and replaces it",
    "shrink": "the simplex has shrunk to half its size",
}

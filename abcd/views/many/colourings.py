"""The ways to colour the cells of a grid, each by one fact about its run. Lighter is lower in all of them."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from abcd.core.digits import digits_among, short
from abcd.core.minima import SAME_VALLEY
from abcd.core.space import Space
from abcd.events import Array
from abcd.views.many.rows import Row
from abcd.views.palette import PHASES, RAMP, UNSOLVED

PHASE_WORDS = {"start": "the start", "sqp": "SQP", "global": "global search", "local": "local search"}
LADDERS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
MOST_ENDS = 40


class Key(NamedTuple):
    """One colour of a legend. `x` is the point that it stands for, if any."""

    label: str
    colour: str
    x: list[float] | None = None


Colouring = list[Key]  # For each run, its colour.
UNKNOWN = Key("minimum not known", "#c9ccd2")
SOLVED = Key("solved", RAMP[3])
NOT_SOLVED = Key("not solved", UNSOLVED[1])
NO_VALUE = Key("no feasible value", UNSOLVED[0])


def _ramp(labels: Sequence[str]) -> list[Key]:
    places = np.linspace(0, len(RAMP) - 1, len(labels)).round().astype(int)
    return [Key(label, RAMP[place]) for label, place in zip(labels, places, strict=True)]


def phase_words(phase: str) -> str:
    return PHASE_WORDS.get(phase, phase)


def by_phase(rows: Sequence[Row], has_phases: bool) -> tuple[list[Key], Colouring]:
    """Solved runs take the colour of their phase, and the others a grey for each phase."""
    found = {(row.phase, row.solved_at is not None) for row in rows}
    phases = [phase for phase in PHASES if (phase, True) in found or (phase, False) in found]
    stuck = [phase for phase in phases if (phase, False) in found]
    keys = {(phase, True): Key(f"solved by {phase_words(phase)}", PHASES[phase]) for phase in phases}
    keys["start", True] = Key("solved at the start", RAMP[0])
    for k, phase in enumerate(stuck):
        keys[phase, False] = Key(f"stuck in {phase_words(phase)}", UNSOLVED[(k + (len(stuck) < 3)) % len(UNSOLVED)])
    if not has_phases:
        keys = {
            (phase, solved): SOLVED if solved else NOT_SOLVED
            for phase, solved in sorted(found, key=lambda one: not one[1])
        }
    colours = [UNKNOWN if math.isnan(row.error) else keys[row.phase, row.solved_at is not None] for row in rows]
    return [*dict.fromkeys(keys.values()), UNKNOWN], colours


def by_share(cells: Sequence[Sequence[Row]], repeats: int) -> tuple[list[Key], Colouring]:
    """A cell whose seeds are not all run yet goes by those that are."""
    labels = ["all", "most", "half or fewer"] if repeats > 3 else [f"{k} of {repeats}" for k in range(repeats, 0, -1)]
    keys = [*(Key(f"{label} solved", RAMP[2 * k]) for k, label in enumerate(labels)), Key("none solved", UNSOLVED[1])]

    def key_of(rows: Sequence[Row]) -> Key:
        share = sum(row.solved_at is not None for row in rows) / len(rows)
        if math.isnan(rows[0].error):
            return UNKNOWN
        return keys[-1] if not share else keys[0] if share == 1 else keys[1] if share > 0.5 else keys[-2]

    return [*keys, UNKNOWN], [key_of(rows) for rows in cells]


def _edges(low: float, high: float, most: int) -> list[float]:
    """Round numbers in equal ratios, from at most `low` to above `high`, that make at most `most` ranges."""
    powers = range(math.floor(math.log10(low)) - 1, math.floor(math.log10(high)) + 2)
    for ladder in LADDERS:
        steps = [float(f"{rung}e{power}") for power in powers for rung in ladder]
        edges = steps[np.searchsorted(steps, low, "right") - 1 : np.searchsorted(steps, high, "right") + 1]
        if len(edges) <= most + 1:
            return edges
    return [*edges[: -1 : math.ceil((len(edges) - 1) / most)], edges[-1]]


def _binned(values: Sequence[float], edges: Sequence[float], keys: Sequence[Key]) -> list[Key]:
    return [keys[place] for place in np.clip(np.searchsorted(edges, values, "right") - 1, 0, len(keys) - 1)]


def _ranges(edges: Sequence[float], digits: int = 3) -> list[str]:
    return [f"{short(low, digits)} to {short(high, digits)}" for low, high in pairwise(edges)]


def by_cost(rows: Sequence[Row]) -> tuple[list[Key], Colouring]:
    costs = [row.solved_at for row in rows if row.solved_at] or [1]
    edges = _edges(min(costs), max(costs), len(RAMP))
    keys = _ramp(_ranges(edges))
    binned = _binned([row.solved_at or 1 for row in rows], edges, keys)
    pairs = zip(rows, binned, strict=True)
    colours = [key if row.solved_at else UNKNOWN if math.isnan(row.error) else NOT_SOLVED for row, key in pairs]
    return [*keys, NOT_SOLVED, UNKNOWN], colours


def by_error(rows: Sequence[Row], tolerance: float) -> tuple[list[Key], Colouring]:
    errors = [min(row.error, 1e300) for row in rows if tolerance <= row.error < math.inf] or [tolerance]
    edges = _edges(min(errors), max(errors), len(RAMP) - 1)
    solved, *keys = _ramp([f"under {short(tolerance)}", *_ranges(edges)])

    def key_of(row: Row, binned: Key) -> Key:
        if math.isnan(row.error):
            return UNKNOWN
        if row.error < tolerance:
            return solved
        return binned if row.error < math.inf else NO_VALUE

    colours = list(map(key_of, rows, _binned([row.error for row in rows], edges, keys)))
    return [solved, *keys, NO_VALUE, UNKNOWN], colours


def by_value(rows: Sequence[Row], sign: int) -> tuple[list[Key], Colouring]:
    """Each colour has about as many of the distinct values, and is named by its least and greatest."""
    values = np.array([row.fun for row in rows])
    digits = digits_among(values, 4)
    distinct = np.unique([float(f"{value:.{digits}g}") for value in np.unique(values[np.isfinite(values)])])
    groups = np.array_split(distinct, min(len(RAMP), len(distinct))) if len(distinct) else [np.zeros(1)]
    labels = [" to ".join(dict.fromkeys(short(end, digits) for end in group[[0, -1]])) for group in groups]
    keys = _ramp(labels[::sign])[::sign]
    edges = [-math.inf, *(low[-1] / 2 + high[0] / 2 for low, high in pairwise(groups))]
    binned = zip(values, _binned(values.tolist(), edges, keys), strict=True)
    return [*keys[::sign], NO_VALUE], [key if math.isfinite(value) else NO_VALUE for value, key in binned]


def by_end(rows: Sequence[Row], space: Space, sign: int) -> tuple[list[Key], Colouring]:
    """Runs end in one place if they end near the best among them. The best place and the commonest are named."""
    order = sorted((k for k, row in enumerate(rows) if row.x is not None), key=lambda k: sign * rows[k].fun)
    left, leader = np.array(order, int), np.full(len(rows), -1)
    places = space.to_unit(np.array([rows[k].x for k in order]).reshape(-1, space.n))
    for _ in range(MOST_ENDS):
        if len(left):
            near = np.abs(places - places[0]).max(axis=1) < SAME_VALLEY
            leader[left[near]], left, places = left[0], left[~near], places[~near]
    commonest = [k for k, _ in Counter(leader[leader >= 0].tolist()).most_common(len(RAMP))]
    named = sorted([*dict.fromkeys([*order[:1], *commonest])][: len(RAMP)], key=order.index)
    digits = digits_among([rows[k].fun for k in named], 4)
    ramp = _ramp([f"{rank}: f = {short(rows[k].fun, digits)}" for rank, k in enumerate(named, 1)])
    keys = {k: key._replace(x=_listed(rows[k].x)) for k, key in zip(named, ramp, strict=True)}
    elsewhere = Key("elsewhere", UNSOLVED[1])
    colours = [
        NO_VALUE if row.x is None else keys.get(k, elsewhere) for row, k in zip(rows, leader.tolist(), strict=True)
    ]
    return [*keys.values(), elsewhere, NO_VALUE], colours


def _listed(x: Array | None) -> list[float] | None:
    return None if x is None else x.tolist()


def described(keys: Sequence[Key], colours: Colouring) -> dict[str, Any]:
    """The keys that are in use, and for each run the number of its key."""
    counts = Counter(key.label for key in colours)
    used = [key for key in keys if counts[key.label]]
    numbers = {key.label: number for number, key in enumerate(used)}
    return {"keys": [key._asdict() for key in used], "colours": [numbers[key.label] for key in colours]}

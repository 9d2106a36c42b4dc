"""What the pictures of a switch show: the point, the gains before it, and the way that the next phase finds."""

import math
from typing import Any

import numpy as np

from abcd import events as ev
from abcd.core.space import Space
from abcd.trace.record import Record
from abcd.trace.without_switch import without_switch
from abcd.views.scene.growth import Items
from abcd.views.scene.setting import formula_of

# A ghost repeats the run up to the switch, so only the first few switches get one, and only if it is cheap.
GHOSTED_SWITCHES = 3
MOST_REPEATED = 60_000
MOST_GHOST_OPERATIONS = 1_500_000  # Further evaluations, times the operations in the formula.
LEAST_GHOST = 300
MOST_IN_MATRIX = 100  # Variables. `player/data/path.js` has the same.


class Switches:
    """`SwitchShown` in `player/panels/picture-types.d.ts` describes each entry."""

    def __init__(self, record: Record, box: Space) -> None:
        self._record, self._box = record, box
        self._switches: list[tuple[int, ev.Switched, int]] = []
        self._first_moves = [0]  # Of each phase.
        self._described = Items()
        self._moves_seen, self._ghosted = 0, 0

    def add(self, step: int, event: ev.Switched, spent: int, moves: int) -> None:
        self._switches.append((step, event, spent))
        self._first_moves.append(moves)

    def described(self, moves: dict[str, Any]) -> Items:
        """The way on from the latest switch grows with the run. Ghosts wait for its end."""
        described, count = self._described, len(moves["f"])
        for k in range(max(0, len(described.all) - (count > self._moves_seen)), len(self._switches)):
            described.put(k, self._describe(k, moves))
        self._moves_seen = count
        ended = self._record.stopped.reason != "running"
        while ended and self._ghosted < min(GHOSTED_SWITCHES, len(self._switches)):
            k, self._ghosted = self._ghosted, self._ghosted + 1
            described.put(k, described.all[k] | {"ghost": _ghost(self._record, *self._switches[k])})
        return described

    def _describe(self, k: int, moves: dict[str, Any]) -> dict[str, Any]:
        step, event, _ = self._switches[k]
        first, middle, end, *_ = *self._first_moves[k : k + 3], len(moves["f"])
        ahead: dict[str, Any] = {"lead": "", "way": [], "pair": []}
        if event.phase in ("sqp", "local"):
            ahead |= _descent(moves, step, middle, end)
        elif event.phase == "blocks":
            ahead |= _escape(moves, middle, end) if len(self._box.free) == 2 else _matrix(self._record)
        ghost = self._described.all[k]["ghost"] if k < self._ghosted else None
        cause = {"small": len(event.decreases), "threshold": _threshold(self._record, event)}
        return {"step": step, "before": [first, middle], "ghost": ghost} | cause | ahead


def _threshold(record: Record, event: ev.Switched) -> float | None:
    """The gain that counted as small. Older traces have it only among their settings."""
    small = event.facts.get("small", record.started.settings.get("eps1"))
    return small if event.decreases and isinstance(small, int | float) and math.isfinite(small) else None


def _ghost(record: Record, step: int, event: ev.Switched, spent: int) -> dict[str, ev.Array] | None:
    """The best value had the run stayed in its phase, at each evaluation where it changes and at both ends."""
    if event.phase not in ("sqp", "blocks") or record.best_at(spent) is None or record.started.constrained:
        return None
    best, rest = record.sign * record.best_so_far[spent - 1], len(record.f) - spent
    if event.cause == "sqp-finished":  # There was nothing left for it to try.
        return {"spent": np.array([spent, spent + rest], float), "f": np.array([best, best])}
    further = _stay(record, step, spent, max(rest, spent // 2, LEAST_GHOST))
    if further is None:
        return None
    values = np.append(best, further)
    kept = np.unique([0, *np.flatnonzero(np.diff(values)) + 1, len(further)])
    return {"spent": spent + kept.astype(float), "f": values[kept]}


def _stay(record: Record, step: int, spent: int, wanted: int) -> ev.Array | None:
    """The best value after each further evaluation. Only a formula is free to call, and it has no noise."""
    formula = None if spent > MOST_REPEATED or record.subject.is_noisy else formula_of(record)
    if not formula:
        return None
    answered = 0

    def recorded_then_formula(points: ev.Array) -> ev.Array:
        nonlocal answered
        first, answered = answered, answered + len(points)
        return record.f[first:answered] if answered <= spent else np.asarray(formula(points))

    try:
        evaluations = min(wanted, MOST_REPEATED, MOST_GHOST_OPERATIONS // len(formula.program))
        return without_switch(record, step, recorded_then_formula, evaluations)
    except (TypeError, ValueError):  # A file's formula or settings may be ones that this release refuses.
        return None


def _descent(moves: dict[str, Any], step: int, first: int, end: int) -> dict[str, Any]:
    """A local search goes on from the current point, unless it opens with a start of its own, until the next start."""
    own_start = first < end and moves["jump"][first] and moves["step"][first] == step + 1
    start = first if own_start else first - 1
    stop = next((move for move in range(start + 1, end) if moves["jump"][move]), end)
    return {"lead": "descent", "way": list(range(start, stop))} if start >= 0 else {}


def _escape(moves: dict[str, Any], first: int, end: int) -> dict[str, Any]:
    """With two variables, the first block is the only one that can gain. Its arrow is drawn unless it stalled."""
    if not 0 < first < end or len(moves["axes"][first] or ()) < 2:
        return {}
    gained = moves["f"][first] < moves["f"][first - 1] and not moves["stalls"][first]
    return {"lead": "pair", "way": [first - 1, first] if gained else [first - 1], "pair": list(moves["axes"][first])}


def _matrix(record: Record) -> dict[str, Any]:
    """With more variables no one pair tells the outcome, so the phase shows them all."""
    settings = record.started.settings
    if not draws_pairs(record):
        return {}
    return {"negligible": settings.get("stall_tol", 0.0), "size": settings["m2"], "eps": settings.get("eps", 0.0)}


def draws_pairs(record: Record) -> bool:
    """Whether the run's blocks, if it comes to them, are shown in the matrix of pairs."""
    size = record.started.settings.get("m2")
    return isinstance(size, int) and size > 1 and 2 < len(record.space.free) <= MOST_IN_MATRIX

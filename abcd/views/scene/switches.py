"""What the pictures of a switch show: the point, the gains before it, and the way that the next phase finds."""

from typing import Any, NamedTuple

import numpy as np

from abcd import events as ev
from abcd.core.space import Space
from abcd.trace.record import Record


class Switch(NamedTuple):
    step: int
    event: ev.Switched
    moves_before: int


def describe_switches(record: Record, box: Space, switches: list[Switch], moves: dict[str, Any]) -> list[Any]:
    """One entry for each switch. `SwitchShown` in `player/panels/picture-types.d.ts` describes it."""
    edges = [0, *(switch.moves_before for switch in switches), len(moves["f"])]
    described = []
    for (step, event, _), first, middle, end in zip(switches, edges, edges[1:], edges[2:], strict=False):
        ahead: dict[str, Any] = {"lead": "", "way": [middle - 1] if middle else [], "pair": []}
        if event.phase in ("sqp", "local"):
            ahead |= _descent(moves, step, middle, end)
        elif event.phase == "blocks":
            ahead |= _escape(box, moves, middle, end)
        described.append(
            {
                "step": step,
                "before": [first, middle],
                "small": len(event.decreases),
                "threshold": _threshold(record, event),
                "ghost": None,
                **ahead,
            }
        )
    return described


def _threshold(record: Record, event: ev.Switched) -> float | None:
    return record.started.settings.get("eps1") if event.decreases else None


def _descent(moves: dict[str, Any], step: int, first: int, end: int) -> dict[str, Any]:
    """A local search goes on from the current point, unless it opens with a start of its own, until the next start."""
    own_start = first < end and moves["jump"][first] and moves["step"][first] == step + 1
    start = first if own_start else first - 1
    stop = next((move for move in range(start + 1, end) if moves["jump"][move]), end)
    return {"lead": "descent", "way": list(range(start, stop))} if start >= 0 else {}


def _escape(box: Space, moves: dict[str, Any], first: int, end: int) -> dict[str, Any]:
    """The first block whose gain the solver did not count as a stall, or else the first block."""
    blocks = [move for move in range(first, end) if moves["axes"][move] is not None]
    if not first or not blocks or len(moves["axes"][blocks[0]]) < 2:
        return {}
    gaining = (move for move in blocks if moves["f"][move] < moves["f"][move - 1] and not moves["stalls"][move])
    escape = next(gaining, None)
    if escape is None:
        return {"lead": "pair", "pair": list(moves["axes"][blocks[0]][:2])}
    # Of a larger block, the two coordinates that moved most.
    distance = np.abs(box.to_unit(moves["x"][escape]) - box.to_unit(moves["x"][escape - 1]))
    pair = sorted(sorted(moves["axes"][escape], key=lambda axis: -distance[axis])[:2])
    return {"lead": "pair", "way": [escape - 1, escape], "pair": pair}

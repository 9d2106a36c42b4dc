"""The caller's own selection rule, `select=`, and the checks on what it returns."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from abcd.solvers.direct.selection import Boxes, BoxRule, Decision

SelectionRule: TypeAlias = Callable[[Boxes], Iterable[int] | Mapping[int, str] | int]
LONGEST_REASON = 200


class RuleError(ValueError):
    """A selection rule failed. `result` holds the best point so far, and `trace` the run if it was being recorded."""

    result: Any = None
    trace: Any = None


def name_of(rule: Any) -> str:
    """A word for the trace, which keeps the rule's name and never its code."""
    name = getattr(rule, "__name__", None) or getattr(getattr(rule, "func", None), "__name__", type(rule).__name__)
    return re.sub(r"[^\w-]", "", str(name), flags=re.ASCII)[:40] or "rule"


def own_rule(rule: SelectionRule) -> BoxRule:
    def choose(boxes: Boxes) -> Decision:
        who = f"in iteration {boxes.iteration} the selection rule {name_of(rule)!r}"
        try:
            returned: Any = rule(boxes)
            listed = list(returned) if np.iterable(returned) and not isinstance(returned, str) else [returned]
            texts = [str(text)[:LONGEST_REASON] for text in returned.values()] if isinstance(returned, Mapping) else []
        except Exception as error:
            raise RuleError(f"{who} raised {type(error).__name__}: {error}") from error
        picks = _positions([] if returned is None else listed, len(boxes), who)
        return Decision(picks, boxes.leaders(boxes.value, newest=False), reasons=tuple(texts))

    return BoxRule("own", choose)


def _positions(listed: list[Any], count: int, who: str) -> list[int]:
    if len(listed) == count and all(isinstance(item, bool | np.bool_) for item in listed):
        listed = np.flatnonzero(listed).tolist()
    if not listed:
        raise RuleError(f"{who} picked nothing: it must return at least one position from 0 to {count - 1}")
    for item in listed:
        if isinstance(item, bool) or not isinstance(item, numbers.Integral):
            raise RuleError(f"{who} returned {item!r:.60}, which is not a position: those are whole numbers")
        if not 0 <= int(item) < count:
            raise RuleError(f"{who} picked position {item}, which is out of range: they run from 0 to {count - 1}")
    return list(dict.fromkeys(map(int, listed)))

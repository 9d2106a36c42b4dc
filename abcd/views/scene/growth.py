"""What a scene has gained, so that a player can append it. `player/data/growth.js` is the inverse."""

from typing import Any

import numpy as np


def growth(old: Any, new: Any) -> dict[str, Any] | None:
    """How to make `new` from `old`, or None if they are the same."""
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() <= new.keys():
        changes = {key: growth(old[key], value) if key in old else {"value": value} for key, value in new.items()}
        changed = {key: change for key, change in changes.items() if change}
        return {"keys": changed} if changed else None
    if isinstance(old, np.ndarray) and isinstance(new, np.ndarray):
        before, after = np.ravel(old).astype(float), np.ravel(new).astype(float)
        keep = min(len(before), len(after))
        # Some old entries change too, such as the step at which a rectangle is divided. Bits are compared, for NaN.
        at = np.flatnonzero(before[:keep].view(np.int64) != after[:keep].view(np.int64))
        same = len(before) == len(after) and not len(at)
        return None if same else {"keep": keep, "at": at, "to": after[at], "numbers": after[keep:]}
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        pairs = enumerate(zip(old, new, strict=False))
        keep = next((k for k, (a, b) in pairs if a is not b and growth(a, b)), min(len(old), len(new)))
        return None if keep == len(old) == len(new) else {"keep": keep, "items": list(new[keep:])}
    return None if type(old) is type(new) and old == new else {"value": new}

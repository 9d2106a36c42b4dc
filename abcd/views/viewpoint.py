"""Checks on the step and the view at which a caller wants a run shown. `player/data/view.js` reads the same views."""

import re
from numbers import Integral
from typing import Any

from abcd.trace.record import Record

SWITCHES = ("log", "follow", "subproblems", "predict", "between", "surface")
LAYERS = "contours|rectangles|samples|all-samples|path|future|model|constraints|scale|minimum|starts|earlier"
# Each with the fewest free variables that it needs.
PICTURES = {"trace": 0, "overview": 0, "shares": 0, "3d": 2, "pairs": 3, "interaction": 3, "hull": 3}
SIZE = r"(\d+\.?\d*|\.\d+)(e-?\d+)?"
NUMBER = f"-?{SIZE}"
SPAN = f"{NUMBER}_{NUMBER}"


def checked_step(step: Any, count: int) -> int:
    """Its position among `count` events. A negative step counts from the end."""
    if isinstance(step, bool) or not isinstance(step, Integral):
        raise TypeError(f"step must be a whole number, not {step!r:.40}")
    if not -count <= int(step) < count:
        raise ValueError(f"step {step} is out of range: this run has steps 0 to {count - 1}, or -{count} to -1")
    return int(step) % count


def checked_view(view: Any, record: Record) -> str:
    if not isinstance(view, str):
        raise TypeError(f"view must be text such as 'picture:trace', not {view!r:.40}")
    forms = _forms(record)
    for part in view.split(","):
        word, _, rest = part.partition(":")
        if word in forms:
            wanted, pattern = forms[word]
            if not re.fullmatch(pattern, rest, re.ASCII):
                raise ValueError(f"in a view of this run, {word}: takes {wanted}, not {rest!r:.40}")
        elif part not in ("", *SWITCHES):
            known = ", ".join([*SWITCHES, *(f"{name}:" for name in forms)])
            raise ValueError(f"a view has no part {part!r:.40}. Its parts, joined by commas, are {known}")
    return view


def _forms(record: Record) -> dict[str, tuple[str, str]]:
    """What each part of a view takes after its colon, in words and as a pattern."""
    free = record.space.free
    pictures = "|".join(name for name, fewest in PICTURES.items() if len(free) >= fewest)
    axis = f"({'|'.join(map(str, free))})"
    two_axes = ("two free variables, counted from 0, as in 0_1", rf"{axis}_(?!\1\b){axis}")
    box = ("variables and their ranges, as in 0_1:-1_1_-2_0", f"{two_axes[1]}:{SPAN}_{SPAN}|{axis}:{SPAN}")
    return {
        "picture": (pictures.replace("|", " or "), pictures),
        "layers": (f"some of {LAYERS.replace('|', ', ')}, joined by _", f"({LAYERS})(_({LAYERS}))*"),
        "K": ("a share from 0 to 1", r"0?\.\d+|0|1(\.0*)?|\d(\.\d+)?e-0*[1-9]\d*"),
        "hull": ("a zoom from 0 to 99", r"\d\d?(\.\d+)?"),
        "axes": two_axes,
        "pair": two_axes,
        "pin": (f"{record.n} coordinates, joined by _", "_".join([NUMBER] * record.n)),
        "zoom": box,
        "region": box,
        "brush": ("a variable and a range, as in 0:-1_1", f"({axis}|{record.n}):{SPAN}"),
        "angle": ("a turn and a tilt, as in 30_45", SPAN),
        "open": ("a free variable, counted from 0", axis),
        "by": ("0, 1, 2 or 3", "[0-3]"),
        "speed": ("a number from 0", SIZE),
    }
